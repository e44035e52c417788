"""Random sites and times, and how far a board's answers for them are from the reference."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sunaxis_tools import reference
from sunaxis_tools.reference import Array

STEP_DOUBT_DEG = 0.0003


class Cases(NamedTuple):
    """Columns of sites, times and air, in the order of `reference.position`'s arguments."""

    latitude: Array
    longitude: Array
    unix_seconds: Array
    altitude_m: Array
    temperature_c: Array
    pressure_hpa: Array

    def rows(self) -> list[tuple[float, ...]]:
        """Each case as latitude, longitude, whole seconds, ms, and then the air."""
        seconds, ms = np.divmod(np.rint(self.unix_seconds * 1000).astype(np.int64), 1000)
        return list(zip(*(c.tolist() for c in (*self[:2], seconds, ms, *self[3:])), strict=True))

    def airless(self) -> "Cases":
        """The same without refraction."""
        return self._replace(pressure_hpa=np.zeros_like(self.pressure_hpa))


def random_cases(count: int, seed: int, first_year: int = 2000, last_year: int = 2099) -> Cases:
    """Cases spread evenly over latitude, longitude and the years, in all usual air."""
    uniform = np.random.default_rng(seed).uniform
    years = np.array([str(first_year), str(last_year + 1)], "datetime64[s]").astype(np.int64)
    ranges = ((-90, 90), (-180, 180), years, (0, 5000), (-40, 45), (500, 1050))
    return Cases(*(uniform(low, high, count).round(3) for low, high in ranges))


def read_exact(text: str) -> Array:
    """The rows that `stopwatch.print_exact` printed."""
    return np.array([np.frombuffer(bytes.fromhex(line), "<f4") for line in text.split()], float)


def beside_step(cases: Cases) -> NDArray[np.bool_]:
    """Which cases are so near the horizon that a right answer may lie on either side of it."""
    return np.abs(reference.position(*cases.airless())[1] - reference.HORIZON_DEG) < STEP_DOUBT_DEG


def position_errors_deg(cases: Cases, answers: Array) -> Array:
    """Each answer's angle from the reference.

    Refraction jumps from nothing to 0.6 degrees at the horizon. Beside that step, the reference
    is taken on whichever side the answer lies.
    """
    azimuth, elevation = reference.position(*cases)
    airless = reference.position(*cases.airless())[1]
    lifted = airless + reference.refraction_deg(reference.HORIZON_DEG, *cases[4:])
    own_side = np.where(answers[:, 1] > (airless + lifted) / 2, lifted, airless)
    elevation = np.where(beside_step(cases), own_side, elevation)
    return reference.separation_deg(answers[:, 0], answers[:, 1], azimuth, elevation)


def rate_errors(cases: Cases, answers: Array) -> Array:
    """For a sun 2 to 80 degrees high, both rates' errors over 0.1 % or 2e-6 deg/s, if larger."""
    before, after = (
        np.array(reference.position(*cases._replace(unix_seconds=cases.unix_seconds + shift)))
        for shift in (-0.5, 0.5)
    )
    rates = ((after - before + 180) % 360 - 180).T
    errors = np.abs(answers[:, 2:] - rates) / np.maximum(0.001 * np.abs(rates), 2e-6)
    return errors[(after[1] >= 2) & (after[1] <= 80)]
