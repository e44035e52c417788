"""Finding the model that fits best, in steps short enough to run between motor runs.

It is Gauss-Newton on weighted residuals, with a prior that holds each poorly seen term near zero.
"""

from array import array
from math import degrees, sqrt

from sunaxis import const
from sunaxis.mount.model import PointingModel
from sunaxis.mount.sightings import HAND, SENSOR
from sunaxis.mount.terms import TABLE, WHEELS, WORMS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from sunaxis.mount.solution import Solution

# A step this small was linear to a thousandth of a degree.
_CONVERGED_DEG = const(0.05)
# A smaller fall in the cost is rounding, and no reason to change the model.
_MIN_GAIN = const(0.001)
_COARSE_DEG = const(0.2)
_OUTLIER_SIGMAS = const(4.5)
_MAX_ITERATIONS = const(10)
_FEW = const(8)
# Among a few, sightings disagree if they cost this much each. It takes so many on two axes to name
# the bad one, and one more on one axis; and any other choice must cost this much more.
_COST_EACH = const(10)
_TO_NAME = const(4)
_CLEAR_COST = const(10)
# Leaving out a bad sighting leaves under this share of the cost. If none does, marks that cost
# this much each are more than careless.
_EXPLAINED_SHARE = const(0.25)
_GROSS_EACH = const(40)
_SUSPECTS = const(5)
_MIN_SPARE = const(0.001)


class Search:
    """Searches for the best model, and leaves it in a solution, which outlives this code."""

    def __init__(self, fit: "Solution") -> None:
        self._fit = fit
        self._covered: list[int] = []
        self._sigmas = array("f", [0.0] * len(fit.sightings))

    def run(self) -> "Iterator[None]":
        """Exhaust this, then read the solution."""
        fit, start = self._fit, self._fit.model
        yield from self._choose_terms()
        cost = yield from self._converge()
        if len(fit.sightings) <= _FEW or not fit.sightings.of_kind(SENSOR):
            cost = yield from self._leave_one_out(cost)
        else:
            for _ in range(3):
                if not self._reject_worst():
                    break
                cost = yield from self._converge()
        found = fit.model, fit.rms_deg, fit.misfit
        fit.model = start
        # Each free term gains about 1 by fitting mere scatter, which would harm a coarse drive.
        gain = fit.free_terms if fit.axis_deg > _COARSE_DEG else _MIN_GAIN
        fit.better = cost + gain < (yield from self._assess())
        if fit.better:
            fit.model, fit.rms_deg, fit.misfit = found

    def _choose_terms(self) -> "Iterator[None]":
        """Free the terms that so many sightings, spread so far over the sky, can show."""
        fit, count = self._fit, len(self._fit.sightings)
        newest = self._direction(count - 1)
        for index in range(count - 1):
            other = self._direction(index)
            chord = sqrt(sum((other[part] - newest[part]) ** 2 for part in range(3)))
            fit.spread_deg = max(fit.spread_deg, degrees(chord))
            if index % 4 == 3:
                yield None
        for row in fit.possible:
            group = TABLE[row].group
            if count >= group.sightings and fit.spread_deg >= group.spread_deg:
                self._covered.append(row)

    def _direction(self, index: int) -> tuple[float, ...]:
        sighting = self._fit.sightings[index]
        return self._fit.mount.to_frame(sighting.azimuth, sighting.elevation)

    def _converge(self) -> "Generator[None, None, float]":
        """Iterate until the model settles, and return its cost.

        A group that lacks evidence stays out, or a borderline one would come and go.
        """
        fit, free = self._fit, self._covered
        for _ in range(_MAX_ITERATIONS):
            system, terms = (yield from fit.linearise(free)), list(fit.model.terms_deg)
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
            fit.model = PointingModel(terms, fit.mount.worm_turns, fit.mount.arms)
            free = [row for row in free if row not in unproven]
            if max(map(abs, change)) < _CONVERGED_DEG:
                break
        fit.free_terms = len(free)
        return (yield from self._assess())

    def _assess(self) -> "Generator[None, None, float]":
        """The cost of the model. Also notes each sighting's residual, in standard deviations."""
        fit, used = self._fit, self._fit.used()
        cost = sum_deg2 = 0.0
        equations = 0
        for index in used:
            right_deg, up_deg = fit.residual_deg(index)
            squared = right_deg * right_deg + up_deg * up_deg
            self._sigmas[index] = sqrt(squared) / fit.sigma_deg(index)
            sum_deg2, cost = sum_deg2 + squared, cost + self._sigmas[index] ** 2
            equations += fit.sides(index)
            if index % 2:
                yield None
        fit.rms_deg = sqrt(sum_deg2 / len(used))
        fit.misfit = cost / max(equations - fit.free_terms, 1)
        terms = [(TABLE[row], size) for row, size in enumerate(fit.model.terms_deg) if size]
        cost += sum((size / term.prior_deg) ** 2 for term, size in terms)
        return cost + sum(group.evidence for group in {term.group for term, _ in terms})

    def _reject_worst(self) -> bool:
        """Set aside sightings that stand well clear of both their own noise and the rest."""
        used = self._fit.used()
        ranked = sorted(self._sigmas[index] for index in used)
        # A gross outlier drags good sightings with it, so the worst go first.
        bound = max(_OUTLIER_SIGMAS, 3 * ranked[len(ranked) // 2], ranked[-1] / 2)
        worst = [index for index in used if self._sigmas[index] > bound]
        self._fit.outliers += worst
        return bool(worst)

    def _leave_one_out(self, cost: float) -> "Generator[None, None, float]":
        """A bad mark hides in the fit and drags good ones away, so it shows only when left out.

        It is named only if leaving out no other would do nearly as well, and if enough remain to
        check one another. Two are named together if neither explains the other.
        """
        fit = self._fit
        marks, count = fit.sightings.of_kind(HAND), len(fit.sightings)
        if count < (2 if marks else _TO_NAME) or cost < _COST_EACH * min(count, _FEW):
            return cost
        tried = []
        for index in (yield from self._suspects()):
            fit.outliers = [index]
            tried.append(((yield from self._converge()), index))
        (best, first), (next_best, second) = sorted(tried)[:2]
        spare = count - (_TO_NAME + 2 - fit.mount.axis_count)
        guilty, explained = [first], best < cost * _EXPLAINED_SHARE
        clear = first not in marks or (spare >= 0 and next_best > 2 * best + _CLEAR_COST)
        if marks and spare >= 2 and not explained:
            fit.outliers = [first, second]
            explained = clear = (yield from self._converge()) < best * _EXPLAINED_SHARE
            guilty.append(second)
        fit.outliers = guilty if explained and clear else []
        fit.undecided = bool(marks) and (not clear if explained else cost > _GROSS_EACH * count)
        return (yield from self._converge())

    def _suspects(self) -> "Generator[None, None, list[int]]":
        """The few sightings that the others would miss by most, in standard deviations."""
        fit, used, ranked = self._fit, self._fit.used(), []
        if len(used) <= _FEW:
            return used
        system = yield from fit.linearise(self._covered)
        for index in used:
            sighting, sigma2, score = fit.sightings[index], fit.sigma_deg(index) ** 2, 0.0
            misses_deg, pose = fit.miss(*sighting[2:])
            for side in range(fit.sides(index)):
                yield None
                leverage = system.variance(pose.effects(self._covered, side)) / sigma2
                score += misses_deg[side] ** 2 / sigma2 / max(1 - leverage, _MIN_SPARE)
            ranked.append((-score, index))
        return [index for _, index in sorted(ranked)[:_SUSPECTS]]
