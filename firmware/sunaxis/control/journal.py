"""What the tracker writes down: events, a record of each day, and telemetry."""

from math import sqrt

from sunaxis import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.control.tracker import Tracker

# A flapping input must not wear out the flash.
_EVENTS_A_DAY = 100
_KEEP_S = 3600

# The day so far is a list in the state record: its start, the seconds in each of these states,
# and then the rest.
_TIMED_STATES = ("tracking", "stowed", "fault")
_READINGS = 4
_SUM_DEG2 = 5
_WORST_DEG = 6
_SIGHTINGS = 7


class Journal:
    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker
        self.booted = True
        self._events = self._events_until_s = self._kept_s = 0
        self._today = tracker.memory["today"]

    def note(self, event: str, detail: str = "") -> None:
        clock = self._tracker.clock
        if clock.uptime_s >= self._events_until_s:
            self._events, self._events_until_s = 0, clock.uptime_s + 86400
        if self._events < _EVENTS_A_DAY:
            self._events += 1
            row = [clock.seconds if clock.ready else 0, event, detail[:120]]
            self._tracker.store.append("events", row)

    def count_error(self, error_deg: float) -> None:
        """Add a pointing error that the sensor measured."""
        today = self._today
        today[_READINGS] += 1
        today[_SUM_DEG2] += error_deg * error_deg
        today[_WORST_DEG] = max(today[_WORST_DEG], error_deg)

    def count_sighting(self) -> None:
        self._today[_SIGHTINGS] += 1

    def keep(self) -> "Iterator[int]":
        """Sample the state twice a minute, and close each day at mean solar midnight."""
        tracker, clock, today = self._tracker, self._tracker.clock, self._today
        unkept = False
        while True:
            if not self.booted and (clock.ready or clock.fault):
                self._note_boot()
            before_s = clock.uptime_s
            yield 30_000 if self.booted else 500
            if clock.ready and not clock.fault:
                start = clock.seconds - tracker.aim.day_seconds(clock.seconds)
                if abs(start - today[0]) > 43200:
                    self._begin_day(start)
            if tracker.state in _TIMED_STATES:
                today[1 + _TIMED_STATES.index(tracker.state)] += clock.uptime_s - before_s
                unkept = True
            # So a restart loses no more than an hour of the day's counts.
            if unkept and clock.uptime_s - self._kept_s >= _KEEP_S:
                unkept, self._kept_s = False, clock.uptime_s
                tracker.store.save("state", lambda: tracker.memory)

    def telemetry(self) -> "Iterator[int]":
        tracker = self._tracker
        report = yield from lazy.staged("sunaxis.control.report")
        while True:
            yield tracker.settings["log.telemetry_s"] * 1000
            print(report.telemetry_line(tracker))

    def _note_boot(self) -> None:
        tracker = self._tracker
        self.booted = True
        how = "power-up" if tracker.hardware.cold_start else "restart"
        self.note("boot", how + (", position resumed" if tracker.drive.known() else ""))
        for name in tracker.store.recovered:
            self.note("recovered", name + " was read from its spare copy")
        if tracker.clock.ready and not tracker.memory["clock_set"]:
            tracker.remember("clock_set", tracker.clock.seconds)

    def _begin_day(self, start: int) -> None:
        tracker, today = self._tracker, self._today
        if today[0]:
            row, readings = today + [tracker.calibration.rms_deg], today[_READINGS]
            row[_SUM_DEG2] = sqrt(today[_SUM_DEG2] / readings) if readings else None
            row[_WORST_DEG] = today[_WORST_DEG] if readings else None
            tracker.store.append("daily", row)
        today[:] = [start] + [0] * _SIGHTINGS
        # Stored with the new day is the time, which the clock may never fall behind.
        tracker.memory["seen"] = tracker.clock.seconds
        tracker.store.save("state", lambda: tracker.memory)
