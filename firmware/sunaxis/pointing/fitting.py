"""Fitting a calibration's model to its sightings. Each stage loads its own code in turn."""

from math import sqrt

from sunaxis import const, loader
from sunaxis.mount.model import FRAME_TERMS, PointingModel
from sunaxis.mount.sightings import HAND, Sightings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import TypeVar

    from sunaxis.mount.solution import Solution
    from sunaxis.pointing import Steps
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.calibration import Calibration

    _Value = TypeVar("_Value")

# Residuals this many times larger speak against a fit, however small its terms.
_WORSE = const(2)
# The scatter of a sighting that comes from an axis, as shares of its smallest move, of the
# 95th percentile of its sensor's error, and of the travel if it goes by run time.
_MOVE_SHARE = const(0.6)
_P95_SHARE = const(0.25)
_RUN_TIME_SHARE = const(0.02)
_SENSOR_DEG = const(0.005)
_MAX_UNMODELLED_DEG = const(0.05)
_PER_AXIS = const(0.7)
_SPREAD_DEG = const(30)


class Fitting:
    """One fit. It works on a copy of the sightings, or of the oldest few, as more may come."""

    def __init__(self, calibration: "Calibration", aim: "Aim", count: int | None = None) -> None:
        self._calibration, self._aim = calibration, aim
        calibration.fitting, calibration.give_way = True, False
        self._seen = seen = Sightings(calibration.sightings.pages)
        while count is not None and len(seen) > count:
            seen.drop(len(seen) - 1)
        self.fitted = fitted = dict(calibration.fitted)
        """After run(), what is known of the new model."""
        fitted["fitted_until_epoch"], fitted["fitted_until"] = seen.when(len(seen) - 1)
        fitted.update(epoch=calibration.sightings.epoch, marks=len(seen.of_kind(HAND)))

    def solve(self, search: bool) -> "Steps[Solution]":
        """The model in use beside the sightings or, after a `search`, the best one.

        The search's code is freed when this ends, which makes room for the forecast's.
        """
        seen = (yield from self._retimed()) if self._calibration.corrections else self._seen
        yield 10
        axis_deg = self._axis_scatter_deg()
        from sunaxis.mount.search import Search
        from sunaxis.mount.solution import Solution

        yield self._next_ms()
        # What the last model could not explain will scatter the sensor's sightings again.
        unmodelled_deg = min(_PER_AXIS * (self.fitted["rms_deg"] or 0), _MAX_UNMODELLED_DEG)
        sensor_deg = max(self.fitted["sensor_deg"] or _SENSOR_DEG, unmodelled_deg)
        # A search keeps the terms that its sightings cannot show, so a dropped mark's must go.
        start = None if search and self._calibration.marks_changed() else self._aim.model
        fit = Solution(self._aim.mount, seen, start, sensor_deg, axis_deg)
        if search:
            for _ in Search(fit).run():
                yield self._next_ms()
        return fit

    def run(self, brief: bool = False) -> "Steps[Solution]":
        """Fit a model without adopting it.

        If `brief`, there is no forecast until the sightings cover enough sky to be worth one.
        """
        fit, fitted = (yield from self.solve(search=True)), self.fitted
        fitted.update(free_terms=fit.free_terms, rms_deg=fit.rms_deg)
        fitted.update(doubt="cannot-tell" if fit.undecided else None)
        fitted.update(left_out=[self._seen[index].seconds for index in fit.outliers])
        fitted.update(forecast_deg=None, weakest_hour=None, findings=[])
        if fit.spread_deg >= _SPREAD_DEG or not brief:
            from sunaxis.pointing.forecast import Forecast

            yield 10
            for _ in Forecast(fit, self._aim, self._calibration.drive).fill(fitted):
                yield self._next_ms()
        return fit

    def adopt(self, fit: "Solution") -> None:
        """Point with the fit's model, and keep the old one for undo()."""
        calibration = self._calibration
        calibration.before_fit, calibration.unsaved = (self._aim.model, calibration.fitted), True
        calibration.use(fit.model, self.fitted)

    def _next_ms(self) -> int:
        """The wait before the next step. Ends the fit if it leaves a command no memory."""
        if self._calibration.give_way:
            raise MemoryError
        loader.require_room()
        self._calibration.fitting = True
        return 10

    def _axis_scatter_deg(self) -> float:
        """How far the axes' angles in a sighting may be from the true ones."""
        scatter_deg = 0.0
        for axis in self._calibration.drive.axes:
            move_deg = _MOVE_SHARE * axis.resolution_deg
            own_deg = sqrt(move_deg**2 + (_P95_SHARE * axis.sensor_error_deg) ** 2)
            own_deg += axis.by_time * _RUN_TIME_SHARE * (axis.max_deg - axis.min_deg)
            scatter_deg = max(scatter_deg, own_deg)
        return scatter_deg

    def _retimed(self) -> "Steps[Sightings]":
        """A function of its own, so that no local name keeps this code in the heap for the fit."""
        from sunaxis.pointing.retime import retimed

        return retimed(self._seen, self._calibration, self._aim)


def hurried(steps: "Generator[object, None, _Value]") -> "Generator[int, None, _Value]":
    """The work of a job, for a command: with only the shortest of waits."""
    try:
        while True:
            next(steps)
            yield 0
    except StopIteration as end:
        value: _Value = end.value
        return value


def refit(calibration: "Calibration", aim: "Aim") -> "Steps[None]":
    """After a correction of the clock, fit the model again to the sightings that it had.

    The clock may have been wrong during the sightings, or only after them. A large correction is
    therefore fitted both ways, and afresh each time, so one that is taken back leaves no trace.
    """
    count = sum([calibration.was_fitted(index) for index in range(len(calibration.sightings))])
    was_saved = not calibration.unsaved
    if count and aim.model:
        epoch, seconds = calibration.sightings.when(count - 1)
        others = calibration.right_epochs = [e for e in calibration.right_epochs if e != epoch]
        fitting = Fitting(calibration, aim, count)
        fit = yield from fitting.run()
        if _plainly_shifted(calibration, epoch, seconds):
            calibration.right_epochs = others + [epoch]
            unshifted = Fitting(calibration, aim, count)
            other = yield from unshifted.run()
            agrees = other.rms_deg < _WORSE * fit.rms_deg + _MAX_UNMODELLED_DEG
            if agrees and _size(other.model) < _size(fit.model):
                fitting, fit = unshifted, other
            else:
                calibration.right_epochs = others
        fitting.adopt(fit)
        calibration.save_sightings()
    calibration.fitted["epoch"], calibration.before_fit = calibration.sightings.epoch, None
    if was_saved:
        calibration.save()


def _plainly_shifted(calibration: "Calibration", epoch: int, seconds: int) -> bool:
    from sunaxis.timekeeping.corrections import PLAIN_ERROR_MS, shift_ms

    return abs(shift_ms(calibration.corrections, epoch, seconds)) > PLAIN_ERROR_MS


def _size(model: PointingModel) -> float:
    """How crooked a model says that the mount is. A base is far more often turned than tipped."""
    zero1_deg, *others = model.terms_deg[:FRAME_TERMS]
    return (zero1_deg / 5) ** 2 + sum(term * term for term in others)
