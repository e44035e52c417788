"""The moments at which the payload was seen to face the sun, packed into a bounded array."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    Sighting = tuple[int, int, float, float, float, float]
    """Unix time, kind, the sun's azimuth and elevation, and both axis angles."""

HAND, SENSOR = 0, 1
CAPACITY = 64
MOST_BY_HAND = 24

_FIELDS = 6
_PER_DEG = 100_000
# Counted from 2049, every time of this century fits a signed 32-bit word.
_ORIGIN_S = 2_500_000_000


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
            kind & 1,
            azimuth / _PER_DEG,
            elevation / _PER_DEG,
            first / _PER_DEG,
            second / _PER_DEG,
        )

    def when(self, index: int) -> tuple[int, int]:
        """A sighting's epoch and time, which order it even if the clock was set back."""
        return self.words[index * _FIELDS + 1] >> 1, self.words[index * _FIELDS] + _ORIGIN_S

    def oldest(self, count: int | None) -> "Sightings":
        """A copy of the oldest few, or of all."""
        return Sightings(self.words if count is None else self.words[: count * _FIELDS])

    def of_kind(self, kind: int) -> list[int]:
        """The indices of the sightings of one kind."""
        return [index for index in range(len(self)) if self.words[index * _FIELDS + 1] & 1 == kind]

    def add(self, sighting: "Sighting") -> None:
        if len(self) >= CAPACITY:
            self.drop(self.of_kind(SENSOR)[0])
        angles = [round(angle * _PER_DEG) for angle in sighting[2:]]
        stamp = [sighting[0] - _ORIGIN_S, self.epoch << 1 | sighting[1]]
        self.words = self.words + array("i", stamp + angles)

    def drop(self, index: int) -> None:
        self.words = self.words[: index * _FIELDS] + self.words[(index + 1) * _FIELDS :]

    def drop_all(self) -> None:
        self.words = array("i")

    def any_near(
        self, first_deg: float, second_deg: float, across: float, within_deg: int
    ) -> bool:
        """Whether the sensor has seen the sun near these angles, in any turn of the first axis."""
        first, second = round(first_deg * _PER_DEG), round(second_deg * _PER_DEG)
        words, half_turn, reach = self.words, 180 * _PER_DEG, within_deg * _PER_DEG
        first_reach = round(reach / max(across, 0.4))
        for start in range(0, len(words), _FIELDS):
            around = (words[start + 4] - first + half_turn) % (2 * half_turn) - half_turn
            if abs(around) < first_reach and abs(words[start + 5] - second) < reach:
                if words[start + 1] & 1 == SENSOR:
                    return True
        return False
