"""The accelerometers, the AS5600, the voltage inputs and the buttons, as drivers alone."""

import pytest

from host_tests.drivers.emulated import ask, drivers_alone
from host_tests.drivers.faked import RUNNING, VERSIONS

CHIPS = {"mpu6050": 0x69, "adxl345": 0x53, "lis3dh": 0x19}
DC = {"drive": "dc", "max_rate_deg_s": 2.0, "min_deg": -45, "max_deg": 45}
INPUTS = {"battery.enabled": True, "buttons.enabled": True}
INPUTS |= {"wind.enabled": True, "wind.type": "voltage"}
both_ports = pytest.mark.parametrize("board", ["esp32", "pico-2"])

ON_THE_BUS = """
from fakes import position
from fakes.mount import Clock
Clock(1805560200)
felt, longest_us = [(0.5, -0.25, 0.829)], 0

def read(sensor):
    global longest_us
    start_us = clock.us
    try:
        return sensor()
    except OSError:
        return "error"
    finally:
        longest_us = max(longest_us, clock.us - start_us)

def readings(sensor, count=30):
    return [(clock.run(20000), read(sensor))[1] for _ in range(count)]
"""


def with_feedback(*kinds):
    """A mount with a DC axis for each of these."""
    given = {"mount.type": "tilt-roll" if len(kinds) == 2 else "single-axis"}
    for number, kind in enumerate(kinds, 1):
        given |= {f"axis{number}.{key}": x for key, x in (DC | {"feedback": kind}).items()}
    return given


def tilt_run(faked, source, chip, board="esp32", more=()):
    fitted = f"chip = position.accelerometer({chip!r}, {CHIPS[chip]}, lambda: felt[0])\n"
    given = with_feedback("tilt") | {"tilt.chip": chip} | dict(more)
    return faked(ON_THE_BUS + fitted + RUNNING + source, given, board=board)


def assert_true_samples(samples, least):
    fresh = [sample for sample in samples if sample]
    assert len(fresh) >= least
    for sample in fresh:  # The ADXL345's step is 3.9 mg.
        assert sample == pytest.approx([0.5, -0.25, 0.829], abs=0.002)


@both_ports
@pytest.mark.parametrize("chip", CHIPS)
def test_an_accelerometer_is_found_and_comes_back_from_each_trouble(faked, chip, board):
    source = """
result = {"start": readings(hardware.tilt)}
result["at once"] = [read(hardware.tilt) for _ in range(3)]
chip.lose_power()
result["dip"] = readings(hardware.tilt)
sound, felt[0] = felt[0], None
result["silent"] = readings(hardware.tilt)
felt[0] = sound
chip.lose_power()
result["plugged in"] = readings(hardware.tilt)
chip.halted = True
result["halted"] = readings(hardware.tilt, 60)
chip.halted = False
for line in "sda", "scl":
    wires.sources[pins[line]] = lambda: 0
    result[line] = readings(hardware.tilt)
    del wires.sources[pins[line]]
    result[line + " freed"] = readings(hardware.tilt)
result["longest_us"] = longest_us
"""
    result = tilt_run(faked, source, chip, board)
    for case in "start", "dip", "plugged in", "sda freed", "scl freed":
        assert_true_samples(result[case], 12)
    assert result["at once"].count(None) >= 2
    assert result["silent"] == result["sda"] == result["scl"] == ["error"] * 30
    assert set(result["halted"]) == {None, "error"}
    print(f"the longest call took {result['longest_us']} us")
    assert result["longest_us"] < 10_000


def test_nothing_is_written_to_a_chip_of_another_kind(faked):
    source = """
other = position.accelerometer("lis3dh", 0x68, lambda: felt[0])
del wires.i2c_chips[0x69]
result = readings(hardware.tilt, 3), list(other.written)
"""
    result = tilt_run(faked, source, "mpu6050", more={"clock.chip": "internal"})
    assert result == [["error"] * 3, []]


@pytest.mark.parametrize("board", ["esp32", "esp32-s3", "pico-2"])
def test_two_encoders_are_read_on_their_own_buses_and_never_written(faked, board):
    source = """
shown = [(4095, "good"), (7, "good")]
chips = position.encoder(lambda: shown[0]), position.encoder(lambda: shown[1], pins["sda2"])
result = []
for shown[1] in (7, "good"), (2048, "weak"), (256, "strong"), (1, "missing"), None:
    result.append([read(encoder) for encoder in hardware.encoders])
shown[1] = (9, "good")
wires.sources[pins["sda"]] = lambda: 0
result.append([read(encoder) for encoder in hardware.encoders])
result = result, [list(chip.written) for chip in chips]
"""
    given = with_feedback("as5600", "as5600")
    (*pairs, stuck), written = faked(ON_THE_BUS + RUNNING + source, given, board=board)
    assert [first for first, _ in pairs] == [[4095, "good"]] * 5
    seconds = [[7, "good"], [2048, "weak"], [256, "strong"], [1, "missing"], "error"]
    assert [second for _, second in pairs] == seconds
    assert stuck == ["error", [9, "good"]] and written == [[], []]


def test_a_single_encoder_is_on_the_clocks_bus_whichever_its_axis(faked):
    source = """
position.encoder(lambda: (100, "good"))
result = hardware.encoders[0], hardware.encoders[1]()
"""
    given = with_feedback("none", "as5600")
    assert faked(ON_THE_BUS + RUNNING + source, given) == [None, [100, "good"]]


@pytest.mark.parametrize(
    ("board", "version", "wind_gpio"),
    [("pico-2", "1.25", 27), ("esp32-s3", "1.28", 3), *[("esp32", x, 34) for x in VERSIONS[:2]]],
)
def test_the_voltages_and_the_buttons_are_read_at_their_pins(faked, board, version, wind_gpio):
    source = """
wires.volts[pins["battery"]] = lambda: 2.2
result = [hardware.battery(), hardware.wind_pulses]
for volts in 0, 0.4, 2:
    wires.volts[pins["wind"]] = lambda: volts
    result.append(hardware.wind_volts())
wires.drive(pins["axis2_back"], False)
result.append([[button and button() for button in pair] for pair in hardware.buttons])
"""
    given = INPUTS | {"pins.wind": wind_gpio, "pins.axis1_forward": -1}
    battery_v, pulses, *wind_v, buttons = faked(RUNNING + source, given, version, board)
    assert [battery_v, *wind_v] == pytest.approx([2.2, 0, 0.4, 2], abs=0.01)
    assert pulses is None and buttons == [[False, None], [True, False]]


def test_a_build_without_the_parts_loads_none_of_their_drivers(faked):
    source = "result = [name.split('.')[-1] for name in sys.modules if 'sensors.' in name]"
    assert faked(RUNNING + source) == ["contact"]


@pytest.mark.slow
def test_the_emulated_pico_reads_every_part_and_frees_a_stuck_bus(pico_image):
    given = with_feedback("tilt", "as5600") | INPUTS | {"pins.wind": 27, "tilt.chip": "lis3dh"}
    rig = drivers_alone(pico_image, given)
    world = rig.world
    world.battery.volts, world.anemometer.speed_m_s = 12.0, 8.1
    world.buttons[1][1].pressed = world.tilt.frozen = world.encoders[1].frozen = True
    rig.pico.exec("""
def timed(sensor):
    start_us = time.ticks_us()
    try:
        reading = sensor()
    except OSError:
        reading = "error"
    return reading, time.ticks_diff(time.ticks_us(), start_us)
def tilt():
    return [(time.sleep_ms(60), timed(hardware.tilt))[1] for _ in range(4)]
""")
    volts = ask(rig, "(hardware.battery(), hardware.wind_volts())")
    assert volts == pytest.approx((12 / 5.7, 0.4 + 8.1 / 20.25), abs=0.01)
    pressed = ask(rig, "[button() for pair in hardware.buttons for button in pair]")
    assert pressed == [False, False, False, True]
    calls = ask(rig, "tilt()")
    assert calls[-1][0] == pytest.approx(world.tilt.sample(), abs=0.001)
    rig.bus.jam()
    calls.append(ask(rig, "timed(hardware.encoders[1])"))
    assert calls[-1][0] == world.encoders[1].read()
    rig.bus.short_clock(True)
    calls += ask(rig, "tilt()")
    assert [reading for reading, _ in calls[-4:]] == ["error"] * 4
    rig.bus.short_clock(False)
    rig.tilt.lose_power()
    calls += ask(rig, "tilt()")
    assert calls[-1][0] == pytest.approx(world.tilt.sample(), abs=0.001)
    print("microseconds of each call:", [took_us for _, took_us in calls])
    assert max(took_us for _, took_us in calls) < 10_000
