"""Reads a settings file as people save it: TOML, in any usual encoding, quotes optional."""

import codecs
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sunaxis_tools.errors import UserError

MAX_BYTES = 64 * 1024

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PADDING = " \t\xa0\u3000\u200b\ufeff\x1a"
_QUOTED = re.compile(r'"([^"]*)"\s*(?:#.*)?')
_COMMENT = re.compile(r"#.*|(?:^|\s);.*")


def read_bytes(path: Path, max_bytes: int, what: str) -> bytes:
    """A user's file, unless it is unreadable or too large to be `what`."""
    try:
        with open(path, "rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > max_bytes:
        raise UserError(f"{path} is over {max_bytes // 1024} KB, too large for {what}")
    return data


def read_text(path: Path, max_bytes: int = MAX_BYTES, what: str = "a settings file") -> str:
    """A user's text file, decoded, with plain newlines."""
    data = read_bytes(path, max_bytes, what)
    try:
        text = _decode(data)
    except UnicodeDecodeError:
        text = "\0"
    if re.search("[\0-\x08]", text) or text.startswith("{\\rtf"):
        raise UserError(f"{path} is not plain text; save it as UTF-8 text")
    return re.sub("\r+\n|\r", "\n", text).lstrip("\ufeff")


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
            raise UserError(
                f"{path}, line {number}: expected `key = value` or `[section]`, not {bare[:48]!r}"
            )
        name = re.sub("[\"']", "", section + key).strip(_PADDING)
        for dotted, value in _flatten(name, _value(text)):
            yield number, dotted, value


def _decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if data.count(0) > len(data) // 4:
        return data.decode(
            "utf-16-be" if data[0::2].count(0) > data[1::2].count(0) else "utf-16-le"
        )
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Every Windows code page has the degree sign, dashes and quotes where this one does.
        # Other letters can matter only in a file's name, and that file is then not found.
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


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
