"""The battery, the voltage anemometer, the tilt chips and the encoder behave as real ones do."""

import math

import numpy as np
import pytest
from pytest import approx

from host_tests.drives.builds import BUILDS
from host_tests.world.worlds import make_world
from sunaxis_tools.world.errors import BrownOut

FRAME = {"mount.type": "tilt-roll", "world.tilt_askew_deg": 0}


def start_motor(world, way=1):
    motor = world.motors[0]
    world.axes[0].place(0)
    motor.power(True)
    motor.run(way, 500)
    return motor


def mean_sample(world, *angles_deg):
    for axis, angle_deg in zip(world.axes, angles_deg, strict=True):
        axis.place(angle_deg)
    return np.mean([world.tilt.sample() for _ in range(100)], axis=0)


def test_the_battery_sags_most_at_a_start_and_in_a_stall():
    world = make_world(BUILDS["pulses"] | {"world.battery_ohms": 0.2})
    rest_v = world.battery.terminal_v()
    start_motor(world)
    assert rest_v - world.battery.terminal_v() == approx(6 * 0.2)
    world.timeline.now_s += 0.4
    assert rest_v - world.battery.terminal_v() == approx(2 * 0.2, abs=0.01)
    world.axes[0].stalled = True
    world.timeline.now_s += 0.05
    assert world.battery.pin_v() * 5.7 == approx(rest_v - 6 * 0.2, abs=0.1)


def test_a_weak_battery_resets_the_board_before_the_rod_moves():
    world = make_world(BUILDS["pulses"] | {"world.battery_ohms": 1.2})
    with pytest.raises(BrownOut):
        start_motor(world)
    world.timeline.now_s += 1
    assert not world.powered and world.axis_angles_deg()[0] == 0


def test_an_anemometers_voltage_follows_the_wind_unless_it_is_dead_or_cut():
    anemometer = make_world().anemometer
    anemometer.speed_m_s = 32.4
    assert anemometer.volts() == approx(2.0, abs=0.02)  # Adafruit 1733: 0.4 to 2 V
    anemometer.dead = True
    assert anemometer.volts() == approx(0.4, abs=0.02)
    anemometer.wire_cut = True
    assert anemometer.volts() < 0.02


def test_a_dead_anemometer_keeps_the_pulses_from_before_and_gains_none():
    world = make_world({"wind.m_s_per_hz": 1})
    world.anemometer.speed_m_s = 10
    world.timeline.now_s += 10
    world.anemometer.dead = True
    world.timeline.now_s += 10
    assert world.anemometer.pulses() == 100


@pytest.mark.parametrize("seed", range(4))
def test_a_faultless_chip_sees_the_payload_turn_whichever_way_round_it_is(seed):
    world = make_world(FRAME | {"world.tilt_errors": 0}, seed)
    level, rolled, both = (mean_sample(world, *x) for x in ((0, 0), (40, 0), (40, 30)))
    assert sorted(abs(level)) == approx([0, 0, 1], abs=0.002)
    assert level @ rolled == approx(math.cos(math.radians(40)), abs=0.002)
    assert level @ both == approx(math.cos(math.radians(40)) * math.sqrt(3) / 2, abs=0.002)
    assert np.linalg.det(world.tilt.mounting) == approx(1)


@pytest.mark.parametrize("chip, typical_mg", [("mpu6050", 60), ("adxl345", 37), ("lis3dh", 40)])
def test_chips_differ_by_their_datasheets_offsets(chip, typical_mg):
    fitted = BUILDS["run time"] | {"axis1.feedback": "tilt", "tilt.chip": chip}
    offsets_g = [make_world(fitted, seed).tilt.offset_g for seed in range(20)]
    assert 1000 * np.std(offsets_g) == approx(typical_mg, rel=0.3)


def test_warmth_shifts_a_chip_and_wind_shakes_it():
    world = make_world(FRAME)
    world.air.steady_c = -10
    cold = mean_sample(world, 0, 0)
    world.air.steady_c = 30
    assert 0.005 < np.linalg.norm(mean_sample(world, 0, 0) - cold) < 0.1
    world.air.steady_m_s = 20
    assert np.std([world.tilt.sample()[0] for _ in range(200)]) == approx(0.08, rel=0.2)


def test_a_frozen_chip_repeats_itself_and_a_dangling_one_ignores_the_payload():
    world = make_world(FRAME)
    world.tilt.dangling = True
    assert mean_sample(world, 0, 0) == approx(mean_sample(world, 40, 0), abs=0.002)
    world.tilt.frozen = True
    assert len({world.tilt.sample() for _ in range(10)}) == 1
    world.stick_bus()
    for read in (world.tilt.read, world.rtc.read):
        with pytest.raises(OSError):
            read()


def test_an_encoder_wraps_where_it_will_and_errs_by_a_degree():
    world = make_world()
    encoder, errors_deg, counts = world.encoders[0], [], []
    for angle_deg in range(-180, 180):
        world.axes[0].place(angle_deg)
        counts.append(encoder.read()[0])
        read_deg = encoder.zero_deg + encoder.sense * counts[-1] * 360 / 4096
        errors_deg.append(math.remainder(read_deg - angle_deg, 360))
    assert max(map(abs, errors_deg)) == approx(1, abs=0.12)
    assert min(counts) < 20 and 4075 < max(counts) < 4096
