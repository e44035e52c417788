"""Reads and amends a compiled module. The format is version 6 of py/persistentcode.c."""

import io
from collections.abc import Collection, Iterator

_HEADER_BYTES = 4
_MORE, _SEVEN_BITS = 0x80, 0x7F
# The kinds of constant. Those below a string have no value.
_NONE = b"\1"
_STRING, _BYTES, _TUPLE = 5, 6, 10
_LONGEST_NAME_BYTES = 255


class MpyFile:
    """A compiled module: its header, two counts, its names, its constants and its code."""

    def __init__(self, data: bytes) -> None:
        self._data, self._stream = data, io.BytesIO(data)
        self._stream.seek(_HEADER_BYTES)
        self._name_count, self._constant_count = self._number(), self._number()
        self._names_at = self._stream.tell()
        names = {self._name() for _ in range(self._name_count)}
        self._constants_at = self._stream.tell()
        self.strings = set(self._strings(self._constant_count)) - names

    def with_a_constant(self) -> bytes:
        """The same module, with an unused None if it has no constant.

        MicroPython allocates a module's names and constants as one block (py/bc.h). With no
        constants, their pointer can be the address of the next block, which is then never freed.
        """
        if self._constant_count:
            return self._data
        counts = _encoded(self._name_count) + _encoded(1)
        names = self._data[self._names_at : self._constants_at]
        code = self._data[self._constants_at :]
        return self._data[:_HEADER_BYTES] + counts + names + _NONE + code

    def with_names(self, texts: Collection[bytes]) -> bytes:
        """The same module, with those of its strings that are among these as names too."""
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
