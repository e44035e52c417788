"""The record "axes": what the axes have learnt about their sensors and their motors."""

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from sunaxis.storage import Record
    from sunaxis.storage.store import Store

    class Time(Protocol):
        """The clock, for what is learnt by the time of day."""

        ready: bool
        seconds: int
        uptime_s: int


_FORMAT = const(1)


class Learnt:
    """Named entries, each of which holds only under the settings that it was learnt with."""

    def __init__(self, store: "Store") -> None:
        self._store = store
        self._record = store.load("axes", _FORMAT) or {"format": _FORMAT}

    def load(self, name: str, settings_key: str) -> "Record":
        """An entry. It is empty if there is none for settings with this key."""
        entry: Record = self._record.get(name, {})
        return entry if entry.get("key") == settings_key else {}

    def save(self, name: str, settings_key: str, entry: "Record") -> None:
        entry["key"] = settings_key
        self._record[name] = entry
        self._store.save("axes", self._record)
