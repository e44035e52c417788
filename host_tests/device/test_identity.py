"""`flash` and `restore` look at the board before they write to it."""

from pathlib import Path

import pytest

from host_tests.device.fake_board import FakeBoard
from host_tests.device.installed import SITE, records
from sunaxis.settings import stored
from sunaxis_tools import paths

pytestmark = pytest.mark.usefixtures("firmware")
OCTAL = ("ESP32_GENERIC_S3-SPIRAM_OCT", "Generic ESP32S3 module with Octal-SPIRAM with ESP32S3")


def flashed(board):
    return stored.load(records(board))[0]


def relative(build, machine):
    """An ESP32 of any build."""
    board = FakeBoard("ESP32_GENERIC")
    board._sys.implementation._build, board._machine = build, machine
    return board


def own_board(like):
    """A board file of the owner's, which asks for no one build of MicroPython."""
    lines = (paths.boards_dir() / f"{like}.toml").read_text("utf-8").splitlines()
    Path("mine.toml").write_text("\n".join(x for x in lines if not x.startswith("micropython")))
    return "mine.toml"


@pytest.mark.parametrize(
    "build, named, picked",
    [
        ("RPI_PICO", "Raspberry Pi Pico with RP2040", "pico"),
        ("RPI_PICO_W", "Raspberry Pi Pico W with RP2040", "pico-w"),
        ("RPI_PICO2", "Raspberry Pi Pico2 with RP2350", "pico-2"),
        ("RPI_PICO2-RISCV", "Raspberry Pi Pico2 with RP2350-RISCV", "pico-2"),
        ("RPI_PICO2_W", "Raspberry Pi Pico 2 W with RP2350", "pico-2-w"),
        ("WEACTSTUDIO", "WeAct Studio RP2040 with RP2040", "pico"),
        ("SPARKFUN_PROMICRO_RP2350", "SparkFun Pro Micro RP2350 with RP2350", "pico-2"),
        (None, "an rp2 board that does not name its chip", "pico"),
    ],
)
def test_it_names_what_it_finds_and_picks_the_plain_pico(plug_in, sunaxis, build, named, picked):
    board = plug_in(FakeBoard(build, version=(1, 28, 0, "")))
    said = sunaxis("flash", *SITE)
    assert f"{named}, MicroPython 1.28.0" in said and f"Board: {picked}." in said
    assert records(board).load("flash")["board"] == picked
    assert (flashed(board).get("pins.led") == 25) == (not picked.endswith("-w"))
    assert "Warning" not in said


@pytest.mark.slow
@pytest.mark.parametrize(
    "build, asked, remedy",
    [
        ("RPI_PICO2", "pico", "needs an RP2040, but this is Raspberry Pi Pico2 with RP2350"),
        ("RPI_PICO2", "skr-pico", "use --board pico-2\n"),
        ("RPI_PICO", "pico-2", "use --board pico or skr-pico\n"),
        ("RPI_PICO_W", "pico", "use --board pico-w; or, if it is a pico, install"),
        ("RPI_PICO", "pico-w", "needs MicroPython's RPI_PICO_W build"),
        ("RPI_PICO2_W", "pico-2", "use --board pico-2-w;"),
        ("ESP32_GENERIC", "pico", "use --board d1-r32 or esp32"),
        ("ESP32_GENERIC-SPIRAM", None, "use --board d1-r32 or esp32"),
        ("ESP32_GENERIC", "esp32-s3", "needs an ESP32-S3, but this is Generic ESP32 module"),
        ("ESP32_GENERIC_S3", "esp32", "use --board esp32-s3\n"),
        ("ESP32_GENERIC_S3", None, "use --board esp32-s3\n"),
        ("PYBV11", None, "the chip is an STM32F405RG"),
        (None, "esp32", "needs an ESP32"),
    ],
)
def test_a_mismatch_is_refused_before_anything_changes(plug_in, sunaxis, build, asked, remedy):
    board = plug_in(FakeBoard(build))
    board.install({"main.py": b"mine"})
    assert remedy in sunaxis("flash", *SITE, *(["--board", asked] if asked else []), status=2)
    assert board.undisturbed and board.files == {"main.py": b"mine"}


@pytest.mark.parametrize(
    "runs, remedy",
    [
        ({"version": (1, 24, 1)}, "1.25 or later from micropython.org/download/RPI_PICO_W"),
        ({"name": "circuitpython", "version": (9, 0, 0)}, "install MicroPython 1.25 or later"),
        ({"version": (2, 0, 0), "mpy": 7}, "install MicroPython 1.25 to 1.29"),
    ],
)
def test_an_unfit_interpreter(plug_in, sunaxis, runs, remedy):
    board = plug_in(FakeBoard("RPI_PICO_W", **runs))
    assert remedy in sunaxis("flash", *SITE, status=2)
    assert board.undisturbed and not board.files


@pytest.mark.parametrize("minor", range(25, 31))
def test_an_esp32_of_any_version_with_a_word_on_those_unchecked(plug_in, sunaxis, minor):
    board = plug_in(FakeBoard("ESP32_GENERIC", version=(1, minor, 0)))
    said = sunaxis("flash", *SITE, "--board", "D1 R32")
    assert flashed(board)["pins.axis1_step"] == 26
    assert ("checked up to MicroPython 1.29" in said) == (minor == 30)


def test_a_pico_w_that_was_flashed_as_a_pico_is_put_right(board, plug_in, sunaxis):
    sunaxis("flash", *SITE, "--set", "axis1.gear_ratio=90")
    wireless = plug_in(FakeBoard("RPI_PICO_W"))
    wireless.install(board.files)
    assert "pins.led: 25 -> unset" in sunaxis("flash")
    assert flashed(wireless)["axis1.gear_ratio"] == 90


def test_a_board_that_does_not_say_stays_what_it_was_said_to_be(plug_in, sunaxis):
    plug_in(FakeBoard(None))
    sunaxis("flash", *SITE, "--board", "pico-2-w")
    assert "Board: pico-2-w." in sunaxis("flash")


def test_an_own_board_file_keeps_off_the_radio(plug_in, sunaxis):
    board = plug_in(FakeBoard("RPI_PICO_W"))
    flash = ("flash", *SITE, "--board", own_board("pico"))
    assert "Pico W that pin selects the radio" in sunaxis(*flash, status=2)
    assert board.undisturbed
    sunaxis(*flash, "--set", "pins.led=2")


def test_an_own_board_file_may_try_a_relative_of_the_esp32(plug_in, sunaxis):
    plug_in(relative("ESP32_GENERIC_C3", "ESP32C3 module with ESP32C3"))
    assert "ESP32, ESP32-S3 only" in sunaxis("flash", *SITE, "--board", "esp32-s3", status=2)
    said = sunaxis("flash", *SITE, "--board", own_board("esp32"))
    assert "has not been checked on the ESP32C3" in said


@pytest.mark.slow
@pytest.mark.parametrize(
    "build, machine",
    [
        ("ESP32_GENERIC_S3", "Generic ESP32S3 module with ESP32S3"),
        ("ESP32_GENERIC_S3", "Generic ESP32S3 module with ESP32-S3"),
        OCTAL,
        ("UM_TINYS3", "TinyS3 with ESP32-S3-FN8"),
    ],
)
def test_an_s3_is_written_checked_and_flashed(plug_in, sunaxis, build, machine):
    board = plug_in(relative(build, machine))
    sunaxis("init", "roof.toml", *SITE, "--board", "ESP32 S3", "--set", "axis2.drive=servo")
    assert "Board: esp32-s3." in sunaxis("check", "roof.toml")
    assert "Warning" not in sunaxis("flash", "roof.toml")
    assert flashed(board)["pins.axis2_servo"] == 16
    assert "Board: esp32-s3." in sunaxis("flash")


@pytest.mark.parametrize(
    "changes, words",
    [
        ("pins.led=19", "carries USB"),
        ("pins.led=24", "the ESP32-S3 has no such GPIO"),
        ("pins.led=26", "carries the flash memory or the PSRAM"),
        ("pins.led=35", "carries the PSRAM on modules with 8 MB"),
        ("pins.led=43", "carries the REPL"),
        ("pins.led=45", "selects the flash voltage"),
        ("axis1.drive=dc pins.axis1_in1=39", "sets that pin high as it starts"),
        ("sensor.type=quadrant sensor.converter=adc pins.sensor_a=11", "on GPIO 1 to 10"),
    ],
)
def test_check_knows_the_pins_of_an_s3(sunaxis, changes, words):
    sets = [f"--set={change}" for change in changes.split()]
    assert words in sunaxis("check", *SITE, "--set=board=esp32-s3", *sets, status=2)


def test_only_an_s3_with_octal_psram_keeps_its_five_pins_from_an_own_board_file(plug_in, sunaxis):
    text = (paths.boards_dir() / "esp32-s3.toml").read_text("utf-8")
    Path("mine.toml").write_text(text.replace("\n35 =", "\n# 35 ="))
    flash = ("flash", *SITE, "--board", "mine.toml", "--set", "pins.led=35")
    octal = plug_in(relative(*OCTAL))
    assert "that pin carries the octal PSRAM" in sunaxis(*flash, status=2) and octal.undisturbed
    plain = plug_in(FakeBoard("ESP32_GENERIC_S3"))
    sunaxis(*flash)
    assert flashed(plain)["pins.led"] == 35


def test_an_own_board_file_that_calls_an_s3_an_esp32_is_held_to_the_s3s_pins(plug_in, sunaxis):
    board = plug_in(FakeBoard("ESP32_GENERIC_S3"))
    flash = ("flash", *SITE, "--board", own_board("esp32"), "--set=mount.type=single-axis")
    assert "on this ESP32-S3 that pin carries the flash" in sunaxis(*flash, status=2)
    assert board.undisturbed
    moved = {"axis1_step": 4, "axis1_dir": 5, "axis1_enable": 13, "axis1_home": 14, "scl": 18}
    sunaxis(*flash, *(f"--set=pins.{name}={gpio}" for name, gpio in moved.items()))
    assert flashed(board)["pins.scl"] == 18


def test_an_esp32s_backup_is_refused_by_an_s3(plug_in, sunaxis):
    plug_in(FakeBoard("ESP32_GENERIC"))
    sunaxis("flash", *SITE, "--board", "esp32")
    sunaxis("backup", "roof.json")
    spare = plug_in(FakeBoard("ESP32_GENERIC_S3"))
    sunaxis("flash", *SITE, "--board", "esp32-s3")
    spare.forget_the_past()
    assert "does not suit" in sunaxis("restore", "roof.json", status=2) and spare.undisturbed


def test_a_picos_backup_goes_onto_a_pico_2_w_with_that_boards_pins(board, plug_in, sunaxis):
    sunaxis("flash", *SITE, "--set", "axis1.gear_ratio=90")
    sunaxis("backup", "roof.json")
    spare = plug_in(FakeBoard("RPI_PICO2_W"))
    sunaxis("flash", "--lat", "1", "--lon", "2")
    assert "those of this pico-2-w" in sunaxis("restore", "roof.json")
    assert flashed(spare)["axis1.gear_ratio"] == 90 and "pins.led" not in flashed(spare)


def test_another_boards_backup_is_refused(in_service, plug_in, sunaxis):
    sunaxis("backup", "roof.json")
    spare = plug_in(FakeBoard("RPI_PICO2"))
    sunaxis("flash", *SITE)
    spare.forget_the_past()
    said = sunaxis("restore", "roof.json", status=2)
    assert "of a skr-pico, which does not suit Raspberry Pi Pico2" in said and spare.undisturbed


@pytest.mark.parametrize("minor, status", [(25, 2), (26, 0)])
def test_an_esp32_that_cannot_count_pulses_is_left_as_it_was(plug_in, sunaxis, minor, status):
    board = plug_in(FakeBoard("ESP32_GENERIC", version=(1, minor, 0, "")))
    keys = ("drive=dc", "feedback=pulses", "pulses_per_deg=8")
    words = [f"--set=axis2.{key}" for key in keys]
    said = sunaxis("flash", *SITE, "--board", "esp32", *words, status=status)
    refusal = "axis2.feedback is pulses, but the board runs MicroPython 1.25.0"
    assert (refusal in said) == (not board.files) == bool(status)
