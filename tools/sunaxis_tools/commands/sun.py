"""Show where the sun is, how fast it moves, and when it rises and sets."""

import argparse
import json
import sys
from datetime import datetime
from typing import Any

from sunaxis.sun import Sun
from sunaxis.textbook import models
from sunaxis_tools import config, when
from sunaxis_tools.study import angles, output, site, typed

EXAMPLE = "sunaxis sun --lat 33.43 --lon -112 --time 2027-06-21T09:00 --zone America/Phoenix"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the site, the time and the surface."""
    config.add_arguments(parser)
    add = parser.add_argument
    add("--time", metavar="ISO8601", help="with Z, an offset or --zone (default: now)")
    add("--zone", metavar="NAME", help="the local zone (default: --time's offset, or this PC's)")
    add("--altitude", metavar="M", help="height above sea level (default: 0)")
    add("--pressure", metavar="HPA", help="0 turns refraction off (default: from the altitude)")
    add("--tilt", metavar="DEG", help="a surface's slope: 0 is flat, 90 a wall")
    add("--facing", metavar="AZIMUTH", help="where it faces: 225 or SW (default: the equator)")
    add("--model", metavar="NAME", help=f"use a textbook model: {', '.join(models.NAMES)}")
    add("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> None:
    """Print the report, and a warning if the site and the clock seem not to belong together."""
    given = config.from_arguments(arguments)
    flags = {"site.altitude_m": arguments.altitude, "site.pressure_hpa": arguments.pressure}
    settings = config.complete(given | {key: x for key, x in flags.items() if x is not None})
    config.require_site(settings)
    latitude, longitude = settings["site.latitude"], settings["site.longitude"]
    altitude_m = settings["site.altitude_m"]
    surface = typed.surface(arguments.tilt, arguments.facing)
    moment = when.moment(arguments.time, arguments.zone)

    report = {"latitude_deg": latitude, "longitude_deg": longitude, "time": moment.isoformat()}
    if arguments.model is None:
        report |= _sun_report(site.sun_at(settings), moment)
        direction = report["azimuth_deg"], report["elevation_deg"]
        report |= angles.surface_report(latitude, moment, *direction, *surface, altitude_m)
    else:
        report |= angles.model_report(
            arguments.model, latitude, longitude, moment, *surface, altitude_m
        )
        if arguments.pressure and settings["site.pressure_hpa"]:
            print("sunaxis: warning: textbook models ignore --pressure", file=sys.stderr)
    print(json.dumps(report, indent=2) if arguments.json else _text(report, moment))
    noon = datetime.fromisoformat(report["noon"])
    output.warn_of_odd_noon(latitude, longitude, noon, moment.tzinfo)


def _sun_report(sun: Sun, moment: datetime) -> dict[str, Any]:
    position = sun.position(int(moment.timestamp()), moment.microsecond // 1000)
    day = when.local_day(sun, moment.date(), moment.tzinfo)
    return {
        "azimuth_deg": position.azimuth,
        "elevation_deg": position.elevation,
        "azimuth_rate_deg_s": position.azimuth_rate,
        "elevation_rate_deg_s": position.elevation_rate,
        "sunrise": day.sunrise and day.sunrise.isoformat(),
        "noon": day.noon.isoformat(),
        "sunset": day.sunset and day.sunset.isoformat(),
        "daylight": day.daylight,
    }


def _text(report: dict[str, Any], moment: datetime) -> str:
    rows = [
        ("Site", output.site_text(report["latitude_deg"], report["longitude_deg"])),
        ("Time", f"{moment.isoformat(' ', 'seconds')} ({moment.tzinfo})"),
        ("Azimuth", _motion(report["azimuth_deg"], report["azimuth_rate_deg_s"])),
        ("Elevation", _motion(report["elevation_deg"], report["elevation_rate_deg_s"])),
        ("Sunrise", _event(report, "sunrise", moment)),
        ("Solar noon", _event(report, "noon", moment)),
        ("Sunset", _event(report, "sunset", moment)),
        *angles.text_rows(report),
    ]
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"{label:{width}}  {text}" for label, text in rows)


def _motion(angle_deg: float, rate_deg_s: float | None) -> str:
    return f"{angle_deg:z.4f}°" + ("" if rate_deg_s is None else f", moving {rate_deg_s:+z.6f}°/s")


def _event(report: dict[str, Any], name: str, moment: datetime) -> str:
    if report[name] is None:
        return "none" if report["daylight"] == "normal" else f"none ({report['daylight']})"
    event = datetime.fromisoformat(report[name])
    return f"{event:%H:%M:%S}" + ("" if event.date() == moment.date() else f" on {event.date()}")
