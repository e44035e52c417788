"""The small facts that parts of the tracker keep across a restart, in the record "state"."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sunaxis.storage import Record
    from sunaxis.storage.store import Store


class PersistentState:
    """Values by key, each owned by one part. `control/stored_state.py` lists them."""

    def __init__(self, store: "Store", values: "Record") -> None:
        self._store, self._values = store, values

    def __getitem__(self, key: str) -> "Any":
        return self._values[key]

    def set(self, key: str, value: object, urgent: bool = True) -> None:
        """Change a value, and have it written: if urgent, before the mount moves on."""
        if self._values[key] != value:
            self._values[key] = value
            self.save(urgent)

    def save(self, urgent: bool = False) -> None:
        """Queue the record for writing. An urgent write brakes a slew to get its turn."""
        self._store.save("state", self._values, urgent)
