"""The DS3231 clock. Its two alarms are not used, so their registers serve as memory."""

from sunaxis.drivers.clocks.rtc_chip import RtcChip, decode, encode


class Rtc(RtcChip):
    """Implements `hardware.Rtc`."""

    has_memory = True
    _memory = 0x07

    def read(self) -> "int | None":
        data = self._get(16)
        # A clock that has stopped once shows a plausible time, and only this flag tells.
        return None if data[15] & 0x80 else decode(data, 4, data[2] & 0x40)

    def write(self, unix_seconds: int) -> None:
        self._put(0x00, encode(unix_seconds, 4))
        self._put(0x0E, b"\x1c\x00")  # Run on the battery, with no alarms; clear the flag.
