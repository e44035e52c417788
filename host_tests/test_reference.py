import numpy as np
import pandas as pd
import pvlib
import pytest

from host_tests.sun.field_cases import POSITIONS
from sunaxis_tools import reference
from sunaxis_tools.benchmark import errors, jpl

SITES = [(33.43, -112, 339), (-33.87, 151.21, 0), (0, 180, 5000), (90, 0, 0), (-78, -60, 3000)]


@pytest.mark.parametrize("latitude, longitude, altitude_m", SITES)
def test_it_agrees_with_de421(latitude, longitude, altitude_m):
    times = errors.random_cases(400, 0, last_year=jpl.LAST_WHOLE_YEAR).unix_seconds
    found = reference.position(latitude, longitude, times, altitude_m, pressure_hpa=0)
    expected = jpl.position(latitude, longitude, times, altitude_m)
    assert reference.separation_deg(*found, *expected).max() < 0.00001


@pytest.mark.parametrize("latitude, longitude, altitude_m", SITES)
def test_it_agrees_with_spa_through_the_air(latitude, longitude, altitude_m):
    times = errors.random_cases(400, 1).unix_seconds.round()
    spa = pvlib.solarposition.spa_python(
        pd.to_datetime(times, unit="s", utc=True),
        latitude,
        longitude,
        altitude_m,
        pvlib.atmosphere.alt2pres(altitude_m),
        temperature=25,
        delta_t=69.184,
    )
    found = reference.position(latitude, longitude, times, altitude_m, temperature_c=25)
    expected = spa[["azimuth", "apparent_elevation"]].to_numpy().T
    assert reference.separation_deg(*found, *expected).max() < 0.0003


def test_field_cases():
    latitude, longitude, seconds, *expected = np.array(list(POSITIONS.values())).T
    found = reference.position(latitude, longitude, seconds, pressure_hpa=0)
    np.testing.assert_allclose(found, expected, rtol=0, atol=0.00007)


def test_ut1_turns_the_earth_and_tt_moves_the_sun():
    found = reference.position(52, 5, 1.8e9, ut1_minus_utc_s=30, tt_minus_utc_s=99.184)
    assert found == pytest.approx(reference.position(52, 5, 1.8e9 + 30), abs=1e-8)


def test_arguments_broadcast():
    azimuth, elevation = reference.position([[0], [52]], 5, [1.8e9, 1.9e9, 2e9])
    assert azimuth.shape == elevation.shape == (2, 3)
    assert (azimuth[1, 2], elevation[1, 2]) == pytest.approx(reference.position(52, 5, 2e9))
    assert reference.position(52, 5, [])[0].shape == (0,)


def test_separation_is_true_when_tiny_and_across_north():
    assert reference.separation_deg(359.9, 0, 0.1, 0) == pytest.approx(0.2)
    assert reference.separation_deg(0, 90 - 1e-7, 180, 90 - 1e-7) == pytest.approx(2e-7)


def test_a_time_that_is_not_a_number_is_refused():
    with pytest.raises(ValueError, match="unix_seconds must be finite"):
        reference.position(52, 5, [1.8e9, np.nan])
