"""Commands that move the mount, or stop it."""

from sunaxis import const
from sunaxis.control.commands import DONE, Result, refuse, reject
from sunaxis.control.commands.desk import LONGEST_S, angle
from sunaxis.control.decide import FOLLOW
from sunaxis.control.order import MANUAL, NEW, PARK, STOP, STOW, TRACK
from sunaxis.motion.axis import LOST, ROUGH
from sunaxis.mount.kinematics import spherical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.control.commands import Steps, Waits
    from sunaxis.control.commands.desk import Desk
    from sunaxis.control.commands.guard import Guard
    from sunaxis.control.survey import Survey
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.drive import Drive
    from sunaxis.pointing.aim import Aim
    from sunaxis.storage.memory import Memory

_MOST_JOG_DEG = const(90)
_MOST_BLIND_JOG_DEG = const(10)
_LIMIT_SLACK_DEG = const(0.01)
_PLANNING_S = const(10)


class Moves:
    def __init__(
        self,
        desk: "Desk",
        guard: "Guard",
        drive: "Drive",
        aim: "Aim",
        survey: "Survey",
        memory: "Memory",
    ) -> None:
        self._desk, self._guard, self._drive, self._aim = desk, guard, drive, aim
        self._survey, self._memory = survey, memory

    def track(self) -> "Steps":
        # The order stands under a fault that clears by itself, as when a GPS is yet to be heard.
        yield from self._guard.require_running()
        self._guard.require_unlatched()
        yield from self._guard.give(TRACK)
        facts = self._desk.pilot.facts
        if facts.fault or facts.storm:
            return Result(DONE, "track-after-fault" if facts.fault else "track-after-stow")
        return (
            yield from self._moving("tracking" if self._drive.known() else "track-after-homing")
        )

    def stop(self) -> "Steps":
        yield from self._guard.give(NEW if self._desk.order.kind == NEW else STOP)
        return Result(DONE, "stopped")

    def stow(self) -> "Steps":
        yield from self._guard.require_running()
        self._guard.require_unlatched()
        facts, goals_deg = self._desk.pilot.facts, self._desk.pilot.stow_goals()
        needed = [axis for axis in self._drive.axes if goals_deg[axis.index] is not None]
        # Under a fault the mount stows as it stands, but does not go looking for its switches.
        able = [a for a in needed if facts.sound[a.index] and (a.trust or not facts.fault)]
        if len(able) < len(needed) or not facts.settings_usable:
            raise refuse("fault" if facts.fault else "lost")
        yield from self._guard.give(STOW)
        return (yield from self._moving("stowing"))

    def park(self) -> "Steps":
        yield from self._guard.require_free()
        self._guard.require_position()
        yield from self._guard.give(PARK, self._desk.pilot.park_goals())
        return (yield from self._moving("parking"))

    def home(self) -> "Steps":
        yield from self._guard.require_free()
        desk, drive = self._desk, self._drive
        if not drive.switched():
            raise refuse("no-switches")
        resume, beam = desk.order.kind == TRACK, desk.pilot.beam
        if resume and beam and drive.known() and not beam.is_dark():
            # The beam is safest on its target until then.
            beam.home_tonight = True
            return Result(DONE, "homing-tonight")
        anywhere: list[float | None] = [None] * len(drive.axes)
        yield from self._guard.give(TRACK if resume else MANUAL, None if resume else anywhere)
        # Only now, so that a refusal leaves the position as it was.
        with desk.lock:
            for axis in drive.switched():
                axis.update_reach()
                axis.trust = LOST
            desk.order.under_way = desk.order.goal_deg is not None
            desk.pilot.restart()
        yield from desk.settle()
        return (yield from self._moving("homing-then-tracking" if resume else "homing"))

    def goto(self, azimuth: object, elevation: object) -> "Steps":
        way = angle("azimuth", azimuth, 0, 360), angle("elevation", elevation, -90, 90)
        yield from self._guard.require_free()
        self._guard.require_position()
        mount, model, axis = self._aim.mount, self._aim.model, self._drive.axes[0]
        normal = mount.to_frame(*way)
        angles = spherical(normal) if mount.axis_count == 1 else mount.solve(normal, model)
        near_deg = axis.angle_deg() if axis.trust > ROUGH else axis.home_deg
        turns = [angles[0] + 360 * turn for turn in (0, -1, 1)]
        _, _, first = min((not _within(axis, turn), abs(turn - near_deg), turn) for turn in turns)
        if model and mount.axis_count == 2:
            # Real gears differ from one turn to the next.
            angles = mount.solve(normal, model, None, first)
            first = angles[0]
        yield from self._guard.give(MANUAL, self._checked((first, angles[1])))
        azimuth, elevation = mount.pointing(first, angles[1], model)
        return (yield from self._moving("going", azimuth=azimuth, elevation=elevation))

    def jog(self, right_deg: object = 0, up_deg: object = 0) -> "Steps":
        most_deg = _MOST_JOG_DEG if self._drive.known() else _MOST_BLIND_JOG_DEG
        moves = (
            angle("right_deg", right_deg, -most_deg, most_deg),
            angle("up_deg", up_deg, -most_deg, most_deg),
        )
        if moves[1] and len(self._drive.axes) == 1:
            raise reject("one-axis", up_deg=moves[1])
        yield from self._guard.require_free()
        state = self._desk.pilot.state()
        if state in ("homing", "searching", "learning"):
            raise refuse("busy", state=state)
        if not self._drive.known():
            self._guard.require_no_beam()
        if self._desk.pilot.activity is FOLLOW and state != "night":
            return (yield from self._shift_aim(moves))
        yield from self.turn_axes(moves)
        if self._desk.order.blind:
            return Result(DONE, "jogging-blind")
        return (yield from self._moving("jogging", angles_deg=self._desk.order.goal_deg or ()))

    def shutdown(self) -> "Steps":
        with self._desk.lock:
            self._survey.shut_down = True
            self._memory.keep("boots", 0)
        rests = yield from self._desk.until(self._desk.pilot.arrived, LONGEST_S)
        yield from self._desk.keep("order", "state")
        return Result(DONE, "at-rest" if rests else "not-yet", state=self._desk.pilot.state())

    def turn_axes(self, moves_deg: "Sequence[float]") -> "Waits":
        """Turn the axes by these angles, from where they are or were last sent."""
        drive, order = self._drive, self._desk.order
        if not drive.known():
            blind = [
                a.motor_deg() + moves_deg[a.index] if moves_deg[a.index] else None
                for a in drive.axes
            ]
            yield from self._guard.give(MANUAL, blind, True)
            return
        goals_deg = []
        for axis in drive.axes:
            from_deg = (
                order.goal_deg[axis.index] if order.goal_deg and order.kind == MANUAL else None
            )
            if from_deg is None or not (order.under_way or axis.is_at(from_deg)):
                from_deg = axis.nearest_deg(axis.angle_deg())
            goals_deg.append(from_deg + moves_deg[axis.index])
        yield from self._guard.give(MANUAL, self._checked(goals_deg))

    def _moving(self, code: str, **values: object) -> "Steps":
        """The answer to an order, unless the beam's limit holds the move back."""
        beam = self._desk.pilot.beam
        if beam:
            yield from self._desk.until(lambda: False, 1)
            yield from self._desk.until(lambda: not beam.planning, LONGEST_S)
        return Result(DONE, "beam-waits" if self._desk.pilot.held_back() else code, **values)

    def _shift_aim(self, moves: tuple[float, float]) -> "Steps":
        aim, desk, axis = self._aim, self._desk, self._drive.axes[0]
        # There is no aim to shift until the day's turn has been planned.
        yield from desk.until(
            lambda: desk.pilot.state() != "slewing" or axis.goal_deg is not None, _PLANNING_S
        )
        jog_deg = (aim.jog[0] + moves[0], aim.jog[1] + moves[1])
        first, second = aim.model_deg()
        self._checked((first + jog_deg[0] / aim.across, second + jog_deg[1]))
        with desk.lock:
            aim.jog = jog_deg
            desk.pilot.unsettle()
        return Result(DONE, "shifted", right_deg=jog_deg[0], up_deg=jog_deg[1])

    def _checked(self, goals_deg: "Sequence[float]") -> "list[float | None]":
        for axis in self._drive.axes:
            if not _within(axis, goals_deg[axis.index]):
                limits = {"lowest": axis.min_deg, "highest": axis.max_deg}
                raise reject(
                    "beyond", axis=axis.index + 1, angle_deg=goals_deg[axis.index], **limits
                )
        return [goals_deg[axis.index] for axis in self._drive.axes]


def _within(axis: "Axis", angle_deg: float) -> bool:
    return abs(axis.nearest_deg(angle_deg) - angle_deg) <= _LIMIT_SLACK_DEG
