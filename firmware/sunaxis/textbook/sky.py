"""The sun's place and motion in the sky, from latitude, declination and hour angle.

The papers take an arcsine or arccosine and then mend its quadrant. These are the same relations
through atan2, which needs no mending in the tropics, in the south or at the poles.
"""

import math

from sunaxis.textbook.trig import atan2, cos, length, sin, to_angles, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.textbook.trig import Vector

HOUR_ANGLE_RATE_DEG_S = 15 / 3600


def standard_meridian(longitude: float) -> int:
    """The nearest multiple of 15 degrees, which many time zones do not keep. Holbert (4)."""
    return 15 * round(longitude / 15)


def solar_time(clock_h: float, utc_offset_h: float, longitude: float, eot_min: float) -> float:
    """Sundial hours, 0 to 24, given the equation of time. Sede Boqer (2.4), Holbert (3)."""
    return wrap(clock_h - utc_offset_h + longitude / 15 + eot_min / 60, 24)


def clock_time(solar_h: float, utc_offset_h: float, longitude: float, eot_min: float) -> float:
    """Clock hours, 0 to 24: the inverse of `solar_time`."""
    return wrap(solar_h - solar_time(0, utc_offset_h, longitude, eot_min), 24)


def hour_angle(solar_h: float) -> float:
    """Degrees, negative in the morning. Sede Boqer (2.5), Holbert (6).

    Yung-Lansing (3) and Visa (7) have the opposite sign.
    """
    return 15 * (solar_h - 12)


def _sun_vector(latitude: float, declination: float, hour_angle_deg: float) -> "Vector":
    """(east, north, up). Yung-Lansing (5a, 5, 4), Sede Boqer (2.11, 2.12)."""
    meridian = cos(declination) * cos(hour_angle_deg)
    return (
        -cos(declination) * sin(hour_angle_deg),
        cos(latitude) * sin(declination) - sin(latitude) * meridian,
        sin(latitude) * sin(declination) + cos(latitude) * meridian,
    )


def position(latitude: float, declination: float, hour_angle_deg: float) -> "tuple[float, float]":
    """The sun's (azimuth, elevation), without refraction.

    Yung-Lansing (4, 5), Visa (9, 10), Braun-Mitchell (3, 7), Holbert (7, 9). At a pole, north
    and south are those of the meridian from which the hour angle counts.
    """
    return to_angles(*_sun_vector(latitude, declination, hour_angle_deg))


def rates(latitude: float, declination: float, hour_angle_deg: float) -> "tuple[float, float]":
    """The (azimuth, elevation) rates in deg/s, at a fixed declination. Yung-Lansing (12, 13).

    The cosine of the azimuth cancels out of (13), so a sun due east is no special case. At the
    zenith the azimuth jumps, and its rate is infinite.
    """
    east, north, up = _sun_vector(latitude, declination, hour_angle_deg)
    level = length(east, north)
    if not level:
        return float("inf"), 0.0
    return (
        HOUR_ANGLE_RATE_DEG_S * (sin(latitude) - cos(latitude) * north * up / level / level),
        HOUR_ANGLE_RATE_DEG_S * cos(latitude) * east / level,
    )


def _east_at_sunrise(latitude: float, declination: float) -> "float | None":
    """The rising sun's east component times cos(latitude), or None if it does not rise."""
    square = cos(latitude + declination) * cos(latitude - declination)
    return math.sqrt(square) if square > 0 else None


def half_day(latitude: float, declination: float) -> float:
    """The hour angle of sunset: 0 in polar night, 180 in polar day.

    Yung-Lansing (6), Sede Boqer (2.17), Visa (8), Holbert (8).
    """
    mean_height = sin(latitude) * sin(declination)
    east = _east_at_sunrise(latitude, declination)
    if east is None:
        return 180.0 if mean_height >= 0 else 0.0
    return atan2(east, -mean_height)


def day_length(latitude: float, declination: float) -> float:
    """Hours with the sun's centre above the horizon, without refraction. Sede Boqer (2.18)."""
    return 2 * half_day(latitude, declination) / 15


def sunrise_azimuth(latitude: float, declination: float) -> "float | None":
    """Degrees, or None in polar day and night. Sunset is at 360 minus it. Yung-Lansing (7)."""
    east = _east_at_sunrise(latitude, declination)
    return None if east is None else atan2(east, sin(declination))


def due_west(latitude: float, declination: float) -> "float | None":
    """The hour angle of a sun due west; it is due east at minus this.

    Braun-Mitchell (6), Holbert (10). Above 90, the sun is then below the horizon. None when the
    sun never crosses the east-west line, as in a tropical summer.
    """
    square = sin(latitude + declination) * sin(latitude - declination)
    if square <= 0:
        return None
    towards_pole = declination if latitude > 0 else -declination
    return atan2(math.sqrt(square), cos(latitude) * sin(towards_pole))
