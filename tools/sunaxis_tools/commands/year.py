"""A site's year: longest and shortest day, noons, sun paths, and each mount's clear-sky energy."""

import argparse
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

from sunaxis.textbook import clearsky, models
from sunaxis_tools import config, when
from sunaxis_tools.study import angles, days, energy, output, typed
from sunaxis_tools.tables import format_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXAMPLE = "sunaxis year --lat 30.9 --lon 34.8 --zone Asia/Jerusalem"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    config.add_arguments(parser)
    parser.add_argument("--zone", metavar="NAME", help="zone of the times (default: this PC's)")
    parser.add_argument(
        "--model", metavar="NAME", help=f"take the times from one of {', '.join(models.NAMES)}"
    )
    parser.add_argument(
        "--mount",
        action="append",
        metavar="NAME",
        help=f"compare only this, of {', '.join(energy.NAMES)}; may be repeated",
    )
    parser.add_argument("--tilt", metavar="DEG", help="of the fixed panel (default: latitude)")
    parser.add_argument("--facing", metavar="AZIMUTH", help="of it (default: the equator)")
    parser.add_argument(
        "--reflectivity",
        default=str(clearsky.GROUND_REFLECTIVITY),
        metavar="SHARE",
        help="of the ground: 0.8 for snow (default: %(default)s)",
    )
    output.add_arguments(parser, "year", ("days", "noons", "energy"))


def run(arguments: argparse.Namespace) -> None:
    model = typed.model(arguments.model)
    chosen = [typed.choose("mount", name, energy.NAMES) for name in arguments.mount or ()]
    given = config.from_arguments(arguments)
    settings = config.complete(given)
    config.require_site(settings)
    latitude, longitude = settings["site.latitude"], settings["site.longitude"]
    tilt_deg, facing_deg = typed.surface(arguments.tilt, arguments.facing)
    fixed = angles.fixed_surface(
        latitude, abs(latitude) if tilt_deg is None else tilt_deg, facing_deg
    )
    reflectivity = typed.number("--reflectivity", arguments.reflectivity, "", 1) or 0.0
    mounts = energy.mounts(settings, fixed, chosen or energy.USUAL)
    if any(key.startswith(("mount.", "heliostat.", "axis")) for key in given):
        is_mirror = settings["heliostat.target_azimuth_deg"] is not None
        kind = "heliostat" if is_mirror else settings["mount.type"]
        mounts[f"your {kind}"] = energy.own_mount(settings)

    zone = when.zone(arguments.zone) if arguments.zone else when.local_zone()
    year = days.of_year(settings, arguments.year, zone, model)
    report = {
        "latitude": latitude,
        "longitude": longitude,
        "year": arguments.year,
        "zone": str(zone),
        "model": model,
        **days.extremes(year),
        "noons": [day.row() for day in year if day.date.day == 21],
        "fixed_tilt_deg": fixed[0],
        "fixed_facing_deg": fixed[1],
        "energy": energy.yearly(settings, arguments.year, mounts, reflectivity),
        "days": [day.row() for day in year],
    }
    title = f"{output.site_text(latitude, longitude)} in {arguments.year}, times in {zone}"

    def draw() -> "Figure":
        from sunaxis_tools.study import charts

        return charts.year_chart(title, settings, year, report["energy"])

    sections = title, _extremes_text(report), _noons_text(report), _energy_text(report)
    output.deliver(arguments, report, "\n\n".join(sections), draw)
    output.warn_of_odd_noon(latitude, longitude, year[0].noon, zone)


def _extremes_text(report: dict[str, Any]) -> str:
    rows = []
    for key in ("longest_day", "shortest_day", "earliest_sunrise", "latest_sunset"):
        day, event = report[key], key.split("_")[1]
        if day:
            value = f"{day['day_length_h']:.2f} h" if event == "day" else _clock(day, event)
            rows.append(f"{key.replace('_', ' ').capitalize():18}{day['date']}  {value}")
    for key, label in (("polar_days", "Midnight sun"), ("polar_nights", "Polar night")):
        if report[key]:
            rows.append(f"{label:18}{report[key]} days")
    if report["model"]:
        rows.append(f"{'Model':18}{report['model']}: the sun's centre, without refraction")
    return "\n".join(rows)


def _clock(day: dict[str, Any], event: str) -> str:
    if day[event] is None:
        return "none"
    later = datetime.fromisoformat(day[event]).date() - date.fromisoformat(day["date"])
    return angles.clock(day[event]) + (f" ({later.days:+} d)" if later else "")


def _noons_text(report: dict[str, Any]) -> str:
    events = ("sunrise", "noon", "sunset")
    rows = [
        [day["date"], *(_clock(day, event) for event in events), f"{day['day_length_h']:.2f}"]
        for day in report["noons"]
    ]
    return format_table(["Date", "Sunrise", "Noon", "Sunset", "Hours"], rows)


def _energy_text(report: dict[str, Any]) -> str:
    rows = [
        [
            row["mount"],
            *(f"{row[f'{part}_kwh_m2']:.0f}" for part in clearsky.Flux._fields),
            "" if row["gain_percent"] is None else f"{row['gain_percent']:+z.1f} %",
        ]
        for row in report["energy"]
    ]
    return (
        "Clear-sky energy in kWh/m² a year, without shading. The fixed panel is tilted "
        f"{report['fixed_tilt_deg']:g}° towards azimuth {report['fixed_facing_deg']:g}°.\n"
        + format_table(["Mount", "Direct", "Diffuse", "Reflected", "Total", "Gain"], rows)
    )
