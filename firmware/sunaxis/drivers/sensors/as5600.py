"""Reads an AS5600 magnetic encoder, as its data sheet (ams, v1-06) describes it."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.drivers.bus import Bus

_ADDRESS = const(0x36)
# RAW ANGLE follows it. Unlike ANGLE, that is the same whatever has been burnt into the chip.
_STATUS = const(0x0B)
_DETECTED = const(0x20)
_TOO_WEAK = const(0x10)
_TOO_STRONG = const(0x08)
_COUNT_MASK = const(0x0FFF)
_EIO = const(5)


class As5600:
    """Implements an entry of `hardware.Hardware.encoders`.

    It needs no set-up, and so none after a loss of power. No register is ever written.
    """

    def __init__(self, bus: "Bus") -> None:
        self._bus = bus

    def __call__(self) -> "tuple[int, str]":
        status, high, low = self._bus.read(_ADDRESS, _STATUS, 3)
        if status & _TOO_WEAK and status & _TOO_STRONG:
            raise OSError(_EIO)  # A chip that drops out in mid-transfer leaves all bits high.
        count = (high << 8 | low) & _COUNT_MASK
        if not status & _DETECTED:
            return count, "missing"
        if status & _TOO_WEAK:
            return count, "weak"
        return count, "strong" if status & _TOO_STRONG else "good"
