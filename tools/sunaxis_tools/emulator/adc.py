"""Voltages on the emulated Pico's ADC pins."""

from collections.abc import Callable
from typing import Any

SUPPLY_V = 3.3

_FIRST_GPIO, _CODES = 26, 4096


def connect(mcu: Any, gpio: int, volts: Callable[[], float]) -> None:
    """From now on, every conversion of this pin asks `volts`."""
    converter, next_converter = mcu.adc, mcu.adc.on_adc_read

    def convert(channel: int) -> None:
        if channel == gpio - _FIRST_GPIO:
            code = int(volts() / SUPPLY_V * _CODES)
            converter.channel_values[channel] = min(max(code, 0), _CODES - 1)
        next_converter(channel)

    converter.on_adc_read = convert
