"""Wind, the stow contact, the dead band, limits, GPS and the logs."""

import json

import numpy as np
import pytest

from host_tests.campaigns.worlds import CROOKED, DAY_S, HOUR_S, SENSOR, errors_deg, run_to
from host_tests.control.rigs import (
    MORNING_S,
    back_on_sun,
    events,
    new_bench,
    stays_still,
    tracking_bench,
)
from sunaxis_tools.bench import Bench

pytestmark = pytest.mark.slow

WINDY = {"wind.enabled": True, "wind.hold_off_s": 600}
GPS = {"gps.enabled": True}


def test_a_gust_stows_the_mount_for_the_hold_off():
    bench = tracking_bench(WINDY)
    bench.world.anemometer.speed_m_s = 14
    bench.run(60)
    assert bench.state == "tracking"
    bench.world.anemometer.speed_m_s = 16
    bench.run(8)
    bench.world.anemometer.speed_m_s = 0
    bench.run(580)
    assert bench.state == "stowed"
    assert bench.world.normal()[2] == pytest.approx(1)
    assert back_on_sun(bench, 80)


@pytest.mark.parametrize("delay_s", [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5])
def test_a_short_gust_is_seen_whenever_it_comes(delay_s):
    bench = tracking_bench(WINDY, until_s=6.5 * HOUR_S)
    bench.run(delay_s)
    bench.world.anemometer.speed_m_s = 17
    bench.run(6)
    bench.world.anemometer.speed_m_s = 0
    bench.run(120)
    assert bench.state == "stowed"


def test_a_step_that_is_cut_short_does_not_widen_the_dead_band():
    bench = tracking_bench({"tracking.dead_band_deg": 0.05})
    assert bench.run_until(lambda: not bench.world.moving(), 60)
    assert bench.run_until(bench.world.moving, 60)
    for right_deg in (0.1, -0.1):
        bench.console.jog(right_deg)
        bench.run(5)
    since_s = bench.elapsed_s + 10
    bench.run(900)
    assert errors_deg(bench, since_s).max() < 0.06


def test_stowing_beats_jogging_and_calibration(capsys):
    bench = tracking_bench({"safety.stow_contact": True, "axis2.stow_deg": 5})
    bench.console.goto(250, 80)
    bench.run(5)
    bench.world.stow_contact.active = True
    bench.run(60)
    capsys.readouterr()
    bench.console.jog(1, 1), bench.console.goto(90, 45), bench.console.mark()
    assert capsys.readouterr().out.count("Refused: the stow contact") == 3
    bench.world.stow_contact.active = False
    assert stays_still(bench, 600)
    assert bench.world.axis_angles_deg()[1] == pytest.approx(5, abs=0.003)


def test_stowing_beats_the_search_for_the_sun():
    bench = new_bench(CROOKED | SENSOR | WINDY)
    assert bench.run_until(lambda: bench.state == "learning", DAY_S)
    bench.world.anemometer.speed_m_s = 25
    assert bench.run_until(lambda: bench.state == "slewing", 8)
    assert bench.run_until(lambda: bench.state == "stowed", 60)
    bench.world.anemometer.speed_m_s = 0
    assert back_on_sun(bench, 1800, 0.02)


def test_wind_stows_a_mount_whose_clock_has_failed():
    bench = tracking_bench(WINDY)
    bench.world.rtc.jump(500)
    assert bench.run_until(lambda: bench.state == "fault", 700)
    bench.world.anemometer.speed_m_s = 25
    bench.run(60)
    assert bench.world.normal()[2] == pytest.approx(1)


def test_it_waits_for_the_sun_in_the_east_or_at_the_night_position():
    bench = new_bench({"axis2.night_deg": 60}, start_s=17.5 * HOUR_S)
    assert back_on_sun(bench)
    run_to(bench, 18.5 * HOUR_S)
    assert bench.state == "night"
    assert bench.world.axis_angles_deg() == pytest.approx([-90, 60], abs=1)


@pytest.mark.parametrize("band_deg", (0.05, 1))
def test_a_dead_band_rests_the_motors(band_deg):
    bench = tracking_bench({"tracking.dead_band_deg": band_deg})
    powered_s = bench.world.motors[0].powered_s
    bench.run(8 * HOUR_S)
    assert bench.world.motors[0].powered_s - powered_s < 0.04 * 8 * HOUR_S
    assert 0.8 * band_deg < errors_deg(bench).max() < 1.1 * band_deg
    assert bench.summary(MORNING_S)["seconds_off_sun"] == 0


def test_a_sun_beyond_the_limits_is_waited_for():
    bench = new_bench({"axis1.min_deg": -45, "axis1.max_deg": 45, "axis2.max_deg": 50})
    bench.run(DAY_S)
    rows = bench.rows()
    assert bench.summary()["seconds_by_state"]["waiting"] > 4 * HOUR_S
    assert errors_deg(bench).max() < 0.11
    assert rows["axis1_deg"].max() <= 45.003 and rows["axis2_deg"].max() <= 50.003


def test_a_southern_mount_crosses_north_without_a_turn():
    given = {"site.latitude": -33.87, "site.longitude": 151.21, "tracking.dead_band_deg": 0.5}
    bench = Bench(given, "2027-01-15", sample_s=20)
    bench.run(DAY_S)
    rows = bench.rows()
    path_deg = rows["axis1_deg"][rows["sun_elevation_deg"] > 1]
    assert np.abs(np.diff(path_deg)).sum() < 240


def test_cables_do_not_wind_up_under_the_midnight_sun():
    given = {"site.latitude": 78.22, "site.longitude": 15.65, "tracking.dead_band_deg": 1}
    bench = Bench(given, "2027-06-20", sample_s=20)
    bench.run(3 * DAY_S)
    assert np.abs(bench.rows()["axis1_deg"][50:]).max() < 185
    assert bench.summary(HOUR_S)["seconds_off_sun"] <= 3 * 200


def test_the_polar_night_is_spent_at_rest():
    bench = Bench({"site.latitude": 78.22, "site.longitude": 15.65}, "2027-12-20", sample_s=60)
    bench.run(3 * DAY_S)
    assert set(bench.rows()["state"][1:]) == {"homing", "night"}
    assert bench.world.motors[0].powered_s < 2400


@pytest.mark.parametrize("rolled_over", (False, True))
def test_with_a_gps_nothing_is_typed(rolled_over):
    def prepare(world):
        world.rtc.unset, world.gps.rolled_over = True, rolled_over

    bench = tracking_bench(GPS, prepare, told={"site.latitude": None, "site.longitude": None})
    assert bench.error_deg() < 0.004
    bench.world.gps.silent = True
    bench.restart()
    assert back_on_sun(bench, 10, 0.02)


def test_a_gps_keeps_a_poor_clock_right():
    bench = new_bench(
        GPS | {"world.clock_drift_ppm": 100, "tracking.dead_band_deg": 1}, sample_s=600
    )
    bench.run(DAY_S)
    assert abs(bench.world.rtc.error_s) < 1.2
    assert bench.tracker.fault is None


def test_a_gps_without_a_fix_is_not_believed():
    bench = tracking_bench(GPS, lambda world: setattr(world.gps, "has_fix", False))
    assert bench.world.rtc.writes == 0


def test_the_daily_record_agrees_with_the_world():
    bench = new_bench(SENSOR | WINDY, sample_s=20)
    bench.after(12 * HOUR_S, lambda: setattr(bench.world.anemometer, "speed_m_s", 20))
    bench.after(13 * HOUR_S, lambda: setattr(bench.world.anemometer, "speed_m_s", 0))
    bench.after(20 * HOUR_S, bench.restart)
    bench.run(DAY_S + 60)
    (row,) = bench.tracker.store.log("daily").rows()
    seconds = bench.summary()["seconds_by_state"]
    assert row[0] == pytest.approx(bench.world.timeline.start_unix, abs=1)
    assert row[1:4] == pytest.approx([seconds["tracking"], seconds["stowed"], 0], abs=90)
    assert row[4] > 400 and 0 < row[5] < row[6] < 0.03
    assert events(bench)[-4:] == ["stow", "stowed", "stow-over", "boot"]


def test_telemetry_is_a_line_of_json(capsys):
    bench = tracking_bench({"log.telemetry_s": 600}, start_s=0)
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert len(lines) in (47, 48)
    assert lines[-1]["state"] == "tracking"
    assert lines[-1]["pointing"] == pytest.approx(lines[-1]["sun"], abs=0.004)
    assert bench.tracker.fault is None


def test_a_flapping_input_cannot_wear_out_the_flash():
    bench = new_bench({"safety.stow_contact": True}, start=False)
    for _ in range(1000):
        bench.world.stow_contact.active ^= True
        bench.run(6)
    assert bench.world.files.writes < 130


def test_the_time_is_good_to_50_ms_across_the_wrap_of_ticks():
    bench = new_bench(start=False)
    bench.run(5)
    clock, errors_s = bench.tracker.clock, []
    for _ in range(400):
        bench.run(9.7)
        bench.tracker.tick()
        errors_s.append(clock.seconds + clock.ms / 1000 - bench.world.timeline.unix)
    assert np.abs(errors_s).max() < 0.05
