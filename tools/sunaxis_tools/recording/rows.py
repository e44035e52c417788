"""Turns a tracker's reports into the rows of a record, and keeps them in a CSV file."""

import csv
import os
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from sunaxis_tools.errors import UserError

FORMAT = 1
FRESH_S = 60
"""The oldest that a sensor's reading may be. A quadrant sensor in sunshine has one sooner."""

_DECIMALS = 5


class Row(NamedTuple):
    """One report. The fields are the file's columns, and None is an empty cell."""

    time_utc: str | None
    pc_time_utc: str
    state: str
    fault: str | None
    warnings: str
    sun_azimuth_deg: float | None
    sun_elevation_deg: float | None
    aim_azimuth_deg: float | None
    aim_elevation_deg: float | None
    beam_azimuth_deg: float | None
    beam_elevation_deg: float | None
    target_azimuth_deg: float | None
    target_elevation_deg: float | None
    axis1_deg: float | None
    axis2_deg: float | None
    wind_m_s: float | None
    battery_v: float | None
    sensor: str | None
    sensor_right_deg: float | None
    sensor_up_deg: float | None
    sensor_brightness: float | None
    sensor_age_s: int | None
    format: int


class RowMaker:
    """Makes rows. Each of the sensor's readings goes into one row at most, and only if fresh."""

    def __init__(self) -> None:
        self._last_reading: Sequence[object] = ()

    def row(self, report: Mapping[str, Any], unix_s: float) -> Row:
        sensor = report["sensor"] or {}
        pairs = [report.get(key) for key in ("sun", "pointing", "beam", "target", "axis_deg")]
        cells = [
            report["time_utc"],
            f"{datetime.fromtimestamp(unix_s, UTC):%Y-%m-%dT%H:%M:%S.%f}"[:-3] + "Z",
            report["state"],
            report["fault"],
            " ".join(report.get("warnings", ())),
            *(value for pair in pairs for value in [*(pair or ()), None, None][:2]),
            report["wind_m_s"],
            report.get("battery_v"),
            sensor.get("condition"),
            *self._fresh(sensor.get("reading")),
            FORMAT,
        ]
        return Row._make(round(x, _DECIMALS) if isinstance(x, float) else x for x in cells)

    def _fresh(self, reading: Mapping[str, Any] | None) -> Sequence[object]:
        if reading and reading["age_s"] <= FRESH_S:
            values = reading["right_deg"], reading["up_deg"], reading["brightness"]
            if values != self._last_reading:
                self._last_reading = values
                return (*values, reading["age_s"])
        return None, None, None, None


class RecordFile:
    """A CSV file that is only ever added to. Each row is on the disk before the next is taken."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._require_ours()

    def add(self, row: Row) -> None:
        """The file is opened for each row, so it can be moved or copied at any time."""
        self._path.parent.mkdir(parents=True, exist_ok=True)
        ending = self._last_byte()
        with self._path.open("a", newline="", encoding="utf-8") as file:
            if ending not in (b"", b"\n"):
                file.write("\r\n")  # A power cut has left half a row.
            csv.writer(file).writerows([row] if ending else [Row._fields, row])
            file.flush()
            os.fsync(file.fileno())

    def _last_byte(self) -> bytes:
        if not (self._path.exists() and self._path.stat().st_size):
            return b""
        with self._path.open("rb") as file:
            file.seek(-1, os.SEEK_END)
            return file.read()

    def _require_ours(self) -> None:
        if self._last_byte():
            with self._path.open(encoding="utf-8-sig", errors="replace") as file:
                if file.readline().strip() != ",".join(Row._fields):
                    raise UserError(
                        f"{self._path} is not a record with these columns: give another --out"
                    )
