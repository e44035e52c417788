"""EPW, TMY3, NSRDB, SAM and PVGIS files, as they come or as spreadsheets save them, for pvlib."""

import csv
import io
import re
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from sunaxis_tools.errors import UserError

Rows = list[list[str]]

_EPW_COLUMNS = 35
_TMY3_AIR = "Dry-bulb (C)"
_ANY_TMY3_AIR = re.compile(r"dry.?bulb\W*c\W*", re.IGNORECASE)
_STATION_RANGES = {"latitude": 90, "longitude": 180, "zone": 14, "altitude": 9000}
_NSRDB_STATION = ("Latitude", "Longitude", "Time Zone", "Elevation")
_NSRDB_COLUMNS = ("Year", "Month", "Day", "Hour")
# SAM takes a row without a minute for the middle of its hour.
_NSRDB_OPTIONAL = {"Minute": "30"}
_NSRDB_OPTIONAL |= dict.fromkeys(("GHI", "DNI", "DHI", "Wind Speed", "Temperature"), "")
# SAM's CSV is the NSRDB's, but takes these names too.
_OTHER_NAMES = {
    "Latitude": ("lat",),
    "Longitude": ("lon", "long", "lng"),
    "Time Zone": ("tz", "timezone"),
    "Elevation": ("el", "elev", "site elevation"),
    "Year": ("yr",),
    "Month": ("mo",),
    "Hour": ("hr",),
    "Minute": ("min",),
    "GHI": ("gh", "global", "global horizontal", "global horizontal irradiance"),
    "DNI": ("dn", "beam", "direct normal", "direct normal irradiance"),
    "DHI": ("df", "diffuse", "diffuse horizontal", "diffuse horizontal irradiance"),
    "Wind Speed": ("wspd", "windspeed", "ws", "windvel"),
    "Temperature": ("tdry", "dry bulb", "dry bulb temp", "tamb", "ambient", "air temperature"),
}
_PVGIS_COLUMNS = ("time(UTC)", "G(h)", "Gb(n)", "Gd(h)", "WS10m")
_PVGIS_OPTIONAL = {"T2m": ""}
_PVGIS_HOURS = 8760
_PVGIS_OFFSET = re.compile(r"Irradiance Time Offset \(h\):\s*(-?[01](?:\.\d+)?)", re.IGNORECASE)


class Station(NamedTuple):
    """Where the weather is from. The zone is that of the file's times."""

    latitude: float
    longitude: float
    zone_h: float
    altitude_m: float


class Table(NamedTuple):
    """pvlib's columns, indexed by the middle of each row's span, as the format defines it."""

    station: Station
    rows: Any
    stated_shift_s: float = 0
    """How much later the sunshine really is, by the file's own account."""


def parse(text: str) -> Table:
    """Tell the format from the text, and read it."""
    rows = _rows(text)
    kind, read, first = _format(rows)
    try:
        # Each reader hands pvlib a buffer: it could take a name for a web address.
        from pvlib import iotools
    except ImportError:
        raise UserError("reading it needs pvlib: pip install 'sunaxis[weather]'") from None
    try:
        return read(iotools, rows[first:])
    except KeyError as error:
        raise UserError(f"it has no column named {error}") from None
    except (ValueError, AttributeError, TypeError, OverflowError, IndexError) as error:
        reason = re.split(r"\n|\. ", str(error))[0][:100]
        raise UserError(f"it is not a valid {kind} file: {reason}") from None


def _rows(text: str) -> Rows:
    """The cells, with decimal points, and without padding or marks between thousands."""
    delimiter = max(",;\t|", key=text.count)
    cells = csv.reader(
        io.StringIO(text.replace("\u2212", "-")), delimiter=delimiter, skipinitialspace=True
    )
    # A year has half a million cells but few different ones, so each is cleaned only once.
    unpadded = cache(lambda cell: " ".join(cell.split()))
    rows = [list(map(unpadded, row)) for row in cells]
    rows = [row for row in rows if any(row)]
    # 1,013 and 1.013 could be either, so the file's other numbers decide.
    sample = [cell for row in rows[20:500] for cell in row]
    marks = [match[1] for cell in sample if (match := re.fullmatch(r"-?\d+([.,])\d\d?", cell))]
    between = "." if marks.count(",") > marks.count(".") else ","
    grouped = re.compile(rf"-?[1-9]\d{{0,2}}(?:[ '’{between}]\d{{3}})+(?:[.,]\d+)?")

    @cache
    def plain(cell: str) -> str:
        if len(cell) > 4 and grouped.fullmatch(cell):
            cell = re.sub(f"[ '’{between}]", "", cell)
        return cell.replace(",", ".")  # pvlib splits some lines at every comma.

    return [list(map(plain, row)) for row in rows]


def _format(rows: Rows) -> tuple[str, Callable[[Any, Rows], Table], int]:
    """The format's name, its reader, and its first row, which a title may precede."""
    for index, row in enumerate(rows[:20]):
        names = [cell.upper() for cell in row]
        if names[0] == "LOCATION":
            return "EPW", _epw, index
        if index and "DATE (MM/DD/YYYY)" in names:
            return "TMY3", _tmy3, index - 1
        if None not in (_place(row, "Latitude"), _place(row, "Time Zone")):
            return "NSRDB or SAM", _nsrdb, index
        if names[0].startswith("LATITUDE (DECIMAL DEGREES)"):
            return "PVGIS", _pvgis, index
    raise UserError(
        "this is neither an EPW file, which starts with LOCATION, nor a TMY3, NSRDB, SAM or "
        "PVGIS CSV file with its own header lines"
    )


def _epw(iotools: Any, rows: Rows) -> Table:
    station = _station_in_line(rows[0], (7, 8, 9, 10))
    _require_hours(len(rows) - 8)
    table, _ = iotools.read_epw(_buffer([row[:_EPW_COLUMNS] for row in rows]))
    # The index is the hour's start, and PVGIS counts its offset from the hour's end.
    offset_s = _pvgis_offset_s(rows[:8])
    return Table(station, _clock(table, 30), 0 if offset_s is None else 1800 + offset_s)


def _tmy3(iotools: Any, rows: Rows) -> Table:
    station = _station_in_line(rows[0], (5, 6, 4, 7))
    _require_hours(len(rows) - 2)
    # No one would be told if the temperature were missed, as a file need not have one.
    names = [_TMY3_AIR if _ANY_TMY3_AIR.fullmatch(name) else name for name in rows[1]]
    lines = [rows[0], names, *(row[: len(names)] for row in rows[2:])]
    table, _ = iotools.read_tmy3(_buffer(lines), map_variables=True)
    return Table(station, _clock(table, -30))


def _nsrdb(iotools: Any, rows: Rows) -> Table:
    _require_hours(len(rows) - 3)
    _, fields = _columns(rows[:2], _NSRDB_STATION)
    station = _station(fields, ["on the second line"] * 4)
    # pvlib takes only whole zones and metres, so the station is kept from it.
    header = [[*_NSRDB_STATION, "Local Time Zone"], ["0"] * 5]
    names, *hours = _columns(rows[2:], _NSRDB_COLUMNS, _NSRDB_OPTIONAL)
    hour = names.index("Hour")
    if {"24", "0"} & {row[hour] for row in hours} == {"24"}:  # Each is named for its end.
        for row in hours:
            row[hour] = str(int(row[hour]) - 1)
    table, _ = iotools.read_nsrdb_psm4(_buffer([*header, names, *hours]))
    return Table(station, _clock(table, 0))


def _pvgis(iotools: Any, rows: Rows) -> Table:
    # With a decimal comma, a header's number may have been split into two cells.
    latitude, longitude, altitude = (
        ".".join(filter(None, row)).partition(":")[2].strip(" .") for row in rows[:3]
    )
    station = _station([latitude, longitude, "0", altitude], ["in the header"] * 4)
    starts = [i for i, row in enumerate(rows[:30]) if "TIME(UTC)" in map(str.upper, row)]
    if not starts:
        raise UserError("it has no direct normal irradiance: from PVGIS, download the TMY")
    lines_of_data = _columns(rows[starts[0] :], _PVGIS_COLUMNS, _PVGIS_OPTIONAL)
    hours = [row for row in lines_of_data if any(row[1:-1])]
    _require_hours(len(hours) - 1, _PVGIS_HOURS)
    header = [["Latitude: 0"], ["Longitude: 0"], ["Elevation: 0"], *[["1", "2000"]] * 13]
    lines = _buffer([*header, *([cell or "nan" for cell in row] for row in hours)]).getvalue()
    table, _ = iotools.read_pvgis_tmy(io.BytesIO(lines.encode()), "csv")
    return Table(station, _clock(table, 0), _pvgis_offset_s(rows[:5]) or 0)


def _pvgis_offset_s(header: Rows) -> float | None:
    for row in header:
        if match := _PVGIS_OFFSET.search(".".join(filter(None, row)).replace(":.", ":")):
            return float(match[1]) * 3600
    return None


def _columns(rows: Rows, names: tuple[str, ...], optional: dict[str, str] | None = None) -> Rows:
    """Only these columns, which the first row names in any order and letter case.

    `optional` has further names, each with what its cells hold if there is no such column.
    """
    defaults = optional or {}
    places = {name: _place(rows[0], name) for name in (*names, *defaults)}
    for name in names:
        if places[name] is None:
            raise KeyError(name)
    cells = (
        [defaults[name] if i is None else "".join(row[i : i + 1]) for name, i in places.items()]
        for row in rows[1:]
    )
    return [list(places), *cells]


def _place(header: list[str], name: str) -> int | None:
    """Where a column stands, under its own name or else under another."""
    found = [cell.lower() for cell in header]
    spellings = (name.lower(), *_OTHER_NAMES.get(name, ()))
    return next((found.index(each) for each in spellings if each in found), None)


def _buffer(rows: Rows) -> io.StringIO:
    return io.StringIO("".join(",".join(row) + "\n" for row in rows))


def _clock(table: Any, later_min: int) -> Any:
    """The table by the file's own clock, with each row's time moved on."""
    return table.tz_localize(None).shift(later_min, freq="min")


def _station_in_line(line: list[str], fields: tuple[int, ...]) -> Station:
    texts = ["".join(line[field - 1 : field]) for field in fields]
    return _station(texts, [f"field {field} of the first line" for field in fields])


def _station(texts: list[str], places: list[str]) -> Station:
    for text, place, (name, highest) in zip(texts, places, _STATION_RANGES.items(), strict=True):
        if not _is_within(text, highest):
            raise UserError(
                f"the station's {name}, {place}, is {text[:20]!r}, "
                f"but must be a number from -{highest} to {highest}"
            )
    return Station(*map(float, texts))


def _is_within(text: str, highest: float) -> bool:
    try:
        return abs(float(text)) <= highest
    except ValueError:
        return False


def _require_hours(count: int, fewest: int = 8000) -> None:
    """Catch a file that was cut short, whose last line would only puzzle pvlib."""
    if count < fewest:
        raise UserError(f"it has {max(count, 0)} rows of data, and an hourly year has 8760")
