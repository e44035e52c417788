import re
import time
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from sunaxis_tools import when
from sunaxis_tools.errors import UserError


def test_the_pc_zone_follows_summer_time_through_the_repeated_hour(monkeypatch):
    change = int(datetime.fromisoformat("2027-10-31T01:00Z").timestamp())
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        times = range(change - 7200, change + 7200, 1800)
        found = [datetime.fromtimestamp(t, when.local_zone()).isoformat() for t in times]
    time.tzset()
    assert found == [
        datetime.fromtimestamp(t, ZoneInfo("Europe/Madrid")).isoformat() for t in times
    ]


def test_zones_as_people_type_them():
    assert when.zone(" america/new york ") == ZoneInfo("America/New_York")
    offsets = [when.zone(name).utcoffset(None) for name in ("Z", "+05:45", "GMT-3", "\u22120930")]
    assert [offset.total_seconds() / 3600 for offset in offsets] == [0, 5.75, -3, -9.5]


def offered(name):
    with pytest.raises(UserError) as refusal:
        when.zone(name)
    return re.findall(r"\w+/[\w/]+", str(refusal.value).partition(";")[2])


@pytest.mark.parametrize(
    ("abbreviation", "among"),
    [
        ("CEST", {"Europe/Berlin"}),
        ("aest", {"Australia/Brisbane", "Australia/Sydney"}),
        ("PDT", {"America/Los_Angeles"}),
        ("BST", {"Europe/London"}),
        ("IST", {"Asia/Kolkata", "Asia/Jerusalem", "Europe/Dublin"}),
    ],
)
def test_an_abbreviation_is_answered_with_zones_that_use_it(abbreviation, among):
    names = offered(abbreviation)
    assert among <= set(names)
    for name in names:
        used = {datetime(2027, month, 1, tzinfo=when.zone(name)).tzname() for month in (1, 7)}
        assert abbreviation.upper() in used


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Phoenix", "America/Phoenix"),
        ("Europe/Amsterdan", "Europe/Amsterdam"),
        ("America/Sydney", "Australia/Sydney"),
    ],
)
def test_a_misspelt_zone_is_answered_with_its_place(typed, meant):
    assert offered(typed) == [meant]


@pytest.mark.parametrize("typed", ["BRT", "SGT", "ICT", "mesz", "UTC+5.5", "Asia/Malt"])
def test_no_zone_is_guessed_for_what_only_looks_like_one(typed):
    with pytest.raises(UserError, match="use a name such as"):
        when.zone(typed)
