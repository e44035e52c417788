"""A guided test of a new installation, in the order that keeps the mount safest."""

from sunaxis import const
from sunaxis.control.commands import NOTICE, QUESTION, Refusal, Result, refuse
from sunaxis.control.commands.desk import LONGEST_S, angle
from sunaxis.control.order import MANUAL, NEW, STOP
from sunaxis.motion.gauge import Gauge

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from sunaxis.control.commands import Steps
    from sunaxis.control.commands.desk import Desk
    from sunaxis.control.commands.guard import Guard
    from sunaxis.control.commands.moves import Moves
    from sunaxis.control.faults import Latch
    from sunaxis.hardware import Switch
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.drive import Drive
    from sunaxis.pointing.aim import Aim
    from sunaxis.timekeeping.clock import Clock

    Check = Generator[int | Result, Any, None]

_NUDGE_DEG = const(3)
_RATIO_DEG = const(45)
_BLIND_RATIO_DEG = const(10)
_RATIO_TOLERANCE = const(0.04)
_SHORT_RUNS = const(10)
_PRESS_S = const(30)
_WIND_PULSES = const(3)
_COUNT_MASK = const(0x3FFFFFFF)


class SelfTest:
    def __init__(
        self,
        desk: "Desk",
        guard: "Guard",
        moves: "Moves",
        drive: "Drive",
        aim: "Aim",
        clock: "Clock",
        stow_contact: "Switch | None",
        wind_pulses: "Callable[[], int] | None",
        latch: "Latch",
        emergency_stop: "Switch | None",
    ) -> None:
        self._desk, self._guard, self._moves, self._drive = desk, guard, moves, drive
        self._aim, self._clock, self._latch = aim, clock, latch
        self._stow_contact, self._wind_pulses, self._pressed = (
            stow_contact,
            wind_pulses,
            emergency_stop,
        )

    def self_test(self) -> "Steps":
        desk, axes = self._desk, self._drive.axes
        yield from self._guard.require_free()
        if not self._clock.answers():
            raise refuse("no-clock")
        self._guard.require_no_beam()
        yield Result(NOTICE, "test-begun")
        was_new, passed = desk.order.kind == NEW, False
        try:
            yield from self._guard.give(STOP)
            yield from self._check_switches()
            if any([axis.jumps for axis in axes]):
                yield Result(QUESTION, "test-jump")
                yield from self._turn(axes[0], 0)
            for axis in axes:
                yield from self._check_direction(axis)
            for axis in axes:
                yield from self._check_ratio(axis)
            # Last, because brisk spinning counts as a gust, and no move could then follow.
            yield from self._check_anemometer()
            passed = True
        finally:
            with desk.lock:
                desk.order.give(NEW if was_new and not passed else STOP, desk.order.geometry)
        yield Result(NOTICE, "test-passed")
        return (yield from self._moves.track())

    def _check_switches(self) -> "Check":
        """By hand, and before any move: homing on a dead switch would run into the hard stop."""
        if self._pressed:
            yield from self._check_emergency_stop(self._pressed)
        for axis in self._drive.axes:
            for kind, switch in (("home", axis.home_switch), ("limit", axis.limit_switch)):
                if switch:
                    yield from self._check_switch(switch, kind, axis.index + 1)
        if self._stow_contact:
            yield from self._check_switch(self._stow_contact, "stow", 0)

    def _check_switch(self, switch: "Switch", kind: str, axis: int) -> "Check":
        closed = switch()
        which = {"switch": kind, "axis": axis, "closed": closed}
        if not (yield from _offer("test-switch", **which)):
            return
        if not (yield from self._desk.until(lambda: switch() != closed, _PRESS_S)):
            raise refuse("test-switch-dead", **which)
        yield Result(NOTICE, "test-let-go")
        if not (yield from self._desk.until(lambda: not switch(), _PRESS_S)) and not closed:
            raise refuse("test-switch-sticks", **which)

    def _check_emergency_stop(self, pressed: "Switch") -> "Check":
        """It must latch the fault by its own path, as it would in earnest."""
        desk = self._desk
        if not (yield from _offer("test-stop")):
            return
        if not (yield from desk.until(lambda: self._latch.holds("emergency-stop"), _PRESS_S)):
            raise refuse("test-stop-dead")
        yield Result(NOTICE, "test-let-go")
        if not (yield from desk.until(lambda: not pressed(), _PRESS_S)):
            raise refuse("pressed")
        with desk.lock:
            self._latch.release("emergency-stop")

    def _check_anemometer(self) -> "Check":
        pulses = self._wind_pulses
        if pulses and (yield from _offer("test-wind")):
            before = pulses()
            if not (
                yield from self._desk.until(
                    lambda: (pulses() - before) & _COUNT_MASK >= _WIND_PULSES, _PRESS_S
                )
            ):
                raise refuse("test-wind-dead")
            yield Result(NOTICE, "test-works")

    def _check_direction(self, axis: "Axis") -> "Check":
        number, key = axis.index + 1, axis.prefix + "reversed"
        answer = yield from self._nudge(axis, _NUDGE_DEG)
        if answer == "x" and axis.homes and not axis.home_switch:
            # An actuator is sold fully drawn in, which may be against its far end switch.
            answer = yield from self._nudge(axis, -_NUDGE_DEG)
        if answer == "x":
            raise refuse("test-stalled", axis=number)
        if answer == "n":
            raise refuse(
                "test-reversed", axis=number, key=key, value=not self._desk.setup.settings[key]
            )

    def _nudge(self, axis: "Axis", distance_deg: float) -> "Generator[int | Result, Any, str]":
        number, answer = axis.index + 1, ""
        yield Result(QUESTION, "test-nudge", axis=number, turn_deg=_NUDGE_DEG)
        up = yield from self._turn(axis, distance_deg)
        while answer not in ("y", "n", "x"):
            typed = yield Result(
                QUESTION, "test-way", axis=number, up=up, upright=self._aim.mount.upright
            )
            answer = typed.strip().lower()[:1]
        return answer

    def _check_ratio(self, axis: "Axis") -> "Check":
        drive, turn_deg = self._drive, float(_BLIND_RATIO_DEG)
        if all([each.homes or each.absolute for each in drive.axes]):
            if not drive.known():
                yield Result(QUESTION, "test-home")
                yield from self._guard.require_free()
                yield from self._guard.give(MANUAL, [None] * len(drive.axes))
                yield from self._finish_move()
            # A false range of pulses or readings must not carry the axis to its end.
            share = 0.25 if axis.absolute else 0.5
            turn_deg = min(_RATIO_DEG, (axis.max_deg - axis.min_deg) * share)
        settings, number = self._desk.setup.settings, axis.index + 1
        gauge = Gauge(axis, settings)
        if gauge.needs_position and not drive.known():
            raise refuse("lost")
        yield Result(QUESTION, "test-turn", axis=number, turn_deg=turn_deg)
        up = yield from self._turn(axis, turn_deg)
        error_deg = gauge.read((yield from _ask_turn()))
        if gauge.measures():
            yield Result(NOTICE, "test-measured", pairs=gauge.measures())
        if error_deg > _RATIO_TOLERANCE * _RATIO_DEG:
            key, real = gauge.advice()[0]
            if key.endswith("gear_ratio"):
                raise refuse("test-ratio", key=key, told=settings[key], real=real)
            raise refuse("test-scale", axis=number, pairs=gauge.advice())
        if gauge.is_timed:
            yield from self._measure_lag(
                axis, -turn_deg if up else turn_deg, gauge.measures()[0][1]
            )

    def _measure_lag(self, axis: "Axis", turn_deg: float, speed: float) -> "Check":
        """The way back, in short runs, shows what each start loses."""
        gauge = Gauge(axis, self._desk.setup.settings)
        yield Result(QUESTION, "test-steps", axis=axis.index + 1, count=_SHORT_RUNS)
        # Of less than the whole turn, so that no end switch cuts the last one short.
        for _ in range(_SHORT_RUNS):
            yield from self._turn(axis, 0.8 * turn_deg / _SHORT_RUNS)
        gauge.read((yield from _ask_turn()))
        lag_ms = round(gauge.lag_ms(_SHORT_RUNS, speed))
        yield Result(NOTICE, "test-measured", pairs=[(axis.prefix + "lag_ms", lag_ms)])

    def _turn(self, axis: "Axis", distance_deg: float) -> "Generator[int, Any, bool]":
        """Turn one axis, or back if that would pass its upper limit. Returns whether upwards."""
        yield from self._guard.require_free()
        if self._drive.known() and axis.angle_deg() + distance_deg > axis.max_deg:
            distance_deg = -abs(distance_deg)
        moves_deg = [0.0, 0.0]
        moves_deg[axis.index] = distance_deg
        yield from self._moves.turn_axes(moves_deg)
        yield from self._finish_move()
        return distance_deg > 0

    def _finish_move(self) -> "Generator[int, Any, None]":
        arrived = False
        while not arrived:
            arrived = yield from self._desk.until(self._desk.pilot.arrived, LONGEST_S)
        yield from self._guard.require_free()
        # The owner is about to come close with a protractor, so wind must not move it now.
        yield from self._guard.give(STOP)


def _offer(code: str, **values: "Any") -> "Generator[Result, Any, bool]":
    """Ask for an input to be worked by hand. False if the owner skips it."""
    answer = yield Result(QUESTION, code, seconds=_PRESS_S, **values)
    return answer.strip().lower() != "s"


def _ask_turn() -> "Generator[Result, Any, float]":
    while True:
        try:
            return abs(angle("the turn", (yield Result(QUESTION, "test-how-far")), -720, 720))
        except Refusal as refusal:
            yield Result(NOTICE, refusal.args[0].code, **refusal.args[0].values)
        except ValueError as error:
            yield Result(NOTICE, "said", words=str(error))
