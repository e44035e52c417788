"""Checks a wiring against what the pins of its chip and its board can do."""

from collections.abc import Collection, Mapping
from typing import Any

from sunaxis.settings.table import TRAVEL_DEG
from sunaxis_tools.boards import drive_pins
from sunaxis_tools.boards.chips import Chip
from sunaxis_tools.errors import UserError

Settings = dict[str, Any]

_QUADRANTS = ("sensor_a", "sensor_b", "sensor_c", "sensor_d")
_ANALOG = (*_QUADRANTS, "axis1_pot", "axis2_pot")
_PLAIN_INPUTS = (*_ANALOG, "gps_rx", "driver_rx")
_SWITCHES = ("home", "limit", "emergency_stop", "stow_contact", "wind", "pulse_a", "pulse_b")
_UART_PAIRS = (("driver_tx", "driver_rx"), ("gps_tx", "gps_rx"))


def axes(settings: Settings) -> list[str]:
    """The axes that this mount has: axis1, and perhaps axis2."""
    return ["axis1", "axis2"][: len(TRAVEL_DEG.get(settings["mount.type"], [None]))]


def step_dir_axes(settings: Settings) -> list[str]:
    """Those of them that have a STEP/DIR driver."""
    return [axis for axis in axes(settings) if settings[f"{axis}.drive"] == "step-dir"]


def pins_in_use(settings: Settings) -> dict[str, int]:
    """The GPIO of every part that is fitted, by its name under `pins`."""
    needed, optional = _needed_pins(settings), ["led"]
    optional += [f"{axis}_enable" for axis in step_dir_axes(settings)]
    optional += [f"{axis}_limit" for axis in axes(settings)]
    used = {}
    for name in (*needed, *optional):
        gpio = settings[f"pins.{name}"]
        if gpio is not None and gpio >= 0:
            used[name] = gpio
        elif name in needed:
            raise UserError(f"pins.{name} is not set, but {needed[name]} needs it")
    return used


def check(
    settings: Settings, chip: Chip, unusable: Mapping[int, str], buffered: Collection[int] = ()
) -> None:
    """Raise UserError for the first pin that is missing, shared or unfit for its job."""
    used = pins_in_use(settings)
    users: dict[int, str] = {}
    for name, gpio in used.items():
        reason = _objection(name, gpio, chip, unusable, buffered)
        if reason:
            raise UserError(f"pins.{name} is {gpio}, but {reason}")
        other = users.setdefault(gpio, name)
        if other != name and {other, name} != {"axis1_enable", "axis2_enable"}:
            raise UserError(f"pins.{other} and pins.{name} are both {gpio}: give each its own")
    for axis in axes(settings):
        drive_pins.check(settings, axis, chip, used)
    if chip.uart_tx_every:
        _check_rp2_i2c(used, chip)
        _check_rp2_uarts(used, chip, chip.uart_tx_every)
    if "driver_tx" in used:
        _check_tmc2209s(settings)


def _needed_pins(settings: Settings) -> dict[str, str]:
    """Each pin that must be set, and what needs it."""
    needed: dict[str, str] = {}
    for axis in axes(settings):
        needed |= drive_pins.needed(settings, axis)
        if settings[f"{axis}.home_switch"]:
            needed[f"{axis}_home"] = f"{axis}.home_switch"
    converter = settings["sensor.type"] != "none" and settings["sensor.converter"]
    on_uart = settings["driver.type"] == "tmc2209-uart" and step_dir_axes(settings)
    for fitted, cause, names in (
        (converter == "ads1115", "sensor.converter = ads1115", ("sda", "scl")),
        (converter == "adc", "sensor.converter = adc", _QUADRANTS),
        (settings["clock.chip"] != "internal", "clock.chip", ("sda", "scl")),
        (on_uart, "driver.type", _UART_PAIRS[0]),
        (settings["gps.enabled"], "gps.enabled", _UART_PAIRS[1]),
        (settings["safety.emergency_stop"], "safety.emergency_stop", ("emergency_stop",)),
        (settings["safety.stow_contact"], "safety.stow_contact", ("stow_contact",)),
        (settings["wind.enabled"], "wind.enabled", ("wind",)),
    ):
        if fitted:
            needed.update(dict.fromkeys(names, cause))
    return needed


def _objection(
    name: str, gpio: int, chip: Chip, unusable: Mapping[int, str], buffered: Collection[int]
) -> str | None:
    if gpio not in chip.gpios:
        return f"the {chip.name} has no such GPIO"
    if job := chip.reserved.get(gpio) or unusable.get(gpio):
        return f"that pin {job}: choose another"
    if name in _ANALOG and gpio not in chip.analog:
        return f"the {chip.name}'s ADC is on GPIO {min(chip.analog)} to {max(chip.analog)}"
    if gpio in chip.input_only and name not in _PLAIN_INPUTS:
        return f"that pin is an input without a pull-up: choose one below {min(chip.input_only)}"
    if gpio in buffered and not name.endswith((*_SWITCHES, "gps_rx")):
        return "that pin sits behind a buffer on this board, and can only read a switch"
    return None


def _check_rp2_i2c(used: dict[str, int], chip: Chip) -> None:
    if "sda" in used and (used["sda"] % 2 or used["scl"] % 4 != used["sda"] % 4 + 1):
        raise UserError(
            f"pins.sda and pins.scl are {used['sda']} and {used['scl']}, but the {chip.name}'s "
            "I2C needs an even SDA and an SCL of the same controller, such as the next pin"
        )


def _check_rp2_uarts(used: dict[str, int], chip: Chip, every: int) -> None:
    taken = set()
    for tx, rx in _UART_PAIRS:
        if tx not in used:
            continue
        uart = (used[tx] + 4) // 8 % 2
        if used[tx] % every or used[rx] % every != 1 or (used[rx] + 4) // 8 % 2 != uart:
            raise UserError(
                f"pins.{tx} and pins.{rx} are {used[tx]} and {used[rx]}, but the {chip.name}'s "
                f"UARTs send on a multiple of {every} and hear on the next pin"
            )
        if uart in taken:
            free = ("4, 8 or 20", "0, 12, 16 or 28")[uart]
            raise UserError(f"pins.{tx} is {used[tx]}, on the drivers' UART: use {free}")
        taken.add(uart)


def _check_tmc2209s(settings: Settings) -> None:
    addresses = [settings[f"{axis}.uart_address"] for axis in step_dir_axes(settings)]
    if len(set(addresses)) < len(addresses):
        raise UserError(f"both axes have uart_address {addresses[0]}: give each its own")
    ohms = settings["driver.sense_ohms"]
    most_ma = int(1000 * 0.32 / (ohms + 0.02) / 2**0.5)
    for axis in step_dir_axes(settings):
        if settings[f"{axis}.current_ma"] > most_ma:
            raise UserError(
                f"{axis}.current_ma is {settings[f'{axis}.current_ma']}, but a TMC2209 with "
                f"{ohms:g} ohm sense resistors gives at most {most_ma}"
            )
