"""Times calls on a board, and prints results without losing a bit."""

import gc
import struct
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

# These functions exist only in MicroPython.
_gc: "Any" = gc
_time: "Any" = time

_BATCH = 30  # Few enough calls that the heap does not fill, and no collection is timed.


def cost(function: "Callable[[int], object]", arguments: "Sequence[int]") -> tuple[int, int]:
    """The mean microseconds and bytes allocated per call, the loop's own included."""
    spent_us = allocated = 0
    for first in range(0, len(arguments), _BATCH):
        batch = arguments[first : first + _BATCH]
        before = held_bytes()
        started = _time.ticks_us()
        for argument in batch:
            function(argument)
        spent_us += _time.ticks_diff(_time.ticks_us(), started)
        allocated += _gc.mem_alloc() - before
    return spent_us // len(arguments), allocated // len(arguments)


def held_bytes() -> int:
    """The heap in use, once garbage is collected."""
    gc.collect()
    return _gc.mem_alloc()


def print_exact(numbers: "Sequence[float]") -> None:
    """Print float32 values in hexadecimal, since decimal printing is a few bits off."""
    print(struct.pack("<%df" % len(numbers), *numbers).hex())
