"""Turns a weather file into a whole hourly year, with its sunshine at the right time."""

import csv
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunaxis_tools import user_files
from sunaxis_tools.errors import UserError
from sunaxis_tools.world import weather_closure, weather_formats, weather_timing
from sunaxis_tools.world.geometry import Array
from sunaxis_tools.world.weather import HOURS_A_YEAR, Weather, hour_of_year

MAX_BYTES = 32 * 1024 * 1024
_MAX_FILLED_HOURS = 168
_MAX_HOURS = 370 * 24
_FAR_FROM_STATION_DEG = 3
_LOWEST_SITE_M = -500
_RANGES = {
    "dni": (0, 1500),
    "dhi": (0, 1500),
    "ghi": (0, 1600),
    "wind_speed": (0, 100),
    "temp_air": (-90, 60),
}
"""The formats mark a missing value with a number that is out of range."""

_LIGHT = ("dni", "dhi", "ghi")


def read(path: str | Path, with_wind: bool = True) -> Weather:
    """A whole year of weather, or a UserError that says what is wrong with the file.

    Without `with_wind` the file need not have any, and the year is calm.
    """
    text = user_files.read_text(Path(path), MAX_BYTES, "a weather file")
    try:
        return _weather(weather_formats.parse(text), with_wind)
    except (UserError, csv.Error) as error:
        raise UserError(f"world.weather: {path}: {error}") from None


def with_station(given: dict[str, Any], weather: Weather) -> dict[str, Any]:
    """The settings, with the weather station as the site if they name none."""
    if "site.latitude" in given or "site.longitude" in given:
        return given
    site = {"site.latitude": weather.latitude, "site.longitude": weather.longitude}
    return {"site.altitude_m": max(weather.altitude_m, _LOWEST_SITE_M), **site, **given}


def notes(weather: Weather, latitude: float) -> list[str]:
    """What someone who uses this weather at this latitude should be told."""
    found = [weather.shift_note, weather.derived_note]
    if weather.filled_hours:
        found.insert(0, f"{weather.filled_hours} h that the weather file lacks were interpolated")
    if abs(latitude - weather.latitude) > _FAR_FROM_STATION_DEG:
        found.append(f"the weather is from latitude {weather.latitude:g}, far from this site")
    return list(filter(None, found))


def _weather(table: weather_formats.Table, with_wind: bool) -> Weather:
    station, rows, stated_shift_s = table
    columns = _hourly_means(rows)
    air_c = columns.pop("temp_air")
    if not with_wind:
        columns["wind_speed"] = np.zeros(HOURS_A_YEAR)
    # One kind of light can be worked out from the other two.
    absent = [name for name in _LIGHT if not np.nansum(columns[name])]
    columns |= {name: np.zeros(HOURS_A_YEAR) for name in absent}
    for name, column in columns.items():
        _require_few_gaps(name, column)
    # Rows taken on the hour and at half past, say, make a mean that is centred at a quarter past.
    off_centre_s = float(np.mean(rows.index.minute) - 30) * 60
    weather = Weather(
        *station[:2],
        altitude_m=station.altitude_m,
        zone_h=station.zone_h,
        beam=_filled(columns["dni"]),
        diffuse=_filled(columns["dhi"]),
        horizontal=_filled(columns["ghi"]),
        wind_m_s=_filled(columns["wind_speed"]),
        air_c=_filled(air_c) if _gaps(air_c) <= _MAX_FILLED_HOURS else None,
        filled_hours=max(map(_gaps, columns.values())),
        late_s=off_centre_s + stated_shift_s,
    )
    further_s = 0 if absent else weather_timing.further_shift_s(weather)
    weather.late_s += further_s
    if minutes := round((stated_shift_s + further_s) / 60):
        reason = "to fit the sun's height" if further_s else "as its header asks"
        way = "later" if minutes > 0 else "earlier"
        weather.shift_note = f"the weather file was shifted {abs(minutes)} min {way}, {reason}"
    weather.derived_note = weather_closure.complete(weather)
    return weather


def _hourly_means(rows: Any) -> dict[str, Array]:
    """Each column's mean in each hour of the year; NaN where it has no good value."""
    hours, kept = _hours_of_year(rows.index)
    columns = {}
    for name, (lowest, highest) in _RANGES.items():
        values = _numbers(name, rows[name]) if name in rows else np.full(len(rows), np.nan)
        good = kept & (values >= lowest) & (values <= highest)
        counts = np.bincount(hours[good], minlength=HOURS_A_YEAR)
        sums = np.bincount(hours[good], values[good], minlength=HOURS_A_YEAR)
        columns[name] = np.where(counts > 0, sums / counts.clip(1), np.nan)
    return columns


def _numbers(name: str, cells: Any) -> Array:
    """A few cells that are no numbers are gaps. Many must not pass for a column left empty."""
    from pandas import to_numeric

    values = to_numeric(cells, errors="coerce")
    unread = cells[values.isna() & cells.notna()]
    if len(unread) > _MAX_FILLED_HOURS:
        raise UserError(
            f"{len(unread)} rows have no number for {name.replace('_', ' ')}, "
            f"but text such as {str(unread.iloc[0])[:20]!r}"
        )
    return values.to_numpy(dtype=float)


def _hours_of_year(times: Any) -> tuple[NDArray[np.int_], NDArray[np.bool_]]:
    """Each row's hour of the year, and whether it is used.

    A typical year takes each month from another year, and need not change over at local midnight.
    """
    if times.hasnans:
        raise UserError("a row has no date")
    if times.floor("h").nunique() > _MAX_HOURS:
        raise UserError("it holds more than one year; cut it down to one")
    hours = np.array(list(map(hour_of_year, times.month, times.day, times.hour)))
    # A leap day shares its hours with the day before, which comes first and is the one kept.
    _, first_rows, places = np.unique(hours, return_index=True, return_inverse=True)
    days = times.day.to_numpy()
    return hours, days == days[first_rows][places]


def _gaps(column: Array) -> int:
    return int(np.isnan(column).sum())


def _require_few_gaps(name: str, column: Array) -> None:
    if _gaps(column) > _MAX_FILLED_HOURS:
        lowest, highest = _RANGES[name]
        raise UserError(
            f"{_gaps(column)} hours have no {name.replace('_', ' ')} from {lowest} to {highest}; "
            f"at most {_MAX_FILLED_HOURS} can be filled in"
        )


def _filled(column: Array) -> Array:
    known = np.flatnonzero(~np.isnan(column))
    return np.interp(np.arange(HOURS_A_YEAR), known, column[known])
