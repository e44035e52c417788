"""Finds, and builds, the MicroPython runtimes that stand in for a board.

`python -m sunaxis_tools.toolchain` builds whichever of the two is missing, on Debian.
With `newest`, it installs or updates conda-forge's MicroPython instead, and with `home-assistant`
that program, for the one test that needs it. With `image`, it writes out/sunaxis-pico.uf2.
"""

import contextlib
import hashlib
import os
import shutil
import subprocess
import sys
import time
from importlib import resources
from pathlib import Path

from sunaxis_tools import freezing, paths
from sunaxis_tools.boards import chips
from sunaxis_tools.device import constants, labels, minify, syntax, web_library
from sunaxis_tools.emulator import uf2
from sunaxis_tools.errors import UserError

SCRIPT = Path(__file__).with_name("toolchain.sh")

_MICROPYTHON = "micropython-f32"
_PICO_IMAGE = "pico.uf2"
_FROZEN_FOLDER = "frozen"
_FROZEN_KEPT_S = 86400
_IMAGE_PATH = Path("out", "sunaxis-pico.uf2")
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


def frozen_micropython() -> Path:
    """micropython(), with the present firmware frozen in: every port's drivers, and the network.

    It is found there if MICROPYPATH has ".frozen". The first call after a change builds it.
    """
    return _frozen("unix", _MICROPYTHON, port=None, radio=True)


def frozen_pico_image() -> Path:
    """pico_image(), with the present firmware frozen in. A call after a change rebuilds it."""
    image = _frozen("pico", _PICO_IMAGE, port="rp2", radio=False)
    if (spare_bytes := _spare_flash_bytes(image)) < 0:
        raise UserError(
            f"the frozen firmware reaches {-spare_bytes:,} bytes into the Pico's filesystem, "
            "where it would destroy what is stored: make it smaller, or flash it as files"
        )
    return image


def write_image() -> int:
    """Put the Pico's frozen image in out/. The status is 1 if that cannot be done."""
    print("Building the image. The first time, this takes a few minutes.", flush=True)
    _IMAGE_PATH.unlink(missing_ok=True)  # An older one must not pass for this build's result.
    try:
        image = frozen_pico_image()
    except UserError as error:
        print(f"No image was written: {error}.", file=sys.stderr)
        return 1
    _IMAGE_PATH.parent.mkdir(exist_ok=True)
    shutil.copyfile(image, _IMAGE_PATH)
    print(
        f"Wrote {_IMAGE_PATH}, with {_spare_flash_bytes(image):,} bytes free below the filesystem."
    )
    return 0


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


def _spare_flash_bytes(image: Path) -> int:
    """MicroPython's own build does not check that its code ends below the filesystem."""
    return chips.BUILDS["RPI_PICO"].filesystem_offset - len(uf2.code(image))


def _frozen(target: str, name: str, **options: object) -> Path:
    """The build of the present sources, which toolchain.sh makes if it is not in the cache."""
    key = _frozen_key(options)
    path = folder() / _FROZEN_FOLDER / f"{key}-{name}"
    if not path.is_file():
        _run_script(target, f"{_FROZEN_FOLDER}/{path.name}", _manifest_line(options))
        if _frozen_key(options) != key:
            path.unlink(missing_ok=True)
            raise UserError("the firmware changed while it was being frozen; try again")
        if not path.is_file():
            cause = "the build's output says why" if _can_build() else "it needs Debian"
            raise UserError(f"could not build {name} with the firmware frozen in; {cause}")
        _remove_old_builds()
    with contextlib.suppress(OSError):
        path.touch()
    return path.resolve()


def _frozen_key(options: dict[str, object]) -> str:
    tools = (freezing, constants, labels, minify, syntax)
    recipe = [SCRIPT, paths.boards_dir() / "manifest.py", *(Path(str(x.__file__)) for x in tools)]
    digest = hashlib.sha256(f"{freezing.sources_digest(paths.firmware_dir())} {options}".encode())
    for content in (web_library.source(), *(path.read_bytes() for path in recipe)):
        digest.update(content)
    return digest.hexdigest()[:16]


def _manifest_line(options: dict[str, object]) -> str:
    """The build runs the system's Python, which must find these tools and microdot."""
    homes = [str(Path(str(resources.files(x))).parent) for x in ("sunaxis_tools", "microdot")]
    manifest = str(paths.boards_dir() / "manifest.py")
    # The port's own manifest needs micropython-lib, which Debian's sources lack.
    return (
        f"import sys; sys.path += {homes!a}; "
        f"include({manifest!a}, port_modules=False, **{options!a})"
    )


def _remove_old_builds() -> None:
    for path in (folder() / _FROZEN_FOLDER).iterdir():
        with contextlib.suppress(OSError):  # Another caller may be at the same work.
            if time.time() - path.stat().st_mtime > _FROZEN_KEPT_S:
                path.unlink()


def _can_build() -> bool:
    return bool(shutil.which("apt-get") and shutil.which("bash"))


def _run_script(*arguments: str) -> None:
    if _can_build():
        subprocess.run(["bash", str(SCRIPT), str(folder()), *arguments], check=False)


def _missing() -> list[str]:
    return [name for name in (_MICROPYTHON, _PICO_IMAGE) if not (folder() / name).is_file()]


def main() -> int:
    """Build what is missing. The status is 1 if anything still is."""
    if _missing() and _can_build():
        print(f"Building {' and '.join(_missing())} in {folder()}; this takes a few minutes.")
        sys.stdout.flush()
        _run_script()
    if _missing():
        print(f"Could not build {' or '.join(_missing())}.", file=sys.stderr)
    return 1 if _missing() else 0


if __name__ == "__main__":
    _EXTRAS = {
        "newest": install_newest,
        "home-assistant": install_home_assistant,
        "image": write_image,
    }
    sys.exit(_EXTRAS.get("".join(sys.argv[1:]), main)())
