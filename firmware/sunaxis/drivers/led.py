"""Blinks the tracker's state, or the number of its fault."""

from time import ticks_add, ticks_diff, ticks_ms

from sunaxis.control.faults import NAMES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import Pin

    from sunaxis.control.tracker import Tracker


class Led:
    """A chore of the runtime."""

    def __init__(self, pin: "Pin", tracker: "Tracker") -> None:
        self._pin, self._tracker = pin, tracker
        self._due_ms = ticks_ms()
        self._phases: tuple[int, ...] = ()

    def blink(self) -> int:
        """Returns the milliseconds until the next change."""
        now_ms = ticks_ms()
        if ticks_diff(self._due_ms, now_ms) <= 0:
            phases = self._phases or self._pattern()
            self._pin.value(len(phases) % 2 == 0)
            self._due_ms, self._phases = ticks_add(now_ms, phases[0]), phases[1:]
        return ticks_diff(self._due_ms, now_ms)

    def _pattern(self) -> "tuple[int, ...]":
        """Milliseconds on, then off, and so on."""
        state, fault = self._tracker.state, self._tracker.fault
        if fault in NAMES:
            return (300, 400) * NAMES.index(fault) + (300, 3000)
        if state == "tracking":
            return 50, 1950
        if state in ("homing", "slewing", "searching", "learning"):
            return 125, 125
        return (1000, 1000) if state == "new" else (50, 4950)
