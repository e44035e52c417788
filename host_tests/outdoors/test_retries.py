"""A motor or a switch that fails is tried again, within bounds, until a person says stop."""

import pytest

from host_tests.campaigns.worlds import HOUR_S, figure
from host_tests.outdoors.rigs import (
    WITH_FEEDBACK,
    angle_deg,
    at_work,
    lies_flat,
    log,
    motor_s,
    run_to,
    storm,
    tracks,
    warnings,
)
from host_tests.two_events.scenes import refused, say
from sunaxis.control.commands.run import CommandRun
from sunaxis.control.commands.table import OWNER, REMOTE

every_dc_drive = pytest.mark.parametrize("name", WITH_FEEDBACK)


def jammed(name, given=None):
    bench = at_work(name, given, hour=10)
    bench.world.axes[0].stalled = True
    assert bench.run_until(lambda: bench.tracker.fault == "motor-stalled", 900)
    return bench


@every_dc_drive
def test_a_gust_that_holds_a_stow_for_a_moment_does_not_end_it(name):
    bench = at_work(name)
    storm(bench)
    assert bench.run_until(lambda: angle_deg(bench) > -40, 60)
    bench.world.axes[0].stalled = True
    bench.run(3)
    bench.world.axes[0].stalled = False
    assert lies_flat(bench, 120)
    assert "fault motor-stalled: axis 1" in log(bench) and not bench.tracker.fault


@pytest.mark.slow
@every_dc_drive
def test_it_tracks_soon_after_a_thaw_and_logs_the_ice_once(name):
    bench = jammed(name)
    bench.run(2 * HOUR_S)
    report = bench.console.report()
    assert report["fault"] == "motor-stalled" and 0 <= report["retry_in_s"] <= 600
    assert "tries again by itself" in say(bench.console.status)
    bench.world.axes[0].stalled = False
    assert tracks(bench, 900)
    faults = [line for line in log(bench) if line.startswith("fault")]
    assert faults == ["fault motor-stalled: axis 1", "fault-over motor-stalled"]


@every_dc_drive
@pytest.mark.parametrize("cut", (False, True))
def test_a_storm_gets_tries_that_spare_the_motor_and_stow_soon_after_the_thaw(name, cut):
    bench = jammed(name)
    storm(bench)
    bench.run(HOUR_S / 4)
    before_s = motor_s(bench)
    bench.run(HOUR_S)
    assert (motor_s(bench) - before_s) * 24 < 600
    if cut:
        bench.cut_power(5)
        bench.run(30)
    assert "not-stowed" in warnings(bench) and bench.state != "stowed"
    bench.world.axes[0].stalled, held_deg = False, angle_deg(bench)
    assert bench.run_until(lambda: abs(angle_deg(bench) - held_deg) > 0.5, 120)
    assert lies_flat(bench) and not warnings(bench)


@pytest.mark.accept
@every_dc_drive
@pytest.mark.parametrize("stormy", (False, True))
def test_a_day_s_jam_costs_under_ten_minutes_of_current(name, stormy):
    bench = jammed(name)
    storm(bench, stormy)
    before_s = motor_s(bench)
    bench.run(24 * HOUR_S)
    figure("A lasting jam", f"{name}, storm {stormy}", motor_s=motor_s(bench) - before_s)
    assert motor_s(bench) - before_s < 600 and bench.tracker.fault == "motor-stalled"


def press_emergency_stop(bench):
    bench.world.emergency_stop.pressed = True
    bench.run(1)
    bench.world.emergency_stop.pressed = False


@pytest.mark.parametrize("how", ("stop", "park", "emergency stop"))
def test_a_person_ends_the_tries_for_good(how):
    bench = jammed("reed")
    if how == "emergency stop":
        press_emergency_stop(bench)
    else:
        assert not refused(say(getattr(bench.console, how)))
    bench.run(5)
    assert bench.console.report()["retry_in_s"] is None
    bench.world.axes[0].stalled, starts = False, bench.world.motors[0].starts
    storm(bench)
    bench.run(700)
    bench.cut_power(5)
    bench.run(700)
    assert bench.world.motors[0].starts == starts


def test_track_after_a_stop_is_a_try_of_its_own():
    bench = jammed("reed")
    say(bench.console.stop)
    bench.world.axes[0].stalled = False
    assert say(bench.console.track).startswith("Tracking")
    assert tracks(bench, 30)


def answer(bench, asker, name, *given):
    run = CommandRun(bench.tracker, name, given, {}, asker)
    while isinstance(result := run.step(), int):
        bench.run(max(result, 10) / 1000)
    return result


@pytest.mark.parametrize(
    ("asker", "command"),
    (
        (REMOTE, ("goto", 180, 60)),
        (REMOTE, ("jog", 5)),
        (REMOTE, ("home",)),
        (REMOTE, ("park",)),
        (OWNER, ("goto", 90, 1)),
        (OWNER, ("jog", -90)),
        (OWNER, ("mark",)),
    ),
)
def test_a_refused_command_gives_a_jammed_motor_no_try(asker, command):
    """MQTT's moves are refused for the jam, and the owner's for being beyond the travel."""
    bench = jammed("reed")
    bench.run(3)
    before_s = motor_s(bench)
    assert answer(bench, asker, *command).outcome in ("refused", "invalid")
    bench.run(5)
    assert motor_s(bench) == before_s and bench.tracker.fault == "motor-stalled"


@pytest.mark.parametrize("command", (("goto", 180, 60), ("jog", 5), ("home",), ("nudge", 1)))
def test_the_owner_s_move_is_a_try_of_its_own(command):
    bench = jammed("reed")
    bench.run(3)
    bench.world.axes[0].stalled, held_deg = False, angle_deg(bench)
    assert answer(bench, OWNER, *command).outcome == "done"
    bench.run(5)
    assert abs(angle_deg(bench) - held_deg) > 1 and not bench.tracker.fault


def restart_repeating(bench, command):
    """The supply fails every few seconds, and MQTT repeats the command after each start."""
    for _ in range(7):
        bench.cut_power(2)
        bench.run(3)
        answer(bench, REMOTE, command)
        bench.run(3)


@pytest.mark.parametrize("command", ("track", "stow"))
def test_an_automation_s_repeats_neither_hide_nor_end_a_boot_loop(command):
    bench = at_work("reed")
    restart_repeating(bench, command)
    before_s = motor_s(bench)
    answer(bench, REMOTE, command)
    bench.run(20)
    assert bench.tracker.fault == "boot-loop" and motor_s(bench) == before_s


@pytest.mark.parametrize(("asker", "name"), ((OWNER, "track"), (REMOTE, "reset")))
def test_a_person_s_order_or_a_reset_ends_a_boot_loop(asker, name):
    bench = at_work("reed")
    restart_repeating(bench, "track")
    assert bench.tracker.fault == "boot-loop"
    assert answer(bench, asker, name).outcome == "done" and tracks(bench, 120)


@every_dc_drive
def test_a_nudge_that_stalls_says_so(name):
    bench = at_work(name)
    bench.world.axes[0].stalled = True
    result = answer(bench, OWNER, "nudge", 1)
    assert (result.outcome, result.values["fault"]) == ("refused", "motor-stalled")


def test_a_stow_that_is_ordered_in_a_jam_is_kept_for_the_thaw():
    bench = jammed("reed")
    assert not refused(say(bench.console.stow))
    bench.run(600)
    bench.world.axes[0].stalled = False
    assert lies_flat(bench, 150)


def test_without_retries_a_jam_waits_for_a_person():
    bench = jammed("reed", {"faults.retry": False})
    bench.world.axes[0].stalled, starts = False, bench.world.motors[0].starts
    storm(bench)
    bench.run(1200)
    assert bench.world.motors[0].starts == starts and warnings(bench) == ["not-stowed"]
    assert bench.console.report()["retry_in_s"] is None


@pytest.mark.parametrize("name", ("reed", "slewing"))
def test_tries_with_a_dead_sensor_end_near_the_stow_and_not_on_a_stop(name):
    bench = at_work(name, hour=11)
    bench.world.motors[0].gearmotor.feedback_dead = True
    storm(bench)
    bench.run(4 * HOUR_S)
    assert abs(angle_deg(bench)) < 6 and bench.world.hard_stop_hits == 0
    assert bench.state != "stowed"


def test_a_potentiometer_gets_off_a_worn_spot_even_after_a_power_cut():
    bench = at_work("potentiometer")
    gearmotor, worn_deg = bench.world.motors[0].gearmotor, angle_deg(bench)
    gearmotor.feedback_dead = True
    bench.run(30)
    bench.cut_power(5)
    assert bench.run_until(lambda: angle_deg(bench) > worn_deg + 2, 1200)
    assert "position-sensor-failed" in warnings(bench)
    gearmotor.feedback_dead = False
    assert tracks(bench, 600) and not warnings(bench)


def test_a_potentiometer_whose_wire_stays_cut_stops_tracking_but_still_stows():
    bench = at_work("potentiometer")
    bench.world.motors[0].gearmotor.feedback_dead = True
    bench.run(2 * HOUR_S)
    assert bench.tracker.fault == "feedback-lost" and angle_deg(bench) < -25
    storm(bench)
    bench.run(60)
    assert abs(angle_deg(bench)) < 5


@pytest.mark.slow
def test_a_stepper_that_slipped_away_from_its_switch_finds_it_in_short_tries():
    bench = at_work("two steppers", hour=17.7)
    bench.cut_power(2)  # After a cut the check is due that night.
    bench.world.force(1, 12)
    assert bench.run_until(lambda: bench.tracker.fault == "switch-not-reached", HOUR_S)
    assert bench.run_until(lambda: bench.state == "night" and not bench.tracker.fault, 900)
    run_to(bench, 31)
    assert tracks(bench, within_deg=0.1) and bench.world.hard_stop_hits == 0


@pytest.mark.parametrize("stuck", (False, True))
def test_a_storm_raises_a_stepper_whose_switch_is_dead_and_does_not_call_that_stowed(stuck):
    bench = at_work("two steppers", hour=17.7)
    bench.cut_power(2)
    assert bench.run_until(lambda: bench.state == "homing", HOUR_S)
    bench.world.axes[1].home_stuck = stuck
    fault = "switch-not-released" if stuck else "switch-not-reached"
    assert bench.run_until(lambda: bench.tracker.fault == fault, 600)
    bench.run(HOUR_S)
    storm(bench)
    bench.run(120)
    assert angle_deg(bench, 1) == pytest.approx(90, abs=4)
    assert bench.state == "fault" and "not-stowed" in warnings(bench)
    bench.world.axes[1].home_stuck = None
    storm(bench, False)
    assert bench.run_until(lambda: bench.state == "night" and not bench.tracker.fault, HOUR_S)


@pytest.mark.parametrize("name", ("reed", "potentiometer", "slewing", "run time", "stepper"))
def test_a_supply_that_each_start_resets_is_never_said_to_have_stowed(name):
    bench = at_work(name, {"battery.enabled": True})
    battery, boots, lies = bench.world.battery, bench.boots, []
    battery.volts, battery.ohms = 11.9, 6
    storm(bench)
    for _ in range(300):
        bench.run(1)
        lies.append(bench.state == "stowed")
    assert not any(lies) and 5 <= bench.boots - boots <= 15
    battery.volts, battery.ohms = 12.8, 0.05
    assert bench.run_until(lambda: bench.state == "stowed", 420)
    assert abs(angle_deg(bench)) < 3


def test_a_gearmotor_s_switch_that_stays_closed_for_a_moment_is_left_at_the_next_try():
    bench = at_work("slewing")
    say(bench.console.home)
    assert bench.run_until(lambda: angle_deg(bench) <= -50, 120)
    bench.world.axes[0].home_stuck = True
    assert bench.run_until(lambda: bench.tracker.fault == "switch-not-released", 60)
    bench.run(600)
    assert angle_deg(bench) < -40
    bench.world.axes[0].home_stuck = None
    assert tracks(bench, 900)


def test_without_retries_a_jam_at_the_end_switch_is_over_after_a_reset():
    bench = at_work("reed", {"faults.retry": False}, hour=8.4)
    bench.world.axes[0].stalled = True
    assert bench.run_until(lambda: bench.tracker.fault == "motor-stalled", HOUR_S)
    bench.world.axes[0].stalled = False
    bench.world.force(0, -3)
    say(bench.console.reset)
    say(bench.console.track)
    assert tracks(bench)


@pytest.mark.slow
def test_a_noisy_potentiometer_under_ice_is_not_taken_for_reversed_after_a_restart():
    bench = jammed("potentiometer", {"world.pot_noise": 0.012})
    storm(bench)
    for _ in range(12):
        bench.cut_power(5)
        bench.run(600)
    bench.world.axes[0].stalled = False
    assert lies_flat(bench) and not [line for line in log(bench) if "reversed" in line]
