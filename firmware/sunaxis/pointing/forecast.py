"""How well a fit will point along the sun's path, and which of its findings are sure."""

from math import sqrt

from sunaxis import const
from sunaxis.mount.kinematics import bisect
from sunaxis.pointing.aim import DAY_S
from sunaxis.pointing.calibration import AHEAD_DAYS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.mount.solution import Solution
    from sunaxis.pointing import Record, Steps
    from sunaxis.pointing.aim import Aim

_MIN_ELEVATION_DEG = const(10)
_SIGMAS = const(3)
# Sightings may show less scatter than was assumed. The assumption weighs as much as this many
# spare equations, so a few that agree by luck promise little more.
_ASSUMED = const(3)
_MIN_MISFIT = const(0.25)


class Forecast:
    """What a fit leaves uncertain. Terms that the fit left alone count as unknown."""

    def __init__(self, fit: "Solution", aim: "Aim", drive: "AxisGroup") -> None:
        from sunaxis.pointing.reach import Reach

        self._fit, self._aim, self._reach = fit, aim, Reach(aim, drive, fit.model)
        self._axis = drive.axes[0]
        angles_deg = [fit.sightings.angles_deg(index)[0] for index in range(len(fit.sightings))]
        self._sighted_deg = (min(angles_deg) + max(angles_deg)) / 2

    def prepare(self) -> "Generator[None, None, None]":
        """Take in the sightings. This comes first."""
        self._system = yield from self._fit.linearise(self._fit.possible)

    def fill(self, fitted: "Record") -> "Generator[int | None, None, None]":
        """Fill in a fit's record.

        `forecast_deg` is the standard error at the worst hour of the last sighting's day, and of
        the day AHEAD_DAYS later. `findings` are the faults of gears that are clearly real.
        """
        yield from self.prepare()
        fit = self._fit
        spare = max(len(fit.sightings) * fit.mount.axis_count - fit.free_terms, 0)
        misfit = max(fit.misfit, (spare * fit.misfit + _ASSUMED) / (spare + _ASSUMED), _MIN_MISFIT)
        midnight = fit.newest - self._aim.day_seconds(fit.newest)
        first, fitted["weakest_hour"] = yield from self._worst(midnight)
        later, _ = yield from self._worst(midnight + AHEAD_DAYS * DAY_S)
        fitted["forecast_deg"] = [sqrt(misfit * first), sqrt(misfit * max(first, later))]
        for column, row in enumerate(fit.possible):
            size_deg, name = fit.model.terms_deg[row], fit.table[row].fault
            if size_deg and fit.table[row].group.evidence and name not in fitted["findings"]:
                yield 10
                alone = [float(other == column) for other in range(len(fit.possible))]
                if size_deg**2 > _SIGMAS**2 * max(misfit, 1) * self._system.variance(alone):
                    fitted["findings"].append(name)

    def variance(self, azimuth: float, elevation: float) -> "Steps[tuple[float, bool]]":
        """The variance of the pointing for this sun, and whether the mount can face it."""
        yield 10
        fit, mount = self._fit, self._fit.mount
        first, second, faces = self._reach.angles_deg(azimuth, elevation)
        # An axis with over a turn of travel takes the same turn each day: that of the sightings.
        usual_deg = first + 360 * round((self._sighted_deg - first) / 360)
        if self._axis.min_deg <= usual_deg <= self._axis.max_deg:
            first = usual_deg
        if mount.target:
            normal = bisect(mount.to_frame(azimuth, elevation), mount.target)
            azimuth, elevation = mount.to_sky(normal[:3])
        _, pose = fit.miss(azimuth, elevation, first, second)
        variance = 0.0
        for side in range(mount.axis_count):
            yield 10
            variance += self._system.variance(pose.effects(fit.possible, side))
        if mount.axis_count == 1:
            # The further the sun is out of the payload's plane, the less it shows a turn.
            variance *= (self._aim.cos_elevation / max(pose.cos2, 0.2)) ** 2
        return variance, faces

    def _worst(self, midnight: int) -> "Steps[tuple[float, int]]":
        """The largest variance in a day, and its hour of solar time.

        Hours with the sun beyond the travel count only on a day that has no others.
        """
        yield 10
        sun, worst = self._aim.spare_sun(), (False, 0.0, 12)
        for hour in range(24):
            yield 10
            try:
                azimuth, elevation, _, _ = sun.position(midnight + 3600 * hour)
            except ValueError:
                break  # The century has ended.
            # In a winter when the sun stays lower than this, noon is all there is to go by.
            if elevation > _MIN_ELEVATION_DEG or hour == 12:
                variance, faces = yield from self.variance(azimuth, elevation)
                worst = max(worst, (faces, variance, hour))
        return worst[1:]
