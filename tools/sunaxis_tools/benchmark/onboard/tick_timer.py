"""Times each tick of a running tracker, apart from garbage collection."""

import gc
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_gc: "Any" = gc
_time: "Any" = time
_ROOM_BYTES = 40_000


class TickTimer:
    """`longest_us` holds the longest tick in each state, of those that write, and of the GC."""

    def __init__(self, tracker: "Any") -> None:
        self.longest_us: dict[str, int] = {}
        self.wrote = False
        self.tracker, self.tick = tracker, tracker.tick
        self.files, self.write = tracker.hardware.files, tracker.hardware.files.write
        self.threshold = _gc.threshold()
        _gc.threshold(-1)
        tracker.tick, self.files.write = self.timed_tick, self.noted_write

    def remove(self) -> None:
        del self.tracker.tick, self.files.write
        _gc.threshold(self.threshold)

    def take(self) -> dict[str, int]:
        """`longest_us`, which then begins afresh."""
        taken, self.longest_us = self.longest_us, {}
        return taken

    def noted_write(self, *arguments: "Any") -> None:
        self.wrote = True
        self.write(*arguments)

    def timed_tick(self) -> int:
        if _gc.mem_free() < _ROOM_BYTES:
            start_us = _time.ticks_us()
            gc.collect()
            self.note("garbage collection", start_us)
        self.wrote, start_us = False, _time.ticks_us()
        wait_ms = self.tick()
        self.note("tick, " + ("writing" if self.wrote else self.tracker.state), start_us)
        return wait_ms

    def note(self, kind: str, start_us: int) -> None:
        took_us = _time.ticks_diff(_time.ticks_us(), start_us)
        self.longest_us[kind] = max(self.longest_us.get(kind, 0), took_us)
