import time
from datetime import datetime
from zoneinfo import ZoneInfo

from sunaxis_tools import when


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
