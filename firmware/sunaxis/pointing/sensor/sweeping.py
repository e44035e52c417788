"""A sensor that cannot steer, and teaches the model from a manoeuvre now and then.

The balance of photoresistors moves with the light, and one axis cannot keep the sun in a quadrant
sensor's field.
"""

from math import asin, degrees

from sunaxis import const
from sunaxis.mount.sightings import SENSOR
from sunaxis.pointing.sensor import apart_deg
from sunaxis.pointing.sensor.watch import LOOK_MS, Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_SWEEP_FROM_DEG = const(12)
# How far out of the payload's plane the sun may seem and yet cross the field: at first, and later.
_TRANSIT_AT_FIRST_DEG = const(7)
_TRANSIT_DEG = const(3)
_MOVED_DEG = const(2)
_MOVED_TIMES = const(3)
_ESTABLISHED = const(12)


class Sweeping(Watch):
    _surprises = 0

    @property
    def scatter_deg(self) -> float:  # type: ignore[override]
        return 0.1 if self.settings["sensor.type"] == "quadrant" else 0.3

    def learnt(self) -> bool:
        return bool(self.live_deg or self.calibration.sightings.of_kind(SENSOR))

    def look(self) -> "Generator[int, None, int]":
        sun, self.found = self.found, None
        if sun:
            self.error_deg = apart_deg(sun) if self.aim.mount.axis_count == 2 else abs(sun[0])
            self.journal.count_error(self.error_deg)
            if self._has_news(self.error_deg):
                yield from self.teach(sun, 1)
                # The model evens out the scatter of such a sensor, and a trim would bring it back.
                self.aim.trim = (0.0, 0.0)
        elif self.settings["sensor.type"] == "quadrant":
            if self.may_move() and self._sun_is_near_field():
                self.wants = "transit"
        elif self.may_move() and self.aim.elevation_deg > _SWEEP_FROM_DEG:
            yield from self.read()
            self.wants = "sweep"
        return LOOK_MS

    def _has_news(self, error_deg: float) -> bool:
        """Score the aim, and say whether to learn from this.

        A mount that is true, or was calibrated by hand, is left alone for as long as it points
        within the sensor's own error: that could only be taught to it.
        """
        calibration, scatter_deg = self.calibration, self.scatter_deg
        sightings = calibration.sightings
        if not (self.corrects and sightings.of_kind(SENSOR)):
            self._surprises = self._surprises + 1 if error_deg > 2 * scatter_deg else 0
            if self.corrects and (self._surprises > 1 or error_deg > _MOVED_DEG):
                self.live_deg, self._surprises = None, 0
                return True
            self.live_deg = _score(self.live_deg, apart_deg((error_deg, scatter_deg)))
            return False
        calibration.miss_deg = _score(calibration.miss_deg, error_deg)
        surprised = error_deg > _MOVED_DEG and len(sightings) >= _ESTABLISHED
        self._surprises = self._surprises + 1 if surprised else 0
        if self._surprises >= _MOVED_TIMES:
            self.journal.note("mount-moved", "by %.2f deg" % error_deg)
            sightings.drop_all()
        return True

    def _sun_is_near_field(self) -> bool:
        aim = self.aim
        sun = aim.mount.to_frame(*aim.sun.position(self.clock.seconds, self.clock.ms)[:2])
        out_deg = degrees(asin(min(max(sun[2], -1), 1))) - aim.mount.fixed_deg
        if aim.model and len(self.calibration.sightings.of_kind(SENSOR)) > 3:
            normal = aim.model.normal(aim.angles[0], aim.angles[1], aim.mount.up)
            return abs(sun[2] - normal[2]) * degrees(1) < _TRANSIT_DEG * aim.across
        return abs(out_deg) < _TRANSIT_AT_FIRST_DEG


def _score(before_deg: float | None, error_deg: float) -> float:
    """Near the top of the last few errors, which are too few for a percentile."""
    return max(error_deg, 0.7 * (before_deg or 0) + 0.3 * error_deg)
