"""Setting the clock without spoiling the calibration.

A fit cannot tell a wrong clock from a crooked base, and absorbs it. So when the clock is put
right, each sighting is moved by what the clock's error was at its time, and the fit is redone.
"""

from sunaxis.control.aim import site_sun
from sunaxis.mount.sightings import Sightings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.control.tracker import Tracker
    from sunaxis.mount.model import PointingModel

_MOST_DRIFT = 50e-6
# Beyond this, the size of the fitted terms shows whether the sightings were made on a bad clock.
_PLAIN_ERROR_S = 600


def set_clock(tracker: "Tracker", unix_seconds: int) -> float | None:
    """Call at the start of that second. Returns the change in seconds, if the time was known."""
    clock = tracker.clock
    change_s = None
    if clock.ready:
        change_s = clock.offset_ms(unix_seconds, tracker.hardware.ticks_ms()) / 1000
    clock.set(unix_seconds)
    if change_s and abs(change_s) > 0.5 and len(tracker.calibration.sightings):
        old_now = unix_seconds - round(change_s)
        tracker.start_job(
            "restate", _restate(tracker, change_s, tracker.memory["clock_set"], old_now)
        )
    for key, value in (("clock_set", unix_seconds), ("seen", unix_seconds), ("doubted", False)):
        tracker.remember(key, value)
    tracker.journal.note("clock-set", "" if change_s is None else "by %.1f s" % change_s)
    tracker.restart_work()
    return change_s


def _restate(tracker: "Tracker", change_s: float, set_at: int, now: int) -> "Iterator[int]":
    calibration, sun = tracker.calibration, site_sun(tracker.settings)
    span_s = max(now - set_at, 1)
    drifted = abs(change_s) <= _MOST_DRIFT * span_s + 1
    old, new, fitted = calibration.sightings, Sightings(), Sightings()
    for index in range(len(old)):
        seconds, kind, azimuth, elevation, first, second = old[index]
        shift_s = change_s * min(max((seconds - set_at) / span_s, 0), 1) if drifted else change_s
        yield 10
        was = sun.position(seconds)
        yield 10
        whole_s = int(shift_s // 1)
        try:
            truly = sun.position(seconds + whole_s, min(int((shift_s - whole_s) * 1000), 999))
        except ValueError:
            return
        azimuth, elevation = azimuth + truly[0] - was[0], elevation + truly[1] - was[1]
        sighting = (seconds + whole_s, kind, azimuth, elevation, first, second)
        new.add(sighting)
        if seconds <= calibration.fitted_until:
            fitted.add(sighting)
    if calibration.model and len(fitted):
        fit = yield from calibration.fit(fitted)
        if abs(change_s) > _PLAIN_ERROR_S and _size(fit.model) > _size(calibration.model):
            return
        was_saved = not calibration.unsaved
        calibration.adopt(fit)
        calibration.before_fit = None
        if was_saved:
            calibration.save()
    calibration.sightings = new
    calibration.save_sightings()


def _size(model: "PointingModel") -> float:
    # A base is far more often turned than tipped.
    terms = model.terms_deg
    return (terms[0] / 5) ** 2 + sum(term * term for term in terms[1:])
