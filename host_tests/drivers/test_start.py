"""boot.py and main.py, and restarts of every kind, on float32 MicroPython against the fakes."""

import pytest

from host_tests.drivers.faked import every_version

both_chips = pytest.mark.parametrize("board", ["esp32", "pico-2"])
PICO_2_W = "Raspberry Pi Pico 2 W with RP2350"

RESTARTS = """
def after(cause):
    fakes.restart(cause)
    tracker = drivers_alone()
    return tracker and tracker.hardware.cold_start
"""


@both_chips
def test_with_no_clock_and_no_sensor_it_starts_and_names_the_fault(faked, board):
    source = """
tracker = power_up()
tracker.track()
clock.run(60000000)
result = tracker.report()["fault"], [driver.position() for driver in drivers]
"""
    given = {"sensor.type": "quadrant", "sensor.converter": "ads1115"}
    assert faked(source, given, board=board) == ["clock-missing", [0, 0]]


@pytest.mark.parametrize(
    "harm, fault",
    [("os.remove(path)", "driver-fault"), ("open(path, 'w').close()", "storage-corrupt")],
)
def test_without_settings_no_pin_is_driven_and_a_fault_is_named(faked, harm, fault):
    source = f"""
import os
for path in "/data/settings.json", "/data/settings.bak":
    {harm}
tracker = power_up()
clock.run(10000000)
result = tracker.report()["fault"], wires.levels
"""
    assert faked(source) == [fault, {}]


@both_chips
def test_a_failed_start_leaves_safe_pins_one_line_and_no_watchdog(faked, board):
    source = """
bus = machine.SoftI2C if "ESP32" in core.board.machine else machine.I2C
bus.__init__ = lambda *_, **__: int("a broken bus")
tracker = drivers_alone()
clock.run(3600000000)
names = "axis1_enable", "axis2_enable", "axis1_step", "axis2_step"
result = tracker, starting.said[-1], [wires.levels[pins[name]] for name in names]
"""
    tracker, line, levels = faked(source, board=board)
    assert tracker is None and line.startswith("sunaxis did not start: invalid syntax")
    assert levels == [True, True, False, False]


@both_chips
def test_six_stalls_in_a_row_end_at_the_repl_until_the_next_restart(faked, board):
    source = """
result = [after(cause) for cause in ["power"] + ["watchdog"] * 6]
clock.run(60000000)
result += [starting.said[-1], after("soft")]
"""
    *starts, line, again = faked(RESTARTS + source, board=board)
    assert starts == [True] + [False] * 5 + [None] and "6 times in a row" in line
    assert again is False


@pytest.mark.slow
@both_chips
def test_ten_good_minutes_forgive_earlier_stalls(faked, board):
    source = """
result = [after(cause) for cause in ["power"] + ["watchdog"] * 5]
clock.run(610000000)
result += [after("watchdog") for _ in range(5)]
"""
    assert None not in faked(RESTARTS + source, board=board)


@pytest.mark.slow
@both_chips
@every_version
def test_ctrl_d_is_neither_a_power_cut_nor_a_stall(faked, board, version):
    source = """
causes = ["power", "soft", "soft", "watchdog"] + ["soft"] * 7 + ["reset"] * 7 + ["power"]
result = [after(cause) for cause in causes]
"""
    assert faked(RESTARTS + source, version=version, board=board) == [True] + [False] * 17 + [True]


def test_an_rp2350s_boot_rom_is_not_taken_for_a_stall(faked):
    source = 'result = [after(cause) for cause in ["power"] + ["boot-rom"] * 7]'
    assert None not in faked(RESTARTS + source, board="pico-2")


@pytest.mark.parametrize(
    "board, scribble",
    [("esp32", "machine.RTC().memory(b'mine')"), ("pico-2", "machine.mem32[0x400D800C] = 1234")],
)
def test_what_a_program_keeps_through_a_restart_is_not_taken_for_stalls(faked, board, scribble):
    source = f"after('power')\n{scribble}\nresult = after('watchdog')"
    assert faked(RESTARTS + source, board=board) is False


@both_chips
def test_a_soft_reset_stands_the_watchdog_down_for_an_upload(faked, board):
    source = """
drivers_alone().motors[0].power(True)
fakes.restart("soft")
exec(open(starting.firmware + "/boot.py").read(), {})
clock.run(600000000)
result = wires.levels[pins["axis1_enable"]]
"""
    assert faked(source, board=board) is True


def test_a_plain_boards_led_is_left_alone_on_a_w_board(faked):
    source = "result = drivers_alone() is not None, starting.said\nclock.run(5000000)"
    started, (line,) = faked(source, board="pico-2", machine=PICO_2_W)
    assert started and "without the LED: pins.led is 25, which is the radio's" in line


def test_a_sensor_set_in_the_field_without_pins_does_not_stop_the_start(faked):
    source = """
from sunaxis.drivers.files import Files
from sunaxis.settings import stored
from sunaxis.storage.records import Records
records = Records(Files())
stored.save(records, stored.load(records)[0], {"sensor.type": "quadrant", "pins.sensor_c": -1})
hardware = drivers_alone().hardware
result = hardware.sensor, len(hardware.motors)
"""
    assert faked(source) == [None, 2]
