"""The activity of following the sun, day after day."""

from math import sqrt

from sunaxis import const
from sunaxis.control.activities import BaseActivity, preset
from sunaxis.motion.axis import EXACT
from sunaxis.motion.axis_group import SOON_MS
from sunaxis.pointing.aim import DAY_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.control.beam_guard import BeamGuard
    from sunaxis.motion.axis import Axis
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.planner import Planner
    from sunaxis.pointing.sensor.sun_sensor import SunSensor
    from sunaxis.scheduler import Scheduler

_FIRST = const(0)  # The index of the first axis.
# The mount is tracking once within the first of these, and until the second is exceeded as well.
_LOCKED_DEG = const(0.003)
_UNLOCK_DEG = const(0.5)
# A drive that has come to rest has arrived if it is within this many of its smallest moves.
_COARSE_MOVES = const(3)
# A goal that is further than this beyond a limit makes the state "waiting".
_IN_REACH_DEG = const(0.1)
# Keeps a goal that lies opposite the middle of the travel from being chased to and fro.
_UNWIND_DEG = const(181)
# So that a later sunset does not put the check of the switches off by a day.
_CHECK_EARLY_S = const(4 * 3600)
# An axis whose count is this doubtful homes, by night or by day; but not more often than this.
_NIGHT_DOUBT_DEG = const(1)
_DAY_DOUBT_DEG = const(2.5)
_DOUBT_AGAIN_S = const(2 * 3600)
# Faster than this, as near the zenith, resting between steps would save nothing.
_STEPPING_DEG_S = const(0.05)
_MIN_DEG_S = const(0.0005)
_MAX_LEAD_S = const(1800)
# As shares of the dead band: the error at which a step starts, and how far past the sun it goes.
_STEP_AT_SHARE = const(0.97)
_STEP_PAST_SHARE = const(0.9)
# Only this share of a lead over the sun is waited out, so as to wake in good time.
_LEAD_WAIT_SHARE = const(0.8)
_MIN_WAIT_MS = const(200)
_STEER_MS = const(2000)
_MAX_WAIT_MS = const(20_000)


class Follow(BaseActivity):
    """Tracks the sun by day, and waits for it at the night position."""

    # Whether it has caught up with the sun, and whether a step over the dead band is under way.
    _locked = _stepping = False

    def follow(
        self, aim: "Aim", jobs: "Scheduler", sun_sensor: "SunSensor | None"
    ) -> "Iterator[int]":
        """Home whatever needs it, and then track or wait for the dawn, for ever."""
        self._aim, self._jobs = aim, jobs
        while True:
            check = sun_sensor and sun_sensor.schedule.wants_switch_check
            axes = [a for a in self._drive.homing_axes() if check or a.must_home()]
            yield from self._home(axes or self._doubted_by_day())
            if sun_sensor:
                sun_sensor.schedule.wants_switch_check = False
            yield SOON_MS
            yield from self._day(sun_sensor) if self._sun_is_up() else self._night()
            self.arrived = self._locked = False

    def _sun_is_up(self) -> bool:
        elevation_deg = self._aim.sun.position(self._clock.seconds, self._clock.ms).elevation
        return elevation_deg >= self._settings["tracking.min_elevation_deg"]

    def _check_is_due(self) -> bool:
        """Whether the axes should check their positions against their switches tonight."""
        if self._beam and self._beam.home_tonight:
            return True
        period_s = self._settings["homing.check_days"] * DAY_S
        for axis in self._drive.homing_axes() if period_s else ():
            overdue = self._clock.uptime_s - axis.homed_at_s > period_s - _CHECK_EARLY_S
            if overdue or axis.position_quality < EXACT:
                return True
        return bool(self._doubted(_NIGHT_DOUBT_DEG))

    def _doubted_by_day(self) -> "list[Axis]":
        """A mirror whose beam is guarded could not home before the night."""
        return [] if self._beam else self._doubted(_DAY_DOUBT_DEG)

    def _doubted(self, most_deg: float) -> "list[Axis]":
        """The axes that should home, as their counts may be further out than this."""
        latest_s = self._clock.uptime_s - _DOUBT_AGAIN_S
        axes = self._drive.axes
        return [a for a in axes if a.doubt_deg > most_deg and a.homes and a.tried_at_s < latest_s]

    def _planner(self) -> "Planner":
        from sunaxis.pointing.planner import Planner

        lowest_deg = self._settings["tracking.min_elevation_deg"]
        return Planner(self._aim, self._drive.axes[_FIRST], lowest_deg)

    def _night(self) -> "Iterator[int]":
        """Home if that is due, go to the night position, and wait for the sun."""
        self._aim.drop_offsets()
        self.phase = "night"
        if self._check_is_due():
            yield from self._home(self._drive.homing_axes())
        yield SOON_MS
        dawn_deg = yield from self._planner().dawn(self._clock.seconds)
        yield from self._go(preset(self._drive, self._settings, "night_deg", dawn_deg))
        self.arrived = True
        while not self._sun_is_up() and not self._check_is_due():
            if self._beam:
                yield from self._beam.prepare_for_dawn(dawn_deg)
            yield _MAX_WAIT_MS

    def _day(self, sun_sensor: "SunSensor | None") -> "Iterator[int]":
        """Track until sunset, or until the first axis must unwind or an axis must home."""
        aim, clock, drive = self._aim, self._clock, self._drive
        if self.phase != "tracking":
            self.phase = "slewing"
        end_s = clock.uptime_s + DAY_S + 1 - aim.day_seconds(clock.seconds)
        yield SOON_MS
        goals = yield from self._planner().start(clock.seconds, drive.axes[_FIRST].angle_deg())
        lowest_deg = self._settings["tracking.min_elevation_deg"]
        if sun_sensor:
            sun_sensor.schedule.wants = None
            self._jobs.start("sensor", lambda: sun_sensor.run(lambda: self.phase == "tracking"))
        while clock.uptime_s < end_s and drive.known():
            goals = aim.update(goals[_FIRST])
            if aim.elevation_deg < lowest_deg or self._must_turn(goals[_FIRST]):
                break
            if self._doubted_by_day() or (sun_sensor and sun_sensor.schedule.wants_switch_check):
                break
            if self._beam and not self._beam.may_steer(goals):
                yield from self._slew_round_beam(self._beam, goals)
            elif sun_sensor and sun_sensor.schedule.wants:
                yield from self._manoeuvre(sun_sensor)
            else:
                yield self._steer(goals)
        self._jobs.stop("sensor")
        if sun_sensor:
            sun_sensor.rest()
        drive.release()

    def _slew_round_beam(self, beam: "BeamGuard", goals: tuple[float, float]) -> "Iterator[int]":
        """Reach the goals by a way that keeps the beam high enough, or wait for one."""
        self._locked = self.arrived = False
        self.phase = "waiting" if beam.waiting else "slewing"
        if not (yield from beam.try_to_go(goals)):
            self.phase = "waiting"
            yield from beam.wait(True)

    def _manoeuvre(self, sun_sensor: "SunSensor") -> "Iterator[int]":
        """Make the moves that the sun sensor has asked for, to search or to learn."""
        self._locked = self.arrived = False
        self._drive.release()
        from sunaxis.pointing.sensor.manoeuvres import perform

        for wait_ms in perform(sun_sensor):
            self.phase = "learning" if sun_sensor.schedule.found_sun else "searching"
            yield wait_ms

    def _must_turn(self, first_deg: float) -> bool:
        """Whether a goal out of reach would be nearer in another turn of the first axis."""
        axis = self._drive.axes[_FIRST]
        if axis.min_deg <= first_deg <= axis.max_deg:
            return False
        return abs(first_deg - (axis.min_deg + axis.max_deg) / 2) > _UNWIND_DEG

    def _steer(self, goals: tuple[float, float]) -> int:
        """Give the axes their goals, and update the state. Returns when to steer again."""
        aim, drive = self._aim, self._drive
        error_deg, speed_deg_s, in_reach = self._measure(goals)
        band_deg = self._settings["tracking.dead_band_deg"] if aim.jog == (0, 0) else 0.0
        move_deg = drive.resolution_deg()
        near_deg = _LOCKED_DEG + (move_deg + band_deg if self._locked else max(move_deg, band_deg))
        if self._rests_near(goals):
            near_deg = max(near_deg, _COARSE_MOVES * move_deg)
        # The error is that at the end of the queued runs, which after a slew is yet to come.
        settled = self.arrived or drive.left_ms <= 0
        self.arrived = error_deg < near_deg
        still_locked = self._locked and error_deg < near_deg + _UNLOCK_DEG
        self._locked = (settled and self.arrived) or still_locked
        self.phase = ("tracking" if self._locked else "slewing") if in_reach else "waiting"
        if band_deg and self._locked and abs(aim.rates_deg_s[_FIRST]) < _STEPPING_DEG_S:
            return self._step_in_band(goals, error_deg, max(speed_deg_s, _MIN_DEG_S), band_deg)
        # Axes that follow a moving goal never rest, so a step that waited for that would not end.
        self._stepping = False
        for axis in drive.axes:
            axis.goal_deg, axis.rate_deg_s = goals[axis.index], aim.rates_deg_s[axis.index]
        return _STEER_MS

    def _rests_near(self, goals: tuple[float, float]) -> bool:
        """Whether the drives already have these goals, and rest as near as they can come."""
        for axis in self._drive.axes if self._drive.resting else ():
            if axis.goal_deg is None:
                return False
            if abs(axis.goal_deg - goals[axis.index]) > axis.resolution_deg / 4:
                return False
        return self._drive.resting

    def _measure(self, goals: tuple[float, float]) -> tuple[float, float, bool]:
        """The error and the goal's speed, both on the sky, and whether the goal is in reach."""
        aim, left_s = self._aim, self._drive.left_s()
        error2 = speed2 = 0.0
        in_reach, scale = True, aim.cos_elevation
        for axis in self._drive.axes:
            goal_deg, rate_deg_s = goals[axis.index], aim.rates_deg_s[axis.index]
            if axis.blocked * (goal_deg - axis.angle_deg()) > axis.overtravel_deg:
                in_reach = False  # An end switch, or snow, has stopped it short.
            if not axis.min_deg <= goal_deg <= axis.max_deg:
                limit_deg = axis.nearest_deg(goal_deg)
                beyond_deg = abs(goal_deg - limit_deg) * scale
                in_reach = in_reach and beyond_deg <= self._reach_margin_deg(axis.index)
                goal_deg, rate_deg_s = limit_deg, 0.0
            error2 += ((goal_deg + rate_deg_s * left_s - axis.angle_deg()) * scale) ** 2
            speed2 += (rate_deg_s * scale) ** 2
            scale = 1.0
        return sqrt(error2), sqrt(speed2), in_reach

    def _reach_margin_deg(self, index: int) -> float:
        """How far a goal may lie beyond a limit while the mount still counts as tracking.

        A crooked alt-az mount cannot quite reach the zenith or the horizon, so its lean is added.
        """
        model = self._aim.model
        if not (model and self._aim.mount.upright) or index == _FIRST:
            return _IN_REACH_DEG
        _, zero2_deg, tilt_x_deg, tilt_y_deg = model.terms_deg[:4]
        return _IN_REACH_DEG + (abs(zero2_deg) + abs(tilt_x_deg) + abs(tilt_y_deg))

    def _step_in_band(
        self, goals: tuple[float, float], error_deg: float, speed_deg_s: float, band_deg: float
    ) -> int:
        """Rest until the sun is a dead band ahead, then step nearly as far beyond it."""
        drive, rates = self._drive, self._aim.rates_deg_s
        self._stepping = self._stepping and not drive.resting
        if self._stepping:
            return SOON_MS
        ahead = sum((a.angle_deg() - goals[a.index]) * rates[a.index] for a in drive.axes)
        # A coarse drive may step a little too far, and the sun will soon catch up.
        if error_deg < _STEP_AT_SHARE * band_deg + (drive.resolution_deg() if ahead > 0 else 0):
            drive.release()
            room_deg = (
                band_deg + _LEAD_WAIT_SHARE * error_deg if ahead > 0 else band_deg - error_deg
            )
            return min(max(int(room_deg / speed_deg_s * 1000), _MIN_WAIT_MS), _MAX_WAIT_MS)
        lead_s = min(_STEP_PAST_SHARE * band_deg / speed_deg_s, _MAX_LEAD_S)
        drive.aim_at([goals[index] + rates[index] * lead_s for index in (0, 1)])
        self._stepping = True
        # This wait applies only if the step is too small for the drives to make.
        return _STEER_MS
