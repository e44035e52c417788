"""The calibration guide, which tells a person or a page what to do next."""

from math import sqrt

from sunaxis import const
from sunaxis.control.commands import DONE, Result
from sunaxis.control.order import TRACK
from sunaxis.mount.sightings import HAND
from sunaxis.pointing import LOWEST_DEG

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.commands import Returns, Steps
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.pilot import Pilot
    from sunaxis.control.setup import Setup
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.storage import Record
    from sunaxis.timekeeping.clock import Clock

# It takes this many marks on two axes for each to be checked by the others, and one more on one.
_ENOUGH = const(4)
# If so many marks still disagree, or leave too large an error, more of them will not help.
_MANY = const(12)
# A mark is worth making where the model's standard error is this share of its largest, or else
# this many times the error that is good enough. Someone who is at the mount need not be punctual.
_WORTH_SHARE = const(0.6)
_WORTH_TIMES = const(3)
_PRESENT_SHARE = const(0.8)
# A mark that comes sooner after the last shows little that is new.
_APART_S = const(2400)


class Guide:
    """guide(). It only looks, and keeps nothing from one call to the next."""

    def __init__(
        self,
        orders: "OrderKeeper",
        pilot: "Pilot",
        setup: "Setup",
        aim: "Aim",
        clock: "Clock",
        calibration: "Calibration",
    ) -> None:
        self._orders, self._pilot, self._setup = orders, pilot, setup
        self._aim, self._clock, self._calibration = aim, clock, calibration

    def guide(self) -> "Steps":
        clock, mount = self._clock, self._aim.mount
        timed = clock.ready and not clock.fault and self._setup.has_site()
        found = self._review_marks()
        found.update(self._review_error(timed, found["doubt"]))
        found.update(
            now_s=clock.seconds if timed else None, by_sensor=bool(self._pilot.sun_sensor)
        )
        found["centre"] = "spot" if mount.target else "shadow" if mount.axis_count == 2 else "line"
        found.update(come_back_s=None, best_s=None, next_s=None)
        yield 0
        found["why_not"] = why_not = self._why_not() if timed else "fault"
        if timed:
            found.update((yield from self._times(why_not, found["good_deg"])))
        return Result(DONE, "guide", step=self._step(found), can_mark=not why_not, **found)

    def _review_marks(self) -> "Record":
        calibration = self._calibration
        marks = calibration.sightings.of_kind(HAND)
        return {
            "marks": len(marks),
            "unfitted": sum([not calibration.was_fitted(index) for index in marks]),
            "unsaved": calibration.unsaved,
            "outliers": calibration.outliers(),
            "doubt": calibration.doubt(),
        }

    def _review_error(self, timed: bool, doubt: str | None) -> "Record":
        from sunaxis.pointing import expected_error

        calibration, settings, expected_deg = self._calibration, self._setup.settings, None
        if timed:
            sun_sensor = self._pilot.sun_sensor
            expected_deg = expected_error.error_deg(calibration, sun_sensor, settings, self._clock)
        good_deg = expected_error.good_deg(calibration.drive, settings)
        used = len(calibration.sightings) - len(calibration.fitted["left_out"])
        sure = used >= self._enough() and doubt in (None, "outlier")
        good = bool(expected_deg and expected_deg <= good_deg and sure)
        return {"expected_deg": expected_deg, "good_deg": good_deg, "good_enough": good}

    def _enough(self) -> int:
        return _ENOUGH + 2 - self._aim.mount.axis_count

    def _why_not(self) -> str | None:
        """Why no mark should be made now."""
        from sunaxis.pointing import marking
        from sunaxis.pointing.reach import Reach

        aim, calibration, facts = self._aim, self._calibration, self._pilot.facts
        azimuth, elevation, _, _ = aim.sun.position(self._clock.seconds, self._clock.ms)
        _, _, faces = Reach(aim, calibration.drive, aim.model).angles_deg(azimuth, elevation)
        state = self._pilot.state()
        causes = (
            (facts.fault, "fault"),
            (self._orders.order.kind != TRACK, "not-tracking"),
            (facts.stow_cause, "stowed"),
            (marking.is_full(calibration), "marks-full"),
            (marking.target_is_new(calibration, aim), "new-target"),
            (elevation < 0, "night"),
            (elevation < LOWEST_DEG or state == "night", "sun-low"),
            (self._pilot.waits_for_beam(), "beam-waits"),
            (not faces or state == "waiting", "beyond-travel"),
            (state != "tracking", "busy"),
        )
        return ([name for holds, name in causes if holds] + [None])[0]

    def _times(self, why_not: str | None, good_deg: float) -> "Returns[Record]":
        """When a mark is next possible, next worth making, and worth most."""
        from sunaxis.pointing.reach import Reach

        aim, now_s = self._aim, self._clock.seconds
        reach = Reach(aim, self._calibration.drive, aim.model)
        from sunaxis.pointing.fitting import hurried

        times = yield from hurried(reach.times_for_marks(now_s))
        waits = why_not in ("night", "sun-low", "beyond-travel")
        come_back_s = times[0][0] if waits and times else None
        azimuth, elevation, _, _ = aim.sun.position(now_s)
        if not waits and reach.suits_mark(azimuth, elevation, 1 / 2):
            times.insert(0, (now_s, azimuth, elevation))
        sightings = self._calibration.sightings
        recent = [sightings[index].seconds for index in sightings.of_kind(HAND)[-1:]]
        times = [time for time in times if not (recent and abs(time[0] - recent[0]) < _APART_S)]
        if not times:
            return {"come_back_s": come_back_s}
        errors_deg = yield from self._errors_deg(times)
        most_deg = max(errors_deg)
        worth_deg = min(_WORTH_SHARE * most_deg, _WORTH_TIMES * good_deg)
        worthwhile = [
            seconds
            for index, (seconds, _, _) in enumerate(times)
            if errors_deg[index] >= worth_deg * (_PRESENT_SHARE if seconds == now_s else 1)
        ]
        best_s, _, _ = times[errors_deg.index(most_deg)]
        return {"come_back_s": come_back_s, "best_s": best_s, "next_s": worthwhile[0]}

    def _errors_deg(self, times: "list[tuple[int, float, float]]") -> "Returns[list[float]]":
        """The standard error that all the marks, fitted or not, leave at each of these times."""
        calibration, aim = self._calibration, self._aim
        if not len(calibration.sightings):
            return [1.0] * len(times)
        from sunaxis.pointing.fitting import Fitting, hurried

        fit = yield from hurried(Fitting(calibration, aim).solve(search=False))
        from sunaxis.pointing.forecast import Forecast

        forecast, errors_deg = Forecast(fit, aim, calibration.drive), []
        yield from hurried(forecast.prepare())
        for _, azimuth, elevation in times:
            variance, _ = yield from hurried(forecast.variance(azimuth, elevation))
            errors_deg.append(sqrt(variance))
        return errors_deg

    def _step(self, found: "Record") -> str:
        """The one thing to do next."""
        why_not, refusal, marks = found["why_not"], self._calibration.refusal(), found["marks"]
        doubted = found["doubt"] not in (None, "outlier")
        if marks and not refusal and (found["unfitted"] or self._calibration.marks_changed()):
            return "fit"
        if doubted and marks >= (self._enough() if refusal == "implausible" else _MANY):
            return "review"
        if not doubted and (found["unsaved"] or (found["good_enough"] and self._setup.unsaved)):
            return "save"
        if found["good_enough"] or (marks >= _MANY and not doubted):
            return "face-target" if self._aim.target_aside else "done"
        if why_not in ("fault", "not-tracking"):
            return "track"
        if why_not in ("new-target", "marks-full"):
            return "face-sun" if why_not == "new-target" else "review"
        return "mark" if not why_not and found["next_s"] == found["now_s"] else "wait"
