"""The settings that give a drive's angles their meaning, and keeping that through a change."""

from sunaxis import const
from sunaxis.mount.linkage import linkage_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.settings import Settings

ENDS = {
    "servo": ("servo_min_us", "servo_max_us", 100),
    "potentiometer": ("pot_min_percent", "pot_max_percent", 20),
}
"""For a drive that knows its position: the keys for its two ends, and the least gap between."""
ANGLE_SENSORS = ("tilt", "as5600")
"""The kinds of feedback that measure the axis's own angle, and so serve any motor."""

_MEASURES = const(
    ("arm_a_mm", "arm_b_mm", "arm_angle_deg", "lead_mm", "pulses_per_mm", "pulses_per_deg")
)


def keep_scale(changes: "Settings", before: "Settings", after: "Settings") -> None:
    """Add to `changes` the pulses or readings at new limits, so that no angle changes meaning."""
    for axis in ("axis1.", "axis2."):
        if kind_of(before, axis) in ENDS:
            keys, at_zero, slope = _scale(before, axis)
            for key, limit in zip(keys, (axis + "min_deg", axis + "max_deg")):  # noqa: B905
                if before[limit] != after[limit]:
                    travel = linkage_of(after, axis).travel(after[limit])
                    changes[key] = round(at_zero + slope * travel, 3)


def geometry(settings: "Settings", axis: str) -> "list[float]":
    """The numbers that give this drive's angles their meaning. A geared stepper has none."""
    kind = kind_of(settings, axis)
    numbers = [settings[axis + name] for name in _MEASURES if settings[axis + name]]
    if settings[axis + "linkage"] == "triangle":
        numbers += [
            settings[axis + "arm_opens"],
            settings[axis + "home_deg"] * (kind not in ENDS),
        ]
    if kind == "none":
        numbers.append(settings[axis + "speed_mm_s"] or settings[axis + "max_rate_deg_s"])
    if kind in ENDS:
        # Coarsely, since keep_scale() must not change them, even by its rounding.
        _, at_zero, slope = _scale(settings, axis)
        numbers += [round(at_zero + 0.21), round(slope * 100 + 0.21)]
    return numbers if kind == "step-dir" else numbers + [sum(kind.encode())]


def _scale(settings: "Settings", axis: str) -> "tuple[list[str], float, float]":
    """The keys for an absolute drive's lower and upper limit, and the line through their values,
    as its height at no travel and its slope.
    """
    keys = [axis + name for name in ENDS[kind_of(settings, axis)][:2]]
    keys = keys[::-1] if settings[axis + "reversed"] else keys
    travel = linkage_of(settings, axis).travel
    low, high = travel(settings[axis + "min_deg"]), travel(settings[axis + "max_deg"])
    slope = (settings[keys[1]] - settings[keys[0]]) / (high - low)
    return keys, settings[keys[0]] - slope * low, slope


def kind_of(settings: "Settings", axis: str) -> str:
    """The drive, or for a DC motor its feedback."""
    return settings[axis + ("feedback" if settings[axis + "drive"] == "dc" else "drive")]
