"""Commands with which a person vouches for what the tracker cannot prove."""

from sunaxis.control.commands import DONE, Result, refuse
from sunaxis.control.commands.desk import angle
from sunaxis.control.order import MANUAL, STOP, STOW, TRACK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.commands import Steps
    from sunaxis.control.commands.desk import Desk
    from sunaxis.control.faults import Latch
    from sunaxis.hardware import Switch
    from sunaxis.motion.checkpoint import Checkpoint
    from sunaxis.motion.drive import Drive
    from sunaxis.storage.memory import Memory
    from sunaxis.timekeeping.clock import Clock


class Repairs:
    def __init__(
        self,
        desk: "Desk",
        drive: "Drive",
        clock: "Clock",
        latch: "Latch",
        memory: "Memory",
        checkpoint: "Checkpoint",
        emergency_stop: "Switch | None",
    ) -> None:
        self._desk, self._drive, self._clock = desk, drive, clock
        self._latch, self._memory, self._checkpoint = latch, memory, checkpoint
        self._pressed = emergency_stop

    def set_position(self, axis1_deg: object, axis2_deg: object = None) -> "Steps":
        desk, drive, angles = self._desk, self._drive, []
        for axis in drive.axes:
            lowest = min(axis.home_deg, axis.min_deg) - axis.overtravel_deg
            name, typed = "axis%d_deg" % (axis.index + 1), axis2_deg if axis.index else axis1_deg
            angles.append(angle(name, typed, lowest, axis.max_deg + axis.overtravel_deg))
        if not desk.setup.usable():
            raise refuse("fault")
        if drive.powered and not (yield from desk.until(lambda: not drive.powered, 1)):
            raise refuse("moving")
        with desk.lock:
            if drive.lost():
                # The person who measured the angles is standing at the mount.
                desk.order.hold()
            for axis in drive.axes:
                axis.declare(angles[axis.index])
            self._checkpoint.restored = True
            desk.pilot.restart()
        yield from desk.settle()
        yield from desk.keep("order")
        result = Result(DONE, "placed", angles_deg=angles)
        if drive.switched():
            result.warnings.append("overruled")
        if desk.order.kind in (TRACK, STOW):
            result.warnings.append("moving")
        return result

    def reset(self) -> "Steps":
        desk = self._desk
        yield from desk.settle()
        if self._pressed and self._pressed():
            raise refuse("pressed")
        fault, given_up = desk.pilot.facts.fault, []
        if fault == "storage-corrupt":
            given_up = self._give_up_damaged()
        with desk.lock:
            if fault == "clock-jump":
                self._clock.trust_again()
            self._latch.release()
            self._memory.keep("boots", 0)
        yield from desk.keep("state")
        yield from desk.settle()
        code = "still-faulty" if desk.pilot.facts.fault else "cleared" if fault else "no-fault"
        result = Result(DONE, code, cleared=fault, given_up=given_up)
        if code == "cleared" and desk.order.kind in (STOP, MANUAL):
            result.warnings.append("waits")
        return result

    def _give_up_damaged(self) -> list[str]:
        desk, names = self._desk, list(self._desk.store.damaged)
        for name in names:
            desk.store.records().remove(name)
        with desk.lock:
            desk.store.damaged.clear()
            self._memory.save()
            if "settings" in names:
                # The defaults that now stand say nothing of this mount.
                desk.order.hold(range(len(self._drive.axes)))
            else:
                desk.order.take_back(desk.order.record())
        return names
