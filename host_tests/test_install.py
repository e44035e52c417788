"""A wheel, and an install from git, each work far from the checkout."""

import gzip
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import urllib.request
import venv
from pathlib import Path

import pytest

from host_tests.net.served import served
from sunaxis_tools.device import image
from sunaxis_tools.emulator.port import serving
from sunaxis_tools.emulator.rig import Rig

CHECKOUT = Path(__file__).parents[1]
SITE = ("--lat", "52", "--lon", "5")
FLASH_A_FAKE_BOARD = """
import json, sys, serial
from fake_board import FakeBoard
from sunaxis_tools import cli, paths, toolchain
board = FakeBoard()
serial.serial_for_url = lambda *_, **__: board
assert cli.main(["flash", "--port", "COM7", "--board", "skr-pico", *sys.argv[1:]]) == 0
print(json.dumps([str(paths.firmware_dir()), toolchain.SCRIPT.is_file(), list(board.files)]))
"""


def run(*command, folder):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree, uncommitted changes included, as a repository of its own."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("firmware", "boards", "tools"):
        shutil.copytree(CHECKOUT / name, folder / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(CHECKOUT / name, folder)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.com")
    for words in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "--no-verify", "-m", "-")):
        run(*git, *words, folder=folder)
    return folder


def install(source, libraries, repository, tmp_path):
    """Borrowing this environment's libraries is quick; fetching them proves the list whole."""
    pip, python = (sys.executable, "-m", "pip"), tmp_path / "venv/bin/python"
    venv.create(tmp_path / "venv", symlinks=True)
    requirement = f"git+{repository.as_uri()}"
    if source == "wheel":
        run(*pip, "wheel", "--no-deps", repository, folder=tmp_path)
        (requirement,) = tmp_path.glob("sunaxis-*.whl")
    options = ["--no-deps"] if libraries == "borrowed" else []
    run(*pip, "--python", python, "install", *options, requirement, folder=tmp_path)
    if libraries == "borrowed":
        (packages,) = tmp_path.glob("venv/lib/*/site-packages")
        (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return python, python.with_name("sunaxis")


@pytest.mark.accept
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_flashes_a_blank_emulated_pico(source, repository, tmp_path, pico_image):
    _, sunaxis = install(source, "own", repository, tmp_path)
    rig = Rig({"site.latitude": 52, "site.longitude": 5}, pico_image, blank=True)
    rig.pico.boot()
    with serving(rig.pico) as port:
        said = run(sunaxis, "flash", "--port", port, *SITE, folder=tmp_path)
    assert "The clock is set" in said and "State:   new" in said


@pytest.mark.slow
@pytest.mark.parametrize("libraries", ["borrowed", pytest.param("own", marks=pytest.mark.accept)])
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_sim_sun_serve_and_flash(source, libraries, repository, tmp_path):
    python, sunaxis = install(source, libraries, repository, tmp_path)
    leap_day = ("--time", "2028-02-29T12:00:00Z", "--pressure", "0")
    sun = json.loads(run(sunaxis, "sun", *SITE, *leap_day, "--json", folder=tmp_path))
    assert sun["elevation_deg"] == pytest.approx(30.3186, abs=0.001)  # JPL DE421

    stepwise = ("--date", "2027-03-20", "--set", "tracking.dead_band_deg=0.5")
    sim = json.loads(run(sunaxis, "sim", *SITE, *stepwise, "--json", folder=tmp_path))
    assert sim["error_max_deg"] < 0.6 and sim["hard_stop_hits"] == 0

    with served("--bench", *SITE, program=[sunaxis], folder=tmp_path) as url:
        fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
        with fetch(url + "api/status") as status, fetch(url) as page:
            assert json.load(status)["state"] == "tracking"
            assert b"The simulated mount" in gzip.decompress(page.read())

    shutil.copy(CHECKOUT / "host_tests/device/fake_board.py", tmp_path)
    said = run(python, "-c", FLASH_A_FAKE_BOARD, *SITE, folder=tmp_path)
    firmware, can_build_toolchain, on_board = json.loads(said.splitlines()[-1])
    assert Path(firmware).is_relative_to(tmp_path.resolve()) and can_build_toolchain
    assert {name for name in on_board if not name.startswith("data/")} == set(
        image.compiled_files()
    )
