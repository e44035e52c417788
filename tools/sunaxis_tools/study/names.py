"""The names of models and mounts, as people type them."""

import re
import unicodedata
from collections.abc import Collection

from sunaxis_tools.errors import UserError


def choose(kind: str, typed: str, names: Collection[str]) -> str:
    """The name that was meant, whatever its case, accents and separators."""
    for name in names:
        if _letters(name) == _letters(typed):
            return name
    raise UserError(f"{kind} {typed!r} is unknown; use one of {', '.join(names)}")


def _letters(text: str) -> str:
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())
