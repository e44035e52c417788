"""DC motors: that they cannot run away, and look after themselves."""

import numpy as np
import pytest

from host_tests.campaigns.worlds import HOUR_S
from host_tests.control.rigs import events
from host_tests.drives.builds import DC, at_work, both, installed, on_the_sun
from host_tests.two_events.scenes import GUARDED, blow, say


def slewing(name, given=None):
    bench = at_work(name, given)
    say(bench.console.stow)
    bench.run(1.5)
    return bench


def runner(bench):
    return next(motor for motor in bench.world.motors[::-1] if motor.busy())


@pytest.mark.parametrize("name", DC)
def test_a_tick_that_hangs_leaves_the_motor_on_for_300_ms_at_most_and_loses_no_count(name):
    bench = slewing(name)
    motor, hung_s = runner(bench), bench.elapsed_s
    with bench.tracker.lock:
        bench.run(5)
        assert motor.runs[-1][1] - hung_s < 0.301
    say(bench.console.track)
    assert on_the_sun(bench, name) and "fault" not in events(bench)


def busiest_s(motor, window_s=1200):
    runs = np.array(motor.runs)
    return max(np.clip(runs, from_s, from_s + window_s).dot([-1, 1]).sum() for from_s, _ in runs)


@pytest.mark.parametrize("name", ("pulses", "run time"))
def test_a_motor_keeps_to_its_duty_cycle_but_for_a_stow(name):
    bench = installed(name, GUARDED | both(duty_percent=2))
    say(bench.console.track)
    assert on_the_sun(bench, name, 2 * HOUR_S)
    for azimuth, roll_deg in ((260, 49.6), (100, -49.6), (260, 49.6)):
        say(bench.console.goto, azimuth, 40)
        assert "Arrived" in say(bench.console.wait)
        assert bench.world.axis_angles_deg()[0] == pytest.approx(roll_deg, abs=3)
    assert 19 < busiest_s(bench.world.motors[0]) <= 24.01
    say(bench.console.goto, 100, 40)
    bench.run(30)
    blow(bench, 20)
    assert bench.state == "stowed" and busiest_s(bench.world.motors[0]) > 25


@pytest.mark.parametrize("coast_mm", (0.1, 0.7, 2))
def test_coasting_is_learnt_so_that_a_move_takes_one_run(coast_mm):
    bench = at_work("pulses", {"world.coast_mm": coast_mm, "world.speed_error": 0.2})
    motor, extra = bench.world.motors[0], 0
    say(bench.console.stop)
    for turn_deg in (20, -15, 12, -9, 14, -20):
        goal_deg, starts = bench.world.axis_angles_deg()[0] + turn_deg, motor.starts
        say(bench.console.jog, turn_deg, 0), say(bench.console.wait)
        extra += motor.starts - starts - 1
        assert bench.world.axis_angles_deg()[0] == pytest.approx(goal_deg, abs=0.4)
    assert extra <= 1


def test_steps_are_centred_on_the_sun():
    bench = at_work("pulses", hour=11)
    ahead_deg = []
    for _ in range(400):
        bench.run(9)
        ahead_deg.append(bench.world.shadow_deg()[0])
    assert abs(np.mean(ahead_deg)) < 0.15 and np.ptp(ahead_deg) > 0.6


def test_false_pulses_are_mended_each_night():
    bench = at_work("pulses", hour=14)
    bench.world.motors[0].false_pulse_chance = 0.8
    bench.cut_power(2)
    bench.run(5 * HOUR_S)
    assert "lost-steps" in events(bench) and bench.state == "night"
    bench.world.motors[0].false_pulse_chance = 0
    bench.cut_power(15 * HOUR_S)
    assert on_the_sun(bench, "pulses")


@pytest.mark.parametrize("name", ("pulses", "run time"))
def test_an_actuator_homes_on_a_switch_too(name):
    bench = at_work(name, both(home_switch=True))
    believed_deg = bench.console.report()["axis_deg"]
    assert believed_deg == pytest.approx(bench.world.axis_angles_deg(), abs=0.7)
    assert bench.world.hard_stop_hits == 0


def test_a_storm_in_a_timed_actuators_nightly_homing_finds_its_position_true():
    bench = installed("run time", GUARDED, hour=17.9)
    say(bench.console.track), say(bench.console.wait)
    bench.cut_power(2)  # After a cut the check is due that night.
    assert bench.run_until(lambda: bench.world.motors[1].gearmotor.end_switch_stops > 1, HOUR_S)
    bench.run(2)
    assert bench.state == "homing"
    blow(bench, 40)
    assert bench.state == "stowed"
    assert bench.world.axis_angles_deg() == pytest.approx([0, 0], abs=1.5)


def test_a_slewing_drive_without_a_switch_keeps_its_place_through_a_cut_in_mid_slew():
    bench = installed("slewing", both(home_switch=False))
    say(bench.tell_position), say(bench.console.track)
    bench.run(20.04)
    bench.cut_power(5)
    assert on_the_sun(bench, "slewing") and bench.error_deg() < 0.3


@pytest.mark.parametrize("name", DC)
def test_no_dead_band_makes_no_motor_hunt(name):
    bench = at_work(name, {"tracking.dead_band_deg": 0}, hour=11)
    before_deg, from_deg = bench.world.axes[0].travel_deg, bench.world.axes[0].angle_deg
    bench.run(600)
    net_deg = bench.world.axes[0].angle_deg - from_deg
    assert bench.world.axes[0].travel_deg - before_deg < 1.2 * net_deg
    assert on_the_sun(bench, name, 0)
