"""What the tracker writes down: events, a record of each day, and telemetry."""

from math import sqrt

from sunaxis import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.control.tracker import Tracker

# A flapping input must not wear out the flash.
_EVENTS_A_DAY = 100


class Journal:
    @lazy.rare
    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker
        self.booted = True
        self._day_start: int | None = None
        self._events = self._events_until_s = 0
        self._sum_deg2 = self._worst_deg = 0.0
        self._begin_day()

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
        self._readings += 1
        self._sum_deg2 += error_deg * error_deg
        self._worst_deg = max(self._worst_deg, error_deg)

    def keep(self) -> "Iterator[int]":
        """Sample the state twice a minute, and close each day at mean solar midnight."""
        tracker, clock = self._tracker, self._tracker.clock
        while True:
            if not self.booted and (clock.ready or clock.fault):
                self._note_boot()
            before_s = clock.uptime_s
            yield 30_000 if self.booted else 500
            if tracker.state in self._seconds:
                self._seconds[tracker.state] += clock.uptime_s - before_s
            if clock.ready and not clock.fault:
                start = clock.seconds - tracker.aim.day_seconds(clock.seconds)
                if self._day_start is not None and abs(start - self._day_start) > 43200:
                    self._close_day()
                self._day_start = start

    @lazy.rare
    def telemetry(self) -> "Iterator[int]":
        tracker = self._tracker
        report = lazy.load("sunaxis.control.report")
        while True:
            yield tracker.settings["log.telemetry_s"] * 1000
            print(report.telemetry_line(tracker))

    @lazy.rare
    def _note_boot(self) -> None:
        tracker = self._tracker
        self.booted = True
        how = "power-up" if tracker.hardware.cold_start else "restart"
        self.note("boot", how + (", position resumed" if tracker.drive.known() else ""))
        for name in tracker.store.recovered:
            self.note("recovered", name + " was read from its spare copy")
        if tracker.clock.ready and not tracker.memory["clock_set"]:
            tracker.remember("clock_set", tracker.clock.seconds)
            tracker.remember("seen", tracker.clock.seconds)

    def _begin_day(self) -> None:
        self._seconds = {"tracking": 0, "stowed": 0, "fault": 0}
        self._readings = self.sightings = 0
        self._sum_deg2 = self._worst_deg = 0.0

    @lazy.rare
    def _close_day(self) -> None:
        tracker, seconds, readings = self._tracker, self._seconds, self._readings
        row = [self._day_start, seconds["tracking"], seconds["stowed"], seconds["fault"], readings]
        errors = (sqrt(self._sum_deg2 / readings), self._worst_deg) if readings else (None, None)
        tracker.store.append(
            "daily", row + list(errors) + [self.sightings, tracker.calibration.rms_deg]
        )
        # Stored with the state is the time, which the clock may never fall behind.
        tracker.remember("seen", tracker.clock.seconds)
        self._begin_day()
