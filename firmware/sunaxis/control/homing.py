"""Finding each axis's home switch, and checking a known position against it.

The reference is the point where the switch opens while the axis creeps in the positive
direction, so the backlash is always taken up the same way.
"""

from math import sqrt

from sunaxis.control.faults import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from sunaxis.control.axis import Axis
    from sunaxis.control.tracker import Tracker

_TOUCHES = 3
_CRAWL_DEG = 0.001
# From a switch closing to the first slower run: one queued run, one sample and a slow tick.
_REACTION_S = 0.3
_MOST_BACKLASH_DEG = 3.0


def home(tracker: "Tracker", check: bool) -> "Iterator[int]":
    """Home the axes that are lost, all at once. With check, also test those that are not."""
    drive, switches = tracker.drive, tracker.hardware.home_switches
    runs = [
        _Homing(tracker, index).run()
        for index, axis in enumerate(drive.axes)
        if switches[index] and (check or not axis.known)
    ]
    every_switch = len(runs) == sum(1 for index in range(len(drive.axes)) if switches[index])
    while runs:
        yield 10
        for run in runs[:]:
            try:
                next(run)
            except StopIteration:
                runs.remove(run)
    if every_switch:
        drive.exact, tracker.homed_at_s = True, tracker.clock.uptime_s
    yield 10


class _Homing:
    def __init__(self, tracker: "Tracker", index: int) -> None:
        self._tracker = tracker
        self._axis: Axis = tracker.drive.axes[index]
        self._name = "axis %d" % (index + 1)
        closed = tracker.hardware.home_switches[index]
        assert closed
        self._closed = closed
        self._limit = tracker.hardware.limit_switches[index]
        self._overtravel_deg = tracker.settings[self._axis.prefix + "overtravel_deg"]
        self._leave_deg = self._overtravel_deg + _MOST_BACKLASH_DEG

    def run(self) -> "Iterator[None]":
        axis = self._axis
        axis.free = True
        if not self._closed():
            travel_deg = axis.max_deg - axis.home_deg + 2 * self._leave_deg
            yield from self._seek(-travel_deg, self._safe_deg_s())
        yield from self._seek(self._leave_deg, min(0.5, self._safe_deg_s()))
        total_deg = 0.0
        for _ in range(_TOUCHES):
            yield from self._seek(-self._leave_deg, min(0.15, self._safe_deg_s()))
            total_deg += yield from self._crawl_out()
        self._settle(axis.home_deg - total_deg / _TOUCHES)
        axis.release()

    def _safe_deg_s(self) -> float:
        """The top speed from which the axis stops well short of its hard stop."""
        acceleration = self._axis.acceleration
        lag = acceleration * _REACTION_S
        return sqrt(lag * lag + 2 * acceleration * 0.75 * self._overtravel_deg) - lag

    def _seek(self, distance_deg: float, speed_deg_s: float) -> "Iterator[None]":
        """Move down until the switch closes or up until it opens, and stop at that place."""
        axis, closing = self._axis, distance_deg < 0
        axis.top_deg_s = min(speed_deg_s, axis.max_rate_deg_s)
        axis.goal_deg = end_deg = axis.motor_deg() + distance_deg
        limited = True
        while self._closed() != closing:
            if abs(axis.motor_deg() - end_deg) * axis.steps_per_deg < 2:
                self._fail("switch-not-reached" if closing else "switch-not-released")
            # A limit switch may be closed at the start, but never closes on the way home.
            was_limited, limited = limited, bool(self._limit and self._limit())
            if limited and not was_limited:
                self._fail("limit-hit")
            yield None
        # Coming back matters to a narrow switch on a turntable, which braking can carry past.
        axis.goal_deg = axis.motor_deg() - axis.velocity_deg_s * self._left_s()
        yield from self._arrive()

    def _left_s(self) -> float:
        return max(self._tracker.drive.left_ms, 0) / 1000

    def _arrive(self) -> "Iterator[None]":
        axis = self._axis
        assert axis.goal_deg is not None
        near_deg = 1.01 / axis.steps_per_deg + 0.0001
        yield None
        while axis.motor.busy() or abs(axis.motor_deg() - axis.goal_deg) > near_deg:
            yield None

    def _crawl_out(self) -> "Generator[None, None, float]":
        """Step up, looking only while at rest. Returns the motor angle where the switch opens."""
        axis = self._axis
        stride_deg = max(round(_CRAWL_DEG * axis.steps_per_deg), 1) / axis.steps_per_deg
        start_deg = before_deg = goal_deg = axis.motor_deg()
        while self._closed():
            before_deg = axis.motor_deg()
            if before_deg - start_deg > self._leave_deg:
                self._fail("switch-not-released")
            axis.goal_deg = goal_deg = goal_deg + stride_deg
            yield from self._arrive()
        return (before_deg + axis.motor_deg()) / 2

    def _settle(self, shift_deg: float) -> None:
        """Adopt the switch, unless it differs from a good position by no more than its scatter."""
        axis, tracker = self._axis, self._tracker
        if not axis.known:
            tracker.journal.note("homed", self._name)
        elif abs(shift_deg) > tracker.settings["homing.tolerance_deg"]:
            tracker.journal.note("lost-steps", "%s: %.3f deg mended" % (self._name, shift_deg))
        elif tracker.drive.exact:
            return
        axis.place(axis.motor_deg() + shift_deg, 1)

    def _fail(self, fault: str) -> None:
        self._axis.known = False
        raise Fault(fault, self._name)
