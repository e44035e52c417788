"""Commands that only look."""

from sunaxis import const
from sunaxis.control.commands import DONE, Result
from sunaxis.control.commands.arguments import whole_number
from sunaxis.control.order import MANUAL, PARK, STOW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.control.commands import Returns, Steps
    from sunaxis.control.commands.waiter import Waiter
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.pilot import Pilot
    from sunaxis.control.status import Status
    from sunaxis.scheduler import Lock
    from sunaxis.storage import Row
    from sunaxis.storage.store import Store

_MAX_EVENTS = const(100)
_MAX_SKIP = const(10_000)
_MIN_ROWS_IN_A_PART = const(15)
# The newest part of the log may be all but empty, and long rows fill a part early.
_SPARE_PARTS = const(3)
_ROWS_AT_A_TIME = const(8)


class Queries:
    """status(), report(), log() and wait()."""

    def __init__(
        self,
        waiter: "Waiter",
        lock: "Lock",
        store: "Store",
        pilot: "Pilot",
        orders: "OrderKeeper",
        status: "Callable[[], Status]",
    ) -> None:
        self._waiter, self._lock, self._store = waiter, lock, store
        self._pilot, self._orders, self._status = pilot, orders, status

    def report(self) -> "Steps":
        yield 0
        status = self._status()
        yield from self._waiter.settle()
        with self._lock:
            return Result(DONE, "report", report=status.report())

    status = report

    def log(self, count: object = 20, skip: object = 0) -> "Steps":
        """The `count` events before the newest `skip`. `more` says whether there are older."""
        count = whole_number("count", count, 1, _MAX_EVENTS)
        skip = whole_number("skip", skip, 0, _MAX_SKIP)
        yield 0
        parts, end = _SPARE_PARTS + (count + skip) // _MIN_ROWS_IN_A_PART, _MAX_SKIP
        if skip:  # They are counted first, as the heap could not hold all that are skipped.
            end = (yield from self._last_events(parts, 1, end))[1] - skip
        rows, seen = yield from self._last_events(parts, count, end)
        return Result(DONE, "log", rows=rows, more=seen > count)

    def _last_events(self, parts: int, count: int, end: int) -> "Returns[tuple[list[Row], int]]":
        """Read up to `end` events of the newest parts. Returns the last few, and how many."""
        rows, seen = [], 0
        for row in self._store.log("events").rows(parts):
            if seen >= end:
                break
            rows.append(row)
            del rows[:-count]
            seen += 1
            if seen % _ROWS_AT_A_TIME == 0:
                yield 0
        return rows, seen

    def wait(self) -> "Steps":
        pilot = self._pilot
        yield from self._waiter.settle()
        code = "arrived"
        if not (yield from self._waiter.until(lambda: pilot.arrived() or pilot.waits_for_beam())):
            code = "not-yet"
        elif pilot.waits_for_beam():
            code = "beam-waits"
        elif pilot.state() == "fault":
            code = "halted"
        elif pilot.state() == "stowed" and pilot.facts.stow_cause:
            return Result(DONE, "storm-stowed", state="stowed", cause=pilot.facts.stow_cause.name)
        elif pilot.state() == "stopped" and self._orders.order.kind in (MANUAL, PARK, STOW):
            code = "short"
        return Result(DONE, code, state=pilot.state())
