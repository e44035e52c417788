"""Turns a weather file into a whole hourly year, with its sunshine at the right time."""

import csv
from pathlib import Path
from typing import Any

import numpy as np

from sunaxis_tools import user_files
from sunaxis_tools.errors import UserError
from sunaxis_tools.world import weather_formats, weather_timing
from sunaxis_tools.world.geometry import Array
from sunaxis_tools.world.weather import HOURS_A_YEAR, Weather, hour_of_year

MAX_BYTES = 32 * 1024 * 1024
_MAX_FILLED_HOURS = 168
_HIGHEST = {"dni": 1500, "dhi": 1500, "ghi": 1600, "wind_speed": 100}
"""The formats mark a missing value with a number that is out of range."""


def read(path: str | Path) -> Weather:
    """A whole year of weather, or a UserError that says what is wrong with the file."""
    text = user_files.read_text(Path(path), MAX_BYTES, "a weather file")
    try:
        station, rows, stated_shift_s = weather_formats.parse(text)
        columns, filled_hours = _whole_year(rows)
    except (UserError, csv.Error) as error:
        raise UserError(f"world.weather: {path}: {error}") from None
    # Rows taken on the hour and at half past, say, make a mean that is centred at a quarter past.
    off_centre_s = float(np.mean(rows.index.minute) - 30) * 60
    weather = Weather(
        *station[:2],
        altitude_m=station.altitude_m,
        zone_h=station.zone_h,
        beam=columns["dni"],
        diffuse=columns["dhi"],
        horizontal=columns["ghi"],
        wind_m_s=columns["wind_speed"],
        filled_hours=filled_hours,
        late_s=off_centre_s + stated_shift_s,
    )
    further_s = weather_timing.further_shift_s(weather)
    weather.late_s += further_s
    if minutes := round((stated_shift_s + further_s) / 60):
        reason = "to fit the sun's height" if further_s else "as its header asks"
        way = "later" if minutes > 0 else "earlier"
        weather.shift_note = f"the weather file was shifted {abs(minutes)} min {way}, {reason}"
    return weather


def _whole_year(rows: Any) -> tuple[dict[str, Array], int]:
    """Each column's hourly means through the year, its gaps filled; and the number of gaps."""
    from pandas import to_numeric

    times = rows.index
    if times.hasnans:
        raise UserError("a row has no date")
    dates = times.normalize().to_numpy()
    if len(np.unique(dates)) > 370:
        raise UserError("it holds more than one year; cut it down to one")
    hours = np.array(list(map(hour_of_year, times.month, times.day, times.hour)))
    # A leap day shares its hours with the day before, which comes first and is the one kept.
    _, first_rows, places = np.unique(hours, return_index=True, return_inverse=True)
    kept = dates == dates[first_rows][places]
    columns, filled_hours = {}, 0
    for name, highest in _HIGHEST.items():
        if name not in rows:
            raise UserError(f"it has no column for {name.replace('_', ' ')}")
        values = to_numeric(rows[name], errors="coerce").to_numpy(dtype=float)
        good = kept & (values >= 0) & (values <= highest)
        counts = np.bincount(hours[good], minlength=HOURS_A_YEAR)
        known = np.flatnonzero(counts)
        missing = HOURS_A_YEAR - len(known)
        if missing > _MAX_FILLED_HOURS:
            raise UserError(
                f"{missing} hours have no {name.replace('_', ' ')} from 0 to {highest}; "
                f"at most {_MAX_FILLED_HOURS} can be filled in"
            )
        means = np.bincount(hours[good], values[good])[known] / counts[known]
        columns[name] = np.interp(np.arange(HOURS_A_YEAR), known, means)
        filled_hours = max(filled_hours, missing)
    return columns, filled_hours
