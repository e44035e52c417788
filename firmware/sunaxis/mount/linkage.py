"""How a drive's travel becomes an axis's angle. Travel always grows with the angle."""

from math import acos, cos, degrees, radians, sin, sqrt

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import Settings

_NEAREST_DEAD_DEG = const(5)


class Rotary:
    """Gears, whose travel is the angle itself."""

    def travel(self, angle_deg: float) -> float:
        return angle_deg

    def angle_deg(self, travel: float) -> float:
        return travel

    def per_deg(self, angle_deg: float) -> float:
        """The travel in a degree, at this angle."""
        return 1.0

    def span_per_deg(self, low_deg: float, high_deg: float) -> tuple[float, float]:
        """The least and the most travel in a degree, between these angles."""
        each = [self.per_deg(low_deg + (high_deg - low_deg) * i / 16) for i in range(17)]
        return min(each), max(each)


class Triangle(Rotary):
    """An actuator between two arms on a hinge. Travel is its length in mm, or minus that.

    Near a dead point, and below the hard stop of an axis that homes, it goes on in a straight
    line. A lost axis may believe itself there, and must not meet a dead point as it searches.
    The limits play no other part, since they may be narrowed with the axis outside them.
    """

    def __init__(self, settings: "Settings", prefix: str) -> None:
        a_mm, b_mm = settings[prefix + "arm_a_mm"], settings[prefix + "arm_b_mm"]
        self._squares, self._product = a_mm * a_mm + b_mm * b_mm, a_mm * b_mm
        self._zero_deg = zero_deg = settings[prefix + "arm_angle_deg"]
        self._sign = sign = 1 if settings[prefix + "arm_opens"] else -1
        low_deg, high_deg = sorted([-sign * zero_deg, sign * (180 - zero_deg)])
        self.min_deg, self.max_deg = low_deg + _NEAREST_DEAD_DEG, high_deg - _NEAREST_DEAD_DEG
        actuator, feedback = settings[prefix + "drive"] == "dc", settings[prefix + "feedback"]
        if settings[prefix + "home_switch"] or (actuator and feedback != "potentiometer"):
            stop_deg = settings[prefix + "home_deg"] - settings[prefix + "overtravel_deg"]
            self.min_deg = max(self.min_deg, stop_deg)
        self._ends = (self._length_mm(self.min_deg) * sign, self._length_mm(self.max_deg) * sign)

    def travel(self, angle_deg: float) -> float:
        near_deg = min(max(angle_deg, self.min_deg), self.max_deg)
        travel = self._sign * self._length_mm(near_deg)
        if near_deg != angle_deg:
            travel += (angle_deg - near_deg) * self.per_deg(near_deg)
        return travel

    def angle_deg(self, travel: float) -> float:
        low, high = self._ends
        near = min(max(travel, low), high)
        between_deg = degrees(acos((self._squares - near * near) / (2 * self._product)))
        angle_deg = self._sign * (between_deg - self._zero_deg)
        if near != travel:
            angle_deg += (travel - near) / self.per_deg(angle_deg)
        return angle_deg

    def per_deg(self, angle_deg: float) -> float:
        near_deg = min(max(angle_deg, self.min_deg), self.max_deg)
        between = radians(self._zero_deg + self._sign * near_deg)
        return radians(self._product * sin(between) / self._length_mm(near_deg))

    def _length_mm(self, angle_deg: float) -> float:
        between = radians(self._zero_deg + self._sign * angle_deg)
        return sqrt(self._squares - 2 * self._product * cos(between))


def linkage_of(settings: "Settings", prefix: str) -> Rotary:
    """The linkage of the axis whose keys start with `prefix`."""
    if settings.get(prefix + "linkage") == "triangle":
        return Triangle(settings, prefix)
    if settings.get(prefix + "stroke_s"):
        from sunaxis.mount.crank import Crank

        return Crank(settings[prefix + "min_deg"], settings[prefix + "max_deg"])  # type: ignore[return-value]
    return Rotary()
