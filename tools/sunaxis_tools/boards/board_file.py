"""Reads board files, and refuses wiring that cannot work before anything is flashed."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sunaxis.settings import SettingError, check
from sunaxis_tools import config, paths, user_files
from sunaxis_tools.boards import pin_rules
from sunaxis_tools.errors import UserError

Settings = dict[str, Any]

FORMAT_VERSION = 1
_FIELDS = {
    "version": (int, "a whole number"),
    "title": (str, "text"),
    "chip": (str, "text"),
    "parts": (list, "a list of sentences"),
    "traps": (list, "a list of sentences"),
    "unusable": (dict, "a [section]"),
    "settings": (dict, "a [section]"),
    "pins": (dict, "a [section]"),
}


@dataclass(frozen=True)
class Board:
    """What a board file says."""

    title: str
    chip: pin_rules.Chip
    parts: list[str]
    traps: list[str]
    unusable: dict[int, str]
    """Why each of these GPIOs must be left alone on this board."""
    settings: Settings
    """Its pins and other settings, under their dotted keys."""
    connections: dict[str, str]
    """What each `pins.*` key is wired to."""

    @property
    def platform(self) -> str:
        """What MicroPython's sys.platform is on this board."""
        return self.chip.platform


def names() -> list[str]:
    """The supplied boards."""
    return sorted(path.stem for path in paths.boards_dir().glob("*.toml"))


def load(name_or_path: str | Path) -> Board:
    """A supplied board by its name, or anyone's by the path of its TOML file."""
    path = Path(name_or_path)
    if path.suffix.lower() != ".toml":
        path = paths.boards_dir() / f"{config.value('board', str(name_or_path))}.toml"
    text = user_files.read_text(path, what="a board file").replace("\xa0", " ")
    try:
        return _board(_lowered(tomllib.loads(text)), path.stem)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UserError(f"{path} is not valid TOML: {error}") from None
    except (UserError, SettingError) as error:
        raise UserError(f"{path}: {error}") from None


def platform(name_or_path: str | Path) -> str:
    """What MicroPython's sys.platform is on this board."""
    return load(name_or_path).platform


def wiring(name_or_path: str | Path, given: Settings) -> Settings:
    """`given` on top of the board's pins and settings, once the pins in use are found sound."""
    board = load(name_or_path)
    merged = board.settings | given
    pin_rules.check(config.complete(merged), board.chip, board.unusable)
    return merged


def _lowered(table: dict[str, Any]) -> dict[str, Any]:
    lowered = {
        key.lower(): _lowered(value) if isinstance(value, dict) else value
        for key, value in table.items()
    }
    if len(lowered) < len(table):
        raise UserError("a name is given twice, in different letter case")
    return lowered


def _board(fields: dict[str, Any], default_title: str) -> Board:
    _check_fields(fields)
    chip = str(fields.get("chip", "not given")).strip().lower()
    if chip not in pin_rules.CHIPS:
        raise UserError(f"chip is {chip}, but must be one of {', '.join(pin_rules.CHIPS)}")
    settings = dict(check.parse(*entry) for entry in _dotted(fields.get("settings", {})))
    connections = {}
    for name, entry in fields.get("pins", {}).items():
        entry = entry if isinstance(entry, dict) else {"gpio": entry}
        if "gpio" not in entry or entry.keys() - {"gpio", "to"}:
            raise UserError(f'pins.{name} must be a number, or {{ gpio = 4, to = "what" }}')
        key, gpio = check.parse(f"pins.{name}", entry["gpio"])
        settings[key], connections[key] = gpio, str(entry.get("to", ""))
    return Board(
        title=fields.get("title", default_title),
        chip=pin_rules.CHIPS[chip],
        parts=[str(part) for part in fields.get("parts", [])],
        traps=[str(trap) for trap in fields.get("traps", [])],
        unusable={_gpio(key): str(why) for key, why in fields.get("unusable", {}).items()},
        settings={key: value for key, value in settings.items() if value is not None},
        connections=connections,
    )


def _check_fields(fields: dict[str, Any]) -> None:
    version = fields.pop("version", FORMAT_VERSION)
    if str(version).strip() != str(FORMAT_VERSION):
        raise UserError(f"version is {version!r}, but this sunaxis reads only {FORMAT_VERSION}")
    for name, value in fields.items():
        if name not in _FIELDS:
            raise UserError(f"{name!r} is no part of a board file, which has {', '.join(_FIELDS)}")
        kind, in_words = _FIELDS[name]
        if not isinstance(value, kind):
            raise UserError(f"{name} must be {in_words}")


def _dotted(table: dict[str, Any], prefix: str = "") -> list[tuple[str, Any]]:
    entries = []
    for key, value in table.items():
        nested = isinstance(value, dict)
        entries += _dotted(value, f"{prefix}{key}.") if nested else [(prefix + key, value)]
    return entries


def _gpio(key: str) -> int:
    if not (key.isdecimal() and len(key) <= 2):
        raise UserError(f"[unusable] lists GPIO numbers, not {key!r}")
    return int(key)
