"""An angle sensor and its motor disagree: the mount finds out which is right, or says so."""

import pytest

from host_tests.control.rigs import events
from host_tests.drives.sensed import calibrated, hard_stop_hits, miss_deg, warnings
from host_tests.two_events.judge.script import play_script
from host_tests.two_events.scenes import blow, say

FREEZE, SILENCE = "the position sensors freeze", "the position sensors fall silent"
SLIP, SMALL_SLIP = "a gust slips the last axis", "a gust slips the first axis"
CONTACT, STORM, REPORT = "the stow contact closes", "a storm", ("report",)


def stow(bench, seconds):
    say(bench.console.stow)
    bench.run(seconds)


def test_a_stepper_whose_encoder_jumps_is_not_stowed_until_it_is_told_its_angles():
    bench = calibrated("steppers, encoders")
    bench.world.force(1, -24)
    stow(bench, 90)
    assert bench.state != "stowed" and "not-stowed" in warnings(bench)
    assert "warning-over" not in events(bench)
    bench.cut_power(5)
    bench.run(30)
    assert bench.state != "stowed" and "not-stowed" in warnings(bench)
    say(bench.tell_position)
    bench.run(60)
    assert bench.state == "stowed" and bench.world.axis_angles_deg()[1] == pytest.approx(90, abs=1)


def test_an_actuator_whose_encoder_jumps_homes_before_it_is_stowed():
    bench = calibrated("encoder")
    stow(bench, 60)
    bench.world.force(0, 24)
    bench.run(150)
    assert "homed" in events(bench)
    assert bench.state == "stowed" and abs(bench.world.axis_angles_deg()[0]) < 6


@pytest.mark.parametrize("name", ["encoder", "kit"])
def test_a_jam_is_not_forgotten_when_the_sensor_falls_silent_or_the_power_fails(name):
    bench = calibrated(name)
    bench.world.axes[0].stalled = True
    stow(bench, 20)
    (bench.world.tilt if name == "kit" else bench.world.encoders[0]).silent = True
    bench.run(150)
    assert bench.state != "stowed"
    bench.cut_power(5)
    bench.run(90)
    assert bench.state != "stowed" and "not-stowed" in warnings(bench)


def test_an_encoder_goes_on_trying_for_ice_and_keeps_within_the_limits():
    bench = calibrated("steppers, encoders")
    bench.world.encoders[1].frozen = True
    stow(bench, 60)
    angles_deg = []
    for _ in range(100):
        bench.run(2)
        angles_deg.append(bench.world.axis_angles_deg()[1])
    assert 87 < min(angles_deg) < 89 and max(angles_deg) < 91 and not hard_stop_hits(bench)


def test_an_actuator_with_an_encoder_stows_after_half_an_hour_of_ice():
    bench = calibrated("encoder")
    bench.world.axes[0].stalled = True
    stow(bench, 1800)
    bench.world.axes[0].stalled = False
    bench.run(300)
    assert bench.state == "stowed" and abs(bench.world.axis_angles_deg()[0]) < 2


def test_true_angles_that_are_given_in_a_storm_keep_the_calibration():
    bench = calibrated("kit")
    blow(bench, 60)
    for _ in range(6):
        say(bench.tell_position)
        bench.run(35)
        assert bench.tracker.drive.axes[0].sensor.is_learnt()
    assert bench.state == "stowed" and miss_deg(bench) < 5


SCRIPTS = {
    "an encoder freezes in a stow, and then falls silent": (
        ("actuators with encoders", 2, FREEZE, CONTACT, 2, SILENCE, 30)
    ),
    "an encoder freezes late in a slew": ("steppers with encoders", 18.15, CONTACT, 4, FREEZE, 40),
    "a button moves an axis whose encoder has frozen": (
        ("actuators with encoders", 2, STORM, 20, FREEZE, "a button sticks", 45)
    ),
    "two slips make a jump": ("steppers with encoders", 2, SLIP, SLIP, 40, REPORT),
    "a slip comes just before a cut": (
        ("steppers with encoders", 9, ("stop",), 20, SMALL_SLIP, "a blip", 30, REPORT)
    ),
    "a stowed stepper slips as it restarts": (
        ("steppers with a tilt sensor", 2, STORM, 40, "a blip", SLIP, 30)
    ),
    "a storm hides a stepper's slip": ("steppers with a tilt sensor", 2, STORM, 40, SLIP, 30),
    "a storm hides an actuator's slip": ("actuators with a tilt sensor", 2, STORM, 40, SLIP, 30),
    "an actuator goes by the speed that a long run left": (
        ("actuators with a tilt sensor", 18.15, SILENCE, 15, ("stow", "snow"), 40, REPORT)
    ),
    "damaged settings have no buttons": (
        "actuators with encoders",
        2,
        *("the settings record is spoilt", 10, "the last back button is held", 20),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SCRIPTS)
def test_the_rules_are_kept_when(name):
    play_script(*SCRIPTS[name])
