"""The log of events, and the daily log."""

from math import sqrt

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.storage.persistent_state import PersistentState
    from sunaxis.storage.store import Store
    from sunaxis.timekeeping.clock import Clock

_DAY_S = const(86400)
# A flapping input must neither wear out the flash, nor crowd other events out of the log.
_MAX_A_DAY = const(20)
_MAX_DETAIL_CHARS = const(120)
# A restart loses no more than this much of the day's counts.
_SAVE_EVERY_S = const(3600)
_TIMED_STATES = const(("tracking", "stowed", "fault"))


class Journal:
    """Writes the log of events, and counts up the day for the daily log."""

    def __init__(self, store: "Store", stored: "PersistentState", clock: "Clock") -> None:
        self._store, self._stored, self._clock = store, stored, clock
        self._today = stored["today"]
        # For each kind of event: how many came today, and how many the log has yet to show.
        self._counts: dict[str, int] = {}
        self._left_out: dict[str, int] = {}
        self._count_until_s = self._summed_s = self._saved_s = 0
        self._unsaved = False
        self.warnings: dict[str, str] = {}
        """What is wrong but stops nothing: each warning's name, with its detail."""

    def warn(self, name: str, holds: object, detail: str = "") -> None:
        """Raise or end a warning, and log it if that is a change."""
        if holds:
            if name not in self.warnings:
                self.note("warning", name + ": " + detail if detail else name, name)
            self.warnings[name] = detail
        elif name in self.warnings:
            del self.warnings[name]
            self.note("warning-over", name, name)

    def note(self, event: str, detail: str = "", about: str | None = None) -> None:
        """Log an event. Events with the same name and `about` share a daily limit."""
        if self._clock.uptime_s >= self._count_until_s:
            self._counts, self._count_until_s = {}, self._clock.uptime_s + _DAY_S
        kind = event + " " + about if about else event
        count = self._counts[kind] = self._counts.get(kind, 0) + 1
        if count > _MAX_A_DAY:
            self._leave_out(kind)
        if count <= _MAX_A_DAY + 1:
            self._log_repeats()
        if count <= _MAX_A_DAY:
            self._append(event, detail[:_MAX_DETAIL_CHARS])

    def count_error(self, error_deg: float) -> None:
        """Add a pointing error that the sensor measured."""
        today = self._today
        today["readings"] += 1
        today["sum_deg2"] += error_deg * error_deg
        today["worst_deg"] = max(today["worst_deg"], error_deg)

    def count_sighting(self) -> None:
        """Count a sighting of the sun that was added to the calibration."""
        self._today["sightings"] += 1

    def count_time(self, state: str, seconds: int) -> None:
        """Add time spent in a state. Once an hour, this also stores what has been counted."""
        if self._clock.uptime_s - self._summed_s >= _SAVE_EVERY_S:
            self._log_repeats()
        if state in _TIMED_STATES:
            self._today[state] += seconds
            self._unsaved = True
        if self._unsaved and self._clock.uptime_s - self._saved_s >= _SAVE_EVERY_S:
            self._unsaved, self._saved_s = False, self._clock.uptime_s
            self._stored.save()

    def is_new_day(self, start: int) -> bool:
        """Whether the day that starts at this time is another than the one being counted."""
        return bool(abs(start - self._today["start"]) > _DAY_S // 2)

    def close_day(self, start: int, rms_deg: float | None, expected_deg: float | None) -> None:
        """Write the day's row, and begin to count the day that starts at this time."""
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
        if not self._clock.fault:
            self._clock.save_time()
        self._stored.save()

    def _leave_out(self, kind: str) -> None:
        """Count an event that is not logged."""
        self._left_out[kind] = self._left_out.get(kind, 0) + 1

    def _log_repeats(self) -> None:
        """Log how many events of each kind have been left out."""
        left_out, self._left_out, self._summed_s = self._left_out, {}, self._clock.uptime_s
        for kind in sorted(left_out):
            self._append("repeats", "%s: %d not logged" % (kind, left_out[kind]))

    def _append(self, event: str, detail: str) -> None:
        seconds = self._clock.seconds if self._clock.ready else 0
        if self._store.append("events", [seconds, event, detail]):
            self._leave_out("events that found the flash busy or full")
