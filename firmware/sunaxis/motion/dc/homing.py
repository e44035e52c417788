"""Homing a DC motor, on a switch or on the end switch inside an actuator."""

from sunaxis import const
from sunaxis.motion import AxisFault
from sunaxis.motion.axis import EXACT, LOST, ROUGH, SHIFTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from sunaxis.journal import Journal
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.motion.dc.timed import DcAxis

# A motor may run a fifth slower than it is said to, and slower still on a flat battery.
_SEARCH_SHARE = const(1.4)
# With no sensor, and a speed that nothing has measured, a whole stroke gets this much more.
_UNMEASURED_SHARE = const(1.15)
# It backs out of the end switch for this long, or by this many smallest moves if that is further,
# and then returns. It gives up after so many approaches.
_BACK_OUT_S = const(1.2)
_BACK_OUT_MOVES = const(12)
_APPROACHES = const(4)
_MAX_BACKLASH_DEG = const(3.0)
# The search allows for a count that is this far out.
_MAX_MISCOUNT_DEG = const(10)
# A stroke that is this much short of the limits may be due to its far switch alone.
_MAX_MISSING_DEG = const(5)
# Homing by time measures nothing, so it never reports lost steps.
_ANY_SHIFT_DEG = const(360)


class DcHoming:
    """One homing of one DC axis. Distances are the linkage's travel, unless named in degrees."""

    def __init__(self, drive: "AxisGroup", axis: "DcAxis", journal: "Journal") -> None:
        self._axis, self._journal = axis, journal
        self._home = axis.linkage.travel(axis.home_deg)
        self._per_deg = axis.linkage.per_deg(axis.home_deg)

    def run(self, tolerance_deg: float) -> "Iterator[None]":
        """Run to the switch, in the way that the feedback allows, and set the position."""
        axis = self._axis
        axis.ignore_limits, axis.blocked = True, 0
        if axis.position_quality == LOST:
            axis.place(axis.home_deg, axis.last_direction, LOST)
            above = axis.linkage.travel(axis.home_deg + axis.update_reach()) - self._home
            above *= _UNMEASURED_SHARE if axis.by_time and axis.drift_deg is None else 1
        else:
            above = max(axis.travel - self._home, 0)
        search = _SEARCH_SHARE * above + (axis.margin_deg + axis.overtravel_deg) * self._per_deg
        if axis.home_switch:
            shift = yield from self._by_switch(axis.home_switch, search)
        elif not axis.by_time:
            shift = yield from self._by_pulses(search + _MAX_MISCOUNT_DEG * self._per_deg)
        else:
            yield from self._by_time(search)
            shift, tolerance_deg = self._home - axis.travel, _ANY_SHIFT_DEG
        self._adopt(shift, tolerance_deg)
        axis.release()

    def _move(self, travel: float, done: "Callable[[], object]" = bool) -> "Iterator[None]":
        """Run this far, or until done() is true or a switch stops the motor, and come to rest."""
        axis = self._axis
        axis.goal_deg = axis.linkage.angle_deg(axis.travel + travel) - axis.backlash_deg / 2
        axis.resting = False
        while not axis.resting or axis.busy():
            if done():
                axis.goal_deg = None
            yield None
        axis.goal_deg = None

    def _by_time(self, search: float) -> "Iterator[None]":
        """With no feedback, run for long enough to be sure of reaching the end switch.

        The position is never counted below the end switch, so it stays true if a stow cuts this
        short.
        """
        axis, end = self._axis, self._axis.travel - search
        for _ in self._move(-search):
            if axis.travel < self._home:
                end += self._home - axis.travel
                motor_deg = axis.home_deg - axis.backlash_deg / 2
                axis.place(motor_deg, axis.last_direction, axis.position_quality)
                axis.goal_deg = axis.linkage.angle_deg(end) - axis.backlash_deg / 2
            yield None

    def _by_pulses(self, search: float) -> "Generator[None, None, float]":
        """Run until the end switch stops the pulses. Returns the error of the position.

        To back out, and stop at the same place again, proves that it was no jam, gust or dead
        sensor. From the same distance each time, it also coasts equally far past the switch.
        """
        axis, stopped_at = self._axis, None
        out = max(_BACK_OUT_S * axis.speed, _BACK_OUT_MOVES * axis.resolution_deg * self._per_deg)
        for _ in range(_APPROACHES):
            yield from self._move(-search)
            if not axis.blocked:
                raise axis.miss_switch()
            if stopped_at is not None and abs(axis.travel - stopped_at) < out / 2:
                return (yield from self._confirm(self._home - axis.coast - axis.travel))
            stopped_at = axis.travel
            yield from self._move(out)
            if axis.blocked:
                break
        raise axis.stall_fault()

    def _confirm(self, shift: float) -> "Generator[None, None, float]":
        """The shift; or none, if the end came early because of snow and not of a miscount.

        The far end tells which: snow makes the whole stroke short, and a miscount does not.
        """
        axis = self._axis
        if axis.position_quality == LOST or -shift < axis.overtravel_deg * self._per_deg:
            return shift
        if axis.ignore_duty:
            # A stow has no time for that. It believes the switch as far as it doubts the count.
            believed = (axis.overtravel_deg + axis.doubt_deg) * self._per_deg
            return shift if -shift < believed else 0.0
        far = axis.linkage.travel(axis.max_deg)
        yield from self._move(_SEARCH_SHARE * (far - self._home))
        whole = axis.linkage.angle_deg(axis.travel + shift) > axis.max_deg - _MAX_MISSING_DEG
        if whole or abs(axis.travel + shift - far) < abs(axis.travel - far):
            return shift
        axis.note_short_end(-1)
        axis.drift_deg = -shift / self._per_deg  # It may be a miscount after all.
        return 0.0

    def _by_switch(
        self, closed: "Callable[[], bool]", search: float
    ) -> "Generator[None, None, float]":
        """Run in, out and in again, then inch out. Returns the error where the switch opens."""
        axis = self._axis
        leave = (axis.overtravel_deg + _MAX_BACKLASH_DEG) * self._per_deg
        if axis.guessed and closed() and axis.travel > self._home + leave / 2:
            # It cannot go back past a closed switch, so each try must not take it further up.
            raise self._stuck_switch()
        yield from self._enter(closed, search)
        end, moves = axis.travel + leave, 0
        # A switch may open for a moment and close again, so it is judged at rest.
        while closed():
            moves += 1
            if moves > _APPROACHES:
                raise self._stuck_switch()
            yield from self._move(end - axis.travel, lambda: not closed())
        yield from self._enter(closed, leave)
        start = before = axis.travel
        while closed():
            before = axis.travel
            if before - start > leave:
                raise self._stuck_switch()
            yield from self._move(2 * axis.resolution_deg * self._per_deg)
        opens = axis.linkage.travel(axis.home_deg + axis.backlash_deg / 2)
        return opens - (before + axis.travel) / 2

    def _enter(self, closed: "Callable[[], bool]", search: float) -> "Iterator[None]":
        """Run down until the switch closes, which stops the motor."""
        yield from self._move(-search)
        if not closed():
            raise self._axis.miss_switch()

    def _stuck_switch(self) -> AxisFault:
        """The fault of a switch that stays closed. The count is still fit to stow by."""
        axis = self._axis
        axis.place(axis.motor_deg(), axis.last_direction, ROUGH)
        return AxisFault("switch-not-released", axis.index)

    def _adopt(self, shift: float, tolerance_deg: float) -> None:
        """Correct the position by this travel, and log the homing or the lost steps."""
        axis, name = self._axis, "axis %d" % (self._axis.index + 1)
        shift_deg = shift / self._per_deg
        axis.unproven = False
        if not axis.by_time:
            axis.note_homing(shift_deg)
        if axis.position_quality < SHIFTED:
            self._journal.note("homed", name)
        elif abs(shift_deg) > max(tolerance_deg, 2 * axis.resolution_deg):
            self._journal.note("lost-steps", "%s: %.3f deg mended" % (name, shift_deg))
        drive_deg = axis.linkage.angle_deg(axis.travel + shift)
        axis.place(drive_deg - axis.backlash_deg / 2, axis.last_direction, EXACT)
