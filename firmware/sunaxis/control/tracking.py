"""The task of following the sun, day after day."""

from math import sqrt

from sunaxis import lazy
from sunaxis.control import tasks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.control.tracker import Tracker

_LOCKED_DEG = 0.003
_LOST_DEG = 0.5
# Faster than this, as near the zenith, resting between steps would save nothing.
_STEPPING_DEG_S = 0.05
_LOOK_MS = 20_000


def track(tracker: "Tracker") -> "Iterator[int]":
    while True:
        yield from tasks.home(tracker, tracker.check_now)
        tracker.check_now = False
        if _sun_is_up(tracker):
            yield from _Day(tracker).follow()
        else:
            yield 10
            yield from _night(tracker)


def _sun_is_up(tracker: "Tracker") -> bool:
    elevation_deg = tracker.aim.sun.position(tracker.clock.seconds, tracker.clock.ms).elevation
    return elevation_deg >= tracker.settings["tracking.min_elevation_deg"]


def _check_is_due(tracker: "Tracker") -> bool:
    days = tracker.settings["homing.check_days"]
    if not days or not any(tracker.hardware.home_switches):
        return False
    # A little under the period, so that a later sunset does not put it off by a day.
    age_s = tracker.clock.uptime_s - tracker.homed_at_s
    return not tracker.drive.exact or age_s > days * 86400 - 4 * 3600


def _night(tracker: "Tracker") -> "Iterator[int]":
    tracker.state = "night"
    tracker.aim.jog = tracker.aim.trim = (0.0, 0.0)
    if _check_is_due(tracker):
        yield from tasks.home(tracker, True)
        tracker.state = "night"
    dawn = yield from (yield from lazy.staged("sunaxis.control.planner")).dawn(tracker)
    yield from tasks.go(tracker, tasks.preset(tracker, "night_deg", dawn), "night")
    tracker.arrived = True
    while not _sun_is_up(tracker) and not _check_is_due(tracker):
        yield _LOOK_MS
    tracker.arrived = False


class _Day:
    """One stretch of tracking in one turn of the first axis."""

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker
        self._axes = tracker.drive.axes
        self._dead_band_deg = tracker.settings["tracking.dead_band_deg"]
        self._step_deg = max(1 / axis.steps_per_deg for axis in self._axes)
        self._locked = self._stepping = False

    def follow(self) -> "Iterator[int]":
        tracker, aim, clock = self._tracker, self._tracker.aim, self._tracker.clock
        if tracker.state != "tracking":
            tracker.state = "slewing"
        end_s = clock.uptime_s + 86401 - aim.day_seconds(clock.seconds)
        goals = yield from (yield from lazy.staged("sunaxis.control.planner")).start_of(
            tracker, clock.seconds, self._axes[0].angle_deg()
        )
        lowest_deg = tracker.settings["tracking.min_elevation_deg"]
        correction = tracker.correction
        if correction:
            tracker.start_job("sensor", correction.watch())
        while clock.uptime_s < end_s and tracker.drive.known() and not tracker.check_now:
            goals = aim.update(goals[0])
            if aim.elevation_deg < lowest_deg or self._must_unwind(goals[0]):
                break
            if correction and correction.wants_to_learn:
                self._locked, tracker.state = False, "searching"
                tracker.drive.release()
                yield from (yield from lazy.staged("sunaxis.control.learning")).learn(tracker)
                continue
            yield self._steer(goals)
        tracker.stop_job("sensor")
        tracker.arrived = False
        tracker.drive.release()

    def _must_unwind(self, first_deg: float) -> bool:
        axis = self._axes[0]
        if axis.min_deg <= first_deg <= axis.max_deg:
            return False
        # The margin keeps a goal at the very limit from being chased to and fro.
        return (first_deg - axis.min_deg - 1) % 360 <= axis.max_deg - axis.min_deg - 2

    def _steer(self, goals: tuple[float, float]) -> int:
        tracker, aim = self._tracker, self._tracker.aim
        error_deg, speed_deg_s, in_reach = self._measure(goals)
        band_deg = self._dead_band_deg if aim.jog == (0, 0) else 0.0
        near_deg = _LOCKED_DEG + self._step_deg + band_deg
        # The error is that at the end of the queued runs, which after a slew is yet to come.
        settled = tracker.arrived or tracker.drive.left_ms <= 0
        tracker.arrived = error_deg < near_deg
        self._locked = (settled and tracker.arrived) or (
            self._locked and error_deg < near_deg + _LOST_DEG
        )
        tracker.state = ("tracking" if self._locked else "slewing") if in_reach else "waiting"
        if band_deg and self._locked and abs(aim.angles[2]) < _STEPPING_DEG_S:
            return self._step(goals, error_deg, speed_deg_s)
        for index, axis in enumerate(self._axes):
            axis.goal_deg, axis.rate_deg_s = goals[index], aim.angles[2 + index]
        return 2000

    def _measure(self, goals: tuple[float, float]) -> tuple[float, float, bool]:
        """The error and the goal's speed, both on the sky, and whether the goal is in reach."""
        aim, left_s = self._tracker.aim, max(self._tracker.drive.left_ms, 0) / 1000
        error2 = speed2 = 0.0
        in_reach, scale = True, aim.across
        for index, axis in enumerate(self._axes):
            goal_deg, rate_deg_s = goals[index], aim.angles[2 + index]
            if not axis.min_deg <= goal_deg <= axis.max_deg:
                limit_deg = min(max(goal_deg, axis.min_deg), axis.max_deg)
                in_reach = in_reach and abs(goal_deg - limit_deg) * scale <= self._slack_deg(index)
                goal_deg, rate_deg_s = limit_deg, 0.0
            error2 += ((goal_deg + rate_deg_s * left_s - axis.angle_deg()) * scale) ** 2
            speed2 += (rate_deg_s * scale) ** 2
            scale = 1.0
        return sqrt(error2), sqrt(speed2), in_reach

    def _slack_deg(self, index: int) -> float:
        """A crooked mount cannot quite reach the zenith or the horizon, yet is still tracking."""
        model = self._tracker.calibration.model
        return 0.1 + (sum(abs(term) for term in model.terms_deg[1:4]) if model and index else 0)

    def _step(self, goals: tuple[float, float], error_deg: float, speed_deg_s: float) -> int:
        """Rest until the sun is a dead band ahead, then step nearly as far beyond it."""
        tracker, band_deg = self._tracker, self._dead_band_deg
        self._stepping = self._stepping and not tracker.drive.resting
        if self._stepping:
            return 10
        speed_deg_s = max(speed_deg_s, 0.0005)
        if error_deg < 0.97 * band_deg:
            tracker.drive.release()
            ahead = sum(
                (axis.angle_deg() - goals[index]) * tracker.aim.angles[2 + index]
                for index, axis in enumerate(self._axes)
            )
            room_deg = band_deg + 0.8 * error_deg if ahead > 0 else band_deg - error_deg
            return min(max(int(room_deg / speed_deg_s * 1000), 200), _LOOK_MS)
        lead_s = min(0.9 * band_deg / speed_deg_s, 1800)
        for index, axis in enumerate(self._axes):
            axis.goal_deg = goals[index] + tracker.aim.angles[2 + index] * lead_s
            axis.rate_deg_s = 0.0
        self._stepping = True
        return 10
