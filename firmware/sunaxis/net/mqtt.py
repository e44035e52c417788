"""As much of MQTT 3.1.1 as a tracker needs: a last will, and messages at QoS 0.

Each packet is answered before the next is sent. So nothing piles up behind a broker that hangs.
"""

import errno
import socket

from sunaxis import const
from sunaxis.net.link import open_socket
from sunaxis.net.stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from sunaxis.net.link import Link
    from sunaxis.net.protocol import Address

MAX_PACKET_BYTES = 256
"""A longer packet from the broker is skipped."""

_PUBLISH = const(0x30)
_PINGRESP = const(0xD0)
_PING = const(b"\xc0\x00")
_ANSWER_MS = const(10_000)
# A phone that has vanished may hold all of a Pico's send memory for 20 s.
_SEND_MS = const(25_000)
_POLL_MS = const(20)


class Packets:
    """Cuts a stream into packets, and never holds much more than one of them."""

    def __init__(self) -> None:
        self._buffer, self._skip_bytes = b"", 0

    def feed(self, data: bytes) -> None:
        skipped = min(self._skip_bytes, len(data))
        self._skip_bytes -= skipped
        self._buffer += data[skipped:]

    def take(self) -> tuple[int, bytes] | None:
        """The first byte and the body of the next whole packet. Raises OSError."""
        while sizes := self._sizes():
            buffer, (start, count) = self._buffer, sizes
            if count <= MAX_PACKET_BYTES and len(buffer) < start + count:
                break
            self._buffer = buffer[start + count :]
            if count <= MAX_PACKET_BYTES:
                return buffer[0], buffer[start : start + count]
            self._skip_bytes = max(start + count - len(buffer), 0)
        return None

    def _sizes(self) -> tuple[int, int] | None:
        """The lengths of the next packet's head and body, once they are known."""
        count = 0
        for index, digit in enumerate(self._buffer[1:5]):
            count |= (digit & 0x7F) << 7 * index
            if digit < 0x80:
                return index + 2, count
        if len(self._buffer) > 4:
            raise OSError(errno.ECONNRESET, "not MQTT")
        return None


class Connection:
    """A session with a broker. Methods raise OSError once it is of no more use."""

    def __init__(
        self, link: "Link", peer: "Address | None", hear: "Callable[[bytes, bytes], None]"
    ) -> None:
        """`hear` gets the topic and payload of each message but the retained: those are stale."""
        self._link, self._hear, self._packets = link, hear, Packets()
        self.stream = Stream(link, open_socket(socket.SOCK_STREAM, peer), connected=False)
        self._awaited: int | None = None
        self._answer = b""

    def publish(self, topic: str, payload: str, retain: bool) -> "Iterator[int]":
        packet = encode_packet(_PUBLISH | retain, encode_text(topic) + payload.encode())
        return self.exchange(packet + _PING, _PINGRESP)

    def poll(self) -> bool:
        """Take in a little of what the broker has sent. False if there was nothing."""
        data = self.stream.receive(MAX_PACKET_BYTES)
        if data == b"":
            raise OSError(errno.ECONNRESET, "hung up")
        if data:
            self._packets.feed(data)
            while packet := self._packets.take():
                self._handle(*packet)
        return bool(data)

    def close(self) -> None:
        """Close without a DISCONNECT packet, so that the broker publishes the will."""
        self.stream.close()

    def _handle(self, first: int, body: bytes) -> None:
        if first == _PUBLISH and len(body) > 1:
            end = 2 + (body[0] << 8 | body[1])
            self._hear(body[2:end], body[end:])
        elif first == self._awaited:
            self._awaited, self._answer = None, body

    def exchange(self, packet: bytes, answer: int) -> "Generator[int, None, bytes]":
        """Send a packet, and return the body of the broker's answer of this type."""
        link = self._link
        began, self._awaited = link.ticks_ms(), answer
        while packet or self._awaited:
            if link.since_ms(began) > (_SEND_MS if packet else _ANSWER_MS):
                raise OSError(errno.ETIMEDOUT, "silent")
            if packet:
                packet = packet[self.stream.send(packet) :]
                began = began if packet else link.ticks_ms()
            yield _POLL_MS
            self.poll()
        return self._answer


def encode_text(text: str) -> bytes:
    """A text with its length in front."""
    data = text.encode()
    return len(data).to_bytes(2, "big") + data


def encode_packet(first: int, body: bytes) -> bytes:
    """Put the fixed header on a body. None reaches 16 KB, which would need a longer one."""
    count = len(body)
    return bytes((first, count) if count < 128 else (first, count & 127 | 128, count >> 7)) + body
