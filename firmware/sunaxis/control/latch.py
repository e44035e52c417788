"""Holds the faults that do not end with their cause, and times their retries."""

from sunaxis import const
from sunaxis.control.faults import BARS_AXIS, FAULTS, STOPS_ALL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.faults import Retry
    from sunaxis.hardware import Settings
    from sunaxis.journal import Journal
    from sunaxis.storage.persistent_state import PersistentState
    from sunaxis.timekeeping.clock import Clock

# After a loop of power cuts even a stow waits this long, as its motor may be what causes them.
_SUPPLY_REST_S = const(45)


class Latched:
    """One latched fault. `axis` is the index of the axis at fault, or None."""

    def __init__(self, name: str, detail: str, axis: int | None) -> None:
        self.name, self.detail, self.axis = name, detail, axis
        self.retry: Retry | None = None
        """None if it needs a reset."""
        self.trying = False
        """A try is under way. The fault is over if that arrives, and holds again if it fails."""
        self.failures = self.failed_at_s = 0
        self.failed_in_stow = False

    def is_retried_axis(self) -> bool:
        """Whether it is an axis's fault that will be tried again."""
        return self.retry is not None and self.axis is not None


class Latch:
    """Holds each fault until a try succeeds, or a person clears it."""

    def __init__(
        self, stored: "PersistentState", settings: "Settings", clock: "Clock", journal: "Journal"
    ) -> None:
        self._stored, self._settings, self._clock, self._journal = stored, settings, clock, journal
        self.held = [Latched(*fault) for fault in stored["latched"]]
        """The most serious first."""
        # The last fault of each name. One that soon comes back goes on from its last pause.
        self._latest: dict[str, Latched] = {}
        self._tracks = self._stows = self._supply_rests = False
        for fault in self.held:
            self._note_failure(fault)

    def worst(self) -> Latched | None:
        """The most serious fault that is not being tried now."""
        for fault in self.held:
            if not fault.trying:
                return fault
        return None

    def holds(self, name: str) -> bool:
        return name in [fault.name for fault in self.held if not fault.trying]

    def bars(self, index: int) -> bool:
        """Whether this axis may not move now, even to a stow."""
        for fault in self.held:
            if fault.axis == index and not (fault.trying or _stows_by_count(fault)):
                return True
        return self._supply_rests and self._clock.uptime_s < _SUPPLY_REST_S

    def lacks_switch(self, index: int) -> bool:
        """Whether this axis's switch has failed, so that it would stow by its count alone."""
        return any([fault.axis == index and _stows_by_count(fault) for fault in self.held])

    def hold(self, name: str, detail: str, axis: int | None) -> bool:
        """Latch a fault, or note that its try has failed. Returns whether it is tried again."""
        fault = Latched(name, detail, axis)
        self._note_failure(fault)
        tried = [old for old in self.held if old.axis == axis and (old.trying or old.name == name)]
        if name not in [old.name for old in tried]:
            self._journal.note("fault", name + ": " + detail if detail else name, name)
        others = [old for old in self.held if old not in tried]
        self._store([fault] + others if FAULTS[name].effect == STOPS_ALL else others + [fault])
        return fault.retry is not None

    def hold_boot_loop(self, cold_start: bool) -> None:
        """Latch `boot-loop`. If the power failed, the motors also rest for a while."""
        self.hold("boot-loop", "", None)
        self._supply_rests = cold_start

    def wait_s(self, fault: Latched) -> int | None:
        """The time until this fault's next try. None if the order calls for none."""
        retry = fault.retry
        if not retry:
            return None
        pause_s: int = min(retry.step_s * fault.failures, retry.longest_s)
        if fault.axis is not None and self._stows:
            if retry.stow_s is None:
                return None
            # The stow may lie the other way, so it gets its first try at once.
            pause_s = min(pause_s, retry.stow_s) if fault.failed_in_stow else 0
        elif fault.axis is not None and not self._tracks:
            return None
        return max(fault.failed_at_s + pause_s - self._clock.uptime_s, 0)

    def update(self, tracks: bool, stows: bool, arrived: bool) -> None:
        """Begin and end tries, given what the mount is called on to do and whether it has."""
        self._tracks, self._stows = tracks, stows
        for fault in self.held:
            due = self.wait_s(fault) == 0
            if due and (fault.axis is None or (fault.trying and arrived)):
                self._end([fault])
            fault.trying = due

    def release(self, name: str | None = None) -> None:
        """Release the faults of one name, or all."""
        self._end([fault for fault in self.held if name in (None, fault.name)])

    def release_retried(self) -> None:
        """Release the axes' faults that would be tried again, as a person now has a try."""
        self._end([fault for fault in self.held if fault.is_retried_axis()])

    def configure(self) -> None:
        """Take up a change of `faults.retry`."""
        for fault in self.held:
            fault.retry = self._policy(fault)

    def _note_failure(self, fault: Latched) -> None:
        now_s, last = self._clock.uptime_s, self._latest.get(fault.name)
        recent = last and last.retry and now_s - last.failed_at_s < 2 * last.retry.longest_s
        fault.failures = last.failures + 1 if last and recent else 1
        fault.failed_at_s, fault.failed_in_stow = now_s, self._stows
        fault.retry = self._policy(fault)
        self._latest[fault.name] = fault

    def _policy(self, fault: Latched) -> "Retry | None":
        # A later release may have stored a fault that this one does not know.
        row = FAULTS.get(fault.name)
        if not (row and row.retry):
            return None
        # Release 0.1.0 did not store which axis was at fault.
        if fault.axis is None and row.effect == BARS_AXIS:
            return None
        if fault.axis is not None and not self._settings["faults.retry"]:
            return None
        retry: Retry = row.retry
        return None if retry.tries and fault.failures > retry.tries else retry

    def _end(self, faults: list[Latched]) -> None:
        for fault in faults:
            self._journal.note("fault-over", fault.name, fault.name)
            self._supply_rests = self._supply_rests and fault.name != "boot-loop"
        self._store([fault for fault in self.held if fault not in faults])

    def _store(self, held: list[Latched]) -> None:
        self.held = held
        lasting = [f for f in held if f.axis is not None or not f.retry]
        # Sorted, so that two axes that fail in turn do not wear the flash.
        lasting.sort(key=lambda fault: -1 if fault.axis is None else fault.axis)
        self._stored.set("latched", [[f.name, f.detail, f.axis] for f in lasting])


def _stows_by_count(fault: Latched) -> bool:
    return bool(fault.retry and fault.retry.stow_s is None)
