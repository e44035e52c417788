"""Reads a settings file as people save it: TOML, in any usual encoding, quotes optional."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sunaxis_tools.errors import UserError
from sunaxis_tools.user_files import read_text

_PADDING = " \t\xa0\u3000\u200b\ufeff\x1a"
_QUOTED = re.compile(r'"([^"]*)"\s*(?:#.*)?')
_ANY_QUOTES = re.compile(r"""(?:(["'])|[“”„‘’«»])(.*?)(?(1)\1|[“”‘’«»])\s*(?:[#;].*)?""")
_EXACT_KEYS = ("password", "ssid", "user")
_COMMENT = re.compile(r"#.*|(?:^|\s);.*")


def entries(path: Path) -> Iterator[tuple[int, str, Any]]:
    """The line number, dotted key and value of each setting, all as typed."""
    section = ""
    for number, raw_line in enumerate(read_text(path).split("\n"), start=1):
        line = raw_line.strip(_PADDING)
        bare = _COMMENT.sub("", line).strip(_PADDING)
        if not bare or bare.startswith("```"):  # The fence comes along from a web page.
            continue
        if bare[0] == "[" and bare[-1] == "]":
            section = bare[1:-1] + "."
            continue
        key, equals, text = line.partition("=")
        if not equals or "=" not in bare:
            found = without_secrets(bare)[:48]
            raise UserError(
                f"{path}, line {number}: expected `key = value` or `[section]`, not {found!r}"
            )
        name = re.sub("[\"']", "", section + key).strip(_PADDING)
        value = _exact(text) if name.lower().endswith(_EXACT_KEYS) else _value(text)
        if value is None:
            raise UserError(
                f"{path}, line {number}: {name} has a # or a quote in it: put it in quotes, '...'"
            )
        for dotted, inner in _flatten(name, value):
            yield number, dotted, inner


def without_secrets(text: str) -> str:
    """What could not be read, up to where a password may begin."""
    return re.sub(r"(?is)(password\b).+", r"\1...", text)


def _exact(text: str) -> str | None:
    """A password or a network's name, which is no number and may hold a #. None if in doubt."""
    text = text.strip(_PADDING)
    if quoted := _ANY_QUOTES.fullmatch(text):
        return _value(text) if text[0] == '"' and "\\" in text else quoted[2]
    bare = re.sub(r"\s[#;].*", "", text).strip(_PADDING)
    return None if re.search("#|^[\"'“„‘«]", bare) else bare


def _value(text: str) -> Any:
    """The TOML value; or the text itself, for the settings table's own reader to judge."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        value = None
    # In "C:\temp\new.epw" the backslashes are no escapes, and 12:25:48 is no time of day.
    if isinstance(value, bool | int | float | dict | list):
        return value
    if isinstance(value, str) and not ("\\" in text and re.search("[\0-\x1f]", value)):
        return value
    quoted = _QUOTED.fullmatch(text.strip(_PADDING))
    return quoted[1] if quoted else _COMMENT.sub("", text).strip(_PADDING)


def _flatten(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for inner_key, inner_value in value.items():
            yield from _flatten(f"{key}.{inner_key}", inner_value)
    else:
        yield key, value
