"""Moves all the axes together: queues their runs, and powers their drivers."""

from sunaxis import const
from sunaxis.motion.axis import LOST, SHIFTED, SLEW_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from sunaxis.journal import Journal
    from sunaxis.motion.axis import Axis

    Goals = Sequence[float | None]
    """An angle for each axis. None means that any angle will do."""

SOON_MS = 10
"""The shortest wait that a tick can ask for."""
LEAD_MS = 60
"""A run is queued this long before the last ends: time for a slow tick and garbage collection."""

# The length of a run that follows a moving goal; and of one whose effort() is high.
_FOLLOW_MS = const(1930)
_FAST_FOLLOW_MS = const(500)
_FAST_EFFORT = const(0.1)
# By the time that a creep to the goal would take: below the first, the axes are on their goals;
# above the second, they slew.
_LOCKED_S = const(0.05)
_CREEP_S = const(0.6)
_MIN_RUN_MS = const(100)
# The drivers stay powered for this long after the last run.
_SETTLE_MS = const(150)
# How often to ask a motor that is waiting out its duty cycle.
_COOLING_MS = const(1000)
_LOGGED_SLIP_DEG = const(0.5)


class AxisGroup:
    """The mount's axes, whose runs start and end together.

    Only finite runs are ever queued, so the mount stops within two seconds if the tracker dies.
    """

    def __init__(self, axes: "Sequence[Axis]") -> None:
        self.axes = axes
        self.left_ms = 0
        """The time until the queued runs end. It is negative once they have."""
        self._warned: list[str | None] = []
        self.powered = False
        self.resting = self.creeping = True
        """`resting`: no move is left to make. `creeping`: the motors can safely stop dead."""

    def known(self) -> bool:
        """Whether every position is good enough to point by."""
        for axis in self.axes:
            if axis.position_quality < SHIFTED:
                return False
        return True

    def lost(self) -> bool:
        """Whether some axis has no known position, and no switch to find it by."""
        for axis in self.axes:
            if axis.position_quality == LOST and not axis.homes:
                return True
        return False

    def homing_axes(self) -> "list[Axis]":
        """The axes that can home, on a home switch or on an actuator's own end switch."""
        return [axis for axis in self.axes if axis.homes]

    def busy(self) -> bool:
        """Whether pulses are still going out, as they do for a moment after a halt on an ESP32."""
        return any([axis.busy() for axis in self.axes])

    def resolution_deg(self) -> float:
        """The smallest move of the coarsest axis."""
        return max(self.axes[0].resolution_deg, self.axes[-1].resolution_deg)

    def left_s(self) -> float:
        """The time until the queued runs end."""
        return max(self.left_ms, 0) / 1000

    def angles_deg(self) -> list[float]:
        """The axis angles at this moment, part of the way through the queued runs."""
        left_s = self.left_s()
        return [axis.angle_deg() - axis.velocity_deg_s * left_s for axis in self.axes]

    def aim_at(self, goals_deg: "Goals") -> None:
        """Set goals that stand still. An axis with None stays where it is."""
        for axis in self.axes:
            axis.goal_deg, axis.rate_deg_s = goals_deg[axis.index], 0.0

    def go(self, goals_deg: "Goals") -> "Iterator[int]":
        """Set fixed goals, and wait until the axes rest at them."""
        self.aim_at(goals_deg)
        yield SOON_MS
        while not self.resting:
            yield SOON_MS

    def home(
        self, axes: "Sequence[Axis]", tolerance_deg: float, journal: "Journal"
    ) -> "Iterator[int]":
        """Home these axes, all at once. Raises AxisFault."""
        runs = [a.homing(self, a, journal).run(tolerance_deg) for a in axes if a.homing]
        while runs:
            yield SOON_MS
            for run in runs[:]:
                try:
                    next(run)
                except StopIteration:
                    runs.remove(run)
        yield SOON_MS

    def release(self) -> None:
        """Give up every goal, and so brake to rest."""
        for axis in self.axes:
            axis.release()

    def halt(self) -> None:
        """Stop dead, from a speed at which that is safe."""
        if self.busy():
            self.left_ms = 0
        for axis in self.axes:
            axis.halt()

    def abort(self) -> None:
        """Give up every goal and stop dead, at any speed."""
        for axis in self.axes:
            axis.abort()
        self.left_ms, self.creeping = min(self.left_ms, 0), True

    def check_drivers(self) -> None:
        """Ask each driver whether it is healthy, and stop any axis whose driver is not."""
        for axis in self.axes:
            axis.healthy = axis.motor.healthy()
            if not axis.healthy:
                # A driver that failed while powered may have missed any number of steps.
                axis.doubt_position(LOST if self.powered else SHIFTED)
                axis.abort()

    def report_troubles(self, journal: "Journal") -> None:
        """Log the axes' slips, and bring the journal's warnings up to date with theirs."""
        for axis in self.axes:
            if abs(axis.slip_deg) >= _LOGGED_SLIP_DEG:
                journal.note("slip", "axis %d: %.1f deg" % (axis.index + 1, abs(axis.slip_deg)))
                axis.slip_deg = 0.0
        names = [axis.warning for axis in self.axes]
        for name in names + self._warned:
            if name:
                axes = ["axis %d" % (i + 1) for i, each in enumerate(names) if each == name]
                journal.warn(name, axes, ", ".join(axes))
        self._warned = names

    def elapse(self, elapsed_ms: int) -> int:
        """Count time, and rest idle drivers. Returns when to call again, or 0 for no need."""
        self.left_ms = max(self.left_ms - elapsed_ms, -_SETTLE_MS)
        if self.left_ms == -_SETTLE_MS and self.powered:
            self.halt()
            self.check_drivers()
            self._power(False)
        first_ms, last_ms = self.axes[0].watch_ms, self.axes[-1].watch_ms
        watch_ms = min(first_ms, last_ms) or first_ms or last_ms
        if self.powered and not 0 < watch_ms < self.left_ms:
            return self.left_ms + _SETTLE_MS
        return watch_ms

    def advance(self, may_move: "Callable[[], bool]", brake: bool) -> int:
        """Queue the next runs. Returns when to call again, or 0 if every axis is at its goal.

        may_move() can hold the runs back. It is called once they are planned, and also at rest,
        since it stores the position. With `brake`, the axes slow to a stop but keep their goals.
        """
        lead_ms = max(self.left_ms, 0)
        duration_ms = self._plan(lead_ms, brake)
        cooling = not (brake or (self.axes[0].resting and self.axes[-1].resting))
        self.resting = not (duration_ms or lead_ms or brake or cooling)
        if not may_move() and duration_ms:
            return SOON_MS
        if not duration_ms:
            for axis in self.axes:
                axis.velocity_deg_s = 0.0
            return lead_ms or _COOLING_MS * cooling
        if not self.powered:
            return self._wake()
        for axis in self.axes:
            if axis.healthy and not axis.has_room():
                return SOON_MS
        for axis in self.axes:
            axis.run(duration_ms, lead_ms)
        self.left_ms = lead_ms + duration_ms
        return max(self.left_ms - LEAD_MS, SOON_MS)

    def _plan(self, lead_ms: int, brake: bool) -> int:
        """Plan a run for every axis. Returns its duration, or 0 if none needs to move."""
        need_s = effort = 0.0
        for axis in self.axes:
            need_s = max(need_s, axis.prepare(lead_ms / 1000, brake))
            effort = max(effort, axis.effort())
        self.creeping = creep = need_s <= _CREEP_S
        if not creep:
            duration_ms = round(SLEW_S * 1000)
        elif effort and need_s < _LOCKED_S:
            # A long run at speed would hold more steps than a motor takes.
            duration_ms = _FOLLOW_MS if effort < _FAST_EFFORT else _FAST_FOLLOW_MS
        else:
            # Only homing, which looks at its switch after every step, needs very short runs.
            homing = self.axes[0].ignore_limits or self.axes[-1].ignore_limits
            min_ms = SOON_MS if homing else _MIN_RUN_MS
            duration_ms = max(int(need_s * 1000) + 1, min_ms) if need_s else 0
        for axis in self.axes:
            axis.plan(duration_ms / 1000, creep)
        return duration_ms

    def _wake(self) -> int:
        """Power the drivers. Returns how long to wait before the first run."""
        self.check_drivers()
        self.left_ms = max(axis.motor.wake_ms for axis in self.axes) + LEAD_MS
        self._power(True)
        return max(self.left_ms - LEAD_MS, SOON_MS)

    def _power(self, on: bool) -> None:
        # Cut short by Ctrl-C, this leaves `powered` false, and the next move powers up again.
        self.powered = False
        for axis in self.axes:
            axis.power(on and axis.healthy)
        self.powered = on
