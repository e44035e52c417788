"""The RMT motors and the ESP32's inputs, on float32 MicroPython against strict fakes."""

import pytest

both_versions = pytest.mark.parametrize("version", ["1.25", "1.27"])

RUNNING = """
class Idle:
    tick_us = 0
    def tick(self):
        clock.run(self.tick_us)
        return 100
    def interrupted(self):
        pass

hardware, idle = drivers_alone(), Idle()
hardware.start(idle, fake.WDT(timeout=8000))
motors = hardware.motors
for motor in motors:
    motor.power(True)

def agree():
    return [motor.position for motor in motors] == [driver.position() for driver in drivers]
"""


@both_versions
def test_200_random_moves_stops_and_reversals_leave_the_position_exact(esp32, version):
    source = """
import random
random.seed(3)
cut = exact = 0
for move in range(200):
    idle.tick_us = random.choice((0, 5000, 40000))
    for motor in motors:
        while motor.has_room():
            duration_ms = random.choice((10, 100, 2000))
            steps = random.randint(1, random.choice((3, min(10 * duration_ms, 10000))))
            motor.queue(random.choice((-1, 1)) * steps, duration_ms)
    clock.calls_until_ctrl_c = random.randint(1, 300)
    clock.run(random.randint(0, 400000))
    clock.calls_until_ctrl_c = 0
    for motor in motors:
        cut += motor.busy()
        motor.halt()
    clock.run(26000)
    exact += agree() and not (motors[0].busy() or motors[1].busy())
result = cut, exact
"""
    cut, exact = esp32(RUNNING + source, version=version)
    assert cut > 200 and exact == 200


@both_versions
def test_both_axes_reach_10000_steps_a_second_through_a_wrap_of_ticks(esp32, version):
    source = """
clock.run(299000000)
idle.tick_us, start_us = 3000, clock.us
for _ in range(20):
    while not (motors[0].has_room() and motors[1].has_room()):
        clock.run(1000)
    motors[0].queue(1000, 100)
    motors[1].queue(-1000, 100)
clock.run(500000)
result = agree(), [(driver.position(), driver.last_us - start_us) for driver in drivers]
"""
    agreed, ((first, first_us), (second, second_us)) = esp32(RUNNING + source, version=version)
    assert agreed and (first, second) == (20000, -20000)
    assert 1_980_000 < first_us <= 2_000_000 and 1_980_000 < second_us <= 2_000_000


def test_a_run_is_spread_over_its_time_and_no_longer(esp32):
    source = """
result = []
for steps, duration_ms in (1, 10), (1, 2000), (-8, 1950), (30, 100), (100, 10), (10000, 2000):
    before = drivers[0].position()
    motors[0].queue(steps, duration_ms)
    clock.run(duration_ms * 500)
    half = drivers[0].position() - before
    clock.run(duration_ms * 500)
    result.append((steps, half, drivers[0].position() - before, motors[0].busy()))
"""
    for steps, half, whole, busy in esp32(RUNNING + source):
        assert whole == steps and not busy
        assert abs(half - steps / 2) <= max(1, min(abs(steps) / 10, 20))


@both_versions
def test_the_emergency_stop_halts_pulses_even_inside_a_long_tick(esp32, version):
    source = """
def press_in_a_long_tick():
    global pressed_us
    del idle.tick
    Pin.drive(13, True)
    pressed_us = clock.us
    clock.run(200000)
    return 100

for motor in motors:
    motor.queue(10000, 1000)
clock.run(130000)
idle.tick = press_in_a_long_tick
hardware.wake()
clock.run(900000)
Pin.drive(13, False)
late_us = max(driver.last_us for driver in drivers) - pressed_us
result = late_us, hardware.emergency_stop(), hardware.emergency_stop(), agree()
"""
    source = "Pin.drive(13, False)\n" + RUNNING + source
    late_us, *rest = esp32(source, {"safety.emergency_stop": True}, version)
    assert 0 <= late_us <= 25_000 and rest == [True, False, True]


def test_a_shared_enable_stays_on_until_both_motors_rest(esp32):
    source = """
motors, result = drivers_alone().motors, []
for index, on in (0, True), (1, True), (0, False), (1, False):
    motors[index].power(on)
    result.append(Pin.levels[12])
"""
    assert esp32(source, board="d1-r32") == [False, False, False, True]


def test_quadrants_on_the_adc_are_scaled_to_its_linear_range(esp32):
    source = """
fake.ADC.microvolts = {36: 245000, 39: 1225000, 34: 2450000, 35: 3100000}
result = drivers_alone().sensor.read()
"""
    assert esp32(source, {"sensor.type": "quadrant"}) == pytest.approx([0.1, 0.5, 1, 1])


def test_a_bouncing_reed_counts_once_and_the_count_wraps(esp32):
    source = """
pulses = drivers_alone().wind_pulses
pulses._count = (1 << 30) - 4
for closure in range(10):
    for level in False, True:
        for bounce in level, not level, level:
            Pin.drive(15, bounce)
            clock.run(100)
        clock.run(5000)
result = pulses()
"""
    assert esp32(source, {"wind.enabled": True}) == 6
