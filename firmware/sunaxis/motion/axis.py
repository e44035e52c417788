"""The base class of axes, and the grades of how well a position is known."""

from sunaxis import const
from sunaxis.motion import AxisFault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Protocol

    from sunaxis.hardware import BaseMotor, Settings, Switch
    from sunaxis.mount.linkage import Rotary

    class Homing(Protocol):
        """One homing of one axis. It is built from the axis group, the axis and the journal."""

        def run(self, tolerance_deg: float) -> Iterator[None]:
            """Home the axis, yielding while it moves. Raises AxisFault."""

    class PositionSensor(Protocol):
        """What measures an axis's position, apart from its motor.

        An incremental one, such as `PulseCounter`, tells how far the axis has moved. An absolute
        one, such as `Potentiometer`, tells where it is.
        """

        def configure(self, axis: "Axis", settings: Settings) -> None:
            """Read its settings, once the axis has read its own."""


# The values of `Axis.position_quality`, worst first.
LOST = 0
"""The axis could be anywhere."""
ROUGH = 1
"""Within a few tenths of a degree: good enough to stow by, but it must home before it tracks."""
SHIFTED = 2
"""A power cut may have moved the rotor by two full steps. It tracks, and homes that night."""
EXACT = 3
"""As good as just after homing."""

SLEW_S = 0.1
"""The length of a run while slewing. Speed changes from one run to the next."""
FAR_S = 9.0
"""What prepare() returns for an axis that must slew, as it cannot creep to its goal."""

_ARRIVED_DEG = const(0.02)
# One clean homing does not prove that the drift which the last one showed is over.
_DRIFT_KEPT_SHARE = const(0.7)
_HELD_DEG = const(5.0)
# A switch may close this much early, as the position includes the runs that are queued.
_QUEUED_S = const(0.2)


class Axis:
    """One axis: its goal, its position, and how well that position is known.

    Each kind of drive has a subclass, which moves the axis towards `goal_deg`. It does so in short
    runs, each of which takes three calls: prepare(), plan() and run().

    Goals are absolute angles, so rounding never adds up. A goal moves on at `rate_deg_s`. While
    `ignore_limits` is set, as in homing, the goal is an angle of the motor, and neither the limits
    nor the backlash apply.
    """

    resolution_deg: float
    """The smallest move that it makes."""
    sight: "Callable[[float], None]"
    """Only with a DC motor: takes the payload's real angle."""
    linkage: "Rotary"
    """Not on a geared stepper: how the drive's travel becomes an angle."""
    on_ms: int
    """Only with a DC motor: its total run time since start-up, for the self-test."""
    lag_ms: float
    """Only with a DC motor: the run time that each start loses."""
    sensor: "PositionSensor | None" = None
    """Its position sensor, if it has one."""
    homing: "Callable[..., Homing] | None" = None
    """The class that homes it, if it homes."""
    absolute = False
    """Whether its position is known without homing, as a servo's or a potentiometer's is."""
    coasts = False
    """Whether it has a DC motor, which is only on or off and coasts to a stop."""
    by_time = False
    """Whether its position is now reckoned from run time alone."""
    drift_deg: float | None = None
    """The error that has lately built up between corrections, or None if nothing has shown it."""
    sensor_error_deg = 0.0
    """The 95th percentile of an absolute sensor's own error, which no marks can take out."""
    warning: str | None = None
    """The name of something that is wrong with it, but does not stop it."""
    jumps = False
    """Whether its first move will be a jump at full speed, from an unknown angle."""
    ignore_duty = False
    """Set during a stow, which may exceed the motor's duty cycle."""
    resting = True
    """False while it has a move to make, even if it must first cool down."""
    margin_deg = 0.5
    """How early a switch may close without a fault, for its scatter and the position's error."""
    travel_ratio = 1.0
    """A linkage's greatest travel per degree, divided by its travel per degree at home."""
    watch_ms = 0
    """How often watch() must be called while at rest, or 0 if there is no feedback to read."""
    blocked = 0
    """The direction in which an actuator's end switch has stopped the motor, or 0."""
    stalled = False
    """Its motor has stalled, and it has not been seen to move since."""
    doubt_deg = 0.0
    """How far it may have moved uncounted since it homed. Enough of this leads to a homing."""
    slip_deg = 0.0
    """How far it was seen to move with its motor off, since that was last logged."""
    unproven = False
    """Its count is too doubtful even to stow by, but still tells its end switch from snow."""
    guessed = False
    """Its switch has failed, so its position is a guess: one to stow by, but not to vouch for."""
    move_deg = 0.0
    """The length of the planned run, which motor_deg() does not yet include."""
    last_direction = 1
    """The direction of the last move, 1 or -1; or 0 in the middle of the backlash."""

    def __init__(
        self, index: int, motor: "BaseMotor", home: "Switch | None", limit: "Switch | None"
    ) -> None:
        self.index, self.prefix, self.motor = index, "axis%d." % (index + 1), motor
        self.home_switch, self.limit_switch = home, limit
        self.homes = home is not None
        self.position_quality = LOST
        self.healthy, self.ignore_limits = True, False
        self.goal_deg: float | None = None
        self.rate_deg_s = self.velocity_deg_s = self.top_deg_s = 0.0
        """The rate of the goal, the rate of the last run, and the present limit on that."""
        self.homed_at_s = self.tried_at_s = 0
        """The uptimes at which a homing last ended, and at which one last began."""
        self.reach_deg = 0
        """The furthest that it can be from its home switch, even if the limits have narrowed."""

    def configure(self, settings: "Settings", measured_backlash_deg: float) -> None:
        """Read this axis's settings. This is called again after each change of them."""
        prefix = self.prefix
        self.min_deg, self.max_deg = settings[prefix + "min_deg"], settings[prefix + "max_deg"]
        self.home_deg = settings[prefix + "home_deg"]
        self.overtravel_deg = settings[prefix + "overtravel_deg"]
        self.max_rate_deg_s = self.top_deg_s = settings[prefix + "max_rate_deg_s"]
        self.acceleration_deg_s2 = settings[prefix + "acceleration_deg_s2"]
        self._typed_backlash_deg = settings[prefix + "backlash_deg"]
        self.use_backlash(measured_backlash_deg)

    def use_backlash(self, measured_deg: float) -> None:
        """Use this measured backlash, unless the settings give one."""
        typed_deg = self._typed_backlash_deg
        self.backlash_deg: float = measured_deg if typed_deg is None else typed_deg

    def angle_deg(self) -> float:
        """The payload's angle once the motion that is under way has ended."""
        raise NotImplementedError

    def motor_deg(self) -> float:
        """The motor's position as an axis angle: angle_deg() without the backlash."""
        raise NotImplementedError

    def place(self, motor_deg: float, last_direction: int, position_quality: int) -> None:
        """Set the motor's position, the direction of its last move, and the position's quality."""
        raise NotImplementedError

    def prepare(self, lead_s: float, brake: bool) -> float:
        """Aim at the goal as it will be in lead_s. Returns how long a creep would take."""
        raise NotImplementedError

    def run(self, duration_ms: int, lead_ms: int) -> None:
        """Queue the planned run, to start in lead_ms."""
        raise NotImplementedError

    def halt(self) -> None:
        """Stop dead, from a speed at which that is safe."""
        raise NotImplementedError

    def quality_after_cut(self, creeping: bool) -> int:
        """The position's quality if the power failed during the planned run."""
        raise NotImplementedError

    def abort(self) -> None:
        """Give up the goal and stop dead, at any speed."""
        self.release()
        self.halt()

    def watch(self, elapsed_ms: int) -> None:
        """Read any feedback, at the start of each tick. Raises AxisFault."""

    def effort(self) -> float:
        """The rate at which the goal is followed without pauses, as a share of the top rate."""
        return 0.0

    def plan(self, duration_s: float, creep: bool) -> None:
        """Set `move_deg` for a run of this length. A creep can start and stop with no ramp."""

    def busy(self) -> bool:
        """Whether the motor is moving."""
        return self.motor.busy()

    def has_room(self) -> bool:
        """Whether another run can be queued."""
        return True

    def power(self, on: bool) -> None:
        self.motor.power(on)

    def declare(self, angle_deg: float) -> None:
        """Set the position to the payload's angle as a person has read it."""
        # The backlash is as the last move left it. An axis with a switch still homes that night.
        motor_deg = angle_deg - self.backlash_deg * (1 - self.last_direction) / 2
        self.place(motor_deg, self.last_direction, SHIFTED if self.homes else EXACT)

    def lose_position(self) -> None:
        """Mark the position as unknown."""
        self.position_quality = LOST

    def must_home(self) -> bool:
        """Whether it must home before it tracks."""
        return self.position_quality < SHIFTED

    def order_homing(self) -> None:
        """Give up the position, as a person has asked for it to be found afresh."""
        self.update_reach()
        self.lose_position()

    def doubt_position(self, at_best: int) -> None:
        """Lower the position's quality to this one, if it is higher."""
        self.position_quality = min(self.position_quality, at_best)

    def require_homing(self) -> None:
        """Have it home before any other move. An axis that cannot is lost."""
        self.unproven = self.homes
        self.doubt_position(ROUGH if self.homes else LOST)

    def is_lost(self) -> bool:
        """Whether even a stow must begin with a homing."""
        return self.position_quality == LOST or (self.unproven and self.position_quality == ROUGH)

    def miss_switch(self) -> AxisFault:
        """The fault of a search that has failed. The axis is likeliest to be on its hard stop."""
        self.place(self.home_deg - self.overtravel_deg, self.last_direction, ROUGH)
        self.unproven = False
        return AxisFault("switch-not-reached", self.index)

    def note_homing(self, shift_deg: float) -> None:
        """Note by how much a homing is about to correct the position."""
        if self.position_quality >= SHIFTED:
            self.drift_deg = max(abs(shift_deg), _DRIFT_KEPT_SHARE * (self.drift_deg or 0))
        # Ice lasts for hours, so an axis that was held is checked again until it keeps its place.
        was_held = self.position_quality != LOST and abs(shift_deg) > _HELD_DEG
        self.doubt_deg, self.unproven = _HELD_DEG * was_held, False

    def note_faults(self, switch_failed: bool) -> None:
        """Keep `guessed` true. A guess does not outlive its fault, unless a homing proved it."""
        if self.guessed and not switch_failed and self.position_quality == ROUGH:
            self.lose_position()
        self.guessed = switch_failed and self.position_quality == ROUGH

    def accept_rough_position(self) -> None:
        """Treat a rough position as good enough to track by, until the night's homing."""
        self.position_quality, self.unproven = SHIFTED, False

    def check_switches(self) -> None:
        """Raise AxisFault if a switch has closed too early, which shows that steps were lost."""
        at_home = self.home_switch is not None and self.home_switch()
        closed = at_home or (self.limit_switch and self.limit_switch())
        if closed and self.position_quality != LOST and not self.ignore_limits:
            angle_deg = self.angle_deg()
            early_deg = angle_deg - self.home_deg if at_home else self.max_deg - angle_deg
            if early_deg > self.margin_deg + _QUEUED_S * abs(self.velocity_deg_s):
                self.lose_position()
                raise AxisFault("limit-hit", self.index)

    def release(self) -> None:
        """Give up the goal, and so brake to rest."""
        self.goal_deg, self.rate_deg_s = None, 0.0
        self.ignore_limits, self.top_deg_s = False, self.max_rate_deg_s

    def nearest_deg(self, angle_deg: float) -> float:
        """The nearest angle within the limits."""
        return min(max(angle_deg, self.min_deg), self.max_deg)

    def is_at(self, angle_deg: float) -> bool:
        """Whether the payload is as near to this angle as the drive can bring it."""
        near_deg = _ARRIVED_DEG + 2 * self.resolution_deg + self.backlash_deg
        return abs(self.angle_deg() - angle_deg) <= near_deg

    def update_reach(self) -> int:
        """Bring `reach_deg` up to date, and return it."""
        lost = self.position_quality == LOST
        furthest_deg = self.reach_deg if lost else self.angle_deg() - self.home_deg
        self.reach_deg = round(max(furthest_deg, self.max_deg - self.home_deg))
        return self.reach_deg
