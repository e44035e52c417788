"""What the study commands share: their options, and how a result is printed and saved."""

import argparse
import json
import sys
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sunaxis_tools.errors import UserError
from sunaxis_tools.tables import write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_YEARS = range(2000, 2100)
_CHART_SUFFIXES = (".png", ".svg", ".pdf")
# On correct clocks, noon comes between about 11:00 in Assam and 14:40 in Galicia's summer.
_EARLIEST_NOON, _LATEST_NOON = time(10, 30), time(14, 45)


def add_arguments(parser: argparse.ArgumentParser, name: str, tables: Sequence[str]) -> None:
    """Add the options of a command whose report holds these tables."""
    parser.add_argument(
        "--year", type=_year, default=datetime.now(UTC).year, help="default: this year"
    )
    parser.add_argument("--json", action="store_true", help="print everything as JSON")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="save one table as CSV")
    parser.add_argument("--table", choices=tables, help=f"which one (default: {tables[0]})")
    parser.set_defaults(default_table=tables[0])
    add_chart_arguments(parser, name)


def add_chart_arguments(parser: argparse.ArgumentParser, name: str) -> None:
    """Add --chart and --no-chart, for a command with this name."""
    parser.add_argument(
        "--chart",
        type=_chart_path,
        default=Path("out", f"{name}.png"),
        metavar="FILE",
        help="where the chart goes: .png, .svg or .pdf (default: %(default)s)",
    )
    parser.add_argument(
        "--no-chart", dest="chart", action="store_const", const=None, help="draw no chart"
    )


def _year(text: str) -> int:
    if not (text.strip().isdecimal() and int(text) in _YEARS):
        raise argparse.ArgumentTypeError(f"{text!r} is not a year from 2000 to 2099")
    return int(text)


def _chart_path(text: str) -> Path:
    if Path(text).suffix.lower() not in _CHART_SUFFIXES:
        raise argparse.ArgumentTypeError(f"{text!r} must end in {', '.join(_CHART_SUFFIXES)}")
    return Path(text)


def deliver(
    arguments: argparse.Namespace, report: dict[str, Any], text: str, draw: Callable[[], "Figure"]
) -> None:
    """Save the files that were asked for, then print the report as words or as JSON."""
    if arguments.table and not arguments.csv:
        raise UserError("--table chooses what --csv saves; add --csv FILE")
    saved = {}
    if arguments.csv:
        _save_table(arguments, report[arguments.table or arguments.default_table])
        saved["csv"] = str(arguments.csv)
    if arguments.chart:
        save_chart(arguments.chart, draw())
        saved["chart"] = str(arguments.chart)
    if arguments.json:
        print(json.dumps(report | saved, indent=2, allow_nan=False))
    else:
        print(text + "".join(f"\nWrote {path}" for path in saved.values()))


def _save_table(arguments: argparse.Namespace, rows: list[dict[str, Any]]) -> None:
    if arguments.csv.suffix.lower() == ".toml":
        raise UserError(f"--csv {arguments.csv} names a settings file; give a name ending in .csv")
    write_csv(arguments.csv, list(rows[0]), (list(row.values()) for row in rows))


def save_chart(path: Path, figure: "Figure", dpi: int = 90) -> None:
    """Write a chart, making its folder if need be."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, dpi=dpi)
    except OSError as error:
        raise UserError(
            f"cannot write {path}: {error.strerror}; use --chart FILE or --no-chart"
        ) from error


def latitude_text(latitude: float) -> str:
    """A latitude with its hemisphere's letter."""
    return f"{abs(latitude):.7g}° {'N' if latitude > 0 else 'S'}" if latitude else "0°"


def site_text(latitude: float, longitude: float) -> str:
    """A site with its hemispheres' letters, which show up a forgotten minus sign."""
    return f"{latitude_text(latitude)}, {abs(longitude):.7g}° {'E' if longitude >= 0 else 'W'}"


def warn_of_odd_noon(latitude: float, longitude: float, noon: datetime, zone: object) -> None:
    """Warn if the local time of solar noon shows that the site and the zone do not match."""
    at_pole = abs(latitude) == 90  # Any zone is right there.
    if not (at_pole or _EARLIEST_NOON <= noon.time() <= _LATEST_NOON):
        print(
            f"sunaxis: warning: solar noon at {site_text(latitude, longitude)} is at {noon:%H:%M} "
            f"in {zone}. If that is meant to be local time, check the longitude's sign (west is "
            "negative), the zone's sign, and that --lat and --lon are not swapped",
            file=sys.stderr,
        )
