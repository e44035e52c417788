"""The real `safe_pins` and `parts` on CPython, over pins that note every level they are given."""

import importlib
import sys
from itertools import count
from types import SimpleNamespace
from unittest import mock

from sunaxis.control.startup import read_settings

PULLED_UP = 1
"""Equal to True, but told from it by `is`: high through the chip's own 50 kOhm."""


class Board:
    """One start from reset. `resistors` gives the level to which the wiring pulls some GPIOs."""

    now = None

    def __init__(self, drivers, files, resistors):
        Board.now, self.resistors = self, resistors
        self.history = [dict(resistors)]
        """The levels after each change. A GPIO that floats is left out."""
        self.runtime = SimpleNamespace(files=files, dc_motors=(), wake=None, before_next_tick=())
        with mock.patch.object(drivers.safe_pins, "Files", lambda: files):
            drivers.safe_pins.apply()
        drivers.parts.fit(self.runtime, read_settings(files), PORT)
        self.power(False)

    def power(self, on):
        for motor in self.runtime.motors:
            motor.power(on)
        for work in self.runtime.before_next_tick:
            work()
        self.runtime.before_next_tick = ()

    def set(self, gpio, level):
        self.history.append(
            self.history[-1] | {gpio: level if level is PULLED_UP else bool(level)}
        )


class Pin:
    """A pull-up counts as a high output, even against a resistor."""

    IN, OUT, OPEN_DRAIN, PULL_UP, PULL_DOWN, IRQ_RISING, IRQ_FALLING = range(1, 8)

    def __init__(self, gpio, mode=None, pull=None, value=0):
        self.gpio = gpio
        self.init(mode, pull, value)

    def init(self, mode=None, pull=None, value=0):
        if mode == Pin.OUT:
            self.value(value or pull == Pin.PULL_UP)
        elif pull == Pin.PULL_UP:
            self.value(PULLED_UP)

    def value(self, level=None):
        if level is None:
            return bool(Board.now.history[-1].get(self.gpio, False))
        Board.now.set(self.gpio, level)

    def irq(self, *_, **__):
        pass


def _serial_port(_number, **options):
    """A UART's two lines idle high, as do those of I2C."""
    for pin in options.values():
        if isinstance(pin, Pin):
            pin.value(1)
    return mock.Mock(**{"any.return_value": 0, "read.return_value": None})


def _signal(pin, invert):
    return SimpleNamespace(value=lambda on: pin.value(bool(on) != invert))


def _stepper(_index, step, _direction, rest, _runtime):
    Pin(step, Pin.OUT, value=rest)
    return importlib.import_module("sunaxis.drivers.motors.stepper").Stepper()


_DRIVES = SimpleNamespace(
    bridge=lambda *_: importlib.import_module("sunaxis.drivers.motors.dc_motor").DcMotor(),
    servo=lambda *_: mock.Mock(),
    counter=lambda *_: int,
    potentiometer=lambda _gpio: int,
)
PORT = SimpleNamespace(
    RADIO_GPIOS=(),
    IRQ_OPTIONS={},
    ANALOG_UNITS_PER_V=1,
    ANALOG_RANGE_V=(0, 3),
    motor=_stepper,
    drives=lambda: _DRIVES,
    i2c_number=lambda _sda: 0,
    uart_number=lambda *_: 0,
    analog_input=lambda _gpio: int,
)


def stubbed_drivers():
    """A fixture's body: yields the two modules, and afterwards forgets all that they imported."""
    machine = SimpleNamespace(Pin=Pin, Signal=_signal, UART=_serial_port, I2C=_serial_port)
    micropython = SimpleNamespace(const=lambda value: value, schedule=lambda call, x: call(x))
    ticks = {
        "ticks_ms": int,
        "ticks_us": count(0, 5000).__next__,
        "sleep_us": int,
        "sleep_ms": int,
    }
    ticks |= {"ticks_add": lambda a, b: a + b, "ticks_diff": lambda a, b: a - b}
    before = set(sys.modules)
    sys.modules.update(machine=machine, micropython=micropython)
    with mock.patch.multiple("time", create=True, **ticks):
        from sunaxis.drivers import parts, safe_pins

        yield SimpleNamespace(parts=parts, safe_pins=safe_pins)
    for name in set(sys.modules) - before:
        if name in ("machine", "micropython") or name.startswith("sunaxis.drivers"):
            del sys.modules[name]
