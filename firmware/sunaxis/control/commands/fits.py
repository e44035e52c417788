"""Looking over the marks, and fitting the model to them."""

from sunaxis import const
from sunaxis.control.commands import DONE, Refusal, Result, refuse, reject
from sunaxis.mount.sightings import HAND, MAX_BY_HAND, SENSOR, Sightings
from sunaxis.sun.calendar import format_utc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.commands import Returns, Steps
    from sunaxis.control.commands.waiter import Waiter
    from sunaxis.control.pilot import Pilot
    from sunaxis.control.setup import Setup
    from sunaxis.mount.solution import Solution
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.scheduler import Lock
    from sunaxis.storage import Record
    from sunaxis.timekeeping.clock import Clock

_WORST_RMS_DEG = const(1.0)


class Fits:
    """marks(), residuals(), drop(), restore(), fit(), undo() and forget()."""

    def __init__(
        self,
        waiter: "Waiter",
        lock: "Lock",
        pilot: "Pilot",
        setup: "Setup",
        aim: "Aim",
        clock: "Clock",
        calibration: "Calibration",
    ) -> None:
        self._waiter, self._lock, self._pilot, self._setup = waiter, lock, pilot, setup
        self._aim, self._clock, self._calibration = aim, clock, calibration

    def marks(self) -> "Steps":
        calibration, rows = self._calibration, (yield from self._rows(True))
        from sunaxis.pointing import marking

        dropped = [{"id": s, "time_utc": format_utc(s)} for s in marking.ids(calibration.dropped)]
        found = {"by_sensor": len(calibration.sightings) - len(rows), "dropped": dropped}
        return Result(DONE, "marks", rows=rows, doubt=calibration.doubt(), **found)

    def residuals(self) -> "Steps":
        return Result(DONE, "residuals", rows=(yield from self._rows(False)))

    def drop(self, number: object = None, mark: object = None) -> "Steps":
        from sunaxis.pointing import marking

        calibration = self._calibration
        ids = marking.ids(calibration.sightings)
        if mark is None:
            if not isinstance(number, int) or not 1 <= number <= len(ids):
                code = "no-such-mark" if ids else "no-marks"
                raise reject(code, number=repr(number), count=len(ids))
            mark = ids[number - 1]
        elif number is not None:
            raise reject("usage", command="drop")
        if mark in marking.ids(calibration.dropped):
            return Result(DONE, "already-dropped", id=mark)
        if not isinstance(mark, int) or mark not in ids:
            raise reject("unknown-mark", id=repr(mark))
        with self._lock:
            marking.drop(calibration, mark)
        del marking
        found = yield from self._follow_marks()
        return Result(DONE, "dropped", number=ids.index(mark) + 1, id=mark, **found)

    def restore(self, mark: object = None) -> "Steps":
        from sunaxis.pointing import marking

        calibration = self._calibration
        dropped = marking.ids(calibration.dropped)
        if mark in marking.ids(calibration.sightings):
            return Result(DONE, "already-there", id=mark)
        if mark is None and not dropped:
            raise refuse("nothing-dropped")
        mark = dropped[-1] if mark is None else mark
        if not isinstance(mark, int) or mark not in dropped:
            raise reject("unknown-mark", id=repr(mark))
        if marking.is_full(calibration):
            raise refuse("marks-full", count=MAX_BY_HAND)
        with self._lock:
            marking.restore(calibration, mark)
        number = marking.ids(calibration.sightings).index(mark) + 1
        del marking
        found = yield from self._follow_marks(True)
        return Result(DONE, "restored", number=number, id=mark, **found)

    def fit(self, accept: object = False) -> "Steps":
        calibration = self._calibration
        if accept not in (True, False):
            raise reject("usage", command="fit")
        if not len(calibration.sightings):
            raise refuse("nothing-to-fit")
        fit, record = yield from self._fit(bool(accept))
        from sunaxis.pointing import appraisal, expected_error

        settings, clock = self._setup.settings, self._clock
        found = appraisal.appraise(fit)
        found.update(gear_faults=appraisal.gear_faults(fit.model, record, settings))
        found.update(expected_deg=expected_error.model_error_deg(record, None, settings, clock))
        found.update(weakest_hour=record["weakest_hour"], doubt=calibration.doubt())
        found.update(outliers=calibration.outliers())
        found.update(midnight=clock.seconds - self._aim.day_seconds(clock.seconds))
        return Result(DONE, "fit", unsaved=calibration.unsaved, **found)

    def undo(self) -> "Steps":
        calibration = self._calibration
        if not calibration.before_fit:
            raise refuse("nothing-to-undo")
        with self._lock:
            calibration.use(*calibration.before_fit)
            calibration.before_fit, calibration.unsaved = None, True
            self._drop_offsets()
        yield 0
        return Result(DONE, "undone")

    def forget(self) -> "Steps":
        with self._lock:
            self._calibration.clear()
            self._calibration.unsaved = True
            self._drop_offsets()
            # The axes and the sensor let go of what was learnt as they take up their settings.
            self._setup.pending = self._setup.pending or self._setup.settings
        yield from self._waiter.until(lambda: not self._setup.pending)
        return Result(DONE, "forgotten")

    def _fit(self, accept: bool) -> "Returns[tuple[Solution, Record]]":
        """Fit all the sightings and use the model, or refuse it. Returns it with its record."""
        from sunaxis.pointing.fitting import Fitting, hurried

        yield 0
        calibration = self._calibration
        pages, fitting = calibration.sightings.pages, Fitting(calibration, self._aim)
        fit = yield from hurried(fitting.run())
        from sunaxis.pointing import appraisal

        if not fit.rms_deg < _WORST_RMS_DEG + 2 * fit.axis_deg:
            calibration.refused = pages, "cannot-tell"
            raise refuse("marks-disagree", rms_deg=fit.rms_deg)
        if not accept and appraisal.is_implausible(fit.model, self._aim.model):
            calibration.refused = pages, fitting.fitted["doubt"] or "implausible"
            lean_deg, zero_deg = appraisal.crookedness_deg(fit.model)
            count = len(fit.sightings)
            raise refuse("fit-implausible", lean_deg=lean_deg, zero_deg=zero_deg, count=count)
        with self._lock:
            # A mark that the model had foreseen changes no term, but still adds to what is known.
            if fit.better or fitting.fitted != calibration.fitted:
                fitting.adopt(fit)
            calibration.refused = None
            self._drop_offsets()
        return fit, fitting.fitted

    def _follow_marks(self, restored: bool = False) -> "Returns[Record]":
        """Store a change of the marks, and fit again if it bears on the model in use.

        Marks that give no believable model leave none, as the old one is no longer theirs.
        """
        calibration, aim = self._calibration, self._aim
        yield from self._waiter.flush("sightings")
        refits = aim.model is not None and (restored or calibration.marks_changed())
        try:
            unfit = refits and not (yield from self._fits())
        except MemoryError:
            # The marks have changed all the same, and the guide will ask for the fit.
            refits = unfit = False
        if unfit:
            with self._lock:
                calibration.before_fit, calibration.unsaved = (aim.model, calibration.fitted), True
                calibration.drop_model()
                self._drop_offsets()
        return {"count": len(calibration.sightings.of_kind(HAND)), "refitted": refits}

    def _fits(self) -> "Returns[bool]":
        """Whether a fit of the sightings could be made, and is now in use."""
        if not len(self._calibration.sightings):
            return False
        try:
            yield from self._fit(False)
        except Refusal:
            return False
        return True

    def _rows(self, by_hand_only: bool) -> "Returns[list[Record]]":
        calibration = self._calibration
        seen, left_out = Sightings(calibration.sightings.pages), calibration.fitted["left_out"]
        if not len(seen):
            return []
        from sunaxis.pointing.fitting import Fitting, hurried

        fitted = [calibration.was_fitted(index) for index in range(len(seen))]
        fit = yield from hurried(Fitting(calibration, self._aim).solve(search=False))
        by_hand, rows = seen.of_kind(HAND), []
        for index in by_hand if by_hand_only else range(len(seen)):
            seconds, kind, azimuth, elevation, _, _ = fit.sightings[index]
            (right_deg, up_deg), made_s = fit.residual_deg(index), seen[index].seconds
            rows.append(
                {
                    "number": by_hand.index(index) + 1 if kind != SENSOR else None,
                    "id": made_s,
                    "seconds": seconds,
                    "time_utc": format_utc(seconds),
                    "kind": "sensor" if kind == SENSOR else "hand",
                    "azimuth_deg": azimuth,
                    "elevation_deg": elevation,
                    "right_deg": right_deg,
                    "up_deg": up_deg,
                    "used": fitted[index] and made_s not in left_out,
                    "outlier": made_s in left_out,
                }
            )
            yield 0
        return rows

    def _drop_offsets(self) -> None:
        self._aim.drop_offsets()
        self._pilot.aim_changed()
