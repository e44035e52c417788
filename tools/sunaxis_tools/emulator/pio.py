"""Keeps the emulated PIO on time while the processor sleeps.

rp2040py steps a state machine once per processor instruction, so its pulses crawl as soon as
the processor waits. Here each instruction is an event on the board's clock instead, and a delay
loop is one event however long it counts.
"""

from typing import Any

_PIO0_PAGE = 0x50200
_NS_PER_DIVIDER_UNIT = 8 / 256
_JUMP_WHILE_Y_DECREMENTS = 0x0080
_CONTROL_REGISTER = 0


class PacedPio:
    """Stands on the bus in the place of the first PIO block."""

    def __init__(self, mcu: Any) -> None:
        self._block = mcu.pio[0]
        self._pacers = [_Pacer(mcu.clock, self._block, each) for each in self._block.machines]
        self.reset = self._block.reset
        self.read_uint32 = self._block.read_uint32
        mcu.peripherals[_PIO0_PAGE] = self

    def write_uint32(self, offset: int, value: int) -> None:
        self.write_uint32_atomic(offset, value, 0)

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        self._block.write_uint32_atomic(offset, value, atomic_type)
        self._block.stopped = True
        self._block.check_changed_pins()
        for pacer in self._pacers:
            pacer.follow_write(offset == _CONTROL_REGISTER)

    def follow_input(self) -> None:
        """Call this after setting an input, for which a state machine may have been waiting."""
        for pacer in self._pacers:
            pacer.follow_write(False)


class _Pacer:
    def __init__(self, clock: Any, block: Any, machine: Any) -> None:
        self._block, self._machine = block, machine
        self._alarm = clock.create_alarm(self._step)
        self._pending = False

    def follow_write(self, to_control: bool) -> None:
        machine = self._machine
        if to_control and not machine.enabled:
            self._alarm.cancel()
            self._pending = False
        elif machine.enabled and not machine.waiting and not self._pending:
            self._schedule(1 + max(machine.wait_delay, 0))

    def _schedule(self, cycles: int) -> None:
        self._pending = True
        self._alarm.schedule(cycles * self._machine.div_fp * _NS_PER_DIVIDER_UNIT)

    def _step(self) -> None:
        machine = self._machine
        self._pending = False
        if not machine.enabled:
            return
        before = machine.cycles
        if self._block.instructions[machine.pc] == _JUMP_WHILE_Y_DECREMENTS | machine.pc:
            machine.cycles += machine.y
            machine.y = 0
        machine.step()
        self._block.check_changed_pins()
        if not machine.waiting:
            self._schedule(machine.cycles - before)
