"""A board never frees a name, and keeps them in pools that double in size.

MicroPython's py/qstr.c starts with a pool of 20. Seven pools hold 2,540 names, and the eighth
takes 15 KB in one piece. A board that has run for a while has no such gap, and from then on could
load nothing that has a new name in it.
"""

import re
from itertools import combinations, product

import pytest

from host_tests.campaigns.worlds import figure
from sunaxis_tools.device import image

SEVEN_POOLS = 2540
SPARE = 400
"""For what is typed at the REPL, for the owner's own code, and for the firmware to grow."""
# Names of `machine` and `os` that both ports have built in, and that the Unix port has not.
BUILT_IN = """
    ADC IRQ_FALLING IRQ_RISING OPEN_DRAIN PERIODIC PULL_UP PWRON_RESET Pin RTC Timer WDT WDT_RESET
    active baudrate datetime duty_ns duty_u16 feed period read_u16 readfrom_mem reset_cause rx
    rxbuf scl sda timeout uname writeto_mem
"""

# The modules that only some boards load, by a word in their names. All others are counted always.
PORTS = {"rp2": ("rp2_", "pio_"), "esp32": ("esp32_", "rmt_", "pcnt_", "polled_")}
_STEPPER = ("motion.stepper", "motion.linked")
_DC = ("dc.timed", "dc.duty", "dc.homing", "dc_motor", "_bridge")
_SENSED = (
    *("motion.learnt", "angle.kinds", "angle.homing", "angle.monitor"),
    *("angle.sensor", "angle.poses", "angle.tour"),
)
DRIVES = {
    "step-dir": (*_STEPPER, "pio_motor", "rmt_motor", "tmc2209"),
    "four-wire": (*_STEPPER, "pio_motor", "_coils"),
    "servo": (*_STEPPER, ".servo"),
    "counted": (*_DC, "dc.counted", "_counter"),
    "potentiometer": (*_DC, "potentiometer"),
    "run-time": (*_DC, "dc.run_time", "motion.learnt"),
    "tilt": (*_DC, *_SENSED, "angle.dc", "angle.tilt", "angle.drift", "accelerometer", "tilt_add"),
    "encoder": (
        *_STEPPER,
        *_SENSED,
        "pio_motor",
        "rmt_motor",
        "angle.step",
        "angle.enc",
        "as5600",
    ),
}
# A restart lies between any two of these.
_QUADRANT = ("sensor.quadrant", "sensor.validation", "sensor.nod", "sensor.measuring")
PAYLOADS = {
    "quadrant": ("pointing.sensor", *_QUADRANT),
    "sweeps": ("pointing.sensor", "sensor.sweep", "sensor.transit"),
    "shadow": ("pointing.sensor", "sensor.shading", "sensor.square"),
    "beam": ("beam",),
}
OTHER_CHIPS = ("ds1307", "pcf85", "internal_rtc", "analog_quadrants")
# A board on Wi-Fi takes its names in as it starts. The rest of `net` serves `serve --port`.
ON_WIFI = re.compile(r"wifi|networking|late_names|\.net\.(?!local|charts)")

# A driver cannot run here, but its names are taken in before it fails.
LOAD_ALL = """
import micropython, os, sys
os.chdir(sys.path.pop())
sys.path[:] = [""]  # Paths are among the names.
for name in {built_in!r}.split():
    hasattr(name, name)
for name in {modules!r}.split():
    try:
        __import__(name)
    except (ImportError, AttributeError):
        assert ".drivers." in name, name
from sunaxis.settings import tables
for row in tables.Rows(drives=True):
    hasattr(row, row.key)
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


def builds():
    """CI has each drive beside the largest, and each payload with the largest two."""
    for payload, drives in product(PAYLOADS, combinations(DRIVES, 2)):
        in_ci = "tilt" in drives and (payload == "quadrant" or "encoder" in drives)
        mark = pytest.mark.slow if in_ci else pytest.mark.accept
        yield pytest.param(payload, drives, marks=mark, id="-".join((payload, *drives)))


@pytest.mark.parametrize("payload, drives", list(builds()))
@pytest.mark.parametrize("port", PORTS)
def test_all_that_one_board_can_load_fits_in_seven_pools(
    micropython, flashed, port, payload, drives
):
    folder, modules = flashed
    kinds = (*PORTS.values(), *DRIVES.values(), *PAYLOADS.values(), OTHER_CHIPS)
    present = {*PORTS[port], *DRIVES[drives[0]], *DRIVES[drives[1]], *PAYLOADS[payload]}
    absent = {word for words in kinds for word in words} - present
    modules = [name for name in modules if not ON_WIFI.search(name)]
    modules = [name for name in modules if not any(word in name for word in absent)]
    printed = micropython(
        LOAD_ALL.format(built_in=BUILT_IN, modules=" ".join(modules)), path=folder
    )
    names = int(re.search(r"n_qstr=(\d+)", printed)[1]) - len(BUILT_IN.split())
    figure("names", f"{port} {payload} {' '.join(drives)}", spare=SEVEN_POOLS - names)
    assert len(modules) < names <= SEVEN_POOLS - SPARE
