import numpy as np
import pytest
from pytest import approx

from host_tests.world.worlds import STEP_DEG, make_world


def elevation_axis(given=None, at_deg=45.0):
    axis = make_world(given).axes[1]
    axis.place(at_deg)
    return axis


def step_until(axis, steps, closed):
    while axis.home_closed() != closed:
        axis.step(steps)
    return axis.angle_deg


@pytest.mark.parametrize(
    ("given", "moved_deg"),
    [
        ({}, 3.6),
        ({"axis2.reversed": True}, -3.6),
        ({"axis2.gear_ratio": 37.5}, 9.6),
        ({"axis2.motor_steps": 400, "axis2.microsteps": 32}, 0.9),
    ],
)
def test_3200_steps_go_through_the_gears(given, moved_deg):
    axis = elevation_axis(given)
    axis.step(3200)
    assert axis.angle_deg == approx(45 + moved_deg)
    assert axis.travel_deg == approx(abs(moved_deg))


def test_backlash_is_the_total_play():
    axis = elevation_axis({"world.backlash_deg": 200 * STEP_DEG})
    axis.step(1000)
    top_deg = axis.angle_deg
    axis.step(-200)
    assert axis.angle_deg == approx(top_deg, abs=1e-12)
    axis.step(-1)
    assert axis.angle_deg == approx(top_deg - STEP_DEG, abs=1e-12)


def test_gear_error_is_an_amplitude_with_one_period_per_motor_turn():
    axis = elevation_axis({"world.gear_error_deg": 0.005})
    errors_deg = []
    for count in range(64):
        errors_deg.append(axis.angle_deg - 45 - count * 100 * STEP_DEG)
        axis.step(100)
    spectrum = np.abs(np.fft.rfft(errors_deg)) / 32
    assert spectrum[2] == approx(0.005)
    assert np.delete(spectrum, 2).max() < 1e-9


def test_a_hard_stop_holds_and_each_contact_counts_once():
    axis = elevation_axis(at_deg=92.0)
    for _ in range(3):
        axis.step(1000)
    assert (axis.angle_deg, axis.hard_stop_hits) == (93, 1)
    assert axis.lost_steps == approx(3000 - 1 / STEP_DEG, abs=1)
    axis.step(-100_000)
    assert (axis.angle_deg, axis.hard_stop_hits) == (-3, 2)


def test_the_home_switch_opens_at_its_angle_and_closes_further_in():
    axis = elevation_axis(at_deg=0.5)
    assert step_until(axis, -1, closed=True) == approx(-0.05, abs=STEP_DEG)
    assert step_until(axis, 1, closed=False) == approx(0, abs=STEP_DEG)


def test_each_closure_has_fresh_scatter():
    axis = elevation_axis({"world.switch_scatter_deg": 0.02}, at_deg=0.2)
    opened_deg = []
    for _ in range(300):
        step_until(axis, -20, closed=True)
        opened_deg.append(step_until(axis, 1, closed=False))
        axis.step(150)
    assert np.std(opened_deg) == approx(0.02, rel=0.15)
    assert np.mean(opened_deg) == approx(0, abs=0.004)


@pytest.mark.parametrize(("on_turntable", "closures"), [(False, [-272, -271]), (True, [87, 88])])
def test_only_a_switch_on_the_turntable_closes_again_a_turn_later(on_turntable, closures):
    axis = make_world().axes[0]
    axis.turntable_switch = on_turntable
    closed_at = []
    for angle_deg in [-272, -271, -269, -100, 0, 84, 87, 88, 91, 269]:
        axis.place(angle_deg)
        closed_at += [angle_deg] * axis.home_closed()
    assert closed_at == sorted({-272, -271, *closures})


def test_the_limit_switch_closes_between_the_soft_limit_and_the_stop():
    axis = elevation_axis(at_deg=90.0)
    assert not axis.limit_closed()
    axis.step(round(2 / STEP_DEG))
    assert axis.limit_closed() and not axis.hard_stop_hits


def test_stuck_switches_and_a_stall():
    axis = elevation_axis(at_deg=-1.0)
    axis.home_stuck, axis.limit_stuck, axis.stalled = False, True, True
    axis.step(500)
    assert (axis.home_closed(), axis.limit_closed()) == (False, True)
    assert (axis.angle_deg, axis.lost_steps) == (-1, 500)


def test_start_angles_follow_the_seed_and_fill_the_travel():
    starts_deg = [make_world(seed=seed).axes[0].angle_deg for seed in range(40)]
    assert make_world(seed=7).axes[0].angle_deg == starts_deg[7]
    assert -270 <= min(starts_deg) < -200 and 200 < max(starts_deg) <= 270


def test_a_power_cut_shifts_a_rotor_by_up_to_two_full_steps():
    world = make_world()
    shifts_deg = []
    for _ in range(200):
        before_deg, world.powered = world.axes[0].angle_deg, True
        world.cut_power()
        shifts_deg.append(world.axes[0].angle_deg - before_deg)
    two_steps_deg = 2 * 1.8 / 100
    assert -two_steps_deg <= min(shifts_deg) < -0.9 * two_steps_deg
    assert 0.9 * two_steps_deg < max(shifts_deg) <= two_steps_deg
