"""Chooses each axis's class, and loads no other. A board does this once, as it starts."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.hardware import Settings
    from sunaxis.motion.axis import Axis


def kind_of(settings: "Settings", prefix: str) -> "Callable[..., Axis]":
    """What makes the axis, from its index, its motor, and its home and limit switches."""
    drive, feedback = settings[prefix + "drive"], settings[prefix + "feedback"]
    if drive == "servo":
        from sunaxis.motion.servo import ServoAxis

        return ServoAxis
    if drive == "four-wire" or settings[prefix + "lead_mm"]:
        from sunaxis.motion.linked import FourWireAxis, LinkedAxis

        return FourWireAxis if drive == "four-wire" else LinkedAxis
    if drive == "step-dir":
        from sunaxis.motion.stepper import StepperAxis

        return StepperAxis
    if feedback == "none":
        from sunaxis.motion.dc.timed import DcAxis

        return DcAxis
    if feedback == "potentiometer":
        from sunaxis.motion.dc.potentiometer import PotentiometerAxis

        return PotentiometerAxis
    from sunaxis.motion.dc.counted import CountedAxis

    return CountedAxis
