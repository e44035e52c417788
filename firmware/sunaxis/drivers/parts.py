"""Builds the drivers that the settings call for, and imports no others."""

import machine
from machine import UART, Pin, Signal

from sunaxis import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sunaxis.drivers.bus import Bus
    from sunaxis.drivers.motors.tmc2209 import Tmc2209
    from sunaxis.drivers.runtime import Runtime
    from sunaxis.drivers.sensors.contact import Contact
    from sunaxis.hardware import Settings

# From ENABLE to the first step. Relatives of the DM542 ask for far longer than it does.
_WAKE_MS = {"a4988": 2, "drv8825": 3, "tmc2209": 10, "tmc2209-uart": 10, "dm542": 200}


def fit(runtime: "Runtime", settings: "Settings", port: "Any") -> None:
    """Give the runtime its parts. `port` is the module `rp2_port` or `esp32_port`."""
    builder = _Builder(runtime, settings, port)
    runtime.cold_start = machine.reset_cause() == machine.PWRON_RESET
    builder.fit_axes()
    builder.fit_clock_and_sensor()
    builder.fit_safety_inputs()
    builder.fit_gps()


def gpio(settings: "Settings", name: str) -> "int | None":
    """The number of a pin, or None if it is not connected."""
    number = settings["pins." + name]
    return None if number is None or number < 0 else number


class _Builder:
    def __init__(self, runtime: "Runtime", settings: "Settings", port: "Any") -> None:
        self._runtime, self._settings, self._port = runtime, settings, port
        self._motors: list[Any] = []
        self._bus: "Any" = None
        self._driver_uart: UART | None = None

    def fit_axes(self) -> None:
        settings, runtime, motors = self._settings, self._runtime, self._motors
        one_axis = settings["mount.type"] in ("single-axis", "vertical-axis")
        axes = ("axis1", "axis2")[: 1 if one_axis else 2]
        runtime.motors = motors
        for index, axis in enumerate(axes):
            motors.append(self._motor(index, axis))
        if not one_axis and gpio(settings, "axis1_enable") == gpio(settings, "axis2_enable"):
            motors[0].twin, motors[1].twin = motors[1], motors[0]
        runtime.home_switches = [
            self._contact(axis + "_home", "home") if settings[axis + ".home_switch"] else None
            for axis in axes
        ]
        runtime.limit_switches = [self._contact(axis + "_limit", "limit") for axis in axes]

    def fit_clock_and_sensor(self) -> None:
        settings, runtime = self._settings, self._runtime
        if settings["clock.chip"] == "internal" or gpio(settings, "sda") is None:
            runtime.rtc = _driver("clocks.internal_rtc").Rtc()
        else:
            runtime.rtc = _driver("clocks." + settings["clock.chip"]).Rtc(self._i2c())
        if settings["sensor.type"] != "none":
            try:
                runtime.sensor = self._sensor()
            except ValueError as error:
                print("sunaxis: going on without the sensor: %s." % error)

    def fit_safety_inputs(self) -> None:
        settings, runtime, options = self._settings, self._runtime, self._port.IRQ_OPTIONS
        if settings["safety.emergency_stop"]:
            opens = settings["switches.stop_normally_closed"]
            contact = _driver("sensors.contact").Contact(self._needed("emergency_stop"), opens)
            stop = _driver("sensors.emergency_stop").EmergencyStop(
                contact, self._motors, runtime.wake
            )
            contact.pin.irq(stop.on_press, Pin.IRQ_RISING if opens else Pin.IRQ_FALLING, **options)
            if not options:
                runtime.chores.insert(0, stop.watch)
            runtime.emergency_stop = stop
        if settings["safety.stow_contact"]:
            self._needed("stow_contact")
            runtime.stow_contact = self._contact("stow_contact", "stow")
        if settings["wind.enabled"]:
            anemometer = _driver("sensors.anemometer").Anemometer()
            pin = Pin(self._needed("wind"), Pin.IN, Pin.PULL_UP)
            pin.irq(anemometer.on_edge, Pin.IRQ_RISING | Pin.IRQ_FALLING, **options)
            runtime.wind_pulses = anemometer

    def fit_gps(self) -> None:
        if self._settings["gps.enabled"]:
            uart = self._uart("gps", baudrate=self._settings["gps.baud"], rxbuf=1024, timeout=0)
            self._runtime.gps = _driver("clocks.gps").Gps(uart)

    def _sensor(self) -> "Any":
        settings = self._settings
        volts = settings["sensor.full_scale_v"]
        if settings["sensor.converter"] == "ads1115":
            return _driver("sensors.ads1115").Ads1115(
                self._i2c(), settings["sensor.address"], volts
            )
        inputs = [self._port.analog_input(self._needed("sensor_" + x)) for x in "abcd"]
        full_scale = volts * self._port.ANALOG_UNITS_PER_V
        return _driver("sensors.analog_quadrants").AnalogQuadrants(inputs, full_scale)

    def _motor(self, index: int, axis: str) -> "Any":
        settings = self._settings
        if gpio(settings, axis + "_step") is None:
            print("sunaxis: %s has no pins. Run `sunaxis flash --board NAME`." % axis)
            return _driver("motors.unwired").UnwiredMotor()
        rest = int(settings["driver.step_active_low"])
        step = Pin(self._needed(axis + "_step"), Pin.OUT, value=rest)
        direction = Pin(self._needed(axis + "_dir"), Pin.OUT, value=0)
        motor = self._port.motor(index, step, direction, rest, self._runtime)
        motor.wake_ms = _WAKE_MS[settings["driver.type"]]
        motor.holds = settings[axis + ".hold_percent"] > 0
        if gpio(settings, axis + "_enable") is not None:
            off = not settings["driver.enable_active_high"]
            motor.enable = Signal(
                Pin(self._needed(axis + "_enable"), Pin.OUT, value=off), invert=off
            )
        if settings["driver.type"] == "tmc2209-uart":
            motor.chip = self._tmc2209(axis)
        return motor

    def _tmc2209(self, axis: str) -> "Tmc2209":
        settings = self._settings
        if self._driver_uart is None:
            self._driver_uart = self._uart("driver", baudrate=115200, timeout=4, timeout_char=2)
        registers = lazy.load("sunaxis.drivers.motors.tmc2209_setup").registers(settings, axis)
        address = settings[axis + ".uart_address"]
        return _driver("motors.tmc2209").Tmc2209(self._driver_uart, address, *registers)

    def _contact(self, name: str, kind: str) -> "Contact | None":
        number = gpio(self._settings, name)
        if number is None:
            return None
        return _driver("sensors.contact").Contact(
            number, self._settings["switches.%s_normally_closed" % kind]
        )

    def _i2c(self) -> "Bus":
        if self._bus is None:
            sda, scl = self._needed("sda"), self._needed("scl")
            self._bus = _driver("bus").Bus(self._port.i2c_number(sda), sda, scl)
        return self._bus

    def _uart(self, name: str, **options: "Any") -> UART:
        # Both pins are always named: left to itself a UART takes a default pin that is in use.
        tx, rx = self._needed(name + "_tx"), self._needed(name + "_rx")
        return UART(self._port.uart_number(tx, name == "gps"), tx=Pin(tx), rx=Pin(rx), **options)

    def _needed(self, name: str) -> int:
        number = gpio(self._settings, name)
        if number is None:
            raise ValueError("pins.%s is not set" % name)
        return number


def _driver(name: str) -> "Any":
    return __import__("sunaxis.drivers." + name, None, None, ("__name__",))
