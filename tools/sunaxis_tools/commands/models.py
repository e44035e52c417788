"""The pointing error that each textbook model would cause over a year, beside the firmware's."""

import argparse
from typing import TYPE_CHECKING, Any

from sunaxis.textbook import models
from sunaxis_tools import config
from sunaxis_tools.study import output, typed
from sunaxis_tools.tables import format_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXAMPLE = "sunaxis models --lat 33.43 --lon -112"

_SEDE_BOQER = {"site.latitude": 30.9, "site.longitude": 34.8}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    config.add_arguments(parser)
    parser.add_argument(
        "--model",
        action="append",
        metavar="NAME",
        help=f"compare only this, of {', '.join(models.NAMES)}; may be repeated",
    )
    output.add_arguments(parser, "models", ("models", "daily"))


def run(arguments: argparse.Namespace) -> None:
    from sunaxis_tools.study import accuracy

    valid = (*models.NAMES, accuracy.FIRMWARE)
    chosen = [typed.choose("model", name, valid) for name in arguments.model or valid]
    given = config.from_arguments(arguments)
    has_site = bool(_SEDE_BOQER.keys() & given.keys())
    settings = config.complete(given if has_site else given | _SEDE_BOQER)
    config.require_site(settings)
    latitude, longitude = settings["site.latitude"], settings["site.longitude"]
    comparison = accuracy.Comparison(settings, arguments.year)
    report = {
        "latitude": latitude,
        "longitude": longitude,
        "year": arguments.year,
        **comparison.report(list(dict.fromkeys([*chosen, accuracy.FIRMWARE]))),
    }
    title = (
        f"Pointing error at {output.site_text(latitude, longitude)} in {arguments.year}, "
        f"with the sun above {accuracy.LOWEST_SUN_DEG}°"
    )

    def draw() -> "Figure":
        from sunaxis_tools.study import charts

        return charts.models_chart(title, report)

    hint = "" if has_site else "\nThat is Sede Boqer; give --lat and --lon for another site."
    note = "The textbook models have no refraction. The firmware ran in this PC's 64-bit floats."
    text = f"{title}{hint}\n\n{_table(report['models'])}\n\n{note}"
    output.deliver(arguments, report, text, draw)


def _table(rows: list[dict[str, Any]]) -> str:
    return format_table(
        ["Model", "RMS (°)", "95 % (°)", "Worst (°)", "Worst on"],
        [
            [
                row["model"],
                *(f"{row[f'error_{name}_deg']:.5f}" for name in ("rms", "p95", "max")),
                row["worst_date"],
            ]
            for row in rows
        ],
    )
