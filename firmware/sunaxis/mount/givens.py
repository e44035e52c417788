"""Least squares, a row at a time, in a fixed amount of memory.

Givens rotations keep the problem's own condition number. Normal equations would square it, which
one winter day's sightings take beyond what float32 can hold.
"""

from math import sqrt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class LeastSquares:
    def __init__(self, unknowns: int) -> None:
        self._size = unknowns
        # The triangle R, with the rotated right-hand side as its last column.
        self._rows = [[0.0] * (unknowns + 1) for _ in range(unknowns)]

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
