"""Least squares, a row at a time, in a fixed amount of memory.

Givens rotations keep the problem's own condition number. Normal equations would square it, which
one winter day's sightings take beyond what float32 can hold.
"""

from array import array
from math import sqrt

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence

_PIN_WEIGHT = const(1e5)


class LeastSquares:
    def __init__(self, unknowns: int) -> None:
        self._size = unknowns
        self.cost = 0.0
        """The sum of squares that the best unknowns leave."""
        # The triangle R, with the rotated right-hand side as its last column. On a board, a
        # number in an array takes a fifth of the room that it takes in a list.
        self._rows = [array("f", [0.0] * (unknowns + 1)) for _ in range(unknowns)]

    def add(self, row: list[float]) -> None:
        """Take in one equation: its coefficients, then its value. The list is used up."""
        for index, kept in enumerate(self._rows):
            if row[index]:
                length = sqrt(kept[index] * kept[index] + row[index] * row[index]) + 1e-30
                cosine, sine = kept[index] / length, row[index] / length
                kept[index] = length
                for column in range(index + 1, self._size + 1):
                    old, new = kept[column], row[column]
                    kept[column], row[column] = (
                        cosine * old + sine * new,
                        cosine * new - sine * old,
                    )
        self.cost += row[-1] * row[-1]

    def pinned(self, values: "dict[int, float]") -> "Generator[None, None, LeastSquares]":
        """A copy in which these unknowns must have these values. Its `cost` is what that adds."""
        copy = LeastSquares(0)
        copy._size, copy._rows = self._size, [row[:] for row in self._rows]
        for index, value in values.items():
            row = [0.0] * self._size + [value * _PIN_WEIGHT]
            row[index] = _PIN_WEIGHT
            copy.add(row)
            yield None
        return copy

    def solve(self) -> list[float]:
        """The best unknowns. One that no equation touches is 0."""
        answer = [0.0] * self._size
        for index in range(self._size - 1, -1, -1):
            kept = self._rows[index]
            known = sum(kept[column] * answer[column] for column in range(index + 1, self._size))
            answer[index] = (kept[-1] - known) / kept[index] if kept[index] else 0.0
        return answer

    def variance(self, coefficients: "Sequence[float]") -> float:
        """The variance of this combination of the unknowns, if each equation had variance 1."""
        solved: list[float] = []
        for index in range(self._size):
            known = sum(self._rows[above][index] * solved[above] for above in range(index))
            solved.append((coefficients[index] - known) / self._rows[index][index])
        return sum(value * value for value in solved)
