"""Builds the axes at start-up, and loads the code of only the kinds that are fitted."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from sunaxis.hardware import Hardware, Settings
    from sunaxis.motion.axis import Axis, Homing, PositionSensor


def make_axes(
    hardware: "Hardware", settings: "Settings", reach_deg: "Sequence[int]"
) -> "list[Axis]":
    """An axis for each motor. `reach_deg` is how far each was last known to be able to go."""
    axes = []
    for index, motor in enumerate(hardware.motors):
        switches = hardware.home_switches[index], hardware.limit_switches[index]
        axis = _kind_of(settings, "axis%d." % (index + 1))(index, motor, *switches)
        axis.sensor = _sensor_of(hardware, index, settings.get(axis.prefix + "feedback"))
        axis.reach_deg, axis.homing = reach_deg[index], _homing_of(axis)
        axes.append(axis)
    return axes


def _sensor_of(hardware: "Hardware", index: int, feedback: str | None) -> "PositionSensor | None":
    """The position sensor of this axis. Those in an actuator are wired with its motor."""
    motor: Any = hardware.motors[index]
    if feedback == "potentiometer":
        from sunaxis.motion.dc.potentiometer import Potentiometer

        return Potentiometer(motor.feedback)
    if feedback in ("pulses", "quadrature"):
        from sunaxis.motion.dc.counted import PulseCounter

        return PulseCounter(motor.feedback)
    return None


def _homing_of(axis: "Axis") -> "Callable[..., Homing] | None":
    """The class that homes this axis. It is loaded now: a stow may have to home in a full heap."""
    if axis.coasts and not axis.absolute:
        from sunaxis.motion.dc.homing import DcHoming

        return DcHoming
    if axis.homes:
        from sunaxis.motion.homing import StepperHoming

        return StepperHoming
    return None


def _kind_of(settings: "Settings", prefix: str) -> "Callable[..., Axis]":
    """The class of the axis whose keys start with `prefix`."""
    drive, feedback = settings.get(prefix + "drive", "step-dir"), settings.get(prefix + "feedback")
    if drive == "servo":
        from sunaxis.motion.servo import ServoAxis

        return ServoAxis
    if drive == "four-wire" or settings.get(prefix + "lead_mm"):
        from sunaxis.motion.linked import FourWireAxis, LinkedAxis

        return FourWireAxis if drive == "four-wire" else LinkedAxis
    if drive == "step-dir":
        from sunaxis.motion.stepper import StepperAxis

        return StepperAxis
    if feedback not in ("pulses", "quadrature", "potentiometer"):
        from sunaxis.motion.dc.timed import DcAxis

        return DcAxis
    if feedback == "potentiometer":
        from sunaxis.motion.dc.potentiometer import PotentiometerAxis

        return PotentiometerAxis
    from sunaxis.motion.dc.counted import CountedAxis

    return CountedAxis
