"""Carries out whichever activity has been decided on, and says what state that is."""

from sunaxis.control.activities import Move, Rest, preset
from sunaxis.control.decide import FOLLOW, MOVE, REST, STARTING, decide, resting_state
from sunaxis.control.following import Follow
from sunaxis.control.order import MANUAL, PARK, STOW
from sunaxis.motion.axis import LOST
from sunaxis.motion.drive import LEAD_MS, SOON_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.control.activities import Goals
    from sunaxis.control.beam_guard import BeamGuard
    from sunaxis.control.decide import Activity, Facts
    from sunaxis.control.jobs import Jobs
    from sunaxis.control.order import Order
    from sunaxis.hardware import Settings
    from sunaxis.journal import Journal
    from sunaxis.motion.checkpoint import Checkpoint
    from sunaxis.motion.drive import Drive
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.sensor.watch import Watch
    from sunaxis.timekeeping.clock import Clock


class Pilot:
    def __init__(
        self,
        order: "Order",
        drive: "Drive",
        checkpoint: "Checkpoint",
        aim: "Aim",
        clock: "Clock",
        settings: "Settings",
        journal: "Journal",
        jobs: "Jobs",
    ) -> None:
        self._order, self._drive, self._checkpoint, self._aim = order, drive, checkpoint, aim
        self._clock, self._settings, self._journal, self._jobs = clock, settings, journal, jobs
        self.watch: Watch | None = None
        self.beam: BeamGuard | None = None
        self.facts, self.activity = STARTING, REST
        self.wait_ms = 0
        self._doing = Rest(drive, settings, clock, journal, None, None)
        self._steps = self._doing.rest()
        self._begun_under: int | None = None
        self._stow_deg: Goals = ()
        self._before_runs = self._keep_position

    def state(self) -> str:
        if self._doing.phase:
            return self._doing.phase
        goals_deg = self._stow_deg if self.activity.kind == STOW else self._order.goal_deg
        if self._order.kind == PARK:
            # A new service position does not move a parked mount, which is then no longer at it.
            goals_deg = self.park_goals()
        there = goals_deg is not None and self._is_at(goals_deg)
        return resting_state(self._order, self.facts, self.activity, there)

    def arrived(self) -> bool:
        """Whether the mount is at rest with nothing left to do, or is keeping up with the sun."""
        return self._begun_under == self._order.changes and self._settled()

    def unsettle(self) -> None:
        """The aim has changed, so the mount has yet to arrive."""
        if self._doing.phase in ("tracking", "waiting"):
            self._doing.arrived = False
            if self._drive.creeping:
                self._drive.halt()

    def restart(self) -> None:
        """Have the activity begun afresh. The axes brake until it gives them goals."""
        self._begun_under = None
        self._drive.release()

    def held_back(self) -> bool:
        """Whether a move waits, so as not to take a mirror's beam too low."""
        return bool(self.beam and self.beam.waiting)

    def must_stow(self) -> bool:
        return self.facts.storm and self.activity.kind == STOW

    def stow_goals(self) -> "list[float | None]":
        return preset(self._drive, self._settings, "stow_deg", self._aim.face_up_deg())

    def park_goals(self) -> "list[float | None]":
        return preset(self._drive, self._settings, "park_deg", (0.0, 0.0))

    def choose(self, facts: "Facts") -> None:
        """Decide what to do, and begin it if that is something new."""
        order = self._order
        if self.activity is MOVE and self.arrived():
            order.under_way = False
        activity = decide(order, facts)
        if activity.kind == STOW and order.kind == MANUAL:
            # Whoever sent it there may be gone, so it stays stowed until it is sent again.
            order.give(STOW, order.geometry)
        elif order.under_way and activity is not MOVE:
            order.cut_short()
        self.facts = facts
        if activity != self.activity or self._begun_under != order.changes:
            self._begin(activity)

    def step(self, brake: bool) -> None:
        """Resume the activity, and queue the motors' next runs."""
        self.wait_ms = self._drive.left_ms - LEAD_MS
        if self.wait_ms <= 0:
            rest_ms = next(self._steps)
            self.wait_ms = self._drive.advance(self._before_runs, brake) or (
                SOON_MS if brake else rest_ms
            )

    def sustain(self) -> None:
        """Keep a slew going without the activity. An axis that is feeling for a switch brakes."""
        drive = self._drive
        if not drive.creeping and drive.left_ms <= LEAD_MS:
            self.wait_ms = drive.advance(
                self._before_runs, drive.axes[0].free or drive.axes[-1].free
            )

    def _settled(self) -> bool:
        doing = self._doing
        return doing.arrived and (self._drive.resting or doing.phase in ("tracking", "waiting"))

    def _is_at(self, goals_deg: "Goals") -> bool:
        stowing = self.activity.kind == STOW
        for axis in self._drive.axes:
            goal_deg = goals_deg[axis.index]
            if goal_deg is not None and not axis.is_at(goal_deg):
                return False
            if axis.trust == LOST and not self._order.blind and not (stowing and goal_deg is None):
                return False
        return True

    def _keep_position(self) -> bool:
        at_long_rest = self._doing.phase in (None, "night") and self._settled()
        return self._checkpoint.keep_true(at_long_rest, self._clock.uptime_s)

    def _begin(self, activity: "Activity") -> None:
        self._jobs.stop("sensor")
        if self.beam:
            self.beam.planning = self.beam.waiting = False
        self.restart()
        if self._drive.creeping:
            self._drive.halt()
        if activity is not REST:
            # A position that the RTC has not given up by now is about to be out of date.
            self._checkpoint.restored = True
        for axis in self._drive.axes:
            axis.hurried = activity.kind == STOW
        self._doing, self._steps = self._make(activity)
        self.activity, self.wait_ms, self._begun_under = activity, 0, self._order.changes

    def _make(self, activity: "Activity") -> "tuple[Rest, Iterator[int]]":
        order = self._order
        parts = (self._drive, self._settings, self._clock, self._journal, self.beam)
        if activity is REST:
            rest = Rest(*parts, None)
            return rest, rest.rest()
        if activity is FOLLOW:
            # A mount that was tracking a moment ago goes on saying so while it plans.
            phase = "tracking" if self._doing.phase == "tracking" else "slewing"
            follow = Follow(*parts, phase)
            return follow, follow.follow(self._aim, self._jobs, self.watch)
        if activity is MOVE:
            assert order.goal_deg
            move = Move(*parts, "slewing" if order.kind == PARK else "manual")
            return move, move.blind(order.goal_deg) if order.blind else move.to(order.goal_deg)
        self._stow_deg = self.stow_goals()
        allowed = [goal if i in activity.axes else None for i, goal in enumerate(self._stow_deg)]
        move = Move(*parts, "slewing")
        return move, move.stow(allowed)
