"""The chips and inputs of an emulated SKR Pico with everything fitted."""

import pytest

from host_tests.drivers.emulated import MORNING, ask, drivers_alone
from sunaxis_tools.emulator.pico import BoardError
from sunaxis_tools.emulator.tmc2209 import crc

EVERYTHING = {
    "board": "skr-pico",
    "sensor.type": "quadrant",
    "wind.enabled": True,
    "gps.enabled": True,
    "safety.stow_contact": True,
    "axis2.microsteps": 32,
    "axis2.current_ma": 1400,
    "axis2.hold_percent": 50,
}
HEALTH = "[motor.healthy() for motor in motors]"
READ_SENSOR = """
longest_us, levels = 0, None
while levels is None:
    time.sleep_ms(%d)
    start_us = time.ticks_us()
    levels = hardware.sensor.read()
    longest_us = max(longest_us, time.ticks_diff(time.ticks_us(), start_us))
"""


@pytest.fixture(scope="module")
def rig(pico_image):
    return drivers_alone(pico_image, EVERYTHING)


@pytest.mark.parametrize("frame", ["05 00 00 48", "05 00 80 00 00 01 C0 F6"])
def test_the_tmc2209_model_accepts_known_frames(frame):
    *message, check = bytes.fromhex(frame)
    assert crc(bytes(message)) == check


def test_tmc2209s_take_their_microsteps_and_currents(rig):
    first, second = rig.tmc2209s
    assert ask(rig, HEALTH) == [True, True]
    assert (first.microsteps, second.microsteps) == (16, 32)
    assert 600 - 31 < first.currents_ma(0.11)[0] <= 600
    run_ma, hold_ma = second.currents_ma(0.11)
    assert 1400 - 55 < run_ma <= 1400 and hold_ma == pytest.approx(run_ma / 2, abs=55)
    rig.pico.exec("motors[1].power(True)")
    assert second.currents_ma(0.11) == (run_ma, run_ma)
    rig.pico.exec("motors[1].power(False)")
    assert second.currents_ma(0.11) == (run_ma, hold_ma) and rig.drivers[1].enabled


def test_a_tmc2209_that_lost_its_set_up_is_reported_once_and_mended(rig):
    rig.tmc2209s[1].reset()
    assert rig.tmc2209s[1].microsteps == 64
    assert ask(rig, f"[{HEALTH}, {HEALTH}]") == [[True, False], [True, True]]
    assert rig.tmc2209s[1].microsteps == 32


@pytest.mark.parametrize("knob, value", [("silent", True), ("ignored", 0x10), ("ignored", 0x6C)])
def test_a_tmc2209_is_unhealthy_until_its_set_up_has_taken(rig, knob, value):
    chip = rig.tmc2209s[0]
    usual = getattr(chip, knob)
    chip.reset()
    setattr(chip, knob, value)
    assert ask(rig, "[motors[0].healthy() for _ in range(2)]") == [False, False]
    setattr(chip, knob, usual)
    assert ask(rig, "[motors[0].healthy() for _ in range(2)]") == [False, True]


def test_the_ds3231_is_read_set_and_used_as_memory(rig):
    assert ask(rig, "hardware.rtc.read()") - (MORNING + rig.pico.seconds) == pytest.approx(
        0, abs=1.1
    )
    rig.clock.registers[0x0F] |= 0x80
    assert ask(rig, "hardware.rtc.read()") is None
    rig.pico.exec("hardware.rtc.remember(b'abc\\xff\\0ef'); hardware.rtc.write(2147512448)")
    assert rig.clock.unix == pytest.approx(2147512448, abs=0.1)
    assert ask(rig, "(hardware.rtc.read(), hardware.rtc.recall())") == (2147512448, b"abc\xff\0ef")


def test_a_jammed_bus_is_cleared_and_a_missing_clock_raises(rig):
    rig.bus.jam(clocks=9)
    assert ask(rig, "hardware.rtc.read()") == pytest.approx(rig.clock.unix, abs=1.1)
    rig.clock.silent = True
    with pytest.raises(BoardError, match="OSError"):
        rig.pico.exec("hardware.rtc.read()")
    rig.clock.silent = False
    assert ask(rig, "hardware.rtc.read()") == pytest.approx(rig.clock.unix, abs=1.1)


@pytest.mark.parametrize("every_ms", [1, 10])
def test_the_ads1115_gives_four_levels_without_waiting_for_a_conversion(rig, every_ms):
    rig.converter.volts = lambda: (0.33, 1.65, -0.01, 3.6)
    rig.pico.exec(READ_SENSOR % every_ms)
    levels, longest_us = ask(rig, "(levels, longest_us)")
    assert levels == pytest.approx([0.1, 0.5, 0, 1], abs=1e-4)
    assert longest_us < 1e6 / 128


def test_an_abandoned_reading_is_not_mixed_into_the_next(rig):
    rig.converter.volts = lambda: (3.3,) * 4
    rig.pico.exec("for _ in range(3): hardware.sensor.read(); time.sleep_ms(10)")
    rig.pico.run(2)
    rig.converter.volts = lambda: (0.33,) * 4
    rig.pico.exec(READ_SENSOR % 10)
    assert ask(rig, "levels") == pytest.approx([0.1] * 4, abs=1e-4)
    rig.converter.volts = lambda: None
    with pytest.raises(BoardError, match="OSError"):
        rig.pico.exec(READ_SENSOR % 10)


def test_switches_and_the_stow_contact(rig):
    states = "[switch() for switch in hardware.home_switches + [hardware.stow_contact]]"
    assert ask(rig, states) == [False, False, False]
    rig.set_contact("axis2_home", True)
    rig.set_contact("stow_contact", True)
    assert ask(rig, states) == [False, True, True]


def test_the_anemometer_counts_closures(rig):
    before = ask(rig, "hardware.wind_pulses()")
    rig.world.anemometer.speed_m_s = 20 * 0.667
    rig.pico.run(2)
    rig.world.anemometer.speed_m_s = 0
    assert ask(rig, "hardware.wind_pulses()") - before == pytest.approx(40, abs=1)


def test_gps_bytes_come_in_bounded_pieces(rig):
    rig.pico.exec("while hardware.gps(): pass")
    rig.pico.run(9)
    pieces = ask(rig, "[hardware.gps() for _ in range(2)]")
    assert len(pieces[0]) == 512 and b"".join(pieces).count(b"$GPRMC") in (8, 9, 10)


def test_files_follow_the_contract_on_littlefs(rig):
    rig.pico.exec(
        "files = hardware.files\n"
        "files.write('a', b'old'); files.write('b', b'ne'); files.append('b', b'w!')\n"
        "files.rename('b', 'a')"
    )
    assert ask(rig, "(files.read('a'), files.size('a'), files.remove('a'))") == (b"new!", 4, None)
    for call in ("read('a')", "size('b')", "remove('a')"):
        with pytest.raises(BoardError, match="ENOENT"):
            rig.pico.exec(f"files.{call}")
