import numpy as np
import pandas as pd
import pvlib
from pytest import approx

from sunaxis.textbook import models
from sunaxis_tools import reference


def holbert_by_pvlib(latitude, longitude):
    """Errors over 2027 of Cooper's declination with the three-term equation of time."""
    hours = np.arange(0.5, 365 * 24)
    day, solar = hours // 24 + 1, pvlib.solarposition
    hour_angle = np.radians(15 * (hours % 24 - 12) + solar.equation_of_time_pvcdrom(day) / 4)
    place = np.radians(latitude), hour_angle, solar.declination_cooper69(day)
    zenith = solar.solar_zenith_analytical(*place)
    azimuth = solar.solar_azimuth_analytical(*place, zenith)
    seconds = np.datetime64("2027-01-01", "s").astype(int) + 3600 * hours - 240 * longitude
    truth = reference.position(latitude, longitude, seconds)
    errors = reference.separation_deg(*truth, np.degrees(azimuth), 90 - np.degrees(zenith))
    return errors[truth[1] > 10]


def test_errors_agree_with_pvlibs_version_of_a_model(report):
    found = report("models --lat -33.87 --lon 151.21 --year 2027")
    rows = {row["model"]: row for row in found["models"]}
    assert list(rows) == [*models.NAMES, "firmware"]
    expected = holbert_by_pvlib(-33.87, 151.21)
    assert rows["holbert"]["error_rms_deg"] == approx(np.sqrt(np.mean(expected**2)), rel=0.02)
    assert rows["holbert"]["error_p95_deg"] == approx(np.percentile(expected, 95), rel=0.02)
    assert rows["holbert"]["error_max_deg"] == approx(expected.max(), rel=0.02)
    assert 0 < rows["firmware"]["error_max_deg"] < 0.0003


def test_words_table_and_chart_at_a_pole(command, tmp_path):
    status, output, _ = command("models --lat 90 --lon 0 --model Vișa --csv d.csv --table daily")
    assert status == 0 and "visa" in output and "holbert" not in output
    daily = pd.read_csv(tmp_path / "d.csv")
    assert list(daily) == ["date", "visa", "firmware"]
    assert len(daily) == approx(135, abs=2)  # The days with a declination above 10 degrees.
    assert (tmp_path / "out/models.png").read_bytes().startswith(b"\x89PNG")
