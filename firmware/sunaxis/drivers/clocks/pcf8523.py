"""The PCF8523 clock."""

from sunaxis import const
from sunaxis.drivers.clocks.rtc_chip import RtcChip, decode, encode

_CRYSTAL_LOAD = const(0x80)
_STOP = const(0x20)
_TWELVE_HOUR = const(0x08)


class Rtc(RtcChip):
    """Implements `hardware.Rtc`."""

    def read(self) -> "int | None":
        data = self._get(10)
        stopped = data[0] & _STOP or data[3] & 0x80
        return None if stopped else decode(data[3:], 3, data[0] & _TWELVE_HOUR)

    def write(self, unix_seconds: int) -> None:
        time = encode(unix_seconds, 3)
        control = self._get(10)[0] & _CRYSTAL_LOAD
        # The third control register comes with the switch-over to the battery turned off.
        self._put(0x00, bytes((control | _STOP, 0, 0)) + time)
        self._put(0x00, bytes((control,)))
