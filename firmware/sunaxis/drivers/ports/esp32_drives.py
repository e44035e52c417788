"""Sets up the drives other than STEP/DIR on the ESP32. It is dropped after start-up."""

from time import sleep_ms

import esp32
from machine import ADC, PWM, Pin, mem32
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from sunaxis.drivers.motors.dc_motor import DcMotor
    from sunaxis.drivers.motors.stepper import Stepper
    from sunaxis.drivers.ports.esp32_runtime import Esp32Runtime

_OUTPUT_SELECT = const(0x3FF44530)  # As in `esp32_port`.
_LONGEST_FILTER = const(1023)  # 12.8 us
# A sensor that is any faster is no reed, and does not bounce.
_REED_EDGES_PER_S = const(100)


def bridge(index: int, gpios: "Sequence[int]", rest: int, runtime: "Esp32Runtime") -> "DcMotor":
    """A motor that is driven forwards by the first pin, and backwards by the second."""
    from sunaxis.drivers.motors.rmt_bridge import RmtBridge

    if not hasattr(esp32, "raw_temperature"):  # Later chips have their registers elsewhere.
        raise ValueError("a DC motor needs the original ESP32")
    pin, selects, channels = Pin(gpios[0]), [_OUTPUT_SELECT + 4 * gpio for gpio in gpios], []
    # From 1.27 a new channel is low whatever its idle level, which would close a relay.
    pin.init(hold=True)  # type: ignore[call-arg]
    for number in 2 * index + 2, 2 * index + 3:
        rmt = esp32.RMT(number, pin=pin, clock_div=80, idle_level=bool(rest))
        channels.append((rmt, mem32[selects[0]]))
    pin.init(Pin.OUT, value=rest, hold=False)  # type: ignore[call-arg]
    made = RmtBridge(channels, selects, rest, runtime.nudge)
    runtime.fed.append(made)
    return made


def counter(
    index: int, pins: "Sequence[Pin]", edges_per_s: float, runtime: "Esp32Runtime"
) -> "Callable[[], int]":
    """Counts one pin's changes, or those of two in quadrature."""
    from sunaxis.drivers.sensors.pcnt_counter import LIMIT, PcntCounter

    kind = getattr(esp32, "PCNT", None)
    if kind is None:
        raise ValueError("axis%d.feedback needs MicroPython 1.26 or later" % (index + 1))
    unit = kind(index, min=-LIMIT, max=LIMIT, filter=_LONGEST_FILTER)
    up, down, reverse, a, b = kind.INCREMENT, kind.DECREMENT, kind.REVERSE, pins[0], pins[-1]
    if a is b:
        unit.init(pin=a, rising=up, falling=up)
    else:
        unit.init(channel=0, pin=a, rising=down, falling=up, mode_pin=b, mode_low=reverse)
        unit.init(channel=1, pin=b, rising=up, falling=down, mode_pin=a, mode_low=reverse)
    unit.start()
    if a is not b or edges_per_s > _REED_EDGES_PER_S:
        return PcntCounter(unit.value)
    made = PcntCounter(unit.value, int(1e6 / edges_per_s))
    runtime.polled.append(made)
    return made


def potentiometer(gpio: int) -> "Callable[[], int]":
    from sunaxis.drivers.sensors.esp32_potentiometer import Potentiometer

    return Potentiometer(ADC(Pin(gpio), atten=ADC.ATTN_11DB).read_uv)  # type: ignore[call-arg]


def servo(gpio: int, rate_hz: int) -> PWM:
    # In 1.25 a new output starts at a duty of a half, which may last for one period.
    pin = Pin(gpio, hold=True)  # type: ignore[call-arg]
    output = PWM(pin, freq=rate_hz, duty_u16=0)
    sleep_ms(2000 // rate_hz)
    pin.init(hold=False)  # type: ignore[call-arg]
    return output


def coils(
    index: int,
    gpios: "Sequence[int]",
    phases: "Sequence[int]",
    microsteps: int,
    runtime: "Esp32Runtime",
) -> "Stepper":
    from sunaxis.drivers.motors.polled_coils import PolledCoils

    made = PolledCoils([Pin(gpio) for gpio in gpios], phases, microsteps)
    runtime.polled.append(made.poll)
    return made
