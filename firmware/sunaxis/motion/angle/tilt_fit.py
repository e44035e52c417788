"""Works out a tilt sensor's orientation, gains and offsets from poses, by Gauss-Newton.

Each pose says that gravity is 1 g, and each reference puts the vertical on a known cone. What the
poses leave open is held by priors: the chip is nearly square, with about its rated gains.

On two sloping axes, gravity itself shows where the first is level. The lean is how far that is
from the zero of its references, as on a crooked base. The limits go by the references.
"""

from math import cos, radians, sin, sqrt

from sunaxis import const
from sunaxis.motion.angle.poses import MAX_END_ERROR_DEG, turn_deg
from sunaxis.mount.least_squares import LeastSquares

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from sunaxis.motion.angle import Pose

    Equation = tuple[list[float], float, float]
    """The coefficients of the unknowns, the present residual, and its standard error."""

# The unknowns are the calibration's numbers, then the shared error of each group of each axis.
# The last of those numbers is the lean.
_LEAN = const(12)
_NUMBERS = const(13)
_UNKNOWNS = const(17)
_ITERATIONS = const(6)
# In the first iterations the groups' errors may be this many times their usual size, so that the
# sensor checks them. They stay loose if it then finds more than the usual gap between two ends.
_FREE_ITERATIONS = const(4)
_FREE_SLACK = const(15)
_USUAL_GAP_DEG = const(2.5)
# The lean is found in those iterations too. A smaller one than this is more likely an error of the
# references or of the fit, and is held at zero, so that the references can steady the fit.
_MIN_LEAN_DEG = const(2)
_LEAN_ERROR_DEG = const(5)
_NO_LEAN_DEG = const(0.01)
# Standard errors, in g or as shares.
_READING_ERROR = const(0.001)
_OFFSET_ERROR = const(0.07)
_SQUARE_ERROR = const(0.025)
_FREE_DEG = const(30)
# This damps each step, so that what no equation fixes stays as it was first guessed.
_STEP_ERROR = const(0.3)
# A fit fails with readings that are this many times their standard error off, as an rms; or with
# gains that are this far from square.
_MAX_MISFIT = const(6)
_MAX_SKEW = const(0.25)
_MIN_TURN_DEG = const(3)


class TiltFit:
    """One fit. `slope` is the cosine and the sine of the first axis's slope, and `noise` is
    the standard error of each part of a pose's reading.
    """

    def __init__(self, poses: "list[Pose]", slope: tuple[float, float], noise: float) -> None:
        self._error = _READING_ERROR + noise
        self._poses, self._level, self._rise = poses, slope[0], slope[1]
        self._values = [0.0] * _UNKNOWNS
        self._slack, self._lean_error_deg = float(_FREE_SLACK), float(_LEAN_ERROR_DEG)

    def run(self) -> "Generator[None, None, list[float] | None]":
        """Returns the calibration, or None if the poses disagree. Yields after each equation."""
        if not self._guess():
            return None
        values = self._values
        for iteration in range(_ITERATIONS):
            if iteration == _FREE_ITERATIONS:
                # An axis's two groups differ by as much as its real ends are too near or too far.
                lows = range(_NUMBERS, _UNKNOWNS, 2)
                gap_deg = max([abs(values[low] - values[low + 1]) for low in lows])
                if gap_deg > MAX_END_ERROR_DEG:
                    return None
                self._slack = max(gap_deg / _USUAL_GAP_DEG, 1)
                if abs(values[_LEAN]) < _MIN_LEAN_DEG:
                    self._lean_error_deg = _NO_LEAN_DEG
            system, count = LeastSquares(_UNKNOWNS), 0
            for row, residual, error in self._equations():
                system.add([each / error for each in row] + [-residual / error])
                count += 1
                yield None
            for index in range(_LEAN):
                system.hold(index, 0, 1 / _STEP_ERROR)
                yield None
            for index, step in enumerate(system.solve()):
                values[index] += step
        return values[:_NUMBERS] if self._is_sound(system.cost / count) else None

    def _guess(self) -> bool:
        """Start from the rotation that two poses give. False if no two are far enough apart."""
        first = self._poses[0]
        _, index = min(
            [(abs(turn_deg(first[0], p[0]) - 90), i) for i, p in enumerate(self._poses)]
        )
        second = self._poses[index]
        ups = [self._expected(pose[1]) for pose in (first, second)]
        if min(turn_deg(first[0], second[0]), turn_deg(*ups)) < _MIN_TURN_DEG:
            return False
        chip, payload = _frame(first[0], second[0]), _frame(*ups)
        for row in range(3):
            for column in range(3):
                parts = [payload[k][row] * chip[k][column] for k in range(3)]
                self._values[4 * row + column] = sum(parts)
        return True

    def _expected(self, angles_deg: "Sequence[float]") -> "list[float]":
        """The vertical in the payload's frame, at these axis angles."""
        first = radians(angles_deg[0])
        second = radians(angles_deg[1]) if len(angles_deg) > 1 else 0.0
        across, rise = self._level * cos(first), self._rise
        return [
            across * cos(second) + rise * sin(second),
            self._level * sin(first),
            rise * cos(second) - across * sin(second),
        ]

    def _vertical(self, reading: "Sequence[float]") -> "list[float]":
        """The vertical that a reading shows, by the calibration so far."""
        values = self._values
        return [
            _dot(values[row : row + 3], reading) + values[row + 3] for row in range(0, _LEAN, 4)
        ]

    def _equations(self) -> "Iterator[Equation]":
        group_errors_deg = [float(_FREE_DEG)] * (_UNKNOWNS - _NUMBERS)
        for reading, angles_deg, references in self._poses:
            up = self._vertical(reading)
            length = sqrt(_dot(up, up))
            yield _row(reading, [part / length for part in up]), length - 1, self._error
            if len(angles_deg) == 1:
                yield _row(reading, (0, 0, 1)), up[2] - self._rise, self._error
            elif not self._level:
                yield _row(reading, (0, 1, 0)), up[1], self._error
            for index, reference in enumerate(references):
                if reference and (index or self._level):
                    group, error_deg = reference
                    unknown = None if group is None else _NUMBERS + 2 * index + group
                    if unknown:
                        group_errors_deg[unknown - _NUMBERS] = error_deg
                    yield self._on_cone(reading, angles_deg, index, unknown, error_deg)
        for index, error_deg in enumerate(group_errors_deg, _NUMBERS):
            yield self._prior(index, min(error_deg * self._slack, _FREE_DEG))
        yield self._prior(_LEAN, self._lean_error_deg)
        for row in range(3):
            yield self._prior(4 * row + 3, _OFFSET_ERROR)
        yield from self._squareness()

    def _on_cone(
        self,
        reading: "Sequence[float]",
        angles_deg: "Sequence[float]",
        index: int,
        unknown: int | None,
        error_deg: float,
    ) -> "Equation":
        """That one axis is at its angle. `unknown` is the error that its group shares."""
        leans = len(angles_deg) > 1 and not index
        angle_deg = angles_deg[index] + leans * self._values[_LEAN]
        angle = radians(angle_deg + (self._values[unknown] if unknown else 0))
        sine, cosine, level = sin(angle), cos(angle), self._level
        x, y, z = up = self._vertical(reading)
        if index:
            normal, height, slope = (sine, 0.0, cosine), self._rise, x * cosine - z * sine
        elif len(angles_deg) == 1:
            normal, height, slope = (-sine, cosine, 0.0), 0.0, -x * cosine - y * sine
        else:
            normal, height, slope = (0.0, 1.0, 0.0), level * sine, -level * cosine
        row, error = _row(reading, normal), self._error
        row[_LEAN] = leans * radians(slope)
        if unknown:
            row[unknown] = radians(slope)
        else:
            error += abs(radians(slope)) * error_deg
        return row, _dot(normal, up) - height, error

    def _prior(self, index: int, error: float) -> "Equation":
        row = [0.0] * _UNKNOWNS
        row[index] = 1.0
        return row, self._values[index], error

    def _squareness(self) -> "Iterator[Equation]":
        """That the chip's axes are of unit gain, and at right angles."""
        values = self._values
        for first in range(3):
            for second in range(first, 3):
                row, product = [0.0] * _UNKNOWNS, 0.0
                for start in range(0, _LEAN, 4):
                    row[start + first] += values[start + second]
                    row[start + second] += values[start + first]
                    product += values[start + first] * values[start + second]
                yield row, product - (first == second), _SQUARE_ERROR

    def _is_sound(self, mean_square: float) -> bool:
        """A mirror image, which a reversed motor gives, is not sound either."""
        values = self._values
        rows = [values[start : start + 3] for start in range(0, _LEAN, 4)]
        return (
            mean_square < _MAX_MISFIT * _MAX_MISFIT
            and max([abs(residual) for _, residual, _ in self._squareness()]) < _MAX_SKEW
            and _dot(_cross(rows[0], rows[1]), rows[2]) > 0
        )


def _row(reading: "Sequence[float]", direction: "Sequence[float]") -> "list[float]":
    """How the vertical's part along a direction changes with each unknown."""
    row = [weight * part for weight in direction for part in tuple(reading) + (1.0,)]
    return row + [0.0] * (_UNKNOWNS - _LEAN)


def _frame(first: "Sequence[float]", second: "Sequence[float]") -> "list[list[float]]":
    """Three unit vectors at right angles: along the first vector, square to both, and the last."""
    along, normal = _unit(first), _unit(_cross(first, second))
    return [along, normal, _cross(along, normal)]


def _dot(a: "Sequence[float]", b: "Sequence[float]") -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: "Sequence[float]", b: "Sequence[float]") -> "list[float]":
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def _unit(vector: "Sequence[float]") -> "list[float]":
    length = sqrt(_dot(vector, vector))
    return [part / length for part in vector]
