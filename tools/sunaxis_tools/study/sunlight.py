"""A year's sunlight at a site, from a clear-sky model or a weather file, and what surfaces catch.

The sky and the ground are taken as evenly bright, and nothing casts a shadow.
"""

from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sunaxis.textbook import clearsky
from sunaxis_tools import reference
from sunaxis_tools.study import site
from sunaxis_tools.world.weather import Weather

Array = NDArray[np.float64]
Surface = tuple[float | Array, float | Array]
"""A slope and an azimuth in degrees: two numbers, or two arrays with one for each sample."""

MONTHS = 12
_HOUR_S = 3600


class Sunlight(NamedTuple):
    """Samples of a year's daylight, in order. Irradiances are in W/m2."""

    sample_s: float
    """The time that each sample stands for."""
    month: NDArray[np.int_]
    """From 0 for January."""
    azimuth_deg: Array
    elevation_deg: Array
    beam: Array
    diffuse: Array
    horizontal: Array

    def cos_incidence(self, surface: Surface) -> Array:
        """How squarely the beam meets a surface; 0 from behind."""
        slope, elevation = np.radians(surface[0]), np.radians(self.elevation_deg)
        aside = np.cos(np.radians(self.azimuth_deg - surface[1]))
        cosine = np.sin(elevation) * np.cos(slope) + np.cos(elevation) * np.sin(slope) * aside
        return cosine.clip(0)

    def parts(self, surface: Surface, reflectivity: float) -> tuple[Array, Array, Array]:
        """The direct, diffuse and reflected light on a surface."""
        sky_share = (1 + np.cos(np.radians(surface[0]))) / 2
        reflected = self.horizontal * reflectivity * (1 - sky_share)
        return self.beam * self.cos_incidence(surface), self.diffuse * sky_share, reflected

    def on_panel(self, surface: Surface, reflectivity: float) -> Array:
        """All the light on a flat panel."""
        return np.sum(self.parts(surface, reflectivity), axis=0)

    def by_month(self, values: ArrayLike) -> Array:
        """Each month's sum of a value that every sample has."""
        return np.bincount(self.month, values, minlength=MONTHS).astype(float)

    def monthly_kwh_m2(self, watts_m2: Array) -> Array:
        """Each month's energy."""
        return self.by_month(watts_m2) * self.sample_s / _HOUR_S / 1000


def clear(settings: site.Settings, year: int) -> Sunlight:
    """A cloudless year, by the ASHRAE model, under the firmware's sun."""
    sun, rows = site.sun_at(settings), []
    for day, times in site.samples(year, settings["site.longitude"]):
        sky = clearsky.ClearSky(
            settings["site.latitude"], day.timetuple().tm_yday, settings["site.altitude_m"]
        )
        for azimuth, elevation, _, _ in map(sun.position, times):
            if elevation > 0:
                level = sky.flux(elevation, 90 - elevation, 0)
                light = sky.direct_normal(elevation), level.diffuse, level.total
                rows.append((day.month - 1, azimuth, elevation, *light))
    month, *columns = np.array(rows).T
    return Sunlight(site.SAMPLE_S, month.astype(int), *columns)


def measured(settings: site.Settings, year: int, weather: Weather) -> Sunlight:
    """A weather file's hours, each with the sun as it stands halfway through its daylight."""
    days = [day for day in site.dates(year) if (day.month, day.day) != (2, 29)]
    midnights = np.array([(day - date(1970, 1, 1)).days * site.DAY_S for day in days])
    # The weather keeps its place in the solar day, if the site is east or west of the station.
    east_s = (settings["site.longitude"] - weather.longitude) / 360 * site.DAY_S
    first_s = weather.late_s - weather.zone_h * _HOUR_S - east_s
    starts = (midnights[:, None] + np.arange(0, site.DAY_S, _HOUR_S)).ravel() + first_s

    def sun_at(unix: Array) -> tuple[Array, Array]:
        return reference.position(unix_seconds=unix, **site.sun_options(settings))

    before, after = sun_at(starts)[1], sun_at(starts + _HOUR_S)[1]
    # As shares of the hour: when the sun crosses the horizon, and the middle of its daylight.
    crossing = np.divide(before, before - after, out=np.zeros_like(before), where=before != after)
    rises, sets = (before < 0) & (after > 0), (before > 0) & (after < 0)
    middle = np.select([rises, sets], [(crossing + 1) / 2, crossing / 2], 0.5)
    azimuth, elevation = sun_at(starts + middle * _HOUR_S)
    month = np.repeat([day.month - 1 for day in days], site.DAY_S // _HOUR_S)
    beam = np.where(elevation > 0, weather.beam, 0)
    columns = azimuth, elevation, beam, weather.diffuse, weather.horizontal
    lit = (elevation > 0) | (weather.horizontal > 0)
    return Sunlight(_HOUR_S, month[lit], *(column[lit] for column in columns))
