"""Reads TMY3 and EPW files through pvlib, as they come or as a spreadsheet saves them."""

import csv
import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from sunaxis_tools import user_files
from sunaxis_tools.errors import UserError
from sunaxis_tools.world.geometry import Array
from sunaxis_tools.world.weather import HOURS_A_YEAR, Weather, hour_of_year

MAX_BYTES = 8 * 1024 * 1024
_MAX_FILLED_HOURS = 168
_STATION_FIELDS = {
    "TMY3": {"zone": 3, "latitude": 4, "longitude": 5, "altitude": 6},
    "EPW": {"latitude": 6, "longitude": 7, "zone": 8, "altitude": 9},
}
_HEADER_ROWS = {"TMY3": 2, "EPW": 8}
_EPW_COLUMNS = 35
_HIGHEST = {"dni": 1500, "dhi": 1500, "ghi": 1600, "wind_speed": 100}
"""Both formats mark a missing value with a number that is out of range."""

_STATION_RANGES = {"latitude": 90, "longitude": 180, "zone": 14, "altitude": 9000}


def read(path: str | Path) -> Weather:
    """A whole year of weather, or a UserError that says what is wrong with the file."""
    text = user_files.read_text(Path(path), MAX_BYTES, "a weather file")
    try:
        kind, rows = _rows(text)
        table, station = _parse(kind, rows)
        columns, filled_hours = _whole_year(table)
    except (UserError, csv.Error) as error:
        raise UserError(f"world.weather: {path}: {error}") from None
    return Weather(
        latitude=station["latitude"],
        longitude=station["longitude"],
        altitude_m=station["altitude"],
        zone_h=station["TZ"],
        beam=columns["dni"],
        diffuse=columns["dhi"],
        horizontal=columns["ghi"],
        wind_m_s=columns["wind_speed"],
        filled_hours=filled_hours,
    )


def _rows(text: str) -> tuple[str, list[list[str]]]:
    """The format, and its rows from the station's on, with decimal points and no padding."""
    delimiter = max(",;\t", key=text.count)
    rows = [
        [" ".join(cell.split()).replace("\u2212", "-") for cell in row]
        for row in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    ]
    # pvlib splits the station's line at every comma, so no cell may keep one.
    rows = [[cell.replace(",", ".") for cell in row] for row in rows if any(row)]
    for index, row in enumerate(rows[:20]):
        if row[0].upper() == "LOCATION":
            return "EPW", rows[index:]
        if index and row[0].upper() == "DATE (MM/DD/YYYY)":
            return "TMY3", rows[index - 1 :]
    raise UserError(
        "this is neither an EPW file, which starts with LOCATION, nor a TMY3 file, "
        "whose second line starts with Date (MM/DD/YYYY)"
    )


def _parse(kind: str, rows: list[list[str]]) -> tuple[Any, dict[str, Any]]:
    """pvlib's table, indexed by the start of each hour, and the station's details."""
    try:
        from pvlib import iotools
    except ImportError:
        raise UserError("reading it needs pvlib: pip install 'sunaxis[weather]'") from None
    _check_shape(kind, rows)
    width = _EPW_COLUMNS if kind == "EPW" else len(rows[1])
    lines = [",".join(row) for row in [rows[0], *(row[:width] for row in rows[1:])]]
    # Given a buffer rather than a name, pvlib never takes the name for a web address.
    buffer = io.StringIO("\n".join(lines))
    try:
        if kind == "EPW":
            return iotools.read_epw(buffer)
        table, station = iotools.read_tmy3(buffer, map_variables=True)
    except KeyError as error:
        raise UserError(f"it has no column named {error}") from None
    except (ValueError, AttributeError, TypeError, OverflowError) as error:
        reason = re.split(r"\n|\. ", str(error))[0][:100]
        raise UserError(f"it is not a valid {kind} file: {reason}") from None
    return table.shift(-1, freq="h"), station


def _check_shape(kind: str, rows: list[list[str]]) -> None:
    for name, index in _STATION_FIELDS[kind].items():
        text, highest = "".join(rows[0][index : index + 1]), _STATION_RANGES[name]
        if not _is_within(text, highest):
            raise UserError(
                f"the station's {name}, field {index + 1} of the first line, is {text[:20]!r}, "
                f"but must be a number from -{highest} to {highest}"
            )
    hours = len(rows) - _HEADER_ROWS[kind]
    if not HOURS_A_YEAR - _MAX_FILLED_HOURS <= hours <= HOURS_A_YEAR + 24:
        raise UserError(f"it has {max(hours, 0)} rows of data, and an hourly year has 8760")


def _is_within(text: str, highest: float) -> bool:
    try:
        return abs(float(text)) <= highest
    except ValueError:
        return False


def _whole_year(table: Any) -> tuple[dict[str, Array], int]:
    """Each column in the order of the year with its gaps filled, and the number of gaps."""
    from pandas import to_numeric

    times = table.index
    if times.hasnans:
        raise UserError("a row has no date")
    hours = np.array(list(map(hour_of_year, times.month, times.day, times.hour)))
    # A leap day shares its rows with the day before, which comes first and is the one kept.
    hours, first_rows = np.unique(hours, return_index=True)
    columns, filled_hours = {}, 0
    for name, highest in _HIGHEST.items():
        if name not in table:
            raise UserError(f"it has no column for {name.replace('_', ' ')}")
        values = to_numeric(table[name], errors="coerce").to_numpy(dtype=float)[first_rows]
        good = (values >= 0) & (values <= highest)
        missing = HOURS_A_YEAR - int(good.sum())
        if missing > _MAX_FILLED_HOURS:
            raise UserError(
                f"{missing} hours have no {name.replace('_', ' ')} from 0 to {highest}; "
                f"at most {_MAX_FILLED_HOURS} can be filled in"
            )
        columns[name] = np.interp(np.arange(HOURS_A_YEAR), hours[good], values[good])
        filled_hours = max(filled_hours, missing)
    return columns, filled_hours
