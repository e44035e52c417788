"""The months of `sunaxis year`, beside pvlib's; and the tracker's own use, beside the bench's."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from sunaxis_tools import cli, config
from sunaxis_tools.bench import Bench
from sunaxis_tools.study import course, own_use, sunlight

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")]

ACTUATOR = Path(__file__).parents[2] / "examples" / "pv-actuator.toml"
DATA = Path(pvlib.__file__).parent / "data"
GREENSBORO, SAND_POINT = DATA / "723170TYA.CSV", DATA / "703165TY.csv"
SINGLE_AXIS = (
    "--set mount.type=single-axis --set mount.max_angle_deg=50 --set mount.ground_cover_ratio=0.3"
)
MIRROR = "--set heliostat.target_azimuth_deg=200 --set heliostat.target_elevation_deg=10"


@cache
def pvlib_year(path):
    """A TMY3 file's hours, with pvlib's sun at the middle of each."""
    hours, station = pvlib.iotools.read_tmy3(path, coerce_year=2027)
    hours.index -= pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.ephemeris(hours.index, station["latitude"], station["longitude"])
    return hours, sun


def pvlib_months(path, slope, facing, part="poa_global"):
    hours, sun = pvlib_year(path)
    sky = sun.apparent_zenith, sun.azimuth, hours.dni, hours.ghi, hours.dhi
    watts = pvlib.irradiance.get_total_irradiance(slope, facing, *sky, albedo=0.2)[part]
    return watts.groupby(hours.index.month).sum().to_numpy() / 1000


def pvlib_surface(path, flags):
    sun = pvlib_year(path)[1]
    zenith = sun.apparent_zenith.clip(upper=89.99)
    if flags != SINGLE_AXIS:
        return zenith, sun.azimuth
    found = pvlib.tracking.singleaxis(zenith, sun.azimuth, 0, 180, 50, True, 0.3)
    return found.surface_tilt, found.surface_azimuth


def column(found, key):
    return np.array([row[key] for row in found["months"]])


@pytest.fixture
def year(report, monkeypatch):
    # No zone is right for every station, and the times of day play no part here.
    monkeypatch.setattr("sunaxis_tools.study.output.warn_of_odd_noon", lambda *_: None)
    return lambda flags: report(f"year --year 2027 --zone UTC {flags}")


@pytest.mark.parametrize(
    ("path", "flags"),
    [
        pytest.param(GREENSBORO, "", id="Greensboro, two axes"),
        pytest.param(SAND_POINT, SINGLE_AXIS, id="Sand Point, one axis"),
        pytest.param(GREENSBORO, SINGLE_AXIS, id="Greensboro, one axis", marks=pytest.mark.accept),
        pytest.param(SAND_POINT, "", id="Sand Point, two axes", marks=pytest.mark.accept),
    ],
)
def test_each_month_agrees_with_pvlib(year, path, flags):
    found = year(f"--weather {path} {flags}")
    tilt_deg = found["comparison"]["fixed_tilt_deg"]
    for key, surface in (("fixed", (tilt_deg, 180)), ("tracked", pvlib_surface(path, flags))):
        errors = column(found, f"{key}_kwh_m2") / pvlib_months(path, *surface) - 1
        print(f"{path.name}, {key}: at worst {abs(errors).max():.2%}")
        assert abs(errors).max() < 0.02
    tilts_deg = range(int(tilt_deg) - 4, int(tilt_deg) + 5)
    assert max(tilts_deg, key=lambda x: pvlib_months(path, x, 180).sum()) == approx(
        tilt_deg, abs=1
    )


def test_a_heliostat_is_judged_by_the_light_on_its_target(year):
    found = year(f"--weather {GREENSBORO} {MIRROR}")
    hours, sun = pvlib_year(GREENSBORO)
    # A mirror meets the beam at half the angle between the sun and the target.
    apart = np.radians(pvlib.irradiance.aoi(80, 200, sun.apparent_zenith, sun.azimuth))
    expected = (hours.dni * np.cos(apart / 2)).groupby(hours.index.month).sum() / 1000
    assert column(found, "on_target_kwh_m2") == approx(expected.to_numpy(), rel=0.02)
    assert found["energy"][-1]["gain_percent"] is None


def test_a_concentrator_has_only_the_beam(year):
    found = year(f"--weather {GREENSBORO} --payload concentrator")
    expected = pvlib_months(GREENSBORO, *pvlib_surface(GREENSBORO, ""), "poa_direct")
    assert column(found, "tracked_kwh_m2") == approx(expected, rel=0.02)


def test_an_off_grid_owner_is_told_of_december(capsys, tmp_path):
    flags = "--lat 47 --lon 8 --zone UTC+1 --year 2027 --tilt 47 --no-chart --table months"
    flags += " --panel 0.5kW --supply 24V --idle-current 50mA --motor-current 0"
    table = tmp_path / "months.csv"
    assert cli.main(["year", str(ACTUATOR), "--csv", str(table), *flags.split()]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "+12.3 %" in said and "leanest month is December, at -39 %" in said
    december = pd.read_csv(table).iloc[-1]
    assert december.own_use_kwh == approx(24 * 0.05 * 24 * 31 / 1000)
    lost_kwh = (december.fixed_kwh_m2 - december.tracked_kwh_m2) * 0.5 * 0.8
    assert december.net_kwh == approx(-lost_kwh - december.own_use_kwh)


def test_a_polar_night_has_no_gain(year):
    assert year("--lat 85 --lon 0")["months"][0]["gain_percent"] is None


@pytest.mark.parametrize(
    ("given", "tolerance"),
    [
        (config.read(ACTUATOR) | {"world.speed_error": 0.0}, 0.1),
        ({"mount.type": "single-axis", "axis1.drive": "dc", "axis1.stroke_s": 60.0}, 0.1),
        ({"tracking.dead_band_deg": 0.5}, 0.15),
        ({"axis1.gear_ratio": 100.0}, 0.1),
    ],
    ids=["actuator", "run time", "steppers that rest", "steppers"],
)
def test_the_motors_time_is_what_the_bench_shows(given, tolerance):
    given = {"site.latitude": 33.43, "site.longitude": -112.0} | given
    if "axis1.stroke_s" in given:
        given["mount.max_angle_deg"] = 50.0
    settings = config.complete(given)
    light = sunlight.clear(settings, 2027)
    march_s = own_use.motors_on_s(settings, 2027, light, course.follow(settings, light))[2]
    bench = Bench(given, date="2027-03-15", start_s=12 * 3600, sample_s=3600)
    bench.run(1800)
    before_s = sum(motor.running_s for motor in bench.world.motors)
    bench.run(86400)
    day_s = sum(motor.running_s for motor in bench.world.motors) - before_s
    print(f"{march_s / 31:.1f} s a day foretold, and {day_s:.1f} s on the bench")
    assert march_s / 31 == approx(day_s, rel=tolerance)
