"""The moments at which the payload was seen to face the sun, packed and bounded."""

from array import array

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    Sighting = tuple[int, int, float, float, float, float]
    """Unix time, kind, the sun's azimuth and elevation, and both axis angles."""

HAND, SENSOR, MIRROR = 0, 1, 2
"""A mirror's mark is by hand too. It holds the normal that put the spot on the target."""

CAPACITY = 64
MOST_BY_HAND = 24

_FIELDS = const(6)
_PAGE = const(8 * _FIELDS)
_PER_DEG = const(100_000)
# Counted from 2049, every time of this century fits a signed 32-bit word.
_ORIGIN_S = const(2_500_000_000)


class Sightings:
    """Oldest first. When it is full, the sensor's oldest sighting makes room.

    `epoch` counts the clock's corrections. Each sighting keeps its own beside its kind.

    `words` are kept in short arrays, all but the last full, as a board's heap may have no gap
    for one long one. They are replaced and never changed, so they can be shared.
    """

    def __init__(self, words: "Sequence[Any]" = (), epoch: int = 0) -> None:
        """From plain words, as they are stored, or from another's arrays."""
        if not (words and isinstance(words[0], array)):
            words = [array("i", words[at : at + _PAGE]) for at in range(0, len(words), _PAGE)]
        self.words, self.epoch = list(words), epoch

    def __len__(self) -> int:
        return sum(map(len, self.words)) // _FIELDS

    def __getitem__(self, index: int) -> "Sighting":
        seconds, kind, azimuth, elevation, first, second = self._row(index)
        return (
            seconds + _ORIGIN_S,
            kind & 3,
            azimuth / _PER_DEG,
            elevation / _PER_DEG,
            first / _PER_DEG,
            second / _PER_DEG,
        )

    def when(self, index: int) -> tuple[int, int]:
        """A sighting's epoch and time, which order it even if the clock was set back."""
        row = self._row(index)
        return row[1] >> 2, row[0] + _ORIGIN_S

    def angles_deg(self, index: int) -> tuple[float, float]:
        row = self._row(index)
        return row[4] / _PER_DEG, row[5] / _PER_DEG

    def oldest(self, count: int | None) -> "Sightings":
        """A copy of the oldest few, or of all."""
        copy = Sightings(self.words)
        while count is not None and len(copy) > count:
            copy.drop(len(copy) - 1)
        return copy

    def of_kind(self, kind: int) -> list[int]:
        """The indices of the sightings by HAND, a mirror's among them, or by the SENSOR."""
        return [index for index in range(len(self)) if self._row(index)[1] & 1 == kind]

    def add(self, sighting: "Sighting") -> None:
        if len(self) >= CAPACITY:
            self.drop(self.of_kind(SENSOR)[0])
        angles = [round(angle * _PER_DEG) for angle in sighting[2:]]
        row = array("i", [sighting[0] - _ORIGIN_S, self.epoch << 2 | sighting[1]] + angles)
        if self.words and len(self.words[-1]) < _PAGE:
            self.words = self.words[:-1] + [self.words[-1] + row]
        else:
            self.words = self.words + [row]

    def drop(self, index: int) -> None:
        page, start = divmod(index * _FIELDS, _PAGE)
        words, short = self.words[:page], self.words[page]
        short = short[:start] + short[start + _FIELDS :]
        for later in self.words[page + 1 :]:
            words.append(short + later[:_FIELDS])
            short = later[_FIELDS:]
        self.words = words + [short] if short else words

    def drop_all(self) -> None:
        self.words = []

    def _row(self, index: int) -> "Sequence[int]":
        start = index * _FIELDS % _PAGE
        return self.words[index * _FIELDS // _PAGE][start : start + _FIELDS]
