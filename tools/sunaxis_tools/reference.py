"""The sun's position in double precision, from the IAU's models in ERFA.

It shares no code with the firmware, which is fitted to it and judged by it. Every argument may
be an array, and they broadcast together. Polar motion is left out, as it cannot be predicted.
"""

from functools import cache

import erfa
import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

UNIX_EPOCH_JD = 2440587.5
HORIZON_DEG = -0.8333

_EARTH_SPIN_RAD_S = 7.292115e-5
_WGS84 = 1


def position(
    latitude: ArrayLike,
    longitude: ArrayLike,
    unix_seconds: ArrayLike,
    altitude_m: ArrayLike = 0,
    temperature_c: ArrayLike = 10,
    pressure_hpa: ArrayLike | None = None,
    ut1_minus_utc_s: ArrayLike = 0,
    tt_minus_utc_s: ArrayLike = 69.184,
) -> tuple[Array, Array]:
    """Topocentric azimuth and refracted elevation in degrees, with the conventions of `Sun`."""
    seconds = np.asarray(unix_seconds, dtype=float)
    x, y, z = _intermediate_au((seconds + np.asarray(tt_minus_utc_s)) / erfa.DAYSEC)
    rotation = erfa.era00(UNIX_EPOCH_JD, (seconds + np.asarray(ut1_minus_utc_s)) / erfa.DAYSEC)
    meridian = rotation + np.radians(longitude)
    phi = np.radians(latitude)
    site_m = erfa.gd2gc(_WGS84, 0.0, phi, altitude_m)

    outward = x * np.cos(meridian) + y * np.sin(meridian) - site_m[..., 0] / erfa.DAU
    east = y * np.cos(meridian) - x * np.sin(meridian)
    poleward = z - site_m[..., 2] / erfa.DAU
    diurnal_aberration = _EARTH_SPIN_RAD_S * site_m[..., 0] / erfa.CMPS
    east = east + diurnal_aberration * np.sqrt(outward**2 + east**2 + poleward**2)
    north = poleward * np.cos(phi) - outward * np.sin(phi)
    up = poleward * np.sin(phi) + outward * np.cos(phi)

    azimuth = (np.degrees(np.arctan2(east, north)) + 360) % 360
    elevation = np.degrees(np.arctan2(up, np.hypot(east, north)))
    if pressure_hpa is None:
        pressure_hpa = standard_pressure_hpa(altitude_m)
    return azimuth, elevation + refraction_deg(elevation, temperature_c, pressure_hpa)


def separation_deg(
    azimuth1: ArrayLike, elevation1: ArrayLike, azimuth2: ArrayLike, elevation2: ArrayLike
) -> Array:
    """The angle between two directions."""
    angles = (np.radians(angle) for angle in (azimuth1, elevation1, azimuth2, elevation2))
    return np.degrees(erfa.seps(*angles))


def standard_pressure_hpa(altitude_m: ArrayLike) -> Array:
    """The pressure of the International Standard Atmosphere."""
    return 1013.25 * (1 - 2.25577e-5 * np.asarray(altitude_m, dtype=float)) ** 5.25588


def refraction_deg(
    airless_elevation: ArrayLike, temperature_c: ArrayLike, pressure_hpa: ArrayLike
) -> Array:
    """How far the air lifts the sun, by Saemundsson's formula; nothing once the sun has set."""
    visible = np.maximum(airless_elevation, HORIZON_DEG)
    density = np.asarray(pressure_hpa) / 1010 * 283 / (273 + np.asarray(temperature_c))
    arcminutes = 1.02 / np.tan(np.radians(visible + 10.3 / (visible + 5.11)))
    return np.where(np.asarray(airless_elevation) >= HORIZON_DEG, density * arcminutes / 60, 0.0)


def apparent_au(tt_days: ArrayLike) -> Array:
    """The sun from the Earth's centre in the GCRS, with light time and annual aberration.

    `tt_days` counts Terrestrial Time from 1970.
    """
    # The bare ufunc does not warn in the first days of 2100, where the model is just as good.
    heliocentric, barycentric, _ = erfa.ufunc.epv00(UNIX_EPOCH_JD, tt_days)
    light_days = np.linalg.norm(heliocentric["p"], axis=-1, keepdims=True) / erfa.DC
    sun = -heliocentric["p"] - light_days * (barycentric["v"] - heliocentric["v"])
    distance, direction = erfa.pn(sun)
    velocity = barycentric["v"] / erfa.DC
    inverse_lorentz = np.sqrt(1 - np.sum(velocity**2, axis=-1))
    return erfa.sxp(distance, erfa.ab(direction, velocity, distance, inverse_lorentz))


def _intermediate_au(tt_days: Array) -> Array:
    """The sun's x, y and z on the equator of date: a cubic through four midnights.

    The models are costly and smooth, and the cubic is within a milliarcsecond of them.
    """
    if not np.all(np.isfinite(tt_days)):
        raise ValueError("unix_seconds must be finite")
    day = np.floor(tt_days)
    days, which = np.unique(day.ravel(), return_inverse=True)
    nodes = np.array([[_midnight_au(int(d) + k) for k in (-1, 0, 1, 2)] for d in days])
    before, start, end, after = nodes.reshape(-1, 4, 3).transpose(1, 2, 0)
    square = (before + end) / 2 - start
    cube = (after - before) / 6 + (start - end) / 2
    fraction = (tt_days - day).ravel()
    total = cube[:, which]
    for coefficient in (square, end - start - square - cube, start):
        total = total * fraction + coefficient[:, which]
    return total.reshape(3, *np.shape(tt_days))


@cache
def _midnight_au(tt_day: int) -> Array:
    return erfa.c2i06a(UNIX_EPOCH_JD, tt_day) @ apparent_au(tt_day)
