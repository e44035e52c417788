"""The whole firmware on float32 MicroPython and the drivers' fakes, behind a fake serial port.

Its time is virtual, and passes only while the board works or the PC sleeps.
"""

import json
import os
import subprocess
from pathlib import Path

from host_tests.device.fake_board import FakeBoard
from host_tests.drivers.faked import preamble
from sunaxis_tools import boards, config

MORNING_UNIX = 1805560200  # 2027-03-20T16:30:00Z: azimuth 118, elevation 35.
NIGHT_UNIX = MORNING_UNIX + 14 * 3600
# The switches are near the sun, since a slew costs more to fake than anything else.
MOUNT = {
    "site.latitude": 33.43,
    "site.longitude": -112.0,
    "axis1.min_deg": -66,
    "axis2.min_deg": 31,
    "axis2.stow_deg": 45,
    "driver.type": "tmc2209-uart",
    "wind.enabled": True,
    "safety.emergency_stop": True,
    "safety.stow_contact": True,
}
_BUILDS = {
    "esp32": "ESP32_GENERIC",
    "esp32-s3": "ESP32_GENERIC_S3",
    "pico-2": "RPI_PICO2",
    "pico-2-w": "RPI_PICO2_W",
}

# Each line is code for the REPL, or for the world round the board.
_SERVER = """
from sys import stdin
from fakes.core import broken
from fakes.mount import Mount
reed = wires.Reed(pins["wind"], 3)
mount = Mount(pins, drivers, {start_unix}, (-64, 33), (-66, 31), 200 * 16 * 100 / 360)
for cell in "abcd":
    wires.volts[pins.get("sensor_" + cell)] = lambda: 0.0
{parts}
repl = dict(tracker=power_up())
while request := stdin.readline():
    at_repl, code = json.loads(request)
    problem = ""
    try:
        exec(code, repl if at_repl else globals())
    except Exception as error:
        problem = "%s: %s" % (type(error).__name__, error)
    print("\\x04" + problem)
"""


class FakedBoard(FakeBoard):
    """Knobs: `pc_pace`, the PC's seconds in one of the board's; and `after`, called with code."""

    def __init__(
        self,
        interpreter,
        firmware,
        folder,
        board,
        version,
        given=(),
        start_unix=MORNING_UNIX,
        parts="",
    ):
        """`parts` is source that wires more of them, before the board starts."""
        super().__init__(_BUILDS[board])
        wired = boards.wiring(board, MOUNT | dict(given))
        self.settings, self.pc_pace, self.after = config.complete(wired), 1, lambda code: None
        script = Path(folder, "server.py")
        script.write_text(
            preamble(firmware, board, version, wired)
            + _SERVER.format(start_unix=start_unix, parts=parts)
        )
        self._process = subprocess.Popen(
            [interpreter, "-X", "heapsize=4M", script],
            cwd=folder,
            env=os.environ | {"MICROPYPATH": str(firmware)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.sleep(5)

    def end(self):
        self._process.kill()
        self._process.communicate()

    def world(self, code):
        """Run code beside the fakes, and give what it printed."""
        return self._checked(False, code)

    def type(self, code):
        return self._checked(True, code)

    def ask(self, expression):
        return json.loads(self.world(f"print(json.dumps({expression}))"))

    def report(self):
        return json.loads(self.type("print(__import__('json').dumps(tracker.report()))"))

    # What the PC's `time` module is to the doctor.

    def sleep(self, seconds):
        self.world(f"clock.run({round(seconds * 1e6)})")

    def monotonic(self):
        return self.ask("clock.us") / 1e6 * self.pc_pace

    def time(self):
        return self.ask("mount.unix_ms()") / 1000

    def _checked(self, at_repl, code):
        printed, problem = self._run(at_repl, code)
        assert not problem, problem
        return printed

    def _run(self, at_repl, code):
        print(json.dumps([at_repl, code]), file=self._process.stdin, flush=True)
        printed = ""
        while "\x04" not in printed:
            printed += (line := self._process.stdout.readline())
            assert line and "Traceback" not in line, printed
        return printed.removesuffix("\n").split("\x04")

    def _execute(self, code):
        self.sleep(0.003)
        printed, problem = self._run(True, code.decode())
        self._say(f"{printed}\x04{problem}\x04>".replace("\n", "\r\n").encode())
        self.after(code.decode())
