"""The network's types. Only type checkers import this file, and no board gets it."""

from collections.abc import Generator
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from sunaxis.net import Arguments, Steps

Address = tuple[str, int] | bytes
"""A socket's. MicroPython's Unix port gives the bytes of a sockaddr_in."""
Message = tuple[str, str, bool]
"""For MQTT: the topic, the payload, and whether it is retained."""
Glance = tuple[object, str | None, float | None, int | None]
"""A value that changes when the status is worth publishing at once; the clock's fault; the wind;
and for how many seconds the tracker's own anemometer will yet hold it stowed. With no anemometer
the last two are None, and with a silent one only the wind is."""


class Socket(Protocol):
    """The methods that the network uses of a CPython or a MicroPython socket."""

    def accept(self) -> tuple["Socket", Address]: ...

    def setblocking(self, blocking: bool, /) -> None: ...

    def recv(self, count: int, /) -> bytes: ...

    def send(self, data: bytes | memoryview, /) -> int: ...

    def sendto(self, data: bytes, peer: Address, /) -> int: ...

    def close(self) -> None: ...


class SlotHolder(Protocol):
    """A connection that may hold one of lwIP's slots, as a `Stream` does."""

    def holds_slot(self) -> bool: ...


class Tracker(Protocol):
    """A tracker as `LocalTracker` presents it. One that is out of reach raises LinkError."""

    simulated: bool

    def run(self, name: str, arguments: "Arguments", remote: bool, /) -> "Steps": ...

    def glance(self) -> Glance: ...

    def hear_wind(self, hold_s: int | None) -> None: ...

    def offer_time(self, seconds: int, ms: int) -> Generator[int, None, bool]: ...
