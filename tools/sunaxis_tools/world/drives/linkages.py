"""What lies between a motor and its axis: gears, or a rod between two pins."""

import cmath
import math
from collections.abc import Mapping
from random import Random
from typing import Any

from sunaxis_tools.world.axis import Axis

_NUDGE_DEG = 0.01
_MIN_LEVERAGE = 0.01
_USUAL_ARMS_MM = (450.0, 120.0)
_USUAL_MIDDLE_DEG = 82.0


class Gears:
    """A plain geared linkage, whose stroke is in degrees of the axis."""

    def stroke(self, angle_deg: float) -> float:
        return angle_deg

    def angle_deg(self, stroke: float) -> float:
        return stroke

    def leverage(self, angle_deg: float) -> float:
        """The drive's torque on the axis at this angle, as a share of its best."""
        return 1.0


class Rod(Gears):
    """A triangle linkage: a rod of changing length between a fixed pin and a moving one.

    The hinge is the origin of the complex plane, and the fixed pin is on its real axis.
    The stroke is the distance between the pins in mm, negated if the rod shortens as the axis
    advances. Knobs: `fixed_mm` and `moving_mm`, the two arms.
    """

    def __init__(self, fixed_mm: float, moving_mm: float, zero_deg: float, opens: bool) -> None:
        self.fixed_mm, self.moving_mm = fixed_mm, moving_mm
        self._zero_deg, self._sense = zero_deg, 1 if opens else -1

    def stroke(self, angle_deg: float) -> float:
        pin = cmath.rect(self.moving_mm, math.radians(self._zero_deg + self._sense * angle_deg))
        return self._sense * abs(pin - self.fixed_mm)

    def angle_deg(self, stroke: float) -> float:
        """The moving pin is where the circle of its arm meets that of the rod."""
        along_mm = (self.moving_mm**2 - stroke**2 + self.fixed_mm**2) / (2 * self.fixed_mm)
        across_mm = math.sqrt(max(self.moving_mm**2 - along_mm**2, 0))
        return self._sense * (math.degrees(math.atan2(across_mm, along_mm)) - self._zero_deg)

    def leverage(self, angle_deg: float) -> float:
        between = math.radians(self._zero_deg + self._sense * angle_deg)
        lever_mm = self.fixed_mm * self.moving_mm * math.sin(between) / self.stroke(angle_deg)
        return max(abs(lever_mm) / min(self.fixed_mm, self.moving_mm), _MIN_LEVERAGE)


def make_linkage(own: Mapping[str, Any], arm_error_mm: float) -> Gears:
    """`own` holds one axis's settings, without their prefix."""
    if own.get("stroke_s"):
        # Nobody has measured these arms, so they are those of a common kit.
        zero_deg = _USUAL_MIDDLE_DEG - (own["min_deg"] + own["max_deg"]) / 2
        fixed_mm, moving_mm = _USUAL_ARMS_MM
        return Rod(fixed_mm + arm_error_mm, moving_mm - arm_error_mm, zero_deg, True)
    if own["linkage"] != "triangle":
        return Gears()
    arms_mm = own["arm_a_mm"] + arm_error_mm, own["arm_b_mm"] - arm_error_mm
    return Rod(*arms_mm, own["arm_angle_deg"], own["arm_opens"])


class ScrewAxis(Axis):
    """An axis that a stepper pushes with a lead screw. `step_deg` changes with its angle."""

    def __init__(
        self, settings: Mapping[str, Any], number: int, random: Random, rod: Gears
    ) -> None:
        self.rod = rod
        self.lead_mm: float = settings[f"axis{number}.lead_mm"]
        super().__init__(settings, number, random)

    @property
    def gear_ratio(self) -> float:
        return self._screw_ratio

    @gear_ratio.setter
    def gear_ratio(self, ratio: float) -> None:
        self._screw_ratio = ratio

    def step(self, steps: int) -> None:
        if self.resists(-steps if self.reversed else steps):
            self.lost_steps += abs(steps)
        else:
            turn_mm = (-steps if self.reversed else steps) * self._step_mm()
            stroke_mm = self.rod.stroke(self._drive_deg) + turn_mm
            self.slip(self.rod.angle_deg(stroke_mm) - self._drive_deg)

    def place(self, angle_deg: float) -> None:
        self.step_deg = self._step_deg_at(angle_deg)
        super().place(angle_deg)

    def _update_switches(self) -> None:
        self.step_deg = self._step_deg_at(self._drive_deg)
        super()._update_switches()
        # The steps may grow on the way to a switch.
        self.clearance_deg = min(self.clearance_deg / 2, 1.0)

    def _motor_turn_deg(self) -> float:
        return self.rod.stroke(self._load_deg) / self._step_mm() * self._motor_step_deg

    def _step_mm(self) -> float:
        return self.lead_mm * self._motor_step_deg / 360 / self._screw_ratio

    def _step_deg_at(self, angle_deg: float) -> float:
        nudge_mm = self.rod.stroke(angle_deg + _NUDGE_DEG) - self.rod.stroke(angle_deg)
        return self._step_mm() * _NUDGE_DEG / abs(nudge_mm)
