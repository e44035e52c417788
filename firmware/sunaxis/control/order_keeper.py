"""The one owner of the order: it applies each event, and has the result stored."""

import os

from sunaxis.control.decide import AT_A_STANDSTILL, next_order
from sunaxis.control.order import MANUAL, SNOW, STOP, Restarted, Withdrawn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.order import Event, Order
    from sunaxis.journal import Journal
    from sunaxis.storage import Record
    from sunaxis.storage.store import Store


class OrderKeeper:
    """Holds the present order as `order`, which only apply() changes."""

    def __init__(self, store: "Store", journal: "Journal", stored: "Order") -> None:
        self._store, self._journal, self.order, self._queued = store, journal, stored, stored
        # A count could not be stored on a full disk, so ids start afresh from a random number.
        # Its 29 bits leave as many orders again within MicroPython's small integers.
        self.apply(Restarted(int.from_bytes(os.urandom(4), "big") >> 3))

    def mode(self) -> str:
        """The order's public name. A manual order is reported as "stop"."""
        return STOP if self.order.kind == MANUAL else self.order.kind

    def apply(self, event: "Event", source: str = "") -> None:
        """Take up the order that follows this event. Call it in a tick, or under the lock.

        `source` says for the log who gave it. Without one, the tracker changed its own order.
        """
        # Ctrl-C may part the order from its write, so it is compared with the last one queued.
        before = self._queued
        after = self.order = next_order(self.order, event)
        # A stop may leave the record as it was, while the write of that record still waits.
        stops = after.id != before.id and after.kind in AT_A_STANDSTILL and not after.under_way
        unwritten = stops and self._store.waiting("order")
        if unwritten or (after is not before and _record(after) != _record(before)):
            bars = after.geometry.count(None) > before.geometry.count(None)
            self.save((stops or bars) and not isinstance(event, Withdrawn))
        self._queued = after
        if (source and after.id != before.id) or after.kind != before.kind:
            kind = after.kind + (" snow" if after.position == SNOW else "")
            self._journal.note("order", "%s, from %s" % (kind, source or "the tracker"), kind)

    def save(self, restrains: bool = False) -> None:
        """Queue the order's record. If one that `restrains` cannot be written, the old one goes.

        With no record a tracker starts as new, so a restart never undoes a stop.
        """
        write = self._store.save("order", _record(self.order), True)
        write.else_remove = write.else_remove or restrains


def _record(order: "Order") -> "Record":
    record = {"format": 2, "kind": order.kind, "goal_deg": order.goal_deg}
    record.update(geometry=order.geometry, unsaved=order.unsaved, position=order.position)
    return record
