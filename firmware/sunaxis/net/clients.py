"""HTTP clients, with the limits of size, time and number that microdot lacks.

Microdot's coroutines are stepped here, not by asyncio: its loop would be shared with the owner's
own programs, and Ctrl-C would kill the listener in it.
"""

from sunaxis import const
from sunaxis.net.link import attempt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Coroutine, Generator, Iterator
    from typing import Any

    from sunaxis.net.link import Link

MOST_BYTES, MOST_BODY_BYTES = 3072, 512
ASK_WITHIN_MS = 3000

_READ_WITHIN_MS = const(10_000)
_LINGER_MS = const(1000)
_SLOW_MS = const(1500)
_PIECE_BYTES = const(800)
_BUSY_MS = const(10)
_REFUSAL = const("HTTP/1.0 %s\r\nRetry-After: 1\r\nContent-Length: 0\r\n\r\n")


class TooLong(Exception):
    pass


class _Pause:
    """`await PAUSE` lets everything else have a turn."""

    def __await__(self) -> "Generator[None, None, None]":
        yield

    __iter__ = __await__  # MicroPython's name for it.


PAUSE = _Pause()


class Client:
    """One connection, as the streams that microdot reads a request from and writes a reply to."""

    steps: "Coroutine[None, None, None]"

    def __init__(self, connection: "Any", peer: "Any", link: "Link") -> None:
        self._socket, self._link = connection, link
        # The Unix port gives a bare sockaddr_in.
        self.host = peer[0] if isinstance(peer, tuple) else bytes(peer[4:8])
        self.is_owner, self._came = False, link.ticks_ms()
        self._asking, self._answering = True, False
        self._buffer, self._room_bytes, self._received = b"", MOST_BYTES, False
        self._allow(ASK_WITHIN_MS)

    def is_late(self) -> bool:
        return self._limit_ms is not None and self._link.since_ms(self._began) > self._limit_ms

    def is_expendable(self) -> bool:
        """Whether it has yet to ask, has had its answer, or only looks and is slow about it."""
        slow = not self.is_owner and self._link.since_ms(self._came) > _SLOW_MS
        return self._asking or self._limit_ms == _LINGER_MS or slow

    async def readline(self) -> bytes:
        while b"\n" not in self._buffer:
            await self._receive()
        return self._take(self._buffer.index(b"\n") + 1)

    async def readexactly(self, count: int) -> bytes:
        if not 0 <= count <= MOST_BODY_BYTES:
            raise TooLong if count > 0 else ValueError
        while len(self._buffer) < count:
            await self._receive()
        return self._take(count)

    def has_asked(self) -> None:
        """The command now sets the time that the answer takes."""
        self._asking, self._buffer = False, b""
        self._allow(None)

    async def make_room(self, count: int) -> None:
        """Begin an answer of about so many bytes."""
        self._allow(3 * _READ_WITHIN_MS)
        while not self._link.claim(self, count):
            await PAUSE
        self._answering = True
        self._allow(_READ_WITHIN_MS)

    async def awrite(self, data: bytes) -> None:
        # Each line of a head comes by itself, and must not become a packet.
        if len(self._buffer) + len(data) <= _PIECE_BYTES:
            self._buffer += data
        else:
            await self._flush()
            await self._send(data)

    async def finish(self) -> None:
        """Wait a moment for it to hang up, which shows that all has arrived.

        To close first, with its bytes unread, would reset the connection and lose the answer.
        """
        await self._flush()
        self._allow(_LINGER_MS)
        while attempt(self._socket.recv, _PIECE_BYTES) != b"":
            await PAUSE
        self._received = True

    def close(self) -> None:
        self._link.release(self, self._received)
        self._socket.close()

    def turn_away(self, status: str) -> None:
        """With a word, if it has had none and there is room for one."""
        try:
            if not self._answering and self._link.claim(self, _PIECE_BYTES // 4):
                attempt(self._socket.recv, _PIECE_BYTES)
                self._socket.send((_REFUSAL % status).encode())
        except (OSError, MemoryError):
            pass
        self.close()

    def _allow(self, limit_ms: int | None) -> None:
        self._began, self._limit_ms = self._link.ticks_ms(), limit_ms

    def _take(self, count: int) -> bytes:
        taken, self._buffer = self._buffer[:count], self._buffer[count:]
        return taken

    async def _receive(self) -> None:
        if not self._room_bytes:
            raise TooLong
        while (data := attempt(self._socket.recv, min(self._room_bytes, _PIECE_BYTES))) is None:
            await PAUSE
        if not data:
            raise EOFError
        self._buffer += data
        self._room_bytes -= len(data)

    async def _flush(self) -> None:
        await self._send(self._take(len(self._buffer)))

    async def _send(self, data: bytes) -> None:
        view = memoryview(data)
        while len(view):
            view = view[attempt(self._socket.send, view) or 0 :]
            await PAUSE


class Listener:
    def __init__(
        self, link: "Link", serve: "Callable[[Client], Coroutine[None, None, None]]"
    ) -> None:
        self._link, self._serve = link, serve
        self._socket: Any = None
        self._clients: list[Client] = []

    def keep(self) -> "Iterator[int]":
        while True:
            self._socket = self._socket or self._link.listen()
            came = self._accept()
            for index in range(len(self._clients) - 1, -1, -1):
                self._step(self._clients[index])
                yield 0
            yield 0 if came else _BUSY_MS if self._clients else self._link.idle_ms

    def close(self) -> None:
        while self._clients:
            self._clients.pop().close()
        if self._socket:
            self._socket.close()
        self._socket = None

    def _accept(self) -> bool:
        accepted = attempt(self._socket.accept)
        if accepted:
            client = Client(accepted[0], accepted[1], self._link)
            accepted[0].setblocking(False)
            if self._make_room():
                client.steps = self._serve(client)
                self._clients.append(client)
            else:
                client.turn_away("503 Busy")
        return bool(accepted)

    def _make_room(self) -> bool:
        """The oldest that can be spared gives way, so that nobody can keep a stop out."""
        if len(self._clients) < self._link.most_clients:
            return True
        for client in self._clients:
            if client.is_expendable():
                self._drop(client, "503 Busy")
                return True
        return False

    def _step(self, client: Client) -> None:
        try:
            client.steps.send(None)
        except (StopIteration, OSError, MemoryError):
            self._drop(client, "503 Busy")
        else:
            if client.is_late():
                self._drop(client, "408 Too Slow")

    def _drop(self, client: Client, status: str) -> None:
        self._clients.remove(client)
        client.steps.close()
        client.turn_away(status)
