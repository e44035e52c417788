"""Board files, and the wirings that are refused."""

import re

import pytest

from sunaxis_tools import boards, paths
from sunaxis_tools.boards import manual
from sunaxis_tools.errors import UserError

DOCS = paths.boards_dir().parent / "docs"
EVERYTHING = dict.fromkeys(
    ("gps.enabled", "wind.enabled", "safety.emergency_stop", "safety.stow_contact"), True
) | {"sensor.type": "quadrant"}


def own_board():
    return re.search("```toml\n(.*?)```", (DOCS / "boards.md").read_text("utf-8"), re.S)[1]


@pytest.mark.parametrize(
    "name, platform, first_step",
    [
        ("pico", "rp2", 10),
        ("skr-pico", "rp2", 11),
        ("esp32", "esp32", 26),
        ("d1-r32", "esp32", 26),
    ],
)
def test_each_supplied_board_takes_every_optional_part_at_once(name, platform, first_step):
    wired = boards.wiring(name, EVERYTHING)
    assert name in boards.names() and boards.platform(name) == platform
    assert wired["pins.axis1_step"] == first_step and wired.items() >= EVERYTHING.items()


def test_the_pico_has_its_clock_on_gp4_and_gp5_and_the_user_wins():
    wired = boards.wiring("pico", {"pins.led": 20})  # Free, while there is no emergency stop.
    assert (wired["pins.sda"], wired["pins.scl"], wired["pins.led"]) == (4, 5, 20)


def test_a_single_axis_leaves_the_second_motors_pins_free():
    assert boards.wiring("pico", {"mount.type": "single-axis", "pins.led": 13})["pins.led"] == 13


@pytest.mark.parametrize(
    "name, given, words",
    [
        ("pico", {"pins.led": 10}, "pins.axis1_step and pins.led are both 10"),
        ("pico", {"pins.axis2_dir": 11}, "are both 11"),
        ("pico", {"pins.led": 23}, "pins.led is 23, but that pin controls the Pico's power"),
        ("pico", {"pins.led": 30}, "the RP2040 has no such GPIO"),
        ("pico", {"pins.axis1_home": -1}, "pins.axis1_home is not set, but axis1.home_switch"),
        ("pico", {"pins.sda": 5, "pins.scl": 4}, "even SDA"),
        ("pico", {"pins.scl": 7}, "same controller"),
        ("pico", {"gps.enabled": True, "pins.gps_rx": 9}, "hear on the next pin"),
        ("pico", {"sensor.type": "quadrant", "sensor.converter": "adc"}, "sensor_a is not set"),
        ("skr-pico", {"gps.enabled": True, "pins.gps_tx": 24, "pins.gps_rx": 25}, "drivers' UART"),
        ("skr-pico", {"axis2.uart_address": 0}, "both axes have uart_address 0"),
        ("skr-pico", {"axis1.current_ma": 1900}, "at most 1740"),
        ("esp32", {"pins.axis1_step": 34}, "input without a pull-up"),
        ("esp32", {"pins.axis1_home": 36}, "input without a pull-up"),
        ("esp32", {"pins.led": 6}, "carries the flash memory"),
        ("esp32", {"pins.led": 12}, "selects the flash voltage"),
        ("esp32", {"sensor.type": "quadrant", "pins.sensor_a": 4}, "ADC is on GPIO 32 to 39"),
        ("uno", {}, "skr-pico"),
    ],
)
def test_wiring_that_cannot_work_is_refused_in_words(name, given, words):
    with pytest.raises(UserError, match=re.escape(words)):
        boards.wiring(name, given)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_documented_board_file_works_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "Mine.TOML"
    text = own_board().replace("[pins]", "[Pins]").replace("sda = ", "sda\xa0=\xa0")
    path.write_text(text, encoding, newline="\r\n")
    wired = boards.wiring(path, {})
    assert (wired["driver.type"], wired["pins.axis1_step"], wired["pins.scl"]) == ("dm542", 2, 21)


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("version = 1", "version = 2", "reads only 1"),
        ('chip = "rp2040"', 'chip = "avr"', "rp2040, esp32"),
        ('chip = "rp2040"', "", "chip is not given"),
        ("[pins]", "[pinz]", "'pinz' is no part of a board file"),
        ("axis1_dir = 3", "axis1_dri = 3", "pins.axis1_dir"),
        ("axis1_dir = 3", "axis1_dir = 3.5", "pins.axis1_dir"),
        ("axis1_dir = 3", "axis1_dir = { pin = 3 }", "must be a number"),
        ("axis1_dir = 3", "axis1_dir = 3\nAXIS1_DIR = 9", "twice"),
        ("axis1_dir = 3", "axis1_dir 3", "not valid TOML"),
        ("23 =", "GP23 =", "GPIO numbers"),
        ("traps = [", "traps = 3 # [", "traps must be a list"),
    ],
)
def test_a_faulty_board_file_is_named_with_its_fault(tmp_path, old, new, words):
    path = tmp_path / "mine.toml"
    path.write_text(own_board().replace(old, new))
    with pytest.raises(UserError, match="mine.toml.*" + re.escape(words)):
        boards.load(path)


def test_the_manual_shows_the_board_files_as_they_are():
    page = (DOCS / "boards.md").read_text("utf-8")
    assert page == manual.updated(page)
