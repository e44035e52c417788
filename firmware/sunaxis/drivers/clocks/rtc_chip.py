"""What the I2C clock chips share: seven registers of time, in binary-coded decimal."""

from sunaxis.sun import calendar

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.drivers.bus import Bus


class RtcChip:
    """The base of each chip's `hardware.Rtc`."""

    has_memory = False
    _address = 0x68
    _memory = 0

    def __init__(self, bus: "Bus") -> None:
        self._bus = bus

    def recall(self) -> bytes:
        return self._bus.read(self._address, self._memory, 7) if self.has_memory else b""

    def remember(self, data: bytes) -> None:
        if self.has_memory:
            self._put(self._memory, data[:7])

    def _get(self, size: int) -> bytes:
        """The first registers, in one transfer, so that they are all of the same second."""
        data = self._bus.read(self._address, 0, size)
        if min(data) == 0xFF:
            raise OSError(19)  # Only the pull-up resistors answered.
        return data

    def _put(self, register: int, data: bytes) -> None:
        self._bus.write(self._address, register, data)


def decode(data: bytes, day: int, twelve_hour: int) -> "int | None":
    """Unix seconds from the registers, where `day` is the index of the day of the month."""
    hour = _number(data[2] & 0x3F)
    if twelve_hour:
        hour = _number(data[2] & 0x1F)
        hour = hour % 12 + (12 if data[2] & 0x20 else 0) if 1 <= hour <= 12 else -1
    try:
        # The century bit is left out, since programs disagree on its meaning.
        year, month = 2000 + _number(data[6]), _number(data[5] & 0x1F)
        minute, second = _number(data[1] & 0x7F), _number(data[0] & 0x7F)
        return calendar.to_unix(year, month, _number(data[day] & 0x3F), hour, minute, second)
    except ValueError:
        return None


def encode(unix_seconds: int, day: int) -> bytes:
    """The registers for a time. Chips with the weekday first count it from 1, others from 0."""
    if not calendar.FIRST_UNIX <= unix_seconds <= calendar.LAST_UNIX:
        raise ValueError("the clock holds only the years 2000 to 2099")
    year, month, date, hour, minute, second = calendar.from_unix(unix_seconds)
    weekday = (unix_seconds // 86400 + 4) % 7
    days = (weekday + 1, date) if day == 4 else (date, weekday)
    fields = (second, minute, hour) + days + (month, year - 2000)
    return bytes([field + field // 10 * 6 for field in fields])


def _number(bcd: int) -> int:
    """What is no decimal number gives a value that no date has."""
    return bcd - (bcd >> 4) * 6 if bcd & 15 < 10 and bcd < 0xA0 else -9999
