"""An actuator without feedback: `stroke_s`, and the speeds that wired switches teach it."""

import re

import pytest

from host_tests.campaigns.worlds import HOUR_S
from host_tests.drives.builds import BUILDS, both
from host_tests.drives.sensed import BY_TIME, WIRED_ENDS, miss_deg, with_limit_switches
from host_tests.two_events.scenes import Tester, go, say
from sunaxis.settings import check
from sunaxis_tools import config
from sunaxis_tools.bench import Bench

_AS_LABELLED = {"world.speed_error": 0, "world.load_share": 0, "world.supply_swing": 0}
_PLACES = ((90, 45), (270, 45), (180, 60), (120, 50), (0, 70))


def worst_miss_deg(bench):
    misses_deg = []
    for place in _PLACES:
        go(bench, *place)
        misses_deg.append(miss_deg(bench))
    return max(misses_deg)


def at_dawn(given, **options):
    bench = Bench(given | both(duty_percent=100), start_s=5 * HOUR_S, sample_s=HOUR_S, **options)
    bench.run(300)
    return bench


def test_a_stroke_time_stands_in_for_the_arms():
    # The world's arms are 450 and 120 mm. A straight line between its ends is 4 degrees off.
    assert worst_miss_deg(at_dawn(BY_TIME | _AS_LABELLED)) < 2.5


def test_a_stroke_time_gives_measured_arms_their_speed():
    given = config.tracker_part(BUILDS["run time"]) | both(speed_mm_s=None, stroke_s=21)
    # The law of cosines, for arms of 130 and 590 mm from 30 to 140 degrees apart.
    assert check.complete(given)["axis1.speed_mm_s"] == pytest.approx((694.6 - 481.8) / 21, 1e-3)


def test_a_run_between_wired_ends_teaches_both_speeds_for_good():
    given = WIRED_ENDS | _AS_LABELLED | {"world.speed_error": -0.25}
    bench = at_dawn(given, prepare=with_limit_switches)
    bench.cut_power(10)
    bench.run(10)
    say(bench.console.track)
    assert worst_miss_deg(bench) < 4 and not bench.summary()["hard_stop_hits"]
    assert worst_miss_deg(at_dawn(BY_TIME | _AS_LABELLED | {"world.speed_error": -0.25})) > 12


def test_a_limit_switch_that_sticks_shut_teaches_nothing():
    bench = at_dawn(WIRED_ENDS | _AS_LABELLED, prepare=with_limit_switches)
    go(bench, 90, 45)
    bench.world.axes[0].limit_stuck = True
    say(bench.console.goto, 270, 45)
    bench.run(30)
    bench.world.axes[0].limit_stuck = None
    say(bench.console.reset)
    assert worst_miss_deg(bench) < 4


def test_the_self_test_measures_the_stroke_time():
    given = BY_TIME | _AS_LABELLED | {"world.speed_error": -0.2, "wind.enabled": False}
    bench = Bench(given, start=False, start_s=10 * HOUR_S, sample_s=HOUR_S)
    said = say(bench.console.self_test, Tester(bench))
    # A fifth slower than 20 s.
    assert float(re.search(r"stroke_s\D+([\d.]+\d)", said)[1]) == pytest.approx(25, rel=0.1)
