"""Each kind of drive, from its physics, behind the interface that the firmware knows."""

from collections.abc import Callable, Mapping
from random import Random
from typing import Any

from sunaxis_tools.world.axis import Axis
from sunaxis_tools.world.drives.dc_motor import DcMotor
from sunaxis_tools.world.drives.gearmotor import Gearmotor
from sunaxis_tools.world.drives.linkages import Gears, ScrewAxis
from sunaxis_tools.world.drives.servo import Servo
from sunaxis_tools.world.drives.unipolar import FourWireMotor
from sunaxis_tools.world.motor import Motor
from sunaxis_tools.world.timeline import Timeline


def own_settings(settings: Mapping[str, Any], number: int) -> dict[str, Any]:
    """The settings of axis 1 or 2, without their prefix."""
    prefix = f"axis{number}."
    return {key.removeprefix(prefix): x for key, x in settings.items() if key.startswith(prefix)}


def make_motor(
    settings: Mapping[str, Any],
    number: int,
    linkage: Gears,
    timeline: Timeline,
    random: Callable[[str], Random],
) -> Any:
    """The motor of axis 1 or 2, with its `axis`. `random` gives a stream for each purpose."""
    own = own_settings(settings, number)
    if own["lead_mm"]:
        axis: Axis = ScrewAxis(settings, number, random(f"axis{number}"), linkage)
    else:
        axis = Axis(settings, number, random(f"axis{number}"))
    if own["drive"] == "dc":
        gearmotor = Gearmotor(settings, own, axis, linkage, timeline, random(f"motor{number}"))
        return DcMotor(gearmotor, timeline, settings["world.false_pulse_chance"])
    if own["drive"] == "servo":
        return Servo(own, settings["world.servo_dead_band_us"], axis, linkage, timeline)
    return (FourWireMotor if own["drive"] == "four-wire" else Motor)(axis, timeline)
