"""Download a board's events and daily statistics as CSV, and plot them."""

import argparse
import re
from pathlib import Path
from typing import Any

from sunaxis.storage.log import PART_BYTES, Log
from sunaxis.sun.calendar import format_utc
from sunaxis_tools.device import ports
from sunaxis_tools.device.files import RemoteFiles
from sunaxis_tools.device.link import connect
from sunaxis_tools.errors import UserError
from sunaxis_tools.study import output
from sunaxis_tools.tables import write_csv

EXAMPLE = "sunaxis log --out roof"

_COLUMNS = {
    "events": ("event", "detail"),
    "daily": (
        "tracking_s",
        "stowed_s",
        "fault_s",
        "sensor_readings",
        "error_rms_deg",
        "error_max_deg",
        "sightings",
        "fit_rms_deg",
        "expected_error_deg",
    ),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    ports.add_argument(parser)
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out"),
        metavar="FOLDER",
        help="where events.csv, daily.csv and log.png go (default: %(default)s)",
    )


def run(arguments: argparse.Namespace) -> None:
    from sunaxis_tools.device import charts

    with connect(arguments.port) as link:
        files = RemoteFiles(link)
        present = files.names()
        logs = {name: _download(files, name, present) for name in _COLUMNS}
    if not present:
        raise UserError("the board holds no sunaxis logs: run `sunaxis flash` first")
    arguments.out.mkdir(parents=True, exist_ok=True)
    for name, rows in logs.items():
        path, columns = arguments.out / f"{name}.csv", _COLUMNS[name]
        cells = ([_time(row["unix"]), *map(row.get, columns)] for row in rows)
        write_csv(path, ("time_utc", *columns), cells)
        print(f"Wrote {path}: {len(rows)} rows")
    output.save_chart(arguments.out / "log.png", charts.logs(logs["daily"], logs["events"]))
    print(f"Wrote {arguments.out / 'log.png'}")


def _download(files: RemoteFiles, name: str, present: list[str]) -> list[dict[str, Any]]:
    parts = [int(m[1]) for each in present if (m := re.fullmatch(rf"{name}\.(\d+)\.log", each))]
    log = Log(files, name, (max(parts, default=0) + 2) * PART_BYTES)
    return [dict(zip(("unix", *_COLUMNS[name]), row, strict=False)) for row in log.rows()]


def _time(unix_seconds: int) -> str | None:
    """None for an event that came before the clock was set."""
    return format_utc(unix_seconds) if unix_seconds else None
