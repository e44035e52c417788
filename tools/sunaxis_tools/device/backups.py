"""The backup file: a board's settings and all that it has learnt, with a version and checksum.

The records `order`, `position` and `state` are left out. They are true only of one moment.
"""

import json
import zlib
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sunaxis.storage import StorageError
from sunaxis.storage.records import Records
from sunaxis_tools import config, user_files
from sunaxis_tools.device import passwords
from sunaxis_tools.errors import UserError

NAMES = ("settings", "flash", "calibration", "sightings", "axes")
VERSION = 1
_FORMAT = "sunaxis-backup"
_MAX_BYTES = 256 * 1024

Saved = dict[str, Any]


def unused_path(folder: Path, suffix: str = ".json") -> Path:
    """A name with the time in it, that nothing in the folder has."""
    stem = f"{_FORMAT}-{datetime.now(UTC):%Y%m%d-%H%M%S}"
    path, count = folder / (stem + suffix), 1
    while path.exists():
        count += 1
        path = folder / f"{stem}_{count}{suffix}"
    return path


def collect(records: Records) -> tuple[Saved, list[str]]:
    """The records that a board has, by name, and what is wrong with any that cannot be read."""
    saved, problems = {}, []
    for name in NAMES:
        try:
            if (value := records.load(name)) is not None:
                saved[name] = value
        except StorageError as error:
            problems.append(str(error))
    return saved, problems


def replacements(saved: Saved) -> Saved:
    """What a backup makes of each record that it replaces. None: the record goes.

    One that was made while the settings were damaged leaves the board's settings alone.
    """
    names = NAMES if "settings" in saved else ("calibration", "sightings", "axes")
    return {name: saved.get(name) for name in names}


def put_back(records: Records, saved: Saved) -> None:
    """Make a board's records those of a backup."""
    for name, value in replacements(saved).items():
        if value is None:
            records.remove(name)
        else:
            records.save(name, value)


def summary(saved: Saved) -> str:
    """What a backup holds, in words."""
    return ", ".join(name for name in NAMES if name in saved and name != "flash")


def write(path: Path, platform: str, saved: Saved, with_passwords: bool = False) -> None:
    """Save a backup, whole or not at all."""
    saved = saved if with_passwords else passwords.left_out(saved)
    content = {
        "format": _FORMAT,
        "version": VERSION,
        "made_utc": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "platform": platform,
        "crc32": _checksum(saved),
        "records": saved,
    }
    partial = path.with_name(path.name + ".new")
    try:
        partial.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")
        partial.replace(path)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None


def read(path: Path) -> tuple[str, Saved]:
    """The sys.platform that a backup was made on, and its records, checked."""
    try:
        content = json.loads(user_files.read_text(path, _MAX_BYTES, "a backup"))
    except (ValueError, RecursionError):
        content = None
    is_backup = isinstance(content, dict) and content.get("format") == _FORMAT
    if not (is_backup and isinstance(content.get("version"), int)):
        raise UserError(f"{path} is not a whole backup, as made by `sunaxis backup`")
    if content.get("version") != VERSION:
        raise UserError(f"{path} is not a version {VERSION} backup: update sunaxis on this PC")
    saved = content.get("records")
    if not isinstance(saved, dict) or content.get("crc32") != _checksum(saved):
        raise UserError(f"{path} has been changed or damaged since it was made")
    try:
        if "settings" in saved or not saved.keys() & {"calibration", "sightings"}:
            settings = passwords.put_in(saved, {})["settings"]
            config.complete(settings["flashed"] | settings["field"])
    except (KeyError, TypeError, AttributeError):
        raise UserError(f"{path} holds no settings") from None
    except UserError as error:
        raise UserError(f"{path}: {error}") from None
    return str(content.get("platform")), saved


def _checksum(saved: Saved) -> str:
    return f"{zlib.crc32(json.dumps(saved, sort_keys=True).encode()):08x}"
