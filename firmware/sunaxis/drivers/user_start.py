"""Decides at start-up whether /user.py is to run. It is loaded only if there is such a file.

The record "user" counts the starts in a row at which the code ran, but not for long. Its `busy`
says that the top level had not ended, and its `why` that the board was restarted to end it.
"""

from binascii import crc32

from micropython import const

from sunaxis.drivers.user_code import FILE, RECORD, UserCode
from sunaxis.storage import StorageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.tracker import Tracker
    from sunaxis.storage import Record

# Fewer than would make a boot loop, which pauses the tracker.
_MAX_SHORT_RUNS = const(2)
_FORMAT = const(1)


def prepare(tracker: "Tracker") -> "UserCode | None":
    """The owner's code, ready to run; or None, with a warning. Call it before the first tick."""
    user_code = UserCode(tracker)
    try:
        with open("/" + FILE, "rb") as file:
            source = file.read()
        record = _next_record(tracker, crc32(source))
        if record["why"]:
            tracker.store.records.remove(RECORD)  # The next start tries again.
            user_code.warn("left out of this start, as " + record["why"])
            return None
        user_code.load(compile(source, FILE, "exec"), record)
        # Without this count, code that resets the board could do so for ever.
        tracker.store.records.save(RECORD, record)
    except Exception as error:
        user_code.blame(error)
        return None
    return user_code


def _next_record(tracker: "Tracker", checksum: int) -> "Record":
    """The record for this start. A power cut counts only if it came during the top level."""
    try:
        last = tracker.store.records.load(RECORD)
    except StorageError:
        last = None
    record: Record = {"format": _FORMAT, "crc": checksum, "runs": 1, "busy": True, "why": None}
    if last and last.get("format") == _FORMAT and last["crc"] == checksum:
        record["why"] = last["why"]
        if last["busy"] or not tracker.hardware.cold_start:
            record["runs"] += last["runs"]
    if record["runs"] > _MAX_SHORT_RUNS and not record["why"]:
        record["why"] = "the board restarted twice soon after it ran"
    return record
