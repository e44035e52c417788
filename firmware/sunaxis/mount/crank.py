"""A typical linkage, which stands in for an actuator's arms if they were never measured."""

from math import asin, cos, radians, sin

from sunaxis import const

# A wider travel is taken to have this curve, stretched.
_MAX_HALF_TURN_DEG = const(55)


class Crank:
    """A long actuator that is square to its arm in mid travel, and turns it faster at the ends.

    Its travel equals the angle at both limits, and so is in degrees of the mean size. It has the
    methods of the linkages in `linkage.py`.
    """

    def __init__(self, min_deg: float, max_deg: float) -> None:
        self._middle_deg, self._half_deg = (min_deg + max_deg) / 2, (max_deg - min_deg) / 2
        half_turn = radians(min(self._half_deg, _MAX_HALF_TURN_DEG))
        self._turn_per_deg = half_turn / self._half_deg
        self._radius = self._half_deg / sin(half_turn)

    def travel(self, angle_deg: float) -> float:
        near_deg = self._from_middle(angle_deg)
        beyond = (angle_deg - self._middle_deg - near_deg) * self.per_deg(angle_deg)
        return self._middle_deg + self._radius * sin(near_deg * self._turn_per_deg) + beyond

    def angle_deg(self, travel: float) -> float:
        near = self._from_middle(travel)
        angle_deg = self._middle_deg + asin(near / self._radius) / self._turn_per_deg
        return angle_deg + (travel - self._middle_deg - near) / self.per_deg(angle_deg)

    def per_deg(self, angle_deg: float) -> float:
        turn = self._from_middle(angle_deg) * self._turn_per_deg
        return self._radius * self._turn_per_deg * cos(turn)

    def span_per_deg(self, low_deg: float, high_deg: float) -> tuple[float, float]:
        nearest_deg = min(max(self._middle_deg, low_deg), high_deg)
        return min(self.per_deg(low_deg), self.per_deg(high_deg)), self.per_deg(nearest_deg)

    def _from_middle(self, place: float) -> float:
        """How far an angle or a travel is from the middle, within the limits."""
        return min(max(place - self._middle_deg, -self._half_deg), self._half_deg)
