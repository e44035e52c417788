"""The PCF8563 clock."""

from sunaxis import const
from sunaxis.drivers.clocks.rtc_chip import RtcChip, decode, encode

_STOP = const(0x20)


class Rtc(RtcChip):
    """Implements `hardware.Rtc`."""

    _address = 0x51

    def read(self) -> "int | None":
        data = self._get(9)
        stopped = data[0] & _STOP or data[2] & 0x80
        return None if stopped else decode(data[2:], 3, False)

    def write(self, unix_seconds: int) -> None:
        self._put(0x00, bytes((_STOP, 0)) + encode(unix_seconds, 3))
        self._put(0x00, b"\x00")
