"""The table of settings for drives other than a geared STEP/DIR stepper."""

from sunaxis import const
from sunaxis.settings.row import setting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.settings.row import Setting

_ARM_MM = const((5, 5000))
_PULSE_US = const((400, 2600))


# fmt: off
def rows() -> "Iterator[Setting]":
    for axis in ("axis1.", "axis2."):
        yield setting(axis + "drive", str, "", ("step-dir", "four-wire", "dc", "servo"),
                      "step-dir", "The kind of motor.", needs_restart=True)
        yield setting(axis + "linkage", str, "", ("rotary", "triangle"), "rotary",
                      "A triangle is an actuator or a screw between two arms.", needs_restart=True)
        yield setting(axis + "arm_a_mm", float, "mm", _ARM_MM, None,
                      "From the hinge to the actuator's fixed pin.")
        yield setting(axis + "arm_b_mm", float, "mm", _ARM_MM, None,
                      "From the hinge to its moving pin.")
        yield setting(axis + "arm_angle_deg", float, "deg", (-90, 270), None,
                      "Between the arms, at the axis's zero.")
        yield setting(axis + "arm_opens", bool, "", None, True,
                      "That angle grows with the axis's.")
        yield setting(axis + "lead_mm", float, "mm", (0.1, 100), None,
                      "Travel in a turn of a stepper's screw.", form="lead")
        yield setting(axis + "feedback", str, "",
                      ("none", "pulses", "quadrature", "potentiometer", "tilt", "as5600"), "none",
                      "The position sensor. none: steps or run time. A stepper can have tilt or "
                      "as5600.", needs_restart=True)
        yield setting(axis + "pulses_per_mm", float, "pulses/mm", (0.1, 1000), None,
                      "An actuator's pulses, on one channel.")
        yield setting(axis + "pulses_per_deg", float, "pulses/deg", (0.1, 10000), None,
                      "The same, in a degree of a rotary axis.")
        yield setting(axis + "speed_mm_s", float, "mm/s", (0.1, 200), None, "An actuator's speed.")
        yield setting(axis + "stroke_s", float, "s", (2, 1800), None,
                      "An actuator's run time between its own end switches, at min_deg and "
                      "max_deg. It stands in for the arms and the speed.", needs_restart=True)
        yield setting(axis + "duty_percent", float, "%", (1, 100), 100.0,
                      "Most of any 20 minutes that a DC motor runs, but for a stow.")
        yield setting(axis + "lag_ms", float, "ms", (-500, 500), 20.0,
                      "Run time that a DC motor loses at a start, less what it coasts.")
        yield setting(axis + "pot_min_percent", float, "%", (0, 100), 5.0,
                      "The potentiometer's reading at min_deg.")
        yield setting(axis + "pot_max_percent", float, "%", (0, 100), 95.0,
                      "Its reading at max_deg.")
        yield setting(axis + "servo_min_us", float, "us", _PULSE_US, 1000.0,
                      "A servo's pulse at min_deg.")
        yield setting(axis + "servo_max_us", float, "us", _PULSE_US, 2000.0,
                      "Its pulse at max_deg.")
# fmt: on
