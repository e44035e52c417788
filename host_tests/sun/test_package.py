"""package.json, which installs the sun alone."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sunaxis

ROOT = Path(__file__).parents[2]
PACKAGE = json.loads((ROOT / "package.json").read_text())


def test_it_lists_every_file_and_the_current_version():
    firmware = ROOT / "firmware"
    files = [firmware / "sunaxis/__init__.py", *firmware.glob("sunaxis/sun/*.py")]
    expected = [
        [f.relative_to(firmware).as_posix(), f.relative_to(ROOT).as_posix()] for f in files
    ]
    assert sorted(PACKAGE["urls"]) == sorted(expected)
    assert PACKAGE["version"] == sunaxis.__version__


def test_those_files_run_alone_and_load_sunrise_late(micropython, tmp_path):
    for target, source in PACKAGE["urls"]:
        (tmp_path / target).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / source, tmp_path / target)
    printed = micropython(
        "import sys\n"
        "from sunaxis.sun import Sun, isotime\n"
        "sun, now = Sun(52, 5, pressure_hpa=0), isotime.parse('2028-02-29T12:00Z')\n"
        "print(sun.position(now).elevation, 'sunaxis.sun.daylight' in sys.modules)\n"
        "print(sun.day(now).daylight)\n",
        path=tmp_path,
        heap="48k",
    )
    elevation, loaded_early, daylight = printed.split()
    assert float(elevation) == pytest.approx(30.3186, abs=0.0003)
    assert (loaded_early, daylight) == ("False", "normal")


@pytest.mark.accept
def test_mpremote_installs_it_on_a_blank_pico(pico_image):
    from sunaxis_tools.emulator.pico import Pico
    from sunaxis_tools.emulator.port import serving

    pico = Pico(pico_image)
    pico.boot()
    with serving(pico) as port:
        command = [sys.executable, "-m", "mpremote", "connect", port, "mip", "install"]
        subprocess.run([*command, "package.json"], cwd=ROOT, check=True, timeout=900)
    pico.cycle_power()
    pico.boot()
    printed = pico.exec(
        "from sunaxis.sun import Sun\n"
        "print(Sun(52, 5, pressure_hpa=0).position(1835438400).elevation)"
    )
    assert float(printed) == pytest.approx(30.3186, abs=0.0003)
