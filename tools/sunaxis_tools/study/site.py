"""A site's settings as a sun, and its year as moments."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from sunaxis.sun import Sun
from sunaxis.sun.calendar import to_unix

Settings = dict[str, Any]

DAY_S = 86400
SAMPLE_S = 37 * 60  # It shares no factor with the day's minutes, so every time of day is met.


def sun_options(settings: Settings) -> dict[str, Any]:
    """The keyword arguments that `Sun` and the reference share."""
    site = ("latitude", "longitude", "altitude_m", "temperature_c", "pressure_hpa")
    clock = ("ut1_minus_utc_s", "tt_minus_utc_s")
    return {name: settings[f"site.{name}"] for name in site} | {
        name: settings[f"clock.{name}"] for name in clock
    }


def sun_at(settings: Settings) -> Sun:
    """The firmware's sun for these settings."""
    return Sun(**sun_options(settings))


def dates(year: int) -> list[date]:
    """Every date of a year."""
    first = date(year, 1, 1)
    return [first + timedelta(n) for n in range((date(year + 1, 1, 1) - first).days)]


def midnight(day: date, longitude: float) -> int:
    """The Unix time of the mean solar midnight that opens a date."""
    return to_unix(day.year, day.month, day.day) - round(longitude / 360 * DAY_S)


def samples(year: int, longitude: float) -> Iterator[tuple[date, range]]:
    """Each mean solar day with its share of Unix times that are evenly spread over the year."""
    for number, day in enumerate(dates(year)):
        start = midnight(day, longitude)
        yield day, range(start + -number * DAY_S % SAMPLE_S, start + DAY_S, SAMPLE_S)


def steps_per_deg(settings: Settings, axis: int) -> float:
    """The pulses that turn an axis, which counts from 0, by a degree."""
    names = ("motor_steps", "microsteps", "gear_ratio")
    return math.prod(settings[f"axis{axis + 1}.{name}"] for name in names) / 360


def nearest_turn_deg(angle_deg: float, low_deg: float, high_deg: float) -> float:
    """The same angle, in the turn that is nearest to the middle of these limits."""
    return angle_deg + 360 * round(((low_deg + high_deg) / 2 - angle_deg) / 360)


def limits(settings: Settings, axis: int) -> tuple[float, float]:
    """The soft limits of an axis, which counts from 0."""
    return settings[f"axis{axis + 1}.min_deg"], settings[f"axis{axis + 1}.max_deg"]
