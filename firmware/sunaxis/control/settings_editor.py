"""Shows and changes the settings of a running tracker, and keeps the changes."""

from collections import namedtuple

from sunaxis.control.order import NEW, Relied
from sunaxis.settings import stored, tables
from sunaxis.settings.row import shown_value
from sunaxis.storage import StorageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence

    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.setup import Setup
    from sunaxis.hardware import Settings
    from sunaxis.settings.row import Setting
    from sunaxis.storage.store import Store

Edit = namedtuple(
    "Edit", ("changes", "shown", "running", "limits", "needs_restart", "needs_cable")
)
"""Checked changes.

changes, shown: the new values by key, as they are and as they may be shown.
running: the settings to run on, or None if these do not change before a restart.
limits: the keys among the changes that limit the motion.
needs_cable: a key among them that may be changed only at the REPL, or None.
"""


class SettingsEditor:
    """Works on two stored layers: the flashed settings, and those set in the field, which win."""

    def __init__(self, setup: "Setup", store: "Store", orders: "OrderKeeper") -> None:
        self._setup, self._store, self._orders = setup, store, orders

    def look_up(self, key: object) -> "tuple[list[tuple[str, object]], str | None]":
        """The keys and values of one setting, a group or all; and for one, what it means."""
        given, prefix = self._given(), "" if key is None else str(key).strip().lower() + "."
        group = () if "." in prefix[:-1] else tables.ALL
        pairs = [self._pair(row, given) for row in group if row.key.startswith(prefix)]
        if pairs:
            return pairs, None
        from sunaxis.settings.explain import describe

        row = tables.find(key)
        return [self._pair(row, given)], describe(row)

    def check(self, typed: "Sequence[tuple[object, object]]") -> "Generator[int, None, Edit]":
        """Check these keys and values. Raises SettingError. Each stage loads its own code."""
        rows = [tables.find(key) for key, _ in typed]
        yield 0
        changes = {row.key: tables.checked(row, value) for row, (_, value) in zip(rows, typed)}  # noqa: B905
        yield 0
        self._keep_switches_in_place(changes)
        restarts = [row.needs_restart or row.key not in self._setup.settings for row in rows]
        if any(restarts):  # No other key can bring a pin into use.
            self._check_pins(changes)
        yield 0
        running = yield from self._running_after(changes)
        shown = dict(changes)
        shown.update({row.key: shown_value(row, changes[row.key]) for row in rows})
        by_cable = [row.key for row in rows if row.needs_cable] + [None]
        limits = [row.key for row in rows if row.limits_motion]
        return Edit(changes, shown, running, limits, any(restarts) or not running, by_cable[0])

    def check_alone(self, changes: "Settings") -> "Generator[int, None, None]":
        """Raise SettingError if these changes are sound only beside others that are unsaved."""
        given, field = self.layers(changes)
        given.update(field)
        rows = tables.rows_for(self._setup.settings)
        yield from _completed({row.key: given[row.key] for row in rows if row.key in given}, rows)

    def apply(self, edit: Edit) -> None:
        """Hand an edit to the tick, and note the unsaved limits that the order now relies on."""
        self._setup.unsaved.update(edit.changes)
        if edit.running:
            self._setup.pending = edit.running
            keys = list(self._orders.order.unsaved) + edit.limits
            now = dict(self._setup.settings)
            now.update(edit.running)
            self._orders.apply(Relied({key: now[key] for key in keys}))

    def take_site(self, site: "Settings") -> None:
        """Use and keep a site that a GPS has found. An altitude that was set stays."""
        if self._setup.settings["site.altitude_m"]:
            site.pop("site.altitude_m", None)
        self.save(site, self.layers(site))
        self.apply(Edit(site, site, site, ["site.latitude", "site.longitude"], False, None))

    def layers(self, changes: "Settings") -> "tuple[Settings, Settings]":
        """The flashed and field settings, with these changes made."""
        damaged = "settings" in self._store.damaged
        flashed, field = ({}, {}) if damaged else stored.load(self._store.records)
        field.update(changes)
        return flashed, {key: value for key, value in field.items() if value is not None}

    def save(self, changes: "Settings", layers: "tuple[Settings, Settings]") -> None:
        """Queue the layers that hold these changes, which stay unsaved until they are written."""
        unsaved, orders = self._setup.unsaved, self._orders

        def saved() -> None:
            for key, value in changes.items():
                if key in unsaved and unsaved[key] == value:
                    del unsaved[key]
            orders.apply(Relied({k: x for k, x in orders.order.unsaved.items() if k in unsaved}))

        self._store.save("settings", stored.record(*layers), True).on_saved = saved

    def _given(self, changes: "Settings | None" = None) -> "Settings":
        """All that has been given, saved or not, with any further changes."""
        unsaved = dict(self._setup.unsaved)
        unsaved.update(changes or {})
        given, field = self.layers(unsaved)
        given.update(field)
        return given

    def _pair(self, row: "Setting", given: "Settings") -> tuple[str, object]:
        value = given.get(row.key, row.default)
        # Limits that were not given depend on the mount's type.
        return row.key, shown_value(
            row, self._setup.settings.get(row.key) if value is None else value
        )

    def _keep_switches_in_place(self, changes: "Settings") -> None:
        """An unset home angle follows the lower limit, but a switch that is in use stays put."""
        running = self._setup.settings
        for axis in ("axis1.", "axis2.") if self._orders.order.kind != NEW else ():
            moved = axis + "min_deg" in changes
            moved = moved or (axis == "axis1." and "mount.max_angle_deg" in changes)
            has_switch = running[axis + "home_switch"] or running.get(axis + "speed_mm_s")
            if moved and has_switch and axis + "home_deg" not in self._given():
                changes.setdefault(axis + "home_deg", running[axis + "home_deg"])

    def _check_pins(self, changes: "Settings") -> None:
        """Refuse a pin that is taken or unfit, and an anemometer that is too fast to count."""
        from sunaxis.settings import pins

        try:
            limits = self._store.records.load(pins.RECORD)
        except StorageError:
            limits = None  # The chip's own limits still hold.
        after = self._given(changes)
        pins.check_change(self._given(), after, limits)
        if "wind.enabled" in changes or "wind.m_s_per_hz" in changes:
            pins.check_anemometer(after, limits)

    def _running_after(self, changes: "Settings") -> "Generator[int, None, Settings | None]":
        """Check the changes against the rest. Adds any that keep a drive's scale as it is."""
        running, given = self._setup.settings, self._given(changes)
        takes_effect = all([key in running for key in changes])
        rows = tables.rows_for(running) if takes_effect else tables.Rows(drives=True, network=True)
        given = {row.key: given[row.key] for row in rows if row.key in given}
        if not (takes_effect or any([row.key in changes for row in rows])):
            return None  # No rule ties the wiring to the other settings.
        after = yield from _completed(given, rows)
        # If the drivers were built without the stored settings, only a restart can mend those.
        if self._setup.error or not takes_effect:
            return None
        if "axis1.drive" in running:
            from sunaxis.settings.drive_geometry import keep_scale

            keep_scale(changes, running, after)
            given.update({key: x for key, x in changes.items() if x is not None})
        del after
        yield 0
        given.update({row.key: running[row.key] for row in rows if row.needs_restart})
        return (yield from _completed(given, rows))


def _completed(given: "Settings", rows: tables.Rows) -> "Generator[int, None, Settings]":
    """As `check.complete`, in two steps, so that a small heap needs the tables or the rules."""
    settings, typed = tables.with_defaults(given, rows)
    yield 0
    from sunaxis.settings.check import check_rules

    check_rules(settings, typed)
    return settings
