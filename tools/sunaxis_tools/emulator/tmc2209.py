"""TMC2209 drivers on the emulated Pico's UART, modelled register by register."""

from typing import Any

_GCONF, _GSTAT, _IFCNT, _IHOLD_IRUN, _CHOPCONF = 0x00, 0x01, 0x02, 0x10, 0x6C
_DRV_STATUS = 0x6F
_MICROSTEPS_BY_PINS = (8, 32, 64, 16)


class Tmc2209:
    """One chip. Knobs: `silent`; `ignored`, a register whose writes are lost; and `status`."""

    def __init__(self, address: int) -> None:
        self.address = address
        self.silent = False
        self.ignored: int | None = None
        self.status = 0
        """DRV_STATUS, which tells of heat and shorts."""
        self.reset()

    def reset(self) -> None:
        """What losing the motor supply does."""
        self._registers = {
            _GCONF: 0x101,
            _GSTAT: 1,
            _IFCNT: 0,
            _IHOLD_IRUN: 0x11F10,
            _CHOPCONF: 0x10000053,
        }

    @property
    def microsteps(self) -> int:
        if self._registers[_GCONF] & 0x80:
            return 256 >> (self._registers[_CHOPCONF] >> 24 & 15)
        return _MICROSTEPS_BY_PINS[self.address]

    def currents_ma(self, sense_ohms: float) -> tuple[float, float]:
        """The RMS current while it runs, and while it stands."""
        volts = 0.18 if self._registers[_CHOPCONF] & 1 << 17 else 0.32
        step_ma = 1000 * volts / (sense_ohms + 0.02) / 2**0.5 / 32
        currents = self._registers[_IHOLD_IRUN]
        return step_ma * (1 + (currents >> 8 & 31)), step_ma * (1 + (currents & 31))

    def answer(self, frame: bytes) -> bytes:
        """Act on a whole frame from the line."""
        if self.silent or frame[1] != self.address or frame[-1] != crc(frame[:-1]):
            return b""
        register = frame[2] & 0x7F
        if len(frame) == 4:
            value = 0 if register == _IHOLD_IRUN else self._registers.get(register, 0)
            value = self.status if register == _DRV_STATUS else value
            reply = bytes((0x05, 0xFF, register)) + value.to_bytes(4, "big")
            return reply + bytes((crc(reply),))
        if register != self.ignored:
            value = int.from_bytes(frame[3:7], "big")
            cleared = self._registers[_GSTAT] & ~value
            self._registers[register] = cleared if register == _GSTAT else value
            self._registers[_IFCNT] = (self._registers[_IFCNT] + 1) % 256
        return b""


class Line:
    """The single wire that the chips share, on which the Pico hears itself."""

    def __init__(self, uart: Any, chips: list[Tmc2209]) -> None:
        self._uart, self._chips = uart, chips
        self._frame = bytearray()
        uart.on_byte = self._on_byte

    def _on_byte(self, byte: int) -> None:
        self._uart.feed_byte(byte)
        frame = self._frame
        if frame or byte & 0x0F == 0x05:
            frame.append(byte)
        if len(frame) > 3 and len(frame) == (8 if frame[2] & 0x80 else 4):
            for answered in b"".join(chip.answer(bytes(frame)) for chip in self._chips):
                self._uart.feed_byte(answered)
            frame.clear()


def crc(data: bytes) -> int:
    """The remainder of the data, each byte lowest bit first, over x^8 + x^2 + x + 1."""
    remainder = int("".join(f"{byte:08b}"[::-1] for byte in data), 2) << 8
    while remainder > 0xFF:
        remainder ^= 0x107 << remainder.bit_length() - 9
    return remainder
