"""Rare sequences, written out so that they are played on every run."""

from host_tests.two_events.judge import ending, troubles
from host_tests.two_events.judge.owner import Owner
from host_tests.two_events.judge.script import play_script
from host_tests.two_events.judge.trial import Trial


def test_a_new_service_position_moves_nothing_and_ends_the_state_parked():
    trial = Trial("alt-az", 9)
    owner = Owner(trial)
    owner.type("park"), owner.type("wait")
    assert trial.bench.state == "parked"
    owner.type("set", "axis1.park_deg", -20)
    trial.run(15)
    assert trial.bench.state == "stopped" and abs(trial.world.axis_angles_deg()[0]) < 0.1
    owner.type("park"), owner.type("wait")
    assert trial.bench.state == "parked" and abs(trial.world.axis_angles_deg()[0] + 20) < 0.1


def test_a_limit_that_a_cut_left_unanswered_still_keeps_the_axis_from_stowing_past_it():
    trial = Trial("alt-az", 9)
    owner = Owner(trial)
    troubles.happen(trial, "a blip", 0.06)
    assert owner.type("set", "axis2.max_deg", 45) is None
    trial.run(5)
    troubles.happen(trial, "a storm")
    trial.run(120)
    assert trial.world.axis_angles_deg()[1] < 45
    ending.finish(trial, owner)


def test_a_failed_search_behind_another_fault_in_a_storm():
    trial = Trial("alt-az", 9)
    owner = Owner(trial)
    troubles.happen(trial, "the disk fills")
    troubles.happen(trial, "the last switch sticks")
    troubles.happen(trial, "the first switch sticks", 0.3)
    assert "limit-hit" in [fault["name"] for fault in trial.bench.console.report()["faults"]]
    assert "when the fault clears" in owner.type("track")
    ending.finish(trial, owner)


def test_a_stepper_that_has_just_slipped_is_not_stowed_until_its_sensor_says_so():
    slip = ("a gust holds the first axis", "a gust slips the last axis")
    play_script("steppers with a tilt sensor", 9, *slip)
