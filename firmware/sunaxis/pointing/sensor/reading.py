"""Turning four light levels into the sun's offset, and judging whether to believe them."""

from math import sqrt

from sunaxis.pointing.sensor import Doubt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence

    from sunaxis.hardware import LightSensor

FAILURES = ("silent", "saturated", "stuck", "inconsistent", "cut")
"""Reasons to doubt the sensor itself. "dim" and "unsteady" are only the weather."""

_FULL_SCALE = 0.995
_PITCH_DARK = 0.001
_STEADY_SHARE = 0.02


def read(sensor: "LightSensor", least: float) -> "Generator[int, None, Sequence[float]]":
    """Four levels in sunshine, or a Doubt."""
    try:
        for _ in range(50):
            levels = sensor.read()
            if levels is not None:
                break
            yield 10
    except OSError:
        levels = None
    if levels is None:
        raise Doubt("silent")
    if max(levels) >= _FULL_SCALE:
        raise Doubt("saturated")
    if sum(levels) < least:
        raise Doubt("cut" if sum(levels) < _PITCH_DARK else "dim")
    return levels


def signals(
    levels: "Sequence[float]", weights: "Sequence[float]"
) -> tuple[float, float, float, float]:
    """The balances across, along and between the diagonals, from -1 to 1, and the total."""
    one, two = levels[0] * weights[0], levels[1] * weights[1]
    three, four = levels[2] * weights[2], levels[3] * weights[3]
    total = one + two + three + four
    return (
        (one - two - three + four) / total,
        (one + two - three - four) / total,
        (one - two + three - four) / total,
        total,
    )


def require_steady(totals: "Sequence[float]") -> None:
    if max(totals) - min(totals) > _STEADY_SHARE * max(totals):
        raise Doubt("unsteady")


def mean_and_scatter(points: "Sequence[tuple[float, float]]") -> tuple[float, float, float]:
    """The mean of some points, and their standard deviation on each axis."""
    right = sum(point[0] for point in points) / len(points)
    up = sum(point[1] for point in points) / len(points)
    spread = sum((point[0] - right) ** 2 + (point[1] - up) ** 2 for point in points)
    return right, up, sqrt(spread / (2 * len(points) - 2))


class Response:
    """A learnt response, stored as 14 numbers.

    They are four channel weights; the three signals when the payload faces the sun; the matrix
    from the first two signals to degrees right and up; the noise in degrees; and the two
    `sensor.offset` settings for which it was learnt.
    """

    def __init__(self, numbers: "Sequence[float]") -> None:
        self.weights, self._zero, self._matrix = numbers[:4], numbers[4:7], numbers[7:11]
        self.noise_deg, self.offsets_deg = numbers[11], (numbers[12], numbers[13])

    def offset_deg(self, across: float, along: float) -> tuple[float, float]:
        across, along, matrix = across - self._zero[0], along - self._zero[1], self._matrix
        return matrix[0] * across + matrix[1] * along, matrix[2] * across + matrix[3] * along

    def is_one_spot(self, across: float, along: float, diagonal: float) -> bool:
        """For one spot of light, the diagonals' balance is the product of the other two."""
        product = across * along - self._zero[0] * self._zero[1]
        return abs(diagonal - self._zero[2] - product) <= 0.008 + 0.3 * abs(product)
