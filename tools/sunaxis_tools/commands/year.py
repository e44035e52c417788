"""A site's year: its days and sun paths, each mount's energy, and whether tracking pays."""

import argparse
import sys
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

from sunaxis.textbook import clearsky, models
from sunaxis_tools import config, when
from sunaxis_tools.errors import UserError
from sunaxis_tools.study import (
    angles,
    course,
    days,
    energy,
    months,
    output,
    own_use,
    payloads,
    sunlight,
    typed,
)
from sunaxis_tools.tables import format_table
from sunaxis_tools.world import weather_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXAMPLE = (
    "sunaxis year --lat 30.9 --lon 34.8 --zone Asia/Jerusalem\n"
    "  sunaxis year roof.toml --weather a.epw --panel 400W --idle-current 40mA --motor-current 2A"
)

Report = dict[str, Any]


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
    parser.add_argument(
        "--weather",
        metavar="FILE",
        help="a year of weather (default: world.weather, or clear sky)",
    )
    payloads.add_argument(parser)
    parser.add_argument("--panel", metavar="W", help="the panel's rating, for its gain in kWh")
    own_use.add_arguments(parser)
    output.add_arguments(parser, "year", ("days", "noons", "energy", "months"))


def run(arguments: argparse.Namespace) -> None:
    model = typed.model(arguments.model)
    zone = when.zone(arguments.zone) if arguments.zone else when.local_zone()
    given = config.from_arguments(arguments)
    if arguments.weather is not None:
        given["world.weather"] = config.value("world.weather", arguments.weather)
    settings, light = _site_and_light(given, arguments.year)
    latitude, longitude = settings["site.latitude"], settings["site.longitude"]
    year = days.of_year(settings, arguments.year, zone, model)
    report = {
        "latitude": latitude,
        "longitude": longitude,
        "year": arguments.year,
        "zone": str(zone),
        "model": model,
        **days.extremes(year),
        "noons": [day.row() for day in year if day.date.day == 21],
        "weather": settings["world.weather"],
        **_Energies(arguments, given, settings, light).report(),
        "days": [day.row() for day in year],
    }
    title = f"{output.site_text(latitude, longitude)} in {arguments.year}, times in {zone}"

    def draw() -> "Figure":
        from sunaxis_tools.study import charts

        return charts.year_chart(title, settings, year, report)

    sections = [title, _extremes_text(report), _noons_text(report), _energy_text(report)]
    sections.append(months.text(report["months"], report["comparison"]))
    output.deliver(arguments, report, "\n\n".join(sections), draw)
    output.warn_of_odd_noon(latitude, longitude, year[0].noon, zone)


def _site_and_light(
    given: config.Settings, year: int
) -> tuple[config.Settings, sunlight.Sunlight]:
    """The complete settings, with any weather station as the site if they name none."""
    if "world.weather" not in given:
        settings = config.complete(given)
        config.require_site(settings)
        return settings, sunlight.clear(settings, year)
    weather = weather_file.read(given["world.weather"], with_wind=False)
    settings = config.complete(weather_file.with_station(given, weather))
    config.require_site(settings)
    for note in weather_file.notes(weather, settings["site.latitude"]):
        print(f"Note: {note}.", file=sys.stderr)
    return settings, sunlight.measured(settings, year, weather)


class _Energies:
    """The energy on each mount in the year, and on one of them month by month."""

    def __init__(
        self,
        arguments: argparse.Namespace,
        given: config.Settings,
        settings: config.Settings,
        light: sunlight.Sunlight,
    ) -> None:
        self._settings, self._light, self._year = settings, light, arguments.year
        self._chosen = [typed.choose("mount", x, energy.NAMES) for x in arguments.mount or ()]
        self._tilt_deg, self._facing_deg = typed.surface(arguments.tilt, arguments.facing)
        self._reflectivity = typed.number("--reflectivity", arguments.reflectivity, "", 1) or 0.0
        self._payload = payloads.likely(settings, arguments.payload)[0]
        self._panel_w = typed.number("--panel", arguments.panel, "W", 1e6, lowest=0.1)
        self._supply = own_use.supply_of(arguments)
        self._has_mount = any(key.startswith(("mount.", "heliostat.", "axis")) for key in given)
        self._course = course.follow(settings, light)
        if self._panel_w and self._payload == payloads.MIRROR:
            raise UserError("--panel is for a PV panel, but a heliostat carries a mirror")
        if self._chosen and not self._has_mount and (self._supply or arguments.payload):
            raise UserError(
                "--mount names an ideal mount, without motors or a payload: describe yours in a "
                "settings file, or with --set mount.type=NAME"
            )

    def report(self) -> Report:
        """The part of the command's report that is about energy."""
        settings, light, latitude = self._settings, self._light, self._settings["site.latitude"]
        tilt_deg = abs(latitude) if self._tilt_deg is None else self._tilt_deg
        fixed = angles.fixed_surface(latitude, tilt_deg, self._facing_deg)
        mounts = energy.mounts(settings, light, fixed, self._chosen or energy.USUAL)
        name = f"your {settings['mount.type']}" if self._has_mount else "two-axis"
        watts = payloads.useful_w_m2(self._payload, light, self._course, self._reflectivity)
        if self._payload == payloads.MIRROR:
            name = "your heliostat"
        elif self._has_mount:
            mounts[name] = self._course.surface
        elif self._chosen:
            name = self._chosen[0]
            watts = light.on_panel(mounts[name], self._reflectivity)
        rows = energy.yearly(light, mounts, self._reflectivity)
        if self._payload == payloads.MIRROR:
            rows.append(energy.beam_row(name, float(light.monthly_kwh_m2(watts).sum())))
        report = {"fixed_tilt_deg": fixed[0], "fixed_facing_deg": fixed[1], "energy": rows}
        return report | self._by_month(name, light.monthly_kwh_m2(watts), fixed)

    def _by_month(self, name: str, kwh_m2: sunlight.Array, fixed: energy.Pair) -> Report:
        light, about = self._light, {"mount": name, "payload": self._payload}
        if self._payload == payloads.MIRROR:
            columns = {"beam_kwh_m2": light.monthly_kwh_m2(light.beam), "on_target_kwh_m2": kwh_m2}
            panel: Report = {}
        else:
            is_best = self._tilt_deg is None and self._facing_deg is None
            if is_best:
                latitude = self._settings["site.latitude"]
                fixed = energy.best_fixed(light, latitude, self._reflectivity)
            fixed_kwh_m2 = light.monthly_kwh_m2(light.on_panel(fixed, self._reflectivity))
            columns = months.panel_columns(fixed_kwh_m2, kwh_m2, self._panel_w)
            panel = {
                "fixed_is_best": is_best,
                "fixed_tilt_deg": fixed[0],
                "fixed_facing_deg": fixed[1],
            }
        if self._supply:
            motors_s = own_use.motors_on_s(self._settings, self._year, light, self._course)
            columns["own_use_kwh"] = own_use.monthly_kwh(self._supply, self._year, motors_s)
        rows, year = months.rows(columns)
        return {"months": rows, "comparison": {**about, **panel, "year": year}}


def _extremes_text(report: Report) -> str:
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


def _noons_text(report: Report) -> str:
    events = ("sunrise", "noon", "sunset")
    rows = [
        [day["date"], *(_clock(day, event) for event in events), f"{day['day_length_h']:.2f}"]
        for day in report["noons"]
    ]
    return format_table(["Date", "Sunrise", "Noon", "Sunset", "Hours"], rows)


def _energy_text(report: Report) -> str:
    rows = [
        [
            row["mount"],
            *(f"{row[f'{part}_kwh_m2']:.0f}" for part in clearsky.Flux._fields),
            "" if row["gain_percent"] is None else f"{row['gain_percent']:+z.1f} %",
        ]
        for row in report["energy"]
    ]
    sky = "The weather's energy" if report["weather"] else "Clear-sky energy"
    return (
        f"{sky} in kWh/m² a year, without shading. The fixed panel is tilted "
        f"{report['fixed_tilt_deg']:g}° towards azimuth {report['fixed_facing_deg']:g}°.\n"
        + format_table(["Mount", "Direct", "Diffuse", "Reflected", "Total", "Gain"], rows)
    )
