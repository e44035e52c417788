"""The doctor on the battery, a voltage anemometer, the buttons and the position chips."""

import pytest

from host_tests.control.rigs import stays_still, tracking_bench
from host_tests.doctor.test_faked import brief
from host_tests.doctor.test_hold import SLOW_STEPS_S
from host_tests.drivers.test_position_chips import INPUTS, with_feedback
from sunaxis_tools import boards, config
from sunaxis_tools.doctor import position, voltages
from sunaxis_tools.doctor.onboard.hold import Hold

__all__ = ["brief"]

FITTED = INPUTS | with_feedback("tilt", "as5600") | {"driver.type": "a4988", "pins.wind": 34}
FITTED |= {"axis2.stow_deg": 0}
PARTS = {"battery", "anemometer", "tilt", "axis2 encoder", "axis1 back", "axis2 forward"}
SOUND_WORLD = """
from fakes import position
wires.volts[pins["battery"]], wires.volts[pins["wind"]] = lambda: 2.2, lambda: 0.8
magnet = ["good"]
chip = position.accelerometer("mpu6050", 0x69, lambda: position.gravity(20))
position.encoder(lambda: (4095, magnet[0]))
"""
BROKEN_WORLD = """
wires.volts[pins["battery"]] = wires.volts[pins["wind"]] = lambda: 0
wires.drive(pins["axis1_back"], False)
magnet[0] = "missing"
del wires.i2c_chips[0x69]
position.accelerometer("lis3dh", 0x18, lambda: position.gravity(20))
"""


@pytest.mark.slow
def test_sound_parts_pass_and_broken_ones_are_named(faked, doctor, brief):
    board = faked("esp32", "1.28", FITTED, parts=SOUND_WORLD)
    checks = doctor()
    assert PARTS <= checks.named("ok") and not checks.named("failed")
    assert "12.5" in checks["battery"]["found"] and "8.1 m/s" in checks["anemometer"]["found"]
    board.world(BROKEN_WORLD)
    checks = doctor()
    assert checks.named("failed") >= PARTS - {"axis2 forward"}
    assert "--set tilt.chip=lis3dh --set tilt.address=24" in checks.words("tilt")


SETTINGS = config.complete(boards.wiring("esp32", FITTED))


@pytest.mark.parametrize(
    ("finding", "result", "words"),
    [
        (voltages.battery(SETTINGS, [2.0]), "warning", "below battery.low_v"),
        (voltages.battery(SETTINGS, [3.1]), "failed", "harms the pin"),
        (voltages.battery(SETTINGS, [2.0, 2.4]), "warning", "unsteady"),
        (voltages.anemometer(SETTINGS, [3.1]), "failed", "needs a divider"),
        (position.tilt(SETTINGS, [False], [0x68]), "failed", "join AD0 to 3V3"),
        (position.tilt(SETTINGS, [(0, 0, 1), False], [0x69]), "failed", "at times"),
        (position.tilt(SETTINGS, [(0, 0, 1)] * 9, [0x69]), "failed", "has hung"),
        (position.tilt(SETTINGS, [(0, 0, 2), (0, 0, 1.9)], [0x69]), "failed", "1.95 g"),
        (position.encoder(SETTINGS, "axis2", [False]), "failed", "SDA to GPIO 21"),
        (position.encoder(SETTINGS, "axis2", [(5, "weak")]), "warning", "too far"),
        (position.encoder(SETTINGS, "axis2", [(4095, "good"), (0, "good")]), "ok", "by 1"),
        (position.encoder(SETTINGS, "axis2", [(100, "good"), (3996, "good")]), "warning", "DIR"),
    ],
)
def test_readings_are_judged(finding, result, words):
    assert finding.result == result and words in f"{finding.found} {finding.cause} {finding.fix}"


def held_bench():
    bench = tracking_bench(INPUTS)
    hold = Hold(bench.tracker, SLOW_STEPS_S, 15, lambda: None)
    assert bench.run_until(lambda: hold.poll()["still"], 60)
    return bench, hold


@pytest.mark.parametrize(
    ("part", "knob", "value", "within_s"),
    [("battery", "volts", 11, 25), ("anemometer", "speed_m_s", 25, 5)],
)
def test_a_hold_gives_way_to_a_low_battery_and_a_voltage_gust(part, knob, value, within_s):
    bench, hold = held_bench()
    setattr(getattr(bench.world, part), knob, value)
    assert bench.run_until(lambda: hold.poll()["moved"], within_s) and hold.poll()["storm"]
    assert bench.run_until(lambda: bench.state == "stowed", 300)


def test_a_button_stops_a_held_tracker_and_moves_nothing():
    bench, hold = held_bench()
    for bench.world.buttons[0][1].pressed in True, False:
        assert stays_still(bench, 4) and not hold.poll()["moved"]
    hold.end()
    assert stays_still(bench, 120) and bench.tracker.mode == "stop"
