"""Each position chip steers an actuator from its real pins, with no step by the owner but track().

The actuators are a fifth slower than their settings say, so that run time alone would miss.
"""

import pytest

from host_tests.campaigns.worlds import figure
from host_tests.drivers.emulated import MORNING, SITE
from host_tests.drivers.faked import HEAP_BYTES, in_accept
from host_tests.drivers.test_position_chips import CHIPS, INPUTS
from sunaxis_tools.benchmark.sections import drives_cost
from sunaxis_tools.benchmark.tracker_board import TrackerBoard

MAX_ERROR_DEG = 1.5
MAX_STACK_BYTES = 7000
MAX_TICK_MS = 50
# A level north-south axis faces the sun of MORNING, at azimuth 117.8 and elevation 35.2, there.
ON_THE_SUN_DEG = -51.4
# The travel is short, since a second of motion costs more than anything else here.
LIMITS_DEG = ((-58, 2), (-30, 30))
ACTUATOR = {"drive": "dc", "bridge": "relays", "speed_mm_s": 12}
ACTUATOR |= {"linkage": "triangle", "arm_a_mm": 130, "arm_b_mm": 590, "arm_angle_deg": 85}


def steered_by(chip, axes=1):
    feedback = "as5600" if chip == "as5600" else "tilt"
    given = {"mount.type": "single-axis" if axes == 1 else "tilt-roll"}
    for number in range(1, axes + 1):
        low_deg, high_deg = LIMITS_DEG[number - 1]
        own = ACTUATOR | {"feedback": feedback, "min_deg": low_deg, "max_deg": high_deg}
        given |= {f"axis{number}.{key}": value for key, value in own.items()}
    return SITE | given | ({"tilt.chip": chip} if feedback == "tilt" else {})


ON_THE_FAKES = """
import gc, random
from fakes import position
from fakes.mount import Clock
Clock({start_unix})
motor = drivers[0]
motor.deg_s, motor.start_deg, motor.ends_deg = 4.4, -50.0, (-58, 2)
if {address}:
    chip = position.accelerometer({chip!r}, {address}, lambda: position.gravity(motor.angle_deg()))
else:  # It counts backwards, and wraps within the travel.
    count = lambda: int(-motor.angle_deg() / 360 * 4096 - 400 + random.uniform(0, 1)) % 4096
    chip = position.encoder(lambda: (count(), "good"))
fakes.limit_heap({heap_bytes})
tracker = power_up()
tracker.track()
tracker.wait()
clock.run(5000000)
result = [motor.angle_deg()]
chip.lose_power()
tracker.goto(90, 55)
tracker.wait()
result.append(motor.angle_deg())
report = tracker.report()
gc.collect()
result += [report["fault"], report["warnings"], gc.mem_free()]
"""
IN_CI = [("esp32", "1.28", "mpu6050")]
IN_ACCEPT = [
    ("esp32", "1.25", "adxl345"),
    ("esp32", "1.29", "lis3dh"),
    ("esp32-s3", "1.27", "as5600"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("board", "version", "chip"), IN_CI + in_accept(IN_ACCEPT))
def test_on_an_esp32s_fakes(faked, board, version, chip):
    heap_bytes = HEAP_BYTES[board]
    source = ON_THE_FAKES.format(
        start_unix=MORNING, chip=chip, address=CHIPS.get(chip), heap_bytes=heap_bytes
    )
    result = faked(source, steered_by(chip), version, board, heap=heap_bytes + 150_000)
    on_sun_deg, sent_deg, fault, warnings, free_bytes = result
    errors_deg = abs(on_sun_deg - ON_THE_SUN_DEG), abs(sent_deg + 35)
    figure("steering", f"{chip} on {board}", worst_deg=max(errors_deg), free_bytes=free_bytes)
    assert max(errors_deg) < MAX_ERROR_DEG and (fault, warnings) == (None, [])


@pytest.mark.accept
@pytest.mark.parametrize(
    ("chip", "axes"), [("mpu6050", 2), ("adxl345", 1), ("lis3dh", 1), ("as5600", 1)]
)
def test_on_the_emulated_pico_with_every_input_fitted(pico_image, chip, axes):
    given = steered_by(chip, axes) | INPUTS | {"pins.wind": 27, "world.speed_error": -0.2}
    board = TrackerBoard(given, {})
    pico, world = board.pico, board.rig.world
    pico.paint_stack()
    board.start_timer()
    pico.type("tracker.track()")
    board.until("state", "tracking", every_s=5)
    pico.run(10)
    ticks_ms, error_deg = board.longest_ms(), board.rig.world.error_deg()
    board.remove_timer()
    stack_bytes = pico.stack_peak_bytes()
    if axes == 2:
        stack_bytes = max(stack_bytes, drives_cost.stack_bytes(board))
    held_bytes = board.ask("(lambda gc: gc.collect() or gc.mem_alloc())(__import__('gc'))")
    figure("steering", chip, error_deg=error_deg, stack_bytes=stack_bytes, held_bytes=held_bytes)
    print(f"after {pico.seconds:.0f} s; the longest ticks in ms:", ticks_ms)
    assert "sensor-learnt" in board.ask("open('/data/events.0.log').read()")
    assert error_deg < MAX_ERROR_DEG and world.hard_stop_hits == pico.watchdog_resets == 0
    assert stack_bytes <= MAX_STACK_BYTES and ticks_ms["tick, tracking"] <= MAX_TICK_MS
