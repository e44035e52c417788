"""Fitting the pointing model to sightings, in steps short enough to run between motor runs.

It is Gauss-Newton on weighted residuals, with a prior that holds each poorly seen term near zero.
"""

from math import cos, degrees, radians, sin, sqrt

from sunaxis.mount.givens import LeastSquares
from sunaxis.mount.model import PointingModel
from sunaxis.mount.sightings import HAND, Sightings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from sunaxis.mount.kinematics import Mount, Vector

PRIOR_DEG = (30.0, 10.0, 3.0, 3.0, 0.4, 0.3, 0.1)
"""How large each term is likely to be."""

_HAND_DEG, _SENSOR_DEG = 0.07, 0.005
# Old sightings count for less, so the model follows a drifting clock and a settling base.
_AGEING_DEG_DAY = 0.01
_NUDGE_DEG = 0.1
_OUTLIER_SIGMAS = 4.5
_FEW = 8


class Fit:
    """Exhaust run(), then read `better`, `model`, `free_terms`, `rms_deg` and `outliers`."""

    def __init__(self, mount: "Mount", sightings: Sightings, start: PointingModel | None) -> None:
        self._mount = mount
        # A copy, as more may be added while this runs.
        self.sightings = Sightings(sightings.words)
        self.model = self._start = start or PointingModel([0.0] * len(PRIOR_DEG))
        self.newest = self.sightings[len(self.sightings) - 1][0]
        self.outliers: list[int] = []
        self.free_terms = 2
        self.better = False
        self.spread_deg = self.rms_deg = self.misfit = 0.0
        self._sigmas = [0.0] * len(self.sightings)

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
        self.better = cost < (yield from self._assess())
        self.model, self.rms_deg, self.misfit = fitted, rms_deg, misfit

    def residual_deg(self, index: int) -> tuple[float, float]:
        """How far right of and above the model's normal the sun was."""
        _, _, azimuth, elevation, first, second = self.sightings[index]
        sun = self._mount.to_frame(azimuth, elevation)[:3]
        normal = self.model.normal(first, second, self._mount.up)
        return _apart_deg(sun, normal, self._sideways(first, second))

    def slopes(
        self, first: float, second: float, nudged: "Sequence[PointingModel]"
    ) -> tuple[list[float], list[float]]:
        """How far each nudged term moves the normal, right and up, for each degree of it."""
        up, sideways = self._mount.up, self._sideways(first, second)
        normal = self.model.normal(first, second, up)
        moves = [_apart_deg(model.normal(first, second, up), normal, sideways) for model in nudged]
        return [move[0] / _NUDGE_DEG for move in moves], [move[1] / _NUDGE_DEG for move in moves]

    def nudged(self, count: int) -> list[PointingModel]:
        terms = self.model.terms_deg
        return [
            PointingModel(terms[:index] + (terms[index] + _NUDGE_DEG,) + terms[index + 1 :])
            for index in range(count)
        ]

    def linearise(self, count: int) -> "Generator[None, None, LeastSquares]":
        """The equations for a change in the first `count` terms."""
        system, nudged = LeastSquares(count), self.nudged(count)
        yield None
        for index in range(count):
            row = [0.0] * count + [-self.model.terms_deg[index] / PRIOR_DEG[index]]
            row[index] = 1 / PRIOR_DEG[index]
            system.add(row)
        for index in self._used():
            yield None
            weight, sighting = 1 / self._sigma_deg(index), self.sightings[index]
            residuals = self.residual_deg(index)
            for side, row in enumerate(self.slopes(sighting[4], sighting[5], nudged)):
                yield None
                system.add([value * weight for value in row + [residuals[side]]])
        return system

    def _used(self) -> list[int]:
        return [index for index in range(len(self.sightings)) if index not in self.outliers]

    def _sigma_deg(self, index: int) -> float:
        seconds, kind = self.sightings[index][:2]
        aged_deg = _AGEING_DEG_DAY * (self.newest - seconds) / 86400
        return sqrt((_HAND_DEG if kind == HAND else _SENSOR_DEG) ** 2 + aged_deg * aged_deg)

    def _sideways(self, first_deg: float, second_deg: float) -> "tuple[Vector, Vector]":
        first = radians(first_deg + self.model.terms_deg[0])
        second = radians(second_deg + self.model.terms_deg[1])
        sine, cosine, rise = sin(first), cos(first), sin(second)
        return (-sine, cosine, 0.0), (-rise * cosine, -rise * sine, cos(second))

    def _choose_terms(self) -> "Iterator[None]":
        """Free the zero points, then the tilts, then all, as the sightings spread out."""
        count = len(self.sightings)
        newest = self._mount.to_frame(*self.sightings[count - 1][2:4])
        for index in range(count - 1):
            other = self._mount.to_frame(*self.sightings[index][2:4])
            chord = sqrt(sum((other[part] - newest[part]) ** 2 for part in range(3)))
            self.spread_deg = max(self.spread_deg, degrees(chord))
            if index % 4 == 3:
                yield None
        if self.spread_deg >= 3:
            self.free_terms = 4 if count < 4 or self.spread_deg < 15 else 7

    def _converge(self) -> "Generator[None, None, float]":
        for _ in range(8):
            change = (yield from self.linearise(self.free_terms)).solve()
            terms = list(self.model.terms_deg)
            for index, step_deg in enumerate(change):
                terms[index] += step_deg
            self.model = PointingModel(terms)
            # A step this small was linear to a thousandth of a degree.
            if max(abs(step_deg) for step_deg in change) < 0.1:
                break
        return (yield from self._assess())

    def _assess(self) -> "Generator[None, None, float]":
        """The cost of the model. Also notes each sighting's residual, in standard deviations."""
        used, terms = self._used(), self.model.terms_deg
        misfit = sum_deg2 = 0.0
        for index in used:
            right_deg, up_deg = self.residual_deg(index)
            squared = right_deg * right_deg + up_deg * up_deg
            self._sigmas[index] = sqrt(squared) / self._sigma_deg(index)
            sum_deg2, misfit = sum_deg2 + squared, misfit + self._sigmas[index] ** 2
            if index % 3 == 2:
                yield None
        self.rms_deg = sqrt(sum_deg2 / len(used))
        self.misfit = misfit / max(2 * len(used) - self.free_terms, 1)
        return misfit + sum((term / PRIOR_DEG[index]) ** 2 for index, term in enumerate(terms))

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


def _apart_deg(
    one: "Vector", other: "Vector", sideways: "tuple[Vector, Vector]"
) -> tuple[float, float]:
    x, y, z = one[0] - other[0], one[1] - other[1], one[2] - other[2]
    right, up = sideways
    return degrees(x * right[0] + y * right[1]), degrees(x * up[0] + y * up[1] + z * up[2])
