import csv
import datetime
import json
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib import image
from pvlib import solarposition
from pytest import approx

from host_tests.drivers.test_examples import BUILDS, ROOT
from host_tests.world.worlds import GREENSBORO
from sunaxis_tools import reference
from sunaxis_tools.cli import main

pytestmark = pytest.mark.slow

# The whole builds, with their coarser drives, are tried beside the drivers.
# So is the winter, among the campaigns.
EXAMPLES = sorted(
    x for x in (ROOT / "examples").glob("*.toml") if x.stem not in (*BUILDS, "winter")
)
SITE = ["--lat", "33.43", "--lon", "-112"]
MIDNIGHT_SUN = ["--lat", "80", "--lon", "15", "--date", "2027-06-21"]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def figures(capsys, *words):
    assert main(["sim", *words, "--json", "--no-chart"]) == 0
    return json.loads(capsys.readouterr().out)


def csv_rows(path="out/sim.csv"):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def test_the_figures_can_be_worked_out_from_the_csv_with_another_sun(capsys):
    crooked = ["--set", "world.azimuth_offset_deg=0.5"]
    reported = figures(capsys, *SITE, *crooked, "--date", "2027-06-21", "--csv", "new/day.csv")
    rows = csv_rows("new/day.csv")
    times = [datetime.datetime.fromisoformat(row["time_utc"]) for row in rows]
    assert rows[0]["time_utc"] == "2027-06-21T07:28:00Z"
    assert set(np.diff(times)) == {datetime.timedelta(seconds=5)} and len(rows) == 17_281
    sun = solarposition.spa_python(times, 33.43, -112, temperature=10, delta_t=69.184)
    pointing = [[float(r[f"true_{name}_deg"]) for r in rows] for name in ("azimuth", "elevation")]
    elevation = sun.apparent_elevation.to_numpy()
    errors_deg = reference.separation_deg(*pointing, sun.azimuth.to_numpy(), elevation)
    tracking = np.array([row["state"] == "tracking" for row in rows])
    counted = errors_deg[tracking & (elevation > 10)]
    assert reported["error_p95_deg"] == approx(np.percentile(counted, 95), abs=0.0004)
    assert reported["error_max_deg"] == approx(0.5 * np.cos(np.radians(10)), abs=0.003)
    assert reported["seconds_off_sun"] == 5 * (~tracking & (elevation > 10)).sum()
    assert reported["hard_stop_hits"] == 0


def test_it_says_when_a_limit_keeps_the_mount_off_the_sun(capsys):
    """At 80 degrees north in June the sun stays below 34 degrees."""
    high = ("--set", "axis2.min_deg=60", "--no-chart")
    assert main(["sim", *MIDNIGHT_SUN, "--days", "0.1", *high]) == 0
    said = capsys.readouterr().out
    assert re.search(r"2\.4 h of 2\.4 h above 10°, 2\.[34] h of it held by a limit", said)


def test_it_shows_progress_sums_up_and_names_its_picture(capsys):
    assert main(["sim", *MIDNIGHT_SUN, "--days", "0.1"]) == 0
    out, err = capsys.readouterr()
    assert "100%" in err
    assert "80° N, 15° E" in out and "p95" in out and "Off the sun" in out
    picture = image.imread(out.split()[-1])
    assert picture.shape[1] > 1000 and picture.std() > 0.05


def test_it_prints_and_draws_the_error_that_the_tracker_expects(capsys):
    words = [*MIDNIGHT_SUN, "--days", "0.02"]
    assert main(["sim", *words, "--no-chart"]) == 0
    assert "Expected     not known" in capsys.readouterr().out
    words = [*MIDNIGHT_SUN, "--days", "0.1", "--set", "sensor.type=quadrant"]
    assert main(["sim", *words, "--json", "--chart", "day.svg"]) == 0
    reported = json.loads(capsys.readouterr().out)
    assert 1 / 3 < reported["expected_error_deg"] / reported["error_p95_deg"] < 10
    picture = Path("day.svg").read_text()
    assert "expected p95" in picture and "by the tracker's own account" in picture


def test_polar_night_has_no_error_and_still_a_picture(capsys):
    words = ["sim", "--lat", "-89", "--lon", "0", "--date", "2027-06-21", "--days", "0.01"]
    assert main([*words, "--json", "--chart", "dark.svg"]) == 0
    reported = json.loads(capsys.readouterr().out)
    assert [reported[key] for key in ("error_p95_deg", "error_max_deg")] == [None, None]
    assert reported["seconds_off_sun"] == 0 and "<svg" in Path("dark.svg").read_text()


def test_a_seed_repeats_a_run_and_telemetry_stays_out_of_the_json(capsys):
    words = [*MIDNIGHT_SUN, "--days", "0.02", "--set", "log.telemetry_s=60", "--seed"]
    runs = [(figures(capsys, *words, seed), csv_rows()) for seed in ("1", "1", "2")]
    assert runs[0] == runs[1] and runs[0][1] != runs[2][1]


def test_it_tells_a_mount_without_switches_where_it_is(capsys):
    bare = ["--set", "axis1.home_switch=false", "--set", "axis2.home_switch=false"]
    cuts = ["--set", "world.power_cuts_per_day=30"]
    reported = figures(capsys, *MIDNIGHT_SUN, "--days", "0.25", *bare, *cuts)
    assert reported["power_cuts"] > 0 and reported["hard_stop_hits"] == 0
    assert reported["error_max_deg"] < 0.2
    assert reported["seconds_off_sun"] < 0.3 * reported["seconds_sun_up"]


def test_a_weather_file_gives_the_site_and_the_energy(capsys):
    words = ["--set", f"world.weather={GREENSBORO}", "--set", "tracking.dead_band_deg=0.5"]
    reported = figures(capsys, *words, "--date", "2027-06-21")
    assert (reported["latitude"], reported["longitude"]) == (36.1, -79.95)
    assert 1 < reported["energy_kwh_m2"] / reported["fixed_energy_kwh_m2"] < 1.7


def test_micropython_is_a_flag_away(capsys, micropython):
    reported = figures(capsys, *MIDNIGHT_SUN, "--days", "0.03", "--interpreter", "micropython")
    assert reported["error_p95_deg"] < 0.004


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_finds_its_aim_by_nine_in_the_morning(capsys, path):
    reported = figures(capsys, str(path), "--date", "2027-04-20", "--days", "0.375")
    last = csv_rows()[-1]
    assert (last["state"], reported["hard_stop_hits"], reported["faults"]) == ("tracking", 0, [])
    if path.stem == "demo":
        assert 3 < float(last["error_deg"]) < 10  # It has no sensor, and waits to be calibrated.
    else:
        assert float(last["error_deg"]) < (0.05 if path.stem in ("crooked", "harsh") else 0.01)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "site.latitude is not set"),
        (["--lat", "95", "--lon", "0"], "-90 to 90"),
        ([*SITE, "--days", "0"], "--days"),
        ([*SITE, "--days", "nan"], "--days"),
        ([*SITE, "--date", "2027-02-30"], "no date"),
        ([*SITE, "--date", "01/02/2027"], "year first"),
        ([*SITE, "--date", "1999-12-31"], "2000-01-01 to 2099-12-31"),
        ([*SITE, "--date", "2099-12-31", "--days", "2"], "at most 1"),
        ([*SITE, "--seed", "x"], "--seed"),
        ([*SITE, "--interpreter", "pypy"], "micropython"),
        ([*SITE, "--set", "world.cloud=1"], "world.clouds"),
        ([*SITE, "--set", "world.clouds=50"], "0 to 1"),
        ([*SITE, "--set", "world.weather=none.epw"], "none.epw: No such file"),
        ([*SITE, "--chart", "day.bmp"], ".png"),
        ([*SITE, "--csv", "."], "folder"),
        ([*SITE, "--csv", "site.toml/day.csv"], "cannot make the folder"),
        (["site.toml", "--csv", "site.toml"], "already uses"),
    ],
)
def test_bad_input_gets_one_line_before_the_run(capsys, words, message):
    settings = "[site]\nlatitude = 1\nlongitude = 2\n"
    Path("site.toml").write_text(settings)
    assert main(["sim", *words]) == 2
    out, err = capsys.readouterr()
    assert message in err and err.count("\n") == 1 and not out
    assert Path("site.toml").read_text() == settings
