"""The faults of real gears, posts and windows, against what the physics says of each."""

import math

import numpy as np
import pytest

from host_tests.world.worlds import EQUINOX_UNIX, STEP_DEG, make_world
from sunaxis_tools.world import geometry
from sunaxis_tools.world.outdoors import behind_pole
from sunaxis_tools.world.world import World

HOUR_S = 3600


def face_sun(world, hour, right_deg=0.0, up_deg=0.0):
    """Put the sun this far right of and above a perfect alt-az mount, with no noise."""
    world.timeline.now_s = hour * HOUR_S
    world.sensor.noise_deg = world.sensor.adc_noise = world.sensor.flicker = 0
    azimuth_deg, elevation_deg = map(float, geometry.angles_deg(world.sky.sun()))
    world.axes[0].place(azimuth_deg - 180 - right_deg / math.cos(math.radians(elevation_deg)))
    world.axes[1].place(elevation_deg - up_deg)
    return np.array(world.sensor.levels())


def test_a_larger_ratio_turns_the_axis_less():
    first, second = make_world({"world.axis1_ratio_error": 0.01}).axes
    for axis in (first, second):
        axis.place(10)
        axis.step(round(50.5 / STEP_DEG))
    assert (first.angle_deg, second.angle_deg) == pytest.approx((60, 60.5), abs=0.001)


def test_an_eccentric_wheel_errs_once_a_turn():
    axis = make_world({"world.eccentricity_deg": 0.2}).axes[0]
    errors_deg = []
    for angle_deg in range(-180, 180):
        axis.place(angle_deg)
        errors_deg.append(axis.angle_deg - angle_deg)
    amplitudes_deg = abs(np.fft.rfft(errors_deg)) / 180
    # The series of an off-centre circle: e sin x + e**2 / 2 sin 2x, in radians.
    assert amplitudes_deg[:3] == pytest.approx([0, 0.2, math.radians(0.2) * 0.1], abs=1e-6)


def test_the_post_bows_away_from_the_sun_and_lags_it():
    world = make_world({"world.post_bend_deg": 0.05})
    world.axes[1].place(90)
    leans = {}
    for hour in (3, 9, 12.12, 15):
        world.timeline.now_s = hour * HOUR_S
        leans[hour] = np.degrees(world.normal()[:2])
    assert leans[3] == pytest.approx([0, 0], abs=1e-6)
    assert leans[9][0] < -0.03 < 0.025 < leans[15][0]
    assert 0.04 < np.hypot(*leans[9]) < 0.055
    assert leans[12.12][0] < -0.003 < 0.04 < leans[12.12][1]


def test_gusts_move_the_load_within_its_play_alone():
    world = make_world({"world.gusts_in_play": 0.3, "world.backlash_deg": 0.2})
    world.axes[0].place(0)
    world.axes[0].slip(10.1)
    angles_deg = []
    for world.timeline.now_s in np.arange(0.1, 4000, 0.7):
        angles_deg.append(world.axis_angles_deg()[0])
    assert (min(angles_deg), max(angles_deg)) == pytest.approx((10, 10.2))
    # Half of the gusts only press it against the flank on which it rests.
    assert np.mean(np.array(angles_deg) > 10.001) == pytest.approx(0.15, abs=0.03)


def test_dew_dims_half_of_the_window_on_mornings_from_its_first_day():
    wet, dry = make_world({"world.dew": 0.4, "world.fouled_after_days": 1}), make_world()
    shares = {hour: sorted(face_sun(wet, hour) / face_sun(dry, hour)) for hour in (7, 31, 35)}
    assert shares[7] == shares[35] == pytest.approx([1] * 4)
    assert shares[31] == pytest.approx([0.64, 0.64, 1.04, 1.04], abs=0.005)


def test_dirt_dims_one_cell_and_a_low_gain_all_four():
    world = make_world({"world.dirt": 0.2, "world.sensor_gain": 0.25})
    shares = sorted(face_sun(world, 12) / face_sun(make_world(), 12))
    assert shares == pytest.approx([0.2, 0.25, 0.25, 0.25])


def test_the_converter_has_a_floor_and_a_bend():
    world = make_world({"world.adc_floor": 0.05, "world.adc_bend": 0.1})
    true = np.maximum(face_sun(make_world(), 12, 1.5) - 0.05, 0)
    assert min(true) == 0
    assert face_sun(world, 12, 1.5) == pytest.approx(true - 0.1 * true**2)


def test_a_pole_s_shadow_passes_every_day():
    world = make_world({"world.pole_azimuth_deg": 180})
    for day in (0, 24):
        before, behind, after = (sum(face_sun(world, day + hour)) for hour in (11.9, 12.12, 12.3))
        assert behind < 0.03 * min(before, after)


def test_half_a_sun_seems_displaced_by_the_centroid_of_a_half_disc():
    share, aside_deg = behind_pole(tuple(geometry.direction(102, 0)), 100, 4)
    assert (share, aside_deg) == pytest.approx((0.5, 0.27 * 4 / (3 * math.pi)))


def test_photoresistors_are_unmatched_and_a_vane_shades_only_the_far_pair():
    world = World(make_world().settings | {"sensor.type": "ldr-cross"}, EQUINOX_UNIX, 1)
    world.sensor.rotation_deg, world.sensor.mirrored = 0, False
    cross, centred = world.sensor.cross, face_sun(world, 12)
    assert max(centred) - min(centred) > 0.02
    ohms, shaded_ohms = (100 / levels - 100 for levels in (centred, face_sun(world, 12, 0, 20)))
    assert all(5 < cell < 100 for cell in ohms)
    light = (ohms / shaded_ohms) ** (1 / np.array(cross.gammas))
    # Skylight is 0.11 of the beam, and a cell sees 0.4 of it.
    lit, shaded = (math.cos(math.radians(20)) + 0.044) / 1.044, 0.044 / 1.044
    assert light == pytest.approx([lit, lit, shaded, shaded], abs=0.002)


def test_distort_moves_the_payload_and_not_the_switch():
    world = make_world()
    world.mount.distort = lambda first, second, elapsed_s: (first / 10, elapsed_s / 100)
    world.axes[0].place(20)
    world.axes[1].place(-0.2)
    world.timeline.now_s = 500
    assert geometry.angles_deg(world.normal()) == pytest.approx((202, 4.8))
    assert world.axes[1].home_closed()


def test_respond_stands_in_for_the_cells_and_faults_still_apply():
    world, calls = make_world(), []

    def respond(*arguments):
        calls.append(arguments)
        return -1, 0.25, 0.5, 2

    world.sensor.respond = respond
    assert face_sun(world, 9, 0.5, -1).tolist() == [0, 0.25, 0.5, 1]
    _, beam, diffuse, _ = world.sky.light()
    assert calls == [pytest.approx((0.5, -1, beam, diffuse, 9 * HOUR_S), abs=0.01)]
    world.sensor.stuck = {1: 0.75}
    assert face_sun(world, 1)[1] == 0.75
    world.sensor.dead = True
    with pytest.raises(OSError, match="does not answer"):
        world.sensor.read()


@pytest.mark.parametrize("kind", geometry.ONE_AXIS_MOUNTS)
def test_one_crooked_axis_is_judged_by_the_best_that_it_can_do(kind):
    crooked = {"tilt_north_deg": 2, "tilt_east_deg": -3, "elevation_offset_deg": 1.5}
    crooked |= {"azimuth_offset_deg": 8, "collimation_deg": 0.3, "skew_deg": 0.2}
    world = make_world({"mount.type": kind} | {f"world.{key}": x for key, x in crooked.items()})
    sun = geometry.direction(130, 35)
    normals = np.array([world.mount.normal(angle) for angle in np.arange(-90, 0, 0.01)])
    best = normals[np.argmax(normals @ sun)]
    assert geometry.between_deg(best, world.mount.ideal_normal(sun, None)) < 0.01


def test_a_mirror_face_up_sends_the_beam_as_high_as_the_sun():
    world = make_world()
    face_sun(world, 10)
    world.axes[1].place(90)
    assert world.beam_elevation_deg() == pytest.approx(geometry.angles_deg(world.sky.sun())[1])
    world.timeline.now_s = HOUR_S
    assert world.beam_elevation_deg() is None
