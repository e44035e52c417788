"""HTTP clients, with the limits of size, time and number that microdot lacks.

Microdot's coroutines are stepped here, not by asyncio: its loop would be shared with the owner's
own programs, and Ctrl-C would kill the listener in it.

The last place for a connection is kept for a stop or a stow. So each client is read only as far as
its command's name until it is admitted, and one that must give way can still be reset at once.
"""

from sunaxis import const
from sunaxis.net.link import attempt
from sunaxis.net.stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Coroutine, Generator, Iterator

    from sunaxis.net.link import Link
    from sunaxis.net.protocol import Address, Socket

MAX_REQUEST_BYTES, MAX_BODY_BYTES = 3072, 512

# Other headers, such as another program's cookies, are skipped as they arrive and take no memory.
_USED_HEADERS = const(
    (
        b"host",
        b"origin",
        b"authorization",
        b"content-length",
        b"transfer-encoding",
        b"sunaxis-token",
        b"sunaxis-deadline",
    )
)
_MAX_SKIPPED_BYTES = const(32_768)
_ASK_WITHIN_MS = const(3000)
_MEMORY_WITHIN_MS = const(30_000)
_READ_WITHIN_MS = const(10_000)
_LINGER_MS = const(1000)
_LAST_PLACE_MS = const(300)
_CROWDED_MS = const(11_000)
_SLOW_MS = const(1500)
_BUFFER_BYTES = const(800)
_BUSY_MS = const(10)
_STOP = const(b"POST /api/stop")
_STOW = const(b"POST /api/stow")
_BUSY = const("503 Busy")
_REFUSAL = const("HTTP/1.0 %s\r\nRetry-After: 1\r\nContent-Length: 0\r\n\r\n")


class TooLong(Exception):
    """A request, or its body, has more bytes than are allowed."""


class _Pause:
    """`await PAUSE` lets everything else have a turn."""

    def __await__(self) -> "Generator[None, None, None]":
        yield

    __iter__ = __await__  # MicroPython's name for it.


PAUSE = _Pause()


class Client:
    """One connection, as the streams that microdot reads a request from and writes a reply to."""

    steps: "Coroutine[None, None, None]"

    def __init__(self, connection: "Socket", peer: "Address", link: "Link", extra: bool) -> None:
        """`extra`: all the ordinary places are taken."""
        self._stream, self._link, self._extra = Stream(link, connection), link, extra
        # The Unix port gives a bare sockaddr_in.
        self.host = peer[0] if isinstance(peer, tuple) else bytes(peer[4:8])
        self.is_owner = self.is_stop = self._is_stop_or_stow = self._awaits_place = False
        self._asking, self._answering, self._may_be_evicted = True, False, True
        self._buffer, self._room_bytes, self._came_ticks = b"", MAX_REQUEST_BYTES, link.ticks_ms()
        self._in_headers, self._skipped_bytes = False, 0
        self._allow(_ASK_WITHIN_MS)

    def is_late(self) -> bool:
        return self._limit_ms is not None and self._link.since_ms(self._began) > self._limit_ms

    def must_give_way(self, crowded: bool) -> bool:
        """Whether it has been too long in the last place. In a crowd, none waits there."""
        waited = (crowded and self._awaits_place) or self._link.since_ms(
            self._began
        ) > _LAST_PLACE_MS
        return self._may_be_evicted and waited and not self._has_place()

    def is_expendable(self) -> bool:
        """Whether it has yet to ask, has had its answer, or only looks and is slow about it."""
        slow = not self.is_owner and self._link.since_ms(self._came_ticks) > _SLOW_MS
        return self._asking or self._limit_ms == _LINGER_MS or slow

    async def admit(self) -> None:
        """Read the start of the request, and wait for a place unless it is a stop or a stow."""
        self._stream.leaves_slot_free()  # From here on its slot is counted.
        while len(self._buffer) < len(_STOP):
            await self._receive(len(_STOP) - len(self._buffer))
        self.is_stop, self._is_stop_or_stow = self._buffer == _STOP, self._buffer in (_STOP, _STOW)
        self._awaits_place = True
        while not (self._is_stop_or_stow or self._has_place()):
            await PAUSE
        self._awaits_place, self._may_be_evicted = False, self._is_stop_or_stow

    async def readline(self) -> bytes:
        """The request's first line, and after that the next header that the server uses."""
        skipping = False
        while True:
            end = self._buffer.find(b"\n") + 1
            skipping = skipping or self._begins_unused_header(end)
            if skipping:
                if self._skip(end or len(self._buffer)):
                    await PAUSE
                skipping = not end
            elif end:
                self._in_headers = True
                return self._take(end)
            if not end:
                await self._receive(_BUFFER_BYTES)

    async def readexactly(self, count: int) -> bytes:
        """The request's body. A stop does not wait for its own."""
        if self.is_stop:
            return b""
        if not 0 <= count <= MAX_BODY_BYTES:
            raise TooLong if count > 0 else ValueError
        while len(self._buffer) < count:
            await self._receive(_BUFFER_BYTES)
        return self._take(count)

    def end_request(self) -> None:
        """Lift the time limit: the command now sets the time that the answer takes."""
        self._asking, self._may_be_evicted, self._buffer = False, False, b""
        self._allow(None)

    def begin_answer(self) -> None:
        """Set the time for which the answer may wait for send memory."""
        self._allow(_MEMORY_WITHIN_MS)
        self._may_be_evicted = (
            self._is_stop_or_stow
        )  # It has had its effect, and may be in the last place.

    async def awrite(self, data: bytes) -> None:
        # Each line of a head comes by itself, and must not become a packet.
        if len(self._buffer) + len(data) <= _BUFFER_BYTES:
            self._buffer += data
        else:
            await self._send(self._take(len(self._buffer)))
            await self._send(data)

    async def finish(self) -> None:
        """Send the rest, and wait a moment for it to hang up, which shows that all has arrived.

        To close first, with its bytes unread, would reset the connection and lose the answer.
        """
        await self._send(self._take(len(self._buffer)))
        self._allow(_LINGER_MS)
        while self._stream.receive(_BUFFER_BYTES) != b"":
            await PAUSE

    def close(self, status: str = _BUSY) -> None:
        """Send this error status first, unless an answer has begun or there is no room for it."""
        stream, resets = self._stream, self._awaits_place and self._link.lwip_streams is not None
        try:
            if not (self._answering or resets):
                stream.receive(_BUFFER_BYTES)
                stream.send((_REFUSAL % status).encode())
        except (OSError, MemoryError):
            pass
        stream.close(resets)

    def _begins_unused_header(self, end: int) -> bool:
        """Whether the buffer does. Its first line ends at `end`, which is 0 until it has ended."""
        colon = self._buffer.find(b":", 0, end or len(self._buffer)) if self._in_headers else -1
        return colon >= 0 and self._buffer[:colon].strip().lower() not in _USED_HEADERS

    def _skip(self, count: int) -> bool:
        """Drop so many bytes. Returns whether that has been enough work for one turn."""
        self._buffer, self._room_bytes = self._buffer[count:], self._room_bytes + count
        self._skipped_bytes += count
        if self._skipped_bytes > _MAX_SKIPPED_BYTES:
            raise TooLong
        return self._skipped_bytes % MAX_REQUEST_BYTES < count

    def _has_place(self) -> bool:
        return not self._extra and self._stream.leaves_slot_free()

    def _allow(self, limit_ms: int | None) -> None:
        self._began, self._limit_ms = self._link.ticks_ms(), limit_ms

    def _take(self, count: int) -> bytes:
        taken, self._buffer = self._buffer[:count], self._buffer[count:]
        return taken

    async def _receive(self, count: int) -> None:
        if not self._room_bytes:
            raise TooLong
        while (data := self._stream.receive(min(self._room_bytes, count))) is None:
            await PAUSE
        if not data:
            raise EOFError
        self._buffer += data
        self._room_bytes -= len(data)

    async def _send(self, data: bytes) -> None:
        view = memoryview(data)
        while len(view):
            count = self._stream.send(view)
            if count:  # A slow link may take long, for as long as it takes something.
                self._answering = True
                self._allow(_READ_WITHIN_MS)
            view = view[count:]
            await PAUSE


class Listener:
    """Accepts connections, and steps a coroutine of `serve` for each."""

    def __init__(
        self, link: "Link", serve: "Callable[[Client], Coroutine[None, None, None]]"
    ) -> None:
        self._link, self._serve = link, serve
        self._socket: Socket | None = None
        self._clients: list[Client] = []
        self._crowded_ticks = link.ticks_ms() - _CROWDED_MS

    def run(self) -> "Iterator[int]":
        listener = self._socket = self._socket or self._link.listen()
        while True:
            came = self._accept(listener)
            for index in range(len(self._clients) - 1, -1, -1):
                self._step(self._clients[index])
                yield 0
            busy = self._clients or self._is_crowded()
            yield 0 if came else _BUSY_MS if busy else self._link.idle_ms

    def close(self) -> None:
        while self._clients:
            self._drop(self._clients[-1])
        if self._socket:
            self._socket.close()
        self._socket = None

    def _accept(self, listener: "Socket") -> bool:
        accepted = attempt(listener.accept)
        if accepted:
            connection, peer = accepted
            connection.setblocking(False)
            client = Client(connection, peer, self._link, not self._make_room())
            client.steps = self._serve(client)
            self._clients.append(client)
        return bool(accepted)

    def _make_room(self) -> bool:
        """Drop the oldest that can be spared. False if the newcomer must take the extra place."""
        clients, places = self._clients, self._link.max_clients
        if len(clients) >= places:
            spare = [client for client in clients if client.is_expendable()] + clients[places:]
            if spare:
                self._drop(spare[0])
        return len(clients) < places

    def _is_crowded(self) -> bool:
        """Whether a client has lately had to give the last place up."""
        return self._link.since_ms(self._crowded_ticks) < _CROWDED_MS

    def _step(self, client: Client) -> None:
        try:
            client.steps.send(None)
        except (StopIteration, OSError, MemoryError):
            return self._drop(client)
        if client.must_give_way(self._is_crowded()):
            self._crowded_ticks = self._link.ticks_ms()
            self._drop(client)
        elif client.is_late():
            self._drop(client, "408 Too Slow")

    def _drop(self, client: Client, status: str = _BUSY) -> None:
        # It stays listed until it is closed, so that Ctrl-C cannot leave its slot counted.
        client.steps.close()
        client.close(status)
        self._clients.remove(client)
