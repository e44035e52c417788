"""One axis: where it is, in whole steps, and the next run of steps towards its goal."""

from math import sqrt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import Motor, Settings

SLEW_S = 0.1
"""The length of a run while slewing. Speed changes from one run to the next."""

_FAR_S = 9.0
# A goal must fall this far behind before the axis crosses its backlash to follow it.
_REVERSAL_DEG = 0.003


class Axis:
    """The position is the motor's own count plus an offset, so nothing can part the two.

    Goals are absolute angles, and so rounding never adds up. While `free`, as in homing, a goal
    is an angle of the motor, and neither limits nor backlash apply.
    """

    def __init__(self, motor: "Motor", number: int) -> None:
        self.motor = motor
        self.prefix = "axis%d." % number
        self.known = self.free = False
        self.goal_deg: float | None = None
        self.rate_deg_s = self.velocity_deg_s = self.move_deg = self.top_deg_s = 0.0
        self.flank = 1
        self._offset_steps = 0
        self._error_deg = self._feed_deg_s = self._carry_steps = 0.0
        # The count and the slack when the motor last reversed, and which way it then went.
        self._reversal = (0, 0.0, 1)

    def configure(self, settings: "Settings", measured_backlash_deg: float) -> None:
        def get(name: str) -> float:
            return settings[self.prefix + name]

        self.steps_per_deg = get("motor_steps") * get("microsteps") * get("gear_ratio") / 360
        self._sign = -1 if get("reversed") else 1
        self.min_deg, self.max_deg, self.home_deg = get("min_deg"), get("max_deg"), get("home_deg")
        self.max_rate_deg_s = self.top_deg_s = get("max_rate_deg_s")
        self.acceleration = get("acceleration_deg_s2")
        self.start_deg_s = min(self.acceleration * SLEW_S, self.max_rate_deg_s)
        typed_deg = settings[self.prefix + "backlash_deg"]
        self.backlash_deg = measured_backlash_deg if typed_deg is None else typed_deg
        self._near_deg = max(0.5 / self.steps_per_deg, 0.0001)

    def steps(self) -> int:
        return self._sign * self.motor.position + self._offset_steps

    def motor_deg(self) -> float:
        return self.steps() / self.steps_per_deg

    def angle_deg(self) -> float:
        """The payload's angle when the queued steps are done."""
        return self.motor_deg() + self._slack_deg() if self.backlash_deg else self.motor_deg()

    def place(self, motor_deg: float, flank: int) -> None:
        """Declare where the motor is, and which way it last pushed."""
        self._offset_steps += round(motor_deg * self.steps_per_deg) - self.steps()
        self._reversal = (self.motor.position, self.backlash_deg if flank < 0 else 0.0, flank)
        self.flank, self.known = flank, True

    def declare(self, angle_deg: float) -> None:
        """Declare where the payload is, with the play as the last move left it."""
        self.place(angle_deg - (self.backlash_deg if self.flank < 0 else 0), self.flank)

    def fast(self) -> bool:
        """Whether stopping dead might lose steps."""
        return abs(self.velocity_deg_s) > 1.01 * self.start_deg_s

    def release(self) -> None:
        """Give up the goal, and so brake to rest."""
        self.goal_deg, self.rate_deg_s = None, 0.0
        self.free, self.top_deg_s = False, self.max_rate_deg_s

    def prepare(self, lead_s: float, brake: bool) -> float:
        """Aim a run that starts lead_s from now. Returns the seconds it needs at a creep."""
        error_deg = rate_deg_s = 0.0
        if self.goal_deg is not None and not brake:
            rate_deg_s = self.rate_deg_s
            goal_deg = self.goal_deg + rate_deg_s * lead_s
            if not self.free:
                if not self.min_deg <= goal_deg <= self.max_deg:
                    goal_deg, rate_deg_s = min(max(goal_deg, self.min_deg), self.max_deg), 0.0
                if self.backlash_deg:
                    goal_deg = self._across_backlash(goal_deg, rate_deg_s)
            error_deg = goal_deg - (self.steps() + self._carry_steps) / self.steps_per_deg
            if not rate_deg_s and abs(error_deg) < self._near_deg:
                error_deg = 0.0
        self._error_deg, self._feed_deg_s = error_deg, rate_deg_s
        spare_deg_s = min(self.start_deg_s, self.top_deg_s) - abs(rate_deg_s)
        if spare_deg_s <= 0 or self.fast():
            return _FAR_S
        return abs(error_deg) / spare_deg_s

    def effort(self) -> float:
        """The rate of a moving goal, as a share of the axis's top rate."""
        return abs(self._feed_deg_s) / self.max_rate_deg_s

    def plan(self, duration_s: float, creep: bool) -> None:
        """Choose the run. A creep is slow enough to start and stop at once."""
        if not creep:
            self.move_deg = self._slew_deg_s() * duration_s
            return
        move_deg = self._error_deg + self._feed_deg_s * duration_s
        if self._feed_deg_s and not self.free:
            room_deg = self._room_deg(move_deg)
            if abs(move_deg) > room_deg:
                move_deg = room_deg if move_deg > 0 else -room_deg
        self.move_deg = move_deg

    def run(self, duration_ms: int, lead_ms: int) -> None:
        """Queue the planned run."""
        exact_steps = self._carry_steps + self.move_deg * self.steps_per_deg
        steps = round(exact_steps)
        if steps:
            way = 1 if steps > 0 else -1
            if way != self._reversal[2]:
                self._reversal = (self.motor.position, self._slack_deg(), way)
            # An idle motor starts at once, so its run is stretched to end with the others.
            stretch_ms = lead_ms if lead_ms and not self.motor.busy() else 0
            self.motor.queue(self._sign * steps, duration_ms + stretch_ms)
        self._carry_steps = exact_steps - steps
        self.velocity_deg_s = self.move_deg * 1000 / duration_ms

    def _slack_deg(self) -> float:
        """How far the payload is ahead of the motor: 0 when pushed up, the backlash when down."""
        count, slack_deg, _ = self._reversal
        slack_deg -= self._sign * (self.motor.position - count) / self.steps_per_deg
        return min(max(slack_deg, 0.0), self.backlash_deg)

    def _across_backlash(self, goal_deg: float, rate_deg_s: float) -> float:
        # Judged a little ahead, since the next chance to reverse may be two seconds away.
        behind_deg = (self.angle_deg() - goal_deg - 1.5 * rate_deg_s) * self.flank
        if behind_deg > _REVERSAL_DEG + self._near_deg:
            self.flank = -self.flank
        return goal_deg - self.backlash_deg if self.flank < 0 else goal_deg

    def _room_deg(self, way: float) -> float:
        if way > 0:
            return max(self.max_deg - self.motor_deg(), 0.0)
        return max(self.motor_deg() - self.min_deg + self.backlash_deg, 0.0)

    def _slew_deg_s(self) -> float:
        closing = self._stoppable_deg_s(abs(self._error_deg))
        wanted = self._feed_deg_s + (closing if self._error_deg > 0 else -closing)
        top = self.top_deg_s
        if self._feed_deg_s and not self.free:
            top = min(top, self._stoppable_deg_s(self._room_deg(wanted)))
        wanted = min(max(wanted, -top), top)
        change = self.acceleration * SLEW_S
        return min(max(wanted, self.velocity_deg_s - change), self.velocity_deg_s + change)

    def _stoppable_deg_s(self, distance_deg: float) -> float:
        """The top speed of a run after which the axis can still stop within this distance."""
        half = self.acceleration * SLEW_S / 2
        braked = sqrt(half * half + 2 * self.acceleration * distance_deg) - half
        return min(braked, distance_deg / SLEW_S)
