"""Commands that show, change and keep the settings."""

from sunaxis.control.commands import DONE, Result, refuse, reject
from sunaxis.control.commands.table import CABLE, REMOTE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from sunaxis.control.commands import Steps
    from sunaxis.control.commands.waiter import Waiter
    from sunaxis.control.settings_editor import SettingsEditor
    from sunaxis.control.setup import Setup
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.scheduler import Lock
    from sunaxis.storage.store import Store


class SettingCommands:
    """get(), set(), set_site(), set_target() and save()."""

    def __init__(
        self,
        waiter: "Waiter",
        lock: "Lock",
        store: "Store",
        setup: "Setup",
        editor: "Callable[[], SettingsEditor]",
        calibration: "Calibration",
        asker: int,
    ) -> None:
        self._waiter, self._lock, self._store, self._setup = waiter, lock, store, setup
        self._editor, self._calibration, self._asker = editor, calibration, asker

    def get(self, key: object = None) -> "Steps":
        yield 0
        pairs, meaning = self._editor().look_up(key)
        return Result(DONE, "settings", pairs=pairs, meaning=meaning)

    def set(self, key: object, value: object) -> "Steps":
        return self._change("changed", [(key, value)])

    def set_target(self, azimuth: object, elevation: object = None) -> "Steps":
        typed = [("heliostat.target_azimuth_deg", azimuth)]
        typed.append(("heliostat.target_elevation_deg", elevation))
        return (
            self._change_for_good(typed)
            if self._asker == REMOTE
            else self._change("changed", typed)
        )

    def set_site(self, latitude: object, longitude: object, altitude_m: object = None) -> "Steps":
        if latitude is None or longitude is None:
            raise reject("half-site")
        typed = [("site.latitude", latitude), ("site.longitude", longitude)]
        if altitude_m is not None:
            typed.append(("site.altitude_m", altitude_m))
        return (yield from self._change("site", typed))

    def save(self) -> "Steps":
        store, calibration = self._store, self._calibration
        if store.damaged:
            raise refuse("fault")
        changes, saved = dict(self._setup.unsaved), []
        if changes:
            editor = self._editor()
            layers = editor.layers(changes)
            with self._lock:
                editor.save(changes, layers)
            saved.append("settings")
        if calibration.unsaved or store.waiting("calibration") or store.waiting("sightings"):
            with self._lock:
                calibration.save()
                calibration.save_sightings()
            saved.append("calibration")
        records = saved + ["sightings"] * ("calibration" in saved)
        if not (yield from self._waiter.flush(*records)):
            raise refuse("unsaved") if store.failure() or store.damaged else MemoryError()
        return Result(DONE, "saved", records=saved)

    def _change_for_good(self, typed: "Sequence[tuple[object, object]]") -> "Steps":
        """Change and store just these settings. MQTT cannot save(), nor end a restart's hold."""
        setup, waiter = self._setup, self._waiter
        yield 0
        if self._store.damaged:
            raise refuse("fault")
        editor = self._editor()
        edit = yield from editor.check(typed)
        if setup.unsaved:
            yield from editor.check_alone(edit.changes)
        layers = editor.layers(edit.changes)
        edit.limits.clear()  # A cut before the write must leave the old ones in use, not a hold.
        with self._lock:
            editor.apply(edit)
            editor.save(edit.changes, layers)
        result = Result(DONE, "changed", changes=edit.shown, after_restart=False, saved=True)
        del edit, editor, layers
        yield from waiter.until(lambda: not setup.pending)
        yield from waiter.flush("settings", "order")
        return result

    def _change(self, code: str, typed: "Sequence[tuple[object, object]]") -> "Steps":
        setup, waiter = self._setup, self._waiter
        yield 0
        editor = self._editor()
        edit = yield from editor.check(typed)
        if edit.needs_cable and self._asker != CABLE:
            raise refuse("at-the-mount", by_cable=edit.needs_cable + " is changed")
        geometry = setup.axis_geometry
        with self._lock:
            editor.apply(edit)
        result = Result(DONE, code, changes=edit.shown, after_restart=edit.needs_restart)
        del edit, editor  # The tick that takes the settings up needs the room.
        yield from waiter.until(lambda: not setup.pending)
        if self._store.waiting("order"):
            yield from waiter.flush("order")
        yield from waiter.settle()
        if setup.axis_geometry != geometry:
            result.warnings.append("new-geometry")
        return result
