"""Commands that only look."""

from sunaxis import const
from sunaxis.control.commands import DONE, Result
from sunaxis.control.commands.desk import LONGEST_S, whole_number
from sunaxis.control.order import MANUAL, PARK, STOW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sunaxis.control.commands import Steps
    from sunaxis.control.commands.desk import Desk
    from sunaxis.control.status import Status

_MOST_EVENTS = const(100)
_LEAST_ROWS_IN_A_PART = const(15)
_ROWS_AT_A_TIME = const(8)


class Looks:
    def __init__(self, desk: "Desk", status: "Callable[[], Status]") -> None:
        self._desk, self._status = desk, status

    def report(self) -> "Steps":
        status = self._status()
        yield from self._desk.settle()
        with self._desk.lock:
            return Result(DONE, "report", report=status.report())

    status = report

    def log(self, count: object = 20) -> "Steps":
        count = whole_number("count", count, 1, _MOST_EVENTS)
        yield 0
        rows: list[Any] = []
        parts = 3 + count // _LEAST_ROWS_IN_A_PART
        for number, row in enumerate(self._desk.store.log("events").rows(parts)):
            rows.append(row)
            del rows[:-count]
            if number % _ROWS_AT_A_TIME == 0:
                yield 0
        return Result(DONE, "log", rows=rows)

    def wait(self) -> "Steps":
        desk, pilot = self._desk, self._desk.pilot
        yield from desk.settle()
        code = "arrived"
        if not (yield from desk.until(lambda: pilot.arrived() or pilot.held_back(), LONGEST_S)):
            code = "not-yet"
        elif pilot.held_back():
            code = "beam-waits"
        elif pilot.state() == "fault":
            code = "halted"
        elif pilot.state() == "stowed" and pilot.facts.storm:
            code = "storm-stowed"
        elif pilot.state() == "stopped" and desk.order.kind in (MANUAL, PARK, STOW):
            code = "short"
        return Result(DONE, code, state=pilot.state())
