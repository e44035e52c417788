"""The inputs and the serial chips, on float32 MicroPython against the fakes."""

import pytest

from host_tests.drivers.faked import RUNNING, VERSIONS, every_version

TMC = {"driver.type": "tmc2209-uart"}
both_chips = pytest.mark.parametrize("board", ["esp32", "pico-2"])


@pytest.mark.parametrize("board, version", [("pico-2", "1.25"), *[("esp32", x) for x in VERSIONS]])
def test_tmc2209s_that_answer_late_are_heard_at_any_point_of_a_system_tick(faked, board, version):
    source = """
result = [[chip.microsteps() for chip in line.chips]]
for line.late_us in range(0, 6000, 150):
    clock.run(10370)
    result.append([motor.healthy() for motor in motors])
"""
    microsteps, *health = faked(RUNNING + source, TMC, version, board)
    assert microsteps == [16, 16] and health == [[True, True]] * 40


@both_chips
def test_no_tmc2209_on_a_shared_line_misses_a_request_even_after_a_power_dip(faked, board):
    source = """
for chip in line.chips:
    chip.reset()
health = [[motor.healthy() for motor in motors] for _ in range(3)]
result = missed, health[-1], [chip.send_delay_bits() for chip in line.chips]
"""
    four_chips = "line = serial.Tmc2209Line(pins['driver_tx'], range(4))\n"
    noted = "missed = [chip.missed for chip in line.chips]\n"
    result = faked(four_chips + RUNNING + noted + source, TMC, board=board)
    assert result == [[0] * 4, [True, True], [24] * 4]


@both_chips
@pytest.mark.parametrize("harm", ["line.cut = True", "line.chips.clear()"])
def test_silent_tmc2209s_are_unhealthy_and_leave_time_in_the_tick(faked, board, harm):
    source = f"""
{harm}
result = []
for _ in range(2):
    start_us = clock.us
    result.append(([motor.healthy() for motor in motors], clock.us - start_us < 45000))
"""
    assert faked(RUNNING + source, TMC, board=board) == [[[False, False], True]] * 2


@pytest.mark.parametrize("kind", ["tmc2209", "tmc2209-uart"])
def test_a_tmc2209_gets_130_ms_at_rest_to_tune_itself(faked, kind):
    source = "result = [motor.wake_ms for motor in motors]"
    assert min(faked(RUNNING + source, {"driver.type": kind})) >= 130


def levels(faked, volts, given=(), version="1.25"):
    source = f"""
for letter, value in zip("abcd", {volts}):
    wires.volts[pins["sensor_" + letter]] = lambda value=value: value
result = hardware.sensor.read()
"""
    return faked(RUNNING + source, {"sensor.type": "quadrant", **dict(given)}, version)


@every_version
def test_quadrants_on_the_adc_are_scaled_to_its_linear_range(faked, version):
    read = levels(faked, (0.245, 1.225, 2.45, 3.1), version=version)
    assert read == pytest.approx([0.1, 0.5, 1, 1], abs=0.002)


@every_version
def test_darkness_on_the_adc_is_neither_sunshine_nor_a_cut_cable(faked, version):
    brightness = sum(levels(faked, (0, 0, 0.05, 0.1), version=version))
    assert 0.001 < brightness < 0.02


def test_an_adc_at_the_top_of_its_range_reads_as_saturated(faked):
    assert levels(faked, (3.3,) * 4, {"sensor.full_scale_v": 3.3}) == [1] * 4


@both_chips
def test_a_bouncing_reed_counts_once_and_the_count_wraps(faked, board):
    source = """
# The count's private name is shortened, so it is known by being the one that reaches 20.
counter = hardware.wind_pulses
for level in (False, True) * 20:
    wires.drive(pins["wind"], level)
    clock.run(50000)
[count] = [name for name, value in counter.__dict__.items() if value == 20]
setattr(counter, count, (1 << 30) - 4)
for closure in range(10):
    for level in False, True:
        for bounce in level, not level, level:
            wires.drive(pins["wind"], bounce)
            clock.run(100)
        clock.run(5000)
result = hardware.wind_pulses()
"""
    assert faked(RUNNING + source, {"wind.enabled": True}, board=board) == 6


@pytest.mark.slow
@pytest.mark.parametrize("hz", [10, 23, 45])
@pytest.mark.parametrize("tick_us, least_share", [(5000, 0.98), (50000, 0.85)])
def test_an_esp32_counts_the_wind_during_a_slew(faked, hz, tick_us, least_share):
    """Its interrupts wait for a tick to end, and then all look like bounces of one edge."""
    source = f"""
reed = wires.Reed(pins["wind"], {hz})
for run in range(100):
    tracker.tick_us = {tick_us} if run % 5 == 0 else 3000
    while not motors[0].has_room():
        clock.run(1000)
    in_a_tick(lambda: [motor.queue(178, 100) for motor in motors])
result = hardware.wind_pulses() / reed.closures
"""
    share = faked(RUNNING + source, {"wind.enabled": True})
    print(f"{share:.3f} of the closures were counted")
    assert least_share < share < 1.02


@both_chips
@pytest.mark.parametrize("handler", ["None", "lambda pin: 1 // 0"])
def test_the_safety_inputs_take_their_interrupts_back(faked, board, handler):
    source = f"""
for name in "wind", "emergency_stop":
    machine.Pin(pins[name]).irq({handler})
before = hardware.wind_pulses(), hardware.emergency_stop()
reed = wires.Reed(pins["wind"], 30)
motors[0].queue(1000, 1000)
clock.run(500000)
for pressed in True, False:  # No reading falls within the press.
    wires.drive(pins["emergency_stop"], pressed)
    clock.run(20000)
clock.run(460000)
result = before, hardware.wind_pulses(), hardware.emergency_stop(), drivers[0].position()
"""
    given = {"wind.enabled": True, "safety.emergency_stop": True}
    before, closures, stopped, steps = faked(RUNNING + source, given, board=board)
    assert before == [0, False] and closures == pytest.approx(30, abs=1)
    assert stopped and steps == pytest.approx(500, abs=15)
