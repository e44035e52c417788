"""Ten days in ten worlds with each position sensor, and with run time alone.

The power fails once a day, and the owner does nothing but call track(), or make six marks.
"""

import datetime
import functools
import math
from random import Random
from typing import NamedTuple

import pytest

from host_tests.campaigns.worlds import DAY_S, HOUR_S, centre_shadow, figure, p95_deg, run_to
from host_tests.drives.sensed import (
    BY_TIME,
    FEEL_FOR_STOPS,
    KIT,
    SENSED,
    WIRED_ENDS,
    miss_deg,
    with_limit_switches,
)
from host_tests.two_events.scenes import say
from sunaxis_tools.bench import Bench

pytestmark = pytest.mark.slow

CHIPS = ("mpu6050", "adxl345", "lis3dh")
LDR = {"sensor.type": "ldr-cross"}
MAX_STARTS_A_DAY = 150
MARKS = 6
_TRIES_A_MARK = 10
_LOOKS_CENTRED_DEG = 0.4
MARK_MISS_DEG = 0.1 / 2**0.5
"""A person's scatter on each axis: 0.1 degrees in all, as in the other campaigns."""


class Case(NamedTuple):
    """A build, its target for the p95, and the first day that counts, from 0."""

    given: dict
    target_deg: float
    from_day: int = 0
    marks: bool = False


CASES = {chip: Case(KIT | {"tilt.chip": chip}, 1.5) for chip in CHIPS} | {
    "six marks": Case(KIT, 1, 1, marks=True),
    "six marks on the third day": Case(KIT, 1, 3, marks=True),
    "photoresistors": Case(KIT | LDR, 1),
    "gusts of a 6 m/s wind": Case(KIT | {"world.wind_m_s": 6}, 1.5),
    "as5600": Case(SENSED["encoder"], 1.5),
}
RUN_TIME = {
    "run time": Case(BY_TIME, 6, 2),
    "run time, wired ends": Case(WIRED_ENDS, 6, 2),
    "run time, photoresistors": Case(BY_TIME | LDR, 6, 2),
}
KNOWN_MISSES = {
    "six marks": "the first day's marks take in a drift that the tracker has yet to learn",
    "photoresistors": "docs/figures.md gives this miss, which is in one world",
    "run time": "no wire reports an actuator's own end switches, so no speed can be learnt",
    "run time, wired ends": "the ends cannot show how the load changes the speed between them",
}


def world(given, number):
    """Settings and a date. World 0 is Phoenix in March, and the rest are random."""
    random = Random(number)
    given = dict(given)
    if given.get("axis1.feedback") == "tilt":
        given.setdefault("tilt.chip", CHIPS[number % len(CHIPS)])
    date = datetime.date(2027, 3, 20)
    if number:
        date += datetime.timedelta(random.randrange(365))
        given["site.latitude"] = random.choice((-1, 1)) * random.uniform(15, 48)
        given["site.longitude"] = random.uniform(-180, 180)
    return given | {"world.power_cuts_per_day": 1}, date


def outside(case, number, days, **options):
    """Returns the p95, the most starts of an axis in a day, and the expected error at the end."""
    given, date = world(case.given, number)
    prepare = with_limit_switches if case.given.get("axis1.home_switch") else None
    with Bench(given, date, number, prepare=prepare, sample_s=127, **options) as bench:
        if case.marks:
            make_marks(bench, Random(number), case.from_day - 1)
        run_to(bench, (days - 0.5) * DAY_S)
        bench.run_until(lambda: bench.state == "tracking", HOUR_S)
        expected_deg = bench.console.report()["expected_error_deg"]
        run_to(bench, days * DAY_S)
        summary = bench.summary()
        assert summary["hard_stop_hits"] == 0 and "fault" not in summary["seconds_by_state"]
        return p95_deg(bench, case.from_day * DAY_S), max(summary["starts_per_day"]), expected_deg


def make_marks(bench, random, day):
    """Mark at even times, over the hours of this day in which the sun is within reach."""
    noon_s = (day + 0.5) * DAY_S
    run_to(bench, noon_s - 5 * HOUR_S)
    assert bench.run_until(lambda: bench.state == "tracking", 5 * HOUR_S)
    reach_s = 0.8 * (noon_s - bench.elapsed_s)
    for mark in range(MARKS):
        time_s = noon_s + reach_s * (2 * mark / (MARKS - 1) - 1)
        run_to(bench, max(time_s, bench.elapsed_s))
        mark_when_centred(bench, [random.gauss(0, MARK_MISS_DEG) for _ in range(2)])
    say(bench.console.fit)
    say(bench.console.save)


def mark_when_centred(bench, misses_deg):
    """A coarse drive, or a limit, can leave the shadow visibly off. A person then tries later."""
    for _ in range(_TRIES_A_MARK):
        if bench.run_until(lambda: bench.state == "tracking", HOUR_S):
            say(centre_shadow, bench, *misses_deg)
            if math.hypot(*bench.world.shadow_deg()) < _LOOKS_CENTRED_DEG:
                say(bench.console.mark)
                return
        bench.run(120)


def report(name, results):
    """Print a case's figures. Returns the worst p95, the most starts, and expected over real."""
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
    return errors_deg[-1], starts, ratios


def expect_miss(name, request):
    if name in KNOWN_MISSES:
        request.applymarker(pytest.mark.xfail(reason=KNOWN_MISSES[name], strict=True))


def judge(name, results):
    case, (worst_deg, starts, ratios) = (CASES | RUN_TIME)[name], report(name, results)
    assert worst_deg <= case.target_deg
    assert name not in CHIPS or starts <= MAX_STARTS_A_DAY
    assert all(1 / 3 <= ratio <= 3 for ratio in ratios)
    assert ratios or not (case.marks or "sensor.type" in case.given)


@pytest.mark.accept
@pytest.mark.parametrize("name", CASES)
def test_ten_days_in_ten_worlds(name, request):
    results = [outside(CASES[name], number, 10) for number in range(10)]
    expect_miss(name, request)
    judge(name, results)


@functools.cache
def ten_worlds_by_run_time(name):
    return [outside(RUN_TIME[name], number, 10) for number in range(10)]


@pytest.mark.accept
@pytest.mark.parametrize("name", RUN_TIME)
def test_ten_days_by_run_time(name, request):
    results = ten_worlds_by_run_time(name)
    expect_miss(name, request)
    judge(name, results)


@pytest.mark.accept
@pytest.mark.parametrize("name", ["run time, wired ends", "run time, photoresistors"])
def test_what_shows_the_angle_never_makes_run_time_worse(name):
    pairs = zip(ten_worlds_by_run_time(name), ten_worlds_by_run_time("run time"), strict=True)
    assert all(aided[0] <= blind[0] for aided, blind in pairs)


@pytest.mark.accept
@pytest.mark.parametrize("name", FEEL_FOR_STOPS)
def test_a_stepper_is_back_in_ten_minutes_in_ten_worlds(name):
    worst_s = worst_deg = 0
    for number in range(10):
        given, date = world(SENSED[name], number)
        random = Random(number)
        bench = Bench(given, date, number, start_s=10 * HOUR_S, sample_s=HOUR_S)
        run_to(bench, random.uniform(11, 13) * HOUR_S)
        assert bench.run_until(lambda b=bench: b.state in ("tracking", "waiting"), HOUR_S)
        index, slipped_s = number % 2, bench.elapsed_s
        bench.world.force(index, -10 if bench.world.axis_angles_deg()[index] > 20 else 10)
        assert bench.run_until(lambda b=bench: miss_deg(b) < 1 and b.tracker.pilot.arrived(), 600)
        worst_s = max(worst_s, bench.elapsed_s - slipped_s)
        run_to(bench, slipped_s + 600)
        worst_deg = max(worst_deg, miss_deg(bench))
    figure("position sensors", f"{name}, slipped", back_in_s=worst_s, axis_error_deg=worst_deg)
    assert worst_deg < 1


def test_a_day_of_the_kit():
    judge("adxl345", [outside(CASES["adxl345"], 1, 1)])
