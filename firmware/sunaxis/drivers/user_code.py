"""Runs the owner's /user.py, and sees that it neither stops the tracker nor keeps the REPL.

Its top level runs before the REPL does, with the ticks going on behind it. Its `every_minute`
runs between ticks. Python cannot stop code that catches every exception, so code is ended by
emptying its globals, and if that is not enough, by restarting the board without it.
"""

import gc
import io
import select
import sys
from time import ticks_add, ticks_diff, ticks_ms

import machine
from micropython import const, kbd_intr

from sunaxis import loader
from sunaxis.console.user_tracker import UserTracker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from sunaxis.control.tracker import Tracker
    from sunaxis.storage import Record

FILE = "user.py"
RECORD = "user"

_CTRL_C = const(3)
_MINUTE_MS = const(60_000)
_WATCH_MS = const(1000)
_ENDING_WATCH_MS = const(200)
_PROBE_BYTES = const(1024)
# The top level may keep whoever is at the cable waiting for this long.
_TOP_LEVEL_MS = const(10_000)
# Code that has been told to end gets this long, and the mount as long again to come to rest.
_TO_END_MS = const(4000)
_PROVEN_MS = const(600_000)
# The code may leave the tracker room for a fit, or on a heap that never had that, for a tick.
_AMPLE_BYTES = const(24_000)
_LEAST_BYTES = const(5000)
_COMMAND_BYTES = const(45_000)
_HELD_THE_REPL = const("it held the REPL")
_FILLED_THE_HEAP = const("it filled the heap")


class UserCode:
    """The owner's code. The runtime calls watch() before each callback's work, and step()."""

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker, self._commands = tracker, UserTracker(tracker)
        self._names: dict[str, Any] = {}
        self._steps: Iterator[int] | None = None
        self._at_top_level = self._proven = self._has_no_heap = False
        self._ended_for: str | None = None
        self._started_ms = self._watched_ms = self._ended_ms = ticks_ms()
        self._due_ms = self._minute_ms = self._started_ms

    def load(self, code: object, record: "Record") -> None:
        """Take the compiled file, and this start's record."""
        self._code: Any = code
        self._record, commands = record, self._commands
        self._names.update(__name__="__main__", tracker=commands, print=commands.say, input=None)
        self._cable = select.poll()
        self._cable.register(sys.stdin, select.POLLIN)
        gc.collect()
        spare_bytes = gc.mem_free() - _COMMAND_BYTES
        self._min_free_bytes = min(max(spare_bytes, _LEAST_BYTES), _AMPLE_BYTES)

    def run_top_level(self) -> None:
        """Call it with Ctrl-C off, as it is left."""
        self._started_ms, self._at_top_level = ticks_ms(), True
        try:
            try:
                kbd_intr(_CTRL_C)
                exec(self._code, self._names)
            finally:
                self._at_top_level = False
                kbd_intr(-1)
        except SystemExit:
            pass
        except BaseException as error:
            self._names.clear()
            gc.collect()
            if not self._commands.in_background:  # Or else it was told to end.
                self.blame(error)
        finally:
            if self._commands.in_background:  # It may have defined more since it was told to end.
                self._names.clear()
            self._code, self._commands.in_background = None, True
        if not self._proven:
            self._record["busy"] = False
            with self._tracker.lock:
                self._tracker.store.save(RECORD, self._record)

    def watch(self) -> bool:
        """End the code if need be. False while it has left a tick no heap. Allocates last."""
        # Measuring the heap takes milliseconds: at every callback it would starve the top level.
        if _since(self._watched_ms) < (_ENDING_WATCH_MS if self._ended_for else _WATCH_MS):
            if self._has_no_heap or not self._at_top_level or _can_allocate():
                return not self._has_no_heap
        self._watched_ms = ticks_ms()
        if self._names and self._is_short(self._min_free_bytes):
            self._end(_FILLED_THE_HEAP)
        if self._ended_for:
            return self._see_it_end()
        overdue = self._proven or _since(self._started_ms) > _TOP_LEVEL_MS
        if self._at_top_level and overdue and self._is_called():
            self._end(_HELD_THE_REPL)
        elif self._names and self._tracker.fault == "internal-error":
            if "MemoryError" in self._tracker.fault_text():
                self._end(_FILLED_THE_HEAP)
        if not self._proven and _since(self._started_ms) > _PROVEN_MS:
            self._proven = True
            self._tracker.store.save(RECORD, None)
        return True

    def wait_ms(self) -> int:
        """How soon step() has work."""
        if self._steps:
            return ticks_diff(self._due_ms, ticks_ms())
        if self._at_top_level or not (self._names and self._commands.in_background):
            return _WATCH_MS
        return 0 if self._commands.has_queue() else ticks_diff(self._minute_ms, ticks_ms())

    def step(self) -> None:
        """Do a little of the background's work."""
        steps, self._steps = self._steps or self._background(), None
        try:
            self._due_ms = ticks_add(ticks_ms(), next(steps))
            self._steps = steps
        except (StopIteration, SystemExit):
            pass
        except Exception as error:
            loader.recover()
            # Or else watch() has ended the code, or is about to.
            if not (self._ended_for or self._is_short(_LEAST_BYTES)):
                self.blame(error)

    def blame(self, error: BaseException) -> None:
        """Warn of an error, with the last line of the file that it came through."""
        trace = io.StringIO()
        sys.print_exception(error, trace)
        *before, after = trace.getvalue().split('File "%s", line ' % FILE)
        place = "line %s: " % after.split()[0].rstrip(",") if before else ""
        what = "ended by Ctrl-C" if isinstance(error, KeyboardInterrupt) else type(error).__name__
        self.warn(place + (what + ": " + str(error) if str(error) else what))

    def warn(self, detail: str) -> None:
        self._tracker.journal.warn("user-code-failed", True, detail)
        if not self._commands.in_background:
            print("sunaxis: %s: %s. The tracker goes on." % (FILE, detail))

    def _background(self) -> "Iterator[int]":
        commands, journal = self._commands, self._tracker.journal
        is_due = ticks_diff(self._minute_ms, ticks_ms()) <= 0
        if is_due:
            self._minute_ms = ticks_add(ticks_ms(), _MINUTE_MS)
        is_due = is_due and "every_minute" in self._names
        if is_due:
            report = (yield from commands.steps("report", (), {})).values["report"]
            yield 0
            self._names["every_minute"](report)
            del report
        yield from commands.run_queue()
        if is_due:
            journal.warn("user-code-failed", False)

    def _is_called(self) -> bool:
        """Whether something has come over the cable, which nothing reads while the REPL waits."""
        return bool(self._cable.poll(0))

    def _is_short(self, min_free_bytes: int) -> bool:
        """What is free may lie in crumbs, so a block is tried too."""
        if gc.mem_free() < min_free_bytes:
            gc.collect()
            if gc.mem_free() < min_free_bytes:
                return True
        return not _can_allocate()

    def _end(self, why: str) -> None:
        """Free what the code holds, and make its next use of any name an error."""
        self._ended_for, self._ended_ms = why, ticks_ms()
        self._names.clear()
        self._steps, self._commands.in_background = None, True
        gc.collect()
        kbd_intr(_CTRL_C)

    def _see_it_end(self) -> bool:
        why, ended_ms = self._ended_for or "", _since(self._ended_ms)
        is_short = self._has_no_heap = self._is_short(_LEAST_BYTES)
        if not is_short:
            self.warn("ended, as " + why)
        if not (is_short or self._at_top_level or self._steps):
            self._ended_for = None
        elif ended_ms > (_TO_END_MS if is_short else 2 * _TO_END_MS):
            self._restart(why)
        elif ended_ms > _TO_END_MS and not self._steps:
            self._steps, self._due_ms = self._shut_down(why), ticks_ms()
        return not is_short

    def _shut_down(self, why: str) -> "Iterator[int]":
        yield from self._commands.steps("shutdown", (), {})
        self._restart(why)

    def _restart(self, why: str) -> None:
        try:
            for motor in self._tracker.hardware.motors:
                motor.halt()  # type: ignore[union-attr]  # A board's servos can too.
            self._record["why"] = why
            self._tracker.store.records.save(RECORD, self._record)
        finally:
            machine.reset()


def _can_allocate() -> bool:
    try:
        return bool(bytearray(_PROBE_BYTES))
    except MemoryError:
        return False


def _since(ticks: int) -> int:
    return ticks_diff(ticks_ms(), ticks)
