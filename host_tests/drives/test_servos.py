"""Hobby servos, and the small steppers that share a desk with them."""

import numpy as np
import pytest

from host_tests.campaigns.worlds import HOUR_S
from host_tests.drives.builds import at_work, both, installed, on_the_sun
from host_tests.two_events.scenes import moves_deg, refused, say, watch


def test_a_new_servo_gets_no_pulse_until_it_is_given_an_order():
    bench = installed("servos")
    bench.run(60)
    assert [motor.pulsed_s for motor in bench.world.motors] == [0, 0]


@pytest.mark.parametrize("chip", ("ds3231", "pcf8523"))
@pytest.mark.parametrize("order", ("track", "park"))
def test_the_first_pulse_after_a_cut_is_for_where_the_servo_was(order, chip):
    bench = at_work("servos", {"clock.chip": chip} | both(park_deg=-60), hour=8)
    say(getattr(bench.console, order)), say(bench.console.wait)
    for _ in range(2):
        bench.run(5)
        bench.cut_power(30)
    bench.run(5)
    say(bench.console.track)
    bench.run(300)
    assert on_the_sun(bench, "servos")
    assert max(max(motor.first_jumps_deg[1:]) for motor in bench.world.motors) < 1.5


def test_a_stowed_servo_takes_hold_again_after_a_cut():
    bench = at_work("servos")
    say(bench.console.stow), say(bench.console.wait)
    bench.cut_power(30)
    assert moves_deg(bench, 10) < 1 and all(motor.powered for motor in bench.world.motors)


def test_a_move_is_ramped():
    bench = at_work("servos", both(acceleration_deg_s2=5), hour=8)
    say(bench.console.stow)
    angles_deg = watch(bench, 12, lambda: bench.world.axis_angles_deg()[0], 0.5)
    rates = np.diff(angles_deg) / 0.5
    assert 9 < rates.max() < 10.5 and abs(np.diff(rates)).max() / 0.5 < 7
    assert bench.state == "stowed"


@pytest.mark.parametrize(("hold_percent", "share"), ((None, 1), (0, 0)))
def test_a_servo_holds_unless_it_is_told_to_rest(hold_percent, share):
    bench = at_work("servos", both(hold_percent=hold_percent))
    before_s = bench.world.motors[0].pulsed_s
    bench.run(HOUR_S)
    assert (bench.world.motors[0].pulsed_s - before_s) / HOUR_S == pytest.approx(share, abs=0.02)
    assert on_the_sun(bench, "servos", 0)


def test_no_pulse_leaves_the_servos_own_range():
    bench = at_work("servos", both(servo_min_us=2250, servo_max_us=555, stow_deg=90, park_deg=-90))
    for order, width_us in (("stow", 555), ("park", 2250)):
        say(getattr(bench.console, order)), say(bench.console.wait)
        assert [motor.width_us for motor in bench.world.motors] == [width_us] * 2


def test_a_servo_can_push_a_triangle():
    arms = both(linkage="triangle", arm_a_mm=40, arm_b_mm=120, arm_angle_deg=90)
    assert at_work("servos", arms | both(min_deg=-50, max_deg=50)).error_deg() < 0.8


@pytest.mark.parametrize("turned", (False, True))
@pytest.mark.parametrize("name", ("servos", "potentiometer"))
def test_a_narrower_limit_does_not_change_what_an_angle_means(name, turned):
    bench = at_work(name, both(reversed=turned))
    answer = say(bench.console.set, "axis1.max_deg", 20) + say(bench.console.save)
    assert not refused(answer) and moves_deg(bench, 5) < 2 and on_the_sun(bench, name, 0)
    bench.cut_power(5 * HOUR_S)
    bench.run(60)
    assert bench.world.axis_angles_deg()[0] == pytest.approx(20, abs=1)


@pytest.mark.parametrize("name", ("screws", "pulses", "potentiometer"))
def test_a_triangle_that_is_left_outside_a_narrower_limit_keeps_its_angle(name):
    bench = at_work(name, hour=14.8)
    say(bench.console.stop), say(bench.console.set, "axis1.max_deg", 0)
    believed_deg = bench.console.report()["axis_deg"][0]
    assert believed_deg == pytest.approx(bench.world.axes[0].angle_deg, abs=0.4)


def test_a_servo_that_has_had_no_pulse_reports_no_angle():
    assert installed("servos").console.report()["axis_deg"] is None


def test_a_small_steppers_coils_are_off_at_rest():
    bench = at_work("four-wire")
    before_s = bench.world.motors[0].powered_s
    bench.run(HOUR_S)
    assert bench.world.motors[0].powered_s - before_s < 0.03 * HOUR_S


def test_a_small_stepper_without_a_switch_is_told_its_place_in_the_middle_of_its_play():
    bench = installed("four-wire", both(home_switch=False))
    say(bench.tell_position), say(bench.console.track)
    assert on_the_sun(bench, "four-wire") and bench.error_deg() < 0.3
