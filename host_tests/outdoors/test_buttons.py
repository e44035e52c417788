"""The hold-to-run buttons at the mount."""

import pytest

from host_tests.outdoors.rigs import (
    angle_deg,
    at_work,
    installed,
    lies_flat,
    log,
    storm,
    tracks,
    warnings,
)
from host_tests.two_events.scenes import moves_deg, say

BUTTONS = {"buttons.enabled": True}
BACK, FORWARD = 0, 1
every_drive = pytest.mark.parametrize(
    "name", ("reed", "potentiometer", "slewing", "run time", "stepper", "servo")
)


def hold(bench, which, seconds, index=0):
    """Press these buttons, let go, and wait for the mount to brake."""
    buttons = [bench.world.buttons[index][each] for each in which]
    for button in buttons:
        button.pressed = True
    bench.run(seconds)
    for button in buttons:
        button.pressed = False
    bench.run(1.5)


@every_drive
def test_an_axis_moves_while_held_stays_stopped_and_resumes_at_a_long_press(name):
    bench = at_work(name, BUTTONS, hour=11)
    before_deg = angle_deg(bench)
    hold(bench, [FORWARD], 4)
    assert angle_deg(bench) > before_deg + 1
    storm(bench)
    assert moves_deg(bench, 30) == 0
    storm(bench, False)
    bench.cut_power(3)
    assert moves_deg(bench, 1000) == 0 and bench.tracker.mode == "stop"
    hold(bench, [BACK, FORWARD], 2)
    assert moves_deg(bench, 10) == 0
    hold(bench, [BACK, FORWARD], 4)
    assert tracks(bench, within_deg=4)
    assert "order track, from the buttons" in log(bench)


@every_drive
def test_it_stops_at_the_limit(name):
    bench = at_work(name, BUTTONS)
    hold(bench, [BACK], 25)
    assert angle_deg(bench) == pytest.approx(-50, abs=1.5) and bench.world.hard_stop_hits == 0
    assert not bench.tracker.fault


@pytest.mark.parametrize("name", ("reed", "two steppers"))
def test_they_need_no_clock_site_or_position(name):
    def no_time(world):
        world.rtc.unset = True

    no_site = {"site.latitude": None, "site.longitude": None}
    bench = installed(name, BUTTONS, prepare=no_time, told=no_site)
    index = len(bench.world.axes) - 1
    before_deg = angle_deg(bench, index)
    hold(bench, [FORWARD], 4, index)
    assert 1 < angle_deg(bench, index) - before_deg < 13


def test_the_emergency_stop_beats_them_and_they_do_not_clear_it():
    bench = at_work("reed", BUTTONS)
    bench.world.emergency_stop.pressed = True
    bench.run(1)
    bench.world.emergency_stop.pressed, starts = False, bench.world.motors[0].starts
    hold(bench, [FORWARD], 3)
    hold(bench, [BACK, FORWARD], 5)
    say(bench.console.reset)
    bench.run(60)
    assert bench.world.motors[0].starts == starts


def test_a_stop_from_elsewhere_ends_a_press():
    bench = at_work("stepper", BUTTONS)
    bench.world.buttons[0][FORWARD].pressed = True
    bench.run(3)
    say(bench.console.stop)
    bench.run(1.5)
    assert moves_deg(bench, 10) == 0


def test_a_button_that_sticks_is_named_and_leaves_the_mount_to_the_wind_stow():
    bench = at_work("reed", BUTTONS)
    bench.world.buttons[0][BACK].stuck = True
    bench.run(60)
    assert warnings(bench) == ["button-stuck"]
    storm(bench)
    assert lies_flat(bench, 60)
    bench.world.buttons[0][BACK].stuck = False
    bench.run(2)
    assert not warnings(bench)


def test_a_button_that_sticks_never_ends_a_stop():
    bench = at_work("reed", BUTTONS)
    say(bench.console.stop)
    for button in bench.world.buttons[0]:
        button.stuck = True
    storm(bench)
    bench.run(60)
    for button in bench.world.buttons[0]:
        button.stuck = False
    assert moves_deg(bench, 60) == 0 and bench.tracker.mode == "stop"


def test_a_button_that_is_closed_at_the_start_is_ignored():
    def stick(world):
        world.buttons[0][FORWARD].stuck = True

    bench = at_work("reed", BUTTONS, prepare=stick)
    assert warnings(bench) == ["button-stuck"]
