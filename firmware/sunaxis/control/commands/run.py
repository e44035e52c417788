"""Runs one command for a front end: finds it by name, makes room for its code, and steps it."""

from sunaxis import const, loader
from sunaxis.control.commands import DONE, INVALID, REFUSED, UNSTORED, Refusal, Result
from sunaxis.control.commands.ordering import Ordering
from sunaxis.control.commands.table import ANYONE, COMMANDS
from sunaxis.control.commands.waiter import Waiter
from sunaxis.control.decide import REST
from sunaxis.settings import SettingError
from sunaxis.storage import StorageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping, Sequence

    from sunaxis.control.commands import Steps
    from sunaxis.control.tracker import Tracker
    from sunaxis.pointing.calibration import Calibration

_FIT_POLL_MS = const(200)
_PATIENT_POLLS = const(300)


def wait_for_room(calibration: "Calibration", patient: bool) -> "Iterator[int]":
    """A small heap holds a command or a fit, so the fit is ended, and is made again later.

    A command that only looks is `patient`, and lets it finish: polling would end every fit.
    """
    polls = _PATIENT_POLLS if patient else 0
    while calibration.fitting and loader.is_cramped():
        calibration.fitting, calibration.give_way = False, polls <= 0
        polls -= 1
        yield _FIT_POLL_MS


class CommandRun:
    """One command under way. A front end calls step() until it returns a last Result.

    `asker` is one of the table's levels of trust. With `if_order`, the command is refused unless
    that is still the order's id.
    """

    def __init__(
        self,
        tracker: "Tracker",
        name: str,
        given: "Sequence[object]",
        named: "Mapping[str, object]",
        asker: int,
        if_order: object = None,
    ) -> None:
        if not COMMANDS[name].group:
            tracker.store.free_reserve()
        self._tracker, self._name, self._given, self._named = tracker, name, given, named
        self._command = COMMANDS[name]
        self.asker, self.given_ticks = asker, tracker.hardware.ticks_ms()
        self.waiter = Waiter(tracker.lock, tracker.store, tracker.pilot)
        seen_id = tracker.orders.order.id if if_order is None else if_order
        self.ordering = Ordering(
            self.waiter,
            *(tracker.lock, tracker.orders, tracker.pilot, tracker.setup, tracker.drive),
            *(tracker.aim, tracker.latch, tracker.stored, seen_id, asker),
        )
        self._was_held = tracker.pilot.activity is REST and self._command.may_start
        self._room = wait_for_room(tracker.calibration, self._command.access == ANYONE)
        self._steps: Steps | None = None

    def step(self, answer: str | None = None) -> "int | Result":
        """Milliseconds to wait, a NOTICE, a QUESTION to `answer`, or the last Result."""
        try:
            if not self._steps:
                for wait_ms in self._room:
                    if self._command.group:
                        return wait_ms
                self._steps = self._begin()
            return self._steps.send(answer)
        except (StopIteration, Refusal) as end:
            result = end.args[0]
        except SettingError as error:
            result = Result(INVALID, "said", words=str(error))
        except StorageError as error:
            result = Result(REFUSED, "said", words=str(error))
        finally:
            loader.unload()
        self._steps = None
        return self._completed(result)

    def close(self) -> None:
        """Abandon the command, which may then tidy up."""
        if self._steps:
            self._steps.close()

    def _begin(self) -> "Steps":
        if self._name != "stop":
            self.ordering.require_same_order()
        group: object = self.ordering
        if self._command.group:
            loader.require_room()
            from sunaxis.control.commands import groups

            group = getattr(groups, self._command.group)(self._tracker, self)
        try:
            # A generator runs none of its code yet, so only the arguments can be at fault.
            steps: Steps = getattr(group, self._name)(*self._given, **self._named)
        except TypeError:
            raise Refusal(Result(INVALID, "usage", command=self._name)) from None
        return steps

    def _completed(self, result: Result) -> Result:
        """Add what every answer has: the fault, the order's id, and any warnings."""
        tracker = self._tracker
        gatherer, failure = tracker.gatherer, tracker.store.failure()
        result.values.update(fault=gatherer.fault(), fault_text=gatherer.fault_text())
        result.values["order_id"] = tracker.orders.order.id
        if self.waiter.unstored:
            # The most serious fault may have nothing to do with the disk.
            fault = failure.fault if failure else tracker.store.damaged and "storage-corrupt"
            if fault:
                text = gatherer.fault_text(fault)
                result.values["unstored"] = {"fault": fault, "fault_text": text}
            if result.outcome == DONE:
                result.outcome = UNSTORED
                result.warnings.append("unstored" if fault else "no-memory-to-store")
        started = self._was_held and tracker.pilot.activity is not REST
        if started and "moving" not in result.warnings:
            result.warnings.append("moving")
        return result
