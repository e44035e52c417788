"""Sunrise, noon and sunset through a year, and their extremes."""

from datetime import date, datetime, time, tzinfo
from typing import Any, NamedTuple

from sunaxis_tools import when
from sunaxis_tools.study import site
from sunaxis_tools.study.angles import ModelDay


class Day(NamedTuple):
    """One local date. Sunrise and sunset are None when they do not happen."""

    date: date
    sunrise: datetime | None
    noon: datetime
    sunset: datetime | None
    daylight: str
    length_h: float

    def clock_h(self, event: datetime) -> float:
        """An event by the wall clock, in hours: above 24 for a sunset after midnight."""
        midnight = datetime.combine(self.date, time())
        return (event.replace(tzinfo=None) - midnight).total_seconds() / 3600

    def row(self) -> dict[str, Any]:
        """The day as a row of a table."""
        return {
            "date": self.date.isoformat(),
            "sunrise": self.sunrise and self.sunrise.isoformat(),
            "noon": self.noon.isoformat(),
            "sunset": self.sunset and self.sunset.isoformat(),
            "daylight": self.daylight,
            "day_length_h": self.length_h,
        }


def of_year(settings: site.Settings, year: int, zone: tzinfo, model: str | None) -> list[Day]:
    """Every local date of a year, by a textbook model or else by the firmware's sun."""
    return _by_model(model, settings, year, zone) if model else _by_firmware(settings, year, zone)


def _by_firmware(settings: site.Settings, year: int, zone: tzinfo) -> list[Day]:
    """The year's days as an almanac has them, for the sun's upper edge with refraction."""
    sun = site.sun_at(settings)
    days = []
    for day in site.dates(year):
        sunrise, noon, sunset, daylight = when.local_day(sun, day, zone)
        # On the first and last days of the midnight sun, one of the two events is missing.
        morning_s = noon.timestamp() - sunrise.timestamp() if sunrise else site.DAY_S / 2
        evening_s = sunset.timestamp() - noon.timestamp() if sunset else site.DAY_S / 2
        length_h = 0.0 if daylight == "polar night" else (morning_s + evening_s) / 3600
        days.append(Day(day, sunrise, noon, sunset, daylight, length_h))
    return days


def _by_model(model: str, settings: site.Settings, year: int, zone: tzinfo) -> list[Day]:
    """The year's days as a textbook model has them, for the sun's centre without refraction."""
    days = []
    for day in site.dates(year):
        found = ModelDay(model, settings["site.latitude"], settings["site.longitude"], day, zone)
        days.append(Day(day, *found.events(), found.daylight, found.length_h))
    return days


def extremes(days: list[Day]) -> dict[str, Any]:
    """The longest and shortest day, and the earliest sunrise and latest sunset by the clock."""
    sunrises = [(day.clock_h(day.sunrise), day) for day in days if day.sunrise]
    sunsets = [(-day.clock_h(day.sunset), day) for day in days if day.sunset]
    return {
        "longest_day": _least([(-day.length_h, day) for day in days]),
        "shortest_day": _least([(day.length_h, day) for day in days]),
        "earliest_sunrise": _least(sunrises),
        "latest_sunset": _least(sunsets),
        "polar_days": sum(day.daylight == "polar day" for day in days),
        "polar_nights": sum(day.daylight == "polar night" for day in days),
    }


def _least(scored: list[tuple[float, Day]]) -> dict[str, Any] | None:
    """The row of the day with the least score; of several, the middle one of their season."""
    if not scored:
        return None
    least = min(score for score, _ in scored)
    tied = [day for score, day in scored if score == least]
    # A polar night that spans the new year starts after the widest gap between tied days.
    gaps = [(day.date - tied[n - 1].date).days % 365 for n, day in enumerate(tied)]
    return tied[(gaps.index(max(gaps)) + (len(tied) - 1) // 2) % len(tied)].row()
