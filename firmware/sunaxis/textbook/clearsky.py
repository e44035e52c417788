"""The ASHRAE clear-sky model, in W/m2. Holbert (14-20) and Table I."""

import math
from collections import namedtuple

from sunaxis.textbook.orbit import orbit_factor
from sunaxis.textbook.trig import cos, sin

BTU_H_FT2_PER_W_M2 = 0.3173
GROUND_REFLECTIVITY = 0.2  # Ordinary ground. Snow has 0.8 and a gravel roof 0.15.

Flux = namedtuple("Flux", ("direct", "diffuse", "reflected", "total"))

_YEAR_DAYS = 365
_FOOT_M = 0.3048

# Day of the year, A in Btu/h/ft2, B and C, on the 21st of each month.
_TABLE = (
    (21, 390, 0.142, 0.058),
    (52, 385, 0.144, 0.060),
    (80, 376, 0.156, 0.071),
    (111, 360, 0.180, 0.097),
    (141, 350, 0.196, 0.121),
    (172, 345, 0.205, 0.134),
    (202, 344, 0.207, 0.136),
    (233, 351, 0.201, 0.122),
    (264, 365, 0.177, 0.092),
    (294, 378, 0.160, 0.073),
    (325, 387, 0.149, 0.063),
    (355, 391, 0.142, 0.057),
)


def _interpolate(day: float) -> "list[float]":
    day %= _YEAR_DAYS
    passed = sum(1 for row in _TABLE if row[0] <= day)
    before, after = _TABLE[passed - 1], _TABLE[passed % len(_TABLE)]
    share = ((day - before[0]) % _YEAR_DAYS) / ((after[0] - before[0]) % _YEAR_DAYS)
    return [before[column] + share * (after[column] - before[column]) for column in (1, 2, 3)]


def coefficients(latitude: float, day: float) -> "tuple[float, float, float]":
    """Table I between its dates: irradiance A in W/m2, extinction B and diffuse ratio C.

    The table is for northern seasons. The south gets the air of half a year later, with A moved
    to the sun's distance on the real date.
    """
    season_day = day if latitude >= 0 else day + _YEAR_DAYS / 2
    apparent_btu, extinction, diffuse_ratio = _interpolate(season_day)
    apparent_btu *= orbit_factor(day) / orbit_factor(season_day)
    return apparent_btu / BTU_H_FT2_PER_W_M2, extinction, diffuse_ratio


def pressure_ratio(altitude_m: float) -> float:
    """Air pressure over that at sea level. Holbert (15)."""
    return math.exp(-0.0000361 * altitude_m / _FOOT_M)


class ClearSky:
    """The cloudless sky of one day at one site."""

    def __init__(self, latitude: float, day: float, altitude_m: float = 0.0) -> None:
        self._apparent_w_m2, extinction, self._diffuse_ratio = coefficients(latitude, day)
        self._extinction = extinction * pressure_ratio(altitude_m)

    def direct_normal(self, elevation_deg: float) -> float:
        """The beam on a surface that faces the sun; 0 at night. Holbert (14)."""
        height = sin(elevation_deg)
        return self._apparent_w_m2 * math.exp(-self._extinction / height) if height > 0 else 0.0

    def flux(
        self,
        elevation_deg: float,
        incidence_deg: float,
        slope_deg: float,
        reflectivity: float = GROUND_REFLECTIVITY,
    ) -> Flux:
        """What falls on a surface. A sun behind it gives no direct flux. Holbert (17-20)."""
        beam = self.direct_normal(elevation_deg)
        sky_share = (1 + cos(slope_deg)) / 2
        on_ground = beam * (self._diffuse_ratio + max(0.0, sin(elevation_deg)))
        direct = beam * max(0.0, cos(incidence_deg))
        diffuse = beam * self._diffuse_ratio * sky_share
        reflected = on_ground * reflectivity * (1 - sky_share)
        return Flux(direct, diffuse, reflected, direct + diffuse + reflected)
