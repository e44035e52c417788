"""The simple activities: resting, and moving to fixed angles.

Each is a generator that sets the axes' goals. It is resumed when the axes need their next run or,
while the mount rests, after the milliseconds that it yields.
"""

from sunaxis import const
from sunaxis.motion.axis import LOST, SHIFTED
from sunaxis.motion.axis_group import SOON_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from sunaxis.control.beam_guard import BeamGuard
    from sunaxis.hardware import Settings
    from sunaxis.journal import Journal
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.axis_group import AxisGroup, Goals
    from sunaxis.timekeeping.clock import Clock

_REST_MS = const(60_000)
# A stowed axis is looked at this often. One that stopped short tries again after so many looks.
_HOLD_MS = const(2000)
_LOOKS_A_TRY = const(50)
_BLIND_DEG_S = const(0.5)


class BaseActivity:
    """What all activities share: resting, homing, and moving with regard to the beam."""

    def __init__(
        self,
        drive: "AxisGroup",
        settings: "Settings",
        clock: "Clock",
        journal: "Journal",
        beam: "BeamGuard | None",
        phase: str | None,
    ) -> None:
        self._drive, self._settings, self._clock, self._journal = drive, settings, clock, journal
        self._beam = beam
        self.phase = phase
        """The state to report while the activity is at work, or None once it rests."""
        self.arrived = False

    def rest(self) -> "Iterator[int]":
        """Stay where it is, for ever."""
        self.phase, self.arrived = None, True
        self._drive.release()
        while True:
            yield _REST_MS

    def _go(self, goals_deg: "Goals") -> "Iterator[int]":
        """Move to these angles, by a safe way if there is a beam to guard."""
        yield from self._await_beam(goals_deg)
        yield from self._drive.go(goals_deg)

    def _await_beam(self, goals_deg: "Goals | None") -> "Iterator[int]":
        """Clear the way for the beam, if it is guarded, and report any wait as "waiting"."""
        beam, phase = self._beam, self.phase
        if beam:
            for wait_ms in beam.clear_way(goals_deg, phase != "night"):
                self.phase = "waiting" if beam.waiting else phase
                yield wait_ms
            self.phase = phase

    def _home(self, axes: "Sequence[Axis]") -> "Iterator[int]":
        """Home these axes, unless the beam guard puts that off until the night."""
        if axes and not (self._beam and self._beam.defer_homing(axes)):
            yield from self._await_beam(None)
            phase, self.phase = self.phase, "homing"
            yield SOON_MS
            tolerance_deg = self._settings["homing.tolerance_deg"]
            # An axis that has failed goes first, or ice would spoil the other's count meanwhile.
            for axis in axes:
                axis.tried_at_s = self._clock.uptime_s
            failed = [axis for axis in axes if axis.guessed]
            for group in (failed, [axis for axis in axes if axis not in failed]):
                if group:
                    yield from self._drive.home(group, tolerance_deg, self._journal)
            for axis in axes:
                axis.homed_at_s = self._clock.uptime_s
            self.phase = "slewing" if phase == "tracking" else phase


class Move(BaseActivity):
    """The activities that end at fixed angles: a move, a park, a stow and a blind move."""

    def to(self, goals_deg: "Goals") -> "Iterator[int]":
        """Home whatever needs it, and go to these angles."""
        axes = [axis for axis in self._drive.homing_axes() if axis.position_quality < SHIFTED]
        yield from self._home(axes)
        yield from self._go(goals_deg)
        yield from self.rest()

    def stow(self, goals_deg: "Goals") -> "Iterator[int]":
        """Go to these angles, and back if forced away. A lost axis that must move is homed."""
        drive = self._drive
        while True:
            yield from self._await_beam(goals_deg)
            lost = [axis for axis in drive.axes if axis.is_lost()]
            drive.aim_at([None if axis in lost else goals_deg[axis.index] for axis in drive.axes])
            yield from self._home([a for a in lost if a.homes and goals_deg[a.index] is not None])
            yield from drive.go(goals_deg)
            yield from self._hold(goals_deg)
            self.phase, self.arrived = "slewing", False

    def _hold(self, goals_deg: "Goals") -> "Iterator[int]":
        """Rest until an axis has been forced from its place, or one that fell short may try."""
        drive, looks = self._drive, 0
        watched = [a for a in drive.axes if a.watch_ms and goals_deg[a.index] is not None]
        rested_deg = drive.angles_deg()
        for wait_ms in self.rest():
            yield _HOLD_MS if watched else wait_ms
            looks += 1
            for axis in watched:
                goal_deg = goals_deg[axis.index] or 0.0
                if axis.is_lost() and axis.homes:
                    return
                if not axis.is_at(goal_deg):
                    if looks >= _LOOKS_A_TRY or not axis.is_at(rested_deg[axis.index]):
                        axis.blocked = 0
                        return

    def blind(self, goals_deg: "Goals") -> "Iterator[int]":
        """Turn the motors slowly to these angles. A lost axis stops only for a switch."""
        yield from self._await_beam(None)
        for axis in self._drive.axes:
            if axis.position_quality < SHIFTED and goals_deg[axis.index] is not None:
                axis.lose_position()
            axis.ignore_limits = axis.position_quality == LOST
            axis.top_deg_s = min(axis.max_rate_deg_s, _BLIND_DEG_S)
        for wait_ms in self._drive.go(goals_deg):
            for axis in self._drive.axes:
                if axis.goal_deg is not None:
                    up = axis.goal_deg > axis.motor_deg()
                    switch = axis.limit_switch if up else axis.home_switch
                    if switch and switch():
                        axis.goal_deg = None
            yield wait_ms
        yield from self.rest()


def preset(
    drive: "AxisGroup", settings: "Settings", name: str, usual: "Goals"
) -> "list[float | None]":
    """The position that the setting `name` gives, with `usual` for an axis where it is unset."""
    goals_deg = []
    for axis in drive.axes:
        angle_deg = settings[axis.prefix + name]
        angle_deg = usual[axis.index] if angle_deg is None else angle_deg
        goals_deg.append(None if angle_deg is None else axis.nearest_deg(angle_deg))
    return goals_deg
