"""Passwords are kept as typed and shown nowhere. And `flash` knows which boards can take Wi-Fi."""

import json
from pathlib import Path

import pytest

from host_tests.control.rigs import new_bench
from host_tests.device.conftest import board, firmware, plug_in, sunaxis
from host_tests.device.fake_board import FakeBoard
from host_tests.device.installed import SITE, records
from sunaxis.settings import stored
from sunaxis_tools import config
from sunaxis_tools.commands.doctor import _as_data
from sunaxis_tools.device.identity import Identity
from sunaxis_tools.doctor.examine import Examination
from sunaxis_tools.errors import UserError

__all__ = ["board", "firmware", "plug_in", "sunaxis"]

SECRETS = {
    f"{section}.password": f"swordfish-{section}" for section in ("network", "wifi", "mqtt")
}
GIVEN = SECRETS | {"mqtt.user": "roof"}
FLAGS = [f"--set={key}={value}" for key, value in GIVEN.items()]


def test_the_repl_the_logs_and_the_telemetry_show_none(capsys):
    bench = new_bench(GIVEN | {"log.telemetry_s": 5})
    console = bench.console
    for key in SECRETS:
        console.get(key), console.get(key.split(".")[0]), console.set(key, "swordfish-new")
        console.set(key, "swordfish\n"), console.set(key, "swordfish" * 20)
    console.get(), console.save(), console.status(), console.log(), print(console.report())
    bench.run(20)
    said, files = capsys.readouterr().out, bench.world.files.contents
    assert "swordfish" not in said and said.count('network.password = "(hidden)"') == 4
    assert {name for name in files if b"swordfish" in files[name]} == {
        "settings.json",
        "settings.bak",
    }


@pytest.mark.parametrize(("typed", "length"), [("", 0), ("fish", 4)])
def test_a_refusal_tells_only_the_length(sunaxis, typed, length):
    said = sunaxis("check", *SITE, f"--set=wifi.password={typed}", status=2)
    assert f"wifi.password is {length} characters long, but" in said and "fish" not in said


def test_nor_does_the_page(station_with):
    station = station_with({"wifi.password": "swordfish", "mqtt.user": "roof"})
    answers = [station.post("get", {"key": key}) for key in (None, "wifi", "wifi.password")]
    answers += [station.post("set", {"key": "mqtt.password", "value": "swordfish"})]
    answers += [station.get("/api/" + name) for name in ("about", "status", "log")]
    assert [answer.status for answer in answers] == [200] * 7
    assert not [answer for answer in answers if b"swordfish" in answer.body]


def test_nor_do_check_and_flash(sunaxis, board, firmware):
    said = sunaxis("check", *SITE, *FLAGS) + sunaxis("check", "--json", *SITE, *FLAGS)
    said += sunaxis("flash", *SITE, *FLAGS) + sunaxis("flash", "--set=wifi.password=swordfish2")
    flashed, _ = stored.load(records(board))
    board.watchdog = False
    stored.save(records(board), flashed, {"network.password": "swordfish-field"})
    said += sunaxis("flash", "--set=network.password=swordfish3")
    assert "swordfish" not in said and 'mqtt.password: unset -> "(hidden)"' in said
    assert not [path for path in Path("replaced").iterdir() if "swordfish" in path.read_text()]


def test_nor_does_doctor():
    found = Identity("micropython", (1, 25, 0), 6, "rp2", "", "")
    assert "swordfish" not in json.dumps(
        _as_data(Examination(found, config.complete(GIVEN)), True)
    )


@pytest.mark.parametrize(
    "line",
    ["password swordfish", "password: swordfish", "password = sword#fish", "password = 'swordfish"]
    + ["password = sword", "password = ['swordfish']\npassword = 'swordfish'"],
)
def test_nor_does_a_mistake_in_a_file(sunaxis, line):
    Path("roof.toml").write_text(f"[wifi]\n{line}\n")
    said = sunaxis("check", "roof.toml", status=2)
    said += sunaxis("check", "--set", "wifi.password swordfish", status=2)
    assert "roof.toml, line" in said and "sword" not in said.replace("password", "")


@pytest.mark.parametrize(
    "typed, meant",
    [
        ("1_000_000", "1_000_000"),
        ("00123456", "00123456"),
        ("0x1F2E3D4C", "0x1F2E3D4C"),
        ("1.5000e3", "1.5000e3"),
        ("2027-03-20", "2027-03-20"),
        ("'Two Words'  # a comment", "Two Words"),
        ("\" a#b;c 'd' \"  # a comment", " a#b;c 'd' "),
        ("'back\\slash\"'", 'back\\slash"'),
        ('"say \\"hi\\" é"', 'say "hi" é'),
        ("“curly one”", "curly one"),
    ],
)
def test_a_password_in_a_file_is_kept_exactly(tmp_path, typed, meant):
    (path := tmp_path / "roof.toml").write_text(f"[wifi]\npassword = {typed}\n", "utf-8")
    assert config.complete(config.read(path))["wifi.password"] == meant


@pytest.mark.parametrize(
    "given, words",
    [
        ({"wifi.access_point": True}, "an access point needs 8 to 63 characters"),
        ({"mqtt.password": "x"}, "mqtt.user is unset"),
        ({"network.name": "<b>"}, "1 to 32 letters, digits, - or _"),
        ({"wind.source": "row/+"}, "1 to 32 letters, digits, - or _"),
        ({"wifi.ssid": "é" * 17}, "1 to 32 bytes"),
    ],
)
def test_settings_that_cannot_work_are_refused(given, words):
    with pytest.raises(UserError, match=words):
        config.complete(given)


def test_a_backup_has_them_only_on_request_and_a_restore_loses_none(sunaxis, plug_in, firmware):
    board = plug_in(FakeBoard("RPI_PICO2_W", heap_bytes=450_000))
    sunaxis("flash", *SITE, *FLAGS, "--set=wifi.access_point=yes")
    before = stored.load(records(board))
    assert "--with-passwords" in sunaxis("backup", "plain.json")
    sunaxis("backup", "whole.json", "--with-passwords")
    assert "swordfish" not in Path("plain.json").read_text()
    sunaxis("restore", "plain.json")
    assert stored.load(records(board)) == before

    spare = plug_in(FakeBoard("RPI_PICO2_W", heap_bytes=450_000))
    sunaxis("flash", *SITE)
    assert "neither has mqtt.password, network.password" in sunaxis("restore", "plain.json")
    settings = config.complete(stored.load(records(spare))[0])
    assert (settings["mqtt.user"], settings["wifi.access_point"]) == ("roof", False)
    sunaxis("restore", "whole.json")
    assert stored.load(records(spare)) == before


@pytest.mark.parametrize(
    "build, heap_bytes, flags, words",
    [
        ("RPI_PICO", 245_000, [], "it has no radio"),
        ("ESP32_GENERIC", 169_000, ["--board=esp32"], "KB of heap, and has 115"),
        ("RPI_PICO_W", 205_000, ["--set=sensor.type=quadrant"], "KB of heap, and has 200"),
    ],
)
def test_flash_refuses_a_wifi_that_would_not_work(
    sunaxis, plug_in, firmware, build, heap_bytes, flags, words
):
    board = plug_in(FakeBoard(build, heap_bytes=heap_bytes))
    said = sunaxis("flash", *SITE, "--set=wifi.ssid=farm", *flags, status=2)
    assert words in said and "sunaxis serve --port" in said and board.undisturbed


def test_a_board_with_a_radio_gets_microdot_and_the_page(sunaxis, plug_in, firmware):
    board = plug_in(FakeBoard("RPI_PICO_W", heap_bytes=205_000))
    sunaxis("flash", *SITE, "--set=wifi.ssid=farm", "--set=mqtt.host=192.168.1.2")
    assert {"sunaxis_net/microdot.mpy", "sunaxis_net/page.html.gz"} <= set(board.files)
    assert "0 copied, 0 removed" in sunaxis("flash")
