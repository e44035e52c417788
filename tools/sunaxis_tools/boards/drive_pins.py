"""The pins that each kind of drive needs, and what a chip cannot do for it."""

from collections.abc import Mapping
from typing import Any

from sunaxis.mount.linkage import linkage_of
from sunaxis.settings.explain import shown
from sunaxis_tools.boards.chips import Chip
from sunaxis_tools.errors import UserError

Settings = dict[str, Any]

NAMES = ("in1", "in2", "in3", "in4", "pulse_a", "pulse_b", "pot", "servo")
"""An axis's pins for the drives other than STEP/DIR."""

_BY_SETTING = {
    "drive": {
        "step-dir": ("step", "dir"),
        "dc": ("in1", "in2"),
        "four-wire": ("in1", "in2", "in3", "in4"),
        "servo": ("servo",),
    },
    "feedback": {
        "none": (),
        "pulses": ("pulse_a",),
        "quadrature": ("pulse_a", "pulse_b"),
        "potentiometer": ("pot",),
    },
}
_RP2_PWM_OUTPUTS = 16
# Its timer makes up to 100, and must be able to catch up.
_ESP32_FULL_STEPS_PER_S = 80
_ESP32_POT_PERCENT = (7, 90)


def needed(settings: Settings, axis: str) -> dict[str, str]:
    """Each pin that the axis's motor and feedback need, and the setting that needs it."""
    return {
        f"{axis}_{name}": f"{axis}.{key} = {settings[f'{axis}.{key}']}"
        for key, names in _BY_SETTING.items()
        for name in names[settings[f"{axis}.{key}"]]
    }


def check(settings: Settings, axis: str, chip: Chip, used: Mapping[str, int]) -> None:
    """Raise UserError if this chip cannot run the axis's drive on the pins in use."""
    drive = settings[f"{axis}.drive"]
    if drive != "dc" and settings[f"{axis}.bridge"] != "two-input":
        raise _clash(settings, f"{axis}.bridge", f"{axis}.drive", "it is used only with dc")
    for name in (f"{axis}_in1", f"{axis}_in2") if drive == "dc" else ():
        if used[name] in chip.high_at_start:
            rule = f"the {chip.name} sets that pin high as it starts, which would run the motor"
            raise _clash(settings, f"pins.{name}", f"{axis}.drive", rule)
    if chip.platform == "rp2":
        _check_rp2(axis, drive, chip, used)
    else:
        _check_esp32(settings, axis, drive)


def _check_rp2(axis: str, drive: str, chip: Chip, used: Mapping[str, int]) -> None:
    if drive == "four-wire":
        gpios = [used[f"{axis}_in{number}"] for number in (1, 2, 3, 4)]
        if max(gpios) - min(gpios) != len(gpios) - 1:
            raise UserError(
                f"pins.{axis}_in1 to in4 are {', '.join(map(str, gpios))}, but {axis}.drive is "
                f"four-wire: on the {chip.name} they must be four neighbours, in any order"
            )
    servos = [gpio for name, gpio in used.items() if name.endswith("_servo")]
    if len({gpio % _RP2_PWM_OUTPUTS for gpio in servos}) < len(servos):
        raise UserError(
            f"pins.axis1_servo and pins.axis2_servo are {servos[0]} and {servos[1]}, which share "
            f"one PWM output of the {chip.name}: move either"
        )


def _check_esp32(settings: Settings, axis: str, drive: str) -> None:
    if drive == "four-wire":
        limits_deg = settings[f"{axis}.min_deg"], settings[f"{axis}.max_deg"]
        per_deg = linkage_of(settings, f"{axis}.").span_per_deg(*limits_deg)[1]
        per_deg *= settings[f"{axis}.motor_steps"] * settings[f"{axis}.gear_ratio"]
        most = _ESP32_FULL_STEPS_PER_S * (settings[f"{axis}.lead_mm"] or 360) / per_deg
        if settings[f"{axis}.max_rate_deg_s"] > most:
            rule = f"with this gearing an ESP32 gives at most {int(most * 1000) / 1000:g}"
            raise _clash(settings, f"{axis}.max_rate_deg_s", f"{axis}.drive", rule)
    if settings[f"{axis}.feedback"] == "potentiometer":
        least, most = _ESP32_POT_PERCENT
        for key in (f"{axis}.pot_min_percent", f"{axis}.pot_max_percent"):
            if not least <= settings[key] <= most:
                rule = f"an ESP32 reads only {least} to {most}: put a resistor at each of its ends"
                raise _clash(settings, key, f"{axis}.feedback", rule)


def _clash(settings: Settings, key: str, other: str, rule: str) -> UserError:
    first, second = shown(settings[key]), shown(settings[other])
    return UserError(f"{key} is {first}, but {other} is {second}: {rule}")
