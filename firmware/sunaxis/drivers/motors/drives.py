"""Builds a DC motor, a servo or a four-wire stepper. It is unloaded after start-up."""

from machine import Pin
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.drivers.motors.dc_motor import DcMotor
    from sunaxis.drivers.port_types import DrivesPort, MotorDriver
    from sunaxis.drivers.runtime import Runtime
    from sunaxis.hardware import Settings

_SERVO_HZ = const(50)
# IN1 is the lowest bit.
_HALF_STEPS = const((0b0001, 0b0011, 0b0010, 0b0110, 0b0100, 0b1100, 0b1000, 0b1001))
_FULL_STEPS = const((0b0011, 0b0110, 0b1100, 0b1001))


class Drives:
    """Builds the drives other than STEP/DIR. `needed` gives the GPIO of a name under `pins`."""

    def __init__(
        self,
        runtime: "Runtime",
        settings: "Settings",
        port: "DrivesPort",
        needed: "Callable[[str], int]",
    ) -> None:
        self._runtime, self._settings, self._port, self._needed = runtime, settings, port, needed

    def motor(self, index: int, axis: str, sensor: "Callable[[], int] | None") -> "MotorDriver":
        """An axis's motor. `sensor` is what feedback() gave, if that was called beforehand.

        Raises ValueError if the pins or this MicroPython will not do. Nothing is then on.
        """
        drive = self._settings[axis + ".drive"]
        if drive == "dc":
            return self._dc_motor(index, axis, sensor)
        if drive == "servo":
            from sunaxis.drivers.motors.servo import Servo

            return Servo(self._port.servo(self._output(axis + "_servo", 0), _SERVO_HZ))
        gpios = [self._output("%s_in%d" % (axis, number), 0) for number in (1, 2, 3, 4)]
        microsteps = self._settings[axis + ".microsteps"]
        phases = _HALF_STEPS if microsteps == 2 else _FULL_STEPS * 2
        motor = self._port.coils(index, gpios, phases, microsteps, self._runtime)
        motor.holds = self._settings[axis + ".hold_percent"] > 0
        return motor

    def _dc_motor(self, index: int, axis: str, sensor: "Callable[[], int] | None") -> "DcMotor":
        bridge = self._settings[axis + ".bridge"]
        rest = int(bridge == "relays-active-low")
        first, second = self._output(axis + "_in1", rest), self._output(axis + "_in2", rest)
        sensor = sensor or self.feedback(index, axis)
        gpios = first, first if bridge == "pwm-dir" else second
        motor = self._port.bridge(index, gpios, rest, self._runtime)
        motor.direction = Pin(second) if bridge == "pwm-dir" else None
        if sensor:
            motor.feedback = sensor
        self._runtime.dc_motors += (motor,)
        return motor

    def feedback(self, index: int, axis: str) -> "Callable[[], int] | None":
        """What reads a DC motor's position, or None if it has no sensor of its own."""
        settings, feedback = self._settings, self._settings[axis + ".feedback"]
        if feedback in ("none", "tilt", "as5600"):
            return None
        if feedback == "potentiometer":
            return self._port.potentiometer(self._needed(axis + "_pot"))
        channels = "a" if feedback == "pulses" else "ab"
        pins = [Pin(self._needed(axis + "_pulse_" + x), Pin.IN, Pin.PULL_UP) for x in channels]
        pulses = settings[axis + ".pulses_per_mm"] or settings[axis + ".pulses_per_deg"]
        speed = settings[axis + ".speed_mm_s"] or settings[axis + ".max_rate_deg_s"]
        edges_per_s = 2 * pulses * speed
        return self._port.counter(index, pins, edges_per_s, self._runtime)

    def _output(self, name: str, rest: int) -> int:
        """Put a pin at rest. boot.py returns it to this level, whatever has taken it over."""
        gpio = self._needed(name)
        Pin(gpio, Pin.OUT, value=rest)
        return gpio
