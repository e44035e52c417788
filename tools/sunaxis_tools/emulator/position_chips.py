"""The accelerometers and the AS5600, register by register from their data sheets.

Each implements `i2c.Chip`. The file also runs on MicroPython, where the drivers' fakes use it.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

_REGISTER_COUNT = 256


class RegisterChip:
    """A chip whose first written byte sets a pointer. Record: the registers `written`."""

    RESET_VALUES: "dict[int, int]" = {}

    def __init__(self) -> None:
        self.written: set[int] = set()
        self._expects_pointer = False
        self.lose_power()

    def lose_power(self) -> None:
        """Its supply dips, and comes back."""
        self.registers, self._pointer = bytearray(_REGISTER_COUNT), 0
        for register, value in self.RESET_VALUES.items():
            self.registers[register] = value

    def select(self) -> bool:
        self._expects_pointer = True
        return self._answers()

    def write(self, byte: int) -> None:
        if self._expects_pointer:
            self._expects_pointer = False
            self._point(byte)
            return
        self.written.add(self._pointer)
        self._store(self._advance(), byte)

    def read(self) -> int:
        register = self._advance()
        value = self.registers[register]
        self._was_read(register)
        return value

    def _answers(self) -> bool:
        """Bring the registers up to date for a transfer. False if the chip is silent."""
        raise NotImplementedError

    def _point(self, byte: int) -> None:
        self._pointer = byte

    def _advance(self) -> int:
        register, self._pointer = self._pointer, (self._pointer + 1) % _REGISTER_COUNT
        return register

    def _store(self, register: int, byte: int) -> None:
        self.registers[register] = byte

    def _was_read(self, register: int) -> None:
        pass


class Accelerometer(RegisterChip):
    """What the three have in common. `sample` gives x, y and z in g, or None while it is silent.

    Until a chip has settled after waking, its samples fall short. Knob: `halted`, with which it
    answers but makes no samples.
    """

    ADDRESSES: "tuple[int, int]"
    """With its address pin low, and high."""
    _DATA, _STATUS, _READY, _BIG_ENDIAN = 0, 0, 0, False

    def __init__(
        self, seconds: "Callable[[], float]", sample: "Callable[[], Sequence[float] | None]"
    ) -> None:
        self._seconds, self._sample, self.halted = seconds, sample, False
        self._woke_s, self._made = 0.0, 0
        super().__init__()

    def _answers(self) -> bool:
        sample, awake_s = self._sample(), self._seconds() - self._woke_s
        made = int(awake_s * self._rate_hz())
        if sample is not None and made > self._made and not self.halted:
            self._made, share = made, min(awake_s / self._settle_s(), 1)
            for index, g in enumerate(sample):
                word = self._word(g * share) & 0xFFFF
                pair = (word >> 8, word & 0xFF) if self._BIG_ENDIAN else (word & 0xFF, word >> 8)
                self.registers[self._DATA + 2 * index : self._DATA + 2 * index + 2] = bytes(pair)
            self._flag_sample()
        return sample is not None

    def _store(self, register: int, byte: int) -> None:
        before_hz, self.registers[register] = self._rate_hz(), byte
        if self._rate_hz() != before_hz:
            self._woke_s, self._made = self._seconds(), 0

    def _flag_sample(self) -> None:
        self.registers[self._STATUS] |= self._READY

    def _was_read(self, register: int) -> None:
        if self._DATA <= register < self._DATA + 6:
            self.registers[self._STATUS] &= ~self._READY

    def _rate_hz(self) -> float:
        """Samples a second as the registers stand; 0 while it sleeps."""
        raise NotImplementedError

    def _settle_s(self) -> float:
        raise NotImplementedError

    def _word(self, g: float) -> int:
        raise NotImplementedError


class Mpu6050(Accelerometer):
    """InvenSense's MPU-6000 and MPU-6050 Register Map and Descriptions."""

    ADDRESSES = (0x68, 0x69)
    RESET_VALUES = {0x6B: 0x40, 0x75: 0x68}  # Asleep; WHO_AM_I, whatever AD0 is.
    _DATA, _STATUS, _READY, _BIG_ENDIAN = 0x3B, 0x3A, 0x01, True

    def _rate_hz(self) -> float:
        gyroscope_hz = 8000 if self.registers[0x1A] & 7 in (0, 7) else 1000
        return 0 if self.registers[0x6B] & 0x40 else gyroscope_hz / (1 + self.registers[0x19])

    def _settle_s(self) -> float:
        """20 ms to wake, and three of the filter's delays."""
        return 0.02 + 0.003 * (0, 2, 3, 4.9, 8.5, 13.8, 19, 0)[self.registers[0x1A] & 7]

    def _word(self, g: float) -> int:
        return _clipped(g * (16384 >> (self.registers[0x1C] >> 3 & 3)), 16)

    def _flag_sample(self) -> None:
        self.registers[self._STATUS] |= self.registers[0x38] & self._READY

    def _was_read(self, register: int) -> None:
        if register == self._STATUS:
            self.registers[register] = 0


class Adxl345(Accelerometer):
    """Analog Devices' ADXL345 data sheet."""

    ADDRESSES = (0x53, 0x1D)
    RESET_VALUES = {0x00: 0xE5, 0x2C: 0x0A, 0x30: 0x02}
    _DATA, _STATUS, _READY = 0x32, 0x30, 0x80

    def _rate_hz(self) -> float:
        measuring = self.registers[0x2D] & 0x08
        return 3200 / (1 << (15 - (self.registers[0x2C] & 15))) if measuring else 0

    def _settle_s(self) -> float:
        return 0.0011 + 1 / self._rate_hz()

    def _word(self, g: float) -> int:
        data_format = self.registers[0x31]
        doublings = data_format & 3
        bits = 10 + doublings if data_format & 0x08 else 10
        counts = _clipped(g * (1 << (bits - 2 - doublings)), bits)
        return counts << (16 - bits) if data_format & 0x04 else counts


class Lis3dh(Accelerometer):
    """ST's LIS3DH data sheet. Its pointer counts on only if its top bit is set."""

    ADDRESSES = (0x18, 0x19)
    RESET_VALUES = {0x0F: 0x33, 0x20: 0x07}
    _DATA, _STATUS, _READY = 0x28, 0x27, 0x0F
    _RATES_HZ = (0, 1, 10, 25, 50, 100, 200, 400, 1620, 1344) + (0,) * 6
    _counts_on = False

    def _point(self, byte: int) -> None:
        self._pointer, self._counts_on = byte & 0x7F, bool(byte & 0x80)

    def _advance(self) -> int:
        return super()._advance() if self._counts_on else self._pointer

    def _rate_hz(self) -> float:
        return self._RATES_HZ[self.registers[0x20] >> 4]

    def _bits(self) -> int:
        return 8 if self.registers[0x20] & 0x08 else 12 if self.registers[0x23] & 0x08 else 10

    def _settle_s(self) -> float:
        return 7 / self._rate_hz() if self._bits() == 12 else 0.0016

    def _word(self, g: float) -> int:
        bits = self._bits()
        step_mg = (1, 2, 4, 12)[self.registers[0x23] >> 4 & 3] << (12 - bits)
        return _clipped(1000 * g / step_mg, bits) << (16 - bits)


ACCELEROMETERS = {"mpu6050": Mpu6050, "adxl345": Adxl345, "lis3dh": Lis3dh}


class As5600(RegisterChip):
    """ams's data sheet, v1-06. `sample` gives its count and magnet, or None while it is silent."""

    ADDRESS = 0x36
    _STATUS, _RAW_ANGLE, _ANGLE, _MAGNITUDE = 0x0B, 0x0C, 0x0E, 0x1B
    # MD, ML and MH. With no magnet the gain runs up to its limit, as it does for a weak one.
    _MAGNET_BITS = {"good": 0x20, "weak": 0x30, "strong": 0x28, "missing": 0x10}
    _UNDOCUMENTED_BITS = 0x47

    def __init__(self, sample: "Callable[[], tuple[int, str] | None]") -> None:
        self._sample, self._pointed_at = sample, 0
        super().__init__()

    def _answers(self) -> bool:
        sample = self._sample()
        if sample is not None:
            count, magnet = sample
            self.registers[self._STATUS] = self._MAGNET_BITS[magnet] | self._UNDOCUMENTED_BITS
            self.registers[self._RAW_ANGLE : self._ANGLE + 2] = count.to_bytes(2, "big") * 2
        return sample is not None

    def _point(self, byte: int) -> None:
        self._pointer = self._pointed_at = byte

    def _was_read(self, register: int) -> None:
        """A pointer that was set to one of the three readings comes back to it."""
        first = self._pointed_at
        if first in (self._RAW_ANGLE, self._ANGLE, self._MAGNITUDE) and register == first + 1:
            self._pointer = first


def _clipped(counts: float, bits: int) -> int:
    limit = 1 << (bits - 1)
    return min(max(round(counts), -limit), limit - 1)
