"""Each format's sunshine lands at its true time. The years are made with pvlib's sun."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest

from host_tests.world.worlds import GREENSBORO
from sunaxis_tools import cli
from sunaxis_tools.errors import UserError
from sunaxis_tools.world import weather_file

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")]

LATITUDE, LONGITUDE = 45.0, 8.0
START = pd.Timestamp("2021-01-01", tz="UTC")


@cache
def year(first_min, step_min=60):
    """Rows of the file's clock and of light and wind, the first taken so long after START."""
    clock = pd.date_range(START, periods=8760 * 60 // step_min, freq=f"{step_min}min")
    sun = pvlib.solarposition.ephemeris(
        clock + pd.Timedelta(minutes=first_min), LATITUDE, LONGITUDE
    )
    sine = np.sin(np.radians(sun["elevation"].to_numpy())).clip(0)
    random = np.random.default_rng(1)
    beam = (random.uniform(0, 1100, len(clock)) * (sine > 0)).round()
    diffuse = (120 * sine).round()
    # The instrument for global light reads 3 % high, and is noisy.
    total = ((beam * sine + diffuse) * random.normal(1.03, 0.02, len(clock))).round()
    return list(zip(clock.to_pydatetime(), total, beam, diffuse, strict=True))


def epw(rows, zone_h=1, comment=""):
    lines = [f"LOCATION,x,-,x,ECMWF/ERA,x,{LATITUDE},{LONGITUDE},{zone_h},250", *["HEADER,0"] * 5]
    lines += [f"COMMENTS 2,{comment}", "DATA PERIODS,1,1,Data,Friday, 1/ 1,12/31"]
    for t, total, beam, diffuse in rows:
        light = f"{total},{beam},{diffuse}"
        lines.append(
            f"2021,{t.month},{t.day},{t.hour + 1},0{',0' * 8},{light}{',0' * 5},2.5{',0' * 13}"
        )
    return "\n".join(lines)


def pvgis(rows, offset=""):
    lines = [
        f"Latitude (decimal degrees): {LATITUDE}",
        f"Longitude (decimal degrees): {LONGITUDE}",
    ]
    lines += ["Elevation (m): 250.0", *[f"Irradiance Time Offset (h): {offset}"] * bool(offset)]
    lines += ["month,year", *(f"{month},2021" for month in range(1, 13))]
    lines += ["time(UTC),T2m,G(h),Gb(n),Gd(h),WS10m"]
    lines += [
        f"{t:%Y%m%d:%H%M},9.5,{total},{beam},{diffuse},2.5" for t, total, beam, diffuse in rows
    ]
    return "\r\n".join([*lines, "", "T2m: 2-m air temperature (degree Celsius)", "PVGIS, 2025"])


def nsrdb(rows, zone_h, minute=0):
    lines = ["Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone"]
    lines += [f"NSRDB,1,{LATITUDE},{LONGITUDE},{zone_h},250,1"]
    lines += ["Year,Month,Day,Hour,Minute,DHI,DNI,GHI,Wind Speed,,"]
    for t, total, beam, diffuse in rows:
        clock = f"2021,{t.month},{t.day},{t.hour},{t.minute + minute}"
        lines.append(f"{clock},{diffuse},{beam},{total},2.5,,")
    return "\n".join(lines)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "weather").write_text(text, encoding="utf-8")
        return weather_file.read(tmp_path / "weather")

    return read


OFFSET = "Irradiance Time Offset (h):"
# The first row's true time in minutes after 00:00 UTC, the file, and the shift to be told of.
FILES = {
    "EPW, true to its format": (-30, epw, 0),
    "EPW, UTC rows under a local zone": (11, lambda x: epw(x, 1, OFFSET + "-0.8167"), 41),
    "the same, with no offset stated": (11, epw, 41),
    "EPW, local rows": (-60, lambda x: epw(x, 1, OFFSET + "-1"), -30),
    "EPW, the zone's sign reversed": (-30, lambda x: epw(x, -1), -120),
    "PVGIS": (11, lambda x: pvgis(x, "0.1833"), 11),
    "PVGIS, with no offset stated": (11, pvgis, 11),
    "NSRDB at half past": (-30, lambda x: nsrdb(x, 1, 30), 0),
    "NSRDB on the hour, in UTC": (0, lambda x: nsrdb(x, 0), 0),
    "NSRDB in a half-hour zone": (-330, lambda x: nsrdb(x, 5.5), 0),
}


@pytest.mark.parametrize(("first_min", "write", "shift_min"), FILES.values(), ids=FILES)
def test_each_row_is_centred_on_its_true_time(read, first_min, write, shift_min):
    rows = year(first_min)
    weather = read(write(rows))
    assert (weather.latitude, weather.longitude, weather.altitude_m) == (45, 8, 250)
    assert weather.beam.tolist() == [row[2] for row in rows] and weather.wind_m_s[0] == 2.5
    true_s = START.timestamp() + first_min * 60 + np.arange(8760) * 3600
    for side_s in (-28 * 60, 28 * 60):
        assert weather.rows_at(true_s + side_s).tolist() == list(range(8760))
    told = weather.shift_note.partition("shifted ")[2].split() or [0, "", ""]
    assert int(told[0]) * (-1 if "earlier" in told[2] else 1) == pytest.approx(shift_min, abs=1)


def test_a_typical_year_whose_year_changes_at_midnight_utc(read):
    rows, zone_h = year(7 * 60 + 30), -7
    lines = nsrdb(rows, zone_h, 30).split("\n")
    for number, (clock, *_) in enumerate(rows, start=3):
        month_in_utc = (clock - pd.Timedelta(hours=zone_h)).month
        lines[number] = lines[number].replace("2021,", f"{2002 + month_in_utc},", 1)
    weather = read("\n".join(lines))
    assert weather.beam.tolist() == [row[2] for row in rows]
    assert (weather.filled_hours, weather.shift_note, weather.derived_note) == (0, "", "")


@pytest.mark.parametrize(
    ("station", "names", "first_hour"),
    [
        ("Latitude,Longitude,Time Zone,Elevation", "GHI,DNI,DHI,Tdry,Wspd", 0),
        ("lat,lon,tz,elev", "gh,beam,df,Temperature,Wind Speed", 1),
    ],
)
def test_sams_csv_has_no_minutes_and_other_names(read, station, names, first_hour):
    rows = year(-30)
    lines = [f"Source,{station}", f"TMY3,{LATITUDE},{LONGITUDE},1,250"]
    lines += [f"Year,Month,Day,Hour,{names}"]
    for t, total, beam, diffuse in rows:
        lines.append(f"1999,{t.month},{t.day},{t.hour + first_hour},{total},{beam},{diffuse},-4,3")
    weather = read("\n".join(lines))
    assert weather.beam.tolist() == [row[2] for row in rows]
    assert (weather.late_s, weather.wind_m_s[9], weather.air_c[9]) == (0, 3, -4)


@pytest.mark.parametrize(
    ("name", "column", "mark", "months"),
    [
        ("DNI", "beam", 0, range(1, 13)),
        ("DNI", "beam", -9900, range(1, 13)),
        ("DNI", "beam", 0, [7]),
        ("DHI", "diffuse", 0, range(1, 13)),
        ("GHI", "horizontal", 0, range(1, 13)),
    ],
)
def test_light_that_a_real_year_is_robbed_of_is_derived(read, name, column, mark, months):
    station, names, *rows = (line.split(",") for line in GREENSBORO.read_text().splitlines())
    for row in rows:
        if int(row[0][:2]) in months:
            row[names.index(f"{name} (W/m^2)")] = str(mark)
    weather = read("\n".join(map(",".join, [station, names, *rows])))
    measured = pvlib.iotools.read_tmy3(GREENSBORO)[0]
    july = slice(181 * 24, 212 * 24)
    for hours in (july, slice(None)):
        error = getattr(weather, column)[hours].sum() - measured[name.lower()].iloc[hours].sum()
        assert abs(error) < 0.02 * measured["ghi"].iloc[hours].sum()
    assert f"has no {name} for" in weather.derived_note


def test_wind_is_needed_only_by_those_who_use_it(tmp_path):
    (path := tmp_path / "sun.csv").write_text(nsrdb(year(0), 0).replace("Wind Speed", "Ozone"))
    assert weather_file.read(path, with_wind=False).beam.tolist() == [row[2] for row in year(0)]


def test_half_hours_are_averaged(read):
    rows = year(0, 30)
    weather = read(nsrdb(rows, 0))
    assert weather.beam[4332] == (rows[8664][2] + rows[8665][2]) / 2 > 0
    # The samples at 12:00 and 12:30 stand for 11:45 to 12:45.
    noon_s = START.timestamp() + 4332 * 3600
    assert weather.rows_at(noon_s + 60 * np.array([-16, -14, 44, 46])).tolist() == [
        4331,
        4332,
        4332,
        4333,
    ]
    assert not weather.shift_note


def test_a_real_year_of_hourly_means_is_left_alone():
    weather = weather_file.read(GREENSBORO)
    assert (weather.late_s, weather.shift_note, weather.derived_note) == (0, "", "")
    assert weather.air_c[0] == 10


def test_without_sunshine_to_fit_the_header_is_believed(read):
    weather = read(epw([(t, 90, 0, 90) for t, *_ in year(11)], 1, OFFSET + "-0.75"))
    assert weather.shift_note.endswith("15 min earlier, as its header asks")


@pytest.mark.parametrize("write", [pvgis, lambda rows: nsrdb(rows, 0)], ids=["PVGIS", "NSRDB"])
@pytest.mark.parametrize("marks", [",;.", ".;,", " \t,"])
def test_a_spreadsheets_thousands_and_decimals(read, write, marks):
    between, delimiter, point = marks
    rows = [(t, *(f"{x:_}" for x in light)) for t, *light in year(0)]
    weather = read(
        write(rows).translate({ord("_"): between, ord(","): delimiter, ord("."): point})
    )
    assert weather.beam.tolist() == [row[2] for row in year(0)] and weather.beam.max() > 1000


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda x: pvgis(x).replace("time(UTC)", "time"), "download the TMY"),
        (lambda x: pvgis(x[:8700]), "8700 rows of data"),
        (lambda x: nsrdb(x, 0).replace("Wind Speed", "Ozone"), "8760 hours have no wind speed"),
        (lambda x: nsrdb(x, 0).replace("Hour", "Ozone"), "no column named 'Hour'"),
        (lambda x: nsrdb(x, 0).replace("DHI,DNI", "Ozone,Haze"), "at least two of the columns"),
        (lambda x: epw(x).replace(",2.5,", ",(2.5),"), "text such as '.2.5.'"),
        (lambda x: nsrdb(x, 20), "zone, on the second line, is '20'"),
        (
            lambda x: nsrdb(x, 0) + "\n" + nsrdb(x, 0).split("\n", 3)[3].replace("2021,", "2022,"),
            "one year",
        ),
    ],
)
def test_downloads_that_cannot_be_used(read, write, words):
    with pytest.raises(UserError, match=words):
        read(write(year(0)))


def test_sim_says_what_it_shifted(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tmy.epw").write_text(epw(year(11)))
    assert cli.main("sim --set world.weather=tmy.epw --days 0.001 --no-chart".split()) == 0
    assert "shifted 41 min later" in capsys.readouterr().err
