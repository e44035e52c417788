import math

import erfa
import numpy as np
import pytest
from pvlib import tracking
from pytest import approx
from scipy.spatial.transform import Rotation

from host_tests.world.worlds import make_world
from sunaxis_tools.world.geometry import angles_deg, between_deg, direction


def pointing(given, *axes_deg):
    return tuple(map(float, angles_deg(make_world(given).mount.normal(*axes_deg))))


@pytest.mark.parametrize(
    ("given", "axes_deg", "expected_deg"),
    [
        ({}, (-30, 20), (150, 20)),
        ({"site.latitude": -40.0}, (-30, 20), (330, 20)),
        ({"mount.axis_azimuth_deg": 90.0}, (10, 20), (100, 20)),
        ({"mount.type": "vertical-axis", "mount.slope_deg": 60.0}, (45,), (225, 30)),
        ({"mount.type": "single-axis"}, (30,), (270, 60)),
        ({"mount.type": "tilt-roll"}, (0, 25), (0, 65)),
        ({"mount.type": "tilt-roll", "mount.axis_tilt_deg": 30.0}, (0, 10), (180, 70)),
        (
            {"world.azimuth_offset_deg": 8.0, "world.elevation_offset_deg": 1.5},
            (0, 9),
            (188, 10.5),
        ),
        ({"world.tilt_north_deg": 2.0}, (0, 90), (0, 88)),
        ({"world.tilt_north_deg": 2.0}, (0, 30), (180, 32)),
        ({"world.tilt_east_deg": -1.5}, (40, 90), (270, 88.5)),
        ({"world.tilt_north_deg": 3.0, "world.tilt_east_deg": 4.0}, (0, 90), (53.130102, 85)),
        ({"world.collimation_deg": 0.3}, (0, 0), (180.3, 0)),
        ({"world.skew_deg": 0.2}, (0, 90), (270, 89.8)),
        ({"world.droop_deg": 0.5}, (20, 60), (200, 59.75)),
    ],
)
def test_the_normal_follows_the_conventions(given, axes_deg, expected_deg):
    assert between_deg(direction(*pointing(given, *axes_deg)), direction(*expected_deg)) < 1e-6


def test_small_terms_have_the_classic_shapes():
    secant, tangent = 2, math.sqrt(3)
    assert pointing({"world.collimation_deg": 0.01}, 0, 60)[0] - 180 == approx(0.01 * secant)
    assert pointing({"world.skew_deg": 0.01}, 0, 60)[0] - 180 == approx(0.01 * tangent)


@pytest.mark.parametrize("latitude", [52.0, 5.0, -33.0])
def test_a_polar_mount_turns_in_hour_angle_and_declination(latitude):
    expected = np.degrees(erfa.hd2ae(*np.radians([-40, 15, latitude])))
    sign = math.copysign(1, latitude)
    given = {"mount.type": "polar", "site.latitude": latitude}
    assert pointing(given, -40 * sign, 15 * sign) == approx(tuple(expected))


def test_all_errors_together_are_a_chain_of_rotations():
    errors = {"tilt_north": 2.0, "tilt_east": -1.5, "azimuth_offset": 8.0}
    errors |= {"elevation_offset": 1.5, "collimation": 0.3, "skew": 0.2}
    mount = make_world({f"world.{name}_deg": size for name, size in errors.items()}).mount
    for first, second in np.random.default_rng(1).uniform([-270, 0], [270, 90], (50, 2)):
        # The payload starts by looking north, with east on its right.
        payload = (
            Rotation.from_rotvec([-2.0, -1.5, 0], degrees=True)
            * Rotation.from_euler("z", -(188 + first), degrees=True)
            * Rotation.from_euler("zxy", [-0.3, second + 1.5, 0.2], degrees=True)
        )
        right, normal, up = payload.apply(np.eye(3))
        assert mount.normal(first, second) == approx(normal, abs=1e-12)
        assert np.array(mount.sideways(first, second)) == approx(np.array([right, up]), abs=1e-12)


@pytest.mark.parametrize("ground_cover", [0.0, 0.35, 0.8])
@pytest.mark.parametrize(("tilt", "facing"), [(0, 180), (0, 90), (30, 180), (55, 10)])
def test_a_single_axis_agrees_with_pvlib(tilt, facing, ground_cover):
    azimuth, elevation = np.random.default_rng(2).uniform([0, 0.1], [360, 90], (500, 2)).T
    expected = tracking.singleaxis(
        90 - elevation, azimuth, tilt, facing, 60, ground_cover > 0, ground_cover or 0.3
    )
    given = {"axis_tilt_deg": tilt, "axis_azimuth_deg": facing, "max_angle_deg": 60}
    given |= {"type": "single-axis", "ground_cover_ratio": ground_cover}
    mount = make_world({f"mount.{key}": value for key, value in given.items()}).mount
    surface = direction(expected["surface_azimuth"], 90 - expected["surface_tilt"])
    ideal = mount.ideal_normal(direction(azimuth, elevation), None)
    assert between_deg(ideal, surface).max() < 1e-5
    turned = [mount.normal(theta) for theta in expected["tracker_theta"]]
    assert between_deg(turned, surface).max() < 1e-5


def test_a_heliostat_bisects_vectors():
    ideal = make_world().mount.ideal_normal(direction(100, 20), (200, 10))
    assert angles_deg(ideal) == approx((151.600, 22.621), abs=0.0005)


def test_a_vertical_axis_follows_the_azimuth_alone():
    mount = make_world({"mount.type": "vertical-axis", "mount.slope_deg": 60.0}).mount
    assert angles_deg(mount.ideal_normal(direction(100, 70), None)) == approx((100, 30))
