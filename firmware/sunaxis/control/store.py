"""Everything that the tracker writes to flash, held back until the motors can rest."""

from sunaxis import lazy
from sunaxis.storage import StorageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sunaxis.hardware import Files

LOG_BYTES = {"events": 32768, "daily": 65536}

_RETRY_S = 60
_MOST_ROWS = 16


class Store:
    """The storage code is loaded for each use, as it is idle nearly all the time."""

    def __init__(self, files: "Files") -> None:
        self._files = files
        self._records: dict[str, Callable[[], Any]] = {}
        self._rows: dict[str, list[list[Any]]] = {}
        self.damaged: list[str] = []
        self.recovered: list[str] = []
        self.fault: str | None = None
        self.detail = ""
        self.retry_at_s = 0
        self.pending = self.urgent = False

    def records(self) -> "Any":
        return lazy.load("sunaxis.storage.records").Records(self._files)

    def log(self, name: str) -> "Any":
        return lazy.load("sunaxis.storage.log").Log(self._files, name, LOG_BYTES[name])

    def load(self, name: str, read: "Callable[[Any], Any] | None" = None) -> "Any":
        """A record, or None. One that is damaged is left as it is until a person gives it up."""
        records = self.records()
        try:
            value = read(records) if read else records.load(name)
        except StorageError as error:
            self.refuse(name, str(error))
            return None
        self.recovered.extend(records.recovered)
        return value

    def load_versioned(self, name: str) -> "dict[str, Any] | None":
        value = self.load(name)
        if value is None or (isinstance(value, dict) and value.get("format") == 1):
            return value
        self.refuse(name, name + " is in a format that this firmware does not know")
        return None

    def refuse(self, name: str, why: str) -> None:
        self.damaged.append(name)
        self.fault, self.detail = "storage-corrupt", why

    def save(self, name: str, value: "Callable[[], Any]", urgent: bool = False) -> None:
        """Ask for a record to be written. An urgent one brakes a slew to get its turn."""
        if name not in self.damaged:
            self._records[name] = value
            self.pending = True
            self.urgent = self.urgent or urgent

    def saving(self, name: str) -> bool:
        return name in self._records or name in self.damaged

    def append(self, name: str, row: "list[Any]") -> None:
        rows = self._rows.setdefault(name, [])
        if len(rows) < _MOST_ROWS:
            rows.append(row)
        self.pending = True

    def flush(self, uptime_s: int) -> None:
        """Make one of the waiting writes."""
        try:
            self._write_one()
        except StorageError as error:
            self.retry_at_s = uptime_s + _RETRY_S
            if not self.damaged:
                self.fault, self.detail = error.fault, str(error)
            return
        self.urgent = self.urgent and "state" in self._records
        self.pending = bool(self._records or self._rows)
        if not self.pending and not self.damaged:
            self.fault = None

    def _write_one(self) -> None:
        if self._records:
            name = "state" if "state" in self._records else min(self._records)
            self.records().save(name, self._records[name]())
            del self._records[name]
        elif self._rows:
            name = min(self._rows)
            self.log(name).append(self._rows[name])
            del self._rows[name]
