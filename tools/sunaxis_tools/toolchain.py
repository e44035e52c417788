"""Finds, and builds, the MicroPython runtimes that stand in for a board.

`python -m sunaxis_tools.toolchain` builds whichever of the two is missing, on Debian.
With `newest`, it installs or updates conda-forge's MicroPython instead, and with `home-assistant`
that program, for the one test that needs it.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from sunaxis_tools import paths
from sunaxis_tools.errors import UserError

SCRIPT = Path(__file__).with_name("toolchain.sh")

_MICROPYTHON = "micropython-f32"
_PICO_IMAGE = "pico.uf2"
_CONDA_CLIENTS = ("micromamba", "mamba", "conda")
# The last two are what its MQTT integration would otherwise fetch as it starts.
_HOME_ASSISTANT = ("homeassistant==2026.12.2", "paho-mqtt==2.1.0", "aiohasupervisor==0.11.0")


def folder() -> Path:
    """Where the runtimes are kept: $SUNAXIS_TOOLCHAIN, or else the user's cache."""
    return Path(os.environ.get("SUNAXIS_TOOLCHAIN") or paths.cache_dir() / "micropython-1.25")


def micropython() -> Path:
    """MicroPython for this PC with a board's numbers: float32 and 31-bit small integers."""
    return _find(_MICROPYTHON, "float32 MicroPython")


def pico_image() -> Path:
    """MicroPython for the emulated Pico."""
    return _find(_PICO_IMAGE, "the emulated Pico's MicroPython image")


def newest_micropython() -> Path:
    """The latest MicroPython for this PC, with doubles: $SUNAXIS_NEWEST, or conda-forge's."""
    path = Path(os.environ.get("SUNAXIS_NEWEST") or _newest_folder() / "bin" / "micropython")
    if not path.is_file():
        raise UserError(
            f"the newest MicroPython is not at {path}; with micromamba, mamba or conda, install "
            f"it by `{Path(sys.executable).name} -m sunaxis_tools.toolchain newest`"
        )
    return path.resolve()


def home_assistant() -> Path:
    """A Python that has Home Assistant in it."""
    if not (_home_assistant_folder() / "bin" / "hass").is_file():
        raise UserError(
            "Home Assistant is not installed; with micromamba, mamba or conda, install it by "
            f"`{Path(sys.executable).name} -m sunaxis_tools.toolchain home-assistant`"
        )
    return _home_assistant_folder() / "bin" / "python"


def install_newest() -> int:
    """Install it, or bring it up to date. The status is 1 if that cannot be done."""
    if os.environ.get("SUNAXIS_NEWEST"):
        return 0
    prefix = _newest_folder()
    action = "update" if (prefix / "bin" / "micropython").is_file() else "create"
    return _from_conda_forge(action, prefix, "micropython")


def install_home_assistant() -> int:
    """It takes 850 MB. The status is 1 if that cannot be done."""
    prefix = _home_assistant_folder()
    if (prefix / "bin" / "hass").is_file():
        return 0
    if _from_conda_forge("create", prefix, "python=3.14", "pip"):
        return 1
    command = [str(prefix / "bin" / "python"), "-m", "pip", "install", "--quiet", *_HOME_ASSISTANT]
    return 1 if subprocess.run(command, check=False).returncode else 0


def _from_conda_forge(action: str, prefix: Path, *packages: str) -> int:
    client = next(filter(shutil.which, _CONDA_CLIENTS), None)
    if client is None:
        print(
            f"Installing {packages[0]} needs one of {', '.join(_CONDA_CLIENTS)}.", file=sys.stderr
        )
        return 1
    options = ["--yes", "--quiet", "--override-channels", "--channel", "conda-forge"]
    command = [client, action, *options, "--prefix", str(prefix), *packages]
    return 1 if subprocess.run(command, check=False).returncode else 0


def _home_assistant_folder() -> Path:
    return paths.cache_dir() / "home-assistant"


def _newest_folder() -> Path:
    return paths.cache_dir() / "micropython-newest"


def _find(name: str, what: str) -> Path:
    path = folder() / name
    if not path.is_file():
        raise UserError(
            f"{what} is not at {path}; on Debian, build it with "
            f"`{Path(sys.executable).name} -m sunaxis_tools.toolchain`"
        )
    return path.resolve()


def _missing() -> list[str]:
    return [name for name in (_MICROPYTHON, _PICO_IMAGE) if not (folder() / name).is_file()]


def main() -> int:
    """Build what is missing. The status is 1 if anything still is."""
    if _missing() and shutil.which("apt-get") and shutil.which("bash"):
        print(f"Building {' and '.join(_missing())} in {folder()}; this takes a few minutes.")
        sys.stdout.flush()
        subprocess.run(["bash", str(SCRIPT), str(folder())], stdin=sys.stdin, check=False)
    if _missing():
        print(f"Could not build {' or '.join(_missing())}.", file=sys.stderr)
    return 1 if _missing() else 0


if __name__ == "__main__":
    _EXTRAS = {"newest": install_newest, "home-assistant": install_home_assistant}
    sys.exit(_EXTRAS.get("".join(sys.argv[1:]), main)())
