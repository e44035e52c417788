"""Builds each axis's motor, at once or at its first move. It is unloaded after start-up."""

from machine import Pin, Signal
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from machine import UART

    from sunaxis.drivers.connections import Connections
    from sunaxis.drivers.motors.deferred import IdleMotor
    from sunaxis.drivers.motors.drives import Drives
    from sunaxis.drivers.motors.stepper import Stepper
    from sunaxis.drivers.motors.tmc2209 import Tmc2209
    from sunaxis.drivers.port_types import MotorDriver, Port
    from sunaxis.drivers.runtime import Runtime
    from sunaxis.hardware import Settings

# From ENABLE to the first step. Relatives of the DM542 ask for far longer than it does, and a
# TMC2209 tunes its StealthChop in 130 ms at rest.
_WAKE_MS = {"a4988": 2, "drv8825": 3, "tmc2209": 150, "tmc2209-uart": 150, "dm542": 200}
_TMC2209_BAUD = const(115200)
# The settings that a motor's outputs are built from, besides the driver's.
_OUTPUT_KEYS = const(("drive", "bridge", "feedback", "microsteps", "hold_percent"))
_OUTPUT_PINS = const(("step", "dir", "enable", "in1", "in2", "in3", "in4", "servo"))


class MotorBuilder:
    """Gives the runtime its motors. `motors` is the list of those that drive the pins."""

    def __init__(
        self, runtime: "Runtime", settings: "Settings", port: "Port", pins: "Connections"
    ) -> None:
        self._runtime, self._settings, self._port, self._pins = runtime, settings, port, pins
        self.motors: list[Any] = []
        self._idle: list[IdleMotor] = []
        self._driver_uart: UART | None = None

    def fit(self) -> None:
        """Build the motors, or put that off if their wiring is untried."""
        from sunaxis.drivers import safe_pins

        self._runtime.motors = self.motors
        low_gpios = safe_pins.untried(self._runtime.files)
        if low_gpios is None:
            for index, axis in enumerate(self._pins.axes):
                self.motors.append(self._motor(index, axis))
            self._pair_enables()
        else:
            self._defer_motors(low_gpios)

    def free_settings(self) -> None:
        """Free all but the outputs' settings, since deferred motors hold on to this builder."""
        if self._idle:
            from sunaxis.drivers.connections import Connections

            keys = ["driver.type", "driver.step_active_low", "driver.enable_active_high"]
            for axis in self._pins.axes:
                keys += [axis + "." + name for name in _OUTPUT_KEYS]
                keys += ["pins.%s_%s" % (axis, name) for name in _OUTPUT_PINS]
            self._settings = {key: self._settings[key] for key in keys + ["mount.type"]}
            self._pins = Connections(self._settings, self._port)

    def _defer_motors(self, low_gpios: "Sequence[int]") -> None:
        """Fit motors that drive no pin until they move. `low_gpios` must be found low first."""
        from sunaxis.drivers.motors.deferred import DeferredMotor, IdleMotor

        # Active-low relays hold their inputs high, and would close as soon as one was driven.
        high = [number for number in low_gpios if Pin(number, Pin.IN, Pin.PULL_DOWN).value()]
        for index, axis in enumerate(self._pins.axes):
            try:
                if high:
                    raise ValueError(
                        "GPIO %d is pulled up, as for active-low relays. Flash the settings file "
                        "of this wiring, which names each axis's drive" % high[0]
                    )
                idle = IdleMotor()
                self._fit_inputs(idle, index, axis)
            except ValueError as error:
                self.motors.append(_unwired("%s cannot move: %s" % (axis, error)))
            else:
                self.motors.append(idle)
                self._idle.append(idle)
        deferred = list(self.motors)
        for index, motor in enumerate(self.motors):
            if motor in self._idle:
                deferred[index] = DeferredMotor(self.motors, index, self._connect, self._runtime)
        self._runtime.motors = deferred

    def _fit_inputs(self, idle: "IdleMotor", index: int, axis: str) -> None:
        """Build what the tracker reads of a motor before it moves."""
        drive, driver = self._settings[axis + ".drive"], self._settings["driver.type"]
        if drive == "step-dir":
            idle.wake_ms = _WAKE_MS[driver]
            idle.chip = self._tmc2209(axis) if driver == "tmc2209-uart" else None
        elif drive == "dc":
            idle.sensor = self._drives().feedback(index, axis)

    def _connect(self) -> None:
        """Replace each idle motor with the real one. If this is cut short, it is called again."""
        from sunaxis.drivers import safe_pins

        # First, so that boot.py turns off whatever is driven from here on.
        safe_pins.mark_tried(self._runtime.files)
        for index, idle in enumerate(self.motors):
            if idle in self._idle:
                motor = self._motor(index, self._pins.axes[index], idle)
                motor.blocked = False  # The emergency stop's interrupt may not add an attribute.
                self.motors[index] = motor
                if idle.blocked:
                    motor.freeze()
        self._pair_enables()

    def _pair_enables(self) -> None:
        """Tell two steppers that share an ENABLE line of each other."""
        settings, motors = self._settings, self.motors
        steppers = [axis for axis in self._pins.axes if settings[axis + ".drive"] == "step-dir"]
        if len(steppers) == 2 and self._pins.gpio("axis1_enable") == self._pins.gpio(
            "axis2_enable"
        ):
            motors[0].twin, motors[1].twin = motors[1], motors[0]

    def _motor(self, index: int, axis: str, idle: "IdleMotor | None" = None) -> "MotorDriver":
        """An axis's motor. It takes over the inputs of the idle motor that stood in for it."""
        settings = self._settings
        if settings[axis + ".drive"] != "step-dir":
            try:
                return self._drives().motor(index, axis, idle.sensor if idle else None)
            except ValueError as error:
                return _unwired("%s cannot move: %s" % (axis, error))
        if self._pins.gpio(axis + "_step") is None:
            return _unwired("%s has no pins. Run `sunaxis flash --board NAME`" % axis)
        enable = self._enable(axis + "_enable")  # First, as STEP may twitch while it is set up.
        step, rest = self._pins.needed(axis + "_step"), int(settings["driver.step_active_low"])
        direction = Pin(self._pins.needed(axis + "_dir"), Pin.OUT, value=0)
        motor = self._port.motor(index, step, direction, rest, self._runtime)
        motor.enable, motor.wake_ms = enable, _WAKE_MS[settings["driver.type"]]
        motor.holds = settings[axis + ".hold_percent"] > 0
        if settings["driver.type"] == "tmc2209-uart":
            motor.chip = idle.chip if idle else self._tmc2209(axis)
        return motor

    def _drives(self) -> "Drives":
        from sunaxis.drivers.motors.drives import Drives

        return Drives(self._runtime, self._settings, self._port.drives(), self._pins.needed)

    def _enable(self, name: str) -> "Signal | None":
        """An ENABLE line, switched off; or None if it is not connected."""
        if self._pins.gpio(name) is None:
            return None
        off = not self._settings["driver.enable_active_high"]
        return Signal(Pin(self._pins.needed(name), Pin.OUT, value=off), invert=off)

    def _tmc2209(self, axis: str) -> "Tmc2209":
        from sunaxis.drivers.motors.tmc2209 import Tmc2209
        from sunaxis.drivers.motors.tmc2209_setup import registers

        if self._driver_uart is None:
            self._driver_uart = self._pins.uart("driver", _TMC2209_BAUD)
        address = self._settings[axis + ".uart_address"]
        return Tmc2209(self._driver_uart, address, *registers(self._settings, axis))


def _unwired(why: str) -> "Stepper":
    """Print why, and return a motor that never moves. The tracker then reports a driver fault."""
    from sunaxis.drivers.motors.unwired import UnwiredMotor

    print("sunaxis: %s." % why)
    return UnwiredMotor()
