"""What the tracker writes down: events, and a record of each day."""

from math import sqrt

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.storage.memory import Memory
    from sunaxis.storage.store import Store
    from sunaxis.timekeeping.clock import Clock

_DAY_S = const(86400)
# A flapping input must not wear out the flash.
_EVENTS_A_DAY = const(100)
_MOST_DETAIL = const(120)
# A restart loses no more than this much of the day's counts.
_KEEP_S = const(3600)
_TIMED_STATES = const(("tracking", "stowed", "fault"))


class Journal:
    def __init__(self, store: "Store", memory: "Memory", clock: "Clock") -> None:
        self._store, self._memory, self._clock = store, memory, clock
        self._today = memory["today"]
        self._events = self._events_until_s = self._kept_s = 0
        self._unkept = False

    def note(self, event: str, detail: str = "") -> None:
        clock = self._clock
        if clock.uptime_s >= self._events_until_s:
            self._events, self._events_until_s = 0, clock.uptime_s + _DAY_S
        if self._events < _EVENTS_A_DAY:
            self._events += 1
            row = [clock.seconds if clock.ready else 0, event, detail[:_MOST_DETAIL]]
            self._store.append("events", row)

    def count_error(self, error_deg: float) -> None:
        """Add a pointing error that the sensor measured."""
        today = self._today
        today["readings"] += 1
        today["sum_deg2"] += error_deg * error_deg
        today["worst_deg"] = max(today["worst_deg"], error_deg)

    def count_sighting(self) -> None:
        self._today["sightings"] += 1

    def count_time(self, state: str, seconds: int) -> None:
        if state in _TIMED_STATES:
            self._today[state] += seconds
            self._unkept = True
        if self._unkept and self._clock.uptime_s - self._kept_s >= _KEEP_S:
            self._unkept, self._kept_s = False, self._clock.uptime_s
            self._memory.save()

    def is_new_day(self, start: int) -> bool:
        """Whether the day that starts at this time is another than the one being counted."""
        return bool(abs(start - self._today["start"]) > _DAY_S // 2)

    def turn_day(self, start: int, rms_deg: float | None, expected_deg: float | None) -> None:
        today = self._today
        if today["start"]:
            readings = today["readings"]
            row = [today[key] for key in ("start",) + _TIMED_STATES + ("readings",)]
            row.append(sqrt(today["sum_deg2"] / readings) if readings else None)
            row.append(today["worst_deg"] if readings else None)
            self._store.append("daily", row + [today["sightings"], rms_deg, expected_deg])
        for key in today:
            today[key] = 0
        today["start"] = start
        self._clock.note_passed()
        self._memory.save()
