"""Builds the axes at start-up, and loads the code of only the kinds that are fitted."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from sunaxis.hardware import Hardware, Settings
    from sunaxis.motion.axis import Axis, Homing, PositionSensor
    from sunaxis.motion.learnt import Time
    from sunaxis.storage.store import Store

_ANGLE_SENSORS = ("tilt", "as5600")


def make_axes(
    hardware: "Hardware",
    settings: "Settings",
    store: "Store",
    clock: "Time",
    reach_deg: "Sequence[int]",
) -> "list[Axis]":
    """An axis for each motor. `reach_deg` is how far each was last known to be able to go."""
    axes: list[Any] = []
    learnt = None
    for index, motor in enumerate(hardware.motors):
        prefix = "axis%d." % (index + 1)
        feedback = settings.get(prefix + "feedback")
        switches = hardware.home_switches[index], hardware.limit_switches[index]
        axis: Any = _kind_of(settings, prefix)(index, motor, *switches)
        axis.sensor = _sensor_of(hardware, index, feedback)
        axis.reach_deg, axis.homing = reach_deg[index], _homing_of(axis, feedback)
        axes.append(axis)
        if feedback in _ANGLE_SENSORS or (axis.coasts and feedback == "none"):
            from sunaxis.motion.learnt import Learnt

            axis.learnt = learnt = learnt or Learnt(store)
    for axis in axes:
        if settings.get(axis.prefix + "feedback") in _ANGLE_SENSORS:
            from sunaxis.motion.angle.kinds import fit_sensor

            fit_sensor(axis, axes, hardware, settings, clock)
    return axes


def _sensor_of(hardware: "Hardware", index: int, feedback: str | None) -> "PositionSensor | None":
    """The sensor inside this axis's actuator, which is wired with its motor."""
    motor: Any = hardware.motors[index]
    if feedback == "potentiometer":
        from sunaxis.motion.dc.potentiometer import Potentiometer

        return Potentiometer(motor.feedback)
    if feedback in ("pulses", "quadrature"):
        from sunaxis.motion.dc.counted import PulseCounter

        return PulseCounter(motor.feedback)
    return None


def _homing_of(axis: "Axis", feedback: str | None) -> "Callable[..., Homing] | None":
    """The class that homes this axis. It is loaded now: a stow may have to home in a full heap."""
    if feedback == "none" and axis.coasts and axis.home_switch:
        from sunaxis.motion.dc.run_time import EndToEndHoming

        return EndToEndHoming
    if axis.coasts and feedback != "potentiometer":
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
    if feedback in _ANGLE_SENSORS and drive == "dc":
        from sunaxis.motion.angle.dc import SensedDcAxis

        return SensedDcAxis
    if feedback in _ANGLE_SENSORS:
        from sunaxis.motion.angle.stepper import SensedStepperAxis

        return SensedStepperAxis
    if drive == "four-wire" or settings.get(prefix + "lead_mm"):
        from sunaxis.motion.linked import FourWireAxis, LinkedAxis

        return FourWireAxis if drive == "four-wire" else LinkedAxis
    if drive == "step-dir":
        from sunaxis.motion.stepper import StepperAxis

        return StepperAxis
    if feedback == "none":
        from sunaxis.motion.dc.run_time import RunTimeAxis

        return RunTimeAxis
    if feedback == "potentiometer":
        from sunaxis.motion.dc.potentiometer import PotentiometerAxis

        return PotentiometerAxis
    from sunaxis.motion.dc.counted import CountedAxis

    return CountedAxis
