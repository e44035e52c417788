"""An actuator's triangle: the arms for a wanted travel, and the rod's lever and force."""

import math
from typing import Any, NamedTuple

from sunaxis.mount.linkage import linkage_of
from sunaxis_tools import config
from sunaxis_tools.errors import UserError
from sunaxis_tools.study import site

MAX_LEVERAGE = 3
"""The rod's lever may be this many times longer in the middle of the travel than at an end."""

_MAX_TRAVEL_DEG = 140  # Beyond it, no arms keep within that.
_SPARE_STROKE = 0.01  # The far end switch must lie just past the limit.
_ASSUMED_SPEED_MM_S = 10.0
_POINTS = 41


class Actuator(NamedTuple):
    """What its data sheet says. The closed length is from pin to pin."""

    stroke_mm: float
    closed_mm: float


def with_arms(given: site.Settings, axis: int, actuator: Actuator) -> site.Settings:
    """The settings to add to `given`, so that this actuator turns an axis through its limits."""
    prefix = f"axis{axis + 1}."
    if actuator.closed_mm <= actuator.stroke_mm:
        raise UserError(
            f"--closed is {actuator.closed_mm:g} mm, but an actuator is longer than its stroke, "
            f"{actuator.stroke_mm:g} mm: give its length from pin to pin with the rod drawn in"
        )
    travel_keys = [prefix + name for name in ("min_deg", "max_deg", "home_deg")]
    wanted = {key: given[key] for key in ("mount.type", "mount.max_angle_deg") if key in given}
    plain = config.complete(wanted | {key: given[key] for key in travel_keys if key in given})
    if axis >= site.axis_count(plain):
        raise UserError(f"--axis is {axis + 1}, but a {plain['mount.type']} mount has only one")
    low_deg, high_deg = plain[prefix + "home_deg"], plain[prefix + "max_deg"]
    if high_deg - low_deg > _MAX_TRAVEL_DEG:
        raise UserError(
            f"axis {axis + 1} turns from {low_deg:g}° to {high_deg:g}°, but an actuator gives at "
            f"most {_MAX_TRAVEL_DEG}°: set {prefix}min_deg and {prefix}max_deg"
        )
    opens = given.get(prefix + "arm_opens", True)
    own = {"linkage": "triangle", **_arms(actuator, low_deg, high_deg, opens), "arm_opens": opens}
    if prefix + "lead_mm" not in given:
        stroke_s = given.get(prefix + "stroke_s")
        usual = {"drive": "dc", "home_switch": False}
        usual |= {} if stroke_s else {"speed_mm_s": _ASSUMED_SPEED_MM_S}
        own |= {name: value for name, value in usual.items() if prefix + name not in given}
    return {prefix + name: value for name, value in own.items()}


def _arms(actuator: Actuator, low_deg: float, high_deg: float, opens: bool) -> dict[str, float]:
    """The rod lies along the chord of the moving pin's arc at both ends of the travel.

    Its lever is then the same at both, and as long as any arms can make the shorter of the two.
    """
    used_mm = actuator.stroke_mm * (1 - _SPARE_STROKE)
    # The axis homes on the end switch at its lower limit, so the spare stroke is at the other.
    shortest_mm = actuator.closed_mm + (0 if opens else actuator.stroke_mm - used_mm)
    half_travel = math.radians(high_deg - low_deg) / 2
    moving_mm = used_mm / 2 / math.sin(half_travel)
    to_chord_mm, along_chord_mm = moving_mm * math.cos(half_travel), shortest_mm + used_mm / 2
    halfway_deg = math.degrees(math.atan2(along_chord_mm, to_chord_mm))
    return {
        "arm_a_mm": round(math.hypot(along_chord_mm, to_chord_mm), 1),
        "arm_b_mm": round(moving_mm, 1),
        "arm_angle_deg": round(halfway_deg - (1 if opens else -1) * (low_deg + high_deg) / 2, 2),
    }


def has_arms(settings: site.Settings, axis: int) -> bool:
    """Whether an axis is turned through a triangle whose arms are known."""
    return settings[f"axis{axis + 1}.linkage"] == "triangle"


def linkage_row(settings: site.Settings, axis: int, torque_n_m: float | None) -> dict[str, Any]:
    """A triangle through its travel. The force is None unless a hinge torque is given."""
    prefix = f"axis{axis + 1}."
    linkage, (low_deg, high_deg) = linkage_of(settings, prefix), site.limits(settings, axis)
    points: list[dict[str, Any]] = []
    for step in range(_POINTS):
        angle_deg = low_deg + (high_deg - low_deg) * step / (_POINTS - 1)
        lever_mm = math.degrees(linkage.per_deg(angle_deg))
        points.append(
            {
                "angle_deg": angle_deg,
                "length_mm": abs(linkage.travel(angle_deg)),
                "lever_mm": lever_mm,
                "force_n": None if torque_n_m is None else torque_n_m / lever_mm * 1000,
            }
        )
    lengths_mm = [point["length_mm"] for point in points]
    worst = min(points, key=lambda point: point["lever_mm"])
    names = ("arm_a_mm", "arm_b_mm", "arm_angle_deg", "arm_opens")
    return {
        "axis": axis + 1,
        **{name: settings[prefix + name] for name in names},
        "min_length_mm": min(lengths_mm),
        "max_length_mm": max(lengths_mm),
        "min_lever_mm": worst["lever_mm"],
        "min_lever_at_deg": worst["angle_deg"],
        "torque_n_m": torque_n_m,
        "peak_force_n": worst["force_n"],
        "points": points,
    }
