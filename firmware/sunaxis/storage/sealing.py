"""Sealed values, of which records and logs are made.

Each is JSON of the form ["1c291ca3",[1,VALUE]], where the digits are
the CRC-32 of the inner list's bytes and 1 is the version. Later versions must keep that shape.
"""

import json
from binascii import crc32

from sunaxis import const
from sunaxis.storage import StorageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSION = 1
MISSING = 2
_FULL = const(28)
_HEAD = const(b'["%08x",')


def failure(error: OSError, name: str) -> StorageError:
    """The named fault for an error of the filesystem."""
    if error.errno == _FULL:
        return StorageError("storage-full", "no room on the filesystem for " + name)
    return StorageError("storage-corrupt", f"the filesystem failed on {name}: {error}")


def seal(value: "Any") -> bytes:
    """A value with its version and checksum, on one line."""
    body = json.dumps((VERSION, value), separators=(",", ":")).encode()
    return b"".join((_HEAD % crc32(body), body, b"]"))


def unseal(data: bytes) -> "list[Any] | None":
    """[version, value], or None if any byte is damaged or missing."""
    if data[:12] != _HEAD % crc32(memoryview(data)[12:-1]):
        return None
    try:
        return json.loads(data)[1]
    except ValueError:
        return None


def finite(value: "Any") -> bool:
    """False if a NaN or an infinity is anywhere inside: MicroPython could not read it back."""
    if isinstance(value, (dict, list, tuple)):
        return all(map(finite, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, float) or value - value == 0
