"""Fitting a calibration's model, to its sightings as a true clock would have had them."""

from sunaxis.lazy import Borrow
from sunaxis.mount.model import TERMS
from sunaxis.mount.sightings import Sightings
from sunaxis.sun.calendar import FIRST_UNIX, LAST_UNIX
from sunaxis.timekeeping.corrections import shift_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from sunaxis.mount.fit import Fit
    from sunaxis.mount.model import PointingModel
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.calibration import Calibration

# Beyond this, the size of the fitted terms shows whether the sightings were made on a bad clock.
_PLAIN_ERROR_MS = 600_000


class Fitting:
    """Works on a copy of the sightings, or of the oldest few, as more may come meanwhile."""

    def __init__(self, calibration: "Calibration", aim: "Aim", count: int | None = None) -> None:
        self._calibration, self._aim = calibration, aim
        self._seen, self._epoch = calibration.sightings.oldest(count), calibration.sightings.epoch

    def prepare(self) -> "Generator[int, None, Fit]":
        """A fit that has yet to run. It already knows the residuals of the model in use."""
        sightings = (yield from self._retimed()) if self._calibration.corrections else self._seen
        yield 10
        with Borrow():
            from sunaxis.mount.fit import Fit
        yield 10
        return Fit(self._aim.mount, sightings, self._aim.model)

    def run(self) -> "Generator[int, None, Fit]":
        """Fit a model without adopting it."""
        fit = yield from self.prepare()
        for _ in fit.run():
            yield 10
        return fit

    def adopt(self, fit: "Fit") -> None:
        calibration = self._calibration
        newest_epoch, newest_s = self._seen.when(len(self._seen) - 1)
        record: dict[str, Any] = {
            "terms_deg": dict(zip(TERMS, fit.model.terms_deg)),  # noqa: B905
            "free_terms": fit.free_terms,
            "fitted_until": newest_s,
            "fitted_until_epoch": newest_epoch,
            "epoch": self._epoch,
            "rms_deg": fit.rms_deg,
        }
        calibration.before_fit, calibration.unsaved = calibration.model_record(), True
        calibration.use_model(record)
        calibration.left_out = [fit.sightings[index][0] for index in fit.outliers]

    def _retimed(self) -> "Generator[int, None, Sightings]":
        """Move each sighting's time by the clock's error then, and its sun along with it."""
        seen, true, sun = self._seen, Sightings(), self._aim.spare_sun()
        for index in range(len(seen)):
            yield 10
            seconds, kind, azimuth, elevation, first, second = seen[index]
            error_ms = shift_ms(self._calibration.corrections, seen.when(index)[0], seconds)
            whole_s, ms = divmod(error_ms, 1000)
            if error_ms and FIRST_UNIX <= seconds + whole_s < LAST_UNIX:
                was = sun.position(seconds)
                seconds += whole_s
                truly = sun.position(seconds, ms)
                azimuth, elevation = azimuth + truly[0] - was[0], elevation + truly[1] - was[1]
            true.add((seconds, kind, azimuth, elevation, first, second))
        return true


def refit(calibration: "Calibration", aim: "Aim") -> "Iterator[int]":
    """After a correction of the clock, fit the model again to the sightings that it had."""
    count = sum([calibration.was_fitted(index) for index in range(len(calibration.sightings))])
    was_saved, before, corrections = not calibration.unsaved, aim.model, calibration.corrections
    if count and before:
        fitting = Fitting(calibration, aim, count)
        fit = yield from fitting.run()
        plain = corrections and abs(corrections[-1][-1]) > _PLAIN_ERROR_MS
        if plain and _size(fit.model) > _size(before):
            # The clock was right during the sightings, and went wrong later.
            corrections[-1][-1] = 0
            calibration.save_sightings()
        else:
            fitting.adopt(fit)
    calibration.epoch, calibration.before_fit = calibration.sightings.epoch, None
    if was_saved:
        calibration.save()


def _size(model: "PointingModel") -> float:
    # A base is far more often turned than tipped.
    terms = model.terms_deg
    return (terms[0] / 5) ** 2 + sum(term * term for term in terms[1:])
