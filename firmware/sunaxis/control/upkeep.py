"""The jobs that keep the logs, watch the drivers, listen to the GPS and renew the model."""

from sunaxis import const, loader
from sunaxis.pointing import trust

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from sunaxis.control.latch import Latch
    from sunaxis.control.pilot import Pilot
    from sunaxis.hardware import Settings
    from sunaxis.journal import Journal
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.storage.persistent_state import PersistentState
    from sunaxis.timekeeping.clock import Clock

_SAMPLE_MS = const(30_000)
_DRIVER_CHECK_MS = const(20_000)
# A start that lasts less than this counts towards a boot loop.
_SHORT_BOOT_S = const(60)
_GPS_URGENT_MS = const(10_000)
_GPS_AGAIN_MS = const(600_000)
_REFIT_AGAIN_MS = const(2000)
_REFIT_LATEST_MS = const(3_600_000)


def count_days(
    journal: "Journal",
    clock: "Clock",
    aim: "Aim",
    calibration: "Calibration",
    pilot: "Pilot",
    settings: "Settings",
) -> "Iterator[int]":
    """Sample the state twice a minute, and close each day at mean solar midnight."""
    while True:
        before_s = clock.uptime_s
        yield _SAMPLE_MS
        start = clock.seconds - aim.day_seconds(clock.seconds)
        # Under a fault of the RTC the clock runs on by itself, well enough to tell the date.
        if clock.ready and journal.is_new_day(start):
            from sunaxis.pointing import expected_error

            error_deg = expected_error.error_deg(calibration, pilot.sun_sensor, settings, clock)
            del expected_error  # Or this job would hold the module for ever.
            journal.close_day(start, calibration.fitted["rms_deg"], error_deg)
        trust.warn(journal, calibration, pilot.sun_sensor)
        journal.count_time(pilot.state(), clock.uptime_s - before_s)


def check_health(
    drive: "AxisGroup",
    clock: "Clock",
    stored: "PersistentState",
    latch: "Latch",
    journal: "Journal",
) -> "Iterator[int]":
    """Check the motors' drivers, store each axis's reach, and end the count of short boots."""
    looped_at_s = 0
    while True:
        drive.check_drivers()
        drive.report_troubles(journal)
        stored.set("reach_deg", [axis.update_reach() for axis in drive.axes])
        if latch.holds("boot-loop"):
            looped_at_s = clock.uptime_s
        elif clock.uptime_s - looped_at_s >= _SHORT_BOOT_S:
            stored.set("boots", 0)
        yield _DRIVER_CHECK_MS


def follow_gps(
    receive: "Callable[[], bytes]",
    clock: "Clock",
    set_clock: "Callable[[int], object]",
    offer_site: "Callable[[Settings], Iterator[int]]",
    fault: "Callable[[], object]",
) -> "Iterator[int]":
    """Listen to the GPS now and then, and more often while a fault may be waiting for a fix."""

    # The import is in a function of its own, so that this job does not hold the module.
    def listen_once() -> "Generator[int, None, int | None]":
        from sunaxis.timekeeping.gps import listen

        return listen(receive, clock, set_clock, offer_site)

    while True:
        yield (yield from listen_once()) or (_GPS_URGENT_MS if fault() else _GPS_AGAIN_MS)


def refit(calibration: "Calibration", aim: "Aim") -> "Iterator[int]":
    """Fit the model again after a correction of the clock. The old one is used meanwhile."""

    def refit_once() -> "Iterator[int]":
        from sunaxis.pointing import fitting

        return fitting.refit(calibration, aim)

    wait_ms = _REFIT_AGAIN_MS
    while calibration.outdated():
        try:
            yield from refit_once()
        except MemoryError:
            loader.recover()
            wait_ms = min(2 * wait_ms, _REFIT_LATEST_MS)
        yield wait_ms
