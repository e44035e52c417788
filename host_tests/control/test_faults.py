"""Every fault is caused, ends in its documented state, and clears as documented."""

import pytest

from host_tests.control.rigs import (
    SWITCHLESS,
    back_on_sun,
    events,
    new_bench,
    stays_still,
    tracking_bench,
    travel_deg,
)
from host_tests.drives.builds import at_work
from sunaxis.control.faults import FAULTS
from sunaxis.settings import stored
from sunaxis.storage.records import Records

WAITS = {"faults.retry": False}


def ends_in(bench, fault, within_s=700):
    assert bench.run_until(lambda: bench.tracker.fault, within_s)
    bench.run(3)
    assert (bench.state, bench.tracker.fault) == ("fault", fault)
    assert stays_still(bench, 30)
    assert not any(motor.powered for motor in bench.world.motors)
    assert bench.console.report()["remedy"] == FAULTS[fault].remedy


def set_true_time(bench):
    unix = bench.world.timeline.unix
    bench.console.set_time(int(unix), int(unix % 1 * 1000))


def test_an_unset_clock_moves_nothing_until_it_is_set():
    bench = new_bench(prepare=lambda world: setattr(world.rtc, "unset", True))
    ends_in(bench, "clock-unset")
    for command in (bench.console.home, bench.console.park, bench.console.stow):
        command()
    bench.run(8 * 3600)
    assert travel_deg(bench) == 0
    set_true_time(bench)
    assert back_on_sun(bench, within_deg=0.004)


def test_the_processor_s_own_clock_is_lost_in_a_power_cut():
    bench = tracking_bench({"clock.chip": "internal"})
    bench.cut_power(30)
    ends_in(bench, "clock-unset")


def test_a_clock_that_does_not_tick_is_unset():
    bench = new_bench(prepare=lambda world: setattr(world.rtc, "drift_ppm", -1e6))
    ends_in(bench, "clock-unset")


def test_a_silent_clock_is_ridden_out_for_an_hour():
    bench = tracking_bench()
    bench.world.rtc.silent = True
    bench.run(2900)
    assert bench.state == "tracking"
    assert bench.error_deg() < 0.004
    ends_in(bench, "clock-missing", 800)
    bench.world.rtc.silent = False
    assert back_on_sun(bench, 30)


@pytest.mark.parametrize("jump_s", (5, -3600, 1024 * 7 * 86400))
def test_a_jump_in_time_is_never_followed(jump_s):
    bench = tracking_bench()
    bench.world.rtc.jump(jump_s)
    ends_in(bench, "clock-jump")
    assert bench.summary(7.5 * 3600)["error_max_deg"] < 0.004
    bench.cut_power(5)
    ends_in(bench, "clock-jump")
    set_true_time(bench)
    assert back_on_sun(bench)


def test_one_bad_reading_of_the_clock_is_no_fault():
    bench = tracking_bench()
    bench.world.rtc.jump(3600)
    assert bench.run_until(lambda: bench.tracker.clock.failures, 700)
    bench.world.rtc.jump(-3600)
    bench.run(1300)
    assert "fault" not in events(bench)


def test_a_clock_that_went_back_during_an_outage_is_doubted_until_a_person_trusts_it():
    bench = tracking_bench()
    bench.world.rtc.jump(-86400)
    bench.cut_power(5)
    ends_in(bench, "clock-jump")
    bench.console.reset()
    assert bench.run_until(lambda: bench.state == "tracking", 60)


@pytest.mark.slow
def test_no_site():
    bench = new_bench(told={"site.latitude": None, "site.longitude": None})
    ends_in(bench, "site-unset")
    bench.console.set_site("33°25'48\"N", "112 W")
    bench.run(8 * 3600)
    assert back_on_sun(bench, within_deg=0.004)


def test_a_mount_without_switches_waits_for_a_person():
    bench = new_bench(SWITCHLESS, start=False)
    bench.console.track()
    ends_in(bench, "position-unknown")
    bench.tell_position(), bench.console.track()
    bench.run(8 * 3600)
    assert back_on_sun(bench, within_deg=0.004)


def test_a_dead_switch_is_not_tried_again_after_a_restart():
    bench = new_bench(prepare=lambda world: setattr(world.axes[1], "home_stuck", False))
    ends_in(bench, "switch-not-reached")
    bench.cut_power(5)
    ends_in(bench, "switch-not-reached")
    bench.world.axes[1].home_stuck = None
    bench.console.reset(), bench.console.track()
    assert bench.run_until(lambda: bench.state == "night", 600)


def test_a_stuck_switch():
    bench = new_bench(prepare=lambda world: setattr(world.axes[0], "home_stuck", True))
    ends_in(bench, "switch-not-released")
    assert bench.world.hard_stop_hits == 0


@pytest.mark.parametrize(("slip_deg", "elevation"), ((-10, 0), (10, 90)))
def test_a_switch_that_closes_early_stops_the_mount_short_of_its_stop(slip_deg, elevation):
    bench = tracking_bench(prepare=lambda world: setattr(world.axes[1], "has_limit_switch", True))
    bench.world.axes[1].slip(slip_deg)
    bench.console.goto(120, elevation)
    ends_in(bench, "limit-hit")
    bench.run(40)
    bench.console.track()
    assert back_on_sun(bench, within_deg=0.004)
    assert bench.world.hard_stop_hits == 0


def test_the_emergency_stop_latches_and_beats_the_wind():
    bench = tracking_bench({"safety.emergency_stop": True, "wind.enabled": True})
    bench.world.emergency_stop.pressed = True
    bench.world.anemometer.speed_m_s = 30
    ends_in(bench, "emergency-stop", 0.1)
    bench.console.reset()
    bench.world.emergency_stop.pressed = False
    bench.console.track()
    ends_in(bench, "emergency-stop")
    bench.cut_power(5)
    ends_in(bench, "emergency-stop")
    bench.world.anemometer.speed_m_s = 0
    bench.console.reset()
    assert stays_still(bench, 1000)
    bench.console.track()
    assert back_on_sun(bench)


def test_a_full_filesystem_is_tried_again():
    bench = tracking_bench()
    bench.world.files.capacity_bytes = 0
    bench.console.set("tracking.min_elevation_deg", 3)
    bench.console.save()
    ends_in(bench, "storage-full")
    bench.world.files.capacity_bytes = 10**6
    assert back_on_sun(bench, 90)
    bench.restart()
    assert bench.tracker.settings["tracking.min_elevation_deg"] == 3


@pytest.mark.parametrize("name", ("state", "order", "calibration", "settings"))
def test_a_damaged_record_is_kept_until_a_person_gives_it_up(name):
    bench = tracking_bench()
    damaged = {name + ".json": b"\xff" * 40, name + ".bak": b""}
    bench.world.files.contents.update(damaged)
    bench.cut_power(5)
    ends_in(bench, "storage-corrupt")
    bench.run(600)
    assert damaged.items() <= bench.world.files.contents.items()
    bench.console.reset()
    assert bench.tracker.fault == ("site-unset" if name == "settings" else None)


def test_a_filesystem_that_fails_outright():
    bench = tracking_bench()
    bench.world.files.broken = True
    bench.cut_power(5)
    ends_in(bench, "storage-corrupt")


def test_invalid_settings():
    bench = tracking_bench()
    records = Records(bench.world.files)
    stored.save(records, stored.load(records)[0], {"axis1.gear_ratio": -1})
    bench.restart()
    ends_in(bench, "settings-invalid")
    assert "axis1.gear_ratio" in bench.tracker.fault_text()
    bench.console.set("axis1.gear_ratio", None)
    bench.console.save()
    bench.restart()
    assert back_on_sun(bench)


def test_a_boot_loop_rests_and_then_tries_again():
    bench = tracking_bench()
    for _ in range(8):
        bench.restart()
        bench.run(8)
    writes = bench.world.files.writes_by_name["state.json"]
    bench.restart()
    ends_in(bench, "boot-loop")
    assert bench.world.files.writes_by_name["state.json"] == writes
    assert back_on_sun(bench, 960)


def test_an_unexpected_exception_is_logged_and_tried_until_it_is_over(monkeypatch):
    bench = tracking_bench()
    monkeypatch.setattr(bench.tracker.aim, "update", lambda _: 1 / 0)
    ends_in(bench, "internal-error")
    bench.run(3600)
    rows = bench.tracker.store.log("events").rows()
    # The pauses grow by a minute, and 1 + 2 + ... + 10 minutes fit in an hour.
    assert sum("ZeroDivisionError" in row[2] for row in rows) == 11
    monkeypatch.undo()
    assert back_on_sun(bench, 3600)


def test_a_passing_shortage_of_memory_is_no_fault_but_a_lasting_one_is(monkeypatch):
    def run_out(*_):
        raise MemoryError

    bench = tracking_bench()
    for _ in range(5):
        monkeypatch.setattr(bench.tracker.aim, "update", run_out)
        shortages = events(bench).count("short-of-memory")
        bench.run_until(lambda: bench.tracker.store.waiting("events"), 10)
        monkeypatch.undo()
        bench.run(30)
        assert events(bench).count("short-of-memory") == shortages + 1
    assert "fault" not in events(bench) and back_on_sun(bench)
    monkeypatch.setattr(bench.tracker.aim, "update", run_out)
    ends_in(bench, "internal-error", 10)


def test_an_exception_in_every_tick_still_stops_the_motors(monkeypatch):
    bench = new_bench()
    assert bench.run_until(lambda: bench.state == "night", 100)
    bench.run(10)
    monkeypatch.setattr(bench.tracker.stow_monitor, "watch", lambda: [][0])
    ends_in(bench, "internal-error")
    assert "fault" in events(bench)


def test_a_dc_motor_that_jams():
    bench = at_work("pulses")
    bench.world.axes[0].stalled = True
    ends_in(bench, "motor-stalled")


def test_a_relay_that_sticks_until_the_actuator_meets_its_end_switch():
    bench = at_work("pulses", WAITS)
    bench.world.motors[0].gearmotor.weld(1)
    bench.run(30)
    ends_in(bench, "motor-runaway")


def test_an_encoder_whose_channels_are_swapped():
    bench = at_work("slewing", WAITS)
    bench.world.motors[0].gearmotor.feedback_reversed = True
    bench.restart()
    ends_in(bench, "feedback-reversed")


def test_a_potentiometer_whose_wire_is_cut():
    bench = at_work("potentiometer", WAITS)
    bench.world.motors[0].gearmotor.feedback_dead = True
    ends_in(bench, "feedback-lost")


def test_a_driver_that_loses_power():
    bench = tracking_bench()
    bench.world.motors[0].faulty = True
    ends_in(bench, "driver-fault", 25)
    bench.world.motors[0].faulty = False
    assert back_on_sun(bench, within_deg=0.004)
