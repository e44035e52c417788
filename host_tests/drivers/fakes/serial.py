"""Serial lines, on which every byte takes its time, and TMC2209s as their data sheet has them."""

from fakes.core import clock

lines = {}
"""By the GPIO that the board sends on."""

_GCONF, _GSTAT, _IFCNT, _NODECONF, _IHOLD_IRUN, _CHOPCONF = 0x00, 0x01, 0x02, 0x03, 0x10, 0x6C
_WRITE_ONLY = (_NODECONF, _IHOLD_IRUN)


class Line:
    """Nothing answers on this one. `coming` holds each byte for the board, with its time."""

    def __init__(self):
        self.coming = []

    def send(self, data, baud):
        pass

    def waiting(self, before_us):
        return len([1 for at_us, _ in self.coming if at_us <= before_us])

    def take(self):
        return self.coming.pop(0)[1]


class Tmc2209:
    """Knob: `powered`. Record: `missed`, the datagrams for it that it did not hear."""

    def __init__(self, address):
        self.address, self.powered, self.missed = address, True, 0
        self.reset()

    def reset(self):
        self.registers = {_GCONF: 0x101, _GSTAT: 1, _IFCNT: 0, _NODECONF: 0, _CHOPCONF: 0x10000053}
        self._confused = False

    def send_delay_bits(self):
        return 8 * (self.registers[_NODECONF] >> 8 & 15 | 1)

    def microsteps(self):
        if self.registers[_GCONF] & 0x80:
            return 256 >> (self.registers[_CHOPCONF] >> 24 & 15)
        return (8, 32, 64, 16)[self.address]

    def overhear_a_reply(self):
        """The data sheet asks for a SENDDELAY of 2 or more wherever chips share a line."""
        self._confused = self.send_delay_bits() <= 8

    def hear(self, frame):
        """Returns the reply, if there is one."""
        confused, self._confused = self._confused, False
        if not self.powered or frame[1] != self.address or frame[-1] != _crc(frame[:-1]):
            return None
        if confused:
            self.missed += 1
            return None
        register, registers = frame[2] & 0x7F, self.registers
        if len(frame) == 4:
            value = 0 if register in _WRITE_ONLY else registers.get(register, 0)
            reply = bytes((0x05, 0xFF, register)) + value.to_bytes(4, "big")
            return reply + bytes((_crc(reply),))
        value = int.from_bytes(frame[3:7], "big")
        registers[register] = registers[_GSTAT] & ~value if register == _GSTAT else value
        registers[_IFCNT] = (registers[_IFCNT] + 1) % 256
        return None


class Tmc2209Line(Line):
    """One wire, on which the board hears itself. Knobs: `cut`, and `late_us` for each reply."""

    def __init__(self, tx_gpio, addresses):
        super().__init__()
        self.chips = [Tmc2209(address) for address in addresses]
        self.cut, self.late_us, self._free_us, self._frame = False, 2000, 0, b""
        lines[tx_gpio] = self

    def send(self, data, baud):
        if self.cut:
            return
        collided = self._free_us > clock.us
        self._put(data, max(self._free_us, clock.us), baud)
        self._frame = b"" if collided else self._frame + data
        frame = self._frame
        if len(frame) < 4 or len(frame) < (8 if frame[2] & 0x80 else 4):
            return
        self._frame = b""
        for chip, reply in [(chip, chip.hear(frame)) for chip in self.chips]:
            if reply:
                pause_us = chip.send_delay_bits() * 1000000 // baud + self.late_us
                self._put(reply, self._free_us + pause_us, baud)
                for other in self.chips:
                    if other is not chip:
                        other.overhear_a_reply()

    def _put(self, data, start_us, baud):
        for count, byte in enumerate(data):
            self._free_us = start_us + (count + 1) * 10000000 // baud
            self.coming.append((self._free_us, byte))


def _crc(data):
    """The remainder of the data, each byte lowest bit first, over x^8 + x^2 + x + 1."""
    remainder = 0
    for bit in [byte >> place & 1 for byte in data for place in range(8)] + [0] * 8:
        remainder = remainder << 1 | bit
        if remainder & 0x100:
            remainder ^= 0x107
    return remainder
