"""Works out a kind of light that a weather file lacks from the two that it has.

Global light is the beam times the sine of the sun's elevation, plus the diffuse light. A missing
column is often written as zeros, so a zero is missing too where the other two contradict it.
"""

import numpy as np
from numpy.typing import NDArray

from sunaxis_tools import reference
from sunaxis_tools.errors import UserError
from sunaxis_tools.world.geometry import Array
from sunaxis_tools.world.weather import Weather
from sunaxis_tools.world.weather_timing import middles_unix

# Instruments disagree by less than this, except in a few odd hours of a year.
_CLEARLY_LIT_W_M2 = 50
_ODD_HOURS = 48
_LOWEST_SINE = 0.065  # With a lower sun, dividing by the sine would magnify every error.
_STRONGEST_BEAM_W_M2 = 1100
_SAMPLES_S = np.array([-1200, 0, 1200])


def complete(weather: Weather) -> str:
    """Fill in the light that is missing. Returns a note of what was done, or an empty one."""
    beam, diffuse, horizontal = weather.beam, weather.diffuse, weather.horizontal
    if sum(column.any() for column in (beam, diffuse, horizontal)) < 2:
        raise UserError("it needs light in at least two of the columns DNI, DHI and GHI")
    lacking = {
        "GHI": (horizontal, diffuse),
        "DHI": (diffuse, horizontal),
        "DNI": (beam, horizontal - diffuse),
    }
    notes = []
    for name, (column, evidence) in lacking.items():
        hours = np.flatnonzero((column == 0) & (evidence > 0))
        if np.sum(evidence[hours] > _CLEARLY_LIT_W_M2) > _ODD_HOURS:
            column[hours] = _derived(weather, name, hours)
            notes.append(f"{name} for {len(hours)} h")
    if not notes:
        return ""
    return f"the weather file has no {' and no '.join(notes)}, so the other columns gave it"


def _derived(weather: Weather, name: str, hours: NDArray[np.intp]) -> Array:
    unix = middles_unix(weather)[hours, None] + _SAMPLES_S
    elevation_deg = reference.position(weather.latitude, weather.longitude, unix.ravel())[1]
    sine = np.sin(np.radians(elevation_deg)).clip(0).reshape(unix.shape).mean(axis=1)
    beam, diffuse = weather.beam[hours], weather.diffuse[hours]
    if name == "GHI":
        return beam * sine + diffuse
    if name == "DHI":
        return (weather.horizontal[hours] - beam * sine).clip(0)
    on_ground = np.where(sine > 0, weather.horizontal[hours] - diffuse, 0)
    return (on_ground / sine.clip(_LOWEST_SINE)).clip(0, _STRONGEST_BEAM_W_M2)
