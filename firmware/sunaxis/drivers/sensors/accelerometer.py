"""Reads an MPU6050, an ADXL345 or a LIS3DH, and sets it up again whenever it has stopped."""

import struct
from time import ticks_diff, ticks_ms

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.drivers.bus import Bus
    from sunaxis.drivers.sensors.accelerometer_chips import Chip

# A LIS3DH takes 70 ms to give true samples, and an MPU6050's filter about as long.
_SETTLE_MS = const(100)
_OVERDUE_MS = const(200)
_ENODEV = const(19)
_ETIMEDOUT = const(110)


class Accelerometer:
    """Implements `hardware.Hardware.tilt`. It looks for the chip at each of `addresses`."""

    def __init__(self, bus: "Bus", addresses: "Sequence[int]", chip: "Chip") -> None:
        self._bus, self._addresses, self._chip = bus, addresses, chip
        self._size = struct.calcsize(chip.layout)
        self._address: int | None = None
        self._sampling, self._since_ms = False, 0

    def __call__(self) -> "tuple[float, float, float] | None":
        if self._address is None:
            self._set_up()
            return None
        waited_ms = ticks_diff(ticks_ms(), self._since_ms)
        if not self._sampling and 0 <= waited_ms < _SETTLE_MS:
            return None
        # Until this call has gone well, the chip counts as lost.
        chip, address, self._address = self._chip, self._address, None
        data = self._bus.read(address, chip.status_register, self._size)
        status, x, y, z = struct.unpack(chip.layout, data)
        if status & chip.ready:
            self._address, self._sampling, self._since_ms = address, True, ticks_ms()
            return x / chip.counts_per_g, y / chip.counts_per_g, z / chip.counts_per_g
        if 0 <= waited_ms < _OVERDUE_MS:
            self._address = address
        elif self._sampling:
            self._set_up()  # It has lost its supply for a moment, and has woken up asleep.
        else:
            raise OSError(_ETIMEDOUT)
        return None

    def _set_up(self) -> None:
        address = self._find()
        for register, value in self._chip.set_up:
            self._bus.write(address, register, bytes((value,)))
        self._sampling, self._since_ms, self._address = False, ticks_ms(), address

    def _find(self) -> int:
        """Nothing is written to a chip of another kind."""
        for address in self._addresses:
            try:
                if self._bus.read(address, self._chip.id_register, 1)[0] in self._chip.ids:
                    return address
            except OSError:
                pass
        raise OSError(_ENODEV)
