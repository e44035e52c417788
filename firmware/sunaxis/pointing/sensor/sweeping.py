"""A sensor that cannot steer, and teaches the model from a manoeuvre now and then.

The balance of photoresistors moves with the light, and one axis cannot keep the sun in a quadrant
sensor's field.
"""

from math import asin, degrees

from sunaxis import const
from sunaxis.mount.sightings import SENSOR
from sunaxis.pointing.sensor import distance_deg
from sunaxis.pointing.sensor.sun_sensor import LOOK_MS, SunSensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.pointing import Steps

_TRANSIT_SCATTER_DEG = const(0.1)
_SWEEP_SCATTER_DEG = const(0.3)
_SWEEP_FROM_DEG = const(12)
# How far out of the payload's plane the sun may seem and yet cross the field: at first, and later.
_TRANSIT_AT_FIRST_DEG = const(7)
_TRANSIT_DEG = const(3)
_MOVED_DEG = const(2)
_MOVED_TIMES = const(3)
_ESTABLISHED = const(12)


class SweepingSensor(SunSensor):
    """A sun sensor that sights the sun by a sweep or a transit, and never trims the aim."""

    _outliers = 0

    def learnt(self) -> bool:
        return bool(self.live_deg or self.calibration.sightings.of_kind(SENSOR))

    def _look(self) -> "Steps[int]":
        schedule, quadrant = self.schedule, self.settings["sensor.type"] == "quadrant"
        sun, schedule.found = schedule.found, None
        if sun:
            (right_deg, up_deg), two_axes = sun, self.aim.mount.axis_count == 2
            offset = right_deg, up_deg if two_axes else None
            self.measured = offset + (self._brightness, self.clock.uptime_s)
            self.error_deg = distance_deg(sun) if two_axes else abs(right_deg)
            scatter_deg = _TRANSIT_SCATTER_DEG if quadrant else _SWEEP_SCATTER_DEG
            self.journal.count_error(self.error_deg)
            if self._has_news(self.error_deg, scatter_deg):
                yield from self._teach(sun, scatter_deg)
                # The model evens out the scatter of such a sensor, and a trim would bring it back.
                self.aim.trim = (0.0, 0.0)
        elif quadrant:
            if schedule.may_move() and self._sun_is_near_field():
                schedule.wants = "transit"
        elif schedule.may_move() and self.aim.elevation_deg > _SWEEP_FROM_DEG:
            yield from self.read()
            schedule.wants = "sweep"
        return LOOK_MS

    def _has_news(self, error_deg: float, scatter_deg: float) -> bool:
        """Score the aim, and say whether to learn from this.

        A mount that is true, or was calibrated by hand, is left alone for as long as it points
        within the sensor's own error: that could only be taught to it. One whose axes have coarser
        sensors of their own is always taught.
        """
        calibration, sightings = self.calibration, self.calibration.sightings
        coarser = max([axis.sensor_error_deg for axis in self.drive.axes]) > 2 * scatter_deg
        if not (self.corrects and (coarser or sightings.of_kind(SENSOR))):
            self._outliers = self._outliers + 1 if error_deg > 2 * scatter_deg else 0
            if self.corrects and (self._outliers > 1 or error_deg > _MOVED_DEG):
                self.live_deg, self._outliers = None, 0
                return True
            self.live_deg = _score(self.live_deg, distance_deg((error_deg, scatter_deg)))
            return False
        calibration.miss_deg = _score(calibration.miss_deg, error_deg)
        outlier = error_deg > _MOVED_DEG and len(sightings) >= _ESTABLISHED
        self._outliers = self._outliers + 1 if outlier else 0
        if self._outliers >= _MOVED_TIMES:
            self.journal.note("mount-moved", "by %.2f deg" % error_deg)
            sightings.clear()
        return True

    def _sun_is_near_field(self) -> bool:
        aim, sun = self.aim, self.aim.sun.position(self.clock.seconds, self.clock.ms)
        _, _, out, _, _, _ = aim.mount.to_frame(sun.azimuth, sun.elevation)
        if aim.model and len(self.calibration.sightings.of_kind(SENSOR)) > 3:
            _, _, normal_out = aim.model.normal(aim.first_deg, aim.second_deg, aim.mount.up)
            return abs(out - normal_out) * degrees(1) < _TRANSIT_DEG * aim.cos_elevation
        out_deg = degrees(asin(min(max(out, -1), 1))) - aim.mount.fixed_deg
        return abs(out_deg) < _TRANSIT_AT_FIRST_DEG


def _score(before_deg: float | None, error_deg: float) -> float:
    """Near the top of the last few errors, which are too few for a percentile."""
    return max(error_deg, 0.7 * (before_deg or 0) + 0.3 * error_deg)
