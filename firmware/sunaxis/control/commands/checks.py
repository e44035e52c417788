"""Single steps of the self-test, for a guide that keeps its own place, as the page does."""

from sunaxis import const
from sunaxis.control.commands import DONE, Result, refuse
from sunaxis.control.commands.arguments import angle, whole_number
from sunaxis.control.order import MANUAL, NEW, STOP, Given

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.commands import Steps, Waits
    from sunaxis.control.commands.moves import Moves
    from sunaxis.control.commands.ordering import Ordering
    from sunaxis.control.commands.waiter import Waiter
    from sunaxis.control.fault_handler import FaultHandler
    from sunaxis.control.latch import Latch
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.pilot import Pilot
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.scheduler import Lock

_NUDGE_DEG = const(3)
_MAX_NUDGE_DEG = const(10)
_PRESS_S = const(30)


class Checks:
    """nudge() and test_stop(). Each leaves the mount stopped, and a new installation new."""

    def __init__(
        self,
        waiter: "Waiter",
        ordering: "Ordering",
        moves: "Moves",
        lock: "Lock",
        orders: "OrderKeeper",
        pilot: "Pilot",
        drive: "AxisGroup",
        latch: "Latch",
        fault_handler: "FaultHandler",
    ) -> None:
        self._waiter, self._ordering, self._moves, self._lock = waiter, ordering, moves, lock
        self._orders, self._pilot, self._drive = orders, pilot, drive
        self._latch, self._fault_handler = latch, fault_handler

    def nudge(self, axis: object, turn_deg: object = _NUDGE_DEG) -> "Steps":
        drive = self._drive
        turned = drive.axes[whole_number("axis", axis, 1, len(drive.axes)) - 1]
        by_deg = angle("turn_deg", turn_deg, -_MAX_NUDGE_DEG, _MAX_NUDGE_DEG)
        yield from self._ordering.require_free(own_try=True)
        self._moves.require_no_beam()
        if drive.known() and not turned.min_deg <= turned.angle_deg() + by_deg <= turned.max_deg:
            by_deg = -by_deg
        rests_as = NEW if self._orders.order.kind == NEW else STOP
        try:
            yield from self._turn([by_deg * (each is turned) for each in drive.axes])
        finally:
            self._end_own_move(rests_as)
        yield from self._waiter.flush("order")
        return Result(DONE, "nudged", axis=axis, turn_deg=by_deg)

    def test_stop(self) -> "Steps":
        """Only a press that this asked for is cleared, and it leaves the mount stopped."""
        ordering, latch, until = self._ordering, self._latch, self._waiter.until
        yield from ordering.require_free(own_try=True)
        yield from ordering.give(STOP)
        if not (yield from until(lambda: latch.holds("emergency-stop"), _PRESS_S)):
            raise refuse("stop-unseen")
        if not (yield from until(lambda: not self._fault_handler.stop_pressed, _PRESS_S)):
            raise refuse("pressed")
        with self._lock:
            # The press made one new order. After any other, the fault is left for a person.
            if self._orders.order.id - 1 == ordering.seen_id:
                ordering.seen_id = self._orders.order.id
            ordering.require_same_order()
            latch.release("emergency-stop")
        yield from self._waiter.flush("state", "order")
        return Result(DONE, "stop-works")

    def _turn(self, moves_deg: list[float]) -> "Waits":
        yield from self._moves.turn_axes(moves_deg)
        yield from self._waiter.until(self._pilot.arrived)
        yield from self._ordering.require_free()
        self._ordering.require_same_order()

    def _end_own_move(self, kind: str) -> None:
        """The owner is close to the mount, so wind must not move it. Another's order stands."""
        with self._lock:
            order = self._orders.order
            if order.kind == MANUAL and order.id == self._ordering.seen_id:
                self._orders.apply(Given(kind, None, order.geometry, False, False, None, None))
