"""What the owner of a stepper gets, with each of the other drives."""

import re

import pytest

from host_tests.campaigns.worlds import HOUR_S, centre_shadow, figure
from host_tests.drives.builds import BUILDS, DC, NEAR_DEG, at_work, both, installed, on_the_sun
from host_tests.two_events.scenes import GUARDED, Tester, blow, moves_deg, refused, say

# The smallest heap of any board: what a blank ESP32 reports as free, though it grows to 188 KB.
HEAP_KB = 160
GROWN_HEAP_KB = 174
"""That heap once it has grown, less what a DC motor's drivers take."""
every_build = pytest.mark.parametrize("name", BUILDS)


def lies_flat(bench, name):
    return bench.world.normal()[2] > 1 - (NEAR_DEG.get(name, 0.7) / 57.3) ** 2 / 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, after_s", [(name, 1.5) for name in BUILDS] + [("pulses", x) for x in (1.42, 1.55, 1.58)]
)
def test_a_stow_outlives_a_cut_in_the_middle_of_it(name, after_s):
    bench = at_work(name, GUARDED | {"wind.hold_off_s": 60})
    blow(bench, 0)
    assert bench.run_until(lambda: bench.state == "slewing", 10)
    bench.run(after_s)
    bench.cut_power(5)
    assert bench.run_until(lambda: bench.state == "stowed", 400) and lies_flat(bench, name)
    blow(bench, 70, 0)
    assert on_the_sun(bench, name) and bench.world.hard_stop_hits == 0


@every_build
def test_a_cut_at_rest_costs_no_homing(name):
    bench = at_work(name)
    bench.run_until(lambda: not bench.tracker.drive.powered, 5)
    bench.cut_power(60)
    homed = bench.run_until(lambda: bench.state == "homing", 30)
    # A four-wire stepper's phase is lost with the power.
    assert homed == (name == "four-wire") and on_the_sun(bench, name)


@every_build
def test_reversed_motors_track_once_the_setting_says_so(name):
    assert at_work(name, both(reversed=True)).world.hard_stop_hits == 0


@every_build
def test_the_emergency_stop_ends_a_slew_and_nothing_follows(name):
    bench = at_work(name, GUARDED)
    say(bench.console.stow)
    bench.run(1.5)
    bench.world.emergency_stop.pressed = True
    bench.run(0.3)
    assert moves_deg(bench, 60) == 0 and bench.tracker.fault == "emergency-stop"
    bench.world.emergency_stop.pressed = False
    say(bench.console.reset), say(bench.console.track)
    assert on_the_sun(bench, name)


@every_build
def test_marks_calibrate_a_mount_that_was_set_down_askew(name):
    bench = installed(name, {"world.azimuth_offset_deg": 7, "world.elevation_offset_deg": -5})
    say(bench.console.track), say(bench.console.wait)
    assert bench.error_deg() > 5
    say(centre_shadow, bench)
    assert not refused(say(bench.console.mark) + say(bench.console.fit))
    say(bench.console.save)
    bench.cut_power(0.5 * HOUR_S)
    assert on_the_sun(bench, name)


@pytest.mark.slow
@every_build
def test_the_self_test_passes_a_sound_mount(name):
    bench = installed(name)
    assert "The self-test passed." in say(bench.console.self_test, Tester(bench))
    assert on_the_sun(bench, name) and bench.world.hard_stop_hits == 0


def found(answer, key):
    return float(re.search(re.escape(key) + r" = (-?\d+\.?\d*)", answer)[1])


@pytest.mark.parametrize(
    ("name", "key", "told", "real"),
    [
        ("pulses", "axis1.pulses_per_mm", 2.4, 2),
        ("run time", "axis1.speed_mm_s", 12, 10),
        ("slewing", "axis1.pulses_per_deg", 80, 100),
        ("screws", "axis1.lead_mm", 4, 2),
    ],
)
def test_the_self_test_gives_the_true_value_of_a_false_setting(name, key, told, real):
    bench = installed(name, told={key: told})
    answer = say(bench.console.self_test, Tester(bench))
    assert refused(answer)
    assert found(answer.split("Refused")[1], key) == pytest.approx(real, rel=0.02)


@pytest.mark.parametrize(
    ("name", "key", "real"),
    [("servos", "servo_%s_us", (600, 2400)), ("potentiometer", "pot_%s_percent", (20, 80))],
)
def test_the_self_test_gives_the_true_range_of_an_absolute_drive(name, key, real):
    keys = ["axis1." + key % end for end in ("min", "max")]
    bench = installed(name, dict(zip(keys, real, strict=True)), told=dict.fromkeys(keys))
    bench.world.axes[0].place(-15)
    bench.restart()
    answer = say(bench.console.self_test, Tester(bench))
    assert [found(answer, each) for each in keys] == pytest.approx(real, abs=real[1] / 40)


def test_the_self_test_measures_an_actuator():
    bench = installed("pulses", {"world.speed_error": 0.2})
    answer = say(bench.console.self_test, Tester(bench))
    assert found(answer, "axis2.speed_mm_s") == pytest.approx(12, rel=0.02)
    assert found(answer, "axis2.pulses_per_mm") == pytest.approx(2, rel=0.01)


def test_what_the_self_test_measures_takes_most_of_a_timed_actuators_drift():
    world = {"world.coast_mm": 1.6, "world.speed_error": -0.02}
    bench = installed("run time", world)
    answer = say(bench.console.self_test, Tester(bench))
    errors_deg = []
    for told in ({}, {key: found(answer, key) for key in both(speed_mm_s=0, lag_ms=0)}):
        bench = installed("run time", world, hour=9, told=told)
        say(bench.console.track)
        bench.run(6 * HOUR_S)
        believed_deg = bench.console.report()["axis_deg"][0]
        errors_deg.append(abs(believed_deg - bench.world.axes[0].angle_deg))
    assert errors_deg[0] > 5 and errors_deg[1] < errors_deg[0] / 2.5


def test_the_self_test_starts_from_the_far_end_switch():
    bench = installed("pulses", prepare=lambda world: world.axes[1].place(55.6))
    assert "The self-test passed." in say(bench.console.self_test, Tester(bench))


@pytest.mark.parametrize("name", DC)
def test_the_self_test_finds_a_motor_that_turns_the_wrong_way(name):
    bench = installed(name, {"axis1.reversed": True}, told={"axis1.reversed": None})
    assert "axis 1's motor is reversed" in say(bench.console.self_test, Tester(bench))


@pytest.mark.slow
@every_build
def test_it_tracks_stows_and_restarts_in_float32_in_a_small_heap(name, micropython):
    quick = both(max_rate_deg_s=4, pulses_per_deg=50) if name == "slewing" else {}
    with at_work(name, GUARDED | quick, interpreter="micropython", heap_kb=HEAP_KB) as bench:
        bench.world.stow_contact.active = True
        assert bench.run_until(lambda: bench.state == "stowed", 200) and lies_flat(bench, name)
        bench.world.stow_contact.active = False
        bench.cut_power(5)
        assert on_the_sun(bench, name) and "tracking" in say(bench.console.status)
        bench.run(300)
        assert on_the_sun(bench, name, 0)
        assert b"memory" not in bench.world.files.contents["events.0.log"]
        figure("drives' heap", name, live_kb=bench.runtime.live_heap_bytes() / 1024)


def test_the_largest_pair_of_drives_takes_a_setting_within_an_esp32s_heap(micropython):
    with at_work("two kinds", GUARDED, interpreter="micropython", heap_kb=GROWN_HEAP_KB) as bench:
        assert not refused(say(bench.console.set, "axis1.max_deg", 50) + say(bench.console.save))
        bench.run(300)
        assert on_the_sun(bench, "two kinds", 0)


@every_build
def test_starts_that_never_reach_a_tick_count_as_a_boot_loop(name):
    bench = installed(name)
    for _ in range(6):
        bench.restart()
    bench.run(4)
    assert bench.tracker.fault == "boot-loop"


def test_a_tracker_that_expects_another_drive_names_a_fault_and_moves_nothing():
    bench = installed("servos", told={"axis1.drive": "dc", "axis1.overtravel_deg": 5})
    say(bench.console.track)
    assert moves_deg(bench, 60) == 0 and bench.tracker.fault == "driver-fault"


@every_build
def test_settings_that_clash_on_a_board_move_nothing(name):
    bench = installed(name, told={"axis1.lead_mm": 2, "axis1.speed_mm_s": 10})
    say(bench.console.track)
    assert moves_deg(bench, 60) == 0 and bench.tracker.fault == "settings-invalid"
