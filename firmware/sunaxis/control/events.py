"""Logs what has changed about the faults and the stow, and keeps the warnings of both true."""

from sunaxis.control.order import STOW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.facts import FactGatherer
    from sunaxis.control.latch import Latch
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.pilot import Pilot
    from sunaxis.journal import Journal


class EventWatcher:
    """Compares the tracker's state after each decision with what the log last said."""

    def __init__(
        self,
        pilot: "Pilot",
        orders: "OrderKeeper",
        gatherer: "FactGatherer",
        latch: "Latch",
        journal: "Journal",
    ) -> None:
        self._pilot, self._orders, self._gatherer = pilot, orders, gatherer
        self._latch, self._journal = latch, journal
        self._fault: str | None = None
        self._reached: str | None = None
        self._seen: object = None

    def watch(self) -> None:
        pilot, order = self._pilot, self._orders.order
        # The latch logs its own faults.
        fault = self._fault if self._latch.worst() else pilot.facts.fault
        if fault != self._fault:
            if fault:
                self._journal.note("fault", self._gatherer.fault_text(), fault)
            else:
                self._journal.note("fault-over", self._fault or "", self._fault)
            self._fault = fault
        cause = pilot.facts.stow_cause
        wanted = cause.position if cause else order.position if order.kind == STOW else None
        # The stow's angles cost trigonometry, so they are looked at only after a change.
        seen = wanted and (wanted, pilot.activity, pilot.phase(), pilot.arrived())
        if seen != self._seen and pilot.facts.ready:
            self._seen = seen
            self._watch_stow(wanted)

    def _watch_stow(self, wanted: str | None) -> None:
        pilot, journal = self._pilot, self._journal
        goals_deg = pilot.stow_goals(wanted) if wanted else ()
        there = wanted and pilot.facts.settings_usable and pilot.is_at(goals_deg, True)
        if not wanted or (there and not pilot.phase()):
            if wanted and wanted != self._reached:
                journal.note("stowed", wanted)
            self._reached = wanted
        # A try that may well fail again does not yet count as going there.
        doubted = self._latch.held and "not-stowed" in journal.warnings
        going = wanted and pilot.heads_for(goals_deg) and not doubted
        journal.warn("not-stowed", wanted and not (there or going))
