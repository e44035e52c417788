"""Commands with which a person vouches for what the tracker cannot prove."""

from sunaxis.control.commands import DONE, Result, refuse
from sunaxis.control.commands.arguments import angle
from sunaxis.control.commands.table import CABLE, REMOTE
from sunaxis.control.faults import BARS_AXIS, FAULTS
from sunaxis.control.order import MANUAL, STOP, STOW, TRACK, Faulted, Held

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.commands import Steps
    from sunaxis.control.commands.ordering import Ordering
    from sunaxis.control.commands.waiter import Waiter
    from sunaxis.control.fault_handler import FaultHandler
    from sunaxis.control.latch import Latch
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.pilot import Pilot
    from sunaxis.control.setup import Setup
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.motion.checkpoint import Checkpoint
    from sunaxis.scheduler import Lock
    from sunaxis.storage.persistent_state import PersistentState
    from sunaxis.storage.store import Store
    from sunaxis.timekeeping.clock import Clock


class Recovery:
    """set_position() and reset()."""

    def __init__(
        self,
        waiter: "Waiter",
        ordering: "Ordering",
        lock: "Lock",
        store: "Store",
        orders: "OrderKeeper",
        pilot: "Pilot",
        setup: "Setup",
        drive: "AxisGroup",
        clock: "Clock",
        latch: "Latch",
        stored: "PersistentState",
        checkpoint: "Checkpoint",
        fault_handler: "FaultHandler",
        asker: int,
    ) -> None:
        self._waiter, self._ordering, self._lock, self._store = waiter, ordering, lock, store
        self._orders, self._pilot, self._setup, self._drive = orders, pilot, setup, drive
        self._clock, self._latch, self._stored, self._checkpoint = clock, latch, stored, checkpoint
        self._fault_handler, self._asker = fault_handler, asker

    def set_position(self, axis1_deg: object, axis2_deg: object = None) -> "Steps":
        drive, angles = self._drive, []
        for axis in drive.axes:
            lowest = min(axis.home_deg, axis.min_deg) - axis.overtravel_deg
            name, typed = "axis%d_deg" % (axis.index + 1), axis2_deg if axis.index else axis1_deg
            angles.append(angle(name, typed, lowest, axis.max_deg + axis.overtravel_deg))
        if not self._setup.usable():
            raise refuse("fault")
        if drive.powered and not (yield from self._waiter.until(lambda: not drive.powered, 1)):
            raise refuse("moving")
        with self._lock:
            if drive.lost():
                # The person who measured the angles is standing at the mount.
                self._orders.apply(Held(()))
            for axis in drive.axes:
                axis.declare(angles[axis.index])
            self._checkpoint.restored = True
            self._pilot.restart()
        yield from self._waiter.settle()
        yield from self._waiter.flush("order")
        result = Result(DONE, "placed", angles_deg=angles)
        if any([axis.homes and not (axis.absolute or axis.must_home()) for axis in drive.axes]):
            result.warnings.append("overruled")
        if self._orders.order.kind in (TRACK, STOW):
            result.warnings.append("moving")
        return result

    def reset(self) -> "Steps":
        yield from self._waiter.settle()
        fault = self._pilot.facts.fault
        self._require_may_reset()
        given_up = list(self._store.damaged) if fault == "storage-corrupt" else []
        for name in given_up:
            self._store.records.remove(name)
        with self._lock:
            self._require_may_reset()
            if given_up:
                self._go_on_without(given_up)
            if fault == "clock-jump":
                self._clock.clear_fault()
            if self._latch.holds("emergency-stop"):
                # It may have been pressed again, unseen by a request that is still on its way.
                self._orders.apply(Faulted(FAULTS["emergency-stop"], None))
            self._hold_for_the_person()
            self._latch.release()
            self._stored.set("boots", 0)
        yield from self._waiter.flush("state", "order")
        yield from self._waiter.settle()
        code = "still-faulty" if self._pilot.facts.fault else "cleared" if fault else "no-fault"
        result = Result(DONE, code, cleared=fault, given_up=given_up)
        if code == "cleared" and self._orders.order.kind in (STOP, MANUAL):
            result.warnings.append("waits")
        return result

    def _hold_for_the_person(self) -> None:
        """Whoever clears an axis's fault may have a hand in the mount, unless it is by MQTT."""
        for fault in self._latch.held if self._asker != REMOTE else ():
            if fault.is_retried_axis() and self._orders.order.kind == TRACK:
                if FAULTS[fault.name].effect == BARS_AXIS:
                    self._orders.apply(Held(()))

    def _require_may_reset(self) -> None:
        """A fault that came after the command was given is not the one that it meant to clear."""
        if self._asker != CABLE and self._latch.holds("emergency-stop"):
            raise refuse("at-the-mount", by_cable="an emergency stop is cleared")
        # MQTT is not shown the record that it would give up, or the time that it would accept.
        if self._asker == REMOTE and (self._store.damaged or self._clock.fault == "clock-jump"):
            raise refuse("needs-owner")
        if self._fault_handler.stop_pressed:
            raise refuse("pressed")
        self._ordering.require_same_order()

    def _go_on_without(self, records: list[str]) -> None:
        self._store.damaged.clear()
        self._stored.save()
        if "settings" in records:
            # The defaults that now stand say nothing of this mount.
            self._orders.apply(Held(range(len(self._drive.axes))))
        self._orders.save()
