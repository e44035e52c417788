"""The `tracker` of /user.py: the REPL's commands, less those that need a person at the mount."""

from sunaxis import const, loader
from sunaxis.console import lines
from sunaxis.control.commands import DONE, INVALID, REFUSED, Result
from sunaxis.control.commands.run import CommandRun
from sunaxis.control.commands.table import OWNER, REMOTE
from sunaxis.control.order import STOW, TRACK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator, Mapping, Sequence

    from sunaxis.control.tracker import Tracker

_ORDERS = const(("track", "stop", "stow", "park", "home", "goto", "jog"))
_CHANGES = const(("set", "set_target"))
_QUERIES = const(("status", "report", "get", "log", "wait"))
_MAX_QUEUED = const(8)
_MIN_WAIT_MS = const(2)


class UserTracker:
    """Carries out the owner's commands, which may be given with nobody near.

    At the file's top level a command waits, as at the REPL. Afterwards the owner's code runs
    between ticks, and cannot wait for one, so its commands are queued.
    """

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker
        self._queue: list[tuple[str, Sequence[object], Mapping[str, object]]] = []
        # The last order that this code gave, and so may end.
        self._own_order_id: object = None
        self.in_background = False

    def __getattr__(self, name: str) -> "Callable[..., object]":
        if name not in _ORDERS + _CHANGES + _QUERIES:
            raise AttributeError("user.py has no tracker.%s()" % name)

        def give(*given: object, **named: object) -> object:
            """All waiting is done in this frame, because ticks run on top of its stack."""
            if self.in_background:
                self._put_off(name, given, named)
                return None
            steps = self.steps(name, given, named)
            try:
                while not self.in_background:
                    self._tracker.hardware.sleep_ms(next(steps))
            except StopIteration as end:
                return _answer(end.value, name)
            finally:
                steps.close()
                self._tracker.lock.held = False  # Ctrl-C may have left it held.
            raise SystemExit  # The top level has been told to end.

        return give

    def say(self, *values: object, **options: str) -> None:
        """The code's print(). In the background it logs, as a tool may be using the cable."""
        if self.in_background:
            self._tracker.journal.note("user", " ".join([str(value) for value in values]))
        else:
            print(*values, **options)  # type: ignore[call-overload]

    def run_queue(self) -> "Iterator[int]":
        """Carry out the commands that were put off. Raises ValueError for a bad argument."""
        while self._queue:
            yield from self.steps(*self._queue.pop(0))

    def has_queue(self) -> bool:
        return bool(self._queue)

    def steps(
        self, name: str, given: "Sequence[object]", named: "Mapping[str, object]"
    ) -> "Generator[int, None, Result]":
        """One command, as the milliseconds to wait. Raises ValueError for a bad argument."""
        tracker, order = self._tracker, self._tracker.orders.order
        # Unlike MQTT, it may not even end a stop that came by MQTT: that may be a person's.
        is_anothers = order.kind not in (TRACK, STOW) and order.id != self._own_order_id
        if name in _ORDERS and is_anothers:
            tracker.journal.note("user", "%s() was refused: a person must end the stop" % name)
            return Result(REFUSED, "at-the-mount")
        # As from MQTT, a target is changed and stored in one step, which no power cut can part.
        is_remote = name in _ORDERS or (name == "set_target" and not is_anothers)
        asker, seen_id = (REMOTE, order.id) if is_remote else (OWNER, None)
        running = CommandRun(tracker, name, given, named, asker, seen_id)
        running.ordering.source = "/user.py"
        try:
            while isinstance(result := running.step(), int):
                yield max(result, _MIN_WAIT_MS)
        finally:
            running.close()
        if name in _ORDERS:
            self._own_order_id = running.ordering.seen_id
        if result.outcome in (INVALID, REFUSED):
            words = " ".join(list(lines(result, name)))
            loader.unload()
            if result.outcome == INVALID:
                raise ValueError("%s(): %s" % (name, words))
            tracker.journal.note("user", "%s(): %s" % (name, words))
        elif name in _CHANGES and not is_remote:
            # After a power cut, a mount that moved under an unsaved limit waits for a person.
            yield from self.steps("save", (), {})
        return result

    def _put_off(
        self, name: str, given: "Sequence[object]", named: "Mapping[str, object]"
    ) -> None:
        if name in _QUERIES:
            raise RuntimeError("tracker.%s() cannot wait here: every_minute has a report" % name)
        if len(self._queue) >= _MAX_QUEUED:
            raise RuntimeError("over %d commands are waiting" % _MAX_QUEUED)
        self._queue.append((name, given, named))


def _answer(result: Result, name: str) -> object:
    """What a command gives the code: its data, or else whether it was carried out."""
    if result.outcome == DONE and name == "report":
        return result.values["report"]
    if result.outcome == DONE and name == "get":
        pairs = result.values["pairs"]
        return pairs[0][1] if result.values["meaning"] else dict(pairs)
    for line in lines(result, name) if name in _QUERIES else ():
        print(line)
    loader.unload()
    return result.outcome != REFUSED
