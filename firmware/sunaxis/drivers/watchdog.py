"""The hardware watchdog, and a count of how often in a row it has restarted the board.

This module stays in memory only while a Probation runs.
"""

import sys
from time import ticks_diff, ticks_ms

import machine
from micropython import const

_TIMEOUT_MS = const(8000)  # Nearly the most that an RP2040 allows.
_PROVEN_MS = const(600000)


def arm() -> machine.WDT:
    """It runs until boot.py stands it down."""
    return machine.WDT(timeout=_TIMEOUT_MS)


def keep_stalls(count: int) -> None:
    """Store the count where it outlives any restart but a power cut."""
    if sys.platform == "rp2":
        machine.mem32[0x4005800C] = count
    else:
        machine.RTC().memory(bytes((count,)))


class Probation:
    """A chore that forgives earlier stalls once the board has run for a while."""

    def __init__(self) -> None:
        self._started_ms = ticks_ms()

    def __call__(self) -> int:
        if ticks_diff(ticks_ms(), self._started_ms) > _PROVEN_MS:
            self._started_ms = ticks_ms()
            keep_stalls(0)
        return _PROVEN_MS
