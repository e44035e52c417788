"""A guided test of a new installation, in the order that keeps the mount safest."""

from sunaxis import const
from sunaxis.control.commands import NOTICE, QUESTION, Refusal, Result, refuse
from sunaxis.control.commands.arguments import angle
from sunaxis.control.order import MANUAL, NEW, STOP, Given
from sunaxis.motion.turn_check import TurnCheck

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.buttons import Buttons
    from sunaxis.control.commands import Returns, Steps, Waits
    from sunaxis.control.commands.moves import Moves
    from sunaxis.control.commands.ordering import Ordering
    from sunaxis.control.commands.self_test_parts import PartChecks
    from sunaxis.control.commands.waiter import Waiter
    from sunaxis.control.fault_handler import FaultHandler
    from sunaxis.control.latch import Latch
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.pilot import Pilot
    from sunaxis.hardware import Hardware, Settings, Switch
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.pointing.aim import Aim
    from sunaxis.scheduler import Lock
    from sunaxis.timekeeping.clock import Clock

_NUDGE_DEG = const(3)
_RATIO_DEG = const(45)
_BLIND_RATIO_DEG = const(10)
_RATIO_TOLERANCE = const(0.04)
_SHORT_RUNS = const(10)
_PRESS_S = const(30)
_WIND_PULSES = const(3)
_COUNT_MASK = const(0x3FFFFFFF)


class SelfTest:
    """self_test()."""

    def __init__(
        self,
        waiter: "Waiter",
        ordering: "Ordering",
        moves: "Moves",
        lock: "Lock",
        orders: "OrderKeeper",
        pilot: "Pilot",
        settings: "Settings",
        drive: "AxisGroup",
        aim: "Aim",
        clock: "Clock",
        inputs: "Hardware",
        latch: "Latch",
        fault_handler: "FaultHandler",
        buttons: "Buttons | None",
    ) -> None:
        self._waiter, self._ordering, self._moves, self._lock = waiter, ordering, moves, lock
        self._orders, self._pilot, self._settings, self._drive = orders, pilot, settings, drive
        self._aim, self._clock, self._inputs = aim, clock, inputs
        self._latch, self._fault_handler, self._buttons = latch, fault_handler, buttons

    def self_test(self) -> "Steps":
        axes = self._drive.axes
        yield from self._ordering.require_free(own_try=True)
        if not self._clock.rtc_answers():
            raise refuse("no-clock")
        self._moves.require_no_beam()
        yield Result(NOTICE, "test-begun")
        was_new, passed = self._orders.order.kind == NEW, False
        try:
            yield from self._ordering.give(STOP)
            yield from self._check_readings()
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
            self._ordering.require_same_order()
            passed = True
        finally:
            with self._lock:
                self._stand_still(NEW if was_new and not passed else STOP)
        yield Result(NOTICE, "test-passed")
        return (yield from self._moves.track())

    def _stand_still(self, kind: str) -> None:
        """End the test's own move, but neither another's order nor the bar on a faulty axis."""
        order = self._orders.order
        if order.id == self._ordering.seen_id or order.kind == MANUAL or self._pilot.must_stow():
            self._orders.apply(Given(kind, None, order.geometry, False, False, None, None))
            self._ordering.seen_id = self._orders.order.id

    def _parts(self) -> "PartChecks":
        from sunaxis.control.commands.self_test_parts import PartChecks

        return PartChecks(self._waiter, self._lock, self._settings, self._inputs)

    def _has_chip(self, axis: "Axis") -> bool:
        return self._settings.get(axis.prefix + "feedback") in ("tilt", "as5600")

    def _check_readings(self) -> "Waits":
        if self._settings["battery.enabled"]:
            yield from self._parts().check_battery()
        for axis in self._drive.axes:
            if self._has_chip(axis):
                yield from self._parts().check_sensor(axis)

    def _check_switches(self) -> "Waits":
        """By hand, and before any move: homing on a dead switch would run into the hard stop."""
        if self._inputs.emergency_stop:
            yield from self._check_emergency_stop()
        for axis in self._drive.axes:
            for kind, switch in (("home", axis.home_switch), ("limit", axis.limit_switch)):
                if switch:
                    yield from self._check_switch(switch, kind, axis.index + 1)
        if self._inputs.stow_contact:
            yield from self._check_switch(self._inputs.stow_contact, "stow", 0)
        if self._buttons:
            yield from self._check_buttons(self._buttons)

    def _check_buttons(self, buttons: "Buttons") -> "Waits":
        """The motors are yet to be tried, so a press must move nothing."""
        try:
            buttons.under_test = True
            for index, pair in enumerate(self._inputs.buttons or ()):
                for kind, switch in (("back", pair[0]), ("forward", pair[1])):
                    if switch:
                        yield from self._check_switch(switch, kind, index + 1)
        finally:
            buttons.under_test = False

    def _check_switch(self, switch: "Switch", kind: str, axis: int) -> "Waits":
        closed = switch()
        which = {"switch": kind, "axis": axis, "closed": closed}
        if not (yield from _offer("test-switch", **which)):
            return
        if not (yield from self._waiter.until(lambda: switch() != closed, _PRESS_S)):
            raise refuse("test-switch-dead", **which)
        yield Result(NOTICE, "test-let-go")
        if not (yield from self._waiter.until(lambda: not switch(), _PRESS_S)) and not closed:
            raise refuse("test-switch-sticks", **which)

    def _check_emergency_stop(self) -> "Waits":
        """It must latch the fault by its own path, as it would in earnest."""
        if not (yield from _offer("test-stop")):
            return
        until = self._waiter.until
        if not (yield from until(lambda: self._latch.holds("emergency-stop"), _PRESS_S)):
            raise refuse("test-stop-dead")
        yield Result(NOTICE, "test-let-go")
        if not (yield from until(lambda: not self._fault_handler.stop_pressed, _PRESS_S)):
            raise refuse("pressed")
        with self._lock:
            # The press was asked for, and made one new order. Any other order ends the test.
            if self._orders.order.id - 1 == self._ordering.seen_id:
                self._ordering.seen_id = self._orders.order.id
            self._ordering.require_same_order()
            self._latch.release("emergency-stop")

    def _check_anemometer(self) -> "Waits":
        pulses = self._inputs.wind_pulses
        if not (self._settings["wind.enabled"] and (yield from _offer("test-wind"))):
            return
        if pulses:
            before = pulses()
            spun = yield from self._waiter.until(
                lambda: (pulses() - before) & _COUNT_MASK >= _WIND_PULSES, _PRESS_S
            )
        else:
            spun = yield from self._parts().wind_volts_rise(_PRESS_S)
        if not spun:
            raise refuse("test-wind-dead" if pulses else "test-wind-flat")
        yield Result(NOTICE, "test-works")

    def _check_direction(self, axis: "Axis") -> "Waits":
        number, key = axis.index + 1, axis.prefix + "reversed"
        before = (yield from self._parts().read_sensor(axis)) if self._has_chip(axis) else None
        answer = yield from self._nudge(axis, _NUDGE_DEG)
        if answer == "x" and axis.homes and not axis.home_switch:
            # An actuator is sold fully drawn in, which may be against its far end switch.
            answer = yield from self._nudge(axis, -_NUDGE_DEG)
        if answer == "x":
            raise refuse("test-stalled", axis=number)
        if answer == "n":
            raise refuse("test-reversed", axis=number, key=key, value=not self._settings[key])
        if before:
            yield from self._parts().require_turned(axis, before)

    def _nudge(self, axis: "Axis", distance_deg: float) -> "Returns[str]":
        number, answer = axis.index + 1, ""
        mount = {"kind": self._settings["mount.type"], "facing_deg": self._aim.mount.facing_deg}
        yield Result(QUESTION, "test-nudge", axis=number, turn_deg=_NUDGE_DEG)
        up = yield from self._turn(axis, distance_deg)
        while answer not in ("y", "n", "x"):
            typed = yield Result(QUESTION, "test-way", axis=number, up=up, **mount)
            answer = typed.strip().lower()[:1]
        return answer

    def _check_ratio(self, axis: "Axis") -> "Waits":
        drive, turn_deg = self._drive, float(_BLIND_RATIO_DEG)
        if all([each.homes or each.absolute for each in drive.axes]):
            if not drive.known():
                yield Result(QUESTION, "test-home")
                yield from self._ordering.require_free()
                yield from self._ordering.give(MANUAL, [None] * len(drive.axes))
                yield from self._finish_move()
            # A false range of pulses or readings must not carry the axis to its end.
            share = 0.25 if axis.absolute else 0.5
            turn_deg = min(_RATIO_DEG, (axis.max_deg - axis.min_deg) * share)
        settings, number = self._settings, axis.index + 1
        check = TurnCheck(axis, settings)
        if check.needs_position and not drive.known():
            raise refuse("lost")
        yield Result(QUESTION, "test-turn", axis=number, turn_deg=turn_deg)
        up = yield from self._turn(axis, turn_deg)
        error_deg = check.compare((yield from _ask_turn()))
        if check.measured_values():
            yield Result(NOTICE, "test-measured", pairs=check.measured_values())
        if error_deg > _RATIO_TOLERANCE * _RATIO_DEG:
            key, real = check.corrected_settings()[0]
            if key.endswith("gear_ratio"):
                raise refuse("test-ratio", key=key, told=settings[key], real=real)
            raise refuse("test-scale", axis=number, pairs=check.corrected_settings())
        if check.is_timed:
            yield from self._measure_lag(axis, -turn_deg if up else turn_deg, check.speed())

    def _measure_lag(self, axis: "Axis", turn_deg: float, speed: float) -> "Waits":
        """The way back, in short runs, shows what each start loses."""
        check = TurnCheck(axis, self._settings)
        yield Result(QUESTION, "test-steps", axis=axis.index + 1, count=_SHORT_RUNS)
        # Of less than the whole turn, so that no end switch cuts the last one short.
        for _ in range(_SHORT_RUNS):
            yield from self._turn(axis, 0.8 * turn_deg / _SHORT_RUNS)
        check.compare((yield from _ask_turn()))
        lag_ms = round(check.lag_ms(_SHORT_RUNS, speed))
        yield Result(NOTICE, "test-measured", pairs=[(axis.prefix + "lag_ms", lag_ms)])

    def _turn(self, axis: "Axis", distance_deg: float) -> "Returns[bool]":
        """Turn one axis, or back if that would pass its upper limit. Returns whether upwards."""
        yield from self._ordering.require_free()
        if self._drive.known() and axis.angle_deg() + distance_deg > axis.max_deg:
            distance_deg = -abs(distance_deg)
        moves_deg = [0.0, 0.0]
        moves_deg[axis.index] = distance_deg
        yield from self._moves.turn_axes(moves_deg)
        yield from self._finish_move()
        return distance_deg > 0

    def _finish_move(self) -> "Returns[None]":
        arrived = False
        while not arrived:
            arrived = yield from self._waiter.until(self._pilot.arrived)
        yield from self._ordering.require_free()
        # The owner is about to come close with a protractor, so wind must not move it now.
        yield from self._ordering.give(STOP)


def _offer(code: str, **values: object) -> "Returns[bool]":
    """Ask for an input to be worked by hand. False if the owner skips it."""
    answer = yield Result(QUESTION, code, seconds=_PRESS_S, **values)
    return answer.strip().lower() != "s"


def _ask_turn() -> "Returns[float]":
    while True:
        try:
            return abs(angle("the turn", (yield Result(QUESTION, "test-how-far")), -720, 720))
        except Refusal as refusal:
            yield Result(NOTICE, refusal.args[0].code, **refusal.args[0].values)
        except ValueError as error:
            yield Result(NOTICE, "said", words=str(error))
