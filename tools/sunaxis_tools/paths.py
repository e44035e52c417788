"""Where the firmware, the board files and the cache are, in a checkout and in a wheel."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent


def firmware_dir() -> Path:
    """The folder that holds main.py, boot.py and the sunaxis package, and nothing else."""
    return _bundled("firmware")


def page_dir() -> Path:
    """The files of the phone page."""
    return firmware_dir() / "sunaxis" / "net" / "page"


def boards_dir() -> Path:
    """The folder with a TOML file for each board."""
    return _bundled("boards")


def cache_dir() -> Path:
    """The user's folder for things that can be built again. It may not exist yet."""
    return Path(os.environ.get("SUNAXIS_CACHE") or platformdirs.user_cache_dir("sunaxis"))


def _bundled(name: str) -> Path:
    in_wheel = _PACKAGE / "bundled" / name
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parents[1] / name
