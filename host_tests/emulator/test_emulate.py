"""`sunaxis emulate`, and what it shows."""

import re
import signal
import struct
import subprocess
import sys

import pytest

from host_tests.drivers.emulated import MORNING, SITE
from sunaxis_tools import cli, reference
from sunaxis_tools.device import image, upload
from sunaxis_tools.device.files import RemoteFiles
from sunaxis_tools.device.link import connect
from sunaxis_tools.device.tracker import RemoteTracker
from sunaxis_tools.emulator import display, uf2
from sunaxis_tools.emulator.port import serving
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


def patched(image, path, *changes):
    """A copy of a UF2 file, with each run of words or bytes replaced. Each must occur."""
    data = image.read_bytes()
    blocks = [data[at : at + 512] for at in range(0, len(data), 512)]
    program = b"".join(block[32:288] for block in blocks)
    for change in changes:
        old, new = (x if isinstance(x, bytes) else struct.pack(f"<{len(x)}I", *x) for x in change)
        assert old in program and len(old) == len(new)
        program = program.replace(old, new)
    pages = (program[at : at + 256] for at in range(0, len(program), 256))
    path.write_bytes(b"".join(b[:32] + p + b[288:] for b, p in zip(blocks, pages, strict=True)))
    return path


@pytest.fixture
def moved(pico_image, tmp_path):
    """A Pico W's filesystem is 212 blocks from 0x12C000, as its code reaches into the Pico's."""
    return patched(
        pico_image,
        tmp_path / "moved.uf2",
        ((0x100A0000, 352 * 4096), (0x1012C000, 212 * 4096)),  # What it says.
        ((0xA0000, 352 * 4096), (0x12C000, 212 * 4096)),  # What it does.
    )


def test_the_filesystem_lies_where_the_image_says(pico_image, moved):
    assert uf2.layout(pico_image) == uf2.Layout(slice(0xA0000, 0x200000), has_radio=False)
    pico = Rig(SITE, moved, MORNING, files={"main.py": b"note = 'mounted'"}).pico
    pico.boot()
    assert pico.exec("import os; print(note, os.statvfs('/')[2])") == "mounted 212\n"
    assert (
        pico.exec("import sunaxis.sun.calendar as c; print(c.to_unix(2000, 1, 1))")
        == "946684800\n"
    )
    # Both logs at their full size, every record twice, and as much again.
    assert int(pico.exec("print(os.statvfs('/')[3])")) > 80


@pytest.mark.accept
def test_a_packed_firmware_tracks_and_can_be_flashed_over(moved, capsys):
    rig = Rig(SITE | {"axis1.min_deg": -64.5, "axis2.min_deg": 32.5}, moved, MORNING)
    assert "sunaxis" not in rig.pico.boot()
    rig.pico.type("tracker.set_position({}, {})".format(*rig.world.axis_angles_deg()))
    rig.pico.type("tracker.track(); tracker.wait()", timeout_s=60)
    assert "tracking" in rig.pico.type("tracker.status()") and rig.world.error_deg() < 0.01
    wanted = image.fitted_to(image.compiled_files(), 212)
    wanted[image.PACK_READER] += b"new"
    with serving(rig.pico) as port, connect(port) as link:
        code = upload.Upload(link, wanted)
        assert code.sources_at_risk() == {}
        RemoteTracker(link).shut_down()
        code.copy_all_but_main()
        assert set(RemoteFiles(link, "/").names()) == wanted.keys() - {"main.py"} | {"data"}
    assert "1 copied, 0 removed, 2 the same" in capsys.readouterr().out


def test_a_pico_w_image_brings_its_own_board(pico_image, tmp_path, capsys):
    name = uf2._flash(pico_image).index(b"pico\0")
    around = bytes(uf2._flash(pico_image)[name : name + 24])
    wireless = patched(pico_image, tmp_path / "w.uf2", (around, b"pico_w\0" + around[7:]))
    settings = Rig(SITE, wireless, MORNING, blank=True).settings
    assert settings["led.on_board"] and settings["pins.led"] is None
    assert cli.main(["emulate", *PLACE, "--board", "pico", "--image", str(wireless)]) == 2
    assert "use --board pico-w" in capsys.readouterr().err


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda data: data.replace(b"\x56\xff\x8b\xe4", b"\x59\xff\x8b\xe4"), "for the RP2350"),
        (lambda data: data.replace(b"MicroPython\0", b"OtherPython\0"), "names no filesystem"),
        (lambda data: data[:5000], "is damaged"),
        (lambda data: data[:5120], "names no filesystem"),
    ],
)
def test_an_image_that_cannot_be_emulated(pico_image, tmp_path, capsys, spoil, words):
    (tmp_path / "bad.uf2").write_bytes(spoil(pico_image.read_bytes()))
    assert cli.main(["emulate", *PLACE, "--image", str(tmp_path / "bad.uf2")]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    "options, words",
    [
        ([], "site.latitude is not set"),
        ([*PLACE, "--board", "esp32"], "only RP2040 boards"),
        ([*PLACE, "--board", "pico-2"], "only RP2040 boards"),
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
