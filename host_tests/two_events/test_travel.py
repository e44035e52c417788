"""Limits, switches and hard stops, when something changes or breaks on the way."""

import numpy as np
import pytest

from host_tests.campaigns.worlds import HOUR_S
from host_tests.two_events.scenes import (
    QUICK,
    at_work,
    back_on_sun,
    checking_a_dead_switch,
    elevation_deg,
    go,
    refused,
    say,
    watch,
)
from sunaxis_tools.bench import Bench
from sunaxis_tools.world.geometry import between_deg, direction


@pytest.mark.parametrize("index", (0, 1))
def test_the_nightly_check_gives_up_just_past_a_dead_switch(index):
    bench = checking_a_dead_switch(index)
    lost = watch(bench, 1200, lambda: bench.world.axes[index].lost_steps, every_s=0.25)
    assert bench.tracker.fault == "switch-not-reached"
    pushing_s = np.flatnonzero(np.diff(lost)) * 0.25
    tries = np.split(pushing_s, np.flatnonzero(np.diff(pushing_s) > 60) + 1)
    assert 3 <= len(tries) <= 5 and max(map(len, tries)) * 0.25 <= 5


@pytest.mark.parametrize(
    ("key", "value"),
    (
        ("axis2.acceleration_deg_s2", 0.05),
        ("axis2.max_rate_deg_s", 0.1),
        ("axis2.max_deg", 70),
        ("axis2.gear_ratio", 10),
        ("axis2.reversed", True),
    ),
)
def test_a_setting_changed_in_mid_slew_leaves_the_axis_able_to_brake(key, value):
    bench = at_work()
    say(bench.console.goto, 110, 88)
    assert bench.run_until(lambda: elevation_deg(bench) > 75, 60)
    angles_deg = []
    for count in range(200):
        bench.after(count / 2, lambda: angles_deg.append(elevation_deg(bench)))
    bench.run(1)
    say(bench.console.set, key, value)
    bench.run(300)
    assert bench.world.axes[1].highest_deg < 88.1
    assert max(abs(np.diff(angles_deg, 2))) / 0.5**2 < 2.2


def test_less_acceleration_while_homing_leaves_the_axis_able_to_brake():
    bench = at_work()
    say(bench.console.home)
    assert bench.run_until(lambda: elevation_deg(bench) < 3, 60)
    say(bench.console.set, "axis2.acceleration_deg_s2", 0.05)
    assert back_on_sun(bench) and bench.world.hard_stop_hits == 0


@pytest.mark.parametrize("restart", (False, True))
@pytest.mark.parametrize(("key", "value"), (("axis2.max_deg", 45), ("axis1.max_deg", -150)))
def test_an_axis_outside_a_narrowed_limit_still_homes(key, value, restart):
    bench = at_work(QUICK)
    go(bench, 110, 80)
    say(bench.console.stop)
    assert not refused(say(bench.console.set, key, value))
    if restart:
        say(bench.console.save)
        bench.cut_power(5)
    say(bench.console.home), say(bench.console.wait)
    report = bench.console.report()
    assert report["fault"] is None
    assert report["axis_deg"] == pytest.approx(bench.world.axis_angles_deg(), abs=0.01)


@pytest.mark.parametrize(("latitude", "date"), ((5, "2027-06-21"), (-5, "2027-12-21")))
@pytest.mark.slow
def test_a_sun_out_of_reach_is_awaited_at_the_nearer_limit(latitude, date):
    limits = {"axis1.min_deg": -120, "axis1.max_deg": 120}
    bench = Bench({"site.latitude": latitude, "site.longitude": 0} | limits, date, sample_s=60)
    bench.run(18 * HOUR_S)
    rows = bench.rows()
    sun = direction(rows["sun_azimuth_deg"], rows["sun_elevation_deg"])
    equator_deg = 180 if latitude > 0 else 0
    at_limits_deg = [
        between_deg(sun, direction(equator_deg + limit_deg, rows["sun_elevation_deg"]))
        for limit_deg in limits.values()
    ]
    needless_deg = rows["error_deg"] - np.minimum(*at_limits_deg)
    assert np.count_nonzero(needless_deg[rows["sun_elevation_deg"] > 10] > 10) <= 15
    assert bench.world.hard_stop_hits == 0
