"""Checks a time that comes from outside, by GPS or NTP, and sets the clock from it."""

from sunaxis import const
from sunaxis.timekeeping.clock import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from sunaxis.timekeeping.clock import Clock

    Fix = tuple[int, int]
    """A whole second since 1970, and the ticks at which it began."""

FIXES = 3
"""This many fixes in a row must agree."""
WRONG_MS = 700
"""A clock that is further out than this is set."""
CHECK_MS = 3_600_000
"""How often the clock is compared with the source."""

_AGREEMENT_MS = const(500)


def agree(last: "Fix", fix: "Fix") -> bool:
    """Whether two fixes are as far apart as the ticks between them."""
    (last_s, last_ticks), (seconds, ticks) = last, fix
    passed_ms = ((ticks - last_ticks + 1000) & TICKS_MASK) - 1000
    return abs((seconds - last_s) * 1000 - passed_ms) < _AGREEMENT_MS


def correct(
    clock: "Clock", set_clock: "Callable[[int], object]", fix: "Fix", wrong_ms: int
) -> "Generator[int, None, bool]":
    """Set the clock if it is untrusted, or over `wrong_ms` out. False if the RTC is silent."""
    seconds, ticks = fix
    if clock.fault or not clock.ready or abs(clock.offset_ms(seconds, ticks)) > wrong_ms:
        # An RTC takes only whole seconds, so it is written as one begins.
        yield 1000 - clock.since_ms(ticks) % 1000
        try:
            set_clock(seconds + (clock.since_ms(ticks) + 500) // 1000)
        except OSError:
            return False
    clock.confirm()
    return True
