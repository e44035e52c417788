"""The interfaces of each chip's modules in `ports`. Only type checkers read this file."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Protocol

    from machine import PWM, Pin

    from sunaxis.drivers.motors.dc_motor import DcMotor
    from sunaxis.drivers.motors.servo import Servo
    from sunaxis.drivers.motors.stepper import Stepper
    from sunaxis.drivers.runtime import Runtime

    MotorDriver = Stepper | DcMotor | Servo

    class DrivesPort(Protocol):
        """The module `rp2_drives` or `esp32_drives`. `index` is the axis's, from 0."""

        def bridge(
            self, index: int, gpios: Sequence[int], rest: int, runtime: Runtime
        ) -> DcMotor: ...

        def counter(
            self, index: int, pins: Sequence[Pin], edges_per_s: float, runtime: Runtime
        ) -> Callable[[], int]: ...

        def potentiometer(self, gpio: int) -> Callable[[], int]: ...

        def servo(self, gpio: int, rate_hz: int) -> PWM: ...

        def coils(
            self,
            index: int,
            gpios: Sequence[int],
            phases: Sequence[int],
            microsteps: int,
            runtime: Runtime,
        ) -> Stepper: ...

    class Port(Protocol):
        """The module `rp2_port` or `esp32_port`."""

        RADIO_GPIOS: Sequence[int]
        IRQ_OPTIONS: dict[str, bool]
        """Further arguments for `Pin.irq`."""
        ANALOG_UNITS_PER_V: float
        ANALOG_RANGE_V: tuple[float, float]

        def motor(
            self, index: int, step: int, direction: Pin, rest: int, runtime: Runtime
        ) -> Stepper: ...

        def drives(self) -> DrivesPort: ...

        def i2c_number(self, sda: int) -> int | None: ...

        def uart_number(self, tx: int, for_gps: bool) -> int: ...

        def analog_input(self, gpio: int) -> Callable[[], int]: ...
