"""Calibrating, backing up, restoring and reading the logs of an emulated Pico, over mpremote."""

import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

from sunaxis_tools.device import image
from sunaxis_tools.emulator.port import serving
from sunaxis_tools.emulator.rig import Rig

NOON_UNIX = 1805571300  # 2027-03-20T19:35:00Z, when the sun is due south and 56.6 deg up.
# With no switches nothing has to home, and a restart must keep the position.
MOUNT = {
    "site.latitude": 33.43,
    "site.longitude": -112.0,
    "axis1.home_switch": False,
    "axis2.home_switch": False,
    "world.elevation_offset_deg": 0.5,
}
UPDATED = [
    f"sunaxis/{name}.mpy"
    for name in ("loader", "console/answer_text", "pointing/aim", "motion/axis", "control/tracker")
]


@pytest.fixture
def rig(pico_image, monkeypatch, tmp_path):
    """Pointing at the sun, but for the error that the tracker has yet to learn."""
    # As if from an older release. MicroPython ignores what follows the end of a .mpy file.
    older = {name: image.compiled_files()[name] + b"old" for name in UPDATED}
    rig = Rig(MOUNT, pico_image, NOON_UNIX, files=older | {"sunaxis/gone.mpy": b"M"})
    rig.world.axes[1].place(56.5)
    rig.pico.boot()
    monkeypatch.setenv("SUNAXIS_CACHE", str(tmp_path / "cache"))
    return rig


def at_the_repl(port, code):
    command = [sys.executable, "-m", "mpremote", "connect", port, "resume", "exec", code]
    said = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert "Refused" not in said
    return said


def events(sunaxis):
    sunaxis("log")
    return [line.split(",")[1] for line in Path("out/events.csv").read_text().splitlines()]


@pytest.mark.accept
def test_mark_fit_save_back_up_restore_restart_and_log(rig, sunaxis, monkeypatch):
    with serving(rig.pico) as port:
        monkeypatch.setenv("SUNAXIS_PORT", port)
        at_the_repl(port, "t = tracker; t.set_position(0, 56.5); t.track(); t.wait()")
        said = at_the_repl(port, "t.jog(0, -0.5); t.wait(); t.mark(); t.fit(); t.save()")
        assert "Mark 1" in said and "Saved the calibration" in said
        assert "settings, calibration, sightings" in sunaxis("backup", "roof.json")
        for lost in ("calibration.json", "calibration.bak"):
            at_the_repl(port, f"import os; os.remove('/data/{lost}')")
        sunaxis("restore", "roof.json")
        at_the_repl(port, "tracker.wait()")
        assert events(sunaxis).count("boot") == 2
    assert rig.pico.watchdog_resets == 1
    assert rig.world.error_deg() < 0.03


@pytest.mark.accept
def test_a_flash_keeps_what_was_saved_and_telemetry_upsets_nothing(rig, sunaxis, monkeypatch):
    with serving(rig.pico) as port:
        monkeypatch.setenv("SUNAXIS_PORT", port)
        at_the_repl(port, "tracker.set_position(0, 56.5)")
        monkeypatch.setattr("sys.stdin", io.StringIO("tw\x1b[Bwmfsq"))
        assert "Saved the calibration" in sunaxis("calibrate")
        fitted = json.loads(sunaxis("status", "--json"))["model"]["terms_deg"]
        at_the_repl(port, "tracker.set('log.telemetry_s', 1); tracker.save()")
        monkeypatch.setattr("time.time", lambda: NOON_UNIX + rig.pico.seconds)
        said = sunaxis("flash", "--set", "site.altitude_m=339")
        assert f"{len(UPDATED)} copied, 1 removed" in said
        assert "site.altitude_m: unset -> 339" in said and "log.telemetry_s: stays 1" in said
        model = json.loads(sunaxis("status", "--json"))["model"]
        assert model["terms_deg"] == pytest.approx(fitted, abs=0.01)
        assert "The clock is set" in sunaxis("set-time")
        assert events(sunaxis).count("clock-set") == 2
        at_the_repl(port, "tracker.wait()")
    print(said, f"{rig.world.error_deg():.4f} deg off the sun")
    assert rig.pico.watchdog_resets == 1 and rig.world.error_deg() < 0.03
