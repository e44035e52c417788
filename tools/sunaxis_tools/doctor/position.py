"""Judges a tilt sensor and an AS5600 at rest. No finding gives an angle, which tells of the site.

Readings are those of half a second: False for a failure, and None for no new sample.
"""

import math
import statistics
from typing import Any

from sunaxis.settings import pins, tilt_address
from sunaxis_tools.config import Settings
from sunaxis_tools.doctor.findings import Finding, failed, ok, warning

ADDRESSES = [address for pair in tilt_address.ADDRESSES.values() for address in pair]

# An ADXL345's offset may reach 0.25 g.
_GRAVITY_G = (0.7, 1.3)
_SHAKEN_G = 0.05
_COUNTS = 4096
_NOISY_COUNTS = 8
_LOOSE = "a loose wire, or a cable that is too long or runs beside the motors'"
_SHORTEN = "check its wires; keep them under 1 m, with 2.2 kOhm from SDA and SCL to 3V3"
_MAGNETS = {
    "missing": (failed, "there is none, or it is magnetised along its axis", "fit a diametric"),
    "weak": (warning, "it is too far from the chip, or too small", "set the"),
    "strong": (warning, "it is too near the chip", "set the"),
}


def tilt(settings: Settings, readings: list[Any], answering: list[int]) -> Finding:
    """`answering` are the addresses at which any chip on the bus did."""
    chip, samples = settings["tilt.chip"], [reading for reading in readings if reading]
    if not samples:
        return failed("tilt", f"no sample from the {chip}", *_why_silent(settings, answering))
    if False in readings:
        return failed("tilt", f"the {chip} answers at times", _LOOSE, _SHORTEN)
    columns = list(zip(*samples, strict=True))
    gravity_g = math.hypot(*map(statistics.fmean, columns))
    noise_g = max(map(statistics.pstdev, columns))
    found = f"the {chip} feels {gravity_g:.2f} g, with {1000 * noise_g:.1f} mg of noise"
    if not _GRAVITY_G[0] < gravity_g < _GRAVITY_G[1]:
        return failed("tilt", found, "the chip is faulty, or a poor copy", "replace the module")
    if len(samples) > 1 and len({tuple(sample) for sample in samples}) == 1:
        cause = "every sample is the same, as from a chip that has hung"
        return failed("tilt", found, cause, "switch it off and on; if it stays so, replace it")
    if noise_g > _SHAKEN_G:
        cause = "wind shakes the payload, or the sensor is loose"
        return warning("tilt", found, cause, "fix it to a stiff part, near the hinge")
    return ok("tilt", found)


def _why_silent(settings: Settings, answering: list[int]) -> tuple[str, str]:
    chip, expected = settings["tilt.chip"], tilt_address.candidates(settings)
    for other in tilt_address.ADDRESSES:
        free = tilt_address.candidates(settings | {"tilt.chip": other, "tilt.address": None})
        for address in set(free) & set(answering) - set(expected):
            cause = f"the chip at {address:#x} is probably the {other}"
            return (
                cause,
                f"run `sunaxis flash --set tilt.chip={other} --set tilt.address={address}`",
            )
    if set(expected) & set(answering):
        return "a chip answers there, but as no such sensor does", "replace the module"
    if chip == "mpu6050" and len(expected) == 1 and settings["tilt.address"] != 0x68:
        cause = (
            "it lacks its supply or a wire, or its AD0 is low and it shares the clock's address"
        )
        return cause, "check its four wires, and join AD0 to 3V3"
    return "it lacks its supply or a wire", "check its four wires; on a module, tie CS to 3V3"


def encoder(settings: Settings, axis: str, readings: list[Any]) -> Finding:
    name, samples = f"{axis} encoder", [reading for reading in readings if reading]
    if not samples:
        second = "2" if pins.axes_with(settings, "as5600").index(axis) else ""
        sda, scl = (settings[f"pins.{line}{second}"] for line in ("sda", "scl"))
        fix = f"wire SDA to GPIO {sda} and SCL to GPIO {scl}, and 3V3 and GND"
        return failed(name, "no AS5600 at 0x36", "it lacks its supply or a wire", fix)
    if len(samples) < len(readings):
        return failed(name, "the AS5600 answers at times", _LOOSE, _SHORTEN)
    for magnet, (verdict, cause, action) in _MAGNETS.items():
        if any(state == magnet for _, state in samples):
            fix = f"{action} magnet 0.5 to 3 mm from the chip, over its centre"
            return verdict(name, f"its magnet is {magnet}", cause, fix)
    half = _COUNTS // 2
    offsets = [(count - samples[0][0] + half) % _COUNTS - half for count, _ in samples]
    spread = max(offsets) - min(offsets)
    found = f"its magnet is good, and its count varies by {spread}"
    if spread > _NOISY_COUNTS:
        cause = "wind rocks the axis, the magnet is loose, or the DIR pin floats"
        return warning(name, found, cause, "fix the magnet, and tie DIR to GND")
    return ok(name, found)
