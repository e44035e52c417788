"""The rules of trust for a time that comes from outside, as from a GPS or by NTP."""

from sunaxis import const
from sunaxis.timekeeping.clock import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from sunaxis.timekeeping.clock import Clock

    Fix = tuple[int, int]
    """A whole second since 1970, and the ticks at which it began."""

FIXES = 3
"""So many in a row must agree."""
WRONG_MS = 700
CHECK_MS = 3_600_000

_AGREEMENT_MS = const(500)


def agree(last: "Fix", fix: "Fix") -> bool:
    """Whether two fixes are as far apart as the ticks between them."""
    passed_ms = ((fix[1] - last[1] + 1000) & TICKS_MASK) - 1000
    return abs((fix[0] - last[0]) * 1000 - passed_ms) < _AGREEMENT_MS


def correct(
    clock: "Clock", set_clock: "Callable[[int], object]", fix: "Fix", wrong_ms: int
) -> "Generator[int, None, bool]":
    """Set a clock that is not trusted, or is more wrong than this. False if the RTC is silent."""
    seconds, ticks = fix
    if clock.fault or not clock.ready or abs(clock.offset_ms(seconds, ticks)) > wrong_ms:
        # An RTC takes only whole seconds, so it is written as one begins.
        yield 1000 - clock.since_ms(ticks) % 1000
        try:
            set_clock(seconds + (clock.since_ms(ticks) + 500) // 1000)
        except OSError:
            return False
    return True
