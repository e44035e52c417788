"""Ten days in ten worlds with each position sensor, and with run time alone.

The power fails once a day, and the owner does nothing but call track(), or make six marks.
"""

import datetime
from random import Random
from typing import NamedTuple

import pytest

from host_tests.campaigns.worlds import DAY_S, HOUR_S, centre_shadow, figure, p95_deg, run_to
from host_tests.drives.sensed import BY_TIME, KIT, SENSED, WIRED_ENDS, with_limit_switches
from host_tests.two_events.scenes import say
from sunaxis_tools.bench import Bench

pytestmark = pytest.mark.slow

CHIPS = ("mpu6050", "adxl345", "lis3dh")
LDR = {"sensor.type": "ldr-cross"}
MAX_STARTS_A_DAY = 150
MARK_HOURS = (9.0, 10.2, 11.4, 12.6, 13.8, 15.0)
MARK_MISS_DEG = 0.2
"""The standard deviation of a person's judgement of the shadow."""


class Case(NamedTuple):
    """A build, its target for the p95, and the first day that counts, from 0."""

    given: dict
    target_deg: float
    from_day: int = 0
    marks: bool = False


CASES = {chip: Case(KIT | {"tilt.chip": chip}, 1.5) for chip in CHIPS} | {
    "six marks": Case(KIT, 1, 1, marks=True),
    "photoresistors": Case(KIT | LDR, 1),
    "as5600": Case(SENSED["encoder"], 1.5),
    "run time, wired ends": Case(WIRED_ENDS, 6, 2),
    "run time, wired ends, photoresistors": Case(WIRED_ENDS | LDR, 6, 2),
    "run time, photoresistors": Case(BY_TIME | LDR, 6, 2),
}


def world(given, number):
    """World 0 is Phoenix in March. The rest have a random site and date, and the chips in turn."""
    random = Random(number)
    given = {"tilt.chip": CHIPS[number % 3]} if given.get("axis1.feedback") == "tilt" else {}
    date = datetime.date(2027, 3, 20)
    if number:
        date += datetime.timedelta(random.randrange(365))
        given["site.latitude"] = random.choice((-1, 1)) * random.uniform(15, 48)
        given["site.longitude"] = random.uniform(-180, 180)
    return given | {"world.power_cuts_per_day": 1}, date


def outside(case, number, days, **options):
    """Returns the p95, the most starts of an axis in a day, and the expected error at the end."""
    place, date = world(case.given, number)
    prepare = with_limit_switches if case.given.get("axis1.home_switch") else None
    given = case.given | place | {key: x for key, x in case.given.items() if key == "tilt.chip"}
    with Bench(given, date, number, prepare=prepare, sample_s=127, **options) as bench:
        if case.marks:
            make_marks(bench, Random(number))
        run_to(bench, (days - 0.5) * DAY_S)
        bench.run_until(lambda: bench.state == "tracking", HOUR_S)
        expected_deg = bench.console.report()["expected_error_deg"]
        run_to(bench, days * DAY_S)
        summary = bench.summary()
        assert summary["hard_stop_hits"] == 0 and "fault" not in summary["seconds_by_state"]
        return p95_deg(bench, case.from_day * DAY_S), max(summary["starts_per_day"]), expected_deg


def make_marks(bench, random):
    for hour in MARK_HOURS:
        run_to(bench, max(hour * HOUR_S, bench.elapsed_s))
        if bench.run_until(lambda: bench.state == "tracking", HOUR_S):
            misses_deg = random.gauss(0, MARK_MISS_DEG), random.gauss(0, MARK_MISS_DEG)
            say(centre_shadow, bench, *misses_deg)
            say(bench.console.mark)
    say(bench.console.save)


def judge(name, results):
    case = CASES[name]
    errors_deg = sorted(error_deg for error_deg, _, _ in results)
    starts = max(starts for _, starts, _ in results)
    ratios = [expected / real for real, _, expected in results if expected is not None]
    figure(
        "position sensors",
        name,
        worst_p95_deg=errors_deg[-1],
        median_p95_deg=errors_deg[len(errors_deg) // 2],
        most_starts_a_day=starts,
        least_expected_share=min(ratios, default=0),
        most_expected_share=max(ratios, default=0),
    )
    assert errors_deg[-1] <= case.target_deg
    assert name not in CHIPS or starts <= MAX_STARTS_A_DAY
    assert all(1 / 3 <= ratio <= 3 for ratio in ratios)
    assert ratios or not (case.marks or "sensor.type" in case.given)


@pytest.mark.accept
@pytest.mark.parametrize("name", CASES)
def test_ten_days_in_ten_worlds(name):
    judge(name, [outside(CASES[name], number, 10) for number in range(10)])
