"""A board never frees a name, and keeps them in pools that double in size.

MicroPython's py/qstr.c starts with a pool of 20. Seven pools hold 2,540 names, and the eighth
takes 18 KB in one piece. A board that has run for a while has no such gap, and from then on could
load nothing that has a new name in it.
"""

import re
from itertools import combinations

import pytest

from sunaxis_tools.device import image

SEVEN_POOLS = 2540
TYPED_AT_THE_REPL = 60

# The modules that only some boards load, by a word in their names. All others are counted always.
PORTS = {"rp2": ("rp2_", "pio_"), "esp32": ("esp32_", "rmt_", "pcnt_", "polled_")}
_STEPPER, _DC = ("motion.stepper", "motion.linked"), ("dc.timed", "dc.duty", "dc.homing")
DRIVES = {
    "stepper": _STEPPER,
    "servo": (*_STEPPER, "motion.servo"),
    "counted": (*_DC, "dc.counted"),
    "potentiometer": (*_DC, "dc.potentiometer"),
}

# A driver cannot run here, but its names are taken in before it fails.
LOAD_ALL = """
import micropython, os, sys
os.chdir(sys.path.pop())
sys.path[:] = [""]  # Paths are among the names.
for name in {modules!r}.split():
    try:
        __import__(name)
    except (ImportError, AttributeError):
        assert ".drivers." in name, name
from sunaxis.settings import check
for row in check.TRACKER_ROWS:
    hasattr(row, row[0])
micropython.qstr_info()
"""


@pytest.fixture(scope="module")
def flashed(tmp_path_factory):
    """A folder with the compiled tracker, and the names of its modules."""
    folder, modules = tmp_path_factory.mktemp("flashed"), []
    for name, compiled in image.compiled_files(loaded_from="").items():
        if name.endswith(".mpy") and "textbook" not in name:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(compiled)
            modules.append(name.removesuffix(".mpy").removesuffix("/__init__").replace("/", "."))
    return folder, modules


@pytest.mark.parametrize("drives", list(combinations(DRIVES, 2)), ids=" and ".join)
@pytest.mark.parametrize("port", PORTS)
def test_all_that_one_board_can_load_fits_in_seven_pools(micropython, flashed, port, drives):
    folder, modules = flashed
    optional = {word for words in (*PORTS.values(), *DRIVES.values()) for word in words}
    absent = optional - {*PORTS[port], *DRIVES[drives[0]], *DRIVES[drives[1]]}
    modules = [name for name in modules if not any(word in name for word in absent)]
    printed = micropython(LOAD_ALL.format(modules=" ".join(modules)), path=folder)
    names = int(re.search(r"n_qstr=(\d+)", printed)[1])
    assert len(modules) < names <= SEVEN_POOLS - TYPED_AT_THE_REPL
