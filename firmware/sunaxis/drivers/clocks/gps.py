"""The serial line from a GPS receiver."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import UART


class Gps:
    """Implements `hardware.Hardware.gps`."""

    def __init__(self, uart: "UART") -> None:
        self._uart = uart

    def __call__(self) -> bytes:
        # Asked for more than it has, a UART waits for as long as bytes keep coming.
        waiting = min(self._uart.any(), 512)
        return (self._uart.read(waiting) if waiting else None) or b""
