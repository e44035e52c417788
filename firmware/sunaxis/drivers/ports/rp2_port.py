"""Set-up that is particular to the RP2040. It is dropped after start-up."""

# The PIO assembler supplies the names in its programs.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined"

import rp2
from machine import ADC, Pin, mem32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sunaxis.drivers.motors.pio_motor import PioMotor
    from sunaxis.drivers.runtime import Runtime

TIMER = -1
IRQ_OPTIONS = {"hard": True}
ANALOG_UNITS_PER_V = 65535 / 3.3


def motor(index: int, step: Pin, direction: Pin, rest: int, runtime: "Runtime") -> "PioMotor":
    """A motor on one state machine of the first PIO block. STEP rests at the level `rest`."""
    from sunaxis.drivers.motors.pio_motor import CYCLES_PER_MS, PioMotor

    return PioMotor(
        rp2.StateMachine(
            index, _program(rest), freq=CYCLES_PER_MS * 1000, sideset_base=step, out_base=direction
        )
    )


def i2c_number(sda: int) -> int:
    return sda // 2 % 2


def uart_number(tx: int, for_gps: bool) -> int:
    return (tx + 4) // 8 % 2


def analog_input(gpio: int) -> "Callable[[], int]":
    return ADC(Pin(gpio)).read_u16


def stalls() -> int:
    """How many restarts in a row, this one included, the watchdog has forced."""
    # machine.reset() goes through the watchdog too; only its reason register tells them apart.
    return mem32[0x4005800C] + 1 if mem32[0x40058008] & 1 else 0


def stand_watchdog_down() -> None:
    mem32[0x40058000] = 0


def _program(rest: int) -> "Any":
    """Each run is two words: its last pulse's number and its direction, then its delay.

    X counts pulses, and changes in the very instruction that starts one, so it is exact wherever
    the machine is stopped. A pulse lasts 8 us, and DIR settles at least 15 us before it.
    """
    level = rp2.PIO.OUT_HIGH if rest else rp2.PIO.OUT_LOW

    def steps() -> None:
        pull().side(rest)
        out(pins, 1).delay(7)
        mov(isr, invert(osr)).delay(7)
        pull()
        label("step")
        mov(y, osr)
        label("delay")
        jmp(y_dec, "delay")
        jmp(x_dec, "pulse").side(1 - rest).delay(7)
        label("pulse")
        mov(y, isr).delay(7)
        jmp(x_not_y, "step").side(rest)
        push(noblock)

    assemble = rp2.asm_pio(
        sideset_init=level, out_init=rp2.PIO.OUT_LOW, out_shiftdir=rp2.PIO.SHIFT_RIGHT
    )
    return assemble(steps)
