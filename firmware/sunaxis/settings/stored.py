"""The settings on a board: those flashed from a PC, and those set at the REPL, which win."""

from sunaxis.storage import StorageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.settings import Settings
    from sunaxis.storage.records import Records


def load(records: "Records") -> "tuple[Settings, Settings]":
    """The (flashed, field) settings, each holding only what was given."""
    record = records.load("settings")
    if record is None:
        return {}, {}
    if isinstance(record, dict):
        flashed, field = record.get("flashed"), record.get("field")
        if isinstance(flashed, dict) and isinstance(field, dict):
            return flashed, field
    raise StorageError("storage-corrupt", "the saved settings are not in a known layout")


def record(flashed: "Settings", field: "Settings") -> "Settings":
    return {"flashed": flashed, "field": field}


def save(records: "Records", flashed: "Settings", field: "Settings") -> None:
    """Replace both layers in one atomic step."""
    records.save("settings", record(flashed, field))
