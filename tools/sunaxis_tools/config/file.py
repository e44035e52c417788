"""Reads a settings file as people save it: TOML, in any usual encoding, quotes optional."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from sunaxis.settings import SettingError, tables
from sunaxis.settings.row import Setting
from sunaxis_tools import user_files
from sunaxis_tools.errors import UserError

_PADDING = " \t\xa0\u3000\u200b\ufeff\x1a"
_QUOTED = re.compile(r'"([^"]*)"\s*(?:#.*)?')
_OPENING_QUOTES = "\"'“”„‘’«»"
_ANY_QUOTES = re.compile(
    r"""(?:(?P<plain>"{3}|'{3}|"(?!"")|'(?!''))|[“”„‘’«»])(?P<text>.*?)"""
    r"""(?P<closing>(?(plain)(?P=plain)|[“”‘’«»]))\s*(?P<comment>[#;].*)?"""
)
_COMMENT = re.compile(r"#.*|(?:^|\s);.*")
_SPACED_COMMENT = re.compile(r"(?:^|\s)[#;].*")
_UNICODE_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_USE_QUOTES = "put it in quotes, '...'"


def entries(path: Path, rows: Iterable[Setting]) -> Iterator[tuple[int, str, Any]]:
    """The line number, dotted key and value of each setting, all as typed."""
    section = ""
    for number, raw_line in enumerate(user_files.read_text(path).split("\n"), start=1):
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
        try:
            for dotted, value in _settings(name, text.strip(_PADDING), rows):
                if _is_free_text(_row(dotted, rows)):
                    _require_sure_letters(path, dotted, "".join(c for c in value if c in text))
                yield number, dotted, value
        except UserError as error:
            raise UserError(f"{path}, line {number}: {error}") from None


def without_secrets(text: str) -> str:
    """What could not be read, up to where a password may begin."""
    return re.sub(r"(?is)(password\b).+", r"\1...", text)


def _settings(name: str, text: str, rows: Iterable[Setting]) -> Iterator[tuple[str, Any]]:
    """The setting on one line, or each of those in an inline table."""
    row = _row(name, rows)
    if row and _is_text(row):
        yield name, _quoted(name, text) if text[:1] in _OPENING_QUOTES else _bare(name, row, text)
        return
    for key, value in _flatten(name, _value(text)):
        if _is_text(_row(key, rows)) and not isinstance(value, str):
            raise UserError(f"{key} is text, even if it looks like a number: {_USE_QUOTES}")
        yield key, value


def _row(key: str, rows: Iterable[Setting]) -> Setting | None:
    try:
        return tables.find(key, rows)
    except SettingError:
        return None


def _is_text(row: Setting | None) -> bool:
    """Whether a value is a name, a path or a password, in which 2_1 is no number."""
    return row is not None and row.kind is str and not isinstance(row.allowed, tuple)


def _is_free_text(row: Setting | None) -> bool:
    """Whether a value may hold any character, as a password may."""
    return row is not None and isinstance(row.allowed, range) and not row.form


def _bare(name: str, row: Setting, text: str) -> str:
    """Text without quotes. A comment is cut off only where it cannot be a part of the text."""
    before_comment = _SPACED_COMMENT.sub("", text).strip(_PADDING)
    if "#" in before_comment or (before_comment != text and _is_free_text(row)):
        raise UserError(f"{name} has a # or a ; that could begin a comment: {_USE_QUOTES}")
    return before_comment


def _quoted(name: str, text: str) -> str:
    """What stands between the quotes. Only TOML's own double quotes have escapes."""
    match = _ANY_QUOTES.fullmatch(text)
    value = _toml(text)
    if not (match or isinstance(value, str)):
        raise UserError(f"{name} has a quote that is not closed on its line: {_USE_QUOTES}")
    # In "C:\temp\new.epw" the backslashes are no escapes.
    is_toml = isinstance(value, str) and not re.search("[\0-\x1f]", value)
    if match and (not is_toml or value == match["text"]):
        comment, quote = match["comment"] or "", match["closing"]
        if _ends_quote(comment, quote, is_plain=bool(match["plain"])):
            raise UserError(f"{name} could end at either of two quotes: use the other kind")
        return match["text"]
    return value


def _ends_quote(comment: str, quote: str, is_plain: bool) -> bool:
    """Whether what seems a comment could be the rest of the text, as in 'the Lees' #2'."""
    if is_plain and comment.count(quote) % 2 == 0 and re.search(rf"\s{quote}\S", comment):
        return False  # It quotes something of its own.
    return bool(re.search(rf"{quote}\s*([#;].*)?$", comment))


def _require_sure_letters(path: Path, key: str, typed: str) -> None:
    """A network compares bytes, so a letter that only looks right would fail unexplained."""
    beyond_ascii = {character for character in typed if not character.isascii()}
    if not beyond_ascii:
        return
    if not unicodedata.is_normalized("NFC", typed):
        raise UserError(
            f"{key} has an accent that is stored apart from its letter: type the letter again, "
            'or, if the accent must stay apart, write it as an escape, such as "u\\u0308"'
        )
    data = user_files.read_bytes(path, user_files.MAX_BYTES, "a settings file")
    for encoding in _UNICODE_ENCODINGS:
        if beyond_ascii <= set(data.decode(encoding, errors="ignore")):
            return
    raise UserError(f"{key} has letters that depend on the file's code page: save it as UTF-8")


def _toml(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return None


def _value(text: str) -> Any:
    """The TOML value; or the text itself, for the settings table's own reader to judge."""
    value = _toml(text)
    # 12:25:48 is an angle, and no time of day.
    if isinstance(value, bool | int | float | str | dict | list):
        return value
    quoted = _QUOTED.fullmatch(text)
    return quoted[1] if quoted else _COMMENT.sub("", text).strip(_PADDING)


def _flatten(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for inner_key, inner_value in value.items():
            yield from _flatten(f"{key}.{inner_key}", inner_value)
    else:
        yield key, value
