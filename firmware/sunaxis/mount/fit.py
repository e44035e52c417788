"""Fitting the pointing model to sightings, in steps short enough to run between motor runs.

It is Gauss-Newton on weighted residuals, with a prior that holds each poorly seen term near zero.
"""

from array import array
from math import degrees, sqrt

from sunaxis import const
from sunaxis.mount.givens import LeastSquares
from sunaxis.mount.model import PointingModel
from sunaxis.mount.sightings import MIRROR, SENSOR
from sunaxis.mount.terms import TABLE, WHEELS, WORMS, ZEROS, Pose

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from sunaxis.mount.kinematics import Mount
    from sunaxis.mount.sightings import Sightings

_HAND_DEG = const(0.07)
_SENSOR_DEG = const(0.005)
"""The scatter of a mark, and the least of a sensor's sighting, on each axis."""

# Old sightings count for less, so the model follows a drifting clock and a settling base.
_AGEING_DEG_DAY = const(0.01)
# A step this small was linear to a thousandth of a degree.
_CONVERGED_DEG = const(0.05)
# A smaller fall in the cost is rounding, and no reason to change the model.
_LEAST_GAIN = const(0.001)
_OUTLIER_SIGMAS = const(4.5)
_FEW = const(8)


class Fit:
    """Exhaust run(), then read `better`, `model`, `free_terms`, `rms_deg` and `outliers`.

    If it finds no better model, these describe the one that it started from.
    """

    table = TABLE

    def __init__(
        self,
        mount: "Mount",
        sightings: "Sightings",
        start: PointingModel | None,
        sensor_deg: float = _SENSOR_DEG,
    ) -> None:
        self.mount = mount
        # A copy, as more may be added while this runs.
        self.sightings = sightings.oldest(None)
        self.model = self._start = PointingModel(
            start.terms_deg if start else (), mount.worm_turns, mount.arms
        )
        self.newest = self.sightings[len(self.sightings) - 1][0]
        self.outliers: list[int] = []
        self.free_terms = 0
        self.better = False
        self.spread_deg = self.rms_deg = self.misfit = 0.0
        self.possible = [index for index in range(len(TABLE)) if self._has(index)]
        """The rows of the table that this mount could ever show."""
        self._covered: list[int] = []
        self._sensor_deg = sensor_deg
        self._sigmas = array("f", [0.0] * len(self.sightings))

    def run(self) -> "Iterator[None]":
        yield from self._choose_terms()
        cost = yield from self._converge()
        if len(self.sightings) <= _FEW:
            cost = yield from self._leave_one_out(cost)
        else:
            for _ in range(3):
                if not self._reject_worst():
                    break
                cost = yield from self._converge()
        fitted, rms_deg, misfit = self.model, self.rms_deg, self.misfit
        self.model = self._start
        self.better = cost + _LEAST_GAIN < (yield from self._assess())
        if self.better:
            self.model, self.rms_deg, self.misfit = fitted, rms_deg, misfit

    def residual_deg(self, index: int) -> tuple[float, float]:
        """How far right of and above the model's normal the sun was."""
        return self._look_at(index)[0]

    def miss(
        self, azimuth: float, elevation: float, first_deg: float, second_deg: float
    ) -> tuple[tuple[float, float], Pose]:
        """How far right of and above the model's normal a direction is, at these axis angles."""
        mount, model = self.mount, self.model
        x, y, z = model.to_base(mount.to_frame(azimuth, elevation), mount.up)[:3]
        normal, around = model.in_base(first_deg, second_deg)
        pose = Pose((first_deg, second_deg), around, z, model, mount.up)
        right, up = pose.right_and_up(x - normal[0], y - normal[1], z - normal[2])
        return (degrees(right), degrees(up)), pose

    def linearise(self, rows: "Sequence[int]") -> "Generator[None, None, LeastSquares]":
        """The equations for a change in the terms of these rows of the table."""
        system = LeastSquares(len(rows))
        for column, row in enumerate(rows):
            equation = [0.0] * len(rows) + [-self.model.terms_deg[row] / TABLE[row].prior_deg]
            equation[column] = 1 / TABLE[row].prior_deg
            system.add(equation)
        for index in self._used():
            yield None
            weight, (residuals, pose) = 1 / self._sigma_deg(index), self._look_at(index)
            effects = [TABLE[row].effect(pose) for row in rows] + [residuals]
            for side in range(self._sides(index)):
                yield None
                system.add([effect[side] * weight for effect in effects])
        return system

    def _has(self, row: int) -> bool:
        term, mount = TABLE[row], self.mount
        if term.axis > mount.axis_count:
            # A sensor on one axis may also show how far out of its plane the payload looks.
            return term.group is ZEROS and 2 in map(self._sides, range(len(self.sightings)))
        return term.group is not WORMS or bool(mount.worm_turns[term.axis - 1])

    def _sides(self, index: int) -> int:
        """One axis centres the sun from side to side. Only a sensor can add how far up it was."""
        if self.mount.axis_count == 2:
            return 2
        return 1 if abs(self.sightings.angles_deg(index)[1] - self.mount.fixed_deg) < 1e-4 else 2

    def _look_at(self, index: int) -> tuple[tuple[float, float], Pose]:
        residuals, pose = self.miss(*self.sightings[index][2:])
        return residuals if self._sides(index) == 2 else (residuals[0], 0.0), pose

    def _used(self) -> list[int]:
        return [index for index in range(len(self.sightings)) if index not in self.outliers]

    def _sigma_deg(self, index: int) -> float:
        seconds, kind = self.sightings[index][:2]
        aged_deg = _AGEING_DEG_DAY * (self.newest - seconds) / 86400
        # A mirror's spot moves twice as far as its normal, and so shows half the error.
        hand_deg = _HAND_DEG / 2 if kind == MIRROR else _HAND_DEG
        return sqrt((self._sensor_deg if kind == SENSOR else hand_deg) ** 2 + aged_deg * aged_deg)

    def _choose_terms(self) -> "Iterator[None]":
        count = len(self.sightings)
        newest = self.mount.to_frame(*self.sightings[count - 1][2:4])
        for index in range(count - 1):
            other = self.mount.to_frame(*self.sightings[index][2:4])
            chord = sqrt(sum((other[part] - newest[part]) ** 2 for part in range(3)))
            self.spread_deg = max(self.spread_deg, degrees(chord))
            if index % 4 == 3:
                yield None
        for row in self.possible:
            group = TABLE[row].group
            if count >= group.sightings and self.spread_deg >= group.spread_deg:
                self._covered.append(row)

    def _converge(self) -> "Generator[None, None, float]":
        """A group that lacks evidence stays out, or a borderline one would come and go."""
        free = self._covered
        for _ in range(10):
            system, terms = (yield from self.linearise(free)), list(self.model.terms_deg)
            unproven: list[int] = []
            for group in (WORMS, WHEELS):
                rows = [row for row in free if TABLE[row].group is group]
                without = yield from system.pinned({free.index(row): -terms[row] for row in rows})
                if without.cost < group.evidence:
                    system, unproven = without, unproven + rows
                del without
            change = system.solve()
            del system
            for column, row in enumerate(free):
                terms[row] = 0.0 if row in unproven else terms[row] + change[column]
            self.model = PointingModel(terms, self.mount.worm_turns, self.mount.arms)
            free = [row for row in free if row not in unproven]
            if max(map(abs, change)) < _CONVERGED_DEG:
                break
        self.free_terms = len(free)
        return (yield from self._assess())

    def _assess(self) -> "Generator[None, None, float]":
        """The cost of the model. Also notes each sighting's residual, in standard deviations."""
        used = self._used()
        cost = sum_deg2 = 0.0
        equations = 0
        for index in used:
            right_deg, up_deg = self.residual_deg(index)
            squared = right_deg * right_deg + up_deg * up_deg
            self._sigmas[index] = sqrt(squared) / self._sigma_deg(index)
            sum_deg2, cost = sum_deg2 + squared, cost + self._sigmas[index] ** 2
            equations += self._sides(index)
            if index % 2:
                yield None
        self.rms_deg = sqrt(sum_deg2 / len(used))
        self.misfit = cost / max(equations - self.free_terms, 1)
        terms = [(TABLE[row], size) for row, size in enumerate(self.model.terms_deg) if size]
        cost += sum((size / term.prior_deg) ** 2 for term, size in terms)
        return cost + sum(group.evidence for group in {term.group for term, _ in terms})

    def _reject_worst(self) -> bool:
        """Set aside sightings that stand well clear of both their own noise and the rest."""
        used = self._used()
        ranked = sorted(self._sigmas[index] for index in used)
        # A gross outlier drags good sightings with it, so the worst go first.
        bound = max(_OUTLIER_SIGMAS, 3 * ranked[len(ranked) // 2], ranked[-1] / 2)
        worst = [index for index in used if self._sigmas[index] > bound]
        self.outliers += worst
        return bool(worst)

    def _leave_one_out(self, cost: float) -> "Generator[None, None, float]":
        """Among few sightings a bad one hides in the fit, and shows only when it is left out."""
        count = len(self.sightings)
        if count < 4 or cost < 10 * count:
            return cost
        best: tuple[float, list[int]] = (cost / 4, [])
        for index in range(count):
            self.outliers = [index]
            best = min(best, ((yield from self._converge()), [index]))
        self.outliers = best[1]
        return (yield from self._converge())
