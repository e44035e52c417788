"""Four quadrants on the microcontroller's own ADC."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

_ROUNDS = 8


class AnalogQuadrants:
    """Implements `hardware.LightSensor`."""

    def __init__(self, inputs: "Sequence[Callable[[], int]]", full_scale: float) -> None:
        self._inputs, self._full_scale = inputs, full_scale * _ROUNDS

    def read(self) -> "list[float]":
        # The channels take turns, so that a change in the light reaches them all alike.
        sums = [0, 0, 0, 0]
        for _ in range(_ROUNDS):
            for channel in range(4):
                sums[channel] += self._inputs[channel]()
        return [min(total / self._full_scale, 1.0) for total in sums]
