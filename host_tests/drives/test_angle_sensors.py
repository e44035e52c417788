"""A tilt sensor or an AS5600 calibrates itself, keeps what it has learnt, and does not hunt."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from host_tests.campaigns.worlds import HOUR_S, SMALL_HEAP_KB, figure, sampled
from host_tests.control.rigs import events
from host_tests.drives.builds import both
from host_tests.drives.sensed import (
    FEEL_FOR_STOPS,
    NEED_ANGLES,
    SENSED,
    calibrated,
    hard_stop_hits,
    miss_deg,
    new,
    tracks,
    warnings,
)
from host_tests.two_events.scenes import Tester, blow, say
from sunaxis.settings import SettingError, check
from sunaxis.storage.records import Records
from sunaxis_tools import config
from sunaxis_tools.device import backups


def starts(bench):
    return sum(motor.gearmotor.starts for motor in bench.world.motors)


def learnings(bench):
    return events(bench).count("sensor-learnt")


@pytest.mark.parametrize("name", SENSED)
def test_it_calibrates_itself_at_the_first_start(name):
    bench = new(name, seed=len(name))
    assert bench.attend() == (name in NEED_ANGLES)
    assert tracks(bench)
    bench.run(60)
    assert miss_deg(bench) < 1.2
    assert not warnings(bench) and hard_stop_hits(bench) == 2 * (name in FEEL_FOR_STOPS)


def test_a_stepper_that_finds_no_hard_stop_goes_back_and_asks():
    def unbounded(world):
        world.axes[0].low_stop_deg = -900

    bench = new(
        "steppers, encoders", {"mount.type": "vertical-axis"}, prepare=unbounded, start=False
    )
    start_deg = bench.world.axis_angles_deg()[0]
    say(bench.console.track)
    assert bench.run_until(lambda: bench.tracker.fault == "position-unknown", 900)
    bench.cut_power(10)
    bench.run(60)
    assert bench.world.axis_angles_deg()[0] == pytest.approx(start_deg, abs=1)
    assert bench.attend() and bench.run_until(lambda: bench.state == "tracking", 300)


@pytest.mark.parametrize("zero_deg", [-54, 0, 20])
def test_an_encoder_may_wrap_within_the_travel(zero_deg):
    def wrap_there(world):
        world.encoders[0].zero_deg = zero_deg

    bench = new("encoder", prepare=wrap_there)
    assert tracks(bench)
    for azimuth, elevation in ((270, 40), (90, 40)):
        say(bench.console.goto, azimuth, elevation)
        say(bench.console.wait)
        assert abs(bench.world.axis_angles_deg()[0]) == pytest.approx(50, abs=2)


@pytest.mark.parametrize("name", ["single axis", "gearmotor, tilt"])
def test_two_angles_from_the_owner_take_the_place_of_the_ends(name):
    bench = new(name, start=False)
    bench.tell_position()
    say(bench.console.jog, 25 if bench.world.axis_angles_deg()[0] < 0 else -25)
    say(bench.console.wait)
    bench.run(2)
    bench.tell_position()
    say(bench.console.track)
    assert tracks(bench) and miss_deg(bench) < 1
    assert bench.world.motors[0].gearmotor.end_switch_stops == 0 and not hard_stop_hits(bench)


def test_a_mistyped_angle_is_put_right_by_typing_it_again():
    bench = new("steppers, encoders", start=False)
    first, second = bench.world.axis_angles_deg()
    say(bench.console.set_position, first + 9, second)
    bench.run(10)
    bench.tell_position()
    say(bench.console.track)
    assert tracks(bench) and miss_deg(bench) < 1.2 and not hard_stop_hits(bench)


@pytest.mark.parametrize("name", ["kit", "steppers, encoders"])
def test_a_mount_that_is_moved_without_power_knows_where_it_is(name):
    bench = calibrated(name)
    bench.begin_outage(60)
    bench.world.force(0, 35)
    bench.run(70)
    assert tracks(bench, 60) and not warnings(bench)
    assert learnings(bench) == 0 and "homed" not in events(bench)


def cut(bench):
    bench.cut_power(20)
    bench.run(8)
    bench.attend()


def storm(bench):
    blow(bench, 150)
    # A new stepper that has yet to find its hard stop cannot know where the stow is.
    assert bench.state == "stowed" or bench.tracker.fault == "position-unknown"
    bench.world.anemometer.speed_m_s = 0


def stop(bench):
    say(bench.console.stop)
    bench.run(3)
    before = bench.world.axis_angles_deg()
    bench.run(60)
    assert bench.world.axis_angles_deg() == before
    say(bench.console.track)


_INTERRUPTED = [
    (name, trouble.__name__, after_s)
    for name in ("kit", "encoder", "steppers, tilt", "gearmotor, tilt")
    for trouble in (cut, storm, stop)
    for after_s in (3, 20, 45)
]
_IN_CI = [
    ("encoder", "cut", 20),
    ("kit", "storm", 45),
    ("steppers, tilt", "cut", 45),
    ("gearmotor, tilt", "stop", 20),
]


@pytest.mark.slow
@pytest.mark.parametrize("case", sampled(_INTERRUPTED, _IN_CI))
def test_a_calibration_that_is_interrupted_is_made_again(case):
    name, trouble, after_s = case
    bench = new(name, {"wind.hold_off_s": 60})
    bench.attend()
    bench.run(after_s)
    assert bench.state == "homing" and not learnings(bench)
    {"cut": cut, "storm": storm, "stop": stop}[trouble](bench)
    assert tracks(bench, 1500)
    bench.run(30)
    assert learnings(bench) == 1 and miss_deg(bench) < 1.2 and not warnings(bench)
    assert name in FEEL_FOR_STOPS or not hard_stop_hits(bench)


def test_a_jam_during_the_calibration_is_not_taken_for_an_end():
    bench = new("encoder")
    assert bench.run_until(lambda: bench.world.axis_angles_deg()[0] < -54, 200)
    assert bench.run_until(lambda: bench.world.axis_angles_deg()[0] > 10, 200)
    bench.world.axes[0].stalled = True
    assert bench.run_until(lambda: warnings(bench) == {"position-sensor-failed"}, 200)
    bench.world.axes[0].stalled = False
    say(bench.console.home)
    assert tracks(bench) and not warnings(bench)


def test_a_reversed_motor_gives_no_calibration():
    def reverse(world):
        world.axes[0].reversed = True

    bench = new("kit", prepare=reverse)
    assert bench.run_until(lambda: "position-sensor-failed" in warnings(bench), 600)
    assert not learnings(bench)


def test_home_calibrates_a_sensor_again_that_was_fixed_anew():
    bench = calibrated("single axis")
    bench.world.tilt.turn(5, (1, 0, 0))
    say(bench.console.home)
    bench.run(1)
    assert tracks(bench, within_deg=1)
    bench.run(10)
    assert learnings(bench) == 1 and miss_deg(bench) < 0.7


def test_a_backup_spares_a_new_board_the_owners_angles(tmp_path):
    old = calibrated("steppers, encoders")
    saved, problems = backups.collect(Records(old.world.files))
    backups.write(tmp_path / "backup.json", "rp2", saved)

    def restore(world):
        backups.put_back(Records(world.files), backups.read(tmp_path / "backup.json")[1])

    bench = new("steppers, encoders", prepare=restore)
    assert not problems and tracks(bench, 120) and not learnings(bench)


@pytest.mark.slow
def test_wind_makes_it_neither_hunt_nor_fail():
    bench = calibrated("kit")
    bench.world.tilt.wind_shake_g, bench.world.air.steady_m_s = 0.03, 10
    before, errors_deg = starts(bench), []
    for _ in range(60):
        bench.run(60)
        errors_deg.append(bench.error_deg())
    # The sun takes both axes 13 steps an hour.
    assert starts(bench) - before < 36 and np.percentile(errors_deg, 95) < 1.5
    blow(bench, 120)
    before = starts(bench)
    bench.run(HOUR_S / 2)
    assert bench.state == "stowed" and starts(bench) - before <= 4 and not warnings(bench)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("elevation", {"axis1.feedback": "tilt"}, "slopes at 90 deg"),
        ("single axis", {"mount.axis_tilt_deg": 70}, "slopes at 70 deg"),
        ("polar", {"site.latitude": -68}, "slopes at 68 deg"),
        ("kit", {"axis1.max_deg": 85}, "axis1.max_deg is 85"),
        ("steppers, encoders", {"axis1.min_deg": -270}, "400 deg apart"),
        ("kit", both(min_deg=-5, max_deg=5), "10 deg apart"),
        ("steppers, tilt", {"axis1.drive": "servo"}, "a servo has a sensor"),
        ("steppers, tilt", {"axis1.stroke_s": 20}, "used only with dc"),
        ("single axis", {"axis1.stroke_s": 20}, "only one of them"),
        ("kit", {"axis1.linkage": "triangle", "axis1.arm_a_mm": 100}, "arm_b_mm is unset"),
    ],
)
def test_a_sensor_that_cannot_work_is_refused(name, changes, words):
    with pytest.raises(SettingError, match=words):
        check.complete(config.tracker_part(SENSED[name]) | changes)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", sampled(["kit", "single axis", "encoder", "steppers, tilt"], ["single axis"])
)
def test_it_calibrates_and_tracks_in_float32_in_a_small_heap(name, micropython):
    with new(name, interpreter="micropython", heap_kb=SMALL_HEAP_KB) as bench:
        bench.run(400)
        bench.cut_power(30)
        bench.run(600)
        assert bench.state == "tracking" and bench.error_deg() < 1.2
        assert not bench.console.report()["warnings"]
        assert b"memory" not in bench.world.files.contents["events.0.log"]
        figure("drives' heap", name, live_kb=bench.runtime.live_heap_bytes() / 1024)


_ROOT = Path(__file__).parents[2]
_LOADS = """
import sys
from host_tests.drives.builds import BUILDS, at_work
from host_tests.drives.sensed import new

def loaded():
    print("loaded:", *[name for name in sys.modules if name.startswith("sunaxis.motion.angle")])

for name in ("pulses", "potentiometer", "run time", "screws"):
    at_work(name)
loaded()
new("encoder").run(200)
loaded()
"""


@pytest.mark.slow
def test_a_build_loads_no_code_of_a_sensor_that_it_lacks():
    ran = subprocess.run(
        [sys.executable, "-c", _LOADS], capture_output=True, text=True, check=True, cwd=_ROOT
    )
    without, with_encoder = [line for line in ran.stdout.splitlines() if line[:7] == "loaded:"]
    assert without == "loaded:" and "angle.encoder" in with_encoder
    assert not any(word in with_encoder for word in ("tilt", "drift", "stepper"))


@pytest.mark.parametrize("name", ["encoder", "single axis", "steppers with switches"])
def test_the_self_test_passes_on_a_new_mount(name):
    bench = new(name, {"wind.enabled": False}, start=False)
    assert "The self-test passed." in say(bench.console.self_test, Tester(bench))
    assert tracks(bench)


def test_limits_that_are_not_the_end_switches_are_not_learnt():
    bench = new("single axis", told={"axis1.min_deg": -43})
    assert bench.run_until(lambda: "position-sensor-failed" in warnings(bench), 600)


@pytest.mark.parametrize("name", ["kit", "steppers with switches"])
def test_on_a_crooked_base_the_angles_still_go_by_the_switches(name):
    bench = new(name, {"world.azimuth_offset_deg": 4.0, "world.tilt_east_deg": -1.5})
    assert bench.run_until(lambda: bench.state == "tracking", 900)
    bench.run(30)
    sensor, axis = bench.tracker.drive.axes[0].sensor, bench.tracker.drive.axes[0]
    sensed_deg = sensor.angle_deg(axis, sensor.reading)
    assert sensed_deg == pytest.approx(bench.world.axis_angles_deg()[0], abs=1.2)
    assert miss_deg(bench) < 1.2 and not warnings(bench)


def test_an_end_that_comes_early_does_not_add_to_the_expected_error():
    bench = calibrated("kit")
    bench.world.motors[0].gearmotor.end_switches_deg = (-48, 55)
    say(bench.console.goto, 90, 36)
    bench.run(60)
    assert warnings(bench) == {"end-short"} and not bench.tracker.drive.axes[0].doubt_deg
