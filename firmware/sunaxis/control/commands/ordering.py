"""Giving an order, with the checks that come first; and stop and stow, which must load no code."""

from sunaxis.control.commands import DONE, Result, refuse, reject
from sunaxis.control.commands.table import REMOTE, SOURCES
from sunaxis.control.decide import objection
from sunaxis.control.faults import FAULTS, PAUSES
from sunaxis.control.order import MANUAL, NEW, PARK, SNOW, STOP, STOW, WIND, Given, Withdrawn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.control.commands import Steps, Waits
    from sunaxis.control.commands.waiter import Waiter
    from sunaxis.control.latch import Latch
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.pilot import Pilot
    from sunaxis.control.setup import Setup
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.pointing.aim import Aim
    from sunaxis.scheduler import Lock
    from sunaxis.storage.persistent_state import PersistentState


class Ordering:
    """Gives one command's orders. They are refused once any other has come since `seen_id`."""

    _own_try = False
    """Whether the next order is a try at any fault that would be tried again anyway. The fault is
    released only as that order is given, so a refused command moves nothing."""

    def __init__(
        self,
        waiter: "Waiter",
        lock: "Lock",
        orders: "OrderKeeper",
        pilot: "Pilot",
        setup: "Setup",
        drive: "AxisGroup",
        aim: "Aim",
        latch: "Latch",
        stored: "PersistentState",
        seen_id: object,
        asker: int,
    ) -> None:
        self._waiter, self._lock, self._orders, self._pilot = waiter, lock, orders, pilot
        self._setup, self._drive, self._aim = setup, drive, aim
        self._latch, self._stored = latch, stored
        self.remote, self.source = asker == REMOTE, SOURCES[asker]
        self.seen_id = seen_id

    def stop(self) -> "Steps":
        with self._lock:
            self.apply(STOP)
        yield from self._waiter.flush("order")
        return Result(DONE, "stopped")

    def stow(self, position: object = WIND) -> "Steps":
        if position not in (WIND, SNOW):
            raise reject("no-such-position", value=repr(position))
        yield from self.require_running()
        self.require_unlatched(True)
        facts, goals_deg = self._pilot.facts, self._pilot.stow_goals(str(position))
        needed = [axis for axis in self._drive.axes if goals_deg[axis.index] is not None]
        # Under a fault the mount stows as it stands, but does not go looking for its switches.
        able = [
            a for a in needed if facts.axis_ok[a.index] and (a.position_quality or not facts.fault)
        ]
        retried = [fault.axis for fault in self._latch.held if fault.retry]
        waits = [axis for axis in needed if axis.index in retried and axis not in able]
        if len(able + waits) < len(needed) or not facts.settings_usable:
            raise refuse("fault" if facts.fault else "lost")
        yield from self.give(STOW, None, False, position)
        if position == SNOW and self._pilot.facts.stow_cause:
            return Result(DONE, "snow-after-stow", cause=self._pilot.facts.stow_cause.name)
        return (yield from self.answer("stowing"))

    def require_running(self, own_try: bool = False) -> "Waits":
        """Wait for fresh facts, and refuse after shutdown()."""
        self._own_try = own_try
        if self._pilot.facts.shut_down:
            raise refuse("shut-down")
        if self._ends_boot_loop():
            with self._lock:
                self._latch.release("boot-loop")
        yield from self._waiter.settle()

    def _ends_boot_loop(self) -> bool:
        """A person can see a boot loop. An automation's repeats would only keep it going."""
        return self._own_try or not self.remote

    def require_unlatched(self, stowing: bool = False) -> None:
        """An order stands while an axis is tried again. A stow also beats a fault that pauses."""
        for fault in self._latch.held:
            pauses = fault.name in FAULTS and FAULTS[fault.name].effect == PAUSES
            if not ((stowing and pauses) or fault.is_retried_axis()):
                raise refuse("fault")

    def require_free(self, own_try: bool = False) -> "Waits":
        """Refuse a move while there is a fault, or while the mount must stay stowed.

        MQTT gets no try of its own, as an automation's repeats would overheat a jammed motor.
        """
        yield from self.require_running(own_try and not self.remote)
        facts, worst = self._pilot.facts, self._latch.worst()
        if self._own_try and worst and worst.name == facts.fault and not facts.stow_cause:
            self.require_unlatched()
        elif facts.fault and facts.fault != "position-unknown":
            raise refuse("fault")
        if not facts.ready:
            raise refuse("starting")
        if facts.stow_cause:
            raise refuse("storm", cause=facts.stow_cause.name)

    def require_same_order(self) -> None:
        """Refuse to go on if another order has come, or if this asker may not end this one."""
        code = objection(self._orders.order, self.seen_id, self.remote)
        if code:
            raise refuse(code)

    def apply(
        self,
        kind: str,
        goal_deg: "Sequence[float | None] | None" = None,
        blind: bool = False,
        position: object = None,
    ) -> None:
        """Offer an order to next_order(). Call this under the lock."""
        orders, geometry = self._orders, self._setup.axis_geometry
        goal = goal_deg and tuple(goal_deg)
        given = Given(kind, goal, geometry, blind, self.remote, self.seen_id, position)
        orders.apply(given, self.source)
        self.seen_id, self._aim.jog = orders.order.id, (0.0, 0.0)
        if self._ends_boot_loop():
            self._stored.set("boots", 0)

    def give(
        self,
        kind: str,
        goal_deg: "Sequence[float | None] | None" = None,
        blind: bool = False,
        position: object = None,
    ) -> "Waits":
        """Give an order, and store it. A move whose order cannot be stored is not made."""
        with self._lock:
            self.require_same_order()
            before, jog = self._orders.order, self._aim.jog
            if self._own_try:
                self._latch.release_retried()
            self.apply(kind, goal_deg, blind, position)
        stored = yield from self._waiter.flush("order")
        facts = self._pilot.facts
        if kind in (MANUAL, PARK) and (facts.fault or not stored):
            with self._lock:
                self._orders.apply(Withdrawn(self.seen_id, before))
                self._aim.jog = jog
            yield from self._waiter.flush()
            raise refuse("fault") if facts.fault else MemoryError()
        if facts.stow_cause and kind == MANUAL:
            raise refuse("storm", cause=facts.stow_cause.name)
        if self._orders.order.kind not in (kind, NEW):
            raise refuse("fault" if self._latch.held else "order-changed")

    def answer(self, code: str, **values: object) -> "Steps":
        """The answer to an order, unless the beam's limit holds the move back."""
        beam = self._pilot.beam
        if beam:
            yield from self._waiter.until(lambda: False, 1)
            yield from self._waiter.until(lambda: not beam.planning)
        return Result(DONE, "beam-waits" if self._pilot.waits_for_beam() else code, **values)
