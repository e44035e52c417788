"""A tilt sensor or an AS5600 fails, or shows that its axis has jammed, slipped or run away."""

import pytest

from host_tests.campaigns.worlds import HOUR_S, sampled
from host_tests.control.rigs import events
from host_tests.drives.sensed import calibrated, hard_stop_hits, miss_deg, new, tracks, warnings
from host_tests.two_events.scenes import blow, say

FAILED = "position-sensor-failed"
IN_A_STORM_DEG = 5
"""A storm shakes each reading of a tilt sensor by 7 degrees."""


def chip(bench):
    return bench.world.tilt if "tilt" in bench.world.feedbacks else bench.world.encoders[0]


def fail(bench, how, holds=True):
    if how == "stuck bus":
        bench.world.stick_bus(holds)
    elif how == "no magnet":
        chip(bench).magnet = "missing" if holds else "good"
    elif how == "turned":
        chip(bench).turn(40 * holds, (1, 0, 0))
    else:
        setattr(chip(bench), how, holds)


def from_stow_deg(bench):
    goals_deg = bench.tracker.pilot.stow_goals()
    pairs = zip(goals_deg, bench.world.axis_angles_deg(), strict=True)
    return max(abs(goal - real) for goal, real in pairs if goal is not None)


_TILT = ("silent", "stuck bus", "frozen", "dangling", "turned")
_ENCODER = ("silent", "stuck bus", "frozen", "loose", "no magnet")
_FAULTS = [
    (name, how, when)
    for name, kinds in (
        ("kit", _TILT),
        ("encoder", _ENCODER),
        ("gearmotor, tilt", _TILT),
        ("steppers, tilt", _TILT),
        ("steppers, encoders", _ENCODER),
    )
    for how in kinds
    for when in ("at rest", "on the way")
]
_IN_CI = [
    ("kit", "stuck bus", "at rest"),
    ("kit", "frozen", "on the way"),
    ("kit", "dangling", "on the way"),
    ("encoder", "loose", "at rest"),
    ("encoder", "no magnet", "on the way"),
    ("gearmotor, tilt", "turned", "at rest"),
    ("steppers, tilt", "dangling", "at rest"),
    ("steppers, encoders", "frozen", "on the way"),
]


@pytest.mark.parametrize("case", sampled(_FAULTS, _IN_CI))
def test_a_mount_stows_without_its_sensor(case):
    name, how, when = case
    bench = calibrated(name)
    if when == "on the way":
        bench.world.anemometer.speed_m_s = 25
        start_deg = bench.world.axis_angles_deg()[0]
        moves = name != "steppers, encoders"
        bench.run_until(lambda: abs(bench.world.axis_angles_deg()[0] - start_deg) > 5, 60 * moves)
    fail(bench, how)
    bench.run(5)
    blow(bench, 180)
    if not (name == "steppers, encoders" and how in ("frozen", "loose")):
        assert warnings(bench) & {FAILED, "magnet-missing"}
    # The run time is good to a few degrees. A sensor that turns in a run misleads it for a moment.
    assert from_stow_deg(bench) < (10 if how == "turned" else 6) and not hard_stop_hits(bench)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    sampled(
        [case[:2] for case in _FAULTS[::2] if case[1] != "stuck bus"],
        [("kit", "silent"), ("encoder", "frozen"), ("steppers, encoders", "no magnet")],
    ),
)
def test_a_mount_tracks_on_without_its_sensor(case):
    name, how = case
    bench = calibrated(name)
    fail(bench, how)
    bench.run(2 * HOUR_S)
    assert bench.state == "tracking" and not hard_stop_hits(bench)
    if (name, how) == ("kit", "turned"):
        # It is firm again, and the end switches have taught it afresh.
        assert "sensor-learnt" in events(bench) and bench.error_deg() < 1.5
        return
    assert warnings(bench) == {"magnet-missing" if how == "no magnet" else FAILED}
    assert bench.error_deg() < 10
    if how in ("silent", "frozen", "no magnet"):
        fail(bench, how, False)
        assert tracks(bench, 900, 2)
        bench.run(600)
        assert not warnings(bench)


def test_a_weak_magnet_is_named_and_still_steers():
    bench = calibrated("encoder")
    bench.world.encoders[0].magnet = "weak"
    bench.run(900)
    assert warnings(bench) == {"magnet-weak"} and miss_deg(bench) < 1.5


def test_a_sensor_that_is_dead_from_the_first_start_leaves_run_time():
    def unplug(world):
        world.tilt.silent = True

    bench = new("single axis", prepare=unplug)
    assert tracks(bench, within_deg=4) and warnings(bench) == {FAILED}


def test_a_motor_with_neither_sensor_nor_switch_keeps_off_its_stops():
    bench = calibrated("gearmotor, tilt")
    bench.world.tilt.silent = True
    bench.world.motors[0].gearmotor.load_share = 0.1
    bench.world.motors[0].gearmotor.speed *= 1.1
    for azimuth in (270, 90) * 2:
        axis = bench.tracker.drive.axes[0]
        say(bench.console.goto, azimuth, 91 - axis.max_deg)
        say(bench.console.wait)
    assert not hard_stop_hits(bench) and warnings(bench) == {FAILED}


@pytest.mark.parametrize("name", ["kit", "steppers, tilt"])
def test_a_jam_is_reported_and_is_not_called_a_stow(name):
    bench = calibrated(name)
    bench.world.axes[0].stalled = True
    blow(bench, 120)
    assert bench.state != "stowed" and "motor-stalled" in bench.tracker.fault_text()
    bench.world.axes[0].stalled = False
    blow(bench, 200)
    assert bench.state == "stowed" and from_stow_deg(bench) < IN_A_STORM_DEG


def test_an_encoder_that_may_be_jammed_does_not_call_it_a_stow():
    bench = calibrated("encoder")
    bench.world.axes[0].stalled = True
    blow(bench, 300)
    assert bench.state != "stowed" and FAILED in warnings(bench)
    bench.world.axes[0].stalled = False
    blow(bench, 400)
    assert bench.state == "stowed" and from_stow_deg(bench) < 2


@pytest.mark.slow
def test_a_jam_in_a_storm_costs_little_current():
    bench = calibrated("kit")
    bench.world.axes[0].stalled = True
    blow(bench, 300)
    motor = bench.world.motors[0].gearmotor
    before_s = motor.running_s
    blow(bench, HOUR_S)
    assert (motor.running_s - before_s) * 24 < 600 and bench.state != "stowed"


@pytest.mark.parametrize("name", ["kit", "encoder"])
def test_a_welded_relay_is_a_runaway(name):
    bench = calibrated(name)
    motor = bench.world.motors[0].gearmotor
    assert bench.run_until(lambda: motor.velocity, 600)
    motor.weld(1)
    assert bench.run_until(lambda: bench.tracker.fault == "motor-runaway", 6)


def test_a_stowed_rod_that_is_forced_back_returns():
    bench = calibrated("kit")
    blow(bench, 120)
    bench.world.force(0, 8)
    blow(bench, 60)
    assert bench.state == "stowed" and from_stow_deg(bench) < IN_A_STORM_DEG
    assert "slip" in events(bench)


@pytest.mark.parametrize("name", ["steppers, tilt", "steppers, encoders"])
@pytest.mark.parametrize("index", [0, 1])
def test_a_stepper_without_a_switch_mends_a_slip(name, index):
    bench = calibrated(name)
    before_deg = bench.error_deg()
    bench.world.force(index, -10)
    bench.run(120)
    assert bench.error_deg() < before_deg + 0.7 and bench.state == "tracking"
    assert events(bench).count("slip") >= 1 and not warnings(bench)
