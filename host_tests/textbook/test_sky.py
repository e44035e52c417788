"""Yung and Lansing's closed forms against the general code, and the places where print fails.

Their azimuth is 180 minus ours, so its rate has the opposite sign.
"""

import erfa
import numpy as np
import pytest
from pytest import approx

from sunaxis.textbook import sky, trig

RATE = 15 / 3600  # The paper rounds it to 0.00417.
DECLINATIONS = (-23.5, -9, 4, 23.5)
HOUR_ANGLES = (-170, -90, -33, 0, 12, 75)


def sin(degrees):
    return np.sin(np.radians(degrees))


def cos(degrees):
    return np.cos(np.radians(degrees))


def paper_rates(azimuth_rate, elevation_rate):
    return approx((-azimuth_rate, elevation_rate), rel=1e-4, abs=1e-8)


def each(evaluate, expression, cases):
    """Pairs of a case and the expression's value, with that case as its `case`."""
    return zip(cases, evaluate(f"[{expression} for case in {cases}]"), strict=True)


def test_noon_14(evaluate):
    cases = [(latitude, d, 0) for latitude in (-60, -30, 0, 10, 30, 60) for d in DECLINATIONS]
    for (latitude, d, _), found in each(
        evaluate, "(sky.position(*case), sky.rates(*case))", cases
    ):
        # The printed azimuth of 0 and elevation of 90 - L + d hold only for L > d.
        assert found[0] == approx((180 if latitude > d else 0, 90 - abs(latitude - d)), abs=1e-4)
        assert found[1] == paper_rates(-RATE * cos(d) / sin(latitude - d), 0)


def test_sunrise_15(evaluate):
    cases = [(latitude, d) for latitude in (-60, -30, 0, 30, 60) for d in DECLINATIONS]
    rising = "(case[0], case[1], -sky.half_day(*case))"
    expression = f"(sky.position(*{rising}), sky.rates(*{rising}), sky.sunrise_azimuth(*case))"
    for (latitude, d), (position, rates, azimuth) in each(evaluate, expression, cases):
        expected = 180 - np.degrees(np.arccos(-sin(d) / cos(latitude)))
        assert (*position, azimuth) == approx((expected, 0, expected), abs=1e-4)
        climb = RATE * np.sqrt(cos(latitude + d) * cos(latitude - d))
        assert rates == paper_rates(-RATE * sin(latitude), climb)


def test_equator_16(evaluate):
    cases = [(0, d, h) for d in DECLINATIONS for h in HOUR_ANGLES]
    for (_, d, h), rates in each(evaluate, "sky.rates(*case)", cases):
        level_squared = 1 - (cos(d) * cos(h)) ** 2
        assert rates == paper_rates(
            RATE * sin(d) * cos(d) * cos(h) / level_squared,
            RATE * cos(d) * sin(-h) / np.sqrt(level_squared),
        )


def test_equator_at_noon_17_has_a_cotangent(evaluate):
    for d, rates in each(evaluate, "sky.rates(0, case, 0)", DECLINATIONS):
        assert rates == paper_rates(RATE * cos(d) / sin(d), 0)


def test_equator_at_sunrise_18(evaluate):
    for d, rates in each(evaluate, "sky.rates(0, case, -sky.half_day(0, case))", DECLINATIONS):
        assert rates == paper_rates(0, RATE * cos(d))


@pytest.mark.parametrize("side", [1, -1], ids=["north_10_19", "south_11_20"])
def test_poles(evaluate, side):
    cases = [(90 * side, d * side, h) for d in (0, 4, 23.5) for h in HOUR_ANGLES]
    expression = "(sky.position(*case), sky.rates(*case), sky.half_day(*case[:2]))"
    for (_, d, h), (position, rates, half_day) in each(evaluate, expression, cases):
        assert position == approx((180 + h if side > 0 else -h % 360, abs(d)), abs=1e-4)
        assert rates == paper_rates(-side * RATE, 0)
        assert half_day == 180


def test_a_sun_due_east_has_finite_rates(evaluate):
    cases = [(45, 22.89), (-33.87, -20), (10, 5), (60, -10)]
    east = "(case[0], case[1], -sky.due_west(*case))"
    expression = f"(sky.position(*{east})[0], sky.rates(*{east}))"
    for (latitude, _), (azimuth, rates) in each(evaluate, expression, cases):
        assert azimuth == approx(90, abs=1e-4)
        assert rates == approx((RATE * sin(latitude), RATE * cos(latitude)), rel=1e-4)


def test_what_never_happens_is_none(evaluate):
    assert (
        evaluate("[sky.due_west(*c) for c in ((10, 20), (0, 5), (0, 0), (-5, 5))]") == [None] * 4
    )
    assert evaluate("[sky.sunrise_azimuth(*c) for c in ((80, 20), (-90, 0))]") == [None] * 2


def test_polar_day_and_night(evaluate):
    lengths = evaluate("[sky.day_length(lat, d) for lat in (90, 70, -70, -90) for d in (22, -22)]")
    assert lengths == [24, 0, 24, 0, 0, 24, 0, 24]


def test_at_the_zenith_the_azimuth_rate_has_no_bound(evaluate):
    assert evaluate("sky.position(20, 20, 0)") == approx((180, 90))
    assert evaluate("sky.rates(20, 20, 0)[0] == float('inf')")


def test_positions_agree_with_erfa_everywhere(evaluate):
    random = np.random.default_rng(1).uniform((-90, -23.5, -180), (90, 23.5, 180), (300, 3))
    cases = [tuple(case) for case in random.round(2).tolist()]
    for (latitude, d, h), position in each(evaluate, "sky.position(*case)", cases):
        expected = erfa.hd2ae(*np.radians([h, d, latitude]))
        assert np.degrees(erfa.seps(*expected, *np.radians(position))) < 1e-4
        assert 0 <= position[0] < 360


def test_rates_are_the_slopes_of_erfas_angles():
    random = np.random.default_rng(2).uniform((-90, -23.5, -180), (90, 23.5, 180), (300, 3))
    for latitude, d, h in random:
        before, after = (
            np.array(erfa.hd2ae(*np.radians([h + RATE * seconds, d, latitude])))
            for seconds in (-0.5, 0.5)
        )
        slopes = np.degrees(erfa.anpm(after - before))
        assert sky.rates(latitude, d, h) == approx(slopes, rel=1e-5, abs=1e-9)


def test_an_azimuth_just_west_of_north_stays_below_360():
    assert trig.wrap(-1e-20, 360) == 0
