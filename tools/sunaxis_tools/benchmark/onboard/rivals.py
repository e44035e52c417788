"""Two widely used algorithms for the sun's position, behind the same call as `Sun.position`.

Each gets every fair advantage: the site is worked out once, constants are folded, no sine is
taken twice, and the time of day is kept apart from the count of days. Neither checks its
arguments, nor finds refraction or rates.
"""

from collections import namedtuple
from math import acos, asin, atan2, cos, pi, sin, tan

Direction = namedtuple("Direction", ("azimuth", "elevation"))

_DEG = 180 / pi
_RAD = pi / 180


class _Site:
    def __init__(self, latitude: float, longitude: float) -> None:
        self._site = sin(latitude * _RAD), cos(latitude * _RAD), longitude * _RAD


class PsaPlus(_Site):
    """Blanco, Milidonis and Bonanos (2020), with its coefficients for 2020 to 2050."""

    def position(self, unix_seconds: int, ms: int = 0) -> Direction:
        """Azimuth and elevation in degrees, with parallax."""
        sin_lat, cos_lat, longitude = self._site
        days, seconds = divmod(unix_seconds, 86400)
        fraction = (seconds + ms * 0.001 if ms else seconds) / 86400.0
        n = days - 10957.5 + fraction
        node = 2.267127827 - 9.300339267e-4 * n
        anomaly = 6.239468336 + 1.720200135e-2 * n
        ecliptic = (
            4.8948815997  # The mean longitude at n = 0, with the constant of aberration.
            + 1.720279602e-2 * n
            + 3.338320972e-2 * sin(anomaly)
            + 3.497596876e-4 * sin(anomaly + anomaly)
            - 8.689729360e-6 * sin(node)
        )
        obliquity = 4.090904909e-1 - 6.213605399e-9 * n + 4.418094944e-5 * cos(node)
        sin_ecliptic = sin(ecliptic)
        right_ascension = atan2(cos(obliquity) * sin_ecliptic, cos(ecliptic))
        sin_declination = sin(obliquity) * sin_ecliptic
        cos_declination = cos(asin(sin_declination))
        # The paper's sidereal time, in radians instead of hours.
        sidereal = 1.7532956598 + 1.7202797814e-2 * n + 6.283185307 * fraction
        hour_angle = sidereal - right_ascension + longitude
        cos_hour = cos(hour_angle)
        up = cos_lat * cos_hour * cos_declination + sin_declination * sin_lat
        zenith = acos(up if up < 1.0 else 1.0) if up > -1.0 else pi
        north = sin_declination / cos_declination * cos_lat - sin_lat * cos_hour
        azimuth = atan2(-sin(hour_angle), north) * _DEG
        zenith += 4.2587566e-5 * sin(zenith)
        return Direction(azimuth % 360.0, 90.0 - zenith * _DEG)


class Noaa(_Site):
    """The NOAA solar calculator, after Meeus."""

    def position(self, unix_seconds: int, ms: int = 0) -> Direction:
        """Azimuth and elevation in degrees, from the Earth's centre."""
        sin_lat, cos_lat, longitude = self._site
        days, seconds = divmod(unix_seconds, 86400)
        fraction = (seconds + ms * 0.001 if ms else seconds) / 86400.0
        t = (days - 10957.5 + fraction) / 36525.0
        mean = (280.46646 + t * (36000.76983 + t * 0.0003032)) % 360.0 * _RAD
        anomaly = (357.52911 + t * (35999.05029 - t * 0.0001537)) * _RAD
        e = 0.016708634 - t * (0.000042037 + t * 0.0000001267)
        sin_anomaly, sin_2_anomaly = sin(anomaly), sin(anomaly + anomaly)
        centre_deg = (
            sin_anomaly * (1.914602 - t * (0.004817 + t * 0.000014))
            + sin_2_anomaly * (0.019993 - t * 0.000101)
            + sin(3.0 * anomaly) * 0.000289
        )
        node = (125.04 - 1934.136 * t) * _RAD
        apparent = mean + (centre_deg - 0.00569 - 0.00478 * sin(node)) * _RAD
        obliquity_arcsec = 84381.448 - t * (46.815 + t * (0.00059 - t * 0.001813))
        obliquity = (obliquity_arcsec + 9.216 * cos(node)) * 4.848136811e-6
        sin_declination = sin(obliquity) * sin(apparent)
        cos_declination = cos(asin(sin_declination))
        y = tan(0.5 * obliquity) ** 2
        mean += mean
        equation = (
            y * (sin(mean) - 0.5 * y * sin(mean + mean))
            + e * sin_anomaly * (4.0 * y * cos(mean) - 2.0)
            - 1.25 * e * e * sin_2_anomaly
        )
        hour_angle = (6.283185307 * fraction + equation + longitude) % 6.283185307 - pi
        up = sin_lat * sin_declination + cos_lat * cos_declination * cos(hour_angle)
        zenith = acos(up if up < 1.0 else 1.0) if up > -1.0 else pi
        south = (sin_lat * up - sin_declination) / (cos_lat * sin(zenith) or 1e-20)
        turn = (acos(south if south < 1.0 else 1.0) if south > -1.0 else pi) * _DEG
        azimuth = 180.0 + turn if hour_angle > 0.0 else 180.0 - turn
        return Direction(azimuth % 360.0, 90.0 - zenith * _DEG)
