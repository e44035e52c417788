"""What every kind of sun sensor shares: its job of looking, reading it, and teaching the model."""

from sunaxis import const
from sunaxis.pointing.sensor import RejectedReading
from sunaxis.pointing.sensor.state import Health, Schedule

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from sunaxis.hardware import LightSensor, Settings
    from sunaxis.journal import Journal
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.pointing import Offset, Steps
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.timekeeping.clock import Clock

LOOK_MS = 15_000

_MAX_POLLS = const(50)
_FULL_SCALE = const(0.995)
_DARK = const(0.001)
# Manoeuvres may take this share of the daylight.
_CREDIT_SHARE = const(0.02)
# Refraction is too uncertain below this, and the first axis swings too fast above it.
_MIN_ELEVATION_DEG = const(5)
_MAX_SECOND_DEG = const(88)
# With no more sightings than this, each one changes the model, and a fit is quick.
_FEW = const(16)
# What it last saw no longer holds once the mount has been off the sun for this long.
_STALE_S = const(120)


class SunSensor:
    """A sun sensor. Each kind has a subclass, whose `_look` runs while the mount tracks.

    It never moves the mount. It names a manoeuvre in its schedule, and the activity performs that.
    """

    learnt: "Callable[[], bool]"
    _look: "Callable[[], Steps[int]]"
    """One look at the sun. It returns the milliseconds until the next."""
    corrects_run_time = False
    """Whether it suits an axis that goes by run time, which any manoeuvre puts further out."""
    error_deg: float | None = None
    measured: tuple[float, float | None, float, int] | None = None
    """The last measurement: the sun's offset from the payload, right and up; the sum of the four
    levels; and the uptime. A mount with one axis has no up."""
    _brightness = 0.0
    live_deg: float | None = None
    """The p95 of the errors that it has lately measured, if it steers."""
    blind_share, unfitted = 0.0, 0
    """How much of the recent daylight it was of no use, and the sightings since the last fit."""

    def __init__(
        self,
        sensor: "LightSensor",
        settings: "Settings",
        calibration: "Calibration",
        aim: "Aim",
        drive: "AxisGroup",
        clock: "Clock",
        journal: "Journal",
    ) -> None:
        self._sensor, self.settings, self.aim, self.drive = sensor, settings, aim, drive
        self.calibration, self.clock, self.journal = calibration, clock, journal
        self.corrects = settings["sensor.mode"] == "correct"
        self.health, self.schedule = Health(journal), Schedule(aim, clock)

    def run(self, on_sun: "Callable[[], bool]") -> "Steps[None]":
        """The sensor's job: look at the sun whenever the mount is on it and nothing is wanted."""
        aim, self.schedule.found, on_sun_s = self.aim, None, self.clock.uptime_s
        while True:
            before_s, wait_ms = self.clock.uptime_s, LOOK_MS
            high = aim.elevation_deg >= _MIN_ELEVATION_DEG
            usable = high and abs(aim.second_deg) <= _MAX_SECOND_DEG
            try:
                if on_sun():
                    on_sun_s = before_s
                if not self._is_suited():
                    raise RejectedReading("unused")
                if not usable or aim.jog != (0, 0) or before_s - on_sun_s > _STALE_S:
                    raise RejectedReading("idle")
                if on_sun() and not self.schedule.wants:
                    wait_ms = yield from self._look()
            except RejectedReading as error:
                self.health.condition, self.error_deg = error.reason, None
            yield wait_ms
            if usable:
                self._elapse(self.clock.uptime_s - before_s)

    def rest(self) -> None:
        """Note that its job has ended, as the mount no longer follows the sun."""
        self.health.condition, self.error_deg = "idle", None

    def measures(self) -> bool:
        """Whether `live_deg` is the error as it now is."""
        return bool(self.live_deg and not self.health.failed and self._is_suited())

    def has_lost_sun(self) -> bool:
        """Whether it should have seen the sun by now, unless the mount is far out."""
        return self.health.condition == "not-found"

    def _is_suited(self) -> bool:
        by_time = self.drive.axes[0].by_time or self.drive.axes[-1].by_time
        return not by_time or (self.corrects_run_time and self.corrects)

    def _elapse(self, seconds: int) -> None:
        """This much daylight has passed."""
        self.schedule.credit(_CREDIT_SHARE * seconds)
        self.health.elapse(seconds, self.aim.elevation_deg)

    def read(self, least: float = 0.0) -> "Steps[Sequence[float]]":
        """Four levels whose sum is above the owner's threshold, or else above `least`."""
        try:
            for _ in range(_MAX_POLLS):
                levels = self._sensor.read()
                if levels is not None:
                    break
                yield 10
        except OSError:
            levels = None
        if levels is None:
            raise RejectedReading("silent")
        self._brightness = sum(levels)
        if max(levels) >= _FULL_SCALE:
            raise RejectedReading("saturated")
        if sum(levels) < max(self.settings["sensor.min_brightness"] or least, _DARK):
            raise RejectedReading("cut" if sum(levels) < _DARK else "dim")
        return levels

    def _teach(self, sun: "Offset", scatter_deg: float, fit_every: int = 1) -> "Steps[None]":
        """Record that the sun is this far from the model now, and refit at every few."""
        from sunaxis.pointing.sensor import teaching

        yield 10
        teaching.sight(self.calibration, self.aim, self.clock, sun, scatter_deg)
        self.journal.count_sighting()
        self.unfitted += 1
        if self.unfitted >= fit_every or len(self.calibration.sightings) <= _FEW:
            self.unfitted = 0
            yield from teaching.refit_and_save(self.calibration, self.aim)
