"""`rp2`: state machines that run a program cycle by cycle, as the RP2350's data sheet has them.

The calls are those of ports/rp2/rp2_pio.c. Only the instructions that a stepper needs exist.
"""

from fakes import wires
from fakes.core import Module, board, clock, refuse, require

PIO = Module(OUT_LOW=2, OUT_HIGH=3, SHIFT_LEFT=0, SHIFT_RIGHT=1)

_SYSTEM_HZ = 150000000
_WORD = 0xFFFFFFFF
_FIFO_WORDS = 4
_RADIO_MACHINE = 8  # The SDK claims the first free one of the highest block.
_PLACES = {1: "x", 2: "y", 3: "null", 6: "isr", 7: "osr"}
_WORDS = ("pins", "x", "y", "null", "isr", "osr", "x_dec", "y_dec", "x_not_y", "block", "noblock")

_machines = []


class _Instruction:
    def __init__(self, name, *operands):
        self.name, self.operands, self.level, self.cycles = name, operands, None, 1

    def side(self, level):
        self.level = bool(level)
        return self

    def delay(self, cycles):
        refuse(cycles > 7, "delay too large")  # An optional side-set takes two of the five bits.
        self.cycles += cycles
        return self


def asm_pio(*, sideset_init, out_init, out_shiftdir=0):
    """modules/rp2.py: the function runs with the assembler's names as its globals."""

    def assemble(function):
        code, labels = [], {}

        def emitter(name):
            return lambda *operands: code.append(_Instruction(name, *operands)) or code[-1]

        names, kept = function.__globals__, function.__globals__.copy()
        names.clear()
        names.update({name: emitter(name) for name in ("pull", "push", "out", "mov", "jmp")})
        names.update({word: word for word in _WORDS}, invert=lambda place: "~" + place)
        names["label"] = lambda name: labels.update({name: len(code)})
        function()
        names.clear()
        names.update(kept)
        require(len(code) <= 16 and out_shiftdir, "two programs fit, and shift to the right")
        return code, labels, bool(sideset_init & 1), bool(out_init & 1)

    return assemble


def _decoded(word):
    if word >> 13 == 0b100:
        return _Instruction(
            "pull" if word & 0x80 else "push", "block" if word & 0x20 else "noblock"
        )
    require(word >> 13 == 0b101 and not word & 0x1F10, "an instruction that these fakes know")
    return _Instruction("mov", _PLACES[word >> 5 & 7], "~" * (word >> 3 & 1) + _PLACES[word & 7])


class StateMachine:
    """It works out what it has done only when it is asked."""

    def __init__(self, number, program, freq, *, sideset_base, out_base):
        refuse(not 0 <= number < 12, "invalid StateMachine")
        refuse(number == _RADIO_MACHINE and "2 W" in board.machine, "claimed by external resource")
        refuse(not 256 <= _SYSTEM_HZ * 256 // freq <= 65536 * 256, "freq out of range")
        self._cycles_per_us = freq // 1000000
        require(_SYSTEM_HZ % freq == 0 and freq % 1000000 == 0, "a divider without jitter")
        self._code, self._labels, step_level, direction_level = program
        self._driver = wires.drivers[sideset_base.number]
        self._driver.catch_up = self._catch_up
        self._registers = {"x": 0, "y": 0, "isr": 0, "osr": 0, "null": 0}
        self._tx, self._rx, self._pc, self._cycle, self._running = [], [], 0, 0, False
        self._driver.step(clock.us, step_level)
        out_base.value(direction_level)
        _machines.append(self)

    def active(self, on):
        self._catch_up()
        self._running = bool(on)

    def restart(self):
        """It clears the shift registers' counters and the ISR, but neither X nor a FIFO."""
        self._catch_up()
        self._pc, self._registers["isr"], self._cycle = 0, 0, clock.us * self._cycles_per_us

    def exec(self, word):
        self._catch_up()
        require(self._do(_decoded(word)), "an instruction given by hand does not stall")

    def put(self, word):
        self._catch_up()
        require(len(self._tx) < _FIFO_WORDS, "put() does not block")
        self._tx.append(word & _WORD)

    def get(self, buffer=None):
        self._catch_up()
        require(len(self._rx) >= (1 if buffer is None else len(buffer)), "get() does not block")
        if buffer is None:
            return self._rx.pop(0)
        for index in range(len(buffer)):
            buffer[index] = self._rx.pop(0)

    def rx_fifo(self):
        self._catch_up()
        return len(self._rx)

    def _catch_up(self):
        now, registers = clock.us * self._cycles_per_us, self._registers
        while self._running and self._cycle < now:
            here, instruction = self._pc, self._code[self._pc]
            if instruction.level is not None:  # Side-set acts even while an instruction stalls.
                self._driver.step(self._cycle // self._cycles_per_us, instruction.level)
            self._pc = (here + 1) % len(self._code)
            if not self._do(instruction):
                self._pc = here
                break
            self._cycle += instruction.cycles
            if self._pc == here and instruction.operands[0] == "y_dec":  # A delay, in one go.
                turns = max(min(registers["y"], (now - self._cycle) // instruction.cycles), 0)
                registers["y"] -= turns
                self._cycle += turns * instruction.cycles
        self._cycle = max(self._cycle, now)

    def _do(self, instruction):
        """Returns False if it stalls."""
        name, operands, registers = instruction.name, instruction.operands, self._registers
        if name == "jmp":
            if self._holds(operands[0]):
                self._pc = self._labels[operands[1]]
        elif name == "mov":
            value = registers[operands[1].lstrip("~")]
            registers[operands[0]] = value ^ _WORD if operands[1][0] == "~" else value
        elif name == "out":
            require(operands == ("pins", 1), "one pin is driven")
            self._driver.turn(self._cycle // self._cycles_per_us, registers["osr"] & 1)
            registers["osr"] >>= 1
        elif name == "pull":
            if not self._tx and "noblock" not in operands:
                return False
            registers["osr"] = self._tx.pop(0) if self._tx else registers["x"]
        else:
            if len(self._rx) < _FIFO_WORDS:
                self._rx.append(registers["isr"])
            elif "noblock" not in operands:
                return False
            registers["isr"] = 0
        return True

    def _holds(self, condition):
        registers = self._registers
        if condition == "x_not_y":
            return registers["x"] != registers["y"]
        before = registers[condition[0]]
        registers[condition[0]] = before - 1 if before else _WORD
        return before != 0


def stop_all():
    """rp2_pio_deinit(), at a soft reset."""
    while _machines:
        _machines.pop().active(0)
