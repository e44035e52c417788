"""Run the firmware against a simulated mount, and measure how well it points."""

import argparse
import json
import os
from pathlib import Path

from sunaxis.settings import check
from sunaxis.settings.row import setting
from sunaxis_tools import config
from sunaxis_tools.errors import UserError
from sunaxis_tools.study import output

EXAMPLE = "sunaxis sim --lat 33.43 --lon -112 --date 2027-06-21 --set world.backlash_deg=0.1"

_DAYS_ROW = setting("--days", float, "days", (0.001, 3660), 1.0, "")
_IN_CAPTION = ("Error", "Off the sun", "Last day", "Expected")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    config.add_arguments(parser)
    parser.add_argument("--date", metavar="YYYY-MM-DD", help="the first day (default: today)")
    parser.add_argument("--days", default="1", metavar="N", help="how long to run (default: 1)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="seeds the simulation")
    parser.add_argument(
        "--interpreter",
        type=str.lower,
        choices=("cpython", "micropython"),
        default="cpython",
        help="micropython has a board's float32 arithmetic, and is slower",
    )
    parser.add_argument(
        "--csv", type=Path, default="out/sim.csv", metavar="FILE", help="default: %(default)s"
    )
    output.add_chart_arguments(parser, "sim")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")


def run(arguments: argparse.Namespace) -> None:
    from sunaxis_tools.bench import export, simulation

    given = config.from_arguments(arguments)
    days = _days(arguments.days)
    chart = arguments.chart
    plan = simulation.Plan(
        given, simulation.typed_date(arguments.date), days, arguments.seed, arguments.interpreter
    )
    bench, date = simulation.prepare(plan)
    with bench:
        inputs = [arguments.file, given.get("world.weather")]
        _make_room(arguments.csv, [*inputs, chart])
        if chart:
            _make_room(chart, inputs)
        figures, expected = simulation.run(bench, days)

    settings = bench.world.settings
    title, lines = simulation.title(settings, date, days), simulation.report(figures, days)
    export.write_csv(arguments.csv, bench.rows(), bench.world.timeline.start_unix)
    if chart:
        from sunaxis_tools.bench import picture

        shown = [f"{label}: {text}" for label, text in lines if label in _IN_CAPTION]
        caption = "\n".join(shown)
        figure = picture.draw(bench.rows(), settings["mount.type"], title, caption, expected)
        output.save_chart(chart, figure, dpi=110)

    if arguments.json:
        site = {name: settings[f"site.{name}"] for name in ("latitude", "longitude")}
        run_details = {"date": date, "days": days, "seed": plan.seed}
        run_details |= {"interpreter": plan.interpreter, "csv": arguments.csv, "chart": chart}
        print(json.dumps(figures | site | run_details, indent=2, default=str))
    else:
        lines += [("Rows", arguments.csv), ("Picture", chart)]
        print(title, *(f"  {label:<12} {text}" for label, text in lines if text), sep="\n")


def _days(text: str) -> float:
    days = check.parse("--days", text, [_DAYS_ROW])[1]
    if days is None:
        raise UserError(f"--days is {text!r}; it must be a number")
    return days


def _make_room(path: Path, others: list[str | Path | None]) -> None:
    """Refuse, before a long run, a file that cannot be written or that has another use."""
    if any(other and Path(other).resolve() == path.resolve() for other in others):
        raise UserError(f"cannot write {path}: this run already uses that file; give another name")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"cannot make the folder {path.parent}: {error.strerror}") from None
    if path.is_dir():
        raise UserError(f"cannot write {path}: it is a folder")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise UserError(f"cannot write {path}: permission denied")
