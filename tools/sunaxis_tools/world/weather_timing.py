"""Finds when a weather file's sunshine really fell, which is not always when its rows say.

Global light is the beam times the sine of the sun's elevation, plus the diffuse light. The three
columns agree only with the sun at the right time, whatever the clouds did.
"""

import numpy as np

from sunaxis_tools import reference
from sunaxis_tools.world.geometry import Array
from sunaxis_tools.world.weather import HOURS_A_YEAR, Weather

_COMMON_YEAR_UNIX = 1_640_995_200  # 2022, midway between leap years.
_SUNNY_W_M2 = 50
_MIN_SUNNY_HOURS = 200
# Hourly means, and instruments that disagree, leave the fit a few minutes unsure.
_UNCERTAINTY_S = 300
# A shift is believed if it leaves this little of the misfit, and of the beam on the ground.
_SHARE_OF_MISFIT = 0.8
_SHARE_OF_BEAM = 0.15


def middles_unix(weather: Weather) -> Array:
    """The time at the station of the middle of each row, in a year without a leap day."""
    first_s = _COMMON_YEAR_UNIX + 1800 + weather.late_s - weather.zone_h * 3600
    return first_s + np.arange(HOURS_A_YEAR) * 3600.0


def further_shift_s(weather: Weather) -> float:
    """How much later the sunshine is than `weather` has it; 0 unless its columns prove that."""
    hours = np.flatnonzero((weather.beam > _SUNNY_W_M2) & (weather.diffuse > 0))
    if len(hours) < _MIN_SUNNY_HOURS:
        return 0
    steady, ahead, west = _sun_parts(weather, middles_unix(weather)[hours])
    on_ground = (weather.horizontal - weather.diffuse)[hours]

    def misfit(shift_s: float) -> float:
        turn = 2 * np.pi * shift_s / 86400
        sine = np.maximum(steady + ahead * np.cos(turn) - west * np.sin(turn), 0)
        return float(np.abs(on_ground - weather.beam[hours] * sine).mean())

    rough_s = min(range(-43200, 43200, 600), key=misfit)
    best_s = min(range(rough_s - 600, rough_s + 600, 30), key=misfit)
    enough = min(_SHARE_OF_MISFIT * misfit(0), _SHARE_OF_BEAM * on_ground.mean())
    return best_s if abs(best_s) > _UNCERTAINTY_S and misfit(best_s) < enough else 0


def _sun_parts(weather: Weather, unix: Array) -> tuple[Array, Array, Array]:
    """The sine of the elevation in parts: one that stays, and two that the Earth's turn mixes."""
    angles_deg = reference.position(weather.latitude, weather.longitude, unix, pressure_hpa=0)
    azimuth, elevation = np.radians(angles_deg)
    latitude = np.radians(weather.latitude)
    up, level = np.sin(elevation), np.cos(elevation)
    sin_declination = np.sin(latitude) * up + np.cos(latitude) * level * np.cos(azimuth)
    steady = np.sin(latitude) * sin_declination
    return steady, up - steady, -np.cos(latitude) * level * np.sin(azimuth)
