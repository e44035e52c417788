"""What each drive needs of its axis's settings, and the defaults that suit it."""

from sunaxis import const
from sunaxis.mount.linkage import linkage_of
from sunaxis.settings import SettingError
from sunaxis.settings.drive_geometry import ANGLE_SENSORS, ENDS, kind_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Sequence

    from sunaxis.settings import Settings

_DC = const(("dc",))
_TRIANGLE = const(("triangle",))
_COUNTED = const(("pulses", "quadrature"))
# fmt: off
_USED_WITH = (
    # These keys are used only where each of these others has one of these values.
    (("arm_a_mm", "arm_b_mm", "arm_angle_deg", "arm_opens"), {"linkage": _TRIANGLE}),
    (("lead_mm",), {"drive": ("step-dir", "four-wire"), "linkage": _TRIANGLE}),
    (("duty_percent", "lag_ms"), {"drive": _DC}),
    (("speed_mm_s",), {"drive": _DC, "linkage": _TRIANGLE}),
    (("pulses_per_mm",), {"drive": _DC, "linkage": _TRIANGLE, "feedback": _COUNTED}),
    (("pulses_per_deg",), {"drive": _DC, "linkage": ("rotary",), "feedback": _COUNTED}),
    (("pot_min_percent", "pot_max_percent"), {"drive": _DC, "feedback": ("potentiometer",)}),
    (("servo_min_us", "servo_max_us"), {"drive": ("servo",)}),
)
_DEAD_BAND_DEG = {
    "four-wire": 0.2, "servo": 0.4,
    "none": 2.0, "pulses": 0.45, "quadrature": 0.15, "potentiometer": 0.8,
    "tilt": 0.6, "as5600": 0.5,
}
# fmt: on
_BAND = const("tracking.dead_band_deg")
_CLEAR_DEG = const(10)
# An angle sensor needs some travel to learn from, and cannot tell one turn from the next.
_MIN_SENSED_DEG = const(20)
_MAX_SENSED_DEG = const(340)
_MAX_TILT_SLOPE_DEG = const(65)
_MAX_TILT_ROLL_DEG = const(75)
_STEPS_PER_S = const(10000)
_COIL_STEPS_PER_S = const(500)
_COIL_START_PER_S = const(250)
_EDGES_PER_S = const(2000)
# From a switch closing to a DC motor at rest: a tick, a slow one, and coasting.
_STOPPING_S = const(0.3)


def fill(settings: "Settings", axes: "Sequence[str]", typed: "Settings") -> None:
    """Refuse keys that the drives lack or do not use, and give unset ones values that suit.

    `typed` has the default of each key that was given.
    """
    suited: Settings = {}
    for axis in axes:
        _check_feedback(settings, axis)
        if settings[axis + "stroke_s"]:
            _fill_stroke(settings, axis)
            suited[axis + "home_switch"] = False
        _check_keys(settings, typed, axis)
        kind = kind_of(settings, axis)
        if settings[axis + "linkage"] == "triangle":
            suited[axis + "gear_ratio"] = 1.0
        if kind in ENDS or settings[axis + "feedback"] in ANGLE_SENSORS:
            suited[axis + "home_switch"] = False
        if kind == "servo":
            suited[axis + "hold_percent"] = 100
        if kind == "four-wire":
            suited[axis + "microsteps"] = 2
    settings.update({key: suited[key] for key in suited if key not in typed})


def check_axis(settings: "Settings", axis: str, typed: "Container[str]") -> float:
    """Check an axis whose limits are sound. Returns its most steps in a degree, if it steps."""
    drive, kind = settings[axis + "drive"], kind_of(settings, axis)
    if settings[axis + "linkage"] == "triangle":
        _check_dead_points(settings, axis)
    limits_deg = settings[axis + "min_deg"], settings[axis + "max_deg"]
    least, most = linkage_of(settings, axis).span_per_deg(*limits_deg)
    if kind in ENDS:
        first, last, gap = ENDS[kind]
        if abs(settings[axis + first] - settings[axis + last]) < gap:
            raise _clash(settings, axis, first, last, "they must differ by %d or more" % gap)
        if settings[axis + "home_switch"]:
            other = "drive" if kind == "servo" else "feedback"
            raise _clash(settings, axis, "home_switch", other, "that needs no homing")
    if settings[axis + "feedback"] in ANGLE_SENSORS:
        _check_angle_sensor(settings, axis)
    if drive == "dc":
        _check_dc(settings, axis, least, most)
    if _BAND not in typed:
        # A step of the sun is two bands, and should be three pulses or more.
        pulses = settings[axis + "pulses_per_mm"] or settings[axis + "pulses_per_deg"]
        pulse_deg = round(min(1.5 / (pulses * most), 5), 2) if pulses else 0
        settings[_BAND] = max(settings[_BAND], _DEAD_BAND_DEG.get(kind, 0), pulse_deg)
    if drive in ("dc", "servo"):
        return 0.0
    full_steps = settings[axis + "motor_steps"] * settings[axis + "gear_ratio"]
    full_steps *= most / (settings[axis + "lead_mm"] or 360)
    steps = full_steps * settings[axis + "microsteps"]
    if drive == "four-wire":
        if settings[axis + "microsteps"] > 2:
            raise _clash(settings, axis, "microsteps", "drive", "give 1, or 2 for half steps")
        _cap(settings, axis, "max_rate_deg_s", "drive", _COIL_STEPS_PER_S / full_steps, typed)
        # A slew starts at once, at the rate that a tenth of a second's acceleration gives.
        most_deg_s2 = 10 * _COIL_START_PER_S / full_steps
        _cap(settings, axis, "acceleration_deg_s2", "drive", most_deg_s2, typed)
    elif settings[axis + "lead_mm"]:
        _cap(settings, axis, "max_rate_deg_s", "lead_mm", _STEPS_PER_S / steps, typed)
    return steps


def _check_feedback(settings: "Settings", axis: str) -> None:
    drive, feedback = settings[axis + "drive"], settings[axis + "feedback"]
    if feedback in ANGLE_SENSORS:
        if drive == "servo":
            raise _clash(settings, axis, "feedback", "drive", "a servo has a sensor of its own")
    elif feedback != "none" and drive != "dc":
        raise _clash(settings, axis, "feedback", "drive", "it is used only with dc")


def _fill_stroke(settings: "Settings", axis: str) -> None:
    """Work out an actuator's speed from `stroke_s`. Without arms, its travel is in degrees."""
    if settings[axis + "drive"] != "dc":
        raise _clash(settings, axis, "stroke_s", "drive", "it is used only with dc")
    if settings[axis + "speed_mm_s"]:
        raise _clash(settings, axis, "stroke_s", "speed_mm_s", "give only one of them")
    arms = [settings[axis + name] for name in ("arm_a_mm", "arm_b_mm", "arm_angle_deg")]
    if arms == [None] * len(arms):
        settings[axis + "linkage"] = "rotary"
    elif None in arms or settings[axis + "linkage"] != "triangle":
        return  # _check_keys() says what is missing.
    travel = linkage_of(settings, axis).travel
    stroke = abs(travel(settings[axis + "max_deg"]) - travel(settings[axis + "min_deg"]))
    name = "speed_mm_s" if arms[0] else "max_rate_deg_s"
    settings[axis + name] = stroke / settings[axis + "stroke_s"]


def _check_keys(settings: "Settings", typed: "Settings", axis: str) -> None:
    changed = [key for key in typed if settings[key] != typed[key]]
    missing = None
    for names, needs in _USED_WITH:
        others = sorted(needs)
        unmet = [other for other in others if settings[axis + other] not in needs[other]]
        for name in names:
            if unmet and axis + name in changed:
                rule = "it is used only with " + " or ".join(needs[unmet[0]])
                raise _clash(settings, axis, name, unmet[0], rule)
            if not unmet and settings[axis + name] is None:
                missing = missing or (name, "feedback" if "feedback" in needs else others[-1])
    # A key that is out of place often explains the one that is missing, so it is told first.
    if missing:
        raise _clash(settings, axis, missing[0], missing[1], "that needs it")


def _check_dead_points(settings: "Settings", axis: str) -> None:
    sign = 1 if settings[axis + "arm_opens"] else -1
    for name in ("min_deg", "max_deg", "home_deg"):
        between_deg = settings[axis + "arm_angle_deg"] + sign * settings[axis + name]
        if not _CLEAR_DEG <= between_deg <= 180 - _CLEAR_DEG:
            rule = "the arms would be %g deg apart, and must stay from %d to %d, clear of the "
            rule = (rule + "dead points") % (between_deg, _CLEAR_DEG, 180 - _CLEAR_DEG)
            raise _clash(settings, axis, name, "arm_angle_deg", rule)


def _check_angle_sensor(settings: "Settings", axis: str) -> None:
    span_deg = settings[axis + "max_deg"] - settings[axis + "min_deg"]
    if not _MIN_SENSED_DEG <= span_deg <= _MAX_SENSED_DEG:
        rule = "the limits are %g deg apart, and that sensor needs from %d to %d"
        rule = rule % (span_deg, _MIN_SENSED_DEG, _MAX_SENSED_DEG)
        raise _clash(settings, axis, "max_deg", "feedback", rule)
    kind = settings["mount.type"]
    if settings[axis + "feedback"] != "tilt" or (kind, axis) == ("alt-az", "axis2."):
        return
    slope_deg = settings["mount.axis_tilt_deg"]
    if kind == "polar":
        slope_deg = abs(settings["site.latitude"] or 0)
    if kind in ("alt-az", "vertical-axis"):
        slope_deg = 90
    if axis == "axis1." and abs(slope_deg) > _MAX_TILT_SLOPE_DEG:
        rule = "axis1.feedback is tilt, but that axis slopes at %g deg: gravity shows its turn "
        rule += "only up to %d. Use as5600"
        raise SettingError(rule % (abs(slope_deg), _MAX_TILT_SLOPE_DEG))
    # Rolled on its side, the second axis is upright, and two angles give the same reading.
    for name in ("min_deg", "max_deg") if kind != "single-axis" else ():
        if abs(settings["axis1." + name]) > _MAX_TILT_ROLL_DEG:
            rule = "axis1.%s is %g, but %sfeedback is tilt: gravity tells the two axes apart "
            rule += "only within %d deg of level"
            raise SettingError(rule % (name, settings["axis1." + name], axis, _MAX_TILT_ROLL_DEG))


def _check_dc(settings: "Settings", axis: str, least: float, most: float) -> None:
    actuator, feedback = settings[axis + "linkage"] == "triangle", settings[axis + "feedback"]
    speed_key = "speed_mm_s" if actuator else "max_rate_deg_s"
    pulses_key, speed = "pulses_per_" + ("mm" if actuator else "deg"), settings[axis + speed_key]
    if actuator:
        settings[axis + "max_rate_deg_s"] = min(max(speed / most, 0.02), 60.0)
    edges = (settings[axis + pulses_key] or 0) * (4 if feedback == "quadrature" else 2)
    if edges * speed > _EDGES_PER_S:
        rule = "that makes %d edges a second, and %d can be counted"
        raise _clash(settings, axis, pulses_key, speed_key, rule % (edges * speed, _EDGES_PER_S))
    has_ends = actuator or settings[axis + "stroke_s"]
    if settings[axis + "home_switch"]:
        room_deg = _STOPPING_S * speed / least
        if settings[axis + "overtravel_deg"] < room_deg:
            rule = "the motor needs %.2g deg to stop beyond its switch" % room_deg
            raise _clash(settings, axis, "overtravel_deg", speed_key, rule)
    elif feedback == "none" and not has_ends:
        rule = "run time drifts, so a rotary motor needs a switch or some feedback"
        raise _clash(settings, axis, "home_switch", "feedback", rule)
    elif has_ends and settings[axis + "home_deg"] > settings[axis + "min_deg"]:
        rule = "the actuator's own end switch must be at or below the limit"
        raise _clash(settings, axis, "home_deg", "min_deg", rule)


def _cap(
    settings: "Settings", axis: str, name: str, other: str, most: float, typed: "Container[str]"
) -> None:
    """Lower a default that the drive cannot reach, and refuse such a value if it was typed."""
    if settings[axis + name] > most * 1.00001:
        most = int(most * 1000) / 1000
        if axis + name in typed or most < 0.05:
            raise _clash(settings, axis, name, other, "with this gearing the most is %g" % most)
        settings[axis + name] = most


def _clash(settings: "Settings", axis: str, name: str, other: str, rule: str) -> SettingError:
    from sunaxis.settings.explain import shown

    first, second = shown(settings[axis + name]), shown(settings[axis + other])
    return SettingError(f"{axis}{name} is {first}, but {axis}{other} is {second}: {rule}")
