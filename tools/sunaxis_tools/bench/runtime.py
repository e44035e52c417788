"""The firmware as the bench runs it, and the simplest way to do so: in this process."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol, cast

from sunaxis_tools.world.board import Board

if TYPE_CHECKING:
    from sunaxis.hardware import Hardware


class Runtime(Protocol):
    """An interpreter that holds a tracker and its console."""

    tracker: Any
    console: Any

    def boot(self, board: Board, wake: Callable[[], None]) -> None:
        """Forget all that is in memory, and start the firmware on this board."""

    def flush(self) -> None:
        """Pass on to sys.stdout what ticks have printed."""

    def close(self) -> None: ...


class CPython:
    """Fast, but with doubles, and with no limit to memory."""

    tracker: Any = None
    console: Any = None

    def boot(self, board: Board, wake: Callable[[], None]) -> None:
        from sunaxis.console import Console
        from sunaxis.control.tracker import Tracker

        # The board's parts have knobs besides, so their types are narrower than the protocol's.
        self.tracker = Tracker(cast("Hardware", board))
        self.tracker.wake = wake
        self.console = Console(self.tracker)

    def flush(self) -> None:
        """It prints to sys.stdout itself."""

    def close(self) -> None:
        """Nothing outlives the objects."""
