"""Snow, a low battery, each kind of anemometer, and what the status and log say of a stow."""

import pytest

from host_tests.campaigns.worlds import HOUR_S
from host_tests.outdoors.rigs import (
    BUILDS,
    angle_deg,
    at_work,
    lies_flat,
    log,
    storm,
    tracks,
    warnings,
)
from host_tests.two_events.scenes import refused, say

BATTERY = {"battery.enabled": True}
BRIEF_HOLD = {"wind.hold_off_s": 60}
VOLTAGE = {"wind.type": "voltage"}


def long(value):
    return pytest.param(value, marks=pytest.mark.accept)


def sheds_snow(bench, at_deg, index=0):
    bench.run(5)
    assert bench.run_until(lambda: bench.state == "stowed", 400)
    position = bench.console.report()["stow_position"]
    return position == "snow" and abs(angle_deg(bench, index) - at_deg) < 3


@pytest.mark.parametrize("name", [name for name in BUILDS if name != "two steppers"])
def test_wind_beats_snow_while_it_blows_and_snow_outlasts_a_power_cut(name):
    bench = at_work(name, BRIEF_HOLD | {"axis1.snow_deg": -45}, hour=11)
    say(bench.console.stow, "snow")
    assert sheds_snow(bench, -45)
    storm(bench)
    bench.run(10)
    assert lies_flat(bench)
    bench.cut_power(5)
    storm(bench, False)
    bench.run(70)
    assert sheds_snow(bench, -45)
    say(bench.console.track)
    assert tracks(bench, within_deg=4)


@pytest.mark.parametrize(
    ("name", "index", "steep_deg"), (("reed", 0, -50), ("two steppers", 1, 0))
)
def test_unset_the_snow_position_is_the_steepest(name, index, steep_deg):
    bench = at_work(name, hour=11)
    say(bench.console.stow, "snow")
    assert sheds_snow(bench, steep_deg, index)


def test_snow_that_is_ordered_in_a_storm_waits_for_its_end():
    bench = at_work("reed", BRIEF_HOLD)
    storm(bench)
    assert lies_flat(bench)
    assert "once the wind lets it" in say(bench.console.stow, "snow")
    storm(bench, False)
    bench.run(70)
    assert sheds_snow(bench, -50)


@pytest.mark.parametrize("position", ("Snow", "", None, 1))
def test_another_position_is_refused_and_changes_nothing(position):
    bench = at_work("stepper")
    answer = say(bench.console.stow, position)
    assert refused(answer) and repr(position) in answer and '"snow"' in answer
    assert bench.tracker.mode == "track"


@pytest.mark.parametrize("name", ("reed", "stepper"))
def test_a_low_battery_stows_and_rests_until_it_has_recovered(name):
    bench = at_work(name, BATTERY)
    bench.world.battery.volts = 11.6
    assert lies_flat(bench, 90)
    report = bench.console.report()
    assert (report["stow_cause"], report["warnings"]) == ("battery", ["battery-low"])
    assert report["battery_v"] == pytest.approx(11.6, abs=0.1)
    bench.world.battery.volts = 12.3
    bench.cut_power(5)
    bench.run(1200)
    assert bench.state == "stowed" and not bench.world.motors[0].powered
    bench.world.battery.volts = 12.8
    assert tracks(bench, 400) and not warnings(bench)


@pytest.mark.parametrize("name", ("reed", "slewing"))
def test_a_motor_s_load_is_not_taken_for_a_low_battery(name):
    bench = at_work(name, BATTERY, hour=14)
    bench.world.battery.volts, bench.world.battery.ohms = 12.0, 0.5  # It sags to 9 V at a start.
    say(bench.console.home)
    bench.run(900)
    assert not [line for line in log(bench) if "battery" in line]


def test_a_cut_wire_to_the_battery_warns_and_stows_nothing():
    bench = at_work("reed", BATTERY)
    bench.world.battery.wire_cut = True
    bench.run(120)
    assert warnings(bench) == ["battery-unknown"] and bench.state == "tracking"


def test_a_low_battery_beats_snow_but_not_a_stop():
    bench = at_work("reed", BATTERY)
    say(bench.console.stop)
    bench.world.battery.volts = 11.5
    bench.run(120)
    assert angle_deg(bench) < -40 and warnings(bench) == ["battery-low", "not-stowed"]
    say(bench.console.stow, "snow")
    assert lies_flat(bench)


def test_a_voltage_anemometer_measures_stows_and_names_a_cut_wire():
    bench = at_work("reed", VOLTAGE)
    bench.world.anemometer.speed_m_s = 12
    bench.run(20)
    assert bench.console.report()["wind_m_s"] == pytest.approx(12, abs=0.5)
    assert bench.state == "tracking"
    storm(bench)
    assert lies_flat(bench, 60)
    bench.world.anemometer.wire_cut = True
    bench.run(10)
    assert warnings(bench) == ["anemometer-silent"]


@pytest.mark.slow
@pytest.mark.parametrize("given", ({}, long(VOLTAGE)), ids=("pulses", "voltage"))
def test_seized_cups_are_warned_of_after_a_day_and_a_half_through_power_cuts(given):
    bench = at_work("stepper", given)
    say(bench.console.stop)
    storm(bench, False)
    bench.world.anemometer.dead = True
    for warned in (False, False, False, True):
        bench.cut_power(5)
        bench.run(10.1 * HOUR_S)
        assert ("anemometer-silent" in warnings(bench)) == warned
    bench.world.anemometer.dead = False
    bench.run(20)
    assert not warnings(bench)


def test_the_log_has_each_order_and_tells_a_stow_that_is_wanted_from_one_that_is_reached():
    bench = at_work("reed")
    before = len(log(bench))
    say(bench.console.stop)
    storm(bench)
    bench.run(60)
    assert "not-stowed" in say(bench.console.status)
    say(bench.console.stow)
    assert lies_flat(bench)
    assert log(bench)[before:] == [
        "order stop, from the REPL",
        "stow wind",
        "warning not-stowed",
        "order stow, from the REPL",
        "warning-over not-stowed",
        "stowed wind",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("trouble", ("clock chip", long("jam"), long("clock jump")))
def test_the_daily_log_has_a_row_for_each_day_of_a_fault(trouble):
    bench = at_work("reed", hour=17)
    if trouble == "jam":
        bench.world.axes[0].stalled = True
    elif trouble == "clock chip":
        bench.world.stick_bus(True)
    else:
        bench.world.rtc.jump(30)
    bench.run(56 * HOUR_S)
    rows = list(bench.tracker.store.log("daily").rows())
    assert [round((row[0] - rows[0][0]) / HOUR_S) for row in rows] == [0, 24, 48]
    # It jams at its western limit of 50 degrees, and that is its right place from 15:00 to sunset.
    fault_h = 24 - 3.1 * (trouble == "jam")
    assert [row[3] / HOUR_S for row in rows[1:]] == pytest.approx([fault_h] * 2, abs=0.3)
