"""Reads the files that users bring, in any usual encoding, or says why it cannot."""

import codecs
import re
from pathlib import Path

from sunaxis_tools.errors import UserError

MAX_BYTES = 64 * 1024

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
