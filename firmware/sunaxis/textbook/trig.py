"""Trigonometry in degrees that is exact at right angles, and directions as vectors.

The poles, the equator and walls are ordinary inputs here, and cos(radians(90)) is not 0: in
float32 it even has the wrong sign.
"""

import math

TYPE_CHECKING = False
if TYPE_CHECKING:
    Vector = tuple[float, float, float]


def sin(angle_deg: float) -> float:
    """The sine of an angle in degrees."""
    half_turns = round(angle_deg / 180)
    sine = math.sin(math.radians(angle_deg - 180 * half_turns))
    return -sine if half_turns % 2 else sine


def cos(angle_deg: float) -> float:
    """The cosine of an angle in degrees."""
    return sin(90 - abs(angle_deg))


def asin(sine: float) -> float:
    """The angle in degrees that has this sine."""
    return math.degrees(math.asin(sine))


def atan2(y: float, x: float) -> float:
    """The angle of (x, y) in degrees."""
    return math.degrees(math.atan2(y, x))


def length(x: float, y: float, z: float = 0.0) -> float:
    """The length of a vector. MicroPython has no math.hypot."""
    return math.sqrt(x * x + y * y + z * z)


def wrap(value: float, period: float) -> float:
    """The value in [0, period). The % operator alone rounds a tiny negative up to the period."""
    value %= period
    return value if 0 < value < period else 0.0


def to_vector(azimuth_deg: float, elevation_deg: float) -> "Vector":
    """A direction's (east, north, up) components."""
    level = cos(elevation_deg)
    return level * sin(azimuth_deg), level * cos(azimuth_deg), sin(elevation_deg)


def to_angles(east: float, north: float, up: float) -> "tuple[float, float]":
    """A vector's (azimuth, elevation). Straight up or down has azimuth 180."""
    level = length(east, north)
    return wrap(atan2(east, north), 360) if level else 180.0, atan2(up, level)
