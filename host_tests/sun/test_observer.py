import math
import random

import numpy as np
import pytest

from sunaxis.sun import Sun
from sunaxis.sun.calendar import FIRST_UNIX, LAST_UNIX, to_unix
from sunaxis_tools import reference

JUNE = to_unix(2027, 6, 21)


def test_the_answer_does_not_depend_on_earlier_calls():
    times = [JUNE + t for t in (*range(3560, 3640), *range(0, 86400, 577))]
    fresh = {t: Sun(23.4, 0).position(t, 250) for t in times}
    random.Random(0).shuffle(times)
    sun = Sun(23.4, 0)
    assert {t: sun.position(t, 250) for t in times} == fresh


@pytest.mark.parametrize("latitude, longitude", [(-33.87, 151.21), (69.65, 18.96), (90, 0)])
def test_a_day_of_motion_has_no_jumps_and_follows_its_rates(latitude, longitude):
    sun = Sun(latitude, longitude, pressure_hpa=0)
    path = np.array([sun.position(JUNE + t) for t in range(0, 86400, 3)])
    moved = (np.diff(path[:, :2], axis=0) + 180) % 360 - 180
    azimuth_jump, elevation_jump = (moved - 3 * (path[1:, 2:] + path[:-1, 2:]) / 2).T
    assert np.hypot(azimuth_jump * np.cos(np.radians(path[1:, 1])), elevation_jump).max() < 5e-5
    assert 0 <= path[:, 0].min() < 0.1 and 359.9 < path[:, 0].max() < 360


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"altitude_m": 9000},
        {"altitude_m": -500, "temperature_c": 60},
        {"ut1_minus_utc_s": -60},
        {"ut1_minus_utc_s": 0.9, "tt_minus_utc_s": 600},
        {"tt_minus_utc_s": 0},
    ],
)
def test_each_option_agrees_with_the_reference(options):
    times = JUNE + 90 * 86400 + np.arange(0, 86400, 1201)
    sun = Sun(33.43, -112, **options)
    found = np.array([sun.position(t)[:2] for t in times]).T
    expected = reference.position(33.43, -112, times, **options)
    assert reference.separation_deg(*found, *expected).max() < 0.0002


def test_the_result_has_names():
    found = Sun(52, 5).position(JUNE)
    assert found == (found.azimuth, found.elevation, found.azimuth_rate, found.elevation_rate)


def test_milliseconds_carry():
    sun = Sun(52, 5)
    assert sun.position(JUNE, 61500) == sun.position(JUNE + 61, 500)
    assert sun.position(JUNE, -250) == sun.position(JUNE - 1, 750.0)


REFUSED = {
    "Sun(95, 0)": "latitude is 95; use a number from -90 to 90",
    "Sun(float('nan'), 0)": "latitude is nan",
    "Sun('52', 0)": "latitude is '52'",
    "Sun(True, 0)": "latitude is True",
    "Sun(0, None)": "longitude is None",
    "Sun(0, 248)": "longitude is 248",
    "Sun(0, 0, altitude_m=float('inf'))": "altitude_m is inf",
    "Sun(0, 0, temperature_c=283)": "temperature_c is 283",
    "Sun(0, 0, pressure_hpa=101325)": "pressure_hpa is 101325",
    "Sun(0, 0, ut1_minus_utc_s=69)": "ut1_minus_utc_s is 69",
    "Sun(0, 0, tt_minus_utc_s=-1)": "tt_minus_utc_s is -1",
    "Sun(0, 0).position(1.8e9)": "use an integer",
    "Sun(0, 0).position('2027')": "use an integer",
    "Sun(0, 0).day(None)": "use an integer",
    f"Sun(0, 0).position({JUNE}, float('nan'))": "ms is nan",
    "Sun(0, 0).position(0)": "2000 to 2099",
    f"Sun(0, 0).position({JUNE - FIRST_UNIX})": "from 1970",
    f"Sun(0, 0).position({JUNE * 1000})": f"unix_seconds is {JUNE * 1000}",
    f"Sun(0, 0).position({FIRST_UNIX - 2 * 86400 - 1})": "2000 to 2099",
    f"Sun(0, 0).position({LAST_UNIX + 2 * 86400 + 1})": "2000 to 2099",
}


@pytest.mark.parametrize("call, words", REFUSED.items())
def test_bad_arguments_are_refused_in_words(call, words):
    with pytest.raises(ValueError, match=words):
        eval(call)


def test_a_board_refuses_them_in_the_same_words(micropython):
    printed = micropython(
        "from sunaxis.sun import Sun\n"
        f"for call in {list(REFUSED)}:\n"
        "    try: print('accepted', eval(call))\n"
        "    except ValueError as error: print(error)\n"
    )
    for line, words in zip(printed.splitlines(), REFUSED.values(), strict=True):
        assert words in line


def test_a_refused_time_spoils_nothing():
    sun = Sun(52, 5)
    before = sun.position(JUNE)
    with pytest.raises(ValueError, match="2000 to 2099"):
        sun.position(5)
    assert sun.position(JUNE) == before and all(map(math.isfinite, before))
