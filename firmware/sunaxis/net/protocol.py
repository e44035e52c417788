"""The network's types. Only type checkers import this file, and no board gets it."""

from collections.abc import Generator
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from sunaxis.net import Arguments, Steps

Message = tuple[str, str, bool]
"""For MQTT: the topic, the payload, and whether it is retained."""


class Tracker(Protocol):
    """As `LocalTracker`. One that is out of reach raises LinkError."""

    simulated: bool

    def run(self, name: str, arguments: "Arguments", from_afar: bool) -> "Steps": ...

    def glance(self) -> tuple[str, str | None, float | None, int | None]: ...

    def hear_wind(self, hold_s: int) -> None: ...

    def offer_time(self, seconds: int, ms: int) -> Generator[int, None, bool]: ...
