"""The command that sets the clock."""

from sunaxis import lazy
from sunaxis.console import Refusal, common
from sunaxis.control.clock import TICKS_MASK
from sunaxis.sun import calendar

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.tracker import Tracker


def set_time(tracker: "Tracker", when: object, ms: int = 0) -> None:
    hardware = tracker.hardware
    given_at = tracker.called_at
    seconds = _unix_seconds(when)
    if not isinstance(ms, int) or not 0 <= ms <= 999:
        raise Refusal("ms is %r, but must be a whole number from 0 to 999" % (ms,))
    timeset = lazy.load("sunaxis.control.timeset")
    common.wait_until(tracker, lambda: tracker.clock.ready or tracker.fault, 3)
    # An RTC takes only whole seconds, so it is written as the next one begins.
    ms += (hardware.ticks_ms() - given_at) & TICKS_MASK
    hardware.sleep_ms(-ms % 1000)
    seconds += (ms + 999) // 1000
    try:
        with tracker:
            change_s = timeset.set_clock(tracker, seconds)
    except OSError:
        raise Refusal("the clock chip does not answer. Check its wires, and clock.chip.") from None
    common.wait_until(tracker, lambda: not tracker.running("restate"), 120)
    common.wait_for_store(tracker)
    words = "The clock is set to " + calendar.format_utc(seconds)
    if change_s is not None and abs(change_s) >= 0.5:
        words += "; it was %.1f s %s" % (abs(change_s), "slow" if change_s > 0 else "fast")
    print(words + ".")


def _unix_seconds(when: object) -> int:
    if isinstance(when, int):
        if calendar.FIRST_UNIX <= when <= calendar.LAST_UNIX:
            return when
        raise Refusal("the time is %d, but must be seconds since 1970, in 2000 to 2099" % when)
    try:
        return lazy.load("sunaxis.sun.isotime").parse(str(when))
    except ValueError as error:
        raise Refusal(str(error)) from None
