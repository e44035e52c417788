"""A potentiometer on the ESP32's ADC, which sees neither end of a 3.3 V supply."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_SUPPLY_MV = const(3300)
_LEAST_MV = const(160)
_MOST_MV = const(3050)
_FULL_SCALE = const(65535)


class Potentiometer:
    """Implements `hardware.DcMotor.feedback`. `read` gives microvolts."""

    def __init__(self, read: "Callable[[], int]") -> None:
        self._read = read

    def __call__(self) -> int:
        level_mv = self._read() // 1000
        # What is out of sight counts as the rail, so that a cut wire is known for one.
        if level_mv < _LEAST_MV:
            return 0
        return _FULL_SCALE if level_mv > _MOST_MV else level_mv * _FULL_SCALE // _SUPPLY_MV
