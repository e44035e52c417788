"""Errors against JPL DE421, in double precision and without refraction."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pvlib
from solposx import solarposition

from sunaxis.sun import Sun
from sunaxis_tools import reference
from sunaxis_tools.benchmark import errors, jpl
from sunaxis_tools.reference import Array
from sunaxis_tools.tables import format_table

Algorithm = Callable[[float, float, Array], Any]

_YEARS = (2020, 2029)  # PSA+ was fitted from 2020, and SG2 ends in 2030.


def report(site_count: int = 40, time_count: int = 500) -> str:
    """A row for each algorithm, the best first."""
    algorithms = _algorithms()
    found: dict[str, list[Array]] = {name: [] for name in algorithms}
    for index, (latitude, longitude, *_) in enumerate(errors.random_cases(site_count, 0).rows()):
        times = errors.random_cases(time_count, index + 1, *_YEARS).unix_seconds.round()
        azimuth, elevation = jpl.position(latitude, longitude, times)
        up = elevation > 0
        for name, algorithm in algorithms.items():
            answer = algorithm(latitude, longitude, times[up])
            found[name].append(reference.separation_deg(azimuth[up], elevation[up], *answer))
    joined = {name: np.concatenate(parts) for name, parts in found.items()}
    rows = [
        (
            name,
            f"{np.sqrt(np.nanmean(deg**2)):.6f}",
            f"{np.nanmax(deg):.6f}",
            str(np.isnan(deg).sum()),
        )
        for name, deg in sorted(joined.items(), key=lambda item: np.nanmax(item[1]))
    ]
    table = format_table(("", "rms, deg", "worst, deg", "no answer"), rows)
    count = len(joined["sunaxis Sun"])
    return f"{table}\n\n{count} daylight times in {_YEARS[0]}-{_YEARS[1]}, at {site_count} sites."


def _algorithms() -> dict[str, Algorithm]:
    delta_t = jpl.TT_MINUS_UTC_S
    with_tables = {
        "pvlib SPA": partial(pvlib.solarposition.spa_python, delta_t=delta_t),
        "solposx Iqbal": solarposition.iqbal,
        "solposx Michalsky": solarposition.michalsky,
        "solposx NOAA": partial(solarposition.noaa, delta_t=delta_t),
        "solposx PSA": partial(solarposition.psa, coefficients=2001),
        "solposx PSA+": partial(solarposition.psa, coefficients=2020),
        "solposx SG2": solarposition.sg2,
        "solposx USNO": partial(solarposition.usno, delta_t=delta_t),
        "solposx Walraven": solarposition.walraven,
    }
    return {
        "sunaxis reference": partial(reference.position, pressure_hpa=0),
        "sunaxis Sun": _firmware,
        **{name: partial(_from_table, function) for name, function in with_tables.items()},
    }


def _firmware(latitude: float, longitude: float, times: Array) -> Array:
    sun = Sun(latitude, longitude, pressure_hpa=0)
    return np.array([sun.position(int(time))[:2] for time in times]).T


def _from_table(function: Any, latitude: float, longitude: float, times: Array) -> Array:
    table = function(pd.to_datetime(times, unit="s", utc=True), latitude, longitude)
    return table[["azimuth", "elevation"]].to_numpy().T
