"""Helpers that turn a site's settings into a sun, sample times, and facts about its axes."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from sunaxis.mount.linkage import linkage_of
from sunaxis.settings import pins
from sunaxis.sun import Sun
from sunaxis.sun.calendar import to_unix

Settings = dict[str, Any]

DAY_S = 86400
SAMPLE_S = 37 * 60  # It shares no factor with the day's minutes, so every time of day is met.
_SERVO_DEAD_BAND_US, _POT_PERCENT, _SHORTEST_RUN_S = 5, 0.4, 0.1
# The least change that each shows: 12 bits to a turn, and a tilt sensor's noise once averaged.
_ANGLE_SENSOR_DEG = {"as5600": 360 / 4096, "tilt": 0.1}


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
    """The drive's smallest moves in a degree of an axis, which counts from 0, where fewest.

    They are a stepper's pulses, the changes of a DC motor's sensor, or a servo's dead bands.
    """
    prefix = f"axis{axis + 1}."
    own = of_axis(settings, axis)
    linkage, ends_deg = linkage_of(settings, prefix), limits(settings, axis)
    stroke = linkage.travel(ends_deg[1]) - linkage.travel(ends_deg[0])
    if own["drive"] == "servo":
        per_unit = abs(own["servo_max_us"] - own["servo_min_us"]) / _SERVO_DEAD_BAND_US / stroke
    elif own["drive"] != "dc":
        turn = own["motor_steps"] * own["microsteps"] * own["gear_ratio"]
        per_unit = turn / (own["lead_mm"] or 360)
    elif own["feedback"] == "potentiometer":
        per_unit = abs(own["pot_max_percent"] - own["pot_min_percent"]) / _POT_PERCENT / stroke
    elif pulses := own["pulses_per_mm"] or own["pulses_per_deg"]:
        per_unit = pulses * (2 if own["feedback"] == "pulses" else 4)
    else:
        per_unit = 1 / (_SHORTEST_RUN_S * (own["speed_mm_s"] or own["max_rate_deg_s"]))
    per_deg = per_unit * linkage.span_per_deg(*ends_deg)[0]
    if own["drive"] == "dc" and own["feedback"] in _ANGLE_SENSOR_DEG:
        return min(per_deg, 1 / _ANGLE_SENSOR_DEG[own["feedback"]])
    return per_deg


def nearest_turn_deg(angle_deg: float, low_deg: float, high_deg: float) -> float:
    """The same angle, in the turn that is nearest to the middle of these limits."""
    return angle_deg + 360 * round(((low_deg + high_deg) / 2 - angle_deg) / 360)


def axis_count(settings: Settings) -> int:
    """How many axes the mount has."""
    return len(pins.axes(settings))


def of_axis(settings: Settings, axis: int) -> Settings:
    """The settings of an axis, which counts from 0, without their prefix."""
    prefix = f"axis{axis + 1}."
    return {key.removeprefix(prefix): x for key, x in settings.items() if key.startswith(prefix)}


def is_stepper(settings: Settings, axis: int) -> bool:
    """Whether a stepper of either kind turns this axis."""
    return settings[f"axis{axis + 1}.drive"] in ("step-dir", "four-wire")


def limits(settings: Settings, axis: int) -> tuple[float, float]:
    """The soft limits of an axis, which counts from 0."""
    return settings[f"axis{axis + 1}.min_deg"], settings[f"axis{axis + 1}.max_deg"]


def reach_deg(settings: Settings, axis: int) -> tuple[float, float]:
    """The part of those limits that tracking uses, which mount.max_angle_deg may narrow."""
    low, high = limits(settings, axis)
    if settings["mount.type"] == "single-axis":
        most_deg = settings["mount.max_angle_deg"]
        return max(low, -most_deg), min(high, most_deg)
    return low, high


def move_s(settings: Settings, axis: int, distance_deg: float) -> float:
    """The time for a move from rest to rest."""
    rate = settings[f"axis{axis + 1}.max_rate_deg_s"]
    acceleration = settings[f"axis{axis + 1}.acceleration_deg_s2"]
    if settings[f"axis{axis + 1}.drive"] == "dc":
        return distance_deg / rate
    if distance_deg < rate * rate / acceleration:
        return 2 * math.sqrt(distance_deg / acceleration)
    return distance_deg / rate + rate / acceleration
