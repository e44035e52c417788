"""Commands that move the mount. Stop and stow are in `ordering.py`."""

from sunaxis import const
from sunaxis.control.commands import DONE, Refusal, Result, refuse, reject
from sunaxis.control.commands.arguments import angle
from sunaxis.control.decide import FOLLOW
from sunaxis.control.order import MANUAL, PARK, TRACK
from sunaxis.motion.axis import ROUGH
from sunaxis.mount.kinematics import spherical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.control.commands import Steps, Waits
    from sunaxis.control.commands.ordering import Ordering
    from sunaxis.control.commands.waiter import Waiter
    from sunaxis.control.facts import FactGatherer
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.pilot import Pilot
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.pointing.aim import Aim
    from sunaxis.scheduler import Lock
    from sunaxis.storage.persistent_state import PersistentState

_MAX_JOG_DEG = const(90)
_MAX_BLIND_JOG_DEG = const(10)
# A jog that turns the first axis this many times as far as the aim moves is remarked on.
_SWING_FACTOR = const(5)
_LIMIT_SLACK_DEG = const(0.01)
_PLANNING_S = const(10)


class Moves:
    """track(), park(), home(), goto(), jog() and shutdown()."""

    def __init__(
        self,
        waiter: "Waiter",
        ordering: "Ordering",
        lock: "Lock",
        orders: "OrderKeeper",
        pilot: "Pilot",
        drive: "AxisGroup",
        aim: "Aim",
        gatherer: "FactGatherer",
        stored: "PersistentState",
    ) -> None:
        self._waiter, self._ordering, self._lock, self._orders = waiter, ordering, lock, orders
        self._pilot, self._drive, self._aim = pilot, drive, aim
        self._gatherer, self._stored = gatherer, stored

    def track(self) -> "Steps":
        # The order stands under a fault that clears by itself, as when a GPS is yet to be heard.
        # An automation that repeats this must not shorten the pauses that spare a jammed motor.
        repeated = self._ordering.remote and self._orders.order.kind == TRACK
        yield from self._ordering.require_running(own_try=not repeated)
        self._ordering.require_unlatched()
        yield from self._ordering.give(TRACK)
        facts = self._pilot.facts
        if facts.fault or facts.stow_cause:
            return Result(DONE, "track-after-fault" if facts.fault else "track-after-stow")
        code = "tracking" if self._drive.known() else "track-after-homing"
        return (yield from self._ordering.answer(code))

    def park(self) -> "Steps":
        yield from self._ordering.require_free(own_try=True)
        self._require_position()
        yield from self._ordering.give(PARK, self._pilot.park_goals())
        return (yield from self._ordering.answer("parking"))

    def home(self) -> "Steps":
        yield from self._ordering.require_free(own_try=True)
        drive = self._drive
        if not drive.homing_axes():
            raise refuse("no-switches")
        resume, beam = self._orders.order.kind == TRACK, self._pilot.beam
        if resume and beam and drive.known() and not beam.is_dark():
            # The beam is safest on its target until then.
            beam.home_tonight = True
            return Result(DONE, "homing-tonight")
        anywhere: list[float | None] = [None] * len(drive.axes)
        order = (TRACK, None) if resume else (MANUAL, anywhere)
        yield from self._ordering.give(*order)
        # Only now, so that a refusal leaves the position as it was.
        with self._lock:
            self._ordering.require_same_order()
            for axis in drive.homing_axes():
                axis.order_homing()
            self._ordering.apply(*order)
        yield from self._waiter.flush("order")
        return (yield from self._ordering.answer("homing-then-tracking" if resume else "homing"))

    def goto(self, azimuth: object, elevation: object) -> "Steps":
        way = angle("azimuth", azimuth, 0, 360), angle("elevation", elevation, -90, 90)
        yield from self._ordering.require_free(own_try=True)
        self._require_position()
        mount, model, axis = self._aim.mount, self._aim.model, self._drive.axes[0]
        normal = mount.to_frame(*way)
        angles = spherical(normal) if mount.axis_count == 1 else mount.solve(normal, model)
        near_deg = axis.angle_deg() if axis.position_quality > ROUGH else axis.home_deg
        turns = [angles[0] + 360 * turn for turn in (0, -1, 1)]
        _, _, first = min((not _within(axis, turn), abs(turn - near_deg), turn) for turn in turns)
        if model and mount.axis_count == 2:
            # Real gears differ from one turn to the next.
            angles = mount.solve(normal, model, None, first)
            first = angles[0]
        yield from self._ordering.give(MANUAL, self._checked((first, angles[1])))
        azimuth, elevation = mount.pointing(first, angles[1], model)
        return (yield from self._ordering.answer("going", azimuth=azimuth, elevation=elevation))

    def jog(self, right_deg: object = 0, up_deg: object = 0) -> "Steps":
        most_deg = _MAX_JOG_DEG if self._drive.known() else _MAX_BLIND_JOG_DEG
        moves = (
            angle("right_deg", right_deg, -most_deg, most_deg),
            angle("up_deg", up_deg, -most_deg, most_deg),
        )
        if moves[1] and len(self._drive.axes) == 1:
            raise reject("one-axis", up_deg=moves[1])
        yield from self._ordering.require_free(own_try=True)
        state = self._pilot.state()
        if state in ("homing", "searching", "learning"):
            raise refuse("busy", state=state)
        if not self._drive.known():
            self.require_no_beam()
        if self._pilot.activity is FOLLOW and state != "night":
            return (yield from self._shift_aim(moves))
        was_tracking = self._orders.order.kind == TRACK
        yield from self.turn_axes(moves)
        if self._orders.order.blind:
            return Result(DONE, "jogging-blind")
        angles_deg = self._orders.order.goal_deg or ()
        result = yield from self._ordering.answer("jogging", angles_deg=angles_deg)
        if was_tracking:
            result.warnings.append("tracking-ended")
        return result

    def shutdown(self) -> "Steps":
        with self._lock:
            self._gatherer.shut_down = True
            self._stored.set("boots", 0)
        rests = yield from self._waiter.until(self._pilot.arrived)
        yield from self._waiter.flush("order", "state")
        return Result(DONE, "at-rest" if rests else "not-yet", state=self._pilot.state())

    def turn_axes(self, moves_deg: "Sequence[float]") -> "Waits":
        """Turn the axes by these angles, from where they are or were last sent."""
        drive, order = self._drive, self._orders.order
        if not drive.known():
            blind = [
                a.motor_deg() + moves_deg[a.index] if moves_deg[a.index] else None
                for a in drive.axes
            ]
            yield from self._ordering.give(MANUAL, blind, True)
            return
        goals_deg = []
        for axis in drive.axes:
            from_deg = (
                order.goal_deg[axis.index] if order.goal_deg and order.kind == MANUAL else None
            )
            if from_deg is None or not (order.under_way or axis.is_at(from_deg)):
                from_deg = axis.nearest_deg(axis.angle_deg())
            goals_deg.append(from_deg + moves_deg[axis.index])
        yield from self._ordering.give(MANUAL, self._checked(goals_deg))

    def require_no_beam(self) -> None:
        """Refuse a move that nobody can foresee while a limited beam may be shining."""
        if self._pilot.beam and not self._pilot.beam.is_dark():
            raise refuse("beam-by-day")

    def _require_position(self) -> None:
        if self._drive.lost():
            raise refuse("lost")

    def _shift_aim(self, moves: tuple[float, float]) -> "Steps":
        aim, axis = self._aim, self._drive.axes[0]
        # There is no aim to shift until the day's turn has been planned.
        yield from self._waiter.until(
            lambda: self._pilot.state() != "slewing" or axis.goal_deg is not None, _PLANNING_S
        )
        jog_deg = (aim.jog[0] + moves[0], aim.jog[1] + moves[1])
        first, second = aim.model_deg()
        try:
            self._checked((first + jog_deg[0] / aim.cos_elevation, second + jog_deg[1]))
        except Refusal:
            if self._pilot.state() == "waiting":
                raise refuse("out-of-reach") from None
            raise
        with self._lock:
            self._ordering.require_same_order()
            aim.jog = jog_deg
            self._pilot.aim_changed()
        result = yield from self._ordering.answer(
            "shifted", right_deg=jog_deg[0], up_deg=jog_deg[1]
        )
        if moves[0] and aim.cos_elevation * _SWING_FACTOR < 1:
            result.values["swing_deg"] = abs(moves[0]) / aim.cos_elevation
            result.warnings.append("swings")
        return result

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
