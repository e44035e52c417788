"""The Gregorian calendar in whole Unix seconds, whatever epoch the port's own clock uses."""

FIRST_UNIX = 946684800  # 2000-01-01T00:00:00Z
LAST_UNIX = 4102444799  # 2099-12-31T23:59:59Z

# Days are counted from 1 March of the year 0, which puts each leap day at the end of a year.
_DAYS_TO_1970 = 719468


def days_in_month(year: int, month: int) -> int:
    """The length of a month, where January is 1."""
    return _day_number(year + month // 12, month % 12 + 1, 1) - _day_number(year, month, 1)


def to_unix(
    year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0
) -> int:
    """Seconds from 1970 to a time in UTC. Raises ValueError if there is no such time."""
    _require("year", year, 1, 9999)
    _require("month", month, 1, 12)
    _require("day", day, 1, days_in_month(year, month))
    _require("hour", hour, 0, 23)
    _require("minute", minute, 0, 59)
    _require("second", second, 0, 59)
    days = _day_number(year, month, day) - _DAYS_TO_1970
    return days * 86400 + (hour * 3600 + minute * 60 + second)


def from_unix(unix_seconds: int) -> tuple[int, int, int, int, int, int]:
    """The year, month, day, hour, minute and second in UTC."""
    days, seconds = divmod(unix_seconds, 86400)
    days += _DAYS_TO_1970
    year = (days + 2) * 400 // 146097  # Right, or one too many.
    if _day_number(year, 3, 1) > days:
        year -= 1
    days -= _day_number(year, 3, 1)
    months = (5 * days + 2) // 153
    day = days - (153 * months + 2) // 5 + 1
    year += months // 10
    return year, (months + 2) % 12 + 1, day, seconds // 3600, seconds // 60 % 60, seconds % 60


def format_utc(unix_seconds: int) -> str:
    """ISO 8601, such as 2027-01-02T03:04:05Z."""
    return "%04d-%02d-%02dT%02d:%02d:%02dZ" % from_unix(unix_seconds)


def _day_number(year: int, month: int, day: int) -> int:
    if month < 3:
        year -= 1
    leap_days = year // 4 - year // 100 + year // 400
    return 365 * year + leap_days + (153 * ((month - 3) % 12) + 2) // 5 + day - 1


def _require(name: str, value: int, lowest: int, highest: int) -> None:
    if not (isinstance(value, int) and lowest <= value <= highest):
        raise ValueError("%s is %r; use a whole number, %d to %d" % (name, value, lowest, highest))
