"""Stores the axes' positions, so that a tracker can resume after a restart without homing.

The checkpoint is seven bytes. Each axis has 19 bits of motor angle and one for the direction of
its last move, or zeros if it is lost. Then come a bit that is set if the rotors may have shifted,
and 15 bits of checksum. The checksum also covers the format's version, the mount's geometry, and
which of the angles are only rough.

The bytes are kept in the RTC's memory, which never wears, and are updated before every run. If the
RTC has no memory they are kept in the record "position", and only during long rests. In both cases
they are valid only while that record exists. Removing a record needs no room, so a stale position
can be voided even on a full disk.
"""

from binascii import crc32

from sunaxis import const
from sunaxis.motion.axis import EXACT, LOST, ROUGH, SHIFTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import Rtc
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.storage import Record
    from sunaxis.storage.store import Store

_VERSION = const(1)
_BYTES = const(7)
_COUNTS_PER_DEG = const(256)
_ZERO_COUNT = const(1 << 18)
# Each set of axes that could be rough is tried against the checksum.
_ROUGH_SETS = const(4)
_RETRY_S = const(600)


class Checkpoint:
    """Keeps the stored position true, and restores it at start-up."""

    def __init__(
        self, drive: "AxisGroup", rtc: "Rtc", store: "Store", record: "Record | None"
    ) -> None:
        self._drive, self._rtc, self._store, self._record = drive, rtc, store, record
        self._serial = record["serial"] if record else 0
        self._retry_at_s = 0
        self.restored = False
        """Until this is set, the stored position is left alone and nothing may move."""

    def configure(self, geometry: list[int]) -> None:
        """Tie the checkpoint to this geometry, so that one from another geometry is invalid."""
        self._salt = crc32(("%d %d %s" % (_VERSION, self._serial, geometry)).encode())
        self._written: list[int] | None = []

    def restore(self, cold_start: bool, cuts_in_a_row: bool) -> None:
        """Place the axes at the stored position, if it is valid. A silent RTC puts this off.

        After cuts in a row, as when each start of a motor resets the board, it homes first.
        """
        data = bytes(self._record["rest"]) if self._record else b""
        if self._record and self._rtc.has_memory and not data:
            try:
                data = self._rtc.recall()
            except OSError:
                return
        self.restored = True
        if len(data) != _BYTES:
            return
        # The inverse of _pack(): two fields of 20 bits, and then the "shifted" bit.
        first = data[0] << 12 | data[1] << 4 | data[2] >> 4
        second = (data[2] & 15) << 16 | data[3] << 8 | data[4]
        for rough_axes in range(_ROUGH_SETS):
            fields = [first, second, data[5] >> 7, rough_axes]
            if data == self._pack(fields):
                self._place(fields, cold_start)
        for axis in self._drive.axes if cuts_in_a_row else ():
            if axis.position_quality == ROUGH and axis.coasts:
                axis.require_homing()

    def sync(self, at_long_rest: bool, uptime_s: int) -> bool:
        """Store the position for the planned runs. False if they must wait for a flash write."""
        if not self.restored:
            return False
        fields = self._fields() if self._rtc.has_memory or at_long_rest else None
        if fields != self._written and uptime_s >= self._retry_at_s:
            self._write(fields, uptime_s)
        waiting = self._store.waiting("position")
        return not (waiting and waiting.urgent)

    def _place(self, fields: list[int], cold_start: bool) -> None:
        _, _, shifted, rough_axes = fields
        for axis in self._drive.axes:
            field, quality = fields[axis.index], SHIFTED if shifted or cold_start else EXACT
            if rough_axes >> axis.index & 1 or (shifted and cold_start and axis.homes):
                # Each power cut can shift the rotors, so the axis homes before two shifts add up.
                quality = ROUGH
            if field:
                motor_deg = ((field >> 1) - _ZERO_COUNT) / _COUNTS_PER_DEG
                axis.place(motor_deg, 1 if field & 1 else -1, quality)

    def _fields(self) -> list[int]:
        """What to store: a field for each axis, the "shifted" bit, and a mask of rough axes."""
        fields, shifted, rough_axes = [0, 0], 0, 0
        for axis in self._drive.axes:
            quality = axis.quality_after_cut(self._drive.creeping)
            if quality != LOST:
                count = (
                    round((axis.motor_deg() + axis.move_deg / 2) * _COUNTS_PER_DEG) + _ZERO_COUNT
                )
                fields[axis.index] = count << 1 | (axis.last_direction > 0)
            if quality == ROUGH:
                rough_axes |= 1 << axis.index
            elif quality == SHIFTED and axis.homes:
                shifted = 1
        return fields + [shifted, rough_axes]

    def _pack(self, fields: list[int]) -> bytes:
        """The seven bytes for these fields."""
        first, second, shifted, rough_axes = fields
        data = bytearray(_BYTES)
        data[0], data[1], data[2] = first >> 12, first >> 4 & 255, (first & 15) << 4 | second >> 16
        data[3], data[4], data[5] = second >> 8 & 255, second & 255, shifted << 7
        check = crc32(data, self._salt)
        if rough_axes:
            check = crc32(bytes((rough_axes,)), check)
        data[5] |= check >> 8 & 0x7F
        data[6] = check & 255
        return bytes(data)

    def _write(self, fields: list[int] | None, uptime_s: int) -> None:
        """Store these fields, or with None void the stored position."""
        # The record's "rest" holds the bytes, or is empty if they are in the RTC.
        rest = None
        if fields and self._rtc.has_memory:
            try:
                self._rtc.remember(self._pack(fields))
                rest = []
            except OSError:
                # A silent RTC may still hold an old position, which must never be restored.
                fields, self._retry_at_s = None, uptime_s + _RETRY_S
        elif fields:
            rest = list(self._pack(fields))
        if rest != (self._record and self._record["rest"]):
            record = None if rest is None else {"format": 1, "serial": self._serial, "rest": rest}
            self._store.save("position", record, True).else_remove = True
            self._record = record
        self._written = fields
