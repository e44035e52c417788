"""The PC's side of a hold: waits for a calm mount, sends the probes, and takes them away again."""

import ast
import contextlib
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from sunaxis_tools.config import Settings
from sunaxis_tools.device.link import BoardError, Link
from sunaxis_tools.device.tracker import RemoteTracker
from sunaxis_tools.errors import UserError

POLL_S = 1.0
CALM_WITHIN_MS = 180_000
"""By the board's clock. A first homing of the default mount takes less."""

TICKS_MASK = 0x3FFFFFFF

_ONBOARD = Path(__file__).with_name("onboard")
_ON_THE_MOVE = ("starting", "homing", "slewing", "searching", "learning")
_STILL_WITHIN_MS = 15_000
_STOPPED_AFTER_POLLS = 3
# Any stepper stops dead from this speed, a tenth of a turn a second.
_SLOW_FULL_STEPS_S = 20
# The hold's window of wind is shorter than the tracker's and not in step with it. With this
# margin it sees every gust that the tracker does.
_GUST_SHARE = 0.7
_LEAVE = """\
globals().pop('_code',0)
if 'hold' in globals().get('_doctor',()):_doctor['hold'].end()
globals().pop('_doctor',0)"""
_STOP_FIRST = "run it later, or after tracker.stop()"

Poll = dict[str, Any]


class Visit:
    """A board whose mount is held still."""

    def __init__(self, link: Link) -> None:
        self._link = link

    def poll(self) -> Poll:
        """The hold's counts, with the PC's clock just before and after as `pc_s`."""
        before_s = time.monotonic()
        poll = self._ask("_doctor['hold'].poll()") | {"pc_s": (before_s, time.monotonic())}
        if poll["moved"]:
            why = (
                "for the wind or the stow contact, or for a low battery"
                if poll["storm"]
                else "of its own accord"
            )
            raise UserError(f"the check ended, as the mount moves {why}: {_STOP_FIRST}")
        return poll

    def poll_until(self, done: Callable[[Poll], bool], within_ms: int) -> Poll:
        """The poll at which `done` holds, the time is up, or the board's clock has stopped."""
        first = poll = self.poll()
        unchanged = 0
        while not done(poll) and elapsed_ms(first, poll) < within_ms:
            time.sleep(POLL_S)
            last, poll = poll, self.poll()
            unchanged = 0 if elapsed_ms(last, poll) else unchanged + 1
            if unchanged >= _STOPPED_AFTER_POLLS:
                return poll | {"clock_stopped": True}
        return poll

    def probe(self, name: str, *arguments: object) -> Any:
        """The result of a function in onboard/probes.py."""
        self.poll()
        return self._ask(f"_doctor[{name!a}](_doctor['hold'],*{arguments!a})")

    def _ask(self, expression: str) -> Any:
        try:
            return self._link.evaluate(expression)
        except BoardError as error:
            if "_doctor" in error.last_line:
                raise UserError("the board restarted, or tired of waiting: run it again") from None
            raise


def elapsed_ms(first: Poll, last: Poll) -> int:
    """The board's time between two answers that have `ticks_ms`."""
    return (last["ticks_ms"] - first["ticks_ms"]) & TICKS_MASK


def wait_for_calm(tracker: RemoteTracker, say: Callable[[str], None]) -> dict[str, Any]:
    """The report once the mount rests or creeps. Sending the probes would break up a slew."""
    clock = "{'ticks_ms':tracker._tracker.hardware.ticks_ms()}"
    first = now = tracker.link.evaluate(clock)
    said, unchanged = False, 0
    while not _calm(report := tracker.ask("report")) and unchanged < _STOPPED_AFTER_POLLS:
        if not said:
            say(f"Waiting until the mount has arrived: it is {report['state']}.")
            said = True
        time.sleep(2 * POLL_S)
        last, now = now, tracker.link.evaluate(clock)
        if elapsed_ms(first, now) > CALM_WITHIN_MS:
            raise UserError(f"the mount is still {report['state']}: {_STOP_FIRST}")
        unchanged = 0 if elapsed_ms(last, now) else unchanged + 1
    return report


@contextlib.contextmanager
def holding(tracker: RemoteTracker, settings: Settings) -> Iterator[Visit]:
    """Hold a calm mount still. However this ends, the tracker goes on as it was."""
    link = tracker.link
    slow = [_SLOW_FULL_STEPS_S * settings[f"{axis}.microsteps"] for axis in ("axis1", "axis2")]
    gust_hz = settings["wind.gust_m_s"] / settings["wind.m_s_per_hz"] * _GUST_SHARE
    try:
        link.run(_LEAVE + ";_doctor={}")
        for module in ("hold", "probes"):
            link.run_in("_doctor", source(module))
        link.run(
            f"_doctor['hold']=_doctor['Hold'](tracker._tracker,{slow},{gust_hz},"
            "lambda:globals().pop('_doctor',0))"
        )
        visit = Visit(link)
        # A stow may have begun before the hold was watching.
        calm = visit.poll()["state"] not in _ON_THE_MOVE
        poll = visit.poll_until(lambda poll: poll["still"] or not calm, _STILL_WITHIN_MS)
        if not (calm and poll["still"] or poll.get("clock_stopped")):
            raise UserError(f"the mount does not come to rest: {_STOP_FIRST}")
        yield visit
    except KeyboardInterrupt:
        with contextlib.suppress(UserError):
            link.greet()  # An answer may be half read.
        raise
    finally:
        with contextlib.suppress(UserError):  # With the cable gone, the lease runs out instead.
            link.run(_LEAVE)


def source(module: str) -> str:
    """A module of onboard/, less what is only for readers, which would slow its sending."""
    tree = ast.parse((_ONBOARD / f"{module}.py").read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [each for each in node.body if not _is_for_readers(each)]
        if isinstance(node, ast.FunctionDef):
            node.returns = None
        elif isinstance(node, ast.arg):
            node.annotation = None
    return ast.unparse(tree).replace("    ", " ")


def _is_for_readers(node: ast.stmt) -> bool:
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_docstring or isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"


def _calm(report: dict[str, Any]) -> bool:
    state = report["state"]
    return state not in _ON_THE_MOVE and (state == "tracking" or not report["moving"])
