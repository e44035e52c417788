"""What is done about each kind of trouble: a safety input, an axis's fault, a tick that fails."""

from sunaxis import const, loader
from sunaxis.control.faults import FAULTS
from sunaxis.control.order import Faulted
from sunaxis.motion import AxisFault
from sunaxis.motion.axis import ROUGH, SHIFTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.control.latch import Latch
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.hardware import Switch
    from sunaxis.journal import Journal
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.timekeeping.clock import Clock

_SHORTAGE_S = const(10)


class FaultHandler:
    """Stops the motors and latches faults.

    `start_afresh(jobs_too)` begins the tracker's activity again, and its jobs too if asked.
    """

    def __init__(
        self,
        emergency_stop: "Switch | None",
        drive: "AxisGroup",
        orders: "OrderKeeper",
        latch: "Latch",
        clock: "Clock",
        journal: "Journal",
        start_afresh: "Callable[[bool], None]",
    ) -> None:
        self._emergency_stop, self._drive, self._orders = emergency_stop, drive, orders
        self._latch, self._clock, self._journal = latch, clock, journal
        self._start_afresh, self._short_until_s = start_afresh, 0
        self.stop_pressed = self._press_waits = False
        """Commands read this. To read the switch forgets a brief press, so only watch() does."""

    def watch(self, elapsed_ms: int) -> None:
        """Read the emergency stop, and the axes' feedback and switches. Raises AxisFault."""
        self.stop_pressed = bool(self._emergency_stop and self._emergency_stop())
        # Kept until it is latched, which a shortage of memory or a Ctrl-C may put off.
        self._press_waits |= self.stop_pressed
        if self._press_waits and not self._latch.holds("emergency-stop"):
            self.trip("emergency-stop", "", None)
            for axis in self._drive.axes:
                axis.doubt_position(SHIFTED)  # It may have cut the motors' power.
        self._press_waits = False
        for axis in self._drive.axes:
            if self._latch.held or axis.guessed:
                axis.note_faults(self._latch.lacks_switch(axis.index))
            try:
                axis.watch(elapsed_ms)
                if self._drive.powered and not axis.guessed:
                    axis.check_switches()
            except AxisFault:
                # What a broken sensor goes on saying must not keep the other axis from a stow.
                if not self._latch.bars(axis.index):
                    raise

    def trip(self, fault: str, detail: str, index: int | None) -> None:
        """Latch a fault, or note that a try at one has failed.

        The axis of this index stops dead while the rest brake. With None, all stop dead.
        """
        if index is None:
            self._drive.abort()
            self._orders.apply(Faulted(FAULTS[fault], None))
            self._latch.hold(fault, detail, None)
        else:
            self._trip_axis(fault, detail, index)
        self._start_afresh(index is None)

    def _trip_axis(self, fault: str, detail: str, index: int) -> None:
        axis = self._drive.axes[index]
        axis.abort()
        if not self._latch.hold(fault, detail, index):
            axis.lose_position()
            axis.stalled = False  # A person will free it, and it then starts afresh.
            self._orders.apply(Faulted(FAULTS[fault], index))
        elif self._latch.lacks_switch(index):
            axis.note_faults(True)
            # The ice or the gust that upset this axis may have upset the other.
            for other in self._drive.homing_axes():
                other.doubt_position(ROUGH)

    def outlast_shortage(self) -> None:
        """After a tick's MemoryError, stop the motors and begin again.

        A command may have held the memory only briefly. A second shortage soon after the first
        raises MemoryError.
        """
        loader.recover()
        if self._clock.uptime_s < self._short_until_s:
            raise MemoryError
        self._short_until_s = self._clock.uptime_s + _SHORTAGE_S
        self._drive.abort()
        self._start_afresh(True)
        self._journal.note("short-of-memory")

    def contain(self, error: Exception) -> None:
        """Stop the mount after an error that nothing expected."""
        self._drive.abort()
        if not self._latch.holds("internal-error"):
            self.trip("internal-error", repr(error), None)
