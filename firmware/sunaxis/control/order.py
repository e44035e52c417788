"""The owner's last order: all that the tracker keeps of what it is meant to be doing."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from sunaxis.hardware import Settings
    from sunaxis.storage.store import Store

NEW, TRACK, STOW, STOP, PARK, MANUAL = "new", "track", "stow", "stop", "park", "manual"
"""The kinds. MANUAL is a goto, a jog or a homing; without a goal, it waits for the next order."""


class Order:
    """It outlives a restart, but the move to its goal does not: a person may be near by then."""

    def __init__(self, store: "Store", record: "dict[str, Any]") -> None:
        self._store = store
        self.kind: str = record["kind"]
        self.goal_deg: list[float | None] | None = record["goal_deg"]
        self.geometry: list[int | None] = record["geometry"]
        """For each axis, the geometry that the order was given under. None bars it from moving."""
        self.unsaved: Settings = record["unsaved"]
        """The unsaved limits, site and target that the mount has been moving under."""
        self.under_way = self.blind = False
        self.changes = 0
        self.from_afar = False
        """Whether it is known to have come from someone who cannot see the mount."""

    def mode(self) -> str:
        """The kind as programs know it, to which a manual order is a stop."""
        return STOP if self.kind == MANUAL else self.kind

    def needs_position(self) -> bool:
        return self.kind in (TRACK, STOW)

    def record(self) -> "dict[str, Any]":
        record = {"format": 1, "kind": self.kind, "goal_deg": self.goal_deg}
        record.update(geometry=self.geometry, unsaved=self.unsaved)
        return record

    def give(
        self,
        kind: str,
        geometry: "Iterable[int | None]",
        goal_deg: "list[float | None] | None" = None,
    ) -> None:
        """A new order. A stop is never undone by a restart, even if it could not be stored."""
        self.geometry = list(geometry)
        self._change(kind, goal_deg, kind in (NEW, STOP))
        self.under_way = goal_deg is not None

    def hold(self, barred: "Iterable[int]" = ()) -> None:
        """Wait for the next order. Wind still stows every axis but those barred here."""
        geometry = list(self.geometry)
        for index in barred:
            geometry[index] = None
        restrains, self.geometry = geometry != self.geometry, geometry
        if self.kind in (TRACK, MANUAL):
            self._change(MANUAL, None, restrains)
        else:
            self._change(self.kind, self.goal_deg, restrains)

    def restrain(self, fault: str, index: int | None) -> None:
        """See to it that clearing this fault does not itself start the machine."""
        self.from_afar = False
        if fault == "emergency-stop" and self.kind not in (NEW, STOP, PARK):
            self.give(STOP, self.geometry)
        elif fault.split("-")[0] in ("switch", "motor", "feedback"):
            barred = range(len(self.geometry)) if index is None else (index,)
            if any([self.geometry[each] is not None for each in barred]):
                self.hold(barred)

    def cut_short(self) -> None:
        """Give up the move to the goal, as a restart would."""
        self.under_way = False
        if self.kind == MANUAL:
            self.goal_deg = None

    def take_back(self, record: "dict[str, Any]") -> None:
        """Return to an order as record() gave it, but not to the move that it had under way."""
        self.geometry = record["geometry"]
        self._change(record["kind"], record["goal_deg"], False)

    def rely_on(self, unsaved: "Settings") -> None:
        if unsaved != self.unsaved:
            self.unsaved = unsaved
            self._save(False)

    def _change(self, kind: str, goal_deg: "list[float | None] | None", restrains: bool) -> None:
        self.under_way = self.blind = self.from_afar = False
        self.kind, self.goal_deg = kind, goal_deg
        self.changes += 1
        self._save(restrains)

    def _save(self, restrains: bool) -> None:
        # With no record, a tracker starts as new and moves nothing.
        write = self._store.save("order", self.record(), True)
        write.else_remove = write.else_remove or restrains
