"""Chips on the emulated I2C bus, modelled register by register from their data sheets."""

import math
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any, Protocol

_TX_EMPTY = 1 << 4
_I2C_FUNCTION = 3


class Chip(Protocol):
    def select(self) -> bool:
        """A transfer starts. Returns whether the chip acknowledges."""

    def write(self, byte: int) -> None: ...

    def read(self) -> int: ...


class Bus:
    """Connects `chips`, by address, to the controller that serves these pins."""

    def __init__(self, mcu: Any, sda: int, scl: int) -> None:
        self.chips: dict[int, Chip] = {}
        self._controller = mcu.i2c[sda // 2 % 2]
        self._sda, self._scl = mcu.gpio[sda], mcu.gpio[scl]
        self._clocks_to_release, self._shorted = 0, False
        self._controller.on_connect = self._connect
        self._controller.on_write_byte = self._write
        self._controller.on_read_byte = self._read
        self._sda.set_input_value(True)
        self._scl.set_input_value(True)
        self._scl.add_listener(self._on_clock)

    def jam(self, clocks: int = 7) -> None:
        """Hold SDA low, as a chip does that was cut off in mid-byte, until SCL has pulsed."""
        self._clocks_to_release = clocks
        self._sda.set_input_value(False)

    def short_clock(self, shorted: bool) -> None:
        """Tie SCL to GND, as water in a cable does, or let it go."""
        self._shorted = shorted
        self._scl.set_input_value(not shorted)

    def _on_clock(self, state: int, _before: int) -> None:
        if state == 0 and self._clocks_to_release:
            self._clocks_to_release -= 1
            self._sda.set_input_value(not self._clocks_to_release)

    def _connect(self, address: int, _mode: int) -> None:
        self._address = address
        if self._shorted:
            return  # The controller waits for the clock, until the program gives up.
        routed = self._sda.function_select == self._scl.function_select == _I2C_FUNCTION
        present = routed and not self._clocks_to_release and address in self.chips
        acknowledged = present and self.chips[address].select()
        self._controller.complete_connect(acknowledged)
        if not acknowledged:
            # The controller drops what it had to send. rp2040py forgets to say so.
            self._controller._set_interrupts(_TX_EMPTY)

    def _write(self, byte: int) -> None:
        self.chips[self._address].write(byte)
        self._controller.complete_write(True)

    def _read(self, _acknowledge: bool) -> None:
        self._controller.complete_read(self.chips[self._address].read())


class Ds3231:
    """The clock. Knobs: `registers`, `silent`, and `frozen` to keep the time's bytes still."""

    ADDRESS = 0x68

    def __init__(self, seconds: Callable[[], float], unix: float | None, drift_ppm: float = 0):
        """A `unix` of None is a chip that has never been set."""
        self.registers = bytearray(0x13)
        self.registers[0x0E:0x10] = b"\x1c\x88" if unix is None else b"\x1c\x08"
        self.silent = self.frozen = False
        self.on_set: Callable[[float], None] = lambda unix: None
        self._seconds, self._rate = seconds, 1 + drift_ppm * 1e-6
        self._pointer = 0
        self._expects_pointer = False
        self.set(946684800 if unix is None else unix)

    @property
    def unix(self) -> float:
        """The time that the chip keeps, with the fraction that it does not show."""
        return self._set_unix + (self._seconds() - self._set_at_s) * self._rate

    def set(self, unix: float) -> None:
        self._set_unix, self._set_at_s = unix, self._seconds()

    def select(self) -> bool:
        self._expects_pointer = True
        if not self.frozen:
            now = datetime.fromtimestamp(math.floor(self.unix), UTC)
            fields = (now.second, now.minute, now.hour, now.isoweekday() % 7 + 1, now.day)
            shown = (*fields, now.month, now.year % 100)
            self.registers[:7] = bytes.fromhex("".join(f"{field:02d}" for field in shown))
        return not self.silent

    def write(self, byte: int) -> None:
        if self._expects_pointer:
            self._pointer, self._expects_pointer = byte % len(self.registers), False
            return
        register = self._advance()
        if register == 0x0F:  # Its flags can be cleared, but not set.
            byte &= self.registers[0x0F] | 0x08
        self.registers[register] = byte
        if register == 0x06:
            self._take_time()

    def read(self) -> int:
        return self.registers[self._advance()]

    def _advance(self) -> int:
        register, self._pointer = self._pointer, (self._pointer + 1) % len(self.registers)
        return register

    def _take_time(self) -> None:
        digits = bytes(self.registers[index] for index in (6, 5, 4, 2, 1, 0)).hex()
        try:
            moment = datetime.strptime(f"20{digits}", "%Y%m%d%H%M%S").replace(tzinfo=UTC)
        except ValueError:
            self.frozen = True  # The data sheet leaves this undefined.
            return
        self.frozen = False
        self.set(moment.timestamp())
        self.on_set(moment.timestamp())


class Ads1115:
    """The converter, in single-shot mode. `volts` gives its four inputs, or None if it is dead."""

    _RANGES_V = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
    _RATES_HZ = (8, 16, 32, 64, 128, 250, 475, 860)

    def __init__(self, seconds: Callable[[], float], volts: Callable[[], Sequence[float] | None]):
        self.volts = volts
        self._seconds = seconds
        self._config, self._result, self._converting = 0x0583, 0, 0
        self._done_s = 0.0
        self._pointer = self._bytes_read = 0
        self._written: list[int] = []

    def select(self) -> bool:
        self._written, self._bytes_read = [], 0
        if self._seconds() >= self._done_s:
            self._result = self._converting
        return self.volts() is not None

    def write(self, byte: int) -> None:
        self._written.append(byte)
        self._pointer = self._written[0] & 3
        if len(self._written) == 3 and self._pointer == 1:
            config = self._written[1] << 8 | byte
            self._config = config & 0x7FFF
            if config & 0x8000 and self._seconds() >= self._done_s:
                self._convert()

    def read(self) -> int:
        idle = self._seconds() >= self._done_s
        value = (self._result & 0xFFFF, self._config | idle << 15, 0x8000, 0x7FFF)[self._pointer]
        self._bytes_read += 1
        return value >> 8 if self._bytes_read % 2 else value & 0xFF

    def _convert(self) -> None:
        a, b, c, d = self.volts() or (0, 0, 0, 0)
        volts = (a - b, a - d, b - d, c - d, a, b, c, d)[self._config >> 12 & 7]
        counts = round(volts / self._RANGES_V[self._config >> 9 & 7] * 32768)
        self._converting = min(max(counts, -32768), 32767)
        self._done_s = self._seconds() + 1 / self._RATES_HZ[self._config >> 5 & 7]
