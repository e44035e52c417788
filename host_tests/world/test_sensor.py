import math

import numpy as np
import pytest
from pytest import approx

from host_tests.world.worlds import make_world
from sunaxis_tools.world.geometry import angles_deg


def noon_world(given=None, seed=0, plain=True):
    """A world at noon. A plain sensor is square to the payload, even, and free of noise."""
    world = make_world({"sensor.type": "quadrant", **(given or {})}, seed)
    world.timeline.now_s = 43_200
    sensor = world.sensor
    sensor.adc_noise = sensor.flicker = sensor.noise_deg = 0
    if plain:
        sensor.rotation_deg, sensor.mirrored, sensor.saturation_deg = 0, False, 2.5
        sensor.gain, sensor.channel_gains = 1, [1] * 4
    aim(world)
    return world


def aim(world, sun_right_deg=0.0, sun_up_deg=0.0):
    """The channels with the sun about this far from the payload's normal."""
    azimuth, elevation = map(float, angles_deg(world.sky.sun()))
    world.axes[0].place(azimuth - 180 - sun_right_deg / math.cos(math.radians(elevation)))
    world.axes[1].place(elevation - sun_up_deg)
    return np.array(world.sensor.levels())


def balance(levels):
    return np.array([[1, -1, -1, 1], [1, 1, -1, -1]]) @ levels / sum(levels)


def test_a_centred_sun_is_shared_equally():
    world = noon_world()
    levels = aim(world)
    assert levels == approx([levels[0]] * 4)
    assert levels.sum() == approx(0.8 * world.sky.light().beam / 1000, rel=0.03)
    assert world.error_deg() < 1e-9


@pytest.mark.parametrize("offset_deg", [0.1, 1.0, 2.0, 2.6, 4.5])
def test_the_response_is_the_area_of_a_round_spot(offset_deg):
    x, y = np.meshgrid(*[np.linspace(-2.5, 2.5, 1000)] * 2)
    expected = np.sign(y + offset_deg)[np.hypot(x, y) <= 2.5].mean()
    world = noon_world()
    sky_light = aim(world, 0, 20)
    assert balance(aim(world, 0, offset_deg) - sky_light) == approx([0, expected], abs=0.002)


def test_outside_the_field_there_is_only_the_sky():
    world = noon_world()
    centred = aim(world).sum()
    assert aim(world, 0, 4.7).sum() == approx(centred)
    assert 0 < aim(world, 0, 5.3).sum() < 0.03 * centred


def test_seeded_sensors_have_their_channels_in_order_and_differ_within_bounds():
    senses, first_channels = set(), set()
    for seed in range(24):
        world = noon_world(seed=seed, plain=False)
        turn = np.linspace(0, math.tau, 13)
        lit = [aim(world, 4 * math.cos(a), 4 * math.sin(a)).argmax() for a in turn]
        [sense] = set(np.diff(lit) % 4) - {0}
        senses.add(sense)
        first_channels.add(lit[0])
        levels = aim(world)
        assert 1 < levels.max() / levels.min() <= 1.1
    assert (senses, first_channels) == ({1, 3}, {0, 1, 2, 3})


def test_noise_is_a_standard_deviation_for_each_axis():
    world = noon_world()
    slope = balance(aim(world, 0, 0.01))[1] / 0.01
    aim(world)
    world.sensor.noise_deg = 0.005
    seen_deg = np.array([balance(world.sensor.levels()) for _ in range(2000)]) / slope
    assert seen_deg.std(axis=0) == approx([0.005, 0.005], rel=0.06)


def test_an_off_axis_sensor_is_balanced_where_it_looks():
    world = noon_world({"sensor.offset_right_deg": 0.2, "sensor.offset_up_deg": -0.4})
    assert balance(aim(world, 0.2, -0.4)) == approx([0, 0], abs=0.001)
    assert world.shadow_deg() == approx((0.2, -0.4), abs=0.001)


def test_a_reflection_pulls_and_a_lamp_shines_at_night():
    world = noon_world()
    world.sensor.reflection = (3.0, 0.0, 0.5)
    assert balance(aim(world)) == approx([1 / 3, 0], abs=0.01)
    world.timeline.now_s = 86_400
    assert sum(world.sensor.levels()) == 0
    world.sensor.lamps = [(*angles_deg(world.normal()), 500)]
    assert world.sensor.levels() == approx([0.1] * 4)


def test_failures():
    world = noon_world()
    sensor = world.sensor
    sensor.stuck = {2: 0.7}
    assert sensor.levels()[2] == 0.7
    sensor.stuck, sensor.saturated = {}, True
    assert sensor.levels() == [1] * 4
    sensor.cut = True
    assert sensor.levels() == [0] * 4


def test_a_reading_takes_a_moment_until_the_sensor_dies():
    world = noon_world({"world.sensor_fails_after_days": 1.0})
    assert world.sensor.read() is None
    world.timeline.now_s += 0.01
    assert len(world.sensor.read()) == 4
    assert world.sensor.read() is None
    world.timeline.now_s = 86_400
    with pytest.raises(OSError, match="does not answer"):
        world.sensor.read()
