"""Pointing the sensor at places near a guess of where the sun is."""

from sunaxis import const
from sunaxis.pointing.sensor import Doubt, apart_deg, reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from sunaxis.pointing.sensor.watch import Watch

LEAST_SLOPE = 0.06
"""The balance of any quadrant sensor changes by more than this in a degree."""

EQUAL = (1.0, 1.0, 1.0, 1.0)

_FIELD_DEG = const(5)
_SPOT_IMBALANCE = const(0.3)
_SUN_OVER_SKY = const(4)
_LEAST_LIGHT = const(0.01)


def is_sun(imbalance: float, total: float, darkest: float) -> bool:
    """The sky lights a quadrant sensor's cells alike, and the sun is many times brighter."""
    return total > _LEAST_LIGHT and (
        imbalance > _SPOT_IMBALANCE or total > _SUN_OVER_SKY * darkest
    )


class Head:
    """The guess is its own, so a manoeuvre that is cut short leaves the aim as it was."""

    def __init__(self, watch: "Watch") -> None:
        self.watch, self._aim, self._drive = watch, watch.aim, watch.drive
        self.centre = watch.aim.trim
        self.weights: Sequence[float] = EQUAL
        self.noise = 0.0
        """Of one reading, as a share of its total, in the last few places."""
        self.least = 0.0
        """Less light than this is cloud, once the sun has been seen."""
        self.search_deg: float = watch.settings["sensor.search_deg"]
        self._most_deg = max(self.search_deg, apart_deg(self.centre)) + _FIELD_DEG

    def in_bounds(self, right_deg: float, up_deg: float) -> bool:
        return apart_deg(self.centre, (-right_deg, -up_deg)) <= self._most_deg

    def shift(self, right_deg: float, up_deg: float) -> None:
        if not self.in_bounds(right_deg, up_deg):
            raise Doubt("not-found")
        self.centre = (self.centre[0] + right_deg, self.centre[1] + up_deg)

    def goals(self, right_deg: float, up_deg: float) -> list[float]:
        aim = self._aim
        aim.update(aim.angles[0] + aim.trim[0] / aim.across)
        first = aim.angles[0] + (self.centre[0] + right_deg) / aim.across
        return [first, aim.angles[1] + self.centre[1] + up_deg]

    def reaches(self, right_deg: float, up_deg: float) -> bool:
        goals = self.goals(right_deg, up_deg)
        return all(
            [axis.min_deg <= goals[axis.index] <= axis.max_deg for axis in self._drive.axes]
        )

    def go(self, goals: "Sequence[float]") -> "Iterator[int]":
        yield from self._drive.go(goals)
        yield 50

    def levels_at(
        self, right_deg: float, up_deg: float, count: int
    ) -> "Generator[int, None, list[float]]":
        """The mean levels at a place, in steady light."""
        yield from self.go(self.goals(right_deg, up_deg))
        sums, rows = [0.0] * 4, []
        for _ in range(count):
            levels = yield from self.watch.read(self.least)
            sums = [sums[index] + levels[index] / count for index in range(4)]
            rows.append(reading.signals(levels, EQUAL))
            yield 20
        reading.require_steady(rows)
        self.noise += (reading.noise(rows) - self.noise) * (0.3 if self.noise else 1)
        return sums

    def glance_at(
        self, right_deg: float, up_deg: float, count: int = 1
    ) -> "Generator[int, None, list[float]]":
        """The levels at a place that may have no light at all."""
        try:
            return (yield from self.levels_at(right_deg, up_deg, count))
        except Doubt as doubt:
            if doubt.args[0] not in ("dim", "cut"):
                raise
        return [reading.LEAST_NOISE] * 4
