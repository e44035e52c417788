"""Gathers settings from a file and from flags, and checks them with the firmware's own code."""

import argparse
import os
from pathlib import Path
from typing import Any

from sunaxis.settings import SettingError, check, tables
from sunaxis.settings.row import setting, shown_value
from sunaxis_tools import paths
from sunaxis_tools.config import broker, units
from sunaxis_tools.config.file import entries, without_secrets
from sunaxis_tools.errors import UserError
from sunaxis_tools.world import table as world_table

Settings = dict[str, Any]

DEFAULT_BOARD = "pico"
_BOARD_ROW = setting(
    "board", str, "", None, DEFAULT_BOARD, "A supplied board, or your own TOML file."
)
ROWS = (_BOARD_ROW, *tables.ALL, *[setting(*columns) for columns in world_table.ROWS])
_ROWS_BY_KEY = {row.key: row for row in ROWS}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add FILE, --lat, --lon and --set."""
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE.toml", help="settings file")
    add_flags(parser)


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add --lat, --lon and --set."""
    parser.add_argument("--lat", metavar="DEG", help="latitude: 33.43, or 33 25 48 N in quotes")
    parser.add_argument("--lon", metavar="DEG", help="longitude, east positive: -112, or 112W")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change one setting; may be repeated, and wins over the file",
    )


def add_board_flag(parser: argparse.ArgumentParser) -> None:
    """Add --board."""
    names = ", ".join(board_names())
    parser.add_argument("--board", metavar="NAME", help=f"{names}, or your own TOML file")


def board_names() -> list[str]:
    """The supplied boards."""
    return sorted(path.stem for path in paths.boards_dir().glob("*.toml"))


def from_arguments(arguments: argparse.Namespace) -> Settings:
    """What the user gave: the file, then --lat, --lon and --board, then each --set."""
    return without_unset(as_typed(arguments))


def as_typed(arguments: argparse.Namespace) -> Settings:
    """The same, but with None for each key that a flag unsets."""
    given = read(arguments.file) if getattr(arguments, "file", None) else {}
    flags = {
        "site.latitude": arguments.lat,
        "site.longitude": arguments.lon,
        "board": getattr(arguments, "board", None),
    }
    typed = [(key, text) for key, text in flags.items() if text is not None]
    for assignment in arguments.set:
        key, equals, text = assignment.partition("=")
        if not equals:
            key = without_secrets(key)
            raise UserError(f"--set takes KEY=VALUE, such as site.altitude_m=339, not {key!r}")
        typed.append((key, text))
    for key, text in typed:
        given |= _parse(key, text, Path())
    return given


def read(path: Path) -> Settings:
    """The settings in a file. Other files that it names are found relative to it."""
    given: Settings = {}
    lines: dict[str, int] = {}
    for line, typed_key, typed_value in entries(path, ROWS):
        try:
            for key, parsed in _parse(typed_key, typed_value, path.parent).items():
                if given.setdefault(key, parsed) != parsed:
                    raise UserError(f"{key} was already given another value on line {lines[key]}")
                lines.setdefault(key, line)
        except UserError as error:
            raise UserError(f"{path}, line {line}: {error}") from None
    return without_unset(given)


def value(key: str, text: object) -> Any:
    """One setting's value from any typed form; for a flag that stands for a setting."""
    parsed = _parse(key, text, Path())[key]
    if parsed is None:
        raise UserError(f"{key} cannot be unset here")
    return parsed


def complete(given: Settings) -> Settings:
    """Every setting, the world's included, with defaults filled in and all cross-checks made."""
    try:
        return check.complete(given, ROWS)
    except SettingError as error:
        raise UserError(str(error)) from None


def is_secret(key: str) -> bool:
    """Whether this setting must never be shown."""
    return key in _ROWS_BY_KEY and _ROWS_BY_KEY[key].secret


def masked(key: str, value: object) -> object:
    """A setting's value as it may be shown."""
    return shown_value(_ROWS_BY_KEY[key], value) if key in _ROWS_BY_KEY else value


def wifi_key(settings: Settings) -> str | None:
    """The setting that turns Wi-Fi on, if any does."""
    return next((key for key in ("wifi.ssid", "wifi.access_point") if settings.get(key)), None)


def require_site(settings: Settings, gps_will_do: bool = False) -> None:
    """Refuse settings that do not say where the mount stands."""
    unset = settings.get("site.latitude") is None and settings.get("site.longitude") is None
    if unset and gps_will_do and settings.get("gps.enabled"):
        return
    for key, flag in (("site.latitude", "--lat"), ("site.longitude", "--lon")):
        if settings.get(key) is None:
            raise UserError(f"{key} is not set: put it in the settings file, or give {flag}")


def tracker_part(settings: Settings) -> Settings:
    """Without the keys that only the PC knows: the board's name and the simulated world."""
    return {key: x for key, x in settings.items() if key.split(".")[0] not in ("board", "world")}


def without_unset(given: Settings) -> Settings:
    """Without the keys whose value is None."""
    return {key: parsed for key, parsed in given.items() if parsed is not None}


def _parse(typed_key: str, typed_value: object, folder: Path) -> Settings:
    """The setting under its canonical key; or two, for a broker's address with a port."""
    try:
        key = tables.find(typed_key, ROWS).key
        typed = broker.split(typed_value) if key == "mqtt.host" else {key: typed_value}
        parsed = {name: units.checked(_ROWS_BY_KEY[name], x) for name, x in typed.items()}
    except SettingError as error:
        raise UserError(str(error)) from None
    if parsed[key] is not None and key == "board":
        return {key: _board(parsed[key], folder)}
    if parsed[key] is not None and key == "world.weather":
        return {key: _beside(folder, parsed[key])}
    return parsed


def _board(typed: str, folder: Path) -> str:
    if typed.lower().endswith(".toml"):
        return _beside(folder, typed)
    row = setting("board", str, "", (*board_names(), "the path of a .toml file"))
    try:
        return check.parse("board", typed, [row])[1]
    except SettingError as error:
        raise UserError(str(error)) from None


def _beside(folder: Path, typed: str) -> str:
    return os.path.abspath(folder / os.path.expanduser(typed))
