"""A tracker on a USB board, as the network sees it. Its commands are stepped over the cable."""

import contextlib
import itertools
import threading
import time
from collections.abc import Generator
from typing import Any

from sunaxis.net import LinkError
from sunaxis_tools.device.link import BoardError, Link
from sunaxis_tools.device.tracker import require_running
from sunaxis_tools.errors import UserError

_NAMESPACE = "_serve"
_PATIENCE_S = 10
_RETRY_S = 2
_GLANCE_S = 0.5
# Steps that ask for no wait are taken several at a time, as each trip over the cable is slow.
_ON_THE_BOARD = """\
from sunaxis.net.local import LocalTracker
local=LocalTracker(tracker._tracker)
steps={}
def step(key):
 try:
  for _ in range(8):
   wait_ms=next(steps[key])
   if wait_ms:break
  return 0,wait_ms
 except StopIteration as end:
  del steps[key]
  return 1,end.value
def close(key):
 if key in steps:steps.pop(key).close()
"""


class BoardTracker:
    """Implements `protocol.Tracker` over a cable. A lost board is looked for until it is back."""

    simulated = False

    def __init__(self, link: Link) -> None:
        self._link: Link | None = None
        self._keys = itertools.count()
        self._closed = threading.Event()
        self._glanced: tuple[float, Any] = (-_GLANCE_S, None)
        self._adopt(link)

    @property
    def is_there(self) -> bool:
        return self._link is not None

    def run(self, name: str, arguments: dict[str, Any], remote: bool) -> Any:
        return self._stepped(f"run({name!a},{arguments!a},{remote})")

    def glance(self) -> Any:
        if not self._link or time.monotonic() - self._glanced[0] >= _GLANCE_S:
            self._glanced = time.monotonic(), self._ask("local.glance()")
        return self._glanced[1]

    def keep_in_touch(self, _real_s: float) -> None:
        """Notice a lost board though nobody asks, and take what it prints off the cable."""
        if time.monotonic() - self._glanced[0] >= _RETRY_S:
            with contextlib.suppress(LinkError, MemoryError):
                self.glance()

    def hear_wind(self, hold_s: int | None) -> None:
        self._ask(f"local.hear_wind({hold_s!a})")

    def offer_time(self, seconds: int, ms: int) -> Generator[int, None, bool]:
        return self._stepped(f"offer_time({seconds},{ms})")

    def close(self) -> None:
        self._closed.set()
        link, self._link = self._link, None
        if link:
            with contextlib.suppress(UserError):
                link.run(f"del {_NAMESPACE}")
            link.close()

    def _stepped(self, call: str) -> Generator[int, None, Any]:
        """Make the call on the board now, as a stop takes effect in that, and give its steps."""
        key = next(self._keys)
        self._ask(f"steps.update({{{key}:local.{call}}})")
        steps = self._steps(key)
        next(steps)  # Closing it now also closes the board's generator.
        return steps

    def _steps(self, key: int) -> Generator[int, None, Any]:
        done, link = False, self._link
        try:
            yield 0
            while link is self._link:
                done, value = self._ask(f"step({key})")
                if done:
                    return value
                yield value
            raise LinkError("the board has restarted")
        finally:
            if not done and link is self._link:
                with contextlib.suppress(LinkError, MemoryError):
                    self._ask(f"close({key})")

    def _ask(self, expression: str) -> Any:
        link = self._link
        if not link:
            raise LinkError("the board does not answer on its cable")
        try:
            return link.evaluate(f"[eval({expression!a},{_NAMESPACE})]")[0]
        except UserError as error:
            if isinstance(error, BoardError) and error.last_line.startswith("MemoryError"):
                raise MemoryError from None
            self._link = None
            threading.Thread(target=self._find_again, args=(link,), daemon=True).start()
            raise LinkError("the board does not answer on its cable") from None

    def _adopt(self, link: Link) -> None:
        require_running(link)
        link.run(f"{_NAMESPACE}={{'tracker':tracker}}")
        try:
            link.run_in(_NAMESPACE, _ON_THE_BOARD)
        except BoardError as error:
            if not error.last_line.startswith("ImportError"):
                raise
            raise UserError(
                "the board's firmware is too old for this: run `sunaxis flash`"
            ) from None
        link.be_impatient(_PATIENCE_S)
        self._link = link

    def _find_again(self, lost: Link) -> None:
        lost.close()
        while not self._closed.wait(_RETRY_S):
            with contextlib.suppress(UserError), contextlib.ExitStack() as stack:
                link = stack.enter_context(contextlib.closing(Link(lost.present_device())))
                link.greet()
                self._adopt(link)
                stack.pop_all()
                return
