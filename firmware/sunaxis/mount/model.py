"""The seven-term pointing model: how a real mount differs from its drawing."""

from math import atan2, cos, degrees, radians, sin, sqrt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.mount import Motion, Vector

TERMS = ("zero1", "zero2", "tilt_x", "tilt_y", "collimation", "skew", "droop")
"""In degrees. The zero points add to the axis angles, and the tilts lean the first axis towards
the frame's x and y. Collimation (of the payload) and skew (of the second axis) shift the normal
towards a larger first angle. Droop lowers it by droop * cos(elevation)."""


class PointingModel:
    """Exact for terms of any size, since a base set down by eye is degrees off."""

    def __init__(self, terms_deg: "Sequence[float]") -> None:
        self.terms_deg = tuple(terms_deg)
        _, _, tilt_x, tilt_y, collimation, skew, droop = (radians(term) for term in terms_deg)
        tilt = sqrt(tilt_x * tilt_x + tilt_y * tilt_y)
        self._towards = (tilt_x / tilt, tilt_y / tilt) if tilt else (1.0, 0.0)
        # cos(tilt) - 1, in the form that keeps its digits.
        self._tilt = (sin(tilt), -2 * sin(tilt / 2) ** 2)
        self._bends = (sin(collimation), cos(collimation), sin(skew), cos(skew))
        self._droop = droop

    def lean(self, x: float, y: float, z: float, sense: int = 1) -> "Vector":
        """A vector carried along by the base's tilt, or back if sense is -1."""
        towards_x, towards_y = self._towards
        sine, versine = self._tilt
        sine *= sense
        along = x * towards_x + y * towards_y
        shift = along * versine + z * sine
        return x + shift * towards_x, y + shift * towards_y, z + z * versine - along * sine

    def normal(self, first_deg: float, second_deg: float, up: "Vector") -> "Vector":
        """Where the payload really faces at these axis angles, in the mount's frame."""
        first = radians(first_deg + self.terms_deg[0])
        second = radians(second_deg + self.terms_deg[1])
        sin_collimation, cos_collimation, sin_skew, cos_skew = self._bends
        ahead, rise = cos_collimation * cos(second), cos_collimation * sin(second)
        side = sin_collimation * cos_skew + rise * sin_skew
        cos_first, sin_first = cos(first), sin(first)
        x, y, z = self.lean(
            ahead * cos_first - side * sin_first,
            ahead * sin_first + side * cos_first,
            rise * cos_skew - sin_collimation * sin_skew,
        )
        return _lift(x, y, z, up, -self._droop)

    def to_base(self, motion: "Motion", up: "Vector") -> "Motion":
        """First half of the inverse: a wanted normal, before droop, as the tilted base sees it."""
        x, y, z, dx, dy, dz = motion
        x, y, z = _lift(x, y, z, up, self._droop)
        return self.lean(x, y, z, -1) + self.lean(dx, dy, dz, -1)

    def to_axes(self, around_deg: float, above_deg: float) -> tuple[float, float]:
        """Second half: that normal's angles in the base, as axis angles."""
        sin_collimation, _, sin_skew, cos_skew = self._bends
        above = radians(above_deg)
        rise = (sin(above) + sin_collimation * sin_skew) / cos_skew
        side = sin_collimation * cos_skew + rise * sin_skew
        # Collimation and skew leave a small cap round the pole out of reach: take its edge.
        ahead = sqrt(max(cos(above) ** 2 - side * side, 0))
        return (
            around_deg - degrees(atan2(side, ahead)) - self.terms_deg[0],
            degrees(atan2(rise, ahead)) - self.terms_deg[1],
        )


def _lift(x: float, y: float, z: float, up: "Vector", angle: float) -> "Vector":
    """Raise a unit vector by a small angle * cos(elevation). `up` has no y in any frame."""
    keep = 1 - angle * (x * up[0] + z * up[2])
    return x * keep + angle * up[0], y * keep, z * keep + angle * up[2]
