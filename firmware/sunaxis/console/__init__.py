"""What people type at the REPL. It runs the controller's commands, and words their results."""

from sunaxis.lazy import Borrow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sunaxis.control.tracker import Tracker

SHORT_OF_MEMORY = "Refused: the board is short of memory. Try again, or restart it."


class Console:
    """The REPL's `tracker`. Commands answer in words; report() and residuals() return data."""

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker

    def __repr__(self) -> str:
        return "<sunaxis tracker, %s: tracker.help() lists the commands>" % self._tracker.state

    def __getattr__(self, name: str) -> "Callable[..., Any]":
        try:
            with Borrow():
                from sunaxis.console.session import command
        except MemoryError:
            return lambda *given, **named: print(SHORT_OF_MEMORY)
        return command(self._tracker, name)
