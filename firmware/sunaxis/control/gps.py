"""Taking the time, and a site that was never set, from a GPS receiver."""

from sunaxis import lazy
from sunaxis.control.clock import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from sunaxis.control.tracker import Tracker
    from sunaxis.nmea import Parser

_FIXES = 3
# A sentence ends some tenths of a second after the time that it gives.
_DELAY_MS = 200
_WRONG_MS = 700
# For this long after a cold start, a receiver may be a few leap seconds out.
_LEAP_S = 900


def listen(tracker: "Tracker") -> "Generator[int, None, int]":
    """Listen for a few seconds, and put right what is wrong. Returns when to listen again."""
    clock = tracker.clock
    parser = (yield from lazy.staged("sunaxis.nmea")).Parser()
    heard = yield from _hear(tracker, parser)
    if not heard:
        return 10_000 if tracker.fault else 600_000
    seconds, ticks = heard
    wrong_ms = _WRONG_MS if clock.uptime_s > _LEAP_S else 5000
    if clock.fault or not clock.ready or abs(clock.offset_ms(seconds, ticks)) > wrong_ms:
        timeset = yield from lazy.staged("sunaxis.control.timeset")
        yield 1000 - ((tracker.hardware.ticks_ms() - ticks) & TICKS_MASK) % 1000
        try:
            timeset.set_clock(
                tracker, seconds + (((clock.ticks - ticks) & TICKS_MASK) + 500) // 1000
            )
        except OSError:
            return 60_000
    if not tracker.aim.has_site and not tracker.store.damaged and not tracker.settings_error:
        _take_site(tracker, parser)
    return 3_600_000 if clock.uptime_s > _LEAP_S else _LEAP_S * 1000


def _hear(tracker: "Tracker", parser: "Parser") -> "Generator[int, None, tuple[int, int] | None]":
    """A whole second and its ticks, once several fixes in a row agree with the passing of time."""
    receive, clock = tracker.hardware.gps, tracker.clock
    assert receive
    # What is waiting in the buffer is of unknown age.
    for _ in range(8):
        receive()
    fixes, last = 0, (0, 0)
    for _ in range(100):
        yield 100
        if parser.feed(receive()):
            assert parser.unix_seconds is not None and parser.ms is not None
            fix = (parser.unix_seconds, (clock.ticks - parser.ms - _DELAY_MS) & TICKS_MASK)
            passed_ms = ((fix[1] - last[1] + 1000) & TICKS_MASK) - 1000
            fixes = fixes + 1 if abs((fix[0] - last[0]) * 1000 - passed_ms) < 500 else 1
            last = fix
            if fixes >= _FIXES:
                return fix
    return None


def _take_site(tracker: "Tracker", parser: "Parser") -> None:
    site = {"site.latitude": parser.latitude, "site.longitude": parser.longitude}
    if parser.altitude_m is not None and not tracker.settings["site.altitude_m"]:
        site["site.altitude_m"] = parser.altitude_m
    field = lazy.load("sunaxis.control.field")
    field.change(tracker, list(site.items()))
    field.save(tracker, list(site))
    tracker.journal.note("site-set", "from the GPS")
