"""The sun from one place on the Earth.

The work is split by how fast it goes stale. The series is summed for both ends of each day. The
direction is solved in the middle of each span of up to two minutes, and a call follows a parabola
from there. Days and spans are fixed in UTC, so an answer never depends on earlier calls. Each
cache is replaced whole, so a call may be interrupted by another.

"Curves" are both parabolas: azimuth and elevation, their rates, and their bends, which are half
the accelerations. They stay a plain tuple, as a named one is slower to make and to unpack.
"""

from collections import namedtuple
from math import acos, atan, atan2, cos, pi, sin, sqrt, tan

Position = namedtuple("Position", ("azimuth", "elevation", "azimuth_rate", "elevation_rate"))

HORIZON_DEG = -0.8333  # The sun's centre at sunrise. Below it there is no refraction.

# Azimuth swings round near the zenith and the nadir, and refraction starts with a step. So a span
# lasts two minutes only between these pairs of elevations, and half a minute elsewhere.
_SMOOTH_DEG = (65, 4, -1.5, -65)

_DAY_S = 86400
_HALF_SPIN = pi / _DAY_S  # Half the hour angle's mean rate, in rad/s.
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
        self._course: "_Course | None" = None
        self._span: tuple = (0, 0, None)  # No time is in this span.

    def position(self, unix_seconds: int, ms: float = 0) -> Position:
        """Azimuth and elevation, with parallax and refraction, and their rates per second.

        `unix_seconds` is an integer counted from 1970 on every port; `ms` is added to it.
        Raises ValueError for a time outside 2000 to 2099.
        """
        if type(unix_seconds) is not int or (ms != 0 and not (type(ms) is int and 0 < ms < 1000)):
            unix_seconds, ms = _whole_and_ms(unix_seconds, ms)
        middle, half_s, curves = self._span
        elapsed = unix_seconds - middle
        if not -half_s <= elapsed < half_s:
            middle, _, curves = self._span = self._span_at(_in_range(unix_seconds))
            elapsed = unix_seconds - middle
        if ms:
            elapsed += ms * 0.001
        if curves is None:
            course, seconds = self._course_at(middle)
            curves, elapsed = self._refracted(course.airless(seconds + elapsed)), 0

        azimuth, elevation, azimuth_rate, elevation_rate, azimuth_bend, elevation_bend = curves
        azimuth_bend *= elapsed
        azimuth_rate += azimuth_bend  # The mean since the middle. As much again is the rate now.
        azimuth += azimuth_rate * elapsed
        if not 0.0 <= azimuth < 360.0:
            azimuth = azimuth % 360.0 % 360.0  # Once can round up to 360.
        elevation_bend *= elapsed
        elevation_rate += elevation_bend
        elevation += elevation_rate * elapsed
        return Position(
            azimuth, elevation, azimuth_rate + azimuth_bend, elevation_rate + elevation_bend
        )

    def day(self, unix_seconds: int) -> tuple:
        """Sunrise, noon, sunset and daylight about the nearest solar noon: see `daylight.Day`."""
        from .daylight import day  # Only now, to spare the heap of those who never ask.

        seconds, _ = _whole_and_ms(unix_seconds, 0)
        return day(self._course_at, _in_range(seconds), HORIZON_DEG)

    def _course_at(self, unix_seconds: int) -> "tuple[_Course, int]":
        """The course of the day that holds a time, and the seconds since its middle."""
        course = self._course
        if course:
            seconds = unix_seconds - course.middle
            if -_DAY_S <= 2 * seconds < _DAY_S:
                return course, seconds
        course = self._course = _Course(self._site, unix_seconds, course)
        return course, unix_seconds - course.middle

    def _span_at(self, unix_seconds: int) -> tuple:
        """The middle of the span that holds a time, half its length, and its curves or None."""
        course, seconds = self._course_at(unix_seconds)
        high_s, low_s, dusk_s, deep_s = course.smooth
        from_noon_s = abs(seconds - seconds % 120 + 60 - course.noon)
        half_s = 60 if high_s < from_noon_s < low_s or dusk_s < from_noon_s < deep_s else 15
        seconds += half_s - seconds % (2 * half_s)
        _, elevation, _, _, _, _ = curves = course.airless(seconds)
        if half_s == 15 and (abs(elevation) > 85 or abs(elevation - HORIZON_DEG) < 0.07):
            return course.middle + seconds, half_s, None  # No parabola will do.
        return course.middle + seconds, half_s, self._refracted(curves)

    def _refracted(self, curves: tuple) -> tuple:
        """Airless curves, lifted by Saemundsson's formula and its derivatives."""
        azimuth, elevation, azimuth_rate, rate, azimuth_bend, bend = curves
        if elevation < HORIZON_DEG:
            return curves
        shifted = elevation + 5.11
        extra = 10.3 / shifted
        tangent = tan((elevation + extra) * _RAD)
        lift = self._refraction_deg / tangent
        fall = (self._refraction_deg + lift / tangent) * _RAD  # What the lift loses in a degree.
        if elevation < 25.0:  # Higher up, `extra` is as good as constant, and the lift straight.
            inner = 1.0 - extra / shifted
            lift_bend = fall * (_RAD * inner * inner / tangent - extra / shifted / shifted)
            fall *= inner
            bend += lift_bend * rate * rate - fall * bend
        return azimuth, elevation + lift, azimuth_rate, rate - fall * rate, azimuth_bend, bend


class _Course:
    """The sun through one day, whose `middle` is the half hour of UTC nearest to mean noon.

    The hour `angle` and the declination's `tangent` are each a value, a rate and a bend.
    `noon` is in seconds from the middle, and `smooth` is _SMOOTH_DEG in seconds from noon.
    """

    def __init__(self, site: tuple, unix_seconds: int, before: "_Course | None") -> None:
        # These are needed once a day, so they may be unloaded. Left to the ephemeris, the import
        # of its series would nest, and take 600 B more of a board's stack.
        from . import series  # noqa: F401
        from .ephemeris import MEAN_RATE, sun_at

        latitude, longitude, ut1_s, tt_s = site
        noon_hour = round(11.5 - longitude / 15)
        hour = (unix_seconds - 1800 + 3600 * (12 - noon_hour)) // _DAY_S * 24 + noon_hour
        self.middle: int = hour * 3600 + 1800
        if before and before.middle + _DAY_S == self.middle:
            start = before.end
        else:
            start = sun_at(hour - 12)
        self.end: tuple = sun_at(hour + 12)
        equations, equation_rates, tangents, drifts, (near, _) = zip(start, self.end)  # noqa: B905

        angle, spin, bend = _parabola(equations, equation_rates, tt_s)
        angle += MEAN_RATE * (ut1_s - tt_s) + 2 * _HALF_SPIN * ut1_s
        angle += (longitude + 15 * (noon_hour - 11.5)) * _RAD
        spin += 2 * _HALF_SPIN
        self.angle, self.noon = (angle, spin, bend), -round(angle / spin)
        self.tangent = _parabola(tangents, drifts, tt_s)

        sin_lat, cos_lat, (tangent, _, _) = sin(latitude), cos(latitude), self.tangent
        length = sqrt(1 + tangent * tangent)
        self._site = (
            sin_lat,
            cos_lat,
            1.5514e-6 * cos_lat * length,  # Aberration: the site's speed over light's.
            4.2635e-5 * near * length,  # Parallax: the Earth's radius over the distance.
        )
        self.smooth = []
        for elevation in _SMOOTH_DEG:
            cosine = (sin(elevation * _RAD) * length - sin_lat * tangent) / max(cos_lat, 1e-9)
            self.smooth.append(round(acos(max(-1, min(cosine, 1))) / spin))

    def airless(self, seconds: float) -> tuple:
        """The curves so long after the middle, with the Earth's air taken away."""
        sin_lat, cos_lat, aberration, parallax = self._site
        angle, spin, bend = self.angle
        angle += (spin + bend * seconds) * seconds
        tangent, drift, bend = self.tangent
        tangent += (drift + bend * seconds) * seconds
        cos_angle = cos(angle)

        # Towards the sun, scaled so that its part in the equator's plane has length 1.
        west = sin(angle) - aberration
        south = sin_lat * cos_angle - cos_lat * tangent
        up = sin_lat * tangent + cos_lat * cos_angle
        level = sqrt(west * west + south * south) or 1e-10  # Zero only at the very zenith.
        slope = (up - parallax) / level
        secant2 = 1.0 + slope * slope

        # The sun spins about the Earth's axis and drifts along it. These are that axis's parts.
        share = cos_lat / level
        across, behind = share * west, share * south
        turn = sin_lat + behind * up / level
        drift /= level
        azimuth_rate = (turn * spin + across * drift) * _DEG
        elevation_rate = (turn * drift / secant2 - across * spin) * _DEG
        return (
            atan2(west, south) * _DEG + 180.0,
            atan(slope) * _DEG,
            azimuth_rate,
            elevation_rate,
            # The spin alone bends the path enough to matter.
            elevation_rate * (turn * slope + behind * secant2) * _HALF_SPIN,
            azimuth_rate * behind * -_HALF_SPIN,
        )


def _parabola(values: tuple, rates: tuple, seconds: float) -> tuple[float, float, float]:
    """Value, rate and bend, a few seconds after midway between two values a day apart.

    Their rates leave out the Moon's pull, and so give only the bend.
    """
    (start, end), (start_rate, end_rate) = values, rates
    rate, bend = (end - start) / _DAY_S, (end_rate - start_rate) / _DAY_S / 2
    return (start + end) / 2 - bend * _DAY_S * _DAY_S / 4 + rate * seconds, rate, bend


def _number(name: str, value: float, lowest: int, highest: int) -> float:
    """The value as a float, or a ValueError that names it and its range."""
    try:
        if lowest <= value <= highest and not isinstance(value, bool):
            return float(value)
    except TypeError:
        pass
    raise ValueError("%s is %r; use a number from %d to %d" % (name, value, lowest, highest))


def _whole_and_ms(seconds: int, ms: float) -> tuple[int, float]:
    """Carry whole seconds out of `ms`. A float32 would be a minute out, so floats are refused."""
    if not (isinstance(seconds, int) or hasattr(seconds, "__index__")):
        raise ValueError("unix_seconds is %r; use an integer, and ms for the rest" % (seconds,))
    carry, ms = divmod(_number("ms", ms, -3600000, 3600000), 1000)
    return int(seconds) + int(carry), ms


def _in_range(seconds: int) -> int:
    # 2000 to 2099, and two days at each end so that every local date in these years is whole.
    if not 946_512_000 <= seconds < 4_102_617_600:
        raise ValueError("unix_seconds is %d; use 2000 to 2099, counted from 1970" % seconds)
    return seconds
