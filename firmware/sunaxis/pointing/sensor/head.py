"""Pointing the sensor at places near the aim's trim, which is the best guess of the sun."""

from math import sqrt

from sunaxis.pointing.sensor import Doubt, reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from sunaxis.motion.drive import Drive
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.sensor.correction import Correction

_EQUAL = (1.0, 1.0, 1.0, 1.0)


class Head:
    def __init__(self, correction: "Correction", drive: "Drive", aim: "Aim") -> None:
        self.correction, self.drive, self.aim = correction, drive, aim
        self.weights = correction.weights or _EQUAL
        self.found_sun = False

    def shift(self, right_deg: float, up_deg: float) -> None:
        aim = self.aim
        aim.trim = (aim.trim[0] + right_deg, aim.trim[1] + up_deg)

    def goals(self, right_deg: float, up_deg: float) -> list[float]:
        first, second = self.aim.update(self.drive.axes[0].angle_deg())
        return [first + right_deg / self.aim.across, second + up_deg]

    def go(self, goals: "Sequence[float]") -> "Iterator[int]":
        yield from self.drive.go(goals)
        yield 50

    def levels_at(
        self, right_deg: float, up_deg: float, count: int
    ) -> "Generator[int, None, list[float]]":
        """The mean levels at a place, in steady sunshine."""
        yield from self.go(self.goals(right_deg, up_deg))
        sums, totals = [0.0] * 4, []
        for _ in range(count):
            levels = yield from self.correction.read()
            sums = [sums[index] + levels[index] / count for index in range(4)]
            totals.append(sum(levels))
            yield 20
        reading.require_steady(totals)
        return sums

    def imbalance_at(self, right_deg: float, up_deg: float) -> "Generator[int, None, float]":
        """0 with the sun centred, up to 1.4 at the side of the field, and 9 with no sun."""
        try:
            levels = yield from self.levels_at(right_deg, up_deg, 1)
        except Doubt as doubt:
            if doubt.args[0] in ("silent", "cut"):
                raise
            return 9.0
        across, along, _, _ = reading.signals(levels, self.weights)
        return sqrt(across * across + along * along)
