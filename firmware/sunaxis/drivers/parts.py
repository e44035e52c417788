"""Builds the drivers that the settings call for, and imports no others."""

import sys

from machine import Pin
from micropython import const

from sunaxis.drivers.connections import Connections
from sunaxis.drivers.motors.builder import MotorBuilder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.drivers.motors.stepper import Stepper
    from sunaxis.drivers.port_types import Port
    from sunaxis.drivers.runtime import Runtime
    from sunaxis.drivers.sensors.anemometer import Anemometer
    from sunaxis.drivers.sensors.voltmeter import Voltmeter
    from sunaxis.hardware import LightSensor, Rtc, Settings

_GPS_BUFFER_BYTES = const(1024)
_BUSES = const((("sda", "scl"), ("sda2", "scl2")))


def fit(runtime: "Runtime", settings: "Settings", port: "Port") -> None:
    """Build the drivers that these settings call for, and give them to the runtime."""
    pins = Connections(settings, port)
    motors = MotorBuilder(runtime, settings, port, pins)
    motors.fit()
    builder = _Builder(runtime, settings, port, pins)
    builder.fit_switches()
    runtime.rtc = builder.clock()
    builder.fit_safety_inputs(motors.motors)
    builder.fit_position_sensors()
    builder.fit_gps()
    for name, fit_part in ("sensor", builder.fit_sensor), ("LED", builder.fit_led):
        try:
            fit_part()
        except ValueError as error:
            print("sunaxis: going on without the %s: %s." % (name, error))
    motors.free_settings()


class _Builder:
    """Builds all of a board's parts but its motors."""

    def __init__(
        self, runtime: "Runtime", settings: "Settings", port: "Port", pins: Connections
    ) -> None:
        self._runtime, self._settings, self._port, self._pins = runtime, settings, port, pins

    def fit_switches(self) -> None:
        settings, runtime, pins = self._settings, self._runtime, self._pins
        runtime.home_switches = [
            pins.switch(axis + "_home", "home") if settings[axis + ".home_switch"] else None
            for axis in pins.axes
        ]
        runtime.limit_switches = [pins.switch(axis + "_limit", "limit") for axis in pins.axes]
        if settings["buttons.enabled"]:
            runtime.buttons = [
                (pins.switch(axis + "_back"), pins.switch(axis + "_forward")) for axis in pins.axes
            ]

    def fit_safety_inputs(self, motors: "Sequence[Stepper]") -> None:
        settings, runtime, options = self._settings, self._runtime, self._port.IRQ_OPTIONS
        if settings["safety.emergency_stop"]:
            from sunaxis.drivers.sensors.emergency_stop import EmergencyStop

            contact = self._pins.contact("emergency_stop", "stop")
            runtime.emergency_stop = EmergencyStop(contact, motors, runtime.wake, options)
        if settings["safety.stow_contact"]:
            runtime.stow_contact = self._pins.contact("stow_contact", "stow")
        if settings["wind.enabled"] and settings["wind.type"] == "voltage":
            runtime.wind_volts = self._voltmeter("wind")
        elif settings["wind.enabled"]:
            runtime.wind_pulses = self._anemometer()
        if settings["battery.enabled"]:
            runtime.battery = self._voltmeter("battery")

    def fit_position_sensors(self) -> None:
        """An AS5600 has only one address, so a second goes on a bus of its own."""
        settings, pins = self._settings, self._pins
        kinds = [settings[axis + ".feedback"] for axis in pins.axes]
        if "tilt" in kinds:
            from sunaxis.drivers.sensors.accelerometer import Accelerometer
            from sunaxis.drivers.sensors.accelerometer_chips import CHIPS
            from sunaxis.settings.tilt_address import candidates

            chip = CHIPS[settings["tilt.chip"]]
            self._runtime.tilt = Accelerometer(pins.i2c(), candidates(settings), chip)
        if "as5600" in kinds:
            from sunaxis.drivers.sensors.as5600 import As5600

            buses = list(_BUSES)
            self._runtime.encoders = [
                As5600(pins.i2c(*buses.pop(0))) if kind == "as5600" else None for kind in kinds
            ]

    def fit_gps(self) -> None:
        if self._settings["gps.enabled"]:
            from sunaxis.drivers.clocks.gps import Gps

            uart = self._pins.uart("gps", self._settings["gps.baud"], rxbuf=_GPS_BUFFER_BYTES)
            self._runtime.gps = Gps(uart)

    def fit_sensor(self) -> None:
        if self._settings["sensor.type"] != "none":
            self._runtime.sensor = self._sensor()

    def fit_led(self) -> None:
        wired = self._pins.gpio("led") is not None
        if wired or self._settings["led.on_board"]:
            from sunaxis.drivers.led import Led

            self._runtime.led = Led(Pin(self._pins.needed("led") if wired else "LED", Pin.OUT))

    def clock(self) -> "Rtc":
        """The driver of the clock chip that the settings name."""
        chip = self._settings["clock.chip"]
        if chip == "internal" or self._pins.gpio("sda") is None:
            from sunaxis.drivers.clocks import internal_rtc

            return internal_rtc.Rtc()
        if chip == "ds1307":
            from sunaxis.drivers.clocks import ds1307

            return ds1307.Rtc(self._pins.i2c())
        if chip == "pcf8523":
            from sunaxis.drivers.clocks import pcf8523

            return pcf8523.Rtc(self._pins.i2c())
        if chip == "pcf8563":
            from sunaxis.drivers.clocks import pcf8563

            return pcf8563.Rtc(self._pins.i2c())
        from sunaxis.drivers.clocks import ds3231

        return ds3231.Rtc(self._pins.i2c())

    def _sensor(self) -> "LightSensor":
        settings, port = self._settings, self._port
        volts = settings["sensor.full_scale_v"]
        if settings["sensor.converter"] == "ads1115":
            from sunaxis.drivers.sensors.ads1115 import Ads1115

            return Ads1115(self._pins.i2c(), settings["sensor.address"], volts)
        from sunaxis.drivers.sensors.analog_quadrants import AnalogQuadrants

        inputs = [port.analog_input(self._pins.needed("sensor_" + x)) for x in "abcd"]
        (min_v, max_v), per_v = port.ANALOG_RANGE_V, port.ANALOG_UNITS_PER_V
        return AnalogQuadrants(inputs, min(volts, max_v) * per_v, min_v * per_v)

    def _anemometer(self) -> "Anemometer":
        arguments = (
            self._pins.needed("wind"),
            self._settings["wind.m_s_per_hz"],
            self._port.IRQ_OPTIONS,
        )
        if sys.platform == "esp32":
            from sunaxis.drivers.sensors.esp32_anemometer import Esp32Anemometer

            return Esp32Anemometer(*arguments)
        from sunaxis.drivers.sensors.anemometer import Anemometer

        return Anemometer(*arguments)

    def _voltmeter(self, name: str) -> "Voltmeter":
        from sunaxis.drivers.sensors.voltmeter import Voltmeter

        port = self._port
        read = port.analog_input(self._pins.needed(name))
        return Voltmeter(read, port.ANALOG_UNITS_PER_V, port.ANALOG_RANGE_V[0])
