"""Mounts with real gears and sensors point well, and know how well."""

import contextlib
import io
import statistics
from collections import defaultdict

import pytest

from host_tests.campaigns import harsh
from host_tests.campaigns.worlds import SMALL_HEAP_KB, figure

pytestmark = pytest.mark.slow

WORLDS = range(1, 21)
SHORTEST_DAYS = 20
# The expected error may be out by this factor, and never more than that too low.
FACTOR = 3
MIN_SHARE_WITHIN_FACTOR = 0.9
KNOWN_MISSES = {harsh.dew: "once a dewy sensor is dead, the tracker expects too large an error"}
# The sample keeps each row's targets, but gives the tracker a day less to learn.
SHORTENED = {
    harsh.real_gears: {"sensor_days": 2, "blind_days": 1},
    harsh.cloud_and_cuts: {"day": 2},
    harsh.dew: {"sensor_days": 2},
    harsh.photoresistors: {"day": 2},
}


def name_of(row):
    return row.__name__


def ratios(stretches):
    """Expected over real, for each day. A tracker that says it does not know has none."""
    return [expected / real for each in stretches for expected, real in each.days if expected]


def share_within_factor(stretches):
    return statistics.mean(1 / FACTOR <= ratio <= FACTOR for ratio in ratios(stretches))


def check(stretches):
    assert [each for each in stretches if each.p95_deg > each.target_deg] == []
    assert all(expected for each in stretches for expected, _ in each.days)
    assert min(ratios(stretches)) >= 1 / FACTOR


@pytest.mark.parametrize("row", harsh.ROWS, ids=name_of)
def test_one_world(row):
    check(row(SHORTEST_DAYS, **SHORTENED.get(row, {})))


def test_neither_a_switch_s_scatter_nor_an_unused_turn_inflates_the_expected_error():
    """In this world the sun passes on the pole's side, and the azimuth goes beyond half a turn."""
    assert share_within_factor(harsh.real_gears(5, sensor_days=2, blind_days=1)) == 1


@pytest.mark.accept
@pytest.mark.parametrize("row", harsh.ROWS, ids=name_of)
def test_twenty_worlds(row, request):
    by_name = defaultdict(list)
    for number in WORLDS:
        with contextlib.redirect_stdout(io.StringIO()):
            stretches = row(number)
        for stretch in stretches:
            by_name[stretch.name].append(stretch)
            days = [f"{expected}/{real:.4f}" for expected, real in stretch.days]
            print(f"{stretch.name} {number}: {stretch.p95_deg:.4f}; expected/real", *days)
    for name, stretches in by_name.items():
        p95s_deg, seen = [each.p95_deg for each in stretches], ratios(stretches)
        figure(
            name,
            f"{len(stretches)} worlds",
            worst=max(p95s_deg),
            in_world=WORLDS[p95s_deg.index(max(p95s_deg))],
            median=statistics.median(p95s_deg),
            least_ratio=min(seen),
            most_ratio=max(seen),
            share_within_factor=share_within_factor(stretches),
        )
    every = [each for stretches in by_name.values() for each in stretches]
    check(every)
    if row in KNOWN_MISSES:
        # Marked only now, so that it excuses none of the checks above.
        request.applymarker(pytest.mark.xfail(reason=KNOWN_MISSES[row], strict=True))
    assert share_within_factor(every) >= MIN_SHARE_WITHIN_FACTOR


@pytest.mark.accept
@pytest.mark.parametrize("number", (1, 2, 20))
def test_photoresistors_do_a_true_mount_no_harm(number):
    (stretch,) = harsh.photoresistors_on_a_true_mount(number)
    figure(stretch.name, number, p95=stretch.p95_deg)
    assert stretch.p95_deg <= stretch.target_deg


@pytest.mark.accept
@pytest.mark.parametrize("row", [harsh.real_gears, harsh.dim_sensor, harsh.photoresistors])
def test_in_float32(row, micropython):
    stretches = row(SHORTEST_DAYS, interpreter="micropython", heap_kb=SMALL_HEAP_KB)
    figure(row.__name__, "float32", **{each.name: each.p95_deg for each in stretches})
    check(stretches)
