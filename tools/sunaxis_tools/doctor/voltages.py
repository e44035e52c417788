"""Judges the battery's input and an anemometer that gives a voltage."""

import statistics

from sunaxis_tools.config import Settings
from sunaxis_tools.doctor.findings import Finding, failed, ok, warning

# An ESP32 reads no more than this, and a Pico little more.
_TOP_V = 3.0
# The tracker takes less than this share of battery.low_v for a cut wire.
_PLAUSIBLE_SHARE = 0.25
_CHARGING_SHARE = 1.25
_NOISY_V = 0.05
_LIVE_ZERO_V = 0.2
_RESTART = "it was set up after the tracker started", "reset the board"


def battery(settings: Settings, pin_volts: list[float]) -> Finding:
    """`pin_volts` are the readings of half a second, with the motors at rest."""
    if not pin_volts:
        return failed("battery", "no reading", *_RESTART)
    pin_v, gpio = statistics.fmean(pin_volts), settings["pins.battery"]
    volts, low_v = pin_v * settings["battery.divider"], settings["battery.low_v"]
    found = f"{volts:.2f} V, from {pin_v:.2f} V on GPIO {gpio}"
    meter = "set battery.divider to the battery's voltage over the pin's, both by a meter"
    if volts < _PLAUSIBLE_SHARE * low_v:
        cause = "its wire or the divider's upper resistor is open, or the battery is switched off"
        return failed("battery", found, cause, "check the wire and the two resistors")
    if pin_v >= _TOP_V:
        cause = "the divider is too small for this battery, or its lower resistor is open"
        return failed("battery", found, cause, "disconnect it now: over 3.3 V harms the pin")
    if statistics.pstdev(pin_volts) > _NOISY_V:
        cause = "the pin floats, or picks up noise from a charger or a converter"
        return warning("battery", f"{found}, but unsteady", cause, "put 100 nF from it to GND")
    if volts > _CHARGING_SHARE * settings["battery.resume_v"]:
        cause = "battery.divider is wrong, or battery.low_v and resume_v suit a smaller battery"
        return warning("battery", found, cause, f"{meter}; then check the other two")
    if volts < low_v:
        cause = f"it is below battery.low_v, {low_v:g}, or battery.divider is wrong"
        return warning("battery", found, cause, f"charge it, or {meter}")
    return ok("battery", found)


def anemometer(settings: Settings, pin_volts: list[float]) -> Finding:
    if not pin_volts:
        return failed("anemometer", "no reading", *_RESTART)
    pin_v, zero_v = statistics.fmean(pin_volts), settings["wind.zero_v"]
    found = f"{pin_v:.2f} V on GPIO {settings['pins.wind']}"
    if zero_v >= _LIVE_ZERO_V and pin_v < zero_v / 2:
        cause = f"it has no supply or a cut wire, since a calm gives {zero_v:g} V"
        return failed("anemometer", found, cause, "check its three wires, and wind.zero_v")
    if pin_v >= _TOP_V:
        cause = "its output needs a divider, or the pin is tied to a supply"
        return failed("anemometer", found, cause, "disconnect it now: over 3.3 V harms the pin")
    wind_m_s = max(pin_v - zero_v, 0) * settings["wind.m_s_per_v"]
    return ok("anemometer", f"{found}: {wind_m_s:.1f} m/s")
