import calendar as standard
import time

import pytest

from sunaxis.sun import calendar


def test_every_day_agrees_with_the_standard_library():
    for seconds in range(0, calendar.LAST_UNIX + 400 * 86400, 86399):
        fields = tuple(time.gmtime(seconds)[:6])
        assert calendar.from_unix(seconds) == fields
        assert calendar.to_unix(*fields) == seconds
        assert calendar.days_in_month(*fields[:2]) == standard.monthrange(*fields[:2])[1]


def test_a_board_agrees_past_its_small_integers(micropython):
    times = [0, calendar.FIRST_UNIX, 2**30, 1835438400, 2**31, calendar.LAST_UNIX, 2**32]
    printed = micropython(
        "from sunaxis.sun.calendar import *\n"
        f"for t in {times}: print(format_utc(t), to_unix(*from_unix(t)))"
    )
    expected = [time.strftime(f"%Y-%m-%dT%H:%M:%SZ {t}", time.gmtime(t)) for t in times]
    assert printed.splitlines() == expected


def test_the_range():
    assert calendar.format_utc(calendar.FIRST_UNIX) == "2000-01-01T00:00:00Z"
    assert calendar.format_utc(calendar.LAST_UNIX) == "2099-12-31T23:59:59Z"


@pytest.mark.parametrize(
    "fields, words",
    [
        ((2027, 2, 29), "day is 29; use a whole number, 1 to 28"),
        ((2100, 2, 29), "day is 29"),
        ((2027, 13, 1), "month is 13"),
        ((2027, 1, 1, 24), "hour is 24"),
        ((2027, 1, 1, 0, -1), "minute is -1"),
        ((2027, 1, 1, 0, 0, 1.5), "second is 1.5"),
    ],
)
def test_a_time_that_does_not_exist_is_refused(fields, words):
    with pytest.raises(ValueError, match=words):
        calendar.to_unix(*fields)
