"""A fixture that runs code on float32 MicroPython, on a faked ESP32."""

import json
from pathlib import Path

import pytest

from host_tests.drivers.emulated import SITE
from sunaxis_tools import boards, config, paths
from sunaxis_tools.emulator.rig import settings_files

_PREAMBLE = """
import json, sys
sys.path.append({here!r})
import fake_esp32 as fake
from fake_esp32 import I2C, Pin, clock
fake.install({version!r}, {files!r})
drivers = [fake.Motor(*pins) for pins in {pins!r}]

def power_up():
    names = {{}}
    for name in ("boot.py", "main.py"):
        exec(open({firmware!r} + "/" + name).read(), names)
    return names["tracker"]

def drivers_alone():
    from sunaxis.drivers import start
    from sunaxis.drivers.ports import esp32_port
    return start.build(esp32_port)[0]
"""


@pytest.fixture
def esp32(micropython):
    """Runs source text, and returns what it leaves in `result`."""

    def run(source, given=None, version="1.25", board="esp32"):
        wired = boards.wiring(board, SITE | (given or {}))
        settings = config.complete(wired)
        preamble = _PREAMBLE.format(
            here=str(Path(__file__).parent),
            firmware=str(paths.firmware_dir()),
            version=version,
            files=settings_files(wired),
            pins=[
                [settings[f"pins.axis{number}_{name}"] for name in ("step", "dir", "enable")]
                for number in (1, 2)
            ],
        )
        ending = "\nprint()\nprint(json.dumps([fake.broken, result]))"
        printed = micropython(preamble + source + ending, heap="4M")
        assert "Traceback" not in printed, printed
        broken, result = json.loads(printed.splitlines()[-1])
        assert broken == []
        return result

    return run
