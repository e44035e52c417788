"""Taking the time and the site from a GPS receiver."""

from sunaxis import const
from sunaxis.nmea import Parser
from sunaxis.timekeeping.clock import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from sunaxis.hardware import Settings
    from sunaxis.timekeeping.clock import Clock

_FIXES = const(3)
_POLL_MS = const(100)
_POLLS = const(100)
_BUFFER_READS = const(8)
_AGREEMENT_MS = const(500)
# A sentence ends some tenths of a second after the time that it gives.
_DELAY_MS = const(200)
_WRONG_MS = const(700)
# For this long after a cold start, a receiver may be a few leap seconds out.
_LEAP_S = const(900)
_LEAP_MS = const(5000)
_SILENT_RTC_MS = const(60_000)
_LOWEST_M = const(-500)
_HIGHEST_M = const(9000)
_CHECK_MS = const(3_600_000)


def listen(
    receive: "Callable[[], bytes]",
    clock: "Clock",
    set_clock: "Callable[[int], object]",
    offer_site: "Callable[[Settings], Iterator[int]]",
) -> "Generator[int, None, int | None]":
    """Listen for a few seconds, and put right what is wrong.

    Returns the milliseconds after which to listen again, or None if there was no fix.
    """
    parser = Parser()
    heard = yield from _hear(receive, clock, parser)
    if not heard:
        return None
    seconds, ticks = heard
    settled = clock.uptime_s > _LEAP_S
    wrong_ms = _WRONG_MS if settled else _LEAP_MS
    yield from offer_site(_site(parser))
    if clock.fault or not clock.ready or abs(clock.offset_ms(seconds, ticks)) > wrong_ms:
        # An RTC takes only whole seconds, so it is written as one begins.
        yield 1000 - clock.since_ms(ticks) % 1000
        try:
            set_clock(seconds + (clock.since_ms(ticks) + 500) // 1000)
        except OSError:
            return _SILENT_RTC_MS
    return _CHECK_MS if settled else _LEAP_S * 1000


def _site(parser: Parser) -> "Settings":
    site = {"site.latitude": parser.latitude, "site.longitude": parser.longitude}
    if parser.altitude_m is not None and _LOWEST_M <= parser.altitude_m <= _HIGHEST_M:
        site["site.altitude_m"] = parser.altitude_m
    return site


def _hear(
    receive: "Callable[[], bytes]", clock: "Clock", parser: Parser
) -> "Generator[int, None, tuple[int, int] | None]":
    """A whole second and its ticks, once several fixes in a row agree with the passing of time."""
    # What is waiting in the buffer is of unknown age.
    for _ in range(_BUFFER_READS):
        receive()
    fixes, last = 0, (0, 0)
    for _ in range(_POLLS):
        yield _POLL_MS
        if parser.feed(receive()):
            assert parser.unix_seconds is not None and parser.ms is not None
            fix = (parser.unix_seconds, (clock.ticks - parser.ms - _DELAY_MS) & TICKS_MASK)
            passed_ms = ((fix[1] - last[1] + 1000) & TICKS_MASK) - 1000
            agrees = abs((fix[0] - last[0]) * 1000 - passed_ms) < _AGREEMENT_MS
            fixes, last = fixes + 1 if agrees else 1, fix
            if fixes >= _FIXES:
                return fix
    return None
