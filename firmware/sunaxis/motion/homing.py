"""Finding a stepper's home switch, and checking a known position against it.

The reference is the point where the switch opens while the axis creeps in the positive
direction, so the backlash is always taken up the same way.
"""

from math import sqrt

from sunaxis import const
from sunaxis.motion import AxisFault
from sunaxis.motion.axis import EXACT, LOST, ROUGH, SHIFTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from sunaxis.journal import Journal
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.axis_group import AxisGroup

# The result is the mean of this many slow approaches.
_TOUCHES = const(3)
_LEAVE_DEG_S = const(0.5)
_TOUCH_DEG_S = const(0.15)
_STRIDE_DEG = const(0.001)
# The axis has arrived within a step of its goal, with these margins for rounding.
_NEAR_STEPS = const(1.01)
_NEAR_DEG = const(0.0001)
# From a switch closing to the first slower run: one queued run, one sample and a slow tick.
_REACTION_S = const(0.3)
# The share of the overtravel that braking may use.
_BRAKING_SHARE = const(0.75)
_MAX_BACKLASH_DEG = const(3.0)
# An axis that has lost steps may be further from its switch than it counts. One whose switch is
# dead spends this long on the hard stop, before it brakes.
_OVERRUN_S = const(2.5)


class StepperHoming:
    """One homing of one stepper axis."""

    def __init__(self, drive: "AxisGroup", axis: "Axis", journal: "Journal") -> None:
        assert axis.home_switch
        self._drive, self._axis, self._journal = drive, axis, journal
        self._closed = axis.home_switch
        self._leave_deg = axis.overtravel_deg + _MAX_BACKLASH_DEG
        # The top speed from which the axis stops well short of its hard stop.
        acceleration, room_deg = axis.acceleration_deg_s2, _BRAKING_SHARE * axis.overtravel_deg
        lag = acceleration * _REACTION_S
        safe_deg_s = sqrt(lag * lag + 2 * acceleration * room_deg) - lag
        self._safe_deg_s = min(safe_deg_s, axis.max_rate_deg_s)

    def run(self, tolerance_deg: float) -> "Iterator[None]":
        """Find the switch, touch it slowly a few times, and set the position from the mean."""
        axis = self._axis
        axis.ignore_limits = True
        if axis.position_quality == LOST:
            # A linkage's rate varies with its angle, and speeds must be right at the switch.
            axis.place(axis.home_deg, axis.last_direction, LOST)
        if not self._closed():
            yield from self._seek(-self._search_deg(), self._safe_deg_s)
        yield from self._seek(self._leave_deg, _LEAVE_DEG_S)
        total_deg = 0.0
        for _ in range(_TOUCHES):
            yield from self._seek(-self._leave_deg, _TOUCH_DEG_S)
            total_deg += yield from self._inch_out()
        self._adopt(axis.home_deg - total_deg / _TOUCHES, tolerance_deg)
        axis.release()

    def _search_deg(self) -> float:
        """How far to go in search of the switch before giving up."""
        axis = self._axis
        if axis.position_quality == LOST:
            return axis.update_reach() * axis.travel_ratio + 2 * self._leave_deg
        above_stop_deg = max(axis.angle_deg() - axis.home_deg + axis.overtravel_deg, 0)
        return above_stop_deg + _OVERRUN_S * self._safe_deg_s + axis.backlash_deg

    def _seek(self, distance_deg: float, speed_deg_s: float) -> "Iterator[None]":
        """Move down until the switch closes or up until it opens, and stop at that place."""
        axis, closing = self._axis, distance_deg < 0
        axis.top_deg_s = min(speed_deg_s, self._safe_deg_s)
        axis.goal_deg = end_deg = axis.motor_deg() + distance_deg
        limited = True
        while self._closed() != closing:
            if abs(axis.motor_deg() - end_deg) < 2 * axis.resolution_deg:
                if closing:
                    yield from self._arrive()
                    axis.halt()
                    raise axis.miss_switch()
                yield from self._fail_to_leave(end_deg - distance_deg)
            # A limit switch may be closed at the start, but never closes on the way home.
            was_limited, limited = limited, bool(axis.limit_switch and axis.limit_switch())
            if limited and not was_limited:
                axis.lose_position()
                raise AxisFault("limit-hit", axis.index)
            yield None
        # Return to this point, since braking can carry a turntable right past a narrow switch.
        axis.goal_deg = axis.motor_deg() - axis.velocity_deg_s * self._drive.left_s()
        yield from self._arrive()

    def _fail_to_leave(self, start_deg: float) -> "Iterator[None]":
        """Go back, or each try would take the axis nearer its far stop, and raise the fault."""
        axis = self._axis
        axis.goal_deg, axis.top_deg_s = start_deg, self._safe_deg_s
        yield from self._arrive()
        axis.halt()
        axis.place(axis.motor_deg(), axis.last_direction, ROUGH)
        raise AxisFault("switch-not-released", axis.index)

    def _arrive(self) -> "Iterator[None]":
        """Wait until the motor is at rest at its goal."""
        axis = self._axis
        assert axis.goal_deg is not None
        near_deg = _NEAR_STEPS * axis.resolution_deg + _NEAR_DEG
        yield None
        while axis.motor.busy() or abs(axis.motor_deg() - axis.goal_deg) > near_deg:
            yield None

    def _inch_out(self) -> "Generator[None, None, float]":
        """Step up, reading the switch only at rest. Returns the motor angle where it opens."""
        axis = self._axis
        stride_deg = max(round(_STRIDE_DEG / axis.resolution_deg), 1) * axis.resolution_deg
        start_deg = before_deg = goal_deg = axis.motor_deg()
        while self._closed():
            before_deg = axis.motor_deg()
            if before_deg - start_deg > self._leave_deg:
                yield from self._fail_to_leave(start_deg)
            axis.goal_deg = goal_deg = goal_deg + stride_deg
            yield from self._arrive()
        return (before_deg + axis.motor_deg()) / 2

    def _adopt(self, shift_deg: float, tolerance_deg: float) -> None:
        """Shift the position, unless it is exact and the shift is within the switch's scatter."""
        axis, name = self._axis, "axis %d" % (self._axis.index + 1)
        is_scatter = abs(shift_deg) <= max(tolerance_deg, axis.resolution_deg)
        axis.note_homing(0 if is_scatter and axis.position_quality == EXACT else shift_deg)
        if axis.position_quality < SHIFTED:
            self._journal.note("homed", name)
        elif not is_scatter:
            self._journal.note("lost-steps", "%s: %.3f deg mended" % (name, shift_deg))
        elif axis.position_quality == EXACT:
            return
        axis.place(axis.motor_deg() + shift_deg, 1, EXACT)
