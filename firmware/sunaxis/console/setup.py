"""Commands that show, change and keep the settings."""

from sunaxis import lazy
from sunaxis.console import Refusal, common
from sunaxis.control import field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.tracker import Tracker


def set_site(
    tracker: "Tracker", latitude: object, longitude: object, altitude_m: object = None
) -> None:
    typed = [("site.latitude", latitude), ("site.longitude", longitude)]
    if latitude is None or longitude is None:
        raise Refusal("a site needs a latitude from -90 to 90 and a longitude from -180 to 180")
    if altitude_m is not None:
        typed.append(("site.altitude_m", altitude_m))
    site = field.change(tracker, typed)
    words = lazy.load("sunaxis.console.status").site_words(
        site["site.latitude"], site["site.longitude"]
    )
    print("The site is %s. tracker.save() keeps it." % words)


def get(tracker: "Tracker", key: object = None) -> None:
    given, changed = field.layers(tracker)
    given.update(changed)
    check = lazy.load("sunaxis.settings.check")
    shown = lazy.load("sunaxis.settings.explain").shown
    prefix = "" if key is None else str(key).strip().lower() + "."
    rows = [row for row in check.TRACKER_ROWS if row[0] == key]
    group = not rows and [row for row in check.all_rows() if row[0].startswith(prefix)]
    if not group and not rows:
        name = check.parse(key, None)[0]
        rows = [row for row in check.all_rows() if row[0] == name]
    for row in group or rows:
        value = given.get(row[0], row[4])
        # Limits that were not given depend on the mount's type.
        print(row[0], "=", shown(tracker.settings.get(row[0]) if value is None else value))
    if not group:
        print(check.describe(rows[0][0], rows))


def set(tracker: "Tracker", key: object, value: object) -> None:
    _change(tracker, [(key, value)])


def set_target(tracker: "Tracker", azimuth: object, elevation: object = None) -> None:
    keys = ("heliostat.target_azimuth_deg", "heliostat.target_elevation_deg")
    _change(tracker, [(keys[0], azimuth), (keys[1], elevation)])


def _change(tracker: "Tracker", typed: "list[tuple[object, object]]") -> None:
    geometry = tracker.geometry
    changes = field.change(tracker, typed)
    shown = lazy.load("sunaxis.settings.explain").shown
    words = ", ".join(
        "%s = %s" % (key, "as flashed" if changes[key] is None else shown(changes[key]))
        for key in sorted(changes)
    )
    if tracker.settings_error or any(field.needs_restart(tracker, key) for key in changes):
        words += ". It takes effect after tracker.save() and a restart."
    else:
        words += ". tracker.save() keeps it."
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
