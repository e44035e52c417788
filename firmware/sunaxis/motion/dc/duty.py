"""How long a motor may still run, if it is to keep to its share of any 20 minutes."""

from sunaxis import const

_SLOT_MS = const(60_000)
_WINDOW_MS = const(20 * _SLOT_MS)


class Duty:
    def __init__(self) -> None:
        # The present minute, last, and the twenty before it, which together cover any window.
        self._slots_ms = [0] * 21
        self._age_ms = 0

    def elapse(self, elapsed_ms: int, on_ms: int) -> None:
        self._age_ms += elapsed_ms
        while self._age_ms >= _SLOT_MS:
            self._age_ms -= _SLOT_MS
            self._slots_ms.append(0)
            del self._slots_ms[0]
        self._slots_ms[-1] += on_ms

    def left_ms(self, percent: float) -> int:
        return int(percent * _WINDOW_MS / 100) - sum(self._slots_ms)
