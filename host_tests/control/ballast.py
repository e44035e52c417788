"""Runs inside MicroPython, and fills its heap until only so much is free."""

import gc

held = None


def leave_free(free_bytes):
    """Returns what is then free. Ever smaller blocks are used, as the gaps may be small."""
    global held
    held = None
    for size in (2000, 100):
        gc.collect()
        while gc.mem_free() > free_bytes + (size > 100) * 2 * size:
            try:
                held = (held, bytearray(size))
            except MemoryError:
                break
    gc.collect()
    while gc.mem_free() > free_bytes:
        held = (held,)
    return gc.mem_free()
