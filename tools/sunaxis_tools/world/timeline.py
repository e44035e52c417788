"""True time, and the board's imperfect count of it."""

TICKS_MASK = (1 << 30) - 1
CRYSTAL_ERROR_PPM = 20.0

BOARD_MS_S = 0.001 / (1 + CRYSTAL_ERROR_PPM * 1e-6)
"""True length of what the board takes for a millisecond."""

INSTANT_S = 1e-6
"""Moments closer than this are the same moment, whatever rounding has done to them."""


class Timeline:
    """The virtual clock that every part reads. Whoever runs the world advances `now_s`."""

    __slots__ = ("_ticks_at_start", "now_s", "start_unix")

    def __init__(self, start_unix: int) -> None:
        self.start_unix = start_unix
        self.now_s = 0.0
        self._ticks_at_start = 0.5

    @property
    def unix(self) -> float:
        """True UTC, in seconds since 1970."""
        return self.start_unix + self.now_s

    def ticks_ms(self) -> int:
        """The board's millisecond counter."""
        return int(self.now_s / BOARD_MS_S + self._ticks_at_start) & TICKS_MASK

    def wrap_ticks_in(self, duration_ms: int) -> None:
        """Set the counter so that it wraps this long from now."""
        # The half keeps whole waits away from the edge of a millisecond.
        self._ticks_at_start = TICKS_MASK + 1.5 - duration_ms - self.now_s / BOARD_MS_S
