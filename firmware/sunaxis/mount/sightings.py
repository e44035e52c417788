"""The moments at which the payload was seen to face the sun, packed and bounded."""

from array import array
from collections import namedtuple

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

Sighting = namedtuple(
    "Sighting", ("seconds", "kind", "azimuth", "elevation", "first_deg", "second_deg")
)
"""Unix time, kind, the sun's direction, and both axis angles."""

HAND, SENSOR, MIRROR = 0, 1, 2
"""A mirror's mark is by hand too. It holds the normal that put the spot on the target."""

CAPACITY = 64
MAX_BY_HAND = 24

_FIELDS = const(6)
# The second field has the kind in its lowest bits, and above them the epoch.
_TAG = const(1)
_KIND_BITS = const(2)
_PAGE = const(8 * _FIELDS)
_PER_DEG = const(100_000)
# Counted from 2049, every time of this century fits a signed 32-bit word.
_ORIGIN_S = const(2_500_000_000)


class Sightings:
    """A list of sightings, oldest first. When it is full, the sensor's oldest makes room.

    `epoch` counts the clock's corrections. Each sighting keeps its own beside its kind.

    `pages` are short arrays of words, all but the last full, as a board's heap may have no gap
    for one long one. They are replaced and never changed, so they can be shared.
    """

    def __init__(self, words: "Sequence[Any]" = (), epoch: int = 0) -> None:
        """From plain words, as they are stored, or from another's arrays."""
        if not (words and isinstance(words[0], array)):
            words = [array("i", words[at : at + _PAGE]) for at in range(0, len(words), _PAGE)]
        self.pages, self.epoch = list(words), epoch

    def __len__(self) -> int:
        return sum(map(len, self.pages)) // _FIELDS

    def __getitem__(self, index: int) -> Sighting:
        seconds, tag, *angles = self._row(index)
        kind = tag % (1 << _KIND_BITS)
        return Sighting(seconds + _ORIGIN_S, kind, *[angle / _PER_DEG for angle in angles])

    def when(self, index: int) -> tuple[int, int]:
        """A sighting's epoch and time, which order it even if the clock was set back."""
        seconds, tag, _, _, _, _ = self._row(index)
        return tag >> _KIND_BITS, seconds + _ORIGIN_S

    def angles_deg(self, index: int) -> tuple[float, float]:
        """A sighting's axis angles alone, which is quicker than the whole."""
        _, _, _, _, first, second = self._row(index)
        return first / _PER_DEG, second / _PER_DEG

    def of_kind(self, kind: int) -> list[int]:
        """The indices of the sightings by HAND, a mirror's among them, or by the SENSOR."""
        return [index for index in range(len(self)) if self._row(index)[_TAG] & SENSOR == kind]

    def add(self, sighting: tuple[int, int, float, float, float, float]) -> None:
        """Append one, given in the order of a Sighting's fields."""
        seconds, kind, *angles = sighting
        packed = [round(angle * _PER_DEG) for angle in angles]
        self._append(array("i", [seconds - _ORIGIN_S, self.epoch << _KIND_BITS | kind] + packed))

    def take(self, other: "Sightings", index: int) -> None:
        """Move a sighting, with its epoch, from any list to the end of this one."""
        row = other._row(index)
        other.drop(index)
        self._append(row)

    def drop(self, index: int) -> None:
        page, start = divmod(index * _FIELDS, _PAGE)
        words, short = self.pages[:page], self.pages[page]
        short = short[:start] + short[start + _FIELDS :]
        for later in self.pages[page + 1 :]:
            words.append(short + later[:_FIELDS])
            short = later[_FIELDS:]
        self.pages = words + [short] if short else words

    def clear(self) -> None:
        self.pages = []

    def _append(self, row: "array[int]") -> None:
        if len(self) >= CAPACITY:
            self.drop(self.of_kind(SENSOR)[0])
        if self.pages and len(self.pages[-1]) < _PAGE:
            self.pages = self.pages[:-1] + [self.pages[-1] + row]
        else:
            self.pages = self.pages + [row]

    def _row(self, index: int) -> "array[int]":
        start = index * _FIELDS % _PAGE
        row: array[int] = self.pages[index * _FIELDS // _PAGE][start : start + _FIELDS]
        return row
