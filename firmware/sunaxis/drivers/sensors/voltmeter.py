"""Reads the voltage on one of the microcontroller's ADC pins."""

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_SAMPLES = const(8)


class Voltmeter:
    """Implements `hardware.Hardware.battery` and `wind_volts`.

    An ESP32's converter reads about `floor_v` for any lower voltage, so such a reading gives 0.
    """

    def __init__(self, read: "Callable[[], int]", units_per_v: float, floor_v: float) -> None:
        self._read, self._sum_per_v, self._floor_v = read, units_per_v * _SAMPLES, floor_v

    def __call__(self) -> float:
        total = 0
        for _ in range(_SAMPLES):
            total += self._read()
        volts = total / self._sum_per_v
        return volts if volts >= self._floor_v else 0.0
