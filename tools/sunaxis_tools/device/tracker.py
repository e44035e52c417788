"""The `tracker` at a board's REPL, called from the PC."""

import contextlib
import re
import time
from collections.abc import Iterator
from typing import Any

from sunaxis_tools.device.link import BoardError, Link, connect
from sunaxis_tools.errors import UserError

_LONGEST_WAIT_S = 1800
_REFUSAL = "Refused: "


class RemoteTracker:
    """Arguments cross as literals, so that no text can become code."""

    def __init__(self, link: Link) -> None:
        self.link = link

    def is_running(self) -> bool:
        """Whether the board has started a tracker."""
        return self.link.evaluate("hasattr(globals().get('tracker'),'report')")

    def say(self, command: str, *arguments: str | float | None) -> str:
        """Give a command, and return its words."""
        extra_s = _LONGEST_WAIT_S if command == "wait" else 0
        return self.link.run(f"tracker.{command}(*{arguments!a})", extra_s).strip()

    def ask(self, query: str) -> Any:
        """The data that a query such as "report" returns."""
        return self.link.evaluate(f"tracker.{query}()")

    def number(self, key: str) -> float:
        """A setting as the tracker has it now, saved or not."""
        words = self.say("get", key)
        if not (found := re.search(rf"{re.escape(key)} = (-?[\d.]+)", words)):
            raise UserError(f"the board answered {words[:120]!r}")
        return float(found[1])

    def has_unsaved_changes(self) -> bool:
        """Whether a restart would lose a fit or a setting. A broken tracker has none."""
        try:
            return self.is_running() and self.link.evaluate("tracker.report()['unsaved']")
        except UserError:
            return False

    def set_time(self, unix_seconds: float | None = None) -> str:
        """Set the clock, by default from this PC's UTC at the last moment."""
        unix_ms = int(1000 * (time.time() if unix_seconds is None else unix_seconds))
        return self.say("set_time", *divmod(unix_ms, 1000))

    def shut_down(self) -> None:
        """Bring the mount to rest with its position saved, and end whatever is running."""
        # A broken tracker must not stand in the way of its repair; boot.py stops the motors.
        with contextlib.suppress(BoardError):
            if self.is_running():
                self.say("shutdown")
        self.link.stand_down()

    def restart(self) -> None:
        """Reset the board, and see that its tracker starts."""
        self.link.restart()
        if not self.is_running():
            raise UserError(
                "the board restarted, but its tracker did not: to see why, run "
                f"`mpremote connect {self.link.device} repl` and press Ctrl-D"
            )


def refused(words: str) -> bool:
    """Whether a command's answer says that it was not carried out."""
    return any(line.startswith(_REFUSAL) for line in words.splitlines())


def require_running(link: Link) -> None:
    if not RemoteTracker(link).is_running():
        raise UserError(
            f"no tracker is running on {link.device}: reset the board, or if it is new or "
            "a flash was cut short, run `sunaxis flash`"
        )


@contextlib.contextmanager
def running(device: str | None) -> Iterator[RemoteTracker]:
    """The tracker on a port. It goes on tracking meanwhile."""
    with connect(device) as link:
        require_running(link)
        yield RemoteTracker(link)
