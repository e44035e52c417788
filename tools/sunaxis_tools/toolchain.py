"""Finds, and builds, the two MicroPython runtimes that stand in for a board.

`python -m sunaxis_tools.toolchain` builds whichever is missing, on Debian.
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


def folder() -> Path:
    """Where the runtimes are kept: $SUNAXIS_TOOLCHAIN, or else the user's cache."""
    return Path(os.environ.get("SUNAXIS_TOOLCHAIN") or paths.cache_dir() / "micropython-1.25")


def micropython() -> Path:
    """MicroPython for this PC with a board's numbers: float32 and 31-bit small integers."""
    return _find(_MICROPYTHON, "float32 MicroPython")


def pico_image() -> Path:
    """MicroPython for the emulated Pico."""
    return _find(_PICO_IMAGE, "the emulated Pico's MicroPython image")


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
    sys.exit(main())
