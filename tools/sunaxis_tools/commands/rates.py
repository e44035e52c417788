"""Chart the sun's angles and rates; with a settings file, size the mount and its actuator too."""

import argparse
import json
from datetime import date, timedelta
from pathlib import Path
from string import Formatter
from typing import TYPE_CHECKING, Any

from sunaxis.settings.tracking import MOUNTS
from sunaxis.textbook import models
from sunaxis_tools import config
from sunaxis_tools.errors import UserError
from sunaxis_tools.study import arms, output, site, typed
from sunaxis_tools.tables import format_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXAMPLE = (
    "sunaxis rates --lat 0 30 -60\n"
    "  sunaxis rates tracker.toml --stroke 12in --closed 490mm --torque 200Nm"
)

_PAPER_LATITUDES = [90.0, 60.0, 30.0, 0.0, -30.0, -60.0, -90.0]
_MAX_LATITUDES = 37  # Every fifth degree; the chart has a row for each.
_MOUNT_TABLES = ("axes", "days")
_CURVE_STEP_DEG = 2.5  # Ten minutes.

_PEAK_COLUMNS = (
    ("Declination", "{declination_deg:z.2f}"),
    ("Hours", "{day_length_h:.2f}"),
    ("Noon elevation", "{noon_elevation_deg:z.2f}"),
)
_AXIS_LINES = (
    ("Peak rate (°/s)", "{peak_rate_deg_s:.4g}"),
    ("  on", "{peak_rate_date}"),
    ("  on a median day", "{median_daily_peak_rate_deg_s:.4g}"),
    ("  the drive gives", "{top_rate_deg_s:g}"),
    ("  days beyond that", "{days_beyond_top_rate}"),
    ("Peak acceleration (°/s²)", "{peak_acceleration_deg_s2:.3g}"),
    ("  the drive gives", "{top_acceleration_deg_s2:g}"),
    ("  days beyond that", "{days_beyond_top_acceleration}"),
    ("Travel (°)", "{min_deg:z.1f} to {max_deg:z.1f}"),
    ("  most in a day", "{largest_daily_travel_deg:.1f}"),
    ("  the limits allow", "{limit_min_deg:zg} to {limit_max_deg:zg}"),
    ("  days beyond them", "{days_beyond_limits}"),
    ("Resolution (° a step)", "{resolution_deg:.4g}"),
    ("Rod's speed (mm/s)", "{top_rod_speed_mm_s:.3g}"),
)
_STEPPER_LINES = (
    ("Steps/s at the peak rate", "{peak_steps_per_s:.5g}"),
    ("Steps/s at top speed", "{top_steps_per_s:.5g}"),
    ("Motor rpm at top speed", "{top_motor_rpm:.1f}"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    config.add_arguments(parser)
    # This --lat takes a list, and replaces the usual one.
    parser.add_argument_group("latitudes", conflict_handler="resolve").add_argument(
        "--lat",
        action="extend",
        nargs="+",
        default=[],
        metavar="DEG",
        help="latitudes to chart (default: the file's, or else 0, ±30, ±60 and ±90)",
    )
    parser.add_argument(
        "--mount", metavar="NAME", help=f"size a mount of this type: {', '.join(MOUNTS)}"
    )
    parser.add_argument(
        "--model",
        metavar="NAME",
        help=f"declinations from one of {', '.join(models.NAMES)} (default: 0 and ±23.5)",
    )
    actuator = parser.add_argument_group("an actuator, whose travel is the axis's limits")
    actuator.add_argument("--stroke", metavar="MM", help="work out the arms for this stroke")
    actuator.add_argument("--closed", metavar="MM", help="its length from pin to pin, drawn in")
    actuator.add_argument("--axis", type=int, choices=(1, 2), help="that it turns (default: 1)")
    actuator.add_argument("--torque", metavar="NM", help="at the hinge, for the rod's force")
    output.add_arguments(parser, "rates", ("curves", "peaks", *_MOUNT_TABLES))


def run(arguments: argparse.Namespace) -> None:
    from sunaxis_tools.study import curves

    model = typed.model(arguments.model)
    latitudes, settings, proposed = _read_arguments(arguments)
    days = curves.for_latitudes(latitudes, model, arguments.year)
    report: dict[str, Any] = {"model": model, "peaks": [day.peaks() for day in days]}
    text = _peaks_text(report["peaks"])
    if settings:
        report |= {"linkages": _linkages(settings, arguments), "proposed": proposed}
        report |= _size(settings, arguments.year)
        parts = [text, _mount_text(report), *map(_linkage_text, report["linkages"])]
        text = "\n\n".join(filter(None, [*parts, _proposal_text(proposed)]))
    report["curves"] = [point for day in days for point in day.points(_CURVE_STEP_DEG)]

    def draw() -> "Figure":
        from sunaxis_tools.study import charts

        return charts.rates_chart(days, report | {"title": _title(report)} if settings else None)

    output.deliver(arguments, report, text, draw)


def _read_arguments(
    arguments: argparse.Namespace,
) -> tuple[list[float], config.Settings | None, config.Settings]:
    """The latitudes to chart, the settings of any mount to size, and those proposed for it."""
    texts: list[str] = []
    for word in arguments.lat:
        texts.append(f"{texts.pop()} {word}" if texts and word.upper() in ("N", "S") else word)
    if texts and not arguments.file and texts[-1].lower().endswith(".toml"):
        arguments.file = Path(texts.pop())  # The list of latitudes took it.
    latitudes = list(dict.fromkeys(config.value("site.latitude", text) for text in texts))
    if len(latitudes) > _MAX_LATITUDES:
        raise UserError(f"--lat has {len(latitudes)} latitudes; give at most {_MAX_LATITUDES}")
    arguments.lat = texts[0] if texts else None
    given = config.from_arguments(arguments)
    if arguments.mount is not None:
        given["mount.type"] = typed.choose("mount", arguments.mount, MOUNTS)
    actuator = _actuator(arguments)
    if not (arguments.file or given.keys() - {"site.latitude"}):
        if arguments.table in _MOUNT_TABLES:
            raise UserError(f"--table {arguments.table} needs a settings file or --mount")
        if actuator or arguments.torque:
            raise UserError("an actuator is sized for a mount: give a settings file or --mount")
        return latitudes or _PAPER_LATITUDES, None, {}
    if len(latitudes) > 1:
        raise UserError(f"a mount is sized for one latitude, but --lat has {len(latitudes)}")
    proposed = arms.with_arms(given, (arguments.axis or 1) - 1, actuator) if actuator else {}
    # The longitude only decides by how much each day's sun misses the zenith.
    settings = config.complete({"site.longitude": 0.0} | given | proposed)
    config.require_site(settings)
    return [settings["site.latitude"]], settings, proposed


def _actuator(arguments: argparse.Namespace) -> arms.Actuator | None:
    stroke_mm = typed.number("--stroke", arguments.stroke, "mm", 3000, lowest=20)
    closed_mm = typed.number("--closed", arguments.closed, "mm", 4000, lowest=20)
    if stroke_mm and closed_mm:
        return arms.Actuator(stroke_mm, closed_mm)
    if stroke_mm or closed_mm or arguments.axis:
        raise UserError("the arms need both --stroke and --closed, such as 300mm and 490mm")
    return None


def _linkages(settings: config.Settings, arguments: argparse.Namespace) -> list[dict[str, Any]]:
    torque_n_m = typed.number("--torque", arguments.torque, "N m", 1e6, lowest=0.001)
    axes = [axis for axis in range(site.axis_count(settings)) if arms.has_arms(settings, axis)]
    if torque_n_m and not axes:
        raise UserError("--torque needs an axis whose arms are known: give --stroke and --closed")
    return [arms.linkage_row(settings, axis, torque_n_m) for axis in axes]


def _size(settings: config.Settings, year: int) -> dict[str, Any]:
    from sunaxis_tools.study.sizing import Sizing

    sizing = Sizing(settings, year)
    if not sizing.days:
        raise UserError(
            f"tracking.min_elevation_deg is {settings['tracking.min_elevation_deg']:g}, but the "
            "sun never gets that high at this site; lower it"
        )
    return {
        "latitude": settings["site.latitude"],
        "longitude": settings["site.longitude"],
        "year": year,
        "mount": settings["mount.type"],
        "heliostat": settings["heliostat.target_azimuth_deg"] is not None,
        "axes": sizing.axes(),
        "zenith_days": sizing.zenith_days(),
        "swing_days": sum(day["swings"] > 0 for day in sizing.days),
        "days": sizing.days,
    }


def _peaks_text(peaks: list[dict[str, Any]]) -> str:
    def rate(row: dict[str, Any], angle: str) -> str:
        value = row[f"peak_{angle}_rate_deg_s"]
        if value is None:
            return "unbounded" if row["day_length_h"] else "no sun"
        return f"{value:.5f}"

    header = ["Latitude", "21st of", *(name for name, _ in _PEAK_COLUMNS)]
    rows = [
        [output.latitude_text(row["latitude"]), row["month"]]
        + [form.format(**row) for _, form in _PEAK_COLUMNS]
        + [rate(row, "azimuth"), rate(row, "elevation")]
        for row in peaks
    ]
    table = format_table([*header, "Azimuth rate", "Elevation rate"], rows)
    return f"The sun, in degrees, with its peak rates in °/s\n\n{table}"


def _title(report: dict[str, Any]) -> str:
    kind = f"{report['mount']} {'heliostat' if report['heliostat'] else 'mount'}"
    site = output.site_text(report["latitude"], report["longitude"])
    return f"What exact tracking asks of the {kind} at {site} in {report['year']}"


def _mount_text(report: dict[str, Any]) -> str:
    axes = report["axes"]
    rows = [[label, *(_cell(form, axis) for axis in axes)] for label, form in _AXIS_LINES]
    for label, form in _STEPPER_LINES:
        rows.append([label, *(_cell(form, x) if x["top_motor_rpm"] else "" for x in axes)])
    header = ["", *(f"Axis {axis['axis']}" for axis in axes)]
    table = format_table(header, [row for row in rows if any(row[1:])])
    slow_days = report["zenith_days"]
    verdict = "Axis 1 keeps up on every day."
    if slow_days:
        verdict = (
            f"Axis 1 cannot follow the sun's closest pass on {len(slow_days)} of the year's days. "
            "With an early turn:\n"
            + format_table(["Days", "Needs (°/s)", "Worst error (°)"], _spells(slow_days))
        )
    if report["mount"] == "single-axis":
        verdict += "\nIts peaks are rough: the path has corners at limits and where it backtracks."
    if report["swing_days"]:
        verdict += (
            f"\nOn {report['swing_days']} days the sun passes behind the payload, which then "
            "swings from one limit to the other."
        )
    return f"{_title(report)}\n\n{table}\n\n{verdict}"


def _cell(form: str, axis: dict[str, Any]) -> str:
    """Empty if the axis has no such figure."""
    keys = [key for _, key, _, _ in Formatter().parse(form) if key]
    return "" if any(axis[key] is None for key in keys) else form.format(**axis)


def _linkage_text(linkage: dict[str, Any]) -> str:
    text = (
        "The rod of axis {axis} runs from {min_length_mm:.0f} to {max_length_mm:.0f} mm between "
        "its pins. Its shortest lever is {min_lever_mm:.0f} mm, at {min_lever_at_deg:z.0f}°.\n"
    )
    if linkage["torque_n_m"] is None:
        return (text + "For its force, give the hinge's --torque.").format(**linkage)
    text += "A torque of {torque_n_m:.4g} N m at the hinge then puts {peak_force_n:.0f} N on it."
    return text.format(**linkage)


def _proposal_text(proposed: config.Settings) -> str:
    """The proposed settings, as lines for a settings file."""
    if not proposed:
        return ""
    lines = [f"Put these in the settings file, under [{next(iter(proposed)).split('.')[0]}]:"]
    for key, value in proposed.items():
        name = key.split(".")[1]
        remark = "  # assumed: give the speed on its label" if name == "speed_mm_s" else ""
        lines.append(f"  {name} = {json.dumps(value)}{remark}")
    return "\n".join(lines)


def _spells(days: list[dict[str, Any]]) -> list[list[str]]:
    """A row for each run of consecutive days."""
    runs: list[list[dict[str, Any]]] = []
    for day in days:
        eve = (date.fromisoformat(day["date"]) - timedelta(1)).isoformat()
        if not runs or runs[-1][-1]["date"] != eve:
            runs.append([])
        runs[-1].append(day)
    return [
        [
            " to ".join(dict.fromkeys([run[0]["date"], run[-1]["date"]])),
            f"{max(day['needed_rate_deg_s'] for day in run):.4g}",
            f"{max(day['error_deg'] for day in run):.3f}",
        ]
        for run in runs
    ]
