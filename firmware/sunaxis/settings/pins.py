"""The rules for pins, and for the pulses that a pin can count. The PC and the board share them.

Settings may be complete, or hold only what was given. `limits` says what a board's pins can do.
`sunaxis flash` works it out from the board file, and stores it as the record named RECORD.
"""

import sys

from sunaxis import const
from sunaxis.settings import SettingError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import TypedDict

    from sunaxis.settings import Settings

    class Limits(TypedDict):
        """What the pins of a chip, on one board, can do."""

        format: int
        chip: str
        platform: str
        gpios: list[int]
        analog: list[int]
        reserved: dict[str, str]
        """Each GPIO that has another job, as text, and that job."""
        input_only: list[int]
        buffered: list[int]
        high_at_start: list[int]
        uart_tx_every: int | None


RECORD = "pins"
FORMAT = 1

# What a pin is used as. A switch is an input with a pull-up.
_OUTPUT = const(0)
_SWITCH = const(1)
_SERIAL_INPUT = const(2)
_ANALOG = const(3)

_MOTOR_PINS = {
    "step-dir": ("step", "dir"),
    "dc": ("in1", "in2"),
    "four-wire": ("in1", "in2", "in3", "in4"),
    "servo": ("servo",),
}
_PULSE_PINS = {"pulses": ("pulse_a",), "quadrature": ("pulse_a", "pulse_b")}
_QUADRANTS = const(("sensor_a", "sensor_b", "sensor_c", "sensor_d"))
_UARTS = const((("driver_tx", "driver_rx"), ("gps_tx", "gps_rx")))
_INPUTS = const(
    (
        ("emergency_stop", "safety.emergency_stop"),
        ("stow_contact", "safety.stow_contact"),
        ("wind", "wind.enabled"),
        ("battery", "battery.enabled"),
    )
)
_BUTTONS = const(("axis1_back", "axis1_forward", "axis2_back", "axis2_forward"))
_BUSES = const((("sda", "scl"), ("sda2", "scl2")))
_ABSOLUTE_FEEDBACK = const(("potentiometer", "tilt", "as5600"))
_RP2_GPIOS = const(30)
_RP2_FIRST_ANALOG = const(26)
_RP2_PWM_OUTPUTS = const(16)
_HIGHEST_GPIO = const(48)
# In m/s per Hz. At 60 m/s these give 750 Hz, and 200 Hz for an ESP32's slower interrupts.
_MIN_WIND_FACTOR = {"rp2": 0.08, "esp32": 0.3}
_FLOAT32_SLACK = const(1e-6)
_SHARED = const("pins.%s and pins.%s are both %d: give each its own")


def axes(settings: "Settings") -> "tuple[str, ...]":
    """The axes that this mount has: axis1, and perhaps axis2."""
    one_axis = settings.get("mount.type") in ("single-axis", "vertical-axis")
    return ("axis1",) if one_axis else ("axis1", "axis2")


def axes_with(settings: "Settings", feedback: str) -> "list[str]":
    """Those of them that have this feedback."""
    return [axis for axis in axes(settings) if settings.get(axis + ".feedback") == feedback]


def uses(settings: "Settings") -> "Iterator[tuple[str, int, str | None]]":
    """Each fitted part's name under `pins`, its use, and what needs it; None if it is optional."""
    steppers = [axis for axis in axes(settings) if _drive(settings, axis) == "step-dir"]
    for axis in axes(settings):
        yield from _axis_uses(settings, axis)
    converter = settings.get("sensor.converter", "ads1115")
    sensor = settings.get("sensor.type", "none") != "none" and "sensor.converter = " + converter
    clock = settings.get("clock.chip") != "internal" and "clock.chip"
    tilted, encoded = axes_with(settings, "tilt"), axes_with(settings, "as5600")
    chips = [_feedback_cause(settings, axis) for axis in tilted + encoded] + [None]
    if bus := clock or (converter == "ads1115" and sensor) or chips[0]:
        yield "sda", _OUTPUT, bus
        yield "scl", _OUTPUT, bus
    for name in _BUSES[1] if len(encoded) == 2 else ():
        yield name, _OUTPUT, "a second AS5600"
    if sensor and converter == "adc":
        for name in _QUADRANTS:
            yield name, _ANALOG, sensor
    if steppers and settings.get("driver.type") == "tmc2209-uart":
        yield "driver_tx", _OUTPUT, "driver.type"
        yield "driver_rx", _SERIAL_INPUT, "driver.type"
    if settings.get("gps.enabled"):
        yield "gps_tx", _OUTPUT, "gps.enabled"
        yield "gps_rx", _SERIAL_INPUT, "gps.enabled"
    for name, key in _INPUTS:
        if settings.get(key):
            analog = name == "battery" or (name == "wind" and _has_wind_volts(settings))
            yield name, _ANALOG if analog else _SWITCH, key
    if settings.get("buttons.enabled"):
        buttons = _BUTTONS[: 2 * len(axes(settings))]
        wired = any([gpio_of(settings, name) is not None for name in buttons])
        for name in buttons:
            yield name, _SWITCH, None if wired else "buttons.enabled"
    yield "led", _OUTPUT, None
    for axis in steppers:
        yield axis + "_enable", _OUTPUT, None
    for axis in axes(settings):
        yield axis + "_limit", _SWITCH, None


def gpio_of(settings: "Settings", name: str) -> "int | None":
    """The GPIO of a name under `pins`, or None if it is not connected."""
    gpio = settings.get("pins." + name)
    return None if gpio is None or gpio < 0 else gpio


def missing(settings: "Settings") -> "Iterator[str]":
    """A message for each pin that a fitted part needs, and that is not set."""
    for name, _use, cause in uses(settings):
        if cause and gpio_of(settings, name) is None:
            yield "pins.%s is not set, but %s needs it" % (name, cause)


def problems(settings: "Settings", limits: "Limits") -> "Iterator[str]":
    """A message for each pin in use that is shared, or is unfit for its job."""
    used: dict[str, int] = {}
    for name, use, _cause in uses(settings):
        gpio = gpio_of(settings, name)
        if gpio is not None:
            if reason := _objection(name, gpio, use, limits):
                yield "pins.%s is %d, but %s" % (name, gpio, reason)
            for other in used:
                if used[other] == gpio and (other, name) != ("axis1_enable", "axis2_enable"):
                    yield _SHARED % (other, name, gpio)
            used[name] = gpio
    for axis in axes(settings):
        yield from _drive_problems(axis, _drive(settings, axis), used, limits)
    if limits["uart_tx_every"]:
        yield from _rp2_i2c_problems(used, limits["chip"])
        yield from _rp2_uart_problems(used, limits["chip"], limits["uart_tx_every"])
    if axes_with(settings, "tilt"):
        from sunaxis.settings.tilt_address import problem

        if message := problem(settings):
            yield message


def check_change(before: "Settings", after: "Settings", limits: "Limits | None") -> None:
    """Raise SettingError if going from one set of stored settings to another spoils the wiring.

    What was wrong before is let pass, so that it can be mended one key at a time. Without limits,
    as on the bench, no pin is required, and the chip is taken for the one that this runs on.
    """
    if limits:
        _refuse_new(missing(before), missing(after))
    limits = limits or _assumed_limits()
    _refuse_new(problems(before, limits), problems(after, limits))
    for key, gpio in after.items():
        section, _, name = key.partition(".")
        if section == "pins" and gpio != before.get(key) and gpio_of(after, name) is not None:
            if reason := _objection(name, gpio, None, limits):
                raise SettingError("%s is %d, but %s" % (key, gpio, reason))
    # An input's pin is usually set before the input is turned on: judge it now.
    for name, key in _INPUTS:
        if gpio_of(after, name) != gpio_of(before, name) and not after.get(key):
            fitted = dict(after)
            fitted[key] = True
            _refuse_new(problems(after, limits), problems(fitted, limits))


def check_anemometer(settings: "Settings", limits: "Limits | None") -> None:
    """Raise SettingError if the anemometer's pulses at 60 m/s would be too fast to count."""
    limits = limits or _assumed_limits()
    factor, least = settings.get("wind.m_s_per_hz"), _MIN_WIND_FACTOR[limits["platform"]]
    counted = settings.get("wind.enabled") and not _has_wind_volts(settings)
    if counted and factor and factor < least - _FLOAT32_SLACK:
        raise SettingError(
            "wind.m_s_per_hz is %g, but the %s needs %g or more: it cannot count so many pulses "
            "in a storm" % (factor, limits["chip"], least)
        )


def _refuse_new(before: "Iterator[str]", after: "Iterator[str]") -> None:
    known = list(before)
    for message in after:
        if message not in known:
            raise SettingError(message)


def _assumed_limits() -> "Limits":
    """What holds for every ESP32, if this is one, and else for every RP2040 and RP2350."""
    esp32 = sys.platform == "esp32"
    gpios = list(range(_HIGHEST_GPIO + 1 if esp32 else _RP2_GPIOS))
    return {
        "format": FORMAT,
        "chip": "ESP32" if esp32 else "Pico",
        "platform": "esp32" if esp32 else "rp2",
        "gpios": gpios,
        "analog": gpios if esp32 else gpios[_RP2_FIRST_ANALOG:],
        "reserved": {},
        "input_only": [],
        "buffered": [],
        "high_at_start": [],
        "uart_tx_every": None if esp32 else 2,
    }


def _drive(settings: "Settings", axis: str) -> str:
    return settings.get(axis + ".drive", "step-dir")


def _has_wind_volts(settings: "Settings") -> bool:
    return settings.get("wind.type") == "voltage"


def _feedback_cause(settings: "Settings", axis: str) -> str:
    return "%s.feedback = %s" % (axis, settings.get(axis + ".feedback"))


def _axis_uses(settings: "Settings", axis: str) -> "Iterator[tuple[str, int, str | None]]":
    drive, feedback = _drive(settings, axis), settings.get(axis + ".feedback", "none")
    for name in _MOTOR_PINS[drive]:
        yield axis + "_" + name, _OUTPUT, "%s.drive = %s" % (axis, drive)
    cause = _feedback_cause(settings, axis)
    for name in _PULSE_PINS.get(feedback, ()):
        yield axis + "_" + name, _SWITCH, cause
    if feedback == "potentiometer":
        yield axis + "_pot", _ANALOG, cause
    if settings.get(
        axis + ".home_switch", drive != "servo" and feedback not in _ABSOLUTE_FEEDBACK
    ):
        yield axis + "_home", _SWITCH, axis + ".home_switch"


def _objection(name: str, gpio: int, use: "int | None", limits: "Limits") -> "str | None":
    """Why this GPIO will not do. With no use given, only why it will do for nothing."""
    chip, analog, input_only = limits["chip"], limits["analog"], limits["input_only"]
    if gpio not in limits["gpios"]:
        return "the %s has no such GPIO" % chip
    if job := limits["reserved"].get(str(gpio)):
        return "that pin %s: choose another" % job
    if use == _ANALOG and gpio not in analog:
        return "the %s's ADC is on GPIO %d to %d" % (chip, min(analog), max(analog))
    if gpio in input_only and use in (_OUTPUT, _SWITCH):
        return "that pin is an input without a pull-up: choose one below %d" % min(input_only)
    if gpio in limits["buffered"] and use not in (None, _SWITCH) and name != "gps_rx":
        return "that pin sits behind a buffer on this board, and can only read a switch"
    return None


def _drive_problems(
    axis: str, drive: str, used: "dict[str, int]", limits: "Limits"
) -> "Iterator[str]":
    """A sentence for each pin that this drive cannot use on this chip."""
    names, chip = [axis + "_" + name for name in _MOTOR_PINS[drive]], limits["chip"]
    for name in names:
        if drive == "dc" and used.get(name) in limits["high_at_start"]:
            yield (
                'pins.%s is %d, but %s.drive is "dc": the %s sets that pin high as it starts, '
                "which would run the motor" % (name, used[name], axis, chip)
            )
    gpios = [used[name] for name in names if name in used]
    if limits["platform"] != "rp2" or len(gpios) < len(names):
        return
    if drive == "four-wire" and max(gpios) - min(gpios) != len(gpios) - 1:
        yield (
            "pins.%s_in1 to in4 are %s, but %s.drive is four-wire: on the %s they must be four "
            "neighbours, in any order" % (axis, ", ".join(map(str, gpios)), axis, chip)
        )
    first = used.get("axis1_servo")
    if names == ["axis2_servo"] and first is not None:
        if (gpios[0] - first) % _RP2_PWM_OUTPUTS == 0:
            yield (
                "pins.axis1_servo and pins.axis2_servo are %d and %d, which share one PWM output "
                "of the %s: move either" % (first, gpios[0], chip)
            )


def _rp2_i2c_problems(used: "dict[str, int]", chip: str) -> "Iterator[str]":
    """The two I2C controllers alternate every two GPIOs."""
    for sda_name, scl_name in _BUSES:
        sda, scl = used.get(sda_name), used.get(scl_name)
        if sda is not None and scl is not None and (sda % 2 or scl % 4 != sda % 4 + 1):
            yield (
                "pins.%s and pins.%s are %d and %d, but the %s's I2C needs an even SDA and an SCL "
                "of the same controller, such as the next pin"
                % (sda_name, scl_name, sda, scl, chip)
            )
    if "sda" in used and "sda2" in used and used["sda"] % 4 == used["sda2"] % 4:
        free = "0, 4, 8, 12, 16 or 20" if used["sda"] % 4 else "2, 6, 10, 14, 18 or 26"
        yield "pins.sda2 is %d, on the I2C controller of pins.sda: use %s" % (used["sda2"], free)


def _rp2_uart_problems(used: "dict[str, int]", chip: str, tx_every: int) -> "Iterator[str]":
    """The two UARTs alternate every eight GPIOs from GPIO 4."""
    taken = None
    for tx_name, rx_name in _UARTS:
        if tx_name in used and rx_name in used:
            tx, rx = used[tx_name], used[rx_name]
            uart = (tx + 4) // 8 % 2
            if tx % tx_every or rx % tx_every != 1 or (rx + 4) // 8 % 2 != uart:
                yield (
                    "pins.%s and pins.%s are %d and %d, but the %s's UARTs send on a multiple of "
                    "%d and hear on the next pin" % (tx_name, rx_name, tx, rx, chip, tx_every)
                )
            if uart == taken:
                free = ("4, 8 or 20", "0, 12, 16 or 28")[uart]
                yield "pins.%s is %d, on the drivers' UART: use %s" % (tx_name, tx, free)
            taken = uart
