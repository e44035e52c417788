"""Pointing the sensor at places near a guess of where the sun is, and reading it there."""

from sunaxis import const
from sunaxis.pointing.sensor import RejectedReading, add, distance_deg, reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.pointing import Steps
    from sunaxis.pointing.aim import Aim

    Read = Callable[[float], Steps[Sequence[float]]]

_EQUAL = (1.0, 1.0, 1.0, 1.0)
_FIELD_DEG = const(5)
_SPOT_IMBALANCE = const(0.3)
_SUN_OVER_SKY = const(4)
_MIN_LIGHT = const(0.01)
_SETTLE_MS = const(50)


class SensorAimer:
    """Moves the mount for one manoeuvre. Places are in degrees right and up of `centre`.

    That guess is its own, so a manoeuvre that is cut short leaves the aim as it was.
    """

    MIN_SLOPE = 0.06
    """The balance of any quadrant sensor changes by more than this in a degree."""
    weights: "Sequence[float]" = _EQUAL
    noise = 0.0
    """Of one reading, as a share of its total, in the last few places."""
    least = 0.0
    """Less light than this is cloud, once the sun has been seen."""

    def __init__(self, aim: "Aim", drive: "AxisGroup", read: "Read", search_deg: float) -> None:
        self.aim, self.drive, self.read, self.search_deg = aim, drive, read, search_deg
        self.centre = aim.trim
        self._max_deg = max(search_deg, distance_deg(self.centre)) + _FIELD_DEG

    def is_sun(self, imbalance: float, total: float, darkest: float) -> bool:
        """The sky lights a quadrant sensor's cells alike, and the sun is many times brighter."""
        spot = imbalance > _SPOT_IMBALANCE or total > _SUN_OVER_SKY * darkest
        return spot and total > _MIN_LIGHT

    def in_bounds(self, right_deg: float, up_deg: float) -> bool:
        return distance_deg(add(self.centre, (right_deg, up_deg))) <= self._max_deg

    def shift(self, right_deg: float, up_deg: float) -> None:
        """Move the guess."""
        if not self.in_bounds(right_deg, up_deg):
            raise RejectedReading("not-found")
        self.centre = add(self.centre, (right_deg, up_deg))

    def goals(self, right_deg: float, up_deg: float) -> list[float]:
        """The axis angles of a place, at this moment."""
        aim, (centre_right_deg, centre_up_deg) = self.aim, self.centre
        trim_deg, _ = aim.trim
        aim.update(aim.first_deg + trim_deg / aim.cos_elevation)
        first_deg = aim.first_deg + (centre_right_deg + right_deg) / aim.cos_elevation
        return [first_deg, aim.second_deg + centre_up_deg + up_deg]

    def reaches(self, right_deg: float, up_deg: float) -> bool:
        goals = self.goals(right_deg, up_deg)
        return all([axis.min_deg <= goals[axis.index] <= axis.max_deg for axis in self.drive.axes])

    def shortfall_deg(self, right_deg: float, up_deg: float, index: int) -> float:
        """How far short of a place this axis now is, on the sky."""
        short_deg = self.goals(right_deg, up_deg)[index] - self.drive.axes[index].angle_deg()
        return short_deg * (1 if index else self.aim.cos_elevation)

    def go(self, goals: "Sequence[float]") -> "Steps[None]":
        yield from self.drive.go(goals)
        yield _SETTLE_MS

    def levels_at(self, right_deg: float, up_deg: float, count: int) -> "Steps[list[float]]":
        """The mean levels at a place, in steady light."""
        yield from self.go(self.goals(right_deg, up_deg))
        sums, rows = [0.0] * 4, []
        for _ in range(count):
            levels = yield from self.read(self.least)
            sums = [sums[cell] + levels[cell] / count for cell in range(4)]
            rows.append(reading.signals(levels, _EQUAL))
            yield 20
        reading.require_steady(rows)
        self.noise += (reading.noise(rows) - self.noise) * (0.3 if self.noise else 1)
        return sums

    def glance_at(self, right_deg: float, up_deg: float, count: int = 1) -> "Steps[list[float]]":
        """The levels at a place that may have no light at all."""
        try:
            return (yield from self.levels_at(right_deg, up_deg, count))
        except RejectedReading as error:
            if error.reason not in ("dim", "cut"):
                raise
        return [reading.MIN_NOISE] * 4
