"""Counts the closures of a cup anemometer's reed switch."""

from time import ticks_add, ticks_diff, ticks_us

from micropython import const

_BOUNCE_US = const(1500)


class Anemometer:
    """Implements `hardware.Hardware.wind_pulses`."""

    def __init__(self) -> None:
        self._count = self._half = self._edge_us = 0

    def __call__(self) -> int:
        return self._count

    def on_edge(self, _pin: object) -> None:
        """The handler for both edges, since a reed bounces as it opens too. It never allocates."""
        now_us = ticks_us()
        if not 0 <= ticks_diff(now_us, self._edge_us) < _BOUNCE_US:
            self._half ^= 1
            self._count = ticks_add(self._count, self._half)  # Adds modulo 2**30.
        self._edge_us = now_us
