"""Settings files as people save them, and flags as they type them."""

import codecs
import json
import random
import re
import tomllib
from pathlib import Path

import pytest

from host_tests.settings.cases import ACCEPTED, REFUSED, close_to
from sunaxis.settings.check import TRAVEL_DEG
from sunaxis_tools import cli, config, user_files
from sunaxis_tools.config import file as config_file
from sunaxis_tools.errors import UserError

CLEAN = """\
# Übergang, 33° N
board = "skr-pico"
[site]
latitude = 33.43  # north
longitude = -112.5
[mount]
type = "polar"
[axis1]
reversed = true
"""
MEANT = {
    "board": "skr-pico",
    "site.latitude": 33.43,
    "site.longitude": -112.5,
    "mount.type": "polar",
    "axis1.reversed": True,
}
SAVED_AS = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page 1252": CLEAN.replace("-112.5", "112°30’ W").encode("cp1252"),
    "code page 1251": CLEAN.replace("Übergang", "Крыша").replace("-1", "–1").encode("cp1251"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "pasted with its fence": f"```toml\n{CLEAN}```".encode(),
    "upper case": CLEAN.upper().encode(),
    "no quotes": CLEAN.replace('"', "").encode(),
    "curly quotes": re.sub('"(.*)"', r"“\1”", CLEAN).encode(),
    "decimal commas": CLEAN.replace(".", ",").encode(),
    "odd spaces": CLEAN.replace(" ", "\xa0").replace("\n", " \n\t").encode(),
    "semicolon comments": CLEAN.replace("#", ";").encode(),
    "a section twice": (CLEAN + "[site]\nlatitude = 33.43").encode(),
    "dotted and inline": b'board="skr-pico"\nsite={latitude=33.43, longitude=-112.5}\n'
    b'"mount".type="polar"\naxis1 . reversed=true',
}


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "roof.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return config.read(path)

    return read


@pytest.mark.parametrize("kind", SAVED_AS)
def test_however_it_is_saved(read, kind):
    assert read(SAVED_AS[kind]) == MEANT


@pytest.mark.parametrize(("key", "text", "expected"), ACCEPTED)
def test_typed_forms_bare_and_quoted(read, key, text, expected):
    for value in (text, json.dumps(text), f'"{text}"'):
        assert read(f"{key} = {value}").get(key) == close_to(expected)


@pytest.mark.parametrize(("key", "text", "cause"), REFUSED)
def test_refusals_name_the_line(read, key, text, cause):
    with pytest.raises(UserError, match=f"roof.toml, line 2: {key} is .*{cause}"):
        read(f"\n{key} = {text}")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("[site]\nlatitude = 1\nLatitude = 2", "line 3: .* another value on line 2"),
        ("[site\nlatitude = 1", "line 1: expected `key = value` or"),
        ("[site]\nlatitude 33 # = north", "line 2: expected"),
        ("[site]\nlatitude = [33, 25]", r"site.latitude is \[33, 25\]"),
        ("[site]\nlatitude = " + "[" * 5000, "site.latitude is"),
        ("[site]\nlatitude = " + "9" * 5000, "site.latitude is"),
        ("[site]\nboard = pico", "did you mean board"),
        ("board = uno", "d1-r32, esp32, esp32-s3, pico, .*, skr-pico or the path"),
        (b"PK\x03\x04\x14\x00\x06\x00\x08\x00", "not plain text"),
        ("{\\rtf1\\ansi [site]}", "not plain text"),
        ("#" * (user_files.MAX_BYTES + 1), "over 64 KB"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_unusable_files(read, content, words):
    with pytest.raises(UserError, match=words):
        read(content)


def test_paths_are_relative_to_the_file_and_keep_their_backslashes(read, tmp_path):
    given = read('board = "Mine.toml"\n[world]\nweather = "data\\new #2.epw"  # here')
    assert given["board"] == str(tmp_path / "Mine.toml")
    assert given["world.weather"] == str(tmp_path / "data\\new #2.epw")


def test_random_bytes_are_read_or_refused_in_one_line(read):
    generator, refusals = random.Random(4), 0
    for _ in range(400):
        data = bytearray(generator.choice(list(SAVED_AS.values())))
        for _ in range(generator.choice((1, 3, 200))):
            data[generator.randrange(len(data))] = generator.randrange(256)
        try:
            config.complete(read(bytes(data)))
        except UserError as error:
            refusals += 1
            assert "\n" not in str(error)
    assert 200 < refusals < 400


def understood(capsys, *words):
    assert cli.main(["check", "--json", *map(str, words)]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    "longitude",
    [["-112,5"], ["112.5 W"], ["112.5", "W"], ["−112.5"], ["-112°30'"], ["-1.125e2"], ["-112.5"]],
)
def test_longitudes_get_past_argparse(capsys, longitude):
    assert understood(capsys, "--lon", *longitude, "--lat", "33")["site.longitude"] == -112.5


def test_flags_win_over_the_file(capsys, tmp_path):
    (path := tmp_path / "roof.toml").write_text(CLEAN, encoding="utf-8")
    flags = ["--lat", 1, "--lon", 2, "--set", "Site.Longitude = 3", "--set", "mount.type=unset"]
    settings = understood(capsys, path, *flags)
    keys = ("site.latitude", "site.longitude", "mount.type", "axis1.reversed")
    assert [settings[key] for key in keys] == [1, 3, "alt-az", True]


def test_check_echoes_the_site_and_warns_of_a_lost_minus(capsys):
    site = ["check", "--zone", "America/Phoenix", "--lat", "33.43", "--lon"]
    assert cli.main([*site, "-112"]) == 0
    output, warning = capsys.readouterr()
    # 28 minutes west of the zone's meridian, give or take the equation of time.
    assert re.search(r"33.43° N, 112° W.* 12:[1-4]\d in America/Phoenix \(19:", output)
    assert not warning
    assert cli.main([*site, "112"]) == 0
    assert "check the longitude's sign" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "name a settings file"),
        (["absent.toml"], "cannot read absent.toml"),
        (["."], "cannot read ."),
        (["--lat", "5"], "site.longitude is not set"),
        (["--lat", "5", "--set", "gps.enabled=1"], "site.longitude is not set"),
        (["--lat", "33.4484,", "-112.0740"], "latitude 33.4484 and longitude -112.074"),
        (["--set", "site.latitude"], "--set takes KEY=VALUE"),
        (["--lat=1", "--lon=1", "--set", "axis2.min_deg=95"], "must be below axis2.max_deg"),
        (["--lat=1", "--lon=1", "--set", "pins.led=10"], "pins.led"),
        (["--lat=1", "--lon=1", "--set", "world.weather=absent.epw"], "no such file"),
    ],
)
def test_check_refuses(capsys, words, message):
    assert cli.main(["check", *words]) == 2
    output, error = capsys.readouterr()
    assert not output and message in error and error.count("\n") == 1


def test_a_gps_stands_in_for_the_site(capsys):
    assert understood(capsys, "--set", "gps.enabled=true")["site.latitude"] is None


def test_init_writes_true_toml_that_says_the_same_with_every_line_in_force(capsys, tmp_path):
    path = tmp_path / "roof.toml"
    flags = ["--lat", "33.43", "--lon", "112W", "--board", "ESP32"]
    assert cli.main(["init", str(path), *flags]) == 0
    text = path.read_text(encoding="utf-8")
    assert tomllib.loads(text)["site"] == {"latitude": 33.43, "longitude": -112}
    capsys.readouterr()
    before = understood(capsys, path)
    path.write_text(re.sub(r"(?m)^#(?=\w)", "", text), encoding="utf-8")
    assert len(list(config_file.entries(path, config.ROWS))) == len(config.ROWS)
    assert understood(capsys, path) == before


def test_init_replaces_a_file_only_when_told_to(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sunaxis.toml").write_text("mine")
    assert cli.main(["init"]) == 2
    assert Path("sunaxis.toml").read_text() == "mine"
    assert cli.main(["init", "--force"]) == 0
    assert cli.main(["check", "sunaxis.toml"]) == 2
    assert "site.latitude is not set" in capsys.readouterr().err


def test_the_manual_matches_the_tables():
    page = (Path(__file__).parents[1] / "docs/settings.md").read_text(encoding="utf-8")
    for mount, travels in TRAVEL_DEG.items():
        cells = " | ".join(f"{low:g}° to {high:g}°" for low, high in travels).replace("-", "−")
        assert f"| `{mount}` | {cells} |" in page
