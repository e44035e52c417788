"""The checks that come before a move, and giving the order for it."""

from sunaxis.control.commands import refuse
from sunaxis.control.order import MANUAL, PARK, STOW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.commands import Waits
    from sunaxis.control.commands.desk import Desk
    from sunaxis.control.faults import Latch
    from sunaxis.control.safety import StormWatch
    from sunaxis.motion.drive import Drive
    from sunaxis.pointing.aim import Aim
    from sunaxis.storage.memory import Memory


class Guard:
    def __init__(
        self,
        desk: "Desk",
        drive: "Drive",
        aim: "Aim",
        latch: "Latch",
        storm: "StormWatch",
        memory: "Memory",
    ) -> None:
        self._desk, self._drive, self._aim = desk, drive, aim
        self._latch, self._storm, self._memory = latch, storm, memory

    def require_running(self) -> "Waits":
        """A person who gives an order is there to see a boot loop, so that is let go."""
        if self._desk.pilot.facts.shut_down:
            raise refuse("shut-down")
        with self._desk.lock:
            self._latch.release("boot-loop")
        yield from self._desk.settle()

    def require_unlatched(self) -> None:
        if self._latch.held:
            raise refuse("fault")

    def require_free(self) -> "Waits":
        """Refuse a move while there is a fault, or while the mount must stay stowed."""
        yield from self.require_running()
        facts = self._desk.pilot.facts
        if facts.fault and facts.fault != "position-unknown":
            raise refuse("fault")
        if not facts.ready:
            raise refuse("starting")
        if self._storm.cause:
            raise refuse("storm", cause=self._storm.cause)

    def require_position(self) -> None:
        if self._drive.lost():
            raise refuse("lost")

    def require_no_beam(self) -> None:
        """Refuse a move that nobody can foresee while a limited beam may be shining."""
        beam = self._desk.pilot.beam
        if beam and not beam.is_dark():
            raise refuse("beam-by-day")

    def give(
        self, kind: str, goal_deg: "list[float | None] | None" = None, blind: bool = False
    ) -> "Waits":
        """Give an order, and store it. A move whose order cannot be stored is not made."""
        desk, order = self._desk, self._desk.order
        before, jog = order.record(), self._aim.jog
        with desk.lock:
            order.give(kind, desk.setup.axis_geometry, goal_deg)
            order.blind, self._aim.jog = blind, (0.0, 0.0)
            self._memory.keep("boots", 0)
        yield from desk.keep("order")
        if kind in (MANUAL, PARK) and desk.pilot.facts.fault:
            with desk.lock:
                order.take_back(before)
                self._aim.jog = jog
            yield from desk.keep()
            raise refuse("fault")
        if order.kind == STOW and kind == MANUAL:
            raise refuse("storm", cause=self._storm.cause)
