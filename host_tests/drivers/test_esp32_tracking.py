"""The whole firmware as an ESP32 runs it: float32, a 2000 epoch, and faked modules."""

import numpy as np
import pytest

from host_tests.drivers.emulated import MORNING, SITE
from sunaxis_tools import reference

STEPS_PER_DEG = 200 * 16 * 100 / 360
START_DEG = (-100.0, 40.0)

# A DS3231 and two home switches. The clock starts part of the way through a second.
MOUNT = f"""
def bcd(number):
    return int(str(number), 16)

def show_time():
    year, month, day, hour, minute, second = fake.real_time.gmtime(unix_ms() // 1000)[:6]
    registers[:7] = bytes(map(bcd, (second, minute, hour, 1, day, month, year - 2000)))
    garble()

def unix_ms():
    return start_unix * 1000 + 370 + clock.us // 1000

def garble():
    pass

def steps():
    return [driver.position() for driver in drivers]

start_unix, registers = {MORNING}, bytearray(19)
I2C.chips[0x68] = registers, show_time
Pin.sources[32] = lambda: drivers[0].position() > {round((-270 - START_DEG[0]) * STEPS_PER_DEG)}
Pin.sources[33] = lambda: drivers[1].position() > {round(-START_DEG[1] * STEPS_PER_DEG)}

def track():
    tracker.track()
    for _ in range(600):
        clock.run(1000000)
        if tracker._tracker.state == "tracking":
            break
"""


def errors_deg(samples):
    unix_ms, first, second = np.array(samples, dtype=float).T
    sun = reference.position(*SITE.values(), unix_ms / 1000)
    azimuth = 180 + START_DEG[0] + first / STEPS_PER_DEG
    return reference.separation_deg(azimuth, START_DEG[1] + second / STEPS_PER_DEG, *sun)


@pytest.mark.parametrize("version", ["1.25", "1.27"])
def test_it_homes_and_tracks_for_ten_minutes_among_commands_and_ctrl_c(esp32, version):
    source = """
import random
random.seed(1)
tracker, samples = power_up(), []
clock.run(20000000)
still = steps()
track()
clock.run(5000000)
cuts, real = [], tracker._tracker.interrupted
tracker._tracker.interrupted = lambda: (cuts.append(1), real())

def tick_with_ctrl_c():
    del tracker._tracker.tick
    clock.calls_until_ctrl_c = random.randint(1, 3)
    return tracker._tracker.tick()

for second in range(600):
    if second % 20 == 0:
        random.choice((tracker.status, tracker.help, tracker.get, tracker.log))()
    if second % 20 == 10:
        tracker._tracker.tick = tick_with_ctrl_c
    clock.run(random.randint(900000, 1100000))
    samples.append([unix_ms()] + steps())
result = still, samples, len(cuts), tracker.report()["state"]
"""
    still, samples, ticks_cut, state = esp32(MOUNT + source, version=version)
    worst_deg = errors_deg(samples).max()
    print(f"RMT {version}: at most {worst_deg:.4f} deg; Ctrl-C cut {ticks_cut} ticks")
    assert still == [0, 0] and state == "tracking" and ticks_cut > 5
    assert worst_deg < 0.01


@pytest.mark.parametrize(
    "garbling, fault",
    [
        ("registers[:] = b'\\xff' * 19", "clock-missing"),
        ("registers[15] = 0x88", "clock-unset"),
        ("registers[:7] = bytes(7)", "clock-unset"),
    ],
)
def test_a_bad_clock_is_a_named_fault_and_no_move(esp32, garbling, fault):
    source = f"""
def garble():
    {garbling}
tracker = power_up()
track()
result = tracker.report()["fault"], [driver.last_us for driver in drivers]
"""
    assert esp32(MOUNT + source) == [fault, [0, 0]]


def test_the_century_bit_and_twelve_hour_mode_give_the_right_aim(esp32):
    source = """
start_unix = 1810325100  # 2027-05-14T20:05:00Z
def garble():
    registers[2], registers[5] = 0x68, 0x85
tracker = power_up()
track()
clock.run(5000000)
result = [[unix_ms()] + steps()]
"""
    assert errors_deg(esp32(MOUNT + source)).max() < 0.01
