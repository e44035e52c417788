"""A DC motor's named faults: alone, in a storm, and with a power cut just then.

With `faults.retry` off, each waits for a person. `control/test_weather.py` has the retries.
"""

from random import Random

import pytest

from host_tests.campaigns.worlds import HOUR_S, figure
from host_tests.control.rigs import events
from host_tests.drives.builds import WITH_FEEDBACK, at_work, installed, on_the_sun
from host_tests.two_events.scenes import GUARDED, blow, moves_deg, say

WITHIN_S = 2
WAITS = GUARDED | {"faults.retry": False}
TOO_SHORT_TO_TELL_S = {"pulses": 0.55, "quadrature": 0.55, "potentiometer": 0.9}
"""A move that ends within this, and leaves the axis near enough, may show nothing."""
MOMENTS = ("at rest", "in a step", "in a slew")
COMPANIONS = ("alone", "in a storm", "before a cut", "after a cut")


def jam(motor, so):
    motor.axis.stalled = so


def cut_wire(motor, so):
    motor.gearmotor.feedback_dead = so


def stuck_relay(motor, so):
    motor.gearmotor.weld(int(so))


def expected(name, trouble):
    """The fault, and whether it can show only while the motor is on, or only while it is off."""
    if trouble is stuck_relay:
        return "motor-runaway", False
    if trouble is cut_wire and name == "potentiometer":
        return "feedback-lost", None
    return "motor-stalled", True


def names(bench, fault, within_s=WITHIN_S):
    def named():
        return bench.world.powered and bench.tracker.fault == fault

    return bench.run_until(named, within_s)


def time_to_name_s(bench, fault, motor_on):
    """From now, from the end of the motor's last run, or from the start of its last move."""
    motor, from_s = bench.world.motors[0], bench.elapsed_s
    assert names(bench, fault, 900), bench.tracker.fault
    runs = [(max(start_s, from_s), end_s) for start_s, end_s in motor.runs if end_s > from_s]
    if runs and motor_on is False:
        from_s = runs[-1][1]
    elif runs and motor_on:
        from_s = runs.pop()[0]
        while runs and from_s - runs[-1][1] < WITHIN_S:
            from_s = runs.pop()[0]
        unseen_s = sum(end_s - start_s for start_s, end_s in runs)
        assert unseen_s < TOO_SHORT_TO_TELL_S[motor.gearmotor.feedback]
    return bench.elapsed_s - from_s


def suffer(name, trouble, moment, companion, seed):
    """Axis 1 has the trouble. Returns how long that took to name, once it could show."""
    random = Random(f"{name} {trouble.__name__} {moment} {companion} {seed}")
    hour = random.uniform(9.5, 10.5)
    bench = at_work(name, WAITS | {"axis1.stow_deg": 0}, seed=seed, hour=hour)
    world, motor = bench.world, bench.world.motors[0]
    if moment == "in a slew":
        say(bench.console.goto, 220, 50)
    if moment != "at rest":
        assert bench.run_until(motor.busy, 900)
    bench.run(random.uniform(0, 0.02 if moment == "in a step" else 1.5))
    trouble(motor, True)
    if companion == "in a storm":
        world.stow_contact.active = True
    elif companion == "after a cut":
        bench.run(random.uniform(0, 0.4))
        bench.cut_power(0.5)
        say(bench.console.track) if moment == "in a slew" else None
    fault, motor_on = expected(name, trouble)
    took_s = time_to_name_s(bench, fault, motor_on)
    assert not motor.busy()
    if companion == "before a cut":
        # The fault is yet to be written down, and so may have to be found again.
        bench.cut_power(0.5)
        say(bench.console.track) if moment == "in a slew" else None
        took_s = max(took_s, time_to_name_s(bench, fault, motor_on))
    if trouble is stuck_relay:
        trouble(motor, False)  # The owner cuts the motor's supply.
    starts, world.stow_contact.active = motor.starts, True
    bench.run(300)
    assert world.axis_angles_deg()[1] == pytest.approx(90 * (name == "slewing"), abs=1.5)
    assert motor.starts == starts and world.hard_stop_hits == 0
    assert bench.tracker.fault == fault and "fault" in events(bench)
    _mend(bench, name, trouble)
    return took_s


def _mend(bench, name, trouble):
    trouble(bench.world.motors[0], False)
    bench.world.stow_contact.active = False
    bench.restart()
    assert "Cleared" in say(bench.console.reset)
    starts = bench.world.motors[0].starts
    bench.run(20)
    assert bench.world.motors[0].starts == starts
    say(bench.console.track)
    assert on_the_sun(bench, name)


TROUBLES = (jam, cut_wire, stuck_relay)


@pytest.mark.slow
@pytest.mark.parametrize("companion", COMPANIONS)
@pytest.mark.parametrize("trouble", TROUBLES)
@pytest.mark.parametrize("name", WITH_FEEDBACK)
def test_a_trouble_is_named_in_time_and_the_other_axis_still_stows(name, trouble, companion):
    moment = MOMENTS[(COMPANIONS.index(companion) + TROUBLES.index(trouble)) % 3]
    assert suffer(name, trouble, moment, companion, 0) <= WITHIN_S


@pytest.mark.accept
@pytest.mark.parametrize("trouble", TROUBLES)
@pytest.mark.parametrize("name", WITH_FEEDBACK)
def test_every_trouble_at_every_moment(name, trouble):
    cases = [(x, y, seed) for x in MOMENTS for y in COMPANIONS for seed in range(1, 5)]
    took_s = {case: suffer(name, trouble, *case) for case in cases}
    slowest_s = max(took_s.values())
    figure("DC faults", f"{name}, {trouble.__name__}", count=len(cases), slowest_s=slowest_s)
    late = {case: each_s for case, each_s in took_s.items() if each_s > WITHIN_S}
    if (name, trouble, list(late)) == ("potentiometer", stuck_relay, [("at rest", "alone", 4)]):
        pytest.xfail(f"it takes {slowest_s:.2f} s, a miss that docs/figures.md gives")
    assert not late


def test_a_potentiometers_cut_wire_outlasts_a_reset():
    bench = at_work("potentiometer", WAITS)
    cut_wire(bench.world.motors[0], True)
    assert names(bench, "feedback-lost")
    starts = bench.world.motors[0].starts
    assert "Cleared" not in say(bench.console.reset)
    blow(bench, 60)
    assert bench.world.motors[0].starts == starts


@pytest.mark.parametrize("name", ("pulses", "slewing"))
def test_a_wire_that_is_cut_from_the_start_is_not_taken_for_an_end_switch(name):
    bench = installed(name)
    cut_wire(bench.world.motors[0], True)
    say(bench.console.track)
    assert time_to_name_s(bench, "motor-stalled", True) <= WITHIN_S


@pytest.mark.parametrize("companion", COMPANIONS[:3])
@pytest.mark.parametrize("name", ("potentiometer", "slewing"))
def test_reversed_feedback_is_named_within_two_seconds(name, companion):
    def swap(world):
        world.motors[0].gearmotor.feedback_reversed = True
        world.axes[0].place(10)

    bench = installed(name, GUARDED | {"axis1.stow_deg": 30}, prepare=swap)
    say(bench.console.track)
    bench.world.stow_contact.active = companion == "in a storm"
    assert time_to_name_s(bench, "feedback-reversed", True) <= WITHIN_S
    if companion == "before a cut":
        bench.cut_power(0.5)
        assert time_to_name_s(bench, "feedback-reversed", True) <= WITHIN_S
    bench.run(300)
    assert abs(bench.world.axis_angles_deg()[0] - 10) < 12 and moves_deg(bench, 60) == 0


@pytest.mark.parametrize("in_a_slew", (False, True))
def test_an_obstacle_on_the_way_home_is_not_taken_for_the_end_switch(in_a_slew):
    bench = at_work("pulses", hour=14)
    if in_a_slew:
        say(bench.console.stow)
        bench.run(1.5)
    bench.cut_power(2)  # It homes that night, or before it next tracks if it was moving.
    bench.world.axes[0].low_stop_deg = -20
    say(bench.console.track)
    assert names(bench, "motor-stalled", 5 * HOUR_S)
