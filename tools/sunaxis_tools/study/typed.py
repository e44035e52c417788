"""Parses what the study commands are given: numbers, angles, and names of models and mounts."""

import re
import unicodedata
from collections.abc import Collection

from sunaxis.settings.row import setting
from sunaxis.textbook import models
from sunaxis_tools.config import units
from sunaxis_tools.errors import UserError

_COMPASS = ("n", "ne", "e", "se", "s", "sw", "w", "nw")


def choose(kind: str, typed: str, names: Collection[str]) -> str:
    """The name that was meant, whatever its case, accents and separators."""
    for name in names:
        if _letters(name) == _letters(typed):
            return name
    raise UserError(f"{kind} {typed!r} is unknown; use one of {', '.join(names)}")


def model(text: str | None) -> str | None:
    """The textbook model of --model, or None if it was not given."""
    return None if text is None else choose("model", text, models.NAMES)


def number(
    flag: str, text: str | None, unit: str, highest: float, lowest: float = 0
) -> float | None:
    """A flag's value, in any form or unit that a setting may take; None if it was not given."""
    value = units.checked(setting(flag, float, unit, (lowest, highest)), text)
    if value is None and text is not None:
        raise UserError(f"{flag} is {text!r}; it must be a number from {lowest} to {highest}")
    return value


def surface(tilt: str | None, facing: str | None) -> tuple[float | None, float | None]:
    """The degrees of --tilt and of --facing, which may also be a compass point."""
    tilt_deg = number("--tilt", tilt, "deg", 180)
    point = re.sub("[ -]", "", (facing or "").lower())
    for word in ("north", "east", "south", "west"):
        point = point.replace(word, word[0])
    if point in _COMPASS:
        return tilt_deg, 45.0 * _COMPASS.index(point)
    return tilt_deg, number("--facing", facing, "deg", 360)


def _letters(text: str) -> str:
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())
