"""The tables of settings together, the look-up of a key, and the check of a value.

Each table is a generator of rows, in a module that loads only when its turn comes. So a board
holds one row at a time, and no table beyond the one that it needs.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from sunaxis.settings import Settings
    from sunaxis.settings.row import Setting


class Rows:
    """The tracker's own rows, and those of the other tables that are asked for."""

    def __init__(self, drives: bool = False, wiring: bool = False, network: bool = False) -> None:
        self._drives, self._wiring, self._network = drives, wiring, network

    def __iter__(self) -> "Iterator[Setting]":
        from sunaxis.settings import tracking

        yield from tracking.rows()
        if self._drives:
            from sunaxis.settings import drives

            yield from drives.rows()
        if self._wiring:
            from sunaxis.settings import wiring

            yield from wiring.rows()
        if self._network:
            from sunaxis.settings import network

            yield from network.rows()


ALL = Rows(drives=True, wiring=True, network=True)


def rows_for(settings: "Settings") -> Rows:
    """The rows that a tracker runs on. Two geared steppers do without those of other drives."""
    for axis in ("axis1.", "axis2."):
        geared = settings.get(axis + "drive", "step-dir") == "step-dir"
        sensed = settings.get(axis + "feedback", "none") != "none"
        if sensed or settings.get(axis + "lead_mm") or not geared:
            return Rows(drives=True)
    return Rows()


def find(key: object, rows: "Iterable[Setting]" = ALL) -> "Setting":
    """The row of a key, however it is spelt. Raises SettingError."""
    for row in rows:
        if row.key == key:
            return row
    from sunaxis.settings import forms

    return forms.find_row(key, rows)


def checked(row: "Setting", value: object) -> "Any":
    """The value that this means, or None for None or "unset". Raises SettingError."""
    if value is not None and not _is_clean(row, value):
        from sunaxis.settings import forms

        value = forms.read(row, value)
    # `or 0` turns a negative zero into a plain one.
    return None if value is None else row.kind(value or 0)


def with_defaults(given: "Settings", rows: "Iterable[Setting]") -> "tuple[Settings, Settings]":
    """Every key of `rows` with its checked value or its default; and the given keys' defaults."""
    settings, typed = {}, {}
    for row in rows:
        value = checked(row, given.get(row.key))
        settings[row.key] = row.default if value is None else value
        if value is not None:
            typed[row.key] = row.default
    for key in [key for key in given if key not in settings]:
        row = find(key, rows)
        if (value := checked(row, given[key])) is not None:
            settings[row.key], typed[row.key] = value, row.default
    return settings, typed


def _is_clean(row: "Setting", value: object) -> bool:
    """Whether a value is usable as it is, which spares loading the code that reads other forms."""
    kind, allowed = row.kind, row.allowed
    if type(value) is not kind and not (kind is float and type(value) is int):
        return False
    if kind is str:
        return isinstance(allowed, tuple) and value in allowed
    return kind is bool or bool(allowed[0] <= value <= allowed[1])
