"""Commands over the USB cable, with all the rights of a person at the REPL."""

import contextlib
import json
from typing import Any

from sunaxis.control.commands import NOTICE, QUESTION
from sunaxis.control.commands.table import CABLE
from sunaxis_tools.client.answers import Answer, NoAnswer
from sunaxis_tools.device import ports
from sunaxis_tools.device.link import BoardError, Link
from sunaxis_tools.device.tracker import require_running
from sunaxis_tools.errors import UserError

_NAMESPACE = "_script"
_PATIENCE_S = 15
# As the console runs a command, but it gives data, and reports at least once a second. Its names
# are the firmware's own where they can be, since a board never frees a name. It imports only from
# modules that keep their paths in the tight build.
ON_THE_BOARD = """\
from sunaxis import loader
from sunaxis.console import CommandRun,lines
def start(command,values,asker,if_order):
 global run,name
 name,run=command,CommandRun(tracker,command,(),values,asker,if_order)
 return step(None)
def step(answer):
 wait_ms=0
 try:
  while wait_ms<1000:
   value,answer=run.step(answer),None
   if not isinstance(value,int):break
   tracker.hardware.sleep_ms(max(value,2))
   wait_ms+=max(value,2)
  else:return {}
 except BaseException:
  run.close()
  tracker.lock.held=False
  loader.recover()
  raise
 tracker.hardware.sleep_ms(12)
 values,text=value.values,''
 try:
  if not('rows' in values or 'report' in values):text='\\n'.join(list(lines(value,name)))
 except MemoryError:loader.recover()
 loader.unload()
 values.update(outcome=value.outcome,code=value.code,message=text,cautions=value.warnings)
 return values
"""


class UsbTransport:
    """Keeps the port open. A board that is lost or restarted is found again by the next call."""

    def __init__(self, device: str) -> None:
        self._link: Link | None = None
        try:
            self._device = device or ports.find()
            self._serial_number = ports.serial_number(self._device)
            self._open()
        except UserError as error:
            raise NoAnswer(str(error)) from None

    def call(self, name: str, arguments: dict[str, object]) -> Answer:
        try:
            answer = self._finish(self._start(name, dict(arguments)))
        except BaseException as error:
            # After Ctrl-C too, what the board sends next would be taken for another answer.
            self._drop()
            if isinstance(error, UserError):
                raise NoAnswer(str(error)) from None
            raise
        # Tuples become lists, as they do over HTTP.
        plain: Answer = json.loads(json.dumps(answer))
        return plain

    def close(self) -> None:
        if self._link:
            with contextlib.suppress(UserError):
                self._link.run(f"del {_NAMESPACE}")
        self._drop()

    def _start(self, name: str, arguments: dict[str, object]) -> Answer:
        if_order = arguments.pop("if_order", None)
        call = f"start({name!a},{arguments!a},{CABLE},{if_order!a})"
        if not self._link:
            self._open()
        try:
            return self._evaluate(call)
        except BoardError as error:
            if _NAMESPACE not in error.last_line:
                raise
        # The board has restarted since the last command, so this one has not begun.
        self._drop()
        self._open()
        return self._evaluate(call)

    def _finish(self, step: Answer) -> Answer:
        """Step a command to its end. The self-test speaks and asks as it does at the REPL."""
        while not step or step["outcome"] in (NOTICE, QUESTION):
            reply = None
            if step and step["outcome"] == QUESTION:
                reply = input(step["message"])
            elif step:
                print(step["message"])
            step = self._evaluate(f"step({reply!a})")
        return step

    def _evaluate(self, expression: str) -> Any:
        assert self._link
        return self._link.evaluate(f"eval({expression!a},{_NAMESPACE})")

    def _open(self) -> None:
        self._device = ports.named(self._serial_number, self._device)
        with contextlib.ExitStack() as on_failure:
            link = on_failure.enter_context(contextlib.closing(Link(self._device)))
            link.greet()
            link.be_impatient(_PATIENCE_S)
            require_running(link)
            link.run(f"{_NAMESPACE}={{'tracker':tracker._tracker}}")
            _install(link)
            on_failure.pop_all()
        self._link = link

    def _drop(self) -> None:
        link, self._link = self._link, None
        if link:
            link.close()


def _install(link: Link) -> None:
    try:
        link.run_in(_NAMESPACE, ON_THE_BOARD)
    except BoardError as error:
        if not error.last_line.startswith("ImportError"):
            raise
        raise UserError("the board's firmware is too old for this: run `sunaxis flash`") from None
