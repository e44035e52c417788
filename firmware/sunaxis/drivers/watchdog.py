"""The hardware watchdog, and a count of how often in a row it has restarted the board."""

import sys
from time import ticks_diff, ticks_ms

import machine
from micropython import const

_TIMEOUT_MS = const(8000)  # Nearly the most that an RP2040 allows.
_PROVEN_MS = const(600000)


class Watchdog:
    """Runs from when it is made until boot.py stands it down."""

    def __init__(self) -> None:
        self._timer = machine.WDT(timeout=_TIMEOUT_MS)
        self._started_ms: int | None = ticks_ms()

    def feed(self) -> None:
        self._timer.feed()
        if self._started_ms is not None and ticks_diff(ticks_ms(), self._started_ms) > _PROVEN_MS:
            self._started_ms = None
            keep_stalls(0)


def keep_stalls(count: int) -> None:
    """Store the count where it outlives any restart but a power cut."""
    if sys.platform == "rp2":
        machine.mem32[0x4005800C] = count
    else:
        machine.RTC().memory(bytes((count,)))
