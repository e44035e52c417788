"""What people type at the REPL. It runs the controller's commands, and words their results."""

from sunaxis import const, loader
from sunaxis.control.commands import DONE, NOTICE, QUESTION, UNSTORED, Result
from sunaxis.control.commands.run import CommandRun
from sunaxis.control.commands.table import ANYONE, CABLE, COMMANDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from sunaxis.control.tracker import Tracker

# Ticks wait while the stack is deep, but not for ever. So commands let them run in between.
_MIN_WAIT_MS = const(2)
_BEFORE_WORDS_MS = const(12)


class Console:
    """The REPL's `tracker`. Commands answer in words; report() and residuals() return data."""

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker
        loader.intern(COMMANDS)  # Tab offers only the names that MicroPython knows.

    def __repr__(self) -> str:
        return "<sunaxis tracker, %s: tracker.help() lists the commands>" % self._tracker.state

    def __getattr__(self, name: str) -> "Callable[..., Any]":
        """Tab and dir() ask this of every name that MicroPython knows, so it loads nothing."""
        if name not in COMMANDS:
            # A message with the name in it would take thousands of strings for one Tab.
            raise AttributeError("there is no such command: tracker.help() lists them")
        return _command(self._tracker, name)

    def __dir__(self) -> list[str]:
        return ["help"] + list(COMMANDS)

    def help(self) -> None:
        """List the commands."""
        _say(Result(DONE, "help"), "help")


def lines(result: Result, command: str) -> "Iterator[str]":
    """A command's result in words. Only the module that has them is loaded. Raises MemoryError."""
    loader.require_room()
    if result.code in ("report", "log", "marks"):
        from sunaxis.console.status_text import lines
    elif result.code == "fit":
        from sunaxis.console.fit_text import lines
    elif result.code == "guide":
        from sunaxis.console.guide_text import lines
    elif command == "self_test":
        from sunaxis.console.self_test_text import lines
    else:
        from sunaxis.console.answer_text import lines
    return lines(result)


def _command(tracker: "Tracker", name: str) -> "Callable[..., object]":
    def run(*given: "Any", **named: "Any") -> object:
        """All waiting is done in this frame, because ticks run on top of its stack."""
        running, answer, ask = None, None, input
        if name == "self_test":  # Its one argument is a stand-in for input().
            ask, given = (given[0] if given else named.pop("ask", None)) or input, given[1:]
        try:
            running = CommandRun(tracker, name, given, named, CABLE)
            while True:
                step, answer = running.step(answer), None
                if isinstance(step, int):
                    tracker.hardware.sleep_ms(max(step, _MIN_WAIT_MS))
                elif step.outcome == QUESTION:
                    answer = ask("".join(lines(step, name)))
                elif step.outcome == NOTICE:
                    _say(step, name)
                else:
                    tracker.hardware.sleep_ms(_BEFORE_WORDS_MS)
                    return _finish(step, name)
        except MemoryError:
            _say_memory_is_short(None, name)
        except KeyboardInterrupt:
            print("Interrupted. The state is %s. tracker.stop() ends any move." % tracker.state)
        finally:
            if running:
                running.close()
            tracker.lock.held = False  # Ctrl-C may have left it held.
        return None

    return run


def _finish(result: Result, command: str) -> object:
    if result.outcome == DONE and command in ("residuals", "report"):
        return result.values["rows" if command == "residuals" else "report"]
    _say(result, command)
    return None


def _say(result: Result, command: str) -> None:
    try:
        for line in lines(result, command):
            print(line)
    except MemoryError:
        _say_memory_is_short(result.outcome, command)
    loader.unload()


def _say_memory_is_short(outcome: str | None, command: str) -> None:
    loader.recover()
    only_words = command not in COMMANDS or COMMANDS[command].access == ANYONE or command == "get"
    if outcome == UNSTORED:
        print("That has taken effect, but could not be stored, so a restart may undo it.")
    elif outcome == DONE and not only_words:
        print("Done, but the board is too short of memory to say more.")
    else:
        print("Refused: the board is short of memory. Try again, or restart it.")
        if command in ("set", "set_site", "set_target"):
            print("On a PC, `sunaxis flash --set KEY=VALUE` changes any setting.")
