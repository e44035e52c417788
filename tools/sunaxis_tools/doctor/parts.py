"""Judges the chips round the board: the I2C bus, the stepper drivers and the light sensor."""

from sunaxis_tools.config import Settings
from sunaxis_tools.doctor import clocks, position
from sunaxis_tools.doctor.findings import Finding, failed, ok, skipped, warning

CONVERTER_ADDRESSES = range(0x48, 0x4C)
I2C_ADDRESSES = sorted(
    {*CONVERTER_ADDRESSES, *position.ADDRESSES, *(chip.address for chip in clocks.CHIPS.values())}
)

DRIVER_REGISTERS = [0x00, 0x01, 0x6C, 0x6F]
"""A TMC2209's GCONF, GSTAT, CHOPCONF and DRV_STATUS."""

_MICROSTEPS_BY_REGISTER = 0x80
_UNDERVOLTAGE = 0x04
_WARM, _TOO_HOT, _SHORTED = 0x01, 0x02, 0x3C
_SATURATED = 0.99
_USUAL_SUNSHINE = 0.2
_AMPLE_DARK_SHARE = 0.5


def i2c(settings: Settings, answering: list[int], held_low: list[str]) -> Finding:
    """`answering` are the addresses that did, and `held_low` the lines that never rose."""
    if held_low:
        found = f"{' and '.join(held_low)} held low"
        cause = "a short to GND, or a module that has no supply"
        return failed("i2c", found, cause, "unplug the modules one at a time, to find which")
    expected = _expected(settings)
    for address, name in expected.items():
        if address not in answering:
            others = [other for other in answering if other not in expected]
            return failed(
                "i2c", f"no {name} at {address:#x}", *_why(settings, name, others, answering)
            )
    found = ", ".join(f"{name} at {address:#x}" for address, name in expected.items())
    return ok("i2c", found or "both lines are high")


def _expected(settings: Settings) -> dict[int, str]:
    expected = {}
    if clock := clocks.CHIPS.get(settings["clock.chip"]):
        expected[clock.address] = settings["clock.chip"]
    if settings["sensor.type"] != "none" and settings["sensor.converter"] == "ads1115":
        expected[settings["sensor.address"]] = "ads1115"
    return expected


def _why(
    settings: Settings, name: str, others: list[int], answering: list[int]
) -> tuple[str, str]:
    """The likely cause of a chip's silence, and the fix."""
    for address in others:
        if name == "ads1115" and address in CONVERTER_ADDRESSES:
            cause = f"its ADDR pin puts it at {address:#x}"
            return cause, f"run `sunaxis flash --set sensor.address={address}`"
        kinds = [kind for kind, chip in clocks.CHIPS.items() if chip.address == address]
        if name != "ads1115" and kinds:
            cause = f"the clock is a {' or '.join(kinds)}, which answers at {address:#x}"
            return cause, f"run `sunaxis flash --set clock.chip={kinds[0]}`"
    if answering:
        return "the bus works, so this module lacks its supply or a wire", "check its four wires"
    wires = f"SDA to GPIO {settings['pins.sda']} and SCL to GPIO {settings['pins.scl']}"
    return (
        "SDA and SCL are swapped or loose, or there is no supply",
        f"wire {wires}, and 3V3 and GND",
    )


def driver(settings: Settings, axis: str, registers: list[int | None]) -> Finding:
    name, address = f"{axis} driver", settings[f"{axis}.uart_address"]
    found = f"the TMC2209 at address {address}"
    answers = [value for value in registers if value is not None]
    if not answers:
        cause = (
            "the motors' supply is off, PDN_UART is not wired, or MS1 and MS2 give another address"
        )
        fix = f"switch the supply on; then check the wire, and {axis}.uart_address"
        return failed(name, f"{found} is silent", cause, fix)
    if len(answers) < len(registers):
        cause = "noise on the line, or two drivers on one address"
        return failed(
            name, f"{found} answers at times", cause, "check MS1 and MS2; shorten the wire"
        )
    gconf, gstat, chopconf, status = answers
    if status & _SHORTED:
        cause = "a motor wire touches another, GND or the supply, or the coils are mixed up"
        return failed(name, f"{found} reports a short", cause, "switch off, and check the cable")
    if status & (_WARM | _TOO_HOT):
        verdict = failed if status & _TOO_HOT else warning
        fix = f"lower {axis}.current_ma or {axis}.hold_percent, or fit a heat sink or a fan"
        return verdict(name, f"{found} is hot", "too much current for its cooling", fix)
    if gstat & _UNDERVOLTAGE:
        fix = "use a 12 V or 24 V supply that holds up under load"
        return failed(name, f"{found} reports a low voltage", "the motors' supply sags", fix)
    microsteps = 256 >> (chopconf >> 24 & 15)
    if not gconf & _MICROSTEPS_BY_REGISTER or microsteps != settings[f"{axis}.microsteps"]:
        cause = (
            "the motors' supply was off a moment ago, or the microsteps changed since the start"
        )
        fix = "reset the board; if this comes back, check the supply's wires"
        return failed(name, f"{found} is not set up as the settings say", cause, fix)
    return ok(name, f"{found} answers, with {microsteps} microsteps")


def sensor(settings: Settings, levels: list[float], dark: bool) -> Finding:
    """`dark` is whether it is known to be so: at night, or with the sensor covered."""
    if not levels:
        cause = "its converter is silent, or it was set up after the tracker started"
        return failed("sensor", "no reading", cause, "see the I2C bus, then reset the board")
    total, sunshine = sum(levels), settings["sensor.min_brightness"] or _USUAL_SUNSHINE
    cells = " + ".join(f"{level:.3f}" for level in levels)
    found = f"{cells} = {total:.3f}, where {sunshine:g} counts as sunshine"
    if not dark and max(levels) >= _SATURATED:
        cause = "a cell saturates, or its input is tied to the supply"
        return warning("sensor", found, cause, "use smaller load resistors, or check its wires")
    if total < sunshine * _AMPLE_DARK_SHARE:
        return ok("sensor", f"dark at {found}")
    if not dark:
        return skipped(
            "sensor", f"lit at {found}. For its dark level, cover it and give --covered"
        )
    verdict = failed if total >= sunshine else warning
    if max(levels) > total / 2:
        cause = f"cell {'abcd'[levels.index(max(levels))]} floats, or is tied to the supply"
        return verdict("sensor", f"dark at {found}", cause, "check that cell's wires and resistor")
    cause = "light gets in, or the converter reads above 0 at 0 V"
    fix = f"cover it well; if it stays so, set sensor.min_brightness to {min(2.5 * total, 3):.2f}"
    return verdict("sensor", f"dark at {found}", cause, fix)
