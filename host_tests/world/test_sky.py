import math

import numpy as np
import pytest
from pytest import approx

from host_tests.world.worlds import make_world
from sunaxis_tools import reference
from sunaxis_tools.world.clouds import CLEAR, Clouds
from sunaxis_tools.world.geometry import angles_deg, between_deg, direction
from sunaxis_tools.world.sky import clear_beam_w_m2


def test_the_sun_is_where_de421_puts_it():
    site = {"site.latitude": -33.87, "site.longitude": 151.21, "site.pressure_hpa": 0.0}
    world = make_world(site, start_unix=1_799_978_400 - 100_007)
    world.timeline.now_s = 100_007
    assert between_deg(world.sky.sun(), direction(4.5948, 77.2812)) < 0.0001


def test_interpolation_adds_nothing_that_matters():
    world = make_world(start_unix=1_813_536_000)
    for time_s in np.random.default_rng(0).uniform(0, 3 * 86_400, 100):
        world.timeline.now_s = time_s
        exact = reference.position(40, 0, world.timeline.unix)
        if exact[1] > 5:
            assert reference.separation_deg(*angles_deg(world.sky.sun()), *exact) < 0.00002


def test_the_clear_beam_weakens_towards_the_horizon():
    assert clear_beam_w_m2(1) == approx(947, abs=1)
    assert clear_beam_w_m2(math.sin(math.radians(10))) == approx(431, abs=2)
    assert clear_beam_w_m2(-0.01) == 0


@pytest.mark.parametrize("cover", [0, 0.2, 0.5, 0.9, 1])
def test_cloud_hides_the_sun_for_its_share_of_the_time(cover):
    clouds = Clouds(seed=3)
    hidden = [clouds.veil(t, cover).transmission < 0.6 for t in range(0, 10 * 86_400, 53)]
    assert np.mean(hidden) == approx(cover, abs=0.025)


def test_bright_edges_displace_the_sun_by_up_to_two_degrees():
    clouds = Clouds(seed=3)
    veils = [clouds.veil(t, 0.5) for t in range(0, 86_400, 2)]
    shifts_deg = np.array([math.hypot(v.shift_right_deg, v.shift_up_deg) for v in veils])
    bright = np.array([veil.transmission > 1 for veil in veils])
    assert 1.9 < shifts_deg.max() <= 2
    assert shifts_deg[bright].max() > 1.5
    assert 0.35 < np.mean([veil == CLEAR for veil in veils]) < 0.5


def test_the_sky_depends_on_the_seed_and_not_on_earlier_looks():
    times_s = range(0, 3 * 86_400, 1777)
    forwards, backwards, other = Clouds(1), Clouds(1), Clouds(2)
    veils = [forwards.veil(t, 0.5) for t in times_s]
    assert veils[::-1] == [backwards.veil(t, 0.5) for t in reversed(times_s)]
    assert veils != [other.veil(t, 0.5) for t in times_s]
