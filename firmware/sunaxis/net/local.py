"""A tracker in this interpreter, as the network sees it.

`sunaxis serve --port` runs this on the board too, and steps it over the cable.
"""

import json

from sunaxis import loader
from sunaxis.console import lines
from sunaxis.control.commands import DONE, INVALID, UNSTORED
from sunaxis.control.commands.run import CommandRun, wait_for_room
from sunaxis.control.commands.table import CABLE, COMMANDS, OWNER, REMOTE
from sunaxis.net import refusal
from sunaxis.timekeeping.clock import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from sunaxis.control.commands import Result
    from sunaxis.control.tracker import Tracker
    from sunaxis.net import Arguments, Reply, Steps
    from sunaxis.net.protocol import Glance

_STATUSES = {DONE: 200, UNSTORED: 200, INVALID: 400}


class LocalTracker:
    """Implements `protocol.Tracker`."""

    simulated = False

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker

    def run(self, name: str, arguments: "Arguments", remote: bool) -> "Steps":
        """A command's steps. A stop has taken effect by the time that this returns.

        `remote`: whoever asks cannot see the mount.
        """
        arguments = {} if name == "stop" else dict(arguments)
        if_order = arguments.pop("if_order", None)
        if name in ("status", "report") and not arguments:
            return self._report()
        if name in ("sky", "daily", "build"):
            return self._for_page(name)
        if refused := _mismatch(name, arguments):
            return _answered(refused)
        running = CommandRun(
            self._tracker, name, (), arguments, REMOTE if remote else OWNER, if_order
        )
        return _stepped(running, name, running.step() if name == "stop" else 0)

    def glance(self) -> "Glance":
        """What the network needs to know all the time. `protocol.Glance` explains it."""
        tracker, clock, monitor = self._tracker, self._tracker.clock, self._tracker.stow_monitor
        # Ticks may be 5 s apart, which is too seldom for an anemometer that others rely on.
        if monitor.sample_is_due():
            tracker.wake()
        news = [tracker.state, tracker.fault, monitor.cause, tracker.orders.order.id]
        wind_m_s = None if monitor.is_silent_anemometer else monitor.wind_m_s
        return news + list(tracker.journal.warnings), clock.fault, wind_m_s, monitor.hold_s()

    def hear_wind(self, hold_s: int | None) -> None:
        """Take the word of the tracker that `wind.source` names."""
        self._tracker.stow_monitor.hear(hold_s)
        self._tracker.wake()

    def offer_time(self, seconds: int, ms: int) -> "Generator[int, None, bool]":
        """It is now this time. False if the clock needed it, and could not be set."""
        tracker = self._tracker
        fix = seconds, (tracker.clock.ticks_ms() - ms) & TICKS_MASK
        from sunaxis.timekeeping.outside import WRONG_MS, correct

        return correct(tracker.clock, self._set_clock, fix, WRONG_MS)

    def _set_clock(self, seconds: int) -> None:
        with self._tracker.lock:
            self._tracker.set_clock(seconds)

    def _report(self) -> "Steps":
        """Unlike the REPL's, it does not wait for the tracker to have started."""
        yield from wait_for_room(self._tracker.calibration, True)
        status = self._tracker.status()
        yield 0
        with self._tracker.lock:
            report = status.report()
        del status
        yield 0
        return 200, json.dumps(report)

    def _for_page(self, name: str) -> "Steps":
        tracker = self._tracker
        yield from wait_for_room(tracker.calibration, True)
        if name == "build":
            from sunaxis.net.build import describe

            return (yield from describe(tracker))
        from sunaxis.net import charts

        if name == "daily":
            return (yield from charts.daily(tracker.store, tracker.stored["today"]))
        return (yield from charts.sky(tracker.aim, tracker.drive, tracker.clock, tracker.setup))


def _mismatch(name: str, arguments: "Arguments") -> "Reply | None":
    """Checked before the call, since MicroPython keeps the name of a keyword argument for ever."""
    if name not in COMMANDS:
        names = " ".join(sorted(COMMANDS))
        return refusal(404, "no-command", "there is no such command. There are: " + names)
    if any([key not in COMMANDS[name].arguments for key in arguments]):
        return _usage(name)
    if COMMANDS[name].access == CABLE:
        return refusal(409, "at-the-mount", name + " is run only at the REPL, over USB.")
    return None


def _usage(name: str) -> "Reply":
    names = ", ".join(COMMANDS[name].arguments) or "nothing"
    return refusal(400, "usage", "%s takes %s." % (name, names))


def _answered(reply: "Reply") -> "Steps":
    yield 0
    return reply


def _stepped(running: CommandRun, name: str, step: "int | Result") -> "Steps":
    try:
        while isinstance(step, int):
            yield step
            step = running.step()
    finally:
        running.close()
    yield 0
    if step.code == "usage":
        return _usage(name)
    reply = step.values
    # Rows are long, and are data already.
    message = "" if "rows" in reply else _message(step, name)
    reply.update(outcome=step.outcome, code=step.code, message=message, cautions=step.warnings)
    yield 0
    return _STATUSES.get(step.outcome, 409), json.dumps(reply)


def _message(result: "Result", name: str) -> str:
    try:
        return "\n".join(list(lines(result, name)))
    except MemoryError:
        loader.recover()
        return "%s: %s. Memory is too short to say more." % (result.outcome, result.code)
