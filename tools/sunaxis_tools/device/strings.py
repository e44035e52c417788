"""Makes names of the strings in compiled modules.

A string of over ten characters is an object of each module that has it, and takes some 25 bytes
more than its text. A name is held once, and takes only its text and a place in a pool. MicroPython
loads a module's table of names first, and then uses a name for any string that equals one. So the
strings are added to that table. The format is version 6 of MicroPython's py/persistentcode.c.
"""

import io
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from sunaxis.settings import tables

_HEADER_BYTES = 4
_MORE, _SEVEN_BITS = 0x80, 0x7F
# The kinds of constant. Those below the first, such as None, have no value.
_STRING, _BYTES, _TUPLE = 5, 6, 10
_LONGEST_NAME_BYTES = 255


def named(modules: Mapping[str, bytes], every_one: bool) -> dict[str, bytes]:
    """The same modules, which must be ones that stay loaded, as a name is never freed.

    Unless `every_one` is asked for, only those strings become names of which a board would
    otherwise hold copies.
    """
    found = {path: _Module(data) for path, data in modules.items()}
    counts = Counter(text for module in found.values() for text in module.strings)
    counts.update(row.key.encode() for row in tables.Rows())  # These become names in any case.
    chosen = {text for text, count in counts.items() if count > 1 or every_one}
    return {path: module.with_names(chosen) for path, module in found.items()}


class _Module:
    """A compiled module: its header, two counts, its names, its constants and its code."""

    def __init__(self, data: bytes) -> None:
        self._data, self._stream = data, io.BytesIO(data)
        self._stream.seek(_HEADER_BYTES)
        self._name_count, self._constant_count = self._number(), self._number()
        self._names_at = self._stream.tell()
        names = {self._name() for _ in range(self._name_count)}
        self._constants_at = self._stream.tell()
        self.strings = set(self._strings(self._constant_count)) - names

    def with_names(self, texts: Collection[bytes]) -> bytes:
        added = sorted(x for x in self.strings if x in texts and len(x) <= _LONGEST_NAME_BYTES)
        counts = _encoded(self._name_count + len(added)) + _encoded(self._constant_count)
        names = self._data[self._names_at : self._constants_at]
        names += b"".join(_encoded(2 * len(text)) + text + b"\0" for text in added)
        return self._data[:_HEADER_BYTES] + counts + names + self._data[self._constants_at :]

    def _number(self) -> int:
        value, byte = 0, _MORE
        while byte & _MORE:
            byte = self._stream.read(1)[0]
            value = value << 7 | byte & _SEVEN_BITS
        return value

    def _name(self) -> bytes:
        """A name that every MicroPython has built in is given only by its number."""
        size, is_built_in = divmod(self._number(), 2)
        return b"" if is_built_in else self._stream.read(size + 1)[:-1]

    def _strings(self, count: int) -> Iterator[bytes]:
        """The strings among the next constants."""
        for _ in range(count):
            kind = self._stream.read(1)[0]
            size = self._number() if kind >= _STRING else 0
            if kind == _TUPLE:
                yield from self._strings(size)
            elif kind == _STRING:
                yield self._stream.read(size + 1)[:-1]
            else:
                self._stream.read(size + (kind == _BYTES))


def _encoded(number: int) -> bytes:
    """Seven bits to a byte, the highest first."""
    data = [number & _SEVEN_BITS]
    while number := number >> 7:
        data.insert(0, number & _SEVEN_BITS | _MORE)
    return bytes(data)
