"""As much of MQTT 3.1.1 as a tracker needs: a last will, and messages at QoS 0.

Each packet is answered before the next is sent. So nothing piles up behind a broker that hangs.
"""

import errno
import socket

from sunaxis import const
from sunaxis.loader import read_text
from sunaxis.net import LinkError
from sunaxis.net.link import open_socket
from sunaxis.net.stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator, Sequence

    from sunaxis.net.link import Link
    from sunaxis.net.protocol import Address

MAX_PACKET_BYTES = 256
"""A longer packet from the broker is skipped."""

_CONNECT = const(0x10)
_CONNACK = const(0x20)
_PUBLISH = const(0x30)
_SUBSCRIBE = const(0x82)
_SUBACK = const(0x90)
_PINGRESP = const(0xD0)
_PING = const(b"\xc0\x00")
_CLEAN_WITH_RETAINED_WILL = const(0x26)
_HAS_USER = const(0x80)
_HAS_PASSWORD = const(0x40)
_PROTOCOL_LEVEL = const(4)
_KEEP_ALIVE_S = const(60)
_ANSWER_MS = const(10_000)
# A phone that has vanished may hold all of a Pico's send memory for 20 s.
_SEND_MS = const(25_000)
_POLL_MS = const(20)
_SUBSCRIPTION_DENIED = const(0x80)

# Numbers, since a short text as a key would take a name for good.
_OUT_OF_REACH = const(0)
_NOT_PLAIN_MQTT = const(1)
_HUNG_UP = const(2)
_SILENT = const(3)
_CROWDED = const(4)
_WRONG_LOGIN = const(5)
_TURNED_DOWN = const(6)
SENTENCES = {
    _OUT_OF_REACH: "the broker is out of reach",
    _NOT_PLAIN_MQTT: "nothing takes plain MQTT at mqtt.port; the broker must be running, and its "
    "port for TLS (8883) or for WebSockets will not do",
    _HUNG_UP: "the broker hung up",
    _SILENT: "the broker does not answer",
    _CROWDED: "too many connections are open",
    _WRONG_LOGIN: "check mqtt.user and mqtt.password",
    _TURNED_DOWN: "it was turned down",
}


class Packets:
    """Cuts a stream into packets, and never holds much more than one of them."""

    def __init__(self) -> None:
        self._buffer, self._skip_bytes = b"", 0

    def feed(self, data: bytes) -> None:
        skipped = min(self._skip_bytes, len(data))
        self._skip_bytes -= skipped
        self._buffer += data[skipped:]

    def take(self) -> tuple[int, bytes] | None:
        """The first byte and the body of the next whole packet. Raises LinkError."""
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
            raise _failure(_NOT_PLAIN_MQTT)
        return None


class Connection:
    """A session with a broker. Methods raise LinkError or OSError once it is of no more use."""

    def __init__(
        self, link: "Link", peer: "Address | None", hear: "Callable[[bytes, bytes], None]"
    ) -> None:
        """`hear` gets the topic and payload of each message but the retained: those are stale."""
        self._link, self._hear, self._packets = link, hear, Packets()
        self._stream = Stream(link, open_socket(socket.SOCK_STREAM, peer), connected=False)
        self._awaited: int | None = None
        self._answer = b""
        self.logged_in = False

    def log_in(
        self, name: str, will: tuple[str, str], user: str | None, password: str | None
    ) -> "Iterator[int]":
        if not self._stream.leaves_slot_free():
            raise _failure(_CROWDED)
        flags = _CLEAN_WITH_RETAINED_WILL | _HAS_USER * bool(user) | _HAS_PASSWORD * bool(password)
        body = _text("MQTT") + bytes((_PROTOCOL_LEVEL, flags, 0, _KEEP_ALIVE_S))
        for part in (name, will[0], will[1], user, password):
            body += _text(part) if part else b""
        return self._exchange(_packet(_CONNECT, body), _CONNACK)

    def subscribe(self, topics: "Sequence[str]") -> "Generator[int, None, list[str]]":
        """Returns those of the topics that the broker has denied."""
        if not topics:
            return []
        body = b"\0\1" + b"".join([_text(topic) + b"\0" for topic in topics])
        yield from self._exchange(_packet(_SUBSCRIBE, body), _SUBACK)
        answers = zip(topics, self._answer[2:])  # noqa: B905
        return [topic for topic, code in answers if code == _SUBSCRIPTION_DENIED]

    def publish(self, topic: str, payload: str, retain: bool) -> "Iterator[int]":
        packet = _packet(_PUBLISH | retain, _text(topic) + payload.encode())
        return self._exchange(packet + _PING, _PINGRESP)

    def poll(self) -> bool:
        """Take in a little of what the broker has sent. False if there was nothing."""
        data = self._stream.receive(MAX_PACKET_BYTES)
        if data == b"":
            raise OSError(errno.ECONNRESET, "hung up")
        if data:
            self._packets.feed(data)
            while packet := self._packets.take():
                self._handle(*packet)
        return bool(data)

    def close(self) -> None:
        """Close without a DISCONNECT packet, so that the broker publishes the will."""
        self._stream.close()

    def _handle(self, first: int, body: bytes) -> None:
        if first == _PUBLISH and len(body) > 1:
            end = 2 + (body[0] << 8 | body[1])
            self._hear(body[2:end], body[end:])
        elif first == _CONNACK and body[1:] != b"\0":
            wrong = body[1:] in (b"\4", b"\5")
            raise _failure(_WRONG_LOGIN if wrong else _TURNED_DOWN)
        elif first == self._awaited:
            self._awaited, self._answer, self.logged_in = None, body, True

    def _exchange(self, packet: bytes, answer: int) -> "Iterator[int]":
        """Send a packet, and wait for the broker's answer of this type."""
        link = self._link
        began, self._awaited = link.ticks_ms(), answer
        while packet or self._awaited:
            if link.since_ms(began) > (_SEND_MS if packet else _ANSWER_MS):
                raise _failure(_SILENT)
            if packet:
                packet = packet[self._stream.send(packet) :]
                began = began if packet else link.ticks_ms()
            yield _POLL_MS
            self.poll()


def likely_cause(error: OSError, logged_in: bool) -> str:
    """Why a connection has ended, in words.

    lwIP reports a port where nothing listens as a reset too, so the words must fit that as well.
    """
    if error.errno != errno.ECONNRESET:
        return read_text(SENTENCES[_OUT_OF_REACH])
    return read_text(SENTENCES[_HUNG_UP if logged_in else _NOT_PLAIN_MQTT])


def _failure(why: int) -> LinkError:
    return LinkError(read_text(SENTENCES[why]))


def _text(text: str) -> bytes:
    data = text.encode()
    return len(data).to_bytes(2, "big") + data


def _packet(first: int, body: bytes) -> bytes:
    """Put the fixed header on a body. None reaches 16 KB, which would need a longer one."""
    count = len(body)
    return bytes((first, count) if count < 128 else (first, count & 127 | 128, count >> 7)) + body
