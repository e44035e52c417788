"""The DS1307 clock."""

from sunaxis.drivers.clocks.rtc_chip import RtcChip, decode, encode


class Rtc(RtcChip):
    """Implements `hardware.Rtc`."""

    has_memory = True
    _memory = 0x08

    def read(self) -> "int | None":
        data = self._get(7)
        halted = data[0] & 0x80
        return None if halted else decode(data, 4, data[2] & 0x40)

    def write(self, unix_seconds: int) -> None:
        self._put(0x00, encode(unix_seconds, 4))
