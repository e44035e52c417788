"""Questions a drive's numbers where they look like a usual misreading of its data sheet."""

from collections.abc import Iterator

from sunaxis_tools.study import site
from sunaxis_tools.study.fitness import Finding

# Full steps in a turn of the rotor: of small tin-can motors, and of hybrid ones.
_TIN_CAN_STEPS = (20, 24, 32, 48)
_HYBRID_STEPS = (96, 100, 200, 400, 500)
# A 28BYJ-48 with its gearbox, of 63.68 or of 64, counted in.
_GEARED_STEPS = range(2037, 2049)
_GEARBOX = (63, 65)
_FASTEST_REED_HZ = 250
_AS_A_28BYJ = (
    "A 28BYJ-48 has motor_steps = 32 and gear_ratio = 63.68395, times any gears of yours."
)


def findings(given: site.Settings, settings: site.Settings) -> Iterator[Finding]:
    """One for each axis whose numbers are implausible for its drive."""
    for axis in range(site.axis_count(settings)):
        prefix = f"axis{axis + 1}."
        own = site.of_axis(settings, axis)
        if not site.is_stepper(settings, axis):
            yield from _pulse_findings(prefix, own)
        elif doubt := _stepper_doubt(prefix, own, has_ratio=prefix + "gear_ratio" in given):
            total = own["motor_steps"] * own["microsteps"] * own["gear_ratio"]
            turned = "screw" if own["lead_mm"] else "axis"
            fact = f"Axis {axis + 1} is given {total:,.0f} steps for a turn of the {turned}."
            yield Finding("Gearing", fact, doubt)


def _stepper_doubt(prefix: str, own: site.Settings, has_ratio: bool) -> str:
    steps, ratio = own["motor_steps"], own["gear_ratio"]
    is_four_wire, is_steps = own["drive"] == "four-wire", f"{prefix}motor_steps is {steps}"
    if steps in _GEARED_STEPS and _GEARBOX[0] < ratio < _GEARBOX[1]:
        return f"{is_steps}, so the gearbox seems to be counted twice. {_AS_A_28BYJ}"
    usual = (*_TIN_CAN_STEPS, *_GEARED_STEPS, *(() if is_four_wire else _HYBRID_STEPS))
    if steps not in usual:
        example = _AS_A_28BYJ if is_four_wire else "A motor of 1.8° has 200."
        rule = "It counts full steps, not half steps or microsteps."
        return f"{is_steps}, which is unusual for this drive. {rule} {example}"
    if steps not in _HYBRID_STEPS and not (has_ratio or own["lead_mm"]):
        return f"{prefix}gear_ratio is not set, so {ratio:g} is assumed. {_AS_A_28BYJ}"
    return ""


def _pulse_findings(prefix: str, own: site.Settings) -> Iterator[Finding]:
    count = own["pulses_per_mm"]
    if own["feedback"] == "pulses" and count and count * own["speed_mm_s"] > _FASTEST_REED_HZ:
        fact = f"{prefix}pulses_per_mm gives {count * own['speed_mm_s']:.0f} pulses a second."
        trouble = (
            "A Hall sensor may, but no reed switch does. If the label counts them by the inch, "
            f'write "{count:g} pulses/inch".'
        )
        yield Finding("Gearing", fact, trouble)
