"""`sunaxis emulate`, and what it shows."""

import re
import signal
import subprocess
import sys

import pytest

from host_tests.drivers.emulated import MORNING, SITE
from sunaxis_tools import cli, reference
from sunaxis_tools.emulator import display
from sunaxis_tools.emulator.rig import Rig

PLACE = ["--lat", "33.43", "--lon", "-112"]


def test_mpremote_reaches_the_board_and_its_clock_and_ctrl_c_ends_it(pico_image):
    main = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from sunaxis_tools.cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", main, "emulate", "--blank", *PLACE]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as emulator:
        try:
            port = emulator.stdout.readline().split()[-1]
            status = "import machine; print(machine.I2C(0, sda=4, scl=5).readfrom_mem(104, 15, 1))"
            mpremote = [sys.executable, "-m", "mpremote", "connect", port, "exec", status]
            answer = subprocess.run(mpremote, capture_output=True, text=True, timeout=120)
        finally:
            emulator.send_signal(signal.SIGINT)
        assert emulator.wait(30) == 0
    assert answer.stdout.strip() == r"b'\x88'"  # The flag of a clock that was never set.


def test_the_shadow_falls_away_from_the_sun(pico_image):
    rig = Rig(SITE, pico_image, MORNING, blank=True)
    assert "2027-03-20T16:30:00Z" in display.scene(rig) and "off the target" in display.scene(rig)
    azimuth, elevation = map(float, reference.position(*SITE.values(), MORNING))
    rig.world.axes[0].place(azimuth - 180 - 1)
    rig.world.axes[1].place(elevation + 0.5)
    left, high = re.search(r"shadow (\S+) deg left, (\S+) deg high", display.scene(rig)).groups()
    assert (float(left), float(high)) == pytest.approx((0.82, 0.5), abs=0.011)  # cos 35 = 0.82
    assert "the sun is down" in display.scene(Rig(SITE, pico_image, MORNING - 30000, blank=True))


@pytest.mark.parametrize(
    "options, words",
    [
        ([], "site.latitude is not set"),
        ([*PLACE, "--board", "esp32"], "only RP2040 boards"),
        ([*PLACE, "--set", "clock.chip=ds1307"], "only ds3231 and internal"),
        ([*PLACE, "--speed", "nan"], "--speed is 'nan'"),
        ([*PLACE, "--seconds", "-1"], "--seconds is '-1'"),
        ([*PLACE, "--blank", "--image", "v1.25"], "no MicroPython image at v1.25"),
        ([*PLACE, "--blank", "--image", __file__], "not a UF2 image"),
    ],
)
def test_bad_input_gets_one_line(pico_image, capsys, options, words):
    assert cli.main(["emulate", *options]) == 2
    complaint = capsys.readouterr().err
    assert words in complaint and complaint.count("\n") == 1
