"""Commands that tell the tracker things: the time, the site, its position and its settings."""

from sunaxis import lazy
from sunaxis.console import Refusal, common
from sunaxis.control import field, startup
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


def set_site(
    tracker: "Tracker", latitude: object, longitude: object, altitude_m: object = None
) -> None:
    parse = lazy.load("sunaxis.settings.check").parse
    site = dict((parse("site.latitude", latitude), parse("site.longitude", longitude)))
    if None in site.values():
        raise Refusal("a site needs a latitude from -90 to 90 and a longitude from -180 to 180")
    if altitude_m is not None:
        site.update([parse("site.altitude_m", altitude_m)])
    del parse
    field.change(tracker, site)
    words = lazy.load("sunaxis.console.status").site_words(
        site["site.latitude"], site["site.longitude"]
    )
    print("The site is %s. tracker.save() keeps it." % words)


def set_position(tracker: "Tracker", axis1_deg: object, axis2_deg: object = None) -> None:
    axes, angles = tracker.drive.axes, []
    for index, axis in enumerate(axes):
        beyond_deg = tracker.settings[axis.prefix + "overtravel_deg"]
        limits = (min(axis.home_deg, axis.min_deg) - beyond_deg, axis.max_deg + beyond_deg)
        angles.append(
            common.angle("axis%d_deg" % (index + 1), axis2_deg if index else axis1_deg, *limits)
        )
    if tracker.drive.powered and not common.wait_until(
        tracker, lambda: not tracker.drive.powered, 1
    ):
        raise Refusal("the mount is moving. Type tracker.stop() first.")
    with tracker:
        for index, axis in enumerate(axes):
            axis.declare(angles[index])
        tracker.drive.exact = not any(tracker.hardware.home_switches)
        tracker.checkpoint.restored = True
        tracker.order(tracker.mode)
    common.wait_for_store(tracker)
    print("The axes are at %s deg." % ", ".join("%.3f" % angle for angle in angles))


def get(tracker: "Tracker", key: object = None) -> None:
    check = lazy.load("sunaxis.settings.check")
    shown = lazy.load("sunaxis.settings.explain").shown
    values = startup.merged(*field.layers(tracker))
    if not tracker.settings_error:
        values = check.complete(values)
    prefix = "" if key is None else str(key).strip().lower() + "."
    keys = [row[0] for row in check.ROWS if row[0].startswith(prefix)]
    for name in keys or [check.parse(key, None)[0]]:
        print("%s = %s" % (name, shown(values.get(name))))
    if not keys:
        print(check.describe(key))


def set(tracker: "Tracker", key: object, value: object) -> None:
    name, parsed = lazy.load("sunaxis.settings.check").parse(key, value)
    geometry = tracker.geometry
    field.change(tracker, {name: parsed})
    shown = lazy.load("sunaxis.settings.explain").shown
    words = "%s = %s." % (name, "as flashed" if parsed is None else shown(parsed))
    if field.needs_restart(tracker, name) or tracker.settings_error:
        words += " It takes effect after tracker.save() and a restart."
    else:
        words += " tracker.save() keeps it."
    if tracker.geometry != geometry:
        words += " The position is now unknown, so the mount waits for your next command."
    print(words)


def save(tracker: "Tracker") -> None:
    if tracker.store.damaged:
        raise Refusal(common.fault_words(tracker))
    saved = []
    if tracker.unsaved:
        field.save(tracker)
        saved.append("the settings")
    if tracker.calibration.unsaved:
        with tracker:
            tracker.calibration.save()
            tracker.calibration.save_sightings()
        saved.append("the calibration")
    common.wait_for_store(tracker)
    print("Saved %s." % " and ".join(saved) if saved else "All was saved already.")


def reset(tracker: "Tracker") -> None:
    fault, pressed = tracker.find_fault(), tracker.hardware.emergency_stop
    if pressed and pressed():
        with tracker:
            tracker.trip("emergency-stop", "")
        raise Refusal("the emergency stop is still pressed.")
    if fault == "storage-corrupt":
        _give_up_damaged(tracker)
    with tracker:
        if fault == "clock-jump":
            tracker.clock.trust_again()
            tracker.remember("seen", 0)
        tracker.latch.release()
        tracker.remember("latch", None)
        # Releasing an emergency stop must not itself start the machine.
        hold = fault == "emergency-stop" and tracker.mode in ("track", "stow")
        tracker.order("stop" if hold else tracker.mode)
        tracker.restart_work()
    common.wait_for_store(tracker)
    if tracker.fault:
        print("Still stopped: " + common.fault_words(tracker))
    elif fault:
        print("Cleared %s.%s" % (fault, " tracker.track() starts again." if hold else ""))
    else:
        print("There was no fault.")


def _give_up_damaged(tracker: "Tracker") -> None:
    store = tracker.store
    for name in store.damaged:
        store.records().remove(name)
        print("Gave up the damaged %s record." % name)
    with tracker:
        store.damaged, store.fault = [], None
        store.save("state", lambda: tracker.memory)


def _unix_seconds(when: object) -> int:
    if isinstance(when, int):
        if calendar.FIRST_UNIX <= when <= calendar.LAST_UNIX:
            return when
        raise Refusal("the time is %d, but must be seconds since 1970, in 2000 to 2099" % when)
    try:
        return lazy.load("sunaxis.sun.isotime").parse(str(when))
    except ValueError as error:
        raise Refusal(str(error)) from None
