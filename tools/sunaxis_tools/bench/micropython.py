"""Runs the compiled firmware in float32 MicroPython, in a process of its own."""

import json
import os
import struct
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from sunaxis_tools import toolchain
from sunaxis_tools.bench import guest
from sunaxis_tools.device import image
from sunaxis_tools.errors import UserError
from sunaxis_tools.world.board import Board
from sunaxis_tools.world.errors import PowerCut
from sunaxis_tools.world.motor import Motor

_HEADER = struct.Struct(guest.HEADER)
_OPTIONAL_PARTS = (
    "emergency_stop",
    "stow_contact",
    "gps",
    "sensor",
    "battery",
    "buttons",
    "tilt",
    "wind_pulses",
    "wind_volts",
)
# Only a Pico W and an ESP32 have less heap than this, and `flash` gives them the tight build.
_PLAIN_FROM_KB = 200


class GuestError(UserError):
    """The firmware raised, or the interpreter ended. What it printed has been passed on."""


class MicroPython:
    """A runtime whose `tracker` has tick(), state and fault, and whose `console` has every
    command. Arguments and results travel as JSON, and what is printed appears on sys.stdout.
    """

    def __init__(self, heap_kb: int, frozen: bool = False) -> None:
        self.tracker: Any = None
        self.console: Any = None
        interpreter = toolchain.frozen_micropython() if frozen else toolchain.micropython()
        self._command = [os.fspath(interpreter), "-X", f"heapsize={heap_kb}k"]
        self._folder = tempfile.TemporaryDirectory(prefix="sunaxis-")
        files = {} if frozen else image.compiled_files("", tight=heap_kb < _PLAIN_FROM_KB)
        files["guest.mpy"] = image.compiled(Path(guest.__file__))
        self.add_files(files)

    def add_files(self, files: dict[str, bytes]) -> None:
        """Put these where the interpreter can import or open them."""
        for name, data in files.items():
            path = Path(self._folder.name, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)

    def boot(self, board: Board, wake: Callable[[], None]) -> None:
        self._end_life()
        self.tracker = _Guest(self._command, self._folder.name, board, wake)
        self.console = _Console(self.tracker)
        self.tracker.ask(guest.BOOT, _fitted(board))

    def flush(self) -> None:
        self.tracker.pass_on_printed()

    def close(self) -> None:
        self._end_life()
        self._folder.cleanup()

    def evaluate(self, expression: str) -> Any:
        """The value of an expression, which may use `tracker`, `console` and `hardware`."""
        return self.tracker.ask(guest.EVALUATE, expression)

    def live_heap_bytes(self) -> int:
        """The heap in use after a collection, the stand-ins for the drivers included."""
        return self.evaluate("(gc.collect(), gc.mem_alloc())[1]")

    def _end_life(self) -> None:
        if self.tracker:
            self.flush()
            self.tracker.close()


class _Console:
    def __init__(self, running: "_Guest") -> None:
        self._guest = running

    def __getattr__(self, command: str) -> Callable[..., Any]:
        return partial(self._call, command)

    def _call(self, command: str, /, *arguments: Any, **named: Any) -> Any:
        return self._guest.ask(guest.CONSOLE, (command, arguments, named))


class _Guest:
    """One life of the interpreter, which stands in for the tracker inside it."""

    def __init__(
        self, command: list[str], folder: str, board: Board, wake: Callable[[], None]
    ) -> None:
        self.state, self.fault = "new", None
        self._board = board
        self._parts: dict[Any, Any] = {
            **dict(enumerate(board.motors)),
            **{"board": board, "rtc": board.rtc, "files": board.files, "sensor": board.sensor},
            None: self,
            "guest": self,
        }
        self.wake = wake
        # What it prints goes to a file, since a pipe that filled up would stop it.
        self._printed = tempfile.TemporaryFile()
        self._printed_bytes = 0
        its_in, our_out = os.pipe()
        our_in, its_out = os.pipe()
        self._process = process = subprocess.Popen(
            [*command, "-c", f"import guest; guest.Link({its_in}, {its_out}).serve()"],
            cwd=folder,
            env={**os.environ, "MICROPYPATH": f"{folder}:.frozen"},
            stdin=subprocess.DEVNULL,
            stdout=self._printed,
            stderr=subprocess.STDOUT,
            pass_fds=(its_in, its_out),
            start_new_session=True,  # Ctrl-C is for the bench, which then ends it.
        )
        os.close(its_in)
        os.close(its_out)
        self._in = open(our_in, "rb")
        self._out = open(our_out, "wb")
        self.close = weakref.finalize(self, _end, process, self._in, self._out, self._printed)

    def tick(self) -> Any:
        return self.ask(guest.TICK, b"")

    def remember(self, *data: int) -> None:
        self._board.rtc.remember(bytes(data))

    def read_encoder(self, index: int) -> Any:
        read = self._board.encoders[index]
        return read and read()

    def ask(self, kind: int, value: Any) -> Any:
        """Send a request, and play the hardware until it has been carried out."""
        if not self.close.alive:
            raise GuestError("this life of the interpreter has ended")
        try:
            self._send(kind, value)
            while True:
                part, method, arguments = self._receive()
                if part is None:
                    break
                self._answer(part, method, arguments)
        except PowerCut:
            self.pass_on_printed()
            self.close()
            raise
        if kind != guest.TICK or method == "raised":
            self.pass_on_printed()
        if method == "raised":
            raise GuestError(f"the firmware raised {arguments} on MicroPython")
        self.state = method
        result, self.fault = arguments
        return result

    def _answer(self, part: Any, method: str, arguments: list[Any]) -> None:
        try:
            result = getattr(self._parts[part], method)(*arguments)
        except OSError as error:
            self._send(guest.ERROR, error.errno)
        else:
            self._send(guest.ANSWER, result)

    def _send(self, kind: int, value: Any) -> None:
        board = self._board
        motors = [0, 0, 0, 0]
        for index, motor in enumerate(board.motors):
            home, limit = board.home_switches[index], board.limit_switches[index]
            bits = guest.HOME * bool(home and home()) | guest.LIMIT * bool(limit and limit())
            if isinstance(motor, Motor):
                motors[2 * index] = motor.position
                bits |= motor.runs_waiting() | guest.FAULTY * motor.faulty
            motors[2 * index + 1] = bits
        flags = guest.STOP * board.stop_pending() | guest.SILENT_RTC * board.rtc.silent
        if board.stow_contact and board.stow_contact():
            flags |= guest.STOW
        for number, read in enumerate(read for pair in board.buttons or () for read in pair):
            flags |= read() * guest.FIRST_BUTTON << number
        wind = board.wind_pulses() if board.wind_pulses else 0
        if isinstance(value, bytes):
            sizes = (0, len(value))
        else:
            value = json.dumps(value, ensure_ascii=False).encode()
            sizes = (len(value), 0)
        self._out.write(_HEADER.pack(kind, flags, board.ticks_ms(), *motors, wind, *sizes) + value)
        self._out.flush()

    def _receive(self) -> tuple[Any, str, Any]:
        line = self._in.readline()
        if not line:
            self.pass_on_printed()
            raise GuestError(f"MicroPython ended unexpectedly, with status {self._process.wait()}")
        deferred, part, method, arguments, data_size = json.loads(line)
        for index, name, values in deferred:
            getattr(self._parts[index], name)(*values)
        if data_size >= 0:
            arguments.append(self._in.read(data_size))
        return part, method, arguments

    def pass_on_printed(self) -> None:
        if self.close.alive:
            size = os.fstat(self._printed.fileno()).st_size - self._printed_bytes
            text = os.pread(self._printed.fileno(), size, self._printed_bytes)
            self._printed_bytes += len(text)
            sys.stdout.write(text.decode(errors="replace"))


def _fitted(board: Board) -> dict[str, Any]:
    return {
        **{name: getattr(board, name) is not None for name in _OPTIONAL_PARTS},
        "wake_ms": [getattr(motor, "wake_ms", 0) for motor in board.motors],
        "steps": [isinstance(motor, Motor) for motor in board.motors],
        "home": [switch is not None for switch in board.home_switches],
        "limit": [switch is not None for switch in board.limit_switches],
        "encoders": [read is not None for read in board.encoders],
        "has_memory": board.rtc.has_memory,
        "cold_start": board.cold_start,
    }


def _end(process: subprocess.Popen[bytes], *files: Any) -> None:
    process.kill()
    process.wait()
    for file in files:
        file.close()
