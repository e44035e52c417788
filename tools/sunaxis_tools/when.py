"""Times and zones as people type them, and the sun's day on a local clock."""

import re
import zoneinfo
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from difflib import get_close_matches
from typing import NamedTuple

from sunaxis.sun import Sun, isotime
from sunaxis.sun.calendar import FIRST_UNIX, LAST_UNIX
from sunaxis_tools.errors import UserError

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE)
# Dozens of zones share some abbreviations, and these are named first.
_WELL_KNOWN = set(
    "Adelaide Anchorage Athens Auckland Berlin Brisbane Chicago Darwin Denver Dublin Halifax "
    "Helsinki Jerusalem Johannesburg Kolkata Lagos Lisbon London Los_Angeles Madrid Maputo Moscow "
    "Nairobi New_York Paris Perth Seoul Shanghai Sydney Tokyo".split()
)


class LocalDay(NamedTuple):
    """`Sun.day` on a local clock."""

    sunrise: datetime | None
    noon: datetime
    sunset: datetime | None
    daylight: str


class _PcZone(tzinfo):
    """The operating system's zone, with its summer time. Python has no object for it."""

    def utcoffset(self, dt: datetime | None) -> timedelta | None:
        if dt is None:
            return None
        clock = dt.replace(tzinfo=None)
        return clock.replace(tzinfo=UTC) - datetime.fromtimestamp(clock.timestamp(), UTC)

    def dst(self, dt: datetime | None) -> None:
        return None

    def tzname(self, dt: datetime | None) -> str | None:
        return dt.replace(tzinfo=None).astimezone().tzname() if dt else None

    def fromutc(self, dt: datetime) -> datetime:
        return datetime.fromtimestamp(dt.replace(tzinfo=UTC).timestamp()).replace(tzinfo=self)

    def __str__(self) -> str:
        return "this PC's zone"


def local_zone() -> tzinfo:
    """The PC's own zone."""
    return _PcZone()


def zone(name: str) -> tzinfo:
    """The zone with an IANA name, in any case, or with a fixed offset such as UTC+2."""
    typed = name.strip().replace("\u2212", "-")
    if match := _OFFSET.fullmatch(typed):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        offset = -offset if match[1] == "-" else offset
        if not timedelta(hours=-12) <= offset <= timedelta(hours=14):
            raise UserError(f"--zone is {name!r}; an offset must be from -12:00 to +14:00")
        return timezone(offset)
    key = typed.replace(" ", "_").lower()
    if key in ("z", "utc"):
        return UTC
    known = {each.lower(): each for each in sorted(zoneinfo.available_timezones())}
    if key in known:
        return zoneinfo.ZoneInfo(known[key])
    if users := _zones_that_say(typed.upper(), known.values()):
        raise UserError(f"--zone {name!r} is an abbreviation; name a zone that uses it: {users}")
    # Only places are offered: EST is a letter from CEST, but seven hours away.
    places = [full for full in known.values() if "/" in full and not full.startswith("Etc/")]
    region, _, city = key.rpartition("/")
    nearby = [full for full in places if region and full.lower().startswith(region)]
    by_city = {full.rpartition("/")[2].lower(): full for full in places}
    if city not in by_city and nearby:
        by_city = {full.rpartition("/")[2].lower(): full for full in nearby}
    close = [] if name.isupper() and len(key) <= 5 else get_close_matches(city, by_city, 1, 0.8)
    hint = f"did you mean {by_city[close[0]]}?" if close else "use a name such as Europe/Madrid"
    raise UserError(f"--zone {name!r} is not a known time zone; {hint}")


def _zones_that_say(abbreviation: str, names: Iterable[str]) -> str:
    """A zone or two for each offset that the abbreviation stands for this year."""
    seasons = [datetime(datetime.now(UTC).year, month, 15) for month in (1, 7)]
    by_offset: dict[str, list[str]] = {}
    for name in sorted(names, key=lambda name: name.rpartition("/")[2] not in _WELL_KNOWN):
        clocks = [season.replace(tzinfo=zoneinfo.ZoneInfo(name)) for season in seasons]
        for offset in {f"{clock:%z}" for clock in clocks if clock.tzname() == abbreviation}:
            if "/" in name:
                by_offset.setdefault(f"UTC{offset[:3]}:{offset[3:]}", []).append(name)
    offers = []
    for offset, users in by_offset.items():
        known = [name for name in users if name.rpartition("/")[2] in _WELL_KNOWN]
        offers.append(f"{' or '.join(known[:3] or users[:1])} ({offset})")
    return "; ".join(offers)


def moment(text: str | None, zone_name: str | None = None) -> datetime:
    """A typed time, or now, on the local clock: the named zone, its own offset, or the PC's."""
    named = None if zone_name is None else zone(zone_name)
    if text is None or text.strip().lower() == "now":
        found = datetime.now(named or local_zone()).replace(microsecond=0)
        _require_in_range(found.isoformat(), found)
        return found
    try:
        clock_seconds, ms, offset_s = isotime.split(text)
    except ValueError as error:
        raise UserError(f"--{error}") from None
    clock = datetime(1970, 1, 1) + timedelta(seconds=clock_seconds, milliseconds=ms)
    if offset_s is not None:
        found = clock.replace(tzinfo=timezone(timedelta(seconds=offset_s)))
        _require_in_range(text, found)
        return found.astimezone(named) if named else found
    if named is None:
        raise UserError(
            f"--time {text!r} has no offset or zone; add Z for UTC, an offset such as +02:00, "
            "or a --zone such as Europe/Madrid"
        )
    found = clock.replace(tzinfo=named)
    _require_in_range(text, found)
    _require_once(text, found)
    return found


def local_day(sun: Sun, day: date, local: tzinfo | None) -> LocalDay:
    """A local date's solar noon, with the sunrise before it and the sunset after it."""
    sunrise, noon, sunset, daylight = sun.day(
        int(datetime.combine(day, time(12), local).timestamp())
    )
    return LocalDay(
        sunrise and datetime.fromtimestamp(sunrise, local),
        datetime.fromtimestamp(noon, local),
        sunset and datetime.fromtimestamp(sunset, local),
        daylight,
    )


def _require_in_range(text: str, found: datetime) -> None:
    if not (2000 <= found.year <= 2099 or FIRST_UNIX <= found.timestamp() <= LAST_UNIX):
        raise UserError(f"--time {text!r} is outside the years 2000 to 2099")


def _require_once(text: str, found: datetime) -> None:
    """Refuse a clock reading that a change of summer time skips or repeats."""
    first, second = found, found.replace(fold=1)
    if first.timestamp() > second.timestamp():
        raise UserError(
            f"--time {text!r} does not exist in {found.tzinfo}, where the clocks skip it; "
            "give another time, or add an offset"
        )
    if first.timestamp() < second.timestamp():
        raise UserError(
            f"--time {text!r} is ambiguous: it comes twice in {found.tzinfo}; "
            f"use {first.isoformat()} or {second.isoformat()}"
        )
