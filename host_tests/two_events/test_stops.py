"""A stop wins and a limit holds, whichever command, fault or setting they meet."""

import pytest

from host_tests.two_events.scenes import (
    QUICK,
    at_work,
    back_on_sun,
    blow,
    fill_disk,
    free_disk,
    moves_deg,
    press_stop,
    refused,
    say,
)

TARGET = {"heliostat.target_azimuth_deg": 200, "heliostat.target_elevation_deg": 10}
MOVES = (("goto", 250, 80), ("park",), ("home",), ("stow",), ("track",), ("jog", 5, 5))
BRAKING_S = 3


def tap(bench):
    bench.world.emergency_stop.pressed = True
    bench.world.emergency_stop.pressed = False


def tap_after(bench, seconds):
    bench.after(seconds, lambda: tap(bench))


@pytest.mark.parametrize("command", MOVES, ids=lambda command: command[0])
def test_an_emergency_stop_inside_a_command_is_not_undone_by_it(command):
    bench = at_work(QUICK)
    for after_s in (0.02, 0.06, 0.08, 0.12, 0.14):
        tap_after(bench, after_s)
        say(getattr(bench.console, command[0]), *command[1:])
        bench.run(1)
        assert "Cleared emergency-stop" in say(bench.console.reset)
        assert moves_deg(bench, 10) == 0, after_s
        say(bench.console.track)
        bench.run(1)


def test_a_fault_inside_a_command_keeps_its_axis_from_moving_after_the_reset():
    bench = at_work(QUICK | {"faults.retry": False})
    bench.after(0.08, lambda: bench.tracker.fault_handler.trip("switch-not-reached", "", 1))
    assert refused(say(bench.console.goto, 250, 80))
    say(bench.console.reset)
    blow(bench, 0)
    assert moves_deg(bench, 30) == 0


@pytest.mark.parametrize("command", MOVES[:2], ids=lambda command: command[0])
@pytest.mark.parametrize("after_s", (0.05, 0.06, 0.08))
def test_an_emergency_stop_inside_a_command_outlives_a_restart_on_a_full_disk(command, after_s):
    bench = at_work(QUICK)
    fill_disk(bench)
    tap_after(bench, after_s)
    say(getattr(bench.console, command[0]), *command[1:])
    bench.run(2)
    free_disk(bench)
    bench.restart()
    assert moves_deg(bench, 30) == 0


def test_a_stop_that_was_stored_does_not_answer_for_the_write_of_a_later_order():
    bench = at_work(QUICK)
    for after_ms in range(50, 200, 4):
        bench.after(after_ms / 1000, bench.tracker.orders.save)
        assert "undo" not in say(bench.console.stop), after_ms
        bench.run(6)


def test_a_tap_of_the_emergency_stop_outlasts_a_shortage_of_memory():
    bench = at_work(QUICK)
    drive = bench.tracker.drive

    def abort():
        del drive.abort
        raise MemoryError

    drive.abort = abort
    tap(bench)
    bench.run(BRAKING_S)
    assert bench.tracker.fault == "emergency-stop" and moves_deg(bench, 30) == 0


def test_stow_is_obeyed_under_the_fault_that_a_lasting_shortage_of_memory_becomes():
    bench = at_work(QUICK)
    motor = bench.world.motors[0]

    def queue(*_):
        raise MemoryError

    motor.queue = queue
    assert bench.run_until(lambda: bench.tracker.fault == "internal-error", 60)
    del motor.queue
    assert not refused(say(bench.console.stow))
    assert bench.run_until(lambda: bench.state == "stowed", 30)


@pytest.mark.parametrize(
    ("key", "value"),
    (
        ("heliostat.min_beam_deg", 5),
        ("heliostat.target_elevation_deg", 30),
        ("axis1.max_deg", 60),
        ("axis2.min_deg", 10),
        ("axis1.overtravel_deg", 1),
        ("axis2.night_deg", 80),
        ("tracking.min_elevation_deg", 10),
        ("site.latitude", 34),
    ),
)
def test_a_mount_that_has_lost_an_unsaved_limit_waits_for_an_order(key, value):
    bench = at_work(QUICK | TARGET)
    assert not refused(say(bench.console.set, key, value))
    bench.run(20)
    bench.cut_power(2)
    assert moves_deg(bench, 30) == 0 and "held" in say(bench.console.log)
    say(bench.console.track)
    assert back_on_sun(bench)


def test_a_stow_that_has_lost_the_beams_limit_waits_for_an_order_or_for_wind():
    bench = at_work(QUICK | TARGET)
    say(bench.console.set, "heliostat.min_beam_deg", 5)
    say(bench.console.stow)
    bench.cut_power(2)
    assert moves_deg(bench, 30) == 0
    blow(bench, 120)
    assert bench.state == "stowed"


def test_wind_does_not_stow_a_single_axis_beyond_a_reach_that_was_lost():
    bench = at_work(QUICK | {"mount.type": "single-axis", "axis1.stow_deg": 60}, hour=11)
    say(bench.console.set, "axis1.stow_deg", 0)
    assert not refused(say(bench.console.set, "mount.max_angle_deg", 30))
    bench.run(5)
    bench.cut_power(2)
    blow(bench, 60)
    assert abs(bench.world.axis_angles_deg()[0]) < 30


def chatter_the_contact(bench):
    bench.world.stow_contact.active = True
    bench.run(6)
    bench.world.stow_contact.active = False
    bench.run(6)


def fail_a_driver(bench):
    bench.world.motors[0].faulty = True
    bench.run(12)
    bench.world.motors[0].faulty = False
    bench.run(12)


def set_the_clock(bench):
    say(bench.console.set_time, round(bench.world.timeline.unix))


@pytest.mark.slow
@pytest.mark.parametrize("repeated", (chatter_the_contact, fail_a_driver, set_the_clock))
def test_an_event_that_repeats_is_counted_and_leaves_room_for_the_emergency_stop(repeated):
    bench = at_work(QUICK)
    say(bench.console.stop)
    for _ in range(110):
        repeated(bench)
    press_stop(bench)
    bench.run(2)
    log = say(bench.console.log, 100)
    assert "emergency-stop" in log.splitlines()[-1] and "not logged" in log
    # Twenty each of a stow's start and end, and of the warning that it was not obeyed.
    assert len(log.splitlines()) < 100
