"""Queues all that the tracker writes to flash, until the motors are at rest."""

from sunaxis import const, loader
from sunaxis.storage import StorageError
from sunaxis.storage.records import Records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sunaxis.hardware import Files
    from sunaxis.storage import Record, Row
    from sunaxis.storage.log import Log

_LOG_BYTES = {"events": 32768, "daily": 65536}

_RETRY_S = const(60)
_MAX_ROWS = const(16)
# The pieces of the reserve. The first is for a write: opening a file takes 1,148 B, and encoding
# an order up to 600 B. The second is for a command's frames.
_RESERVE_WORDS = const((460, 260))
# The reserve is taken only while there is a gap of this size, so that it starves nothing.
_AMPLE_BYTES = const(4000)


class Write:
    """One queued write: a record to save (or to remove, if None), or new rows of a log."""

    def __init__(self, name: str, value: "Any", urgent: bool) -> None:
        self.name, self.value, self.urgent = name, value, urgent
        self.error: StorageError | None = None
        self.due = True
        """False from a failure until the time to retry."""
        self.on_saved: Callable[[], object] | None = None
        """Called once the value is on the flash."""
        self.else_remove = False
        """Remove the record if it cannot be saved, since a stale one is worse than none."""


class Store:
    """The queue of writes. Each succeeds or fails alone, and failures are retried every minute."""

    def __init__(self, files: "Files") -> None:
        self._files = files
        self._writes: list[Write] = []
        self._retry_at_s = 0
        self._reserve: list[list[None]] = []
        self.damaged: dict[str, str] = {}
        """What is wrong with each record that could not be read. It is never overwritten."""
        self.records = Records(files)

    def log(self, name: str) -> "Log":
        """The log of this name: "events" or "daily"."""
        from sunaxis.storage.log import Log

        return Log(self._files, name, _LOG_BYTES[name])

    def load(self, name: str, newest_format: int) -> "Record | None":
        """A record in any format up to this one, or None if it is missing or damaged."""
        try:
            value = self.records.load(name)
        except StorageError as error:
            self.damaged[name] = str(error)
            return None
        known = isinstance(value, dict) and value.get("format") in range(1, newest_format + 1)
        if known or value is None:
            return value
        self.damaged[name] = name + " is in a format that this firmware does not know"
        return None

    def save(self, name: str, value: object, urgent: bool = False) -> Write:
        """Queue a record, replacing any of that name. An urgent one brakes a slew for its turn."""
        write, waiting = Write(name, value, urgent), self.waiting(name)
        if waiting:
            write.urgent, write.else_remove = urgent or waiting.urgent, waiting.else_remove
            self._writes[self._writes.index(waiting)] = write
        elif name not in self.damaged:
            self._writes.append(write)
        return write

    def append(self, name: str, row: "Row") -> bool:
        """Queue a row of a log. Returns True if so many wait that the oldest was dropped."""
        rows = (self.waiting(name) or self.save(name, [])).value
        rows.append(row)
        return len(rows) > _MAX_ROWS and bool(rows.pop(0))

    def waiting(self, name: str) -> Write | None:
        """The queued write of this name, if there is one."""
        for write in self._writes:
            if write.name == name:
                return write
        return None

    def failure(self) -> StorageError | None:
        """The error of a write that has failed and is still queued, if there is one."""
        for write in self._writes:
            if write.error:
                return write.error
        return None

    def all_tried(self) -> bool:
        """Whether every queued write has been tried, and so has failed."""
        return not any([write.due for write in self._writes])

    def hurry(self) -> None:
        """Make every queued write urgent and due, even one that has just failed."""
        for write in self._writes:
            write.due = write.urgent = True

    def due(self, uptime_s: int) -> Write | None:
        """The write to make next, if any is due. Urgent ones come first."""
        chosen = None
        for write in self._writes:
            write.due = write.due or uptime_s >= self._retry_at_s
            if write.due and (not chosen or write.urgent > chosen.urgent):
                chosen = write
        return chosen

    def flush(self, write: Write, uptime_s: int) -> None:
        """Make one write now. If it fails, it stays in the queue."""
        try:
            while True:
                try:
                    self._put(write)
                    break
                except MemoryError:
                    if not (write.urgent and self.free_reserve()):
                        raise
        except (StorageError, MemoryError) as error:
            loader.recover()
            # A shortage of memory passes, and is no fault of the flash.
            write.error = error if isinstance(error, StorageError) else None
            # A retry is never urgent: it must not brake a stow once a minute.
            write.due = write.urgent = False
            self._retry_at_s = uptime_s + _RETRY_S
        else:
            self._writes.remove(write)
            if write.on_saved:
                write.on_saved()
            self._fill_reserve()

    def free_reserve(self) -> bool:
        """Give up a piece of the heap that is held for a stop or a stow. False if none is left.

        What is free of a nearly full heap lies in gaps too small for a command or a write.
        """
        if not self._reserve:
            return False
        self._reserve.pop().clear()  # This frees it at once.
        return True

    def _fill_reserve(self) -> None:
        try:
            for words in _RESERVE_WORDS[len(self._reserve) :]:
                bytearray(_AMPLE_BYTES)
                self._reserve.append([None] * words)
        except MemoryError:
            pass  # The next write tries again.

    def _put(self, write: Write) -> None:
        if write.name in _LOG_BYTES:
            self.log(write.name).append(write.value)
            return
        records = self.records
        try:
            if write.value is None:
                records.remove(write.name)
            else:
                records.save(write.name, write.value, self.free_reserve if write.urgent else None)
        except (StorageError, MemoryError):
            if write.else_remove:
                records.remove(write.name)
            raise
