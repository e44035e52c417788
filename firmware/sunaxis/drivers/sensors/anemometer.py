"""Counts the closures of a cup anemometer's reed switch."""

from time import ticks_add, ticks_diff, ticks_us

from machine import Pin
from micropython import const

_BOUNCE_US = const(1500)


class Anemometer:
    """Implements `hardware.Hardware.wind_pulses`. The options are those of `Pin.irq`."""

    def __init__(self, gpio: int, options: "dict[str, bool]") -> None:
        self._pin, self._options = Pin(gpio, Pin.IN, Pin.PULL_UP), options
        self._count = self._half = self._edge_us = 0
        self()

    def __call__(self) -> int:
        # MicroPython drops a hard handler that raises, as Ctrl-C or a full stack can make it.
        # Nothing shows that it has, so every reading puts the handler back.
        self._pin.irq(self.on_edge, Pin.IRQ_RISING | Pin.IRQ_FALLING, **self._options)
        return self._count

    def on_edge(self, _pin: object) -> None:
        """The handler for both edges, since a reed bounces as it opens too. It never allocates."""
        now_us = ticks_us()
        if not 0 <= ticks_diff(now_us, self._edge_us) < _BOUNCE_US:
            self._half ^= 1
            self._count = ticks_add(self._count, self._half)  # Adds modulo 2**30.
        self._edge_us = now_us
