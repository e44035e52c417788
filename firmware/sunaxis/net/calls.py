"""The commands that the network has asked for, stepped a little at a time."""

import json

from sunaxis import const, loader
from sunaxis.control.commands.table import ANYONE, COMMANDS
from sunaxis.net import LinkError, refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from sunaxis.net import Arguments, Reply, Steps
    from sunaxis.net.link import Link
    from sunaxis.net.protocol import Tracker

QUERIES = ["about", "build", "daily", "sky", "bench"] + [
    command.name for command in COMMANDS.values() if command.access == ANYONE
]
"""These change nothing, and are open to all."""
LONGEST_MS = 120_000

_URGENT = ("stop", "stow")
_LANES = {"status": "report", "report": "report", "wait": "wait", "stop": "stop"}
_MAX_CALLS = const(8)
# Nobody who asked for a move expects it later than this.
_BEGIN_WITHIN_MS = const(3000)
_FRESH_MS = const(500)
_IDLE_MS = const(60_000)
_LARGEST = const(1e30)


def arguments_of(body: bytes) -> "Arguments":
    """The plain values in a JSON object, or in nothing. Raises ValueError."""
    arguments = json.loads(body.decode()) if body.strip() else {}
    if not isinstance(arguments, dict):
        raise ValueError
    for value in arguments.values():
        is_number = isinstance(value, (int, float)) and -_LARGEST < value < _LARGEST
        if not (is_number or value is None or isinstance(value, str)):
            raise ValueError
    return arguments


class Call:
    """One command that was asked for. Its caller waits until there is a `reply`."""

    def __init__(self, name: str, arguments: "Arguments", remote: bool, ticks: int) -> None:
        self.name, self.arguments, self.remote = name, arguments, remote
        self.lane = _LANES.get(name) or ("query" if name in QUERIES else "act")
        self.made = self.stepped = ticks
        self.wait_ms, self.limit_ms = 0, LONGEST_MS
        self.steps: Steps | None = None
        self.reply: Reply | None = None


class Calls:
    """The queue of calls. One runs in each lane, so the status is seen during a fit.

    A stop takes effect as it is made. A stow goes first in its lane, and ends the calls that it
    overtook only if it is obeyed.
    """

    def __init__(self, tracker: "Tracker", link: "Link", wake: "Callable[[], None]") -> None:
        self._tracker, self._link, self._wake = tracker, link, wake
        self._calls: list[Call] = []
        self._report: Call | None = None

    def make(self, name: str, arguments: "Arguments", remote: bool = False) -> Call:
        """Queue a command. `remote`: whoever asks cannot see the mount."""
        call = Call(name, arguments, remote, self._link.ticks_ms())
        if name == "status" and not arguments:
            # However many ask, the board works out two of these a second at most.
            last = self._report
            if last and (not last.reply or self._link.since_ms(last.stepped) < _FRESH_MS):
                return last
            self._report = call
        if len(self._calls) >= _MAX_CALLS:
            busy = refusal(503, "busy", "too many commands are waiting.")
            if name not in _URGENT:
                call.reply = busy
                return call
            self._end(self._calls[-1], busy)
        self._calls.insert(0 if name == "stow" else len(self._calls), call)
        if name == "stop":
            call.arguments, self._report = {}, None
            self._overtake(call)
            self._step(call)
        self._wake()
        return call

    def run(self) -> "Iterator[int]":
        while True:
            self._step_one()
            yield min([self._due_in_ms(call) for call in self._running()] or [_IDLE_MS])

    def _overtake(self, urgent: Call) -> None:
        """End the calls that could undo a stop or a stow."""
        for call in [call for call in self._calls if call.lane == "act"]:
            if urgent.name == "stop" or call.name != "stow":
                self._end(call, _OVERTAKEN)

    def _running(self) -> list[Call]:
        """The first of each lane. A call that has been kept too long is ended."""
        first: dict[str, Call] = {}
        for call in list(self._calls):
            age_ms = self._link.since_ms(call.made)
            if call.lane in first and not call.steps and age_ms > _BEGIN_WITHIN_MS:
                self._end(call, refusal(503, "busy", "another command is still under way."))
            elif age_ms >= call.limit_ms:
                self._end(call, refusal(409, "too-long", "it was not finished in time."))
            elif call.lane not in first:
                first[call.lane] = call
        return list(first.values())

    def _due_in_ms(self, call: Call) -> int:
        return call.wait_ms - self._link.since_ms(call.stepped)

    def _step_one(self) -> None:
        due = [call for call in self._running() if self._due_in_ms(call) <= 0]
        if not due:
            if self._report and self._report.reply:
                self._report = None
            return
        self._step(min(due, key=self._due_in_ms))

    def _step(self, call: Call) -> None:
        try:
            if call.steps:
                call.wait_ms = next(call.steps)
            else:
                call.steps = self._tracker.run(call.name, call.arguments, call.remote)
            if call.name not in _URGENT and not self._link.has_spare_heap():
                raise MemoryError
            call.stepped = self._link.ticks_ms()
        except Exception as error:
            self._end(call, _SHORT_OF_MEMORY)  # The call's code makes room for another reply.
            if isinstance(error, MemoryError):
                loader.recover()
            call.reply = _reply_to(error)
            if call.name == "stow" and call.reply[0] == 200:
                self._overtake(call)

    def _end(self, call: Call, reply: "Reply") -> None:
        steps, call.steps, call.reply = call.steps, None, reply
        call.stepped = self._link.ticks_ms()
        self._calls.remove(call)
        if call.lane in ("act", "stop"):
            self._report = None
        if steps:
            steps.close()


def _reply_to(error: Exception) -> "Reply":
    """The reply for whatever has ended a call's steps."""
    if isinstance(error, StopIteration):
        return error.value or _unsure(500, "interrupted", "Ctrl-C was typed")
    if isinstance(error, LinkError):
        return _unsure(503, "no-tracker", str(error))
    if isinstance(error, MemoryError):
        return _SHORT_OF_MEMORY
    return _unsure(500, "internal-error", repr(error))


def _unsure(status: int, code: str, why: str) -> "Reply":
    """The reply for a call that broke off, and so may or may not have had its effect."""
    message = "No answer: %s. Look at the state before you try again." % why
    return status, json.dumps({"outcome": "failed", "code": code, "message": message})


# Made beforehand, as they are needed when there may be no memory.
_OVERTAKEN = refusal(409, "overtaken", "a stop or a stow came before it was finished.")
_SHORT_OF_MEMORY = _unsure(503, "short-of-memory", "the board is short of memory")
