"""The proof of position that lets a tracker resume after a restart without homing.

Seven bytes: for each axis 19 bits of motor angle and one of backlash flank, then a bit that is
set if the rotors may have shifted, and 15 bits of checksum. The checksum also covers the format's
version, the mount's geometry and a serial number in flash, so a change to any of them voids it.

The bytes live in the RTC, which never wears, and follow the mount as it tracks. With an RTC that
has no memory they live in flash, and stand only during long rests.
"""

from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.tracker import Tracker

_VERSION = 1
_PER_DEG = 256
_MIDDLE = 1 << 18
_VOID = bytes(7)
_LONG_RESTS = ("new", "night", "stowed", "parked", "manual", "stopped", "fault")
_RETRY_S = 600


class Checkpoint:
    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker
        self._rtc = tracker.hardware.rtc
        self._written: tuple[int, ...] | None = (-1,)
        self._retry_at_s = 0
        self._voiding = self.restored = False
        # A cut in mid-run leaves half the run in doubt. Without switches, more doubt is worth it.
        self._most_deg = 0.06 if tracker.can_home() else 0.25
        self.configure()

    def configure(self) -> None:
        text = "%d %d %s" % (_VERSION, self._tracker.memory["serial"], self._tracker.geometry)
        self._salt = crc32(text.encode())
        self._written = (-1,)

    def restore(self) -> None:
        """Take up the stored position, if it is proven. Does nothing while the RTC is silent."""
        tracker = self._tracker
        try:
            data = self._rtc.recall() if self._rtc.has_memory else bytes(tracker.memory["rest"])
        except OSError:
            return
        self.restored = True
        if len(data) != 7 or data == _VOID:
            return
        first = data[0] << 12 | data[1] << 4 | data[2] >> 4
        second = (data[2] & 15) << 16 | data[3] << 8 | data[4]
        shifted, cold = data[5] >> 7, tracker.hardware.cold_start
        # Each power cut can shift the rotors, so switches are used before a second one adds up.
        if data != self._pack((first, second, shifted)) or (
            shifted and cold and tracker.can_home()
        ):
            return
        for index, axis in enumerate(tracker.drive.axes):
            word = second if index else first
            axis.place(((word >> 1) - _MIDDLE) / _PER_DEG, 1 if word & 1 else -1)
        tracker.drive.exact = not (shifted or cold)

    def cover(self) -> bool:
        """Make the stored bytes true of the planned runs. False if those must wait for flash."""
        if not self.restored:
            return False
        words = self._words()
        if words != self._written:
            self._write(words)
        if self._voiding:
            self._voiding = self._tracker.store.saving("state")
        return not self._voiding

    def _words(self) -> tuple[int, ...] | None:
        drive = self._tracker.drive
        at_long_rest = drive.resting and self._tracker.state in _LONG_RESTS
        if not (drive.creeping if self._rtc.has_memory else at_long_rest):
            return None
        words = [0, 0, 0 if drive.exact else 1]
        for index, axis in enumerate(drive.axes):
            if axis.free or not axis.known or abs(axis.move_deg) > self._most_deg:
                return None
            count = round((axis.motor_deg() + axis.move_deg / 2) * _PER_DEG) + _MIDDLE
            words[index] = count << 1 | (axis.flank > 0)
        return tuple(words)

    def _pack(self, words: tuple[int, ...]) -> bytes:
        first, second, shifted = words
        data = bytearray(7)
        data[0], data[1], data[2] = first >> 12, first >> 4 & 255, (first & 15) << 4 | second >> 16
        data[3], data[4], data[5] = second >> 8 & 255, second & 255, shifted << 7
        check = crc32(data, self._salt) & 0x7FFF
        data[5] |= check >> 8
        data[6] = check & 255
        return bytes(data)

    def _write(self, words: tuple[int, ...] | None) -> None:
        tracker = self._tracker
        if not self._rtc.has_memory:
            rest = list(self._pack(words)) if words else []
            if rest != tracker.memory["rest"]:
                tracker.remember("rest", rest)
                self._voiding = True
        elif tracker.clock.uptime_s < self._retry_at_s:
            return
        else:
            try:
                self._rtc.remember(self._pack(words) if words else _VOID)
            except OSError:
                self._disown()
                return
        self._written = words

    def _disown(self) -> None:
        """A silent RTC may still hold an old position, which must never be believed."""
        tracker = self._tracker
        tracker.remember("serial", tracker.memory["serial"] + 1)
        self._retry_at_s, self._voiding = tracker.clock.uptime_s + _RETRY_S, True
        self.configure()
