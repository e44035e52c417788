"""Turning a quadrant sensor's four levels into the sun's offset."""

from math import sqrt

from sunaxis import const
from sunaxis.pointing.sensor import Doubt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    Rows = Sequence[Sequence[float]]
    """Readings, each of which starts with its signals."""

_STEADY_SHARE = const(0.02)
LEAST_NOISE = 0.0002
"""What any converter adds to the sum of four levels."""


def signals(
    levels: "Sequence[float]", weights: "Sequence[float]"
) -> tuple[float, float, float, float]:
    """The balances across, along and between the diagonals, from -1 to 1, and the total.

    One spot gives the diagonals the product of the other two, so that is taken off.
    """
    one, two = levels[0] * weights[0], levels[1] * weights[1]
    three, four = levels[2] * weights[2], levels[3] * weights[3]
    total = one + two + three + four
    across, along = (one - two - three + four) / total, (one + two - three - four) / total
    return across, along, (one - two + three - four) / total - across * along, total


def mean(rows: "Rows", part: int) -> float:
    return sum([row[part] for row in rows]) / len(rows)


def scatter(rows: "Rows", part: int) -> float:
    middle = mean(rows, part)
    return sqrt(sum([(row[part] - middle) ** 2 for row in rows]) / max(len(rows) - 1, 1))


def noise(rows: "Rows") -> float:
    """The converter's noise, as a share of the total. No cloud can shake the diagonals."""
    return scatter(rows, 2) + LEAST_NOISE / rows[0][3]


def require_steady(rows: "Rows") -> None:
    totals = [row[3] for row in rows]
    if 1 - min(totals) / max(totals) > _STEADY_SHARE + 4 * noise(rows):
        raise Doubt("unsteady")


class Response:
    """A learnt response, stored as 17 numbers.

    They are four channel weights; the three balances when the payload faces the sun; the matrix
    from the first two to degrees right and up; the noise in degrees; and the two `sensor.offset`
    settings for which it was learnt. Format 1 lacks the rest: what a nod showed then, and the
    total that the sun would give overhead.
    """

    def __init__(self, numbers: "Sequence[float]") -> None:
        self.weights, self._zero, self.matrix = numbers[:4], numbers[4:7], numbers[7:11]
        self.noise_deg, self.offsets_deg = numbers[11], (numbers[12], numbers[13])
        self.clean_deg, self.sunshine = (0.0, 0.0), 0.0
        if len(numbers) > 14:
            self.clean_deg, self.sunshine = (numbers[14], numbers[15]), numbers[16]

    def offset_deg(self, across: float, along: float) -> tuple[float, float]:
        across, along, matrix = across - self._zero[0], along - self._zero[1], self.matrix
        return matrix[0] * across + matrix[1] * along, matrix[2] * across + matrix[3] * along

    def is_one_spot(self, rows: "Rows") -> bool:
        zero = self._zero
        product = mean(rows, 0) * mean(rows, 1) - zero[0] * zero[1]
        allowed = 0.008 + 0.3 * abs(product) + noise(rows)
        return abs(mean(rows, 2) - zero[2] + zero[0] * zero[1]) <= allowed
