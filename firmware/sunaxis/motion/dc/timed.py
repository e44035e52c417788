"""An axis with a DC motor, whose position is reckoned from its run time."""

from sunaxis import const
from sunaxis.motion import AxisFault
from sunaxis.motion.axis import FAR_S, LOST, ROUGH, Axis
from sunaxis.motion.dc.duty import Duty
from sunaxis.mount.linkage import linkage_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import DcMotor, Settings, Switch

PAUSE_MS = 300
"""A motor rests this long between runs, and so also before it reverses."""
SHORT_MS = 500
"""For this long a run is ended by the clock, since the motor may not be up to speed."""
COASTED_MS = 1200
"""Motion this long after a run is no longer coasting, but a runaway."""
WATCHED_MS = 1800
"""By this long after a run, any runaway has been seen."""

_LEASE_MS = const(300)
_MIN_LEASE_MS = const(10)
_MIN_MOVE_S = const(0.1)
# With its duty nearly used up, a motor waits until it can run this long, and does not stutter.
_MIN_START_MS = const(5000)
# A power cut in mid-run loses track of this much motion: one tick, and the coasting.
_CUT_ERROR_S = const(0.25)
_MAX_CUT_ERROR_DEG = const(0.25)
# These four are in smallest moves. An axis that is ahead of a moving goal waits, up to the first.
_AHEAD_MOVES = const(2.5)
# A goal that has gone back by this much has been jogged.
_JOG_MOVES = const(0.25)
# The least error that is worth a second run at the same goal.
_RETRY_MOVES = const(1.9)
# How far a run goes past a moving goal, so that the error is centred.
_LEAD_MOVES = const(0.8)
# Without feedback, the position may drift by this share of the travel.
_DRIFT_SHARE = const(0.1)
# An actuator that stops within this of an end has met its end switch, or snow.
_MAX_SHORT_DEG = const(10)
# One that stopped short tries again after this long, as snow melts.
_SHORT_AGAIN_MS = const(600_000)
# An axis that moves with its motor off is looked at again after this long. If it has kept up this
# share of the motor's speed, it is a runaway, and else it has slipped.
SLIDE_MS = 350
_RUNAWAY_SHARE = const(0.5)
_WRAP = const(1 << 29)


def change(count: int, before: int) -> int:
    """The difference between two counts modulo 2**30, in small integers only."""
    gap = count - before
    return gap - _WRAP - _WRAP if gap >= _WRAP else gap + _WRAP + _WRAP if gap < -_WRAP else gap


class DcAxis(Axis):
    """An axis with a DC motor and no feedback. Those with a sensor are its subclasses.

    The motor is only on or off. Each tick renews its lease, which is a timed run of the driver's,
    and the last lease is shortened to end on the goal.

    `travel` is the linkage's position, in mm or degrees. `speed` is travel per second, and `coast`
    is the travel after the motor is switched off.
    """

    motor: "DcMotor"
    coasts = True

    def __init__(
        self, index: int, motor: "DcMotor", home: "Switch | None", limit: "Switch | None"
    ) -> None:
        super().__init__(index, motor, home, limit)
        # The angles of the linkage and of the payload differ by up to half the backlash.
        self.travel = self.coast = self._drive_deg = self._load_deg = 0.0
        self.last_direction = 0
        # Whether it has been seen to move the right way, and the end that it stops short of.
        self._proven = False
        self._short_end = 0
        # The time since it was first seen to move with the motor off, while that is being judged.
        self._sliding_ms: int | None = None
        # The length of this run so far, and the times since the axis moved and the motor was on.
        self.on_ms = self._run_ms = self._still_ms = 0
        self._off_ms = WATCHED_MS
        self._direction = self._lease_ms = self._planned_ms = self._reversals = 0
        self._aimed_deg: float | None = None
        self._driven_ms = motor.driven_ms()
        self._duty = Duty()

    def configure(self, settings: "Settings", measured_backlash_deg: float) -> None:
        super().configure(settings, measured_backlash_deg)
        prefix = self.prefix
        self.linkage = linkage_of(settings, prefix)
        self.speed: float = settings[prefix + "speed_mm_s"] or self.max_rate_deg_s
        self.lag_ms = settings[prefix + "lag_ms"]
        self._duty_percent = settings[prefix + "duty_percent"]
        self._sign = -1 if settings[prefix + "reversed"] else 1
        actuator = settings[prefix + "linkage"] == "triangle" or settings[prefix + "stroke_s"]
        self._has_end_switches = actuator and not self.home_switch
        self.homes = bool(self.home_switch or self._has_end_switches)
        self._min_travel = self.speed * _MIN_MOVE_S
        self.margin_deg = _DRIFT_SHARE * (self.max_deg - self.min_deg)
        self.by_time = not self.sensor
        if self.sensor:
            self.sensor.configure(self, settings)
        self._configure_feedback()
        if self.position_quality == LOST and not self.travel:
            self.place(self.nearest_deg(0.0), 0, LOST)
        self._set_travel(self.travel)

    def motor_deg(self) -> float:
        return self._drive_deg - self.backlash_deg / 2

    def angle_deg(self) -> float:
        return self._load_deg

    def place(self, motor_deg: float, last_direction: int, position_quality: int) -> None:
        self._load_deg = motor_deg + self.backlash_deg * (1 - last_direction) / 2
        self._set_travel(self.linkage.travel(motor_deg + self.backlash_deg / 2))
        self.last_direction, self.position_quality = last_direction, position_quality

    def sight(self, angle_deg: float) -> None:
        """Take the payload's real angle, as a switch or the sun has shown it."""
        motor_deg = self.motor_deg() + angle_deg - self._load_deg
        self.place(motor_deg, self.last_direction, self.position_quality)

    def busy(self) -> bool:
        """Whether it runs or coasts: a flash write while it coasts would hide its pulses."""
        return self._still_ms < PAUSE_MS and self._off_ms < WATCHED_MS

    def halt(self) -> None:
        self.motor.halt()

    def quality_after_cut(self, creeping: bool) -> int:
        if self.ignore_limits and self.by_time:
            return LOST
        error_deg = _CUT_ERROR_S * self.speed / self.linkage.per_deg(self._drive_deg)
        if (self._lease_ms or self.busy()) and error_deg > _MAX_CUT_ERROR_DEG:
            return min(self.position_quality, ROUGH) if self.homes else LOST
        return self.position_quality

    def watch(self, elapsed_ms: int) -> None:
        on_ms = 0
        if self._off_ms < COASTED_MS:
            driven_ms = self.motor.driven_ms()
            on_ms, self._driven_ms = abs(change(driven_ms, self._driven_ms)), driven_ms
            self._run_ms, self.on_ms = self._run_ms + on_ms, (self.on_ms + on_ms) % _WRAP
        if on_ms or (not self._off_ms and self.motor.busy()):
            self._off_ms = self._still_ms = 0
        else:
            self._off_ms = min(self._off_ms + elapsed_ms, _WRAP)
            self._still_ms = min(self._still_ms + elapsed_ms, PAUSE_MS)
        if self._sliding_ms is not None:
            self._sliding_ms += elapsed_ms
        if self.blocked == self._short_end and self._off_ms >= _SHORT_AGAIN_MS:
            self.blocked = 0
        self._duty.elapse(elapsed_ms, on_ms)
        self._update_travel(on_ms)

    def prepare(self, lead_s: float, brake: bool) -> float:
        goal_deg = self.goal_deg if self.healthy and not brake else None
        if goal_deg is not None and not self.ignore_limits:
            goal_deg = self.nearest_deg(goal_deg)
        self._lease_ms, self.resting = 0, self.goal_deg is None or not self.healthy
        back = self.stalled and goal_deg is not None and self._way_back(goal_deg)
        if back and not self._is_at_switch(back):
            self._direction = back
            if self._still_ms >= PAUSE_MS or (self.motor.busy() and back == self.last_direction):
                self._lease_ms = self._allowed_ms(PAUSE_MS, 0)
        elif self.motor.busy():
            if goal_deg is not None:
                self._lease_ms = self._allowed_ms(self._rest_of_run_ms(goal_deg), 0)
            if not self._lease_ms:
                self.halt()
        elif goal_deg is not None and self._still_ms >= PAUSE_MS:
            self._plan_run(goal_deg)
        return FAR_S if self._lease_ms or self.busy() else 0.0

    def plan(self, duration_s: float, creep: bool) -> None:
        """Set `move_deg` to the travel that a power cut would lose track of. Half is stored."""
        # A cut in a run's first lease is likeliest to be its own inrush, before anything moves.
        lease_ms = 0 if self._still_ms >= PAUSE_MS else self._lease_ms
        travel = self._direction * self.speed * min(lease_ms / 1000, _CUT_ERROR_S)
        self.move_deg = travel and travel / self.linkage.per_deg(self._drive_deg)

    def run(self, duration_ms: int, lead_ms: int) -> None:
        lease_ms, self._lease_ms = self._lease_ms, 0
        if lease_ms:
            if self._still_ms >= PAUSE_MS:
                self._reversals += self._direction != self.last_direction
                if self.goal_deg != self._aimed_deg:
                    self._reversals = 0
                self._begin_run()
                self.last_direction, self._aimed_deg = self._direction, self.goal_deg
                self._run_ms = self._off_ms = self._still_ms = self.blocked = 0
            self.motor.run(self._sign * self.last_direction, lease_ms)

    def _plan_run(self, goal_deg: float) -> None:
        """Decide whether a motor at rest should start towards this goal, and for how long."""
        error_deg = goal_deg - (self.motor_deg() if self.ignore_limits else self._load_deg)
        self._direction = direction = 1 if error_deg > 0 else -1
        near_deg = self.resolution_deg
        if self.rate_deg_s * direction < 0:
            # The goal will catch up, unless it has just been jogged back.
            jogged = (goal_deg - (self._aimed_deg or goal_deg)) * direction > near_deg * _JOG_MOVES
            near_deg *= 1 if jogged else _AHEAD_MOVES
        elif self.goal_deg == self._aimed_deg:
            # It has had one run at this goal, and must not hunt round it.
            near_deg *= max(_RETRY_MOVES, self._reversals)
        left = self._travel_left(goal_deg, direction) if abs(error_deg) > near_deg else 0.0
        self.resting = left < self._min_travel / 2
        if not self.resting:
            self._planned_ms = max(int(left / self.speed * 1000 + self.lag_ms), _MIN_LEASE_MS)
            wanted_ms = self._extend_run_ms(self._planned_ms)
            self._lease_ms = self._allowed_ms(wanted_ms, min(wanted_ms, _MIN_START_MS))

    def _rest_of_run_ms(self, goal_deg: float) -> int:
        """How much longer the present run should last."""
        left = self._travel_left(goal_deg, self.last_direction)
        if left <= 0:
            return 0
        if self._run_ms < SHORT_MS and self._planned_ms < SHORT_MS + _LEASE_MS:
            return self._extend_run_ms(self._planned_ms - self._run_ms)
        return self._extend_run_ms(int((left - self.coast) / self.speed * 1000))

    def _travel_left(self, goal_deg: float, direction: int) -> float:
        """The travel to a goal in this direction. It is 0 against a switch."""
        if direction == self.blocked or self._is_at_switch(direction):
            return 0.0
        if self.ignore_limits:
            goal_deg += self.backlash_deg / 2
        else:
            if self.rate_deg_s:
                lead_deg = _LEAD_MOVES * self.resolution_deg * (1 if self.rate_deg_s > 0 else -1)
                goal_deg = self.nearest_deg(goal_deg + lead_deg)
            goal_deg += direction * self.backlash_deg / 2
            if self._has_end_switches:
                goal_deg = min(max(goal_deg, self.home_deg), self.max_deg)
        return direction * (self.linkage.travel(goal_deg) - self.travel)

    def _is_at_switch(self, direction: int) -> bool:
        switch = self.limit_switch if direction > 0 else self.home_switch
        return bool(switch and switch())

    def _allowed_ms(self, wanted_ms: int, min_ms: int) -> int:
        """The next lease of a run of `wanted_ms`, or 0 if the duty cycle allows under `min_ms`."""
        if self._duty_percent < 100 and not self.ignore_duty:
            left_ms = self._duty.left_ms(self._duty_percent)
            wanted_ms = min(wanted_ms, left_ms) if left_ms >= min_ms else 0
        return min(wanted_ms, _LEASE_MS) if wanted_ms >= _MIN_LEASE_MS else 0

    def _set_travel(self, travel: float) -> None:
        """Set the linkage's position, and work out the angles from it."""
        self.travel, drive_deg = travel, self.linkage.angle_deg(travel)
        half_deg = self.backlash_deg / 2
        self._drive_deg = drive_deg
        self._load_deg = min(max(self._load_deg, drive_deg - half_deg), drive_deg + half_deg)
        self.resolution_deg = self._min_travel / self.linkage.per_deg(drive_deg)

    def stall_fault(self) -> AxisFault:
        """The fault of a motor that is on but not moving. The position stands."""
        self.stalled = True
        if self.ignore_limits and self.position_quality == ROUGH and not self.guessed:
            self.accept_rough_position()  # Snow may bar the way home for days.
        return AxisFault("motor-stalled", self.index)

    def _stall(self) -> None:
        """Stop a motor that is on but not moving.

        Raises AxisFault, unless the actuator's built-in end switch may have cut it off.
        """
        self.halt()
        short_deg = self._to_end_deg()
        near = self.ignore_limits or short_deg < max(self.overtravel_deg, _MAX_SHORT_DEG)
        if self.stalled or not (self._has_end_switches and near):
            raise self.stall_fault()
        self.blocked = self.last_direction
        if not self.ignore_limits and self._short_end != self.blocked:
            if self.blocked < 0:
                self.doubt_deg += max(short_deg, 0)  # Only a homing tells a miscount from snow.
            if short_deg > self.overtravel_deg:
                self.note_short_end(self.blocked)

    def _note_progress(self) -> None:
        """Note that the feedback has shown the axis moving as its motor runs."""
        self._proven, self.stalled = True, False
        if self._short_end == self.last_direction and self._to_end_deg() < self.overtravel_deg:
            self.note_short_end(0)

    def note_short_end(self, direction: int) -> None:
        """Warn that the axis stops short of its end in this direction, or with 0 end that."""
        self._short_end = direction
        if self.warning in (None, "end-short"):
            self.warning = "end-short" if direction else None

    def _to_end_deg(self) -> float:
        """The angle from here to the end of the travel, in the direction of the last run."""
        end_deg = self.max_deg if self.last_direction > 0 else self.home_deg
        return self.last_direction * (end_deg - self._drive_deg)

    def _go_backwards(self) -> None:
        """Raise the fault of an axis that moves against its motor.

        Once the feedback has shown itself rightly wired, it is the wind that does that.
        """
        raise self.stall_fault() if self._proven else AxisFault("feedback-reversed", self.index)

    def _is_runaway(self, travel: float) -> bool:
        """End the look at a slide, in which the axis went this much further."""
        sliding_ms, self._sliding_ms = self._sliding_ms or 0, None
        return abs(travel) > _RUNAWAY_SHARE * self.speed * sliding_ms / 1000

    def _to_deg(self, travel: float) -> float:
        """A short travel from here, as an angle."""
        return travel / self.linkage.per_deg(self._drive_deg)

    # Each kind of feedback overrides the methods below.

    def _configure_feedback(self) -> None:
        """Take over the scale of a sensor that has just been configured."""

    def _begin_run(self) -> None:
        """Called as a run starts in `_direction`. `last_direction` is still the last run's."""
        self._set_travel(self.travel - self._direction * self.speed * self.lag_ms / 1000)

    def _update_travel(self, on_ms: int) -> None:
        """Bring `travel` up to date, after the motor has run for `on_ms` more."""
        if on_ms:
            self._set_travel(self.travel + self.last_direction * self.speed * on_ms / 1000)

    def _way_back(self, goal_deg: float) -> int:
        """After a stall: the direction in which to try, if it is not that of the goal; else 0."""
        return 0

    def _extend_run_ms(self, wanted_ms: int) -> int:
        """Lengthen a short run, if that is needed to detect a stall."""
        return wanted_ms
