"""The moments at which the payload was seen to face the sun, packed into a bounded array."""

from array import array

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    Sighting = tuple[int, int, float, float, float, float]
    """Unix time, kind, the sun's azimuth and elevation, and both axis angles."""

HAND, SENSOR, MIRROR = 0, 1, 2
"""A mirror's mark is by hand too. It holds the normal that put the spot on the target."""

CAPACITY = 64
MOST_BY_HAND = 24

_FIELDS = const(6)
_PER_DEG = const(100_000)
# Counted from 2049, every time of this century fits a signed 32-bit word.
_ORIGIN_S = const(2_500_000_000)


class Sightings:
    """Oldest first. When it is full, the sensor's oldest sighting makes room.

    `epoch` counts the clock's corrections. Each sighting keeps its own beside its kind.
    """

    def __init__(self, words: "Sequence[int]" = (), epoch: int = 0) -> None:
        self.words, self.epoch = array("i", words), epoch

    def __len__(self) -> int:
        return len(self.words) // _FIELDS

    def __getitem__(self, index: int) -> "Sighting":
        seconds, kind, azimuth, elevation, first, second = self.words[
            index * _FIELDS : (index + 1) * _FIELDS
        ]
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
        return self.words[index * _FIELDS + 1] >> 2, self.words[index * _FIELDS] + _ORIGIN_S

    def angles_deg(self, index: int) -> tuple[float, float]:
        start = index * _FIELDS
        return self.words[start + 4] / _PER_DEG, self.words[start + 5] / _PER_DEG

    def oldest(self, count: int | None) -> "Sightings":
        """A copy of the oldest few, or of all."""
        copy = Sightings()
        # Words are replaced and never changed, so they can be shared.
        copy.words = self.words if count is None else self.words[: count * _FIELDS]
        return copy

    def of_kind(self, kind: int) -> list[int]:
        """The indices of the sightings by HAND, a mirror's among them, or by the SENSOR."""
        return [index for index in range(len(self)) if self.words[index * _FIELDS + 1] & 1 == kind]

    def add(self, sighting: "Sighting") -> None:
        if len(self) >= CAPACITY:
            self.drop(self.of_kind(SENSOR)[0])
        angles = [round(angle * _PER_DEG) for angle in sighting[2:]]
        stamp = [sighting[0] - _ORIGIN_S, self.epoch << 2 | sighting[1]]
        self.words = self.words + array("i", stamp + angles)

    def drop(self, index: int) -> None:
        # One copy, as a board may have no room for a second.
        words, start = self.words[:-_FIELDS], index * _FIELDS
        memoryview(words)[start:] = memoryview(self.words)[start + _FIELDS :]
        self.words = words

    def drop_all(self) -> None:
        self.words = array("i")
