"""A fixture that runs code on float32 MicroPython, on a faked ESP32 or Pico 2."""

import json

import pytest

from host_tests.drivers.emulated import SITE
from host_tests.drivers.faked import compiled_firmware, preamble
from sunaxis_tools import boards

__all__ = ["compiled_firmware"]


@pytest.fixture
def faked(micropython, compiled_firmware):
    """Runs source text, and returns what it leaves in `result`."""

    def run(source, given=None, version="1.25", board="esp32", machine=None, heap="4M"):
        wired = boards.wiring(board, SITE | (given or {}))
        script = preamble(compiled_firmware, board, version, wired, machine) + source
        # Streamed, as a long result may find no gap in the heap that holds it whole.
        script += "\nimport sys\nprint()\njson.dump([core.broken, result], sys.stdout)"
        printed = micropython(script, heap, compiled_firmware)
        _, traceback, rest = printed.partition("Traceback")
        assert not traceback, rest[:2000]
        broken, result = json.loads(printed.splitlines()[-1])
        assert broken == []
        return result

    return run
