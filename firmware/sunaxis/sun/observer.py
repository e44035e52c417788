"""The sun from one place on the Earth.

The work is split by how fast it goes stale. The series is summed once an hour. The direction is
solved at both ends of each half minute, and a call in between follows a parabola. Both grids are
fixed in UTC, so an answer never depends on earlier calls. Each cache is one tuple, replaced
whole, so a call may be interrupted by another.
"""

from collections import namedtuple
from math import atan2, cos, pi, sin, sqrt, tan

from .ephemeris import MEAN_RATE, sun_at

Position = namedtuple("Position", ("azimuth", "elevation", "azimuth_rate", "elevation_rate"))

HORIZON_DEG = -0.8333  # The sun's centre at sunrise. Below it there is no refraction.

_SPAN_S = 30
_DEG = 180 / pi
_RAD = pi / 180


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
        self._site = (
            _number("latitude", latitude, -90, 90) * _RAD,
            _number("longitude", longitude, -180, 180),
            _number("ut1_minus_utc_s", ut1_minus_utc_s, -60, 60),
            _number("tt_minus_utc_s", tt_minus_utc_s, 0, 600),
        )
        altitude_m = _number("altitude_m", altitude_m, -500, 9000)
        if pressure_hpa is None:
            pressure_hpa = 1013.25 * (1 - 2.25577e-5 * altitude_m) ** 5.25588
        kelvin = 273 + _number("temperature_c", temperature_c, -90, 60)
        density = _number("pressure_hpa", pressure_hpa, 0, 1200) / 1010 * 283 / kelvin
        self._refraction_deg = density * 1.02 / 60
        self._hour: tuple = (None,)
        self._span: tuple = (-1 << 62, None)  # No time is in this span.

    def position(self, unix_seconds: int, ms: float = 0) -> Position:
        """Azimuth and elevation, with parallax and refraction, and their rates per second.

        `unix_seconds` is an integer counted from 1970 on every port; `ms` is added to it.
        Raises ValueError for a time outside 2000 to 2099.
        """
        if type(unix_seconds) is not int or type(ms) is not int or not 0 <= ms < 1000:
            unix_seconds, ms = _whole_and_ms(unix_seconds, ms)
        start, curves = self._span
        elapsed = unix_seconds - start
        if not 0 <= elapsed < _SPAN_S:
            elapsed = _in_range(unix_seconds) % _SPAN_S
            start = unix_seconds - elapsed
            curves = self._parabolas(start)
            self._span = start, curves
        if ms:
            elapsed += ms * 0.001
        if curves is None:
            return Position(*self._refracted(self._airless(start, elapsed)))

        azimuth, elevation, azimuth_rate, elevation_rate, azimuth_bend, elevation_bend = curves
        azimuth_bend *= elapsed
        azimuth_rate += azimuth_bend  # The mean since the start. As much again is the rate now.
        azimuth += azimuth_rate * elapsed
        if not 0.0 <= azimuth < 360.0:
            azimuth = azimuth % 360.0 % 360.0
        elevation_bend *= elapsed
        elevation_rate += elevation_bend
        elevation += elevation_rate * elapsed
        return Position(
            azimuth, elevation, azimuth_rate + azimuth_bend, elevation_rate + elevation_bend
        )

    def day(self, unix_seconds: int) -> tuple:
        """Sunrise, noon, sunset and daylight about the nearest solar noon: see `daylight.Day`."""
        from .daylight import day  # Only now, to spare the heap of those who never ask.

        noon = _in_range(_whole_and_ms(unix_seconds, 0)[0])
        for _ in range(2):  # Each pass is a nearer estimate of when the hour angle is zero.
            hour, seconds = divmod(noon, 3600)
            angle, spin = self._steady(hour)[1:3]
            noon -= round(((angle + spin * (seconds - 1800) + pi) % (2 * pi) - pi) / spin)
        return day(noon, lambda time: self._airless(time, 0)[1] - HORIZON_DEG)

    def _parabolas(self, start: int) -> "tuple | None":
        """Angles, rates and half the accelerations for a span, or None if it is not smooth."""
        first = self._airless(start, 0)
        # Azimuth swings round near the zenith and the nadir, and refraction starts with a step.
        if abs(first[1]) > 85 or abs(first[1] - HORIZON_DEG) < 0.13:
            return None
        first = self._refracted(first)
        last = self._refracted(self._airless(start, _SPAN_S))
        return first + ((last[2] - first[2]) / (2 * _SPAN_S), (last[3] - first[3]) / (2 * _SPAN_S))

    def _airless(self, unix_seconds: int, later_s: float) -> tuple:
        """Azimuth, elevation and their rates, with the Earth's air taken away."""
        hour, seconds = divmod(unix_seconds, 3600)
        _, angle, spin, tangent, drift, sin_lat, cos_lat, shift, drop = self._steady(hour)
        later_s += seconds - 1800
        angle += spin * later_s
        tangent += drift * later_s
        sin_angle, cos_angle = sin(angle), cos(angle)

        # Towards the sun, scaled so that its part in the equator's plane has length 1.
        east = shift - sin_angle
        north = cos_lat * tangent - sin_lat * cos_angle
        up = sin_lat * tangent + cos_lat * cos_angle - drop
        west_rate = spin * cos_angle
        inward_rate = spin * sin_angle
        north_rate = cos_lat * drift + sin_lat * inward_rate
        up_rate = sin_lat * drift - cos_lat * inward_rate

        level2 = east * east + north * north or 1e-20  # Zero only at the very zenith.
        level = sqrt(level2)
        level_rate = (north * north_rate - east * west_rate) / level
        return (
            atan2(east, north) * _DEG % 360.0 % 360.0,  # Once can round up to 360.
            atan2(up, level) * _DEG,
            (north * west_rate + east * north_rate) / level2 * -_DEG,
            (level * up_rate - up * level_rate) / (level2 + up * up) * _DEG,
        )

    def _refracted(self, airless: tuple) -> tuple:
        """The same four, lifted by Saemundsson's formula and its derivative."""
        azimuth, elevation, azimuth_rate, elevation_rate = airless
        if elevation < HORIZON_DEG:
            return airless
        shifted = elevation + 5.11
        extra = 10.3 / shifted
        cot = 1.0 / tan((elevation + extra) * _RAD)
        scale = self._refraction_deg
        slope = 1.0 - scale * _RAD * (1.0 + cot * cot) * (1.0 - extra / shifted)
        return azimuth, elevation + scale * cot, azimuth_rate, elevation_rate * slope

    def _steady(self, hour: int) -> tuple:
        """All that is constant or linear through an hour, as at its middle."""
        steady = self._hour
        if steady[0] == hour:
            return steady
        latitude, longitude, ut1_s, tt_s = self._site
        equation, equation_rate, tangent, drift, nearness = sun_at(hour)
        equation += equation_rate * tt_s + MEAN_RATE * (ut1_s - tt_s) + pi / 43200 * ut1_s
        whole = round(longitude)  # Whole degrees add up, and wrap, without rounding.
        mean_deg = (hour % 24 * 15 + whole) % 360 - 180
        length = sqrt(1 + tangent * tangent)
        self._hour = steady = (
            hour,
            mean_deg * _RAD + ((longitude - whole + 7.5) * _RAD + equation),  # The hour angle.
            pi / 43200 + equation_rate,
            tangent + drift * tt_s,
            drift,
            sin(latitude),
            cos(latitude),
            1.5514e-6 * cos(latitude) * length,  # Aberration: the site's speed over light's.
            4.2635e-5 * nearness * length,  # Parallax: the Earth's radius over the distance.
        )
        return steady


def _number(name: str, value: float, lowest: int, highest: int) -> float:
    try:
        if lowest <= value <= highest and not isinstance(value, bool):
            return float(value)
    except TypeError:
        pass
    raise ValueError("%s is %r; use a number from %d to %d" % (name, value, lowest, highest))


def _whole_and_ms(seconds: int, ms: float) -> tuple[int, float]:
    # A float32 would be a minute out, so floats are refused on every port alike.
    if not (isinstance(seconds, int) or hasattr(seconds, "__index__")):
        raise ValueError("unix_seconds is %r; use an integer, and ms for the rest" % (seconds,))
    carry, ms = divmod(_number("ms", ms, -3600000, 3600000), 1000)
    return int(seconds) + int(carry), ms


def _in_range(seconds: int) -> int:
    # Two days to spare at each end, so that every local date in these years is whole.
    if not 946684800 - 172800 <= seconds < 4102444800 + 172800:
        raise ValueError("unix_seconds is %d; use 2000 to 2099, counted from 1970" % seconds)
    return seconds
