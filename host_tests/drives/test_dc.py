"""DC motors: that they cannot run away, name their faults, and look after themselves."""

import numpy as np
import pytest

from host_tests.campaigns.worlds import HOUR_S
from host_tests.control.rigs import events
from host_tests.drives.builds import DC, WITH_FEEDBACK, at_work, both, installed, on_the_sun
from host_tests.two_events.scenes import GUARDED, blow, moves_deg, say


def slewing(name, given=None):
    bench = at_work(name, given)
    say(bench.console.stow)
    bench.run(1.5)
    return bench


def runner(bench):
    return next(motor for motor in bench.world.motors[::-1] if motor.busy())


def names(bench, fault, within_s=2):
    return bench.run_until(lambda: bench.tracker.fault == fault, within_s)


@pytest.mark.parametrize("name", DC)
def test_a_tick_that_hangs_leaves_the_motor_on_for_300_ms_at_most_and_loses_no_count(name):
    bench = slewing(name)
    motor, hung_s = runner(bench), bench.elapsed_s
    with bench.tracker.lock:
        bench.run(5)
        assert motor.runs[-1][1] - hung_s < 0.301
    say(bench.console.track)
    assert on_the_sun(bench, name) and "fault" not in events(bench)


@pytest.mark.parametrize("after_s", (0, 0.35, 0.7))
@pytest.mark.parametrize("name", WITH_FEEDBACK)
def test_a_jam_in_a_slew_is_named_within_two_seconds(name, after_s):
    bench = slewing(name)
    bench.run(after_s)
    motor = runner(bench)
    motor.axis.stalled = True
    assert names(bench, "motor-stalled") and not motor.busy()


@pytest.mark.parametrize("knob", ("stalled", "feedback_dead"))
@pytest.mark.parametrize("name", ("pulses", "slewing"))
def test_a_jam_or_a_cut_wire_is_named_within_two_seconds_of_a_tracking_step(name, knob):
    bench = at_work(name)
    motor = bench.world.motors[0]
    setattr(motor.axis if knob == "stalled" else motor.gearmotor, knob, True)
    assert bench.run_until(motor.busy, 600) and names(bench, "motor-stalled")


def test_a_potentiometer_shows_a_jam_within_two_seconds_of_a_tracking_step():
    bench = at_work("potentiometer")
    motor = bench.world.motors[0]
    motor.axis.stalled = True
    assert bench.run_until(motor.busy, 900) and names(bench, "motor-stalled")


def test_a_potentiometers_cut_wire_is_named_at_rest_and_the_other_axis_still_stows():
    bench = at_work("potentiometer", GUARDED)
    bench.world.motors[0].gearmotor.feedback_dead = True
    assert names(bench, "feedback-lost")
    starts = bench.world.motors[0].starts
    assert "Cleared" not in say(bench.console.reset)
    blow(bench, 60)
    assert abs(bench.world.axis_angles_deg()[1]) < 1 and bench.world.motors[0].starts == starts


@pytest.mark.parametrize("name", ("pulses", "slewing"))
def test_a_wire_that_is_cut_from_the_start_is_not_taken_for_an_end_switch(name):
    bench = installed(name)
    motor = bench.world.motors[0]
    motor.gearmotor.feedback_dead = True
    say(bench.console.track)
    assert bench.run_until(motor.busy, 5) and names(bench, "motor-stalled")


@pytest.mark.parametrize("name", ("potentiometer", "slewing"))
def test_reversed_feedback_is_named_within_two_seconds(name):
    def swap(world):
        world.motors[0].gearmotor.feedback_reversed = True
        world.axes[0].place(0)

    bench = installed(name, prepare=swap)
    say(bench.console.track)
    assert bench.run_until(bench.world.motors[0].busy, 5) and names(bench, "feedback-reversed")


@pytest.mark.parametrize("after_s", (0, 0.4, 0.8, 1.2))
@pytest.mark.parametrize("name", WITH_FEEDBACK)
def test_a_relay_that_sticks_at_rest_is_named_within_two_seconds(name, after_s):
    bench = at_work(name)
    bench.run(after_s)
    bench.world.motors[0].gearmotor.weld(1)
    assert names(bench, "motor-runaway")


@pytest.mark.parametrize("name", WITH_FEEDBACK)
def test_a_relay_that_fails_to_open_is_named_within_two_seconds_and_logged(name):
    bench = at_work(name)
    motor = bench.world.motors[0]
    assert bench.run_until(motor.busy, 900)
    motor.gearmotor.weld(1)
    assert bench.run_until(lambda: not motor.busy(), 10) and names(bench, "motor-runaway")
    bench.run(3)
    assert "fault" in events(bench) and len(bench.tracker.latch.held) == 1


@pytest.mark.parametrize("name", WITH_FEEDBACK)
def test_the_reset_of_a_jam_moves_nothing_until_the_next_order(name):
    bench = slewing(name)
    axis = runner(bench).axis
    axis.stalled = True
    bench.run(90)
    axis.stalled = False
    bench.restart()
    assert "Cleared" in say(bench.console.reset)
    assert moves_deg(bench, 60) == 0
    say(bench.console.track)
    assert on_the_sun(bench, name)


def test_an_obstacle_on_the_way_home_is_not_taken_for_the_end_switch():
    bench = at_work("pulses", hour=14)
    bench.cut_power(2)  # After a cut the check is due that night.
    bench.world.axes[0].low_stop_deg = -20
    assert names(bench, "motor-stalled", 5 * HOUR_S)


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
