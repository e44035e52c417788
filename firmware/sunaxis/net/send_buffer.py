"""Shares out the memory in which a Pico's lwIP holds what has been sent and not yet acknowledged.

When that runs out, even a socket that should never block waits for up to 10 s (MicroPython's
extmod/modlwip.c, 1.25 to 1.28), which is longer than the watchdog allows. Two phones that walk out
of range while they load the page would be enough.
"""

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.net.link import Link

# The 8,000 bytes of lwipopts_common.h, less the segments' headers.
_ALL_BYTES = const(6800)
# Beyond its own share a socket does refuse more, as it should.
_SOCKET_BYTES = const(6400)
# lwIP then gives up a closed connection.
_ABORT_MS = const(11_000)


class SendBuffer:
    def __init__(self, link: "Link") -> None:
        self._link = link
        self._claims: dict[object, int] = {}
        self._lingering: list[tuple[int, int]] = []

    def claim(self, owner: object, count: int) -> bool:
        since_ms, count = self._link.since_ms, min(count, _SOCKET_BYTES)
        self._lingering = [claim for claim in self._lingering if since_ms(claim[0]) < _ABORT_MS]
        used = sum(self._claims.values()) + sum([held for _, held in self._lingering])
        if used + count > _ALL_BYTES:
            return False
        self._claims[owner] = count
        return True

    def release(self, owner: object, received: bool) -> None:
        count = self._claims.pop(owner, 0)
        if count and not received:
            self._lingering.append((self._link.ticks_ms(), count))
