"""Gathers the facts that a decision rests on, from the parts that own them."""

from sunaxis.control.decide import Facts
from sunaxis.control.order import STOW, TRACK
from sunaxis.motion.axis import LOST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.buttons import Buttons
    from sunaxis.control.latch import Latch
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.setup import Setup
    from sunaxis.control.stow_monitor import StowMonitor
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.storage.store import Store
    from sunaxis.timekeeping.clock import Clock


class FactGatherer:
    """Asks each part how it stands, and ranks the faults."""

    def __init__(
        self,
        latch: "Latch",
        store: "Store",
        setup: "Setup",
        orders: "OrderKeeper",
        drive: "AxisGroup",
        clock: "Clock",
        stow_monitor: "StowMonitor",
        buttons: "Buttons | None",
    ) -> None:
        self._latch, self._store, self._setup, self._orders = latch, store, setup, orders
        self._drive, self._clock, self._stow_monitor = drive, clock, stow_monitor
        self._buttons, self.shut_down = buttons, False

    def facts(self) -> Facts:
        clock, stow_monitor = self._clock, self._stow_monitor
        ready = (clock.ready or clock.fault is not None) and stow_monitor.ready
        axis_ok = [self._is_ok(axis) for axis in self._drive.axes]
        usable = self._setup.usable()
        button = self._buttons and self._buttons.request
        return Facts(
            self.shut_down, self.fault(), usable, ready, stow_monitor.row, axis_ok, button
        )

    def fault(self) -> str | None:
        """The most serious thing that keeps the mount from tracking now."""
        axes, clock, latched = self._drive.axes, self._clock, self._latch.worst()
        if latched:
            return latched.name
        if self._store.damaged:
            return "storage-corrupt"
        if self._setup.error:
            return "settings-invalid"
        if not (axes[0].healthy and axes[-1].healthy):
            return "driver-fault"
        if not self._setup.has_site():
            return "site-unset"
        # A clock that has yet to answer may still hold the position.
        if clock.ready and self._drive.lost() and self._orders.order.kind in (TRACK, STOW):
            return clock.fault or "position-unknown"
        failure = self._store.failure()
        return clock.fault or (failure.fault if failure else None)

    def shown_fault(self, fault: str | None) -> str | None:
        """That fault, or else one that is being tried now and so is not yet over."""
        return fault or (self._latch.held[0].name if self._latch.held else None)

    def fault_text(self, fault: str | None = None) -> str:
        """A fault's name with its detail: by default the most serious fault's, or nothing."""
        fault, detail = fault or self.shown_fault(self.fault()) or "", None
        latched = [each.detail for each in self._latch.held if each.name == fault]
        if latched:
            detail = ", ".join(latched)
        elif fault == "settings-invalid":
            detail = self._setup.error
        elif fault in ("storage-full", "storage-corrupt"):
            detail = "; ".join(self._store.damaged.values()) or str(self._store.failure())
        return fault + ": " + detail if detail else fault

    def _is_ok(self, axis: "Axis") -> bool:
        if not axis.healthy or (self._latch.held and self._latch.bars(axis.index)):
            return False
        if self._buttons and self._buttons.request:
            return True  # A person needs neither a site nor a position.
        # Without a latitude, nobody knows at which angles a polar mount faces up.
        if self._setup.settings["mount.type"] == "polar" and not self._setup.has_site():
            return False
        return axis.position_quality != LOST or axis.homes
