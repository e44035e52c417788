"""Set-up that is particular to the ESP32. It is dropped after start-up."""

from esp32 import RMT
from machine import ADC, RTC, WDT, WDT_RESET, Pin, reset_cause

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.drivers.motors.rmt_motor import RmtMotor
    from sunaxis.drivers.runtime import Runtime

TIMER = 0
IRQ_OPTIONS: "dict[str, bool]" = {}
ANALOG_UNITS_PER_V = 1e6


def motor(index: int, step: Pin, direction: Pin, rest: int, runtime: "Runtime") -> "RmtMotor":
    """A motor on one RMT channel. STEP rests at the level `rest`."""
    from sunaxis.drivers.motors.rmt_motor import RmtMotor

    # This form gives 1 us ticks both before and after the RMT was rewritten in 1.27.
    rmt = RMT(index, pin=step, clock_div=80, idle_level=bool(rest))
    made = RmtMotor(rmt, direction, rest, runtime.nudge)
    runtime.chores.append(made.feed)
    return made


def i2c_number(sda: int) -> int:
    return 0


def uart_number(tx: int, for_gps: bool) -> int:
    return 2 if for_gps else 1


def analog_input(gpio: int) -> "Callable[[], int]":
    # The default attenuation differs between versions. The stubs lack this argument.
    return ADC(Pin(gpio), atten=ADC.ATTN_11DB).read_uv  # type: ignore[call-arg]


def stalls() -> int:
    """How many restarts in a row, this one included, the watchdog has forced."""
    return sum(RTC().memory()[:1]) + 1 if reset_cause() == WDT_RESET else 0


def stand_watchdog_down() -> None:
    """It cannot be stopped, only put off."""
    WDT(timeout=7 * 86400 * 1000)
