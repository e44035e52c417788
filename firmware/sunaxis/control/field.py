"""Changing the settings of a running tracker, and keeping the changes."""

from sunaxis import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.control.tracker import Tracker
    from sunaxis.hardware import Settings

# The drivers read these only as they start.
_AT_START = ("microsteps", "hold_percent", "home_switch", "type", "enabled")


def needs_restart(tracker: "Tracker", key: str) -> bool:
    section, name = key.split(".", 1) if "." in key else ("", key)
    return key not in tracker.settings or section == "safety" or name in _AT_START


def layers(tracker: "Tracker", keys: "Sequence[str] | None" = None) -> "tuple[Settings, Settings]":
    """The flashed and field settings, with these unsaved changes made, or with all of them."""
    stored = lazy.load("sunaxis.settings.stored")
    damaged = "settings" in tracker.store.damaged
    flashed, field = ({}, {}) if damaged else stored.load(tracker.store.records())
    _overlay(field, {key: tracker.unsaved[key] for key in keys or tracker.unsaved})
    return flashed, field


def change(tracker: "Tracker", typed: "Sequence[tuple[object, object]]") -> "Settings":
    """Make these changes together, and return them as understood.

    A SettingError leaves all as it was.
    """
    changes, settings = _check(tracker, typed)
    with tracker:
        tracker.unsaved.update(changes)
        # The drivers were built without the stored settings, so only a restart can mend those.
        if not tracker.settings_error:
            _apply(tracker, settings)
    return changes


def _check(
    tracker: "Tracker", typed: "Sequence[tuple[object, object]]"
) -> "tuple[Settings, Settings]":
    """The tables are large, so they are loaded once, and only for as long as this takes."""
    flashed, field = layers(tracker)
    check = lazy.load("sunaxis.settings.check")
    changes = dict([check.parse(key, value) for key, value in typed])
    for axis in tracker.drive.axes:
        # An unset home angle follows the lower limit, but a switch that is in use stays put.
        home = axis.prefix + "home_deg"
        moved = axis.prefix + "min_deg" in changes or "mount.max_angle_deg" in changes
        in_use = tracker.mode != "new" and tracker.settings[axis.prefix + "home_switch"]
        if moved and in_use and home not in flashed and home not in field:
            changes.setdefault(home, axis.home_deg)
    _overlay(field, changes)
    flashed.update(field)
    given = {key: flashed[key] for key in flashed if key in tracker.settings}
    check.complete(given, check.TRACKER_ROWS)
    for key in tracker.settings:
        if needs_restart(tracker, key):
            given[key] = tracker.settings[key]
    return changes, check.complete(given, check.TRACKER_ROWS)


def save(tracker: "Tracker", keys: "Sequence[str] | None" = None) -> None:
    """Queue the unsaved changes, or these of them, to be written."""
    flashed, field = layers(tracker, keys)
    with tracker:
        tracker.store.save("settings", lambda: {"flashed": flashed, "field": field}, True)
        for key in list(keys or tracker.unsaved):
            del tracker.unsaved[key]


def _overlay(field: "Settings", changes: "Settings") -> None:
    for key, value in changes.items():
        if value is None:
            field.pop(key, None)
        else:
            field[key] = value


def _apply(tracker: "Tracker", settings: "Settings") -> None:
    geometry = tracker.geometry
    tracker.configure(settings)
    if tracker.geometry != geometry:
        for axis in tracker.drive.axes:
            axis.known = False
        tracker.checkpoint.configure()
        # Nothing moves on new geometry until a person says so.
        if tracker.mode != "new":
            tracker.order("park" if tracker.mode == "park" else "stop")
