import json
import re
import time
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pvlib
import pytest

from host_tests.sun.field_cases import DAYS, POSITIONS
from sunaxis_tools import cli, reference

PHOENIX = "--lat 33.43 --lon -112"
MORNING = f"{PHOENIX} --time 2027-06-21T09:00-07:00"
KEYS = {"azimuth_deg", "elevation_deg", "azimuth_rate_deg_s", "elevation_rate_deg_s"}
KEYS |= {"incidence_deg", "sunrise", "noon", "sunset", "daylight"}


@pytest.fixture
def sun(capsys):
    def run(words, status=0):
        assert cli.main(["sun", *words.split()]) == status
        return capsys.readouterr()

    return run


@pytest.fixture
def report(sun):
    return lambda words: json.loads(sun(f"{words} --json").out)


@pytest.fixture
def pc_zone(monkeypatch):
    def change(name):
        monkeypatch.setenv("TZ", name)
        time.tzset()

    yield change
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize("case", POSITIONS)
def test_positions(report, case):
    latitude, longitude, seconds, *expected = POSITIONS[case]
    when = datetime.fromtimestamp(seconds, UTC).isoformat()
    found = report(f"--lat {latitude} --lon {longitude} --time {when} --pressure 0")
    assert KEYS <= set(found) and found["incidence_deg"] is None
    assert reference.separation_deg(found["azimuth_deg"], found["elevation_deg"], *expected) < 3e-4


@pytest.mark.parametrize("clock", ["00:00", "12:00", "23:59:59"])
@pytest.mark.parametrize("case", DAYS)
def test_days(report, case, clock):
    latitude, longitude, zone, day, *events = DAYS[case]
    found = report(f"--lat {latitude} --lon {longitude} --zone {zone} --time {day}T{clock}")
    assert found["daylight"] == (case if case.startswith("polar") else "normal")
    for name, event in zip(("sunrise", "noon", "sunset"), events, strict=True):
        if event is None:
            assert found[name] is None
            continue
        expected = datetime.fromisoformat(f"{day}T{event}").replace(tzinfo=ZoneInfo(zone))
        given = datetime.fromisoformat(found[name])
        assert abs(given.timestamp() - expected.timestamp()) <= 1
        assert given.utcoffset() == expected.utcoffset()


def test_the_sunset_after_midnight_belongs_to_the_noon_before(sun, report):
    words = "--lat 64.15 --lon -21.94 --time 2027-06-21T00:01Z"
    assert report(words)["sunset"].startswith("2027-06-22T00:0")
    assert "on 2027-06-22" in sun(words).out


def test_the_zone_wins_over_the_offset_for_the_date(report):
    words = f"{PHOENIX} --time 2027-06-21T03:00Z"
    plain, zoned = report(words), report(f"{words} --zone america/phoenix")
    assert plain["azimuth_deg"] == zoned["azimuth_deg"]
    assert plain["noon"].startswith("2027-06-21T19:") and plain["noon"].endswith("+00:00")
    assert zoned["noon"].startswith("2027-06-20T12:") and zoned["noon"].endswith("-07:00")


@pytest.mark.parametrize("name", ["America/Phoenix", "MST7"])
def test_without_a_time_it_is_now_in_the_pc_zone(report, pc_zone, name):
    pc_zone(name)
    found = report(PHOENIX)
    now = datetime.fromisoformat(found["time"])
    assert abs(now.timestamp() - time.time()) < 600
    assert found["noon"].startswith(f"{now.date()}T12:") and found["noon"].endswith("-07:00")


@pytest.mark.parametrize("when", ["2000-01-01T00:00+14:00", "2099-12-31T23:59:59-12:00"])
@pytest.mark.parametrize("longitude", [-180, 0, 180])
def test_the_first_and_last_local_dates_are_whole(report, when, longitude):
    assert report(f"--lat 10 --lon {longitude} --time {when}")["noon"][:10] == when[:10]


@pytest.mark.parametrize("facing", ["--facing 225", "--facing SW", "--facing south-west", ""])
def test_incidence(report, facing):
    found = report(f"{MORNING} --tilt 30 {facing}")
    direction = 90 - found["elevation_deg"], found["azimuth_deg"]
    expected = pvlib.irradiance.aoi(30, 225 if facing else 180, *direction)
    assert found["incidence_deg"] == pytest.approx(expected, abs=1e-6)


def test_altitude_thins_the_air_and_a_fraction_of_a_second_counts(report):
    found = report(f"{PHOENIX} --time 2027-06-21T12:30:00.900Z --altitude 3000")
    seconds = datetime(2027, 6, 21, 12, 30, tzinfo=UTC).timestamp() + 0.9
    expected = reference.position(33.43, -112, seconds, altitude_m=3000)
    assert found["elevation_deg"] == pytest.approx(expected[1], abs=0.0002)


def test_a_textbook_model_has_the_same_keys_and_nearly_the_same_sun(sun, report):
    found, exact = report(f"{MORNING} --model holbert"), report(MORNING)
    assert KEYS <= set(found)
    assert 0.001 < abs(found["elevation_deg"] - exact["elevation_deg"]) < 0.5
    assert "Declination" in sun(f"{MORNING} --model holbert").out


@pytest.mark.parametrize(
    "site", [PHOENIX, "--lat 33,43N --lon 112 W", "--lat 33°25'48\" --lon −112"]
)
def test_the_site_and_noon_are_echoed(sun, site):
    printed = sun(f"{site} --time 2027-06-21T09:00 --zone UTC-7")
    assert "33.43° N, 112° W" in printed.out and "12:29:50" in printed.out
    assert printed.err == ""


@pytest.mark.parametrize(
    "words",
    [
        "--lat 33.43 --lon 112 --time 2027-06-21T09:00-07:00",
        "--lat 33.43 --lon -112 --time 2027-06-21T09:00+07:00",
        "--lat 5 --lon 52 --time 2027-12-21T09:00 --zone Europe/Amsterdam --model holbert",
    ],
    ids=["no minus", "zone reversed", "swapped"],
)
def test_a_noon_far_from_twelve_is_warned_of(sun, words):
    printed = sun(f"{words} --json")
    assert json.loads(printed.out)["noon"][11:16] in printed.err
    assert "west is negative" in printed.err


@pytest.mark.parametrize(
    "words, message",
    [
        ("--lat 95 --lon 0", "-90 to 90"),
        ("--lat 0 --lon nan", "-180 to 180"),
        ("--lat 0", "--lon"),
        (f"{PHOENIX} --time 2027-06-21T09:00", "no offset or zone"),
        (f"{PHOENIX} --time 1999-06-21T09:00Z", "2000 to 2099"),
        (f"{PHOENIX} --time 9999-12-31T23:00 --zone America/Phoenix", "2000 to 2099"),
        (f"{PHOENIX} --time 2027-02-29T09:00Z", "does not exist"),
        (f"{PHOENIX} --time tomorrow", "not in the form"),
        (f"{PHOENIX} --time 2027-03-14T02:30 --zone America/Denver", "clocks skip it"),
        (f"{PHOENIX} --time 2027-11-07T01:30 --zone America/Denver", "01:30:00-06:00 or"),
        (f"{PHOENIX} --zone Pheonix", "did you mean America/Phoenix?"),
        (f"{PHOENIX} --zone America", "not a known time zone"),
        (f"{PHOENIX} --zone +25", "-12:00 to +14:00"),
        (f"{PHOENIX} --pressure 101325", "0 to 1200"),
        (f"{PHOENIX} --altitude inf", "-500 to 9000"),
        (f"{PHOENIX} --tilt -5", "0 to 180"),
        (f"{PHOENIX} --tilt 5 --facing 361", "0 to 360"),
        (f"{PHOENIX} --facing 180", "needs --tilt"),
        (f"{PHOENIX} --model nobody", "holbert"),
    ],
)
def test_bad_input_gets_one_line(sun, words, message):
    printed = sun(words, status=2)
    assert printed.out == "" and printed.err.count("\n") == 1 and message in printed.err


def test_a_settings_file_gives_the_site_and_its_air_and_flags_win(report, tmp_path):
    path = tmp_path / "roof.toml"
    path.write_text(
        "[site]\nlatitude = 33.43\nlongitude = 112 W\naltitude_m = 2000\ntemperature_c = 45\n"
        "[clock]\nut1_minus_utc_s = 0.9\n[axis1]\ngear_ratio = 50:1"
    )
    dawn = "2027-06-21T12:30Z"
    seconds = datetime.fromisoformat(dawn).timestamp()
    for flags, altitude_m in (("", 2000), ("--altitude 0", 0), ("--set site.altitude_m=9", 9)):
        found = report(f"{path} --time {dawn} {flags}")
        expected = reference.position(33.43, -112, seconds, altitude_m, 45, ut1_minus_utc_s=0.9)
        assert (found["azimuth_deg"], found["elevation_deg"]) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("model", ["", "--model holbert"])
def test_no_negative_zero_at_solar_noon(sun, report, model):
    noon = datetime.fromisoformat(report(f"{MORNING} {model}")["noon"]).timestamp()
    for later_s in (-0.6, -0.3, 0, 0.3, 0.6):
        time = datetime.fromtimestamp(noon + later_s, UTC).isoformat()
        assert not re.search(r"-0\.0+°", sun(f"{PHOENIX} --time {time} {model}").out)


def test_a_pasted_pair_is_named_before_the_missing_longitude(sun):
    assert "latitude 33.4484 and longitude -112.074" in sun("--lat geo:33.4484,-112.074", 2).err
