"""Blinks the tracker's state, or the number of its fault."""

from time import ticks_add, ticks_diff, ticks_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from machine import Pin


class Led:
    """A fault's number is its place in `faults`, counted from 1."""

    def __init__(self, pin: "Pin", faults: "Sequence[str]") -> None:
        self._pin, self._faults = pin, faults
        self._due_ms = ticks_ms()
        self._phases: tuple[int, ...] = ()
        pin.value(0)  # On a W board this starts the radio, which takes too long for a tick.

    def blink(self, state: str, fault: "str | None") -> int:
        """Returns the milliseconds until the next change."""
        now_ms = ticks_ms()
        if ticks_diff(self._due_ms, now_ms) <= 0:
            phases = self._phases or self._pattern(state, fault)
            self._pin.value(len(phases) % 2 == 0)
            self._due_ms, self._phases = ticks_add(now_ms, phases[0]), phases[1:]
        return ticks_diff(self._due_ms, now_ms)

    def _pattern(self, state: str, fault: "str | None") -> "tuple[int, ...]":
        """Milliseconds on, then off, and so on."""
        if fault in self._faults:
            return (300, 400) * self._faults.index(fault) + (300, 3000)
        if state == "tracking":
            return 50, 1950
        if state in ("homing", "slewing", "searching", "learning"):
            return 125, 125
        return (1000, 1000) if state == "new" else (50, 4950)
