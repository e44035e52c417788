"""Judges a DC motor, a servo or a four-wire stepper, as far as that can be done at rest."""

import statistics
from itertools import pairwise

from sunaxis_tools.config import Settings
from sunaxis_tools.doctor.findings import Finding, failed, ok, skipped, warning

_MUTE = {"dc": "a DC motor with no feedback", "servo": "a servo", "four-wire": "a ULN2003"}
_FULL_SCALE, _COUNTS = 65535, 1 << 30
# A sensor that rests on an edge may cross it and come back.
_MAX_CHANGES = 2
# Of the supply. The tracker takes the same reading for a cut wire.
_RAIL_PERCENT = 1.5
_BEYOND_PERCENT, _NOISY_PERCENT = 5, 2
_NOISE = "noise from the motor's cable, or a loose wire"


def drive(settings: Settings, axis: str, healthy: bool, readings: list[int]) -> Finding:
    """`readings` are those of its feedback over a second, with the motor off."""
    name, feedback = f"{axis} drive", settings[f"{axis}.feedback"]
    if not healthy:
        cause = "its pins do not suit it, or an ESP32 before MicroPython 1.26 is to count pulses"
        return failed(name, "it was not set up", cause, "run `sunaxis flash`, which says which")
    if feedback == "none":
        kind = _MUTE[settings[f"{axis}.drive"]]
        return skipped(name, f"{kind} cannot be asked: tracker.self_test() tries it")
    if feedback in ("tilt", "as5600"):
        return skipped(name, "a DC motor cannot be asked: tracker.self_test() tries it")
    if feedback == "potentiometer":
        return _potentiometer(settings, axis, [100 * each / _FULL_SCALE for each in readings])
    steps = [(after - before) % _COUNTS for before, after in pairwise(readings)]
    changes = sum(min(step, _COUNTS - step) for step in steps)
    if changes > _MAX_CHANGES:
        found = f"{changes} changes were counted in a second, with the motor off"
        fix = "if it moves, cut its supply; if not, add 4.7 kOhm to 3V3 and 10 nF to GND"
        return failed(name, found, f"a stuck bridge or a load that slips, {_NOISE}", fix)
    return ok(name, "its count stands still at rest; tracker.self_test() shows that it counts")


def _potentiometer(settings: Settings, axis: str, percents: list[float]) -> Finding:
    name, keys = f"{axis} drive", (f"{axis}.pot_min_percent", f"{axis}.pot_max_percent")
    low, high = sorted(settings[key] for key in keys)
    mean, noise = statistics.fmean(percents), statistics.pstdev(percents)
    # The reading itself would tell the axis's angle, and that of the site.
    found = f"the potentiometer on GPIO {settings[f'pins.{axis}_pot']}"
    within = low - _RAIL_PERCENT <= mean <= high + _RAIL_PERCENT
    if not within and not _RAIL_PERCENT < mean < 100 - _RAIL_PERCENT:
        found += f" reads {'GND' if mean < low else 'the supply'}"
        return failed(name, found, "one of its three wires is cut or shorted", "check them")
    if not low - _BEYOND_PERCENT <= mean <= high + _BEYOND_PERCENT:
        cause = f"{keys[0]} or {keys[1]} is wrong"
        fix = "measure the wiper at each limit, as a share of 3V3, and set both"
        return warning(name, f"{found} reads {mean:.0f} %, beyond the limits", cause, fix)
    if noise > _NOISY_PERCENT:
        fix = "check the wiper's wire, and put 100 nF from its pin to GND"
        return warning(name, f"{found} has {noise:.1f} % of noise", _NOISE, fix)
    return ok(name, f"{found} is within its range, with {noise:.1f} % of noise")
