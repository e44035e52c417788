"""Sets up an ESP32's timer, STEP outputs, ADC and watchdog. It is unloaded after start-up."""

from esp32 import RMT
from machine import ADC, PWRON_RESET, RTC, WDT, WDT_RESET, Pin, Timer, reset_cause
from micropython import const

from sunaxis.drivers.ports.esp32_chips import CHIP, output_select

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.drivers.motors.rmt_motor import RmtMotor
    from sunaxis.drivers.ports.esp32_runtime import Esp32Runtime

RADIO_GPIOS = ()
IRQ_OPTIONS: "dict[str, bool]" = {}
ANALOG_UNITS_PER_V = 1e6
ANALOG_RANGE_V = (CHIP.adc_floor_v, 3.0)  # Some chips read no more than 3.06 V.

# This gives ticks of 1 us, both before and after the RMT was rewritten in 1.27.
_RMT_DIVIDER = const(80)
_IDLE_TRAIN_US = const(100)
_WEEK_MS = const(7 * 86400 * 1000)
_DRIVER_UART = const(1)
_GPS_UART = const(2)


def runtime() -> "Esp32Runtime":
    """The runtime, on the first hardware timer, which is not yet started."""
    from sunaxis.drivers.ports.esp32_runtime import Esp32Runtime

    return Esp32Runtime(Timer(0))


def motor(index: int, step: int, direction: Pin, rest: int, runtime: "Esp32Runtime") -> "RmtMotor":
    """A STEP/DIR motor on the RMT channel `index`. STEP rests at the level `rest`."""
    from sunaxis.drivers.motors.rmt_motor import RmtMotor

    pin = Pin(step, Pin.OUT, value=rest)
    rmt = RMT(index, pin=pin, clock_div=_RMT_DIVIDER, idle_level=bool(rest))
    # From 1.27 the pin is low until a train has ended, so here is one without a pulse.
    rmt.write_pulses(_IDLE_TRAIN_US, (bool(rest),) * 2)
    stepper = RmtMotor(rmt, direction, rest, output_select(step), runtime.nudge)
    runtime.rmt_motors.append(stepper)
    return stepper


def drives() -> object:
    """The module that sets up the other kinds of motor."""
    from sunaxis.drivers.ports import esp32_drives

    return esp32_drives


def i2c_number(sda: int) -> None:
    """No I2C controller is used: ESP-IDF's driver can wait a second for a disturbed transfer."""


def uart_number(tx: int, for_gps: bool) -> int:
    """The UART to use. Each can reach every pin, and the first carries the REPL."""
    return _GPS_UART if for_gps else _DRIVER_UART


def analog_input(gpio: int) -> "Callable[[], int]":
    """A function that reads this pin, in microvolts."""
    # The default attenuation differs between versions. The stubs lack this argument.
    return ADC(Pin(gpio), atten=ADC.ATTN_11DB).read_uv  # type: ignore[call-arg]


def cold_start() -> bool:
    """Whether the power has been off."""
    return reset_cause() == PWRON_RESET


def stalled() -> bool:
    """Whether the watchdog forced this very start."""
    return reset_cause() == WDT_RESET


def saved_stalls() -> int:
    """The count that save_stalls() stored, or 0 after a power cut."""
    return sum(RTC().memory()[:1])


def save_stalls(count: int) -> None:
    """Store a count where it outlives all but a power cut."""
    RTC().memory(bytes((count,)))


def stand_watchdog_down() -> None:
    """Put the watchdog off for a week, since it cannot be stopped."""
    WDT(timeout=_WEEK_MS)
