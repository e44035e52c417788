"""The soft-timer runtime, the LED and start-up, on float32 MicroPython against the fakes."""

import pytest

from sunaxis.control.faults import NAMES

SCRIPTED = """
class Scripted:
    state, fault, wait_ms, action = "new", None, 100, None
    def tick(self):
        events.append(clock.us // 1000)
        action, self.action = self.action, None
        if action:
            action()
        return self.wait_ms
    def interrupted(self):
        events.append("interrupted")

def fail(error):
    raise error

hardware, tracker, events = drivers_alone(), Scripted(), []
clock.us = 0
hardware.start(tracker, fake.WDT(timeout=8000))
"""


def test_ticks_come_when_asked_and_at_once_when_woken(esp32):
    source = """
clock.run(250000)
tracker.wait_ms = 60000
tracker.wake()
clock.run(5100000)
tracker.action = tracker.wake
clock.run(5000000)
result = events
"""
    assert esp32(SCRIPTED + source) == pytest.approx([1, 101, 201, 251, 5251, 10251, 10252], abs=2)


def test_a_tick_is_never_entered_twice(esp32):
    source = """
tracker.action = lambda: (tracker.wake(), fake.Timer.only.callback(None), events.append("out"))
clock.run(50000)
result = events
"""
    assert esp32(SCRIPTED + source) == [1, "out", 2]


def test_ctrl_c_in_a_tick_reaches_the_tracker_and_the_waiting_command(esp32):
    source = """
tracker.action = lambda: fail(KeyboardInterrupt)
try:
    hardware.sleep_ms(50)
except KeyboardInterrupt:
    events.append("raised")
tracker.action = lambda: fail(KeyboardInterrupt)
clock.run(1000000)
hardware.sleep_ms(50)
result = events
"""
    events = esp32(SCRIPTED + source)
    assert events[:4] == [1, "interrupted", 2, "raised"]
    assert events.count("interrupted") == 2 and events[-1] > 1000


def test_a_tick_that_keeps_failing_halts_the_motors_and_starves_the_watchdog(esp32):
    source = """
hardware.motors[0].power(True)
hardware.motors[0].queue(1000, 2000)
tracker.tick = lambda: fail(MemoryError())
sys.modules["sys"].print_exception = lambda error: None
try:
    clock.run(8100000)
except AssertionError:
    result = fake.broken.pop(), drivers[0].position(), hardware.motors[0].position
"""
    assert esp32(SCRIPTED + source) == ["the watchdog is fed", 0, 0]


@pytest.mark.parametrize(
    "state, fault, flashes_in_a_row",
    [("fault", NAMES[0], 1), ("fault", NAMES[8], 9), ("tracking", None, 1), ("homing", None, 80)],
)
def test_the_led_blinks_the_state_or_counts_out_the_fault(esp32, state, fault, flashes_in_a_row):
    source = f"""
from sunaxis.drivers.led import Led
tracker.state, tracker.fault, result = {state!r}, {fault!r}, []
Pin.watchers[2] = lambda: result.append(clock.us // 1000)
hardware.chores.append(Led(Pin(2, Pin.OUT), tracker).blink)
clock.run(20000000)
"""
    edges_ms = esp32(SCRIPTED + source)
    dark_ms = [on - off for off, on in zip(edges_ms[1::2], edges_ms[2::2], strict=False)]
    in_a_row = next((n for n, gap in enumerate(dark_ms, 1) if gap > 1500), len(dark_ms) + 1)
    assert in_a_row == flashes_in_a_row


def test_with_no_clock_and_no_sensor_it_starts_and_names_the_fault(esp32):
    source = """
tracker = power_up()
tracker.track()
clock.run(60000000)
result = tracker.report()["fault"], [driver.last_us for driver in drivers]
"""
    given = {"sensor.type": "quadrant", "sensor.converter": "ads1115"}
    assert esp32(source, given) == ["clock-missing", [0, 0]]


@pytest.mark.parametrize(
    "harm, fault",
    [("os.remove(path)", "driver-fault"), ("open(path, 'w').close()", "storage-corrupt")],
)
def test_without_settings_no_pin_is_driven_and_a_fault_is_named(esp32, harm, fault):
    source = f"""
import os
for path in "/data/settings.json", "/data/settings.bak":
    {harm}
tracker = power_up()
clock.run(10000000)
result = tracker.report()["fault"], Pin.levels
"""
    assert esp32(source) == [fault, {}]


def test_a_failed_start_leaves_safe_pins_one_line_and_no_watchdog(esp32):
    source = """
import builtins
said, real_print = [], print
builtins.print = said.append
I2C.__init__ = lambda *_, **__: int("a broken bus")
tracker = power_up()
builtins.print = real_print
clock.run(3600000000)
result = tracker, said[-1], [Pin.levels[gpio] for gpio in (27, 23, 26, 18)]
"""
    tracker, line, levels = esp32(source)
    assert tracker is None and line.startswith("sunaxis did not start: invalid syntax")
    assert levels == [True, True, False, False]


@pytest.mark.parametrize("earlier, starts, kept", [(0, True, 1), (4, True, 5), (5, False, 0)])
def test_a_watchdog_loop_ends_at_the_repl(esp32, earlier, starts, kept):
    source = f"""
sys.modules["machine"].reset_cause = lambda: 3
fake.RTC.kept = bytes(({earlier},))
result = [power_up() is not None, fake.RTC.kept[0]]
clock.run(610000000)
result.append(fake.RTC.kept[0])
"""
    assert esp32(source) == [starts, kept, 0]


def test_an_rp2350_is_refused_before_any_register_is_touched(esp32):
    source = """
import builtins, os
said, real_print = [], print
builtins.print = said.append
sys.modules["sys"].platform = "rp2"
sys.modules["os"] = fake.Module(os, uname=lambda: fake.Module(machine="Pico2 with RP2350"))
sys.modules["machine"].mem32 = {}
tracker = power_up()
builtins.print = real_print
result = tracker, said[-1], sys.modules["machine"].mem32
"""
    tracker, line, written = esp32(source)
    assert tracker is None and "not on a Pico2 with RP2350" in line and written == {}


def test_a_sensor_set_in_the_field_without_pins_does_not_stop_the_start(esp32):
    source = """
from sunaxis.drivers.files import Files
from sunaxis.settings import stored
from sunaxis.storage.records import Records
records = Records(Files())
stored.save(records, stored.load(records)[0], {"sensor.type": "quadrant", "pins.sensor_c": -1})
hardware = drivers_alone()
result = hardware.sensor, len(hardware.motors)
"""
    assert esp32(source) == [None, 2]
