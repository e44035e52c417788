"""Show where the sun is, how fast it moves, and when it rises and sets."""

import argparse
import json
import sys
from datetime import datetime, time
from typing import Any

from sunaxis.settings import check
from sunaxis.sun import Sun
from sunaxis.textbook import models
from sunaxis_tools import config, when
from sunaxis_tools.errors import UserError
from sunaxis_tools.study import angles

EXAMPLE = "sunaxis sun --lat 33.43 --lon -112 --time 2027-06-21T09:00 --zone America/Phoenix"

# Correct clocks commonly put noon anywhere from 11:00 (Assam) to 14:40 (Galicia in summer).
_USUAL_NOON = (time(10, 30), time(14, 45))
_COMPASS = ("n", "ne", "e", "se", "s", "sw", "w", "nw")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the site, the time and the surface."""
    add = parser.add_argument
    add("--lat", required=True, metavar="DEG", help="latitude, north positive: 33.43 or 33.43N")
    add("--lon", required=True, metavar="DEG", help="longitude, east positive: -112 or 112W")
    add("--time", metavar="ISO8601", help="with Z, an offset or --zone (default: now)")
    add("--zone", metavar="NAME", help="the local zone (default: --time's offset, or this PC's)")
    add("--altitude", default="0", metavar="M", help="height above sea level (default: 0)")
    add("--pressure", metavar="HPA", help="0 turns refraction off (default: from the altitude)")
    add("--tilt", metavar="DEG", help="a surface's slope: 0 is flat, 90 a wall")
    add("--facing", metavar="AZIMUTH", help="where it faces: 225 or SW (default: the equator)")
    add("--model", metavar="NAME", help=f"use a textbook model: {', '.join(models.NAMES)}")
    add("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> None:
    """Print the report, and a warning if the site and the clock seem not to belong together."""
    latitude = config.value("site.latitude", arguments.lat)
    longitude = config.value("site.longitude", arguments.lon)
    altitude_m = config.value("site.altitude_m", arguments.altitude)
    pressure_hpa = check.parse("site.pressure_hpa", arguments.pressure)[1]
    surface = _degrees("--tilt", arguments.tilt, 180), _facing_deg(arguments.facing)
    moment = when.moment(arguments.time, arguments.zone)

    report = {"latitude_deg": latitude, "longitude_deg": longitude, "time": moment.isoformat()}
    if arguments.model is None:
        sun = Sun(latitude, longitude, altitude_m, pressure_hpa=pressure_hpa)
        report |= _sun_report(sun, moment)
        direction = report["azimuth_deg"], report["elevation_deg"]
        report |= angles.surface_report(latitude, moment, *direction, *surface, altitude_m)
    else:
        report |= angles.model_report(
            arguments.model, latitude, longitude, moment, *surface, altitude_m
        )
        if pressure_hpa:
            _warn("textbook models have no refraction, so --pressure changes nothing")
    print(json.dumps(report, indent=2) if arguments.json else _text(report, moment))
    _warn_of_odd_noon(report, moment)


def _degrees(flag: str, text: str | None, highest: int) -> float | None:
    degrees = check.parse(flag, text, [(flag, float, "deg", (0, highest), None, "")])[1]
    if degrees is None and text is not None:
        raise UserError(f"{flag} is {text!r}; it must be a number from 0 to {highest} deg")
    return degrees


def _facing_deg(text: str | None) -> float | None:
    point = (text or "").lower().replace("-", "").replace(" ", "")
    for word in ("north", "east", "south", "west"):
        point = point.replace(word, word[0])
    return 45.0 * _COMPASS.index(point) if point in _COMPASS else _degrees("--facing", text, 360)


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
        ("Site", _site(report)),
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


def _site(report: dict[str, Any]) -> str:
    north, east = report["latitude_deg"], report["longitude_deg"]
    return f"{abs(north):.7g}° {'NS'[north < 0]}, {abs(east):.7g}° {'EW'[east < 0]}"


def _motion(angle_deg: float, rate_deg_s: float | None) -> str:
    return f"{angle_deg:.4f}°" + ("" if rate_deg_s is None else f", moving {rate_deg_s:+.6f}°/s")


def _event(report: dict[str, Any], name: str, moment: datetime) -> str:
    if report[name] is None:
        return "none" if report["daylight"] == "normal" else f"none ({report['daylight']})"
    event = datetime.fromisoformat(report[name])
    return f"{event:%H:%M:%S}" + ("" if event.date() == moment.date() else f" on {event.date()}")


def _warn_of_odd_noon(report: dict[str, Any], moment: datetime) -> None:
    noon = datetime.fromisoformat(report["noon"])
    at_pole = abs(report["latitude_deg"]) == 90  # Any zone is right there.
    if not (_USUAL_NOON[0] <= noon.time() <= _USUAL_NOON[1] or at_pole):
        _warn(
            f"solar noon at {_site(report)} is at {noon:%H:%M} in {moment.tzinfo}. If that is "
            "meant to be local time, check the longitude's sign (west is negative), the zone's "
            "sign, and that --lat and --lon are not swapped"
        )


def _warn(message: str) -> None:
    print(f"sunaxis: warning: {message}", file=sys.stderr)
