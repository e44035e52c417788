"""The whole builds pass `check`, track in `sim`, and are wired as their pictures show."""

import json
import re
from pathlib import Path

import pytest

from sunaxis_tools import boards, config
from sunaxis_tools.boards import pin_rules
from sunaxis_tools.cli import main

ROOT = Path(__file__).parents[2]
# The target for each one's kind of drive.
BUILDS = {"pv-actuator": 0.7, "two-actuators": 1.5, "tilt-kit": 1.5, "desk-servos": 1.5}
# Of the Pico's data sheet: the first GPIO of each run of neighbours, and its pin on the header.
HEADER = {0: 1, 2: 4, 6: 9, 10: 14, 14: 19, 18: 24, 22: 29, 26: 31, 28: 34}

pytestmark = pytest.mark.parametrize("name", BUILDS)


@pytest.mark.slow
def test_it_passes_check_and_tracks_in_sim(name, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = str(ROOT / "examples" / f"{name}.toml")
    assert main(["check", path]) == 0
    assert "The settings are sound" in capsys.readouterr().out
    assert (
        main(["sim", path, "--date", "2027-02-20", "--days", "0.5", "--json", "--no-chart"]) == 0
    )
    figures = json.loads(capsys.readouterr().out)
    assert (figures["hard_stop_hits"], figures["faults"]) == (0, [])
    assert figures["error_p95_deg"] < BUILDS[name]
    assert figures["seconds_by_state"]["tracking"] > 2.5 * 3600


def test_its_picture_shows_the_pins_that_it_uses(name):
    given = config.read(ROOT / "examples" / f"{name}.toml")
    used = pin_rules.pins_in_use(config.complete(boards.wiring("pico", given)))
    wanted = {gpio for pin, gpio in used.items() if not pin.endswith(("led", "limit"))}
    picture = (ROOT / "docs" / "images" / f"{name}.svg").read_text("utf-8")
    drawn = {int(gpio): int(pin) for gpio, pin in re.findall(r"GP(\d+), pin (\d+)", picture)}
    assert set(drawn) == wanted
    for gpio, pin in drawn.items():
        first = max(each for each in HEADER if each <= gpio)
        assert pin == HEADER[first] + gpio - first


def test_emulate_takes_it(name, pico_image, capsys):
    path = str(ROOT / "examples" / f"{name}.toml")
    assert main(["emulate", path, "--blank", "--seconds", "0.01"]) == 0
    assert re.search(r"Emulated Pico on .* axes -?\d", capsys.readouterr().out, re.S)
