"""The sun from one place on the Earth: the fast part of its motion."""

from collections import namedtuple
from math import atan2, cos, pi, sin, sqrt, tan

from .ephemeris import MEAN_RATE, sun_at

Position = namedtuple("Position", ("azimuth", "elevation", "azimuth_rate", "elevation_rate"))

HORIZON_DEG = -0.8333  # The sun's centre at sunrise. Below it there is no refraction.

# 2000 to 2099 and two days either side, so that every local date in those years is whole.
_FIRST_HOUR = 262968 - 48
_LAST_HOUR = 1139567 + 48

_DEG = 180 / pi
_RAD = pi / 180
_PARALLAX = 4.2635e-5  # The Earth's radius in au.
_ABERRATION = 1.5514e-6  # The equator's speed over that of light.


class Sun:
    """The sun as seen from one site. North and east are positive, in degrees.

    A pressure of None is the standard atmosphere's at the altitude; 0 turns refraction off.
    Raises ValueError for an argument that is out of range or not a number.
    """

    def __init__(
        self,
        latitude: float,
        longitude: float,
        altitude_m: float = 0,
        temperature_c: float = 10,
        pressure_hpa: "float | None" = None,
        ut1_minus_utc_s: float = 0,
        tt_minus_utc_s: float = 69.184,
    ) -> None:
        self.latitude = _number("latitude", latitude, -90, 90)
        self.longitude = _number("longitude", longitude, -180, 180)
        _number("altitude_m", altitude_m, -500, 9000)
        _number("temperature_c", temperature_c, -90, 60)
        if pressure_hpa is None:
            pressure_hpa = 1013.25 * (1 - 2.25577e-5 * altitude_m) ** 5.25588
        _number("pressure_hpa", pressure_hpa, 0, 1200)
        self.ut1_minus_utc_s = _number("ut1_minus_utc_s", ut1_minus_utc_s, -60, 60)
        self.tt_minus_utc_s = _number("tt_minus_utc_s", tt_minus_utc_s, 0, 600)
        self._refraction_deg = pressure_hpa / 1010 * 283 / (273 + temperature_c) * 1.02 / 60
        self._hour: tuple = ()
        self._hour_start = 0

    def position(self, unix_seconds: int, ms: int = 0) -> Position:
        """Azimuth and elevation in degrees, with parallax and refraction, and their rates in deg/s.

        `unix_seconds` is an integer counted from 1970 on every port, and `ms` is 0 to 999.
        Raises ValueError for a time outside 2000 to 2099.
        """
        if type(unix_seconds) is not int:
            unix_seconds = _whole_seconds(unix_seconds)
        elapsed: float = unix_seconds - self._hour_start
        if not (0 <= elapsed < 3600 and self._hour):
            elapsed = self._enter_hour(unix_seconds)
        if ms != 0:
            elapsed += _number("ms", ms, 0, 1000) * 0.001
        (angle, spin, spin_deg, sin_lat, cos_lat, east, north, north_drift, up, up_drift,
         north_rate, up_rate, cos2_declination, refraction) = self._hour  # fmt: skip

        angle += spin * elapsed
        sin_angle = sin(angle)
        cos_angle = cos(angle)
        east -= sin_angle
        north += north_drift * elapsed - sin_lat * cos_angle
        up += up_drift * elapsed + cos_lat * cos_angle
        level2 = east * east + north * north or 1e-20
        level = sqrt(level2)
        azimuth = atan2(east, north) * _DEG
        if azimuth < 0.0:
            azimuth += 360.0
            if azimuth == 360.0:
                azimuth = 0.0
        elevation = atan2(up, level) * _DEG

        west_rate = spin_deg * cos_angle
        sin_angle *= spin_deg
        north_rate += sin_lat * sin_angle
        up_rate -= cos_lat * sin_angle
        azimuth_rate = -(north * west_rate + east * north_rate) / level2
        level_rate = (north * north_rate - east * west_rate) / level
        elevation_rate = (level * up_rate - up * level_rate) * cos2_declination

        if elevation >= HORIZON_DEG:
            shifted = elevation + 5.11
            bend = 10.3 / shifted
            cot = 1.0 / tan((elevation + bend) * _RAD)
            elevation += refraction * cot
            elevation_rate *= 1.0 - refraction * _RAD * (1.0 + cot * cot) * (1.0 - bend / shifted)
        return Position(azimuth, elevation, azimuth_rate, elevation_rate)

    def _enter_hour(self, unix_seconds: int) -> int:
        """Work out all that is steady through this hour; return the seconds since it began."""
        hour, elapsed = divmod(unix_seconds, 3600)
        if not _FIRST_HOUR <= hour <= _LAST_HOUR:
            raise ValueError(
                "unix_seconds is %d; use a time in 2000 to 2099, counted from 1970" % unix_seconds
            )
        equation, equation_rate, tangent, tangent_rate, nearness = sun_at(hour)
        cos2_declination = 1 / (1 + tangent * tangent)
        length = 1 / sqrt(cos2_declination)
        back_s = self.tt_minus_utc_s - 1800
        tangent += tangent_rate * back_s
        equation += equation_rate * back_s - MEAN_RATE * self.tt_minus_utc_s
        equation += (pi / 43200 + MEAN_RATE) * self.ut1_minus_utc_s
        whole = round(self.longitude)
        mean_deg = (hour % 24 * 15 + whole) % 360 - 180
        angle = mean_deg * _RAD + ((self.longitude - whole) * _RAD + equation)
        spin = pi / 43200 + equation_rate
        sin_lat, cos_lat = sin(self.latitude * _RAD), cos(self.latitude * _RAD)
        self._hour = (
            angle, spin, spin * _DEG, sin_lat, cos_lat,
            _ABERRATION * cos_lat * length,
            cos_lat * tangent, cos_lat * tangent_rate,
            sin_lat * tangent - _PARALLAX * nearness * length, sin_lat * tangent_rate,
            cos_lat * tangent_rate * _DEG, sin_lat * tangent_rate * _DEG,
            cos2_declination, self._refraction_deg,
        )  # fmt: skip
        self._hour_start = unix_seconds - elapsed
        return elapsed


def _number(name: str, value: float, lowest: int, highest: int) -> float:
    try:
        if lowest <= value <= highest and not isinstance(value, bool):
            return float(value)
    except TypeError:
        pass
    raise ValueError("%s is %r; use a number from %d to %d" % (name, value, lowest, highest))


def _whole_seconds(value: object) -> int:
    if hasattr(value, "__index__"):  # Such as numpy's integers.
        return value.__index__()
    raise ValueError("unix_seconds is %r; use an integer, and ms for a fraction" % (value,))
