"""Carries out the activity that decide() has chosen, and reports the state that follows."""

from sunaxis.control.activities import BaseActivity, Move, preset
from sunaxis.control.decide import (
    BUTTON,
    FOLLOW,
    MOVE,
    REST,
    STARTING,
    decide,
    resting_state,
)
from sunaxis.control.following import Follow
from sunaxis.control.order import PARK, SNOW, STOW, WIND, Decided
from sunaxis.motion.axis_group import LEAD_MS, SOON_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.control.beam_guard import BeamGuard
    from sunaxis.control.decide import Activity, Facts
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.hardware import Settings
    from sunaxis.journal import Journal
    from sunaxis.motion.axis_group import AxisGroup, Goals
    from sunaxis.motion.checkpoint import Checkpoint
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.sensor.sun_sensor import SunSensor
    from sunaxis.scheduler import Scheduler
    from sunaxis.timekeeping.clock import Clock


class Pilot:
    """Begins each activity that decide() calls for, and steps it."""

    def __init__(
        self,
        orders: "OrderKeeper",
        drive: "AxisGroup",
        checkpoint: "Checkpoint",
        aim: "Aim",
        clock: "Clock",
        settings: "Settings",
        journal: "Journal",
        jobs: "Scheduler",
    ) -> None:
        self._orders, self._drive, self._checkpoint, self._aim = orders, drive, checkpoint, aim
        self._clock, self._settings, self._journal, self._jobs = clock, settings, journal, jobs
        self.sun_sensor: SunSensor | None = None
        self.beam: BeamGuard | None = None
        self.facts, self.activity = STARTING, REST
        self.wait_ms = 0
        """The time until step() is due."""
        self._current = BaseActivity(drive, settings, clock, journal, None, None)
        self._steps = self._current.rest()
        # The order under which the activity was begun, or None if it must be begun afresh.
        self._order_id: int | None = None
        self._stow_deg: Goals = ()
        # Bound once, so that each step allocates nothing.
        self._before_runs = self._store_position

    def state(self) -> str:
        """What the mount is doing, as the status names it."""
        if self._current.phase:
            return self._current.phase
        order = self._orders.order
        goals_deg = self._stow_deg if self.activity.kind == STOW else order.goal_deg
        if order.kind == PARK:
            # A new service position does not move a parked mount, which is then no longer at it.
            goals_deg = self.park_goals()
        at_goal = goals_deg is not None and self.is_at(goals_deg, self.activity.kind == STOW)
        return resting_state(order, self.facts, self.activity, at_goal)

    def phase(self) -> str | None:
        """What the activity is busy with, or None once it rests."""
        return self._current.phase

    def arrived(self) -> bool:
        """Whether the mount is at rest with nothing left to do, or is keeping up with the sun."""
        return self._order_id == self._orders.order.id and self._settled()

    def succeeded(self) -> bool:
        """Whether it has arrived, in a way that shows that a try at a fault has worked."""
        stalled = any([axis.stalled for axis in self._drive.axes])
        return self.activity is not REST and self.arrived() and not stalled

    def aim_changed(self) -> None:
        """Note that the aim has changed, so that the mount counts as not yet arrived."""
        if self._current.phase in ("tracking", "waiting"):
            self._current.arrived = False
            if self._drive.creeping:
                self._drive.halt()

    def restart(self) -> None:
        """Have the activity begun afresh. The axes brake until it gives them goals."""
        self._order_id = None
        self._drive.release()

    def waits_for_beam(self) -> bool:
        """Whether a move waits, so as not to take a mirror's beam too low."""
        return bool(self.beam and self.beam.waiting)

    def must_stow(self) -> bool:
        """Whether the mount is stowing for a storm, which overrides a beam's limit."""
        cause = self.facts.stow_cause
        return bool(cause and cause.is_storm) and self.activity.kind == STOW

    def stow_goals(self, position: str = WIND) -> "list[float | None]":
        """The axis angles of the position for WIND or for SNOW."""
        if position != SNOW:
            return preset(self._drive, self._settings, "stow_deg", self._aim.face_up_deg())
        # As steep as the limits allow. With equal limits it faces east, for the morning's sun.
        first, steep_deg = self._drive.axes[0], min(self._settings["mount.max_angle_deg"], 90)
        steep_deg = steep_deg if first.max_deg + first.min_deg > 0 else -steep_deg
        usual = (None if self._aim.mount.upright else steep_deg, 0.0)
        return preset(self._drive, self._settings, "snow_deg", usual)

    def heads_for(self, goals_deg: "Goals") -> bool:
        """Whether a stow is under way, with every axis that these goals need."""
        activity = self.activity
        if activity.kind != STOW or self._current.phase in (None, "waiting"):
            return False
        return all([i in activity.axes for i, goal in enumerate(goals_deg) if goal is not None])

    def is_at(self, goals_deg: "Goals", stowing: bool) -> bool:
        """Whether each axis is at its goal, and its position is known where that matters."""
        blind = self._orders.order.blind
        for axis in self._drive.axes:
            goal_deg = goals_deg[axis.index]
            if goal_deg is not None and (axis.guessed or not axis.is_at(goal_deg)):
                return False
            if axis.is_lost() and not (blind or (stowing and goal_deg is None)):
                return False
        return True

    def park_goals(self) -> "list[float | None]":
        """The axis angles of the service position."""
        return preset(self._drive, self._settings, "park_deg", (0.0, 0.0))

    def choose(self, facts: "Facts") -> None:
        """Decide what to do, and begin it if that is something new."""
        orders = self._orders
        activity = decide(orders.order, facts)
        if activity is not FOLLOW:
            orders.apply(Decided(activity.kind, self.activity is MOVE and self.arrived()))
            activity = decide(orders.order, facts)
        self.facts = facts
        if activity != self.activity or self._order_id != orders.order.id:
            self._begin(activity)

    def step(self, brake: bool) -> None:
        """Resume the activity, and queue the motors' next runs."""
        self.wait_ms = self._drive.left_ms - LEAD_MS
        if self.wait_ms <= 0:
            rest_ms = next(self._steps)
            run_ms = self._drive.advance(self._before_runs, brake)
            self.wait_ms = run_ms or (SOON_MS if brake else rest_ms)

    def continue_slew(self) -> None:
        """Keep a slew going without resuming the activity. An axis that is homing brakes."""
        drive = self._drive
        if not drive.creeping and drive.left_ms <= LEAD_MS:
            homing = drive.axes[0].ignore_limits or drive.axes[-1].ignore_limits
            self.wait_ms = drive.advance(self._before_runs, homing)

    def _settled(self) -> bool:
        """Whether the activity has arrived, and the axes rest or follow the sun."""
        current = self._current
        return current.arrived and (
            self._drive.resting or current.phase in ("tracking", "waiting")
        )

    def _store_position(self) -> bool:
        """Update the stored position. Returns whether the planned runs may start."""
        at_long_rest = self._current.phase in (None, "night") and self._settled()
        return self._checkpoint.sync(at_long_rest, self._clock.uptime_s)

    def _begin(self, activity: "Activity") -> None:
        """End the present activity, and begin this one."""
        self._jobs.stop("sensor")
        if self.sun_sensor:
            self.sun_sensor.rest()
        if self.beam:
            self.beam.planning = self.beam.waiting = False
        self.restart()
        if self._drive.creeping:
            self._drive.halt()
        if activity is not REST:
            # A stored position that has not been restored by now is about to be out of date.
            self._checkpoint.restored = True
        for axis in self._drive.axes:
            axis.ignore_duty = activity.kind == STOW
        self._current, self._steps = self._build(activity)
        self.activity, self.wait_ms, self._order_id = activity, 0, self._orders.order.id

    def _build(self, activity: "Activity") -> "tuple[BaseActivity, Iterator[int]]":
        """The object that carries out an activity, and the generator of its steps."""
        order = self._orders.order
        parts = (self._drive, self._settings, self._clock, self._journal, self.beam)
        if activity is REST:
            rest = BaseActivity(*parts, None)
            return rest, rest.rest()
        if activity is FOLLOW:
            # A mount that was tracking a moment ago goes on saying so while it plans.
            phase = "tracking" if self._current.phase == "tracking" else "slewing"
            follow = Follow(*parts, phase)
            return follow, follow.follow(self._aim, self._jobs, self.sun_sensor)
        if activity is MOVE:
            assert order.goal_deg
            move = Move(*parts, "slewing" if order.kind == PARK else "manual")
            return move, move.blind(order.goal_deg) if order.blind else move.to(order.goal_deg)
        if activity.kind == BUTTON:
            from sunaxis.control.buttons import ButtonMove

            held = ButtonMove(*parts, "manual")
            return held, held.run(activity.axes[0], activity.towards)
        self._stow_deg = self.stow_goals(activity.towards)
        allowed = [goal if i in activity.axes else None for i, goal in enumerate(self._stow_deg)]
        move = Move(*parts, "slewing")
        return move, move.stow(allowed)
