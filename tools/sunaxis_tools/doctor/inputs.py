"""Judges the level on each switch, and the anemometer."""

from dataclasses import dataclass

from sunaxis_tools.config import Settings
from sunaxis_tools.doctor.findings import Finding, failed, ok, warning

SWITCHES = {
    "axis1_home": "home",
    "axis1_limit": "limit",
    "axis2_home": "home",
    "axis2_limit": "limit",
    "emergency_stop": "stop",
    "stow_contact": "stow",
}
"""Each switch's name under `pins`, and its kind under `switches`."""

BUTTONS = ("axis1_back", "axis1_forward", "axis2_back", "axis2_forward")

# The tracker's own margin, and room for the play.
_NEAR_SWITCH_DEG = 2.0
# One press and release is someone's hand.
_MAX_CHANGES = 2
_STRONGEST_WIND_M_S = 75
_NOISE = "a loose wire, or noise from the motor cables"
_QUIETEN = "check the wire, lead it away from the motors', and add 4.7 kOhm to 3V3"


@dataclass(frozen=True)
class Level:
    """A pin over one second."""

    gpio: int
    high_share: float
    changes: int

    @property
    def high(self) -> bool:
        return self.high_share > 0.5

    def __str__(self) -> str:
        return f"GPIO {self.gpio} is {'high' if self.high else 'low'}"


def switch(
    settings: Settings, pin: str, levels: dict[str, Level], angles_deg: list[float] | None
) -> Finding:
    """`angles_deg` are the axes' angles, if the tracker knows them."""
    name, level, kind = pin.replace("_", " "), levels[pin], SWITCHES[pin]
    if level.changes > _MAX_CHANGES:
        found = f"GPIO {level.gpio} changed {level.changes} times in a second"
        return failed(name, found, _NOISE, _QUIETEN)
    if not _active(settings, pin, level):
        return ok(name, f"{level}: not active")

    found, key = f"{level}: active", f"switches.{kind}_normally_closed"
    wiring = "its wire is broken" if level.high else "its wire is shorted to GND"
    if not level.high and settings["driver.type"] == "tmc2209-uart":
        wiring += " or a driver's DIAG jumper is on"
    cause, fix = f"{wiring}, or {key} is wrong", f"check the switch, its wire and {key}"
    if kind == "stop":
        return failed(name, found, f"it is pressed, {cause}", f"release it, or {fix}")
    if kind == "stow":
        return warning(name, found, f"a stow is ordered, {cause}", f"if none is, {fix}")

    axis = pin.partition("_")[0]
    other = f"{axis}_{'limit' if kind == 'home' else 'home'}"
    if other in levels and _active(settings, other, levels[other]):
        return failed(name, f"{found}, as is the switch at the other end", cause, fix)
    if angles_deg is None:
        return warning(name, found, f"the axis stands on it, {cause}", f"if it does not, {fix}")
    angle_deg = angles_deg[int(axis[-1]) - 1]
    if kind == "home":
        short_deg = angle_deg - settings[f"{axis}.home_deg"]
    else:
        short_deg = settings[f"{axis}.max_deg"] - angle_deg
    if short_deg > _NEAR_SWITCH_DEG:
        return failed(name, f"{found}, though the axis is elsewhere", cause, fix)
    return ok(name, f"{found}, with the axis at that end")


def button(pin: str, level: Level) -> Finding:
    """Judge one of BUTTONS, which nobody should be pressing."""
    name = pin.replace("_", " ")
    if level.changes > _MAX_CHANGES:
        found = f"GPIO {level.gpio} changed {level.changes} times in a second"
        return failed(name, found, _NOISE, _QUIETEN)
    if not level.high:
        cause = "it is held, stuck or wet, its wire is shorted to GND, or it is normally closed"
        return failed(name, f"{level}: pressed", cause, "use a dry, normally open button")
    return ok(name, f"{level}: not pressed")


def anemometer(
    settings: Settings, level: Level, counted: bool, pulses: int, seconds: float
) -> Finding:
    """`counted`: the count rose while `level` was watched. `pulses` came in `seconds`."""
    if level.changes > _MAX_CHANGES and not counted:
        found = f"GPIO {level.gpio} pulses, but the tracker counts nothing"
        fix = "reset the board, and keep your own code off that pin"
        return failed("anemometer", found, "the pin's interrupt handler is gone", fix)
    wind_m_s = pulses / seconds * settings["wind.m_s_per_hz"]
    found = f"{pulses} pulses in {seconds:.0f} s: {wind_m_s:.1f} m/s"
    if wind_m_s > _STRONGEST_WIND_M_S:
        return failed("anemometer", found, f"{_NOISE}, or a wrong wind.m_s_per_hz", _QUIETEN)
    if not pulses:
        cause = "there is no wind, or the wire or a jumper is missing"
        fix = "turn the cups by hand while the doctor runs"
        return warning("anemometer", f"{level}, with no pulse in {seconds:.0f} s", cause, fix)
    return ok("anemometer", found)


def _active(settings: Settings, pin: str, level: Level) -> bool:
    """Each switch lies between its pin and GND, against a pull-up."""
    return level.high == settings[f"switches.{SWITCHES[pin]}_normally_closed"]
