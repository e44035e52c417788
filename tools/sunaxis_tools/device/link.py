"""Runs code on a board through mpremote's transport, without disturbing a running tracker."""

import ast
import contextlib
import io
import re
import time
from collections.abc import Iterator
from typing import Any

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from sunaxis_tools.device import ports
from sunaxis_tools.errors import UserError

POLITE_S = 3.0
"""How long a board gets to reach its prompt before it is sent Ctrl-C."""

ANSWER_S = 20.0
PATIENCE_S = 150.0
"""For a start-up or a command."""

_EMULATED_SLOWER = 6

_BANNER = b"raw REPL; CTRL-B to exit\r\n"
_TELEMETRY = re.compile(rb'\{"[^\r\n]*\}\r\n')
# An ESP32 buffers 260 bytes while a tick runs, and has no flow control.
_LONGEST_LIVE_CODE = 240


class BoardError(UserError):
    """Code raised an exception on the board; `last_line` is the end of its traceback."""

    def __init__(self, traceback: str) -> None:
        self.last_line = traceback.strip().splitlines()[-1]
        super().__init__(f"the board reported {self.last_line}")


class Link:
    """A board's raw REPL. Only stand_down() and restart() reset anything."""

    def __init__(self, device: str) -> None:
        self.device = device
        self._serial_number = ports.serial_number(device)
        self._patience_s = PATIENCE_S * (1 if ports.is_physical(device) else _EMULATED_SLOWER)
        self._live = True
        try:
            self._transport = _open(device)
        except (TransportError, ValueError):
            raise UserError(ports.why_closed(device)) from None

    def be_impatient(self, seconds: float) -> None:
        """From here on, take a board that is silent for so long to be lost."""
        self._patience_s *= seconds / PATIENCE_S
        self._transport.serial.timeout = self._patience_s

    def present_device(self) -> str:
        """The board's port, which may have another name after a restart."""
        return ports.named(self._serial_number, self.device)

    def greet(self) -> None:
        """Reach the raw REPL. Ctrl-C comes second, because it could cut a start-up short."""
        with self._guarded():
            if not (self._knock(b"\x01", POLITE_S) or self._knock(b"\x03\x01", ANSWER_S)):
                raise UserError(
                    f"no MicroPython answers on {self.device}: if it is starting, wait; else "
                    f"press the board's reset button and try again, or {ports.INSTALL_MICROPYTHON}"
                )

    def run(self, code: str, extra_s: float = 0) -> str:
        """What the code prints. Put values into it only with ascii(), so text stays text.

        `extra_s` is how long the code may rightly stay silent, beyond the usual patience.
        """
        with self._guarded():
            if not self._live:
                output, error = self._transport.exec_raw(code, timeout=self._patience_s)
            else:
                output, error = self._run_live(code, self._patience_s + extra_s)
        if error:
            raise BoardError(error.decode(errors="replace"))
        return output.decode(errors="replace").replace("\r\n", "\n")

    def run_in(self, namespace: str, code: str) -> None:
        """Run code beside a live tracker, with the board's dict of this name as its globals."""
        with self._guarded():
            self._send_in_pieces(code, self._patience_s)
        self.run(f"exec(globals().pop('_code'),{namespace})")

    def evaluate(self, expression: str) -> Any:
        """The value of an expression, which must be plain data, and not None."""
        # Unlike repr(), print() needs no room on the board for the whole text.
        text = self.run(f"print([{expression}])")
        try:
            (value,) = ast.literal_eval(text.splitlines()[-1])
        except (ValueError, SyntaxError, TypeError, IndexError):
            value = None
        if value is None:
            raise UserError(f"the board answered {text.strip()[:120]!r}")
        return value

    def stand_down(self) -> None:
        """Soft-reset. That ends the tracker, and boot.py lets go of the motors and watchdog."""
        with self._guarded():
            self._transport.serial.write(b"\x04")
            self._expect(b"soft reboot\r\n")
            self._expect(_BANNER)
        self._live = False

    def restart(self) -> None:
        """Reset the board and wait for its prompt, through the loss of its USB port."""
        with self._guarded():
            self._transport.serial.write(b"import machine;machine.reset()\x04")
        self._live = True
        deadline = time.monotonic() + self._patience_s
        while (left_s := deadline - time.monotonic()) > 0:
            try:
                if not self._transport.serial.is_open:
                    self.device = self.present_device()
                    self._transport = _open(self.device)
                if self._knock(b"\x01", left_s):
                    return
            except (OSError, TransportError):
                with contextlib.suppress(OSError):
                    self._transport.serial.close()
                time.sleep(0.5)
        raise UserError(f"the board did not come back on {self.device}: unplug it and plug it in")

    def close(self) -> None:
        """Leave the board at its ordinary prompt."""
        with contextlib.suppress(OSError):
            self._transport.exit_raw_repl()
        with contextlib.suppress(OSError):
            self._transport.close()

    def _knock(self, keys: bytes, wait_s: float) -> bool:
        """Ask for the raw REPL until it answers, then skip the answers to earlier asks."""
        deadline = time.monotonic() + wait_s
        self._transport.serial.timeout = 0.1
        heard = b""
        while _BANNER not in heard:
            if time.monotonic() > deadline:
                return False
            self._transport.serial.write(keys)
            heard = heard[-40:] + self._transport.read_until(1, _BANNER, timeout_overall=1)
        self._transport.serial.timeout = self._patience_s
        self._transport.serial.write(b"\x01print(chr(6))\x04")
        self._expect(b"\x06")
        self._transport.follow(self._patience_s)
        return True

    def _expect(self, ending: bytes) -> None:
        heard = self._transport.read_until(1, ending, None, timeout_overall=self._patience_s)
        if not heard.endswith(ending):
            raise TransportError("timeout")

    def _run_live(self, code: str, timeout_s: float) -> tuple[bytes, bytes]:
        """mpremote's own exec fails if the tracker prints its telemetry at a wrong moment."""
        if len(code) > _LONGEST_LIVE_CODE:
            self._send_in_pieces(code, timeout_s)
            code = "exec(globals().pop('_code'))"
        # A board that has restarted behind an open port is at its ordinary prompt until Ctrl-A.
        self._transport.serial.write(b"\x01" + code.encode("ascii") + b"\x04")
        try:
            output, error = (_TELEMETRY.sub(b"", x) for x in self._transport.follow(timeout_s))
        except KeyboardInterrupt:
            self._transport.serial.write(b"\x03")  # Or the board's prompt would stay taken.
            raise
        return output.split(_BANNER, 1)[-1].partition(b"OK")[2], error

    def _send_in_pieces(self, code: str, timeout_s: float) -> None:
        """Put code into the board's `_code`."""
        self._run_live("_code=''", timeout_s)
        step = _LONGEST_LIVE_CODE // 2 - 10  # Escapes can double a piece's length.
        for start in range(0, len(code), step):
            # A piece that was dropped would leave other code than was sent.
            if error := self._run_live(f"_code+={code[start : start + step]!a}", timeout_s)[1]:
                raise BoardError(error.decode(errors="replace"))

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # mpremote prints what it read.
                yield
        except (OSError, TransportError):
            raise UserError(
                f"lost the board on {self.device}: check the cable, close any serial monitor, "
                "and run the command again"
            ) from None


@contextlib.contextmanager
def connect(device: str | None) -> Iterator[Link]:
    """The board on this port, or the only one on USB."""
    with contextlib.closing(Link(device or ports.find())) as link:
        link.greet()
        yield link


def _open(device: str) -> Any:
    transport = SerialTransport(device)
    transport.serial.write_timeout = PATIENCE_S
    return transport
