"""`rp2`: state machines that run a program cycle by cycle, as the RP2350's data sheet has them.

The calls are those of ports/rp2/rp2_pio.c. Only the instructions that the drivers need exist.
"""

from fakes import wires
from fakes.core import Module, board, clock, refuse, require, whole

PIO = Module(OUT_LOW=2, OUT_HIGH=3, SHIFT_LEFT=0, SHIFT_RIGHT=1)

_SYSTEM_HZ = 150000000
_WORD = 0xFFFFFFFF
_FIFO_WORDS = 4
_RADIO_MACHINE = 8  # The SDK claims the first free one of the highest block.
_PLACES = {1: "x", 2: "y", 3: "null", 6: "isr", 7: "osr"}
_WORDS = "pins pin x y null isr osr x_dec y_dec not_x x_not_y block noblock"
_NAMES = ("pull", "push", "out", "in_", "mov", "jmp", "wait")
_INSTRUCTIONS = 32
PWM, PLAIN, FIRST_PIO, NONE = 4, 5, 6, 31

functions = {}
"""By GPIO, what drives it."""
_machines, _loaded = [], []


def select(gpio, function):
    wires.catch_up()
    functions[gpio] = function
    (wires.taken.discard if function == PLAIN else wires.taken.add)(gpio)
    if function == PLAIN:
        wires.show(gpio, clock.us, wires.levels.get(gpio, False))


class _Instruction:
    def __init__(self, name, *operands):
        self.name, self.operands, self.level, self.cycles = name, operands, None, 1

    def side(self, level):
        self.level = bool(level)
        return self

    def delay(self, cycles):
        self.cycles += cycles
        return self


def asm_pio(*, sideset_init=None, out_init=None, set_init=None, in_shiftdir=0, out_shiftdir=0):
    """modules/rp2.py: the function runs with the assembler's names as its globals."""

    def assemble(function):
        code, labels = [], {}

        def emitter(name):
            return lambda *operands: code.append(_Instruction(name, *operands)) or code[-1]

        names, kept = function.__globals__, function.__globals__.copy()
        names.clear()
        names.update({name: emitter(name) for name in _NAMES})
        names.update({word: word for word in _WORDS.split()}, invert=lambda place: "~" + place)
        names["label"] = lambda name: labels.update({name: len(code)})
        function()
        names.clear()
        names.update(kept)
        # An optional side-set takes two of the five bits.
        most = 32 if sideset_init is None else 8
        refuse(any([each.cycles > most for each in code]), "delay too large")
        for name, right in ("out", out_shiftdir), ("in_", in_shiftdir):
            require(right or name not in [each.name for each in code], "shifts go to the right")
        return code, labels, {"sideset": sideset_init, "out": out_init, "set": set_init}

    return assemble


def _decoded(word):
    if word >> 13 == 0b100:
        return _Instruction(
            "pull" if word & 0x80 else "push", "block" if word & 0x20 else "noblock"
        )
    if word >> 8 == 0xE0:
        return _Instruction("set", _PLACES.get(word >> 5 & 7, "pins"), word & 31)
    require(word >> 13 == 0b101 and not word & 0x1F10, "an instruction that these fakes know")
    return _Instruction("mov", _PLACES[word >> 5 & 7], "~" * (word >> 3 & 1) + _PLACES[word & 7])


class StateMachine:
    """It works out what it has done only when it is asked."""

    def __init__(self, number, *program, **options):
        refuse(not 0 <= number < 12, "invalid StateMachine")
        refuse(number == _RADIO_MACHINE and "2 W" in board.machine, "claimed by external resource")
        require(number < 4, "these fakes have only the first block")
        require(number not in [each.number for each in _machines], "a machine has one user")
        self.number, self._running, self._khz, self._cycle = number, False, 1, 0
        # Nothing clears these, and so they hold what the last program left.
        self._registers = {"x": 77, "y": 1234, "isr": 0, "osr": 0, "null": 0}
        _machines.append(self)
        wires.peripherals.append(self._catch_up)
        if program:
            self.init(*program, **options)

    def init(self, program, freq, *, in_base=None, jmp_pin=None, **bases):
        whole(freq)
        refuse(not 256 <= _SYSTEM_HZ * 256 // freq <= 65536 * 256, "freq out of range")
        self.active(0)
        self._code, self._labels, levels = program
        if not any([each is program for each in _loaded]):
            _loaded.append(program)
        if sum([len(each[0]) for each in _loaded]) > _INSTRUCTIONS:
            raise OSError(12)  # ENOMEM
        self._khz, self._tx, self._rx, self._outputs = freq // 1000, [], [], {}
        self.restart()
        self._inputs = [pin.number for pin in (in_base, jmp_pin) if pin]
        for gpio in self._inputs:
            wires.watchers[gpio] = self._catch_up
        for key, base in bases.items():
            kind = key[: -len("_base")]
            each = levels[kind] if isinstance(levels[kind], tuple) else (levels[kind],)
            self._outputs[kind] = range(base.number, base.number + len(each))
            for gpio in self._outputs[kind]:
                select(gpio, FIRST_PIO)
                if gpio in wires.drivers:
                    wires.drivers[gpio].catch_up = self._catch_up
        for kind in self._outputs:
            self._output(kind, -(levels[kind] == PIO.OUT_HIGH))

    def active(self, on):
        self._catch_up()
        self._running = bool(on)

    def restart(self):
        """It clears the shift registers' counters and the ISR, but neither X nor a FIFO."""
        self._catch_up()
        self._pc, self._registers["isr"], self._cycle = 0, 0, clock.us * self._khz // 1000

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

    def tx_fifo(self):
        self._catch_up()
        return len(self._tx)

    def _output(self, kind, levels):
        at_us = min(self._cycle * 1000 // self._khz, clock.us)
        for gpio in self._outputs[kind]:
            if gpio not in wires.drivers:  # It is a stepper's DIR.
                wires.drivers[self._outputs["sideset"][0]].turn(at_us, levels & 1)
            elif functions[gpio] == FIRST_PIO:
                wires.show(gpio, at_us, levels & 1)
            levels >>= 1

    def _catch_up(self):
        now, registers = clock.us * self._khz // 1000, self._registers
        while self._running and self._cycle < now:
            here, instruction = self._pc, self._code[self._pc]
            if instruction.level is not None:  # Side-set acts even while an instruction stalls.
                self._output("sideset", instruction.level)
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
            if len(operands) == 1 or self._holds(operands[0]):
                self._pc = self._labels[operands[-1]]
        elif name == "wait":
            return wires.read(self._inputs[0] + operands[2]) == operands[0]
        elif name == "mov":
            value = registers[operands[1].lstrip("~")]
            self._store(operands[0], value ^ _WORD if operands[1][0] == "~" else value, "out")
        elif name == "set":
            self._store(operands[0], operands[1], "set")
        elif name == "out":
            self._store(operands[0], registers["osr"] & (1 << operands[1]) - 1, "out")
            registers["osr"] >>= operands[1]
        elif name == "in_":
            entering = registers[operands[0]] << 32 - operands[1] & _WORD
            registers["isr"] = entering | registers["isr"] >> operands[1]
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

    def _store(self, place, value, kind):
        if place == "pins":
            self._output(kind, value)
        else:
            self._registers[place] = value

    def _holds(self, condition):
        registers = self._registers
        if condition == "pin":
            return wires.read(self._inputs[1])
        if condition == "not_x":
            return not registers["x"]
        if condition == "x_not_y":
            return registers["x"] != registers["y"]
        before = registers[condition[0]]
        registers[condition[0]] = before - 1 if before else _WORD
        return before != 0


def stop_all():
    """rp2_pio_deinit(), at a soft reset. The pins stay as they are."""
    _loaded.clear()
    while _machines:
        _machines.pop().active(0)
