"""Calibrates an angle sensor, by taking the mount round its travel and reading at each stop.

Actuators run between their own end switches, which give the angles. Other axes start from a home
switch, from angles that a person has given, or, if they are steppers, from their lower hard stop.
They then keep well within their limits.
"""

from sunaxis import const
from sunaxis.motion.angle.poses import HIGH, LOW, turn_deg
from sunaxis.motion.axis import LOST, SHIFTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from sunaxis.journal import Journal
    from sunaxis.motion.angle import Pose, Reference
    from sunaxis.motion.angle.monitor import SensedAxis
    from sunaxis.motion.angle.sensor import AngleSensor
    from sunaxis.motion.axis_group import AxisGroup

# The legs from one side of the travel to the other, and the most that a slow motor may need.
_LEGS = const(4)
_MAX_LEGS = const(12)
# A leg that turns the sensor less than this has met an end.
_STILL_DEG = const(1.5)
# The first leg from a known angle is at most this long.
_FIRST_LEG_DEG = const(20)
# Without end switches, this share of the travel is left clear at each side.
_CLEAR_SHARE = const(0.15)
_SETTLE_TICKS = const(8)
# An actuator coasts past its end switch by about this much running.
_COAST_S = const(0.03)
# A stepper feels for its hard stop in legs of this length. One that turns the sensor by less than
# this share of that has met it.
_FEEL_DEG = const(3)
_FELT_SHARE = const(0.25)
# Standard errors of the references: the end switches, an axis that has homed, and one that has
# merely been held still or counted from a person's angle.
_END_ERRORS_DEG = const((0.4, 0.6))
_HOMED_ERROR_DEG = const(0.1)
_HELD_ERROR_DEG = const(5.0)


class TourError(Exception):
    """The calibration has failed, for the reason given."""


class Tour:
    """One calibration of one sensor."""

    def __init__(self, drive: "AxisGroup", sensor: "AngleSensor", journal: "Journal") -> None:
        self._drive, self._sensor, self._journal = drive, sensor, journal
        self._poses: list[Pose] = list(sensor.given)
        self._references: list[Reference] = [None] * len(drive.axes)
        # A tilt sensor may also feel an axis that is not its own, and has only an axis's methods.
        self._axes: list[SensedAxis] = sensor.felt_axes  # type: ignore[assignment]
        self._own = [axis for axis in self._axes if axis in sensor.axes]
        self._to_ends = [
            axis for axis in self._own if axis.coasts and not (sensor.given or axis.home_switch)
        ]
        self._legs: list[tuple[SensedAxis, Sequence[float], Sequence[float], float]] = []
        """Each whole leg: its axis, the readings before and after, and the travel driven."""

    def run(self, tolerance_deg: float) -> "Iterator[None]":
        """Calibrate the sensor, or mark it as tried. Raises AxisFault if a home switch fails."""
        sensor = self._sensor
        names = " and ".join(["axis %d" % (axis.index + 1) for axis in sensor.axes])
        try:
            yield from self._anchor(tolerance_deg)
            yield from self._first_leg()
            if sensor.needs_tour or self._to_ends:
                yield from self._go_round()
            sensor.calibrate((yield from self._fit()), [])
            self._learn_speeds()
            self._journal.note("sensor-learnt", names)
        except TourError as error:
            if sensor.is_new:
                sensor.calibrate(None, [])
            sensor.tried = True
            self._journal.note("sensor-not-learnt", "%s: %s" % (names, error))
        for axis in self._axes:
            axis.release()
            if axis in sensor.axes and (sensor.numbers or not (sensor.given or axis.home_switch)):
                axis.lose_position()

    def _anchor(self, tolerance_deg: float) -> "Iterator[None]":
        """Bring each axis to a known angle, and take the first pose."""
        sensor = self._sensor
        for axis in self._axes:
            if axis in self._to_ends:
                yield from self._run_to_end(axis, LOW, False)
                continue
            if axis in sensor.axes and axis.switch_homing and self._must_home(axis):
                yield from axis.switch_homing(self._drive, axis, self._journal).run(tolerance_deg)
            elif axis in self._own and not (sensor.given or axis.position_quality):
                yield from self._feel_for_stop(axis)
            # Its own homing, or a rough calibration, may still be finding it.
            yield None
            while axis.position_quality == LOST or axis.ignore_limits or axis.busy():
                if axis in sensor.axes and not axis.monitor.usable and not axis.busy():
                    raise TourError("its position is unknown")
                yield None
            if not (sensor.given and axis.coasts):
                error_deg = _HELD_ERROR_DEG if sensor.given else _HOMED_ERROR_DEG
                self._references[axis.index] = (None if self._drifts(axis) else LOW, error_deg)
        for axis in self._axes:
            axis.ignore_limits = True
        yield from self._take_pose()

    def _feel_for_stop(self, axis: "SensedAxis") -> "Iterator[None]":
        """Step down until the sensor shows the hard stop. If there is none, go back and fail."""
        stop_deg = min(axis.home_deg, axis.min_deg) - axis.overtravel_deg
        start_deg = axis.max_deg + axis.overtravel_deg
        axis.place(start_deg, -1, LOST)
        axis.ignore_limits = True
        before = yield from self._mean()
        while axis.motor_deg() > stop_deg - axis.backlash_deg - 2 * _FEEL_DEG:
            # The first leg also crosses the backlash.
            slack_deg = axis.backlash_deg * (axis.motor_deg() > start_deg - _FEEL_DEG / 2)
            yield from self._move(axis, axis.motor_deg() - _FEEL_DEG - slack_deg)
            reading = yield from self._mean()
            if turn_deg(before, reading) < _FELT_SHARE * _FEEL_DEG:
                axis.place(stop_deg - axis.backlash_deg, -1, SHIFTED)
                yield from self._move(axis, axis.min_deg)
                axis.release()
                return
            before = reading
        yield from self._move(axis, start_deg)
        raise TourError("no hard stop was found")

    def _learn_speeds(self) -> None:
        """Compare the whole legs in each direction with what the sensor now makes of them."""
        angle_deg = self._sensor.angle_deg
        for axis in self._own:
            travel, shares = axis.linkage.travel, {}
            for forward in (False, True):
                real = driven = 0.0
                for moved, before, after, leg in self._legs:
                    if moved is axis and (leg > 0) == forward:
                        real += travel(angle_deg(axis, after)) - travel(angle_deg(axis, before))
                        driven += leg
                if driven:
                    shares[forward] = real / driven
            for forward in (False, True) if shares else ():
                axis.learn_speed(forward, shares.get(forward) or shares[not forward])

    def _must_home(self, axis: "SensedAxis") -> bool:
        """Whether it has a home switch to start from, and no better reference."""
        return bool(axis.home_switch) and not (self._sensor.given and axis.position_quality)

    def _first_leg(self) -> "Iterator[None]":
        """Calibrate roughly from one short move, so that no later one is blind."""
        sensor = self._sensor
        for axis in self._own:
            if axis not in self._to_ends and not sensor.numbers:
                room_deg = (axis.min_deg + axis.max_deg) / 2 - axis.angle_deg()
                leg_deg = min(_FIRST_LEG_DEG, (axis.max_deg - axis.min_deg) / _LEGS)
                yield from self._leg(
                    axis, axis.angle_deg() + (leg_deg if room_deg > 0 else -leg_deg)
                )
                sensor.calibrate((yield from self._fit()), sensor.given or self._poses[:1])

    def _go_round(self) -> "Iterator[None]":
        """Follow the edges of the travel: each axis up in turn, and then each down."""
        for axis in self._axes:
            if axis not in self._to_ends:
                yield from self._cross(axis, LOW, False)
        for side in (HIGH, LOW) if len(self._axes) > 1 else (HIGH,):
            for axis in self._axes:
                if axis in self._to_ends:
                    yield from self._run_to_end(axis, side, True)
                else:
                    yield from self._cross(axis, side, True)

    def _run_to_end(self, axis: "SensedAxis", side: int, takes_poses: bool) -> "Iterator[None]":
        """Run an actuator in legs, until one no longer turns the sensor."""
        travel, ends_deg = axis.linkage.travel, (axis.home_deg, axis.max_deg)
        leg = (travel(ends_deg[HIGH]) - travel(ends_deg[LOW])) / _LEGS * (1 if side else -1)
        axis.ignore_limits, self._references[axis.index] = True, None
        axis.place(ends_deg[not side], axis.last_direction, LOST)
        before = self._poses[-1][0] if takes_poses else (yield from self._mean())
        for count in range(_MAX_LEGS):
            yield from self._move(axis, axis.linkage.angle_deg(travel(axis.motor_deg()) + leg))
            reading = yield from self._mean()
            if turn_deg(before, reading) < _STILL_DEG:
                if takes_poses and not count:
                    raise TourError("it did not follow the motor")
                break
            if takes_poses:
                self._add_pose(reading)
            self._legs.append((axis, before, reading, leg))
            before = reading
        else:
            raise TourError("no end switch stopped the motor")
        if count:
            self._legs.pop()  # The end switch cut that one short.
        coast = _COAST_S * axis.speed * (1 if side else -1)
        axis.place(axis.linkage.angle_deg(travel(ends_deg[side]) + coast), 0, LOST)
        self._references[axis.index] = (side, _END_ERRORS_DEG[side])
        if takes_poses:
            self._poses.pop()
            self._add_pose(reading)

    def _cross(self, axis: "SensedAxis", side: int, is_edge: bool) -> "Iterator[None]":
        """Go in legs to near one limit. `is_edge`: the other axis will move while it is there."""
        span_deg = axis.max_deg - axis.min_deg
        end_deg = axis.min_deg + span_deg * (1 - _CLEAR_SHARE if side else _CLEAR_SHARE)
        legs = int(abs(end_deg - axis.angle_deg()) * _LEGS / span_deg + 0.5)
        for left in range(legs, 0, -1):
            yield from self._leg(axis, axis.angle_deg() + (end_deg - axis.angle_deg()) / left)
        if is_edge and self._drifts(axis):
            self._references[axis.index] = (side, _HELD_ERROR_DEG)

    def _leg(self, axis: "SensedAxis", goal_deg: float) -> "Iterator[None]":
        """Make one move within the limits, and take a pose."""
        sensor, before = self._sensor, self._poses[-1][0]
        if self._drifts(axis) or not self._references[axis.index]:
            self._references[axis.index] = None
        start_deg = axis.angle_deg()
        yield from self._move(axis, goal_deg)
        reading = yield from self._mean()
        if turn_deg(before, reading) < _STILL_DEG:
            raise TourError("it did not follow the motor")
        if axis in self._own:
            travel = axis.linkage.travel
            self._legs.append((axis, before, reading, travel(goal_deg) - travel(start_deg)))
        if sensor.numbers and axis in self._own:
            real_deg = sensor.angle_deg(axis, reading)
            if (real_deg - sensor.angle_deg(axis, before)) * (goal_deg - start_deg) < 0:
                raise TourError("the motor turns the wrong way")
            if axis.coasts:
                axis.shift(real_deg - axis.angle_deg())
        self._add_pose(reading)

    def _drifts(self, axis: "SensedAxis") -> bool:
        """Whether its own reckoning is no more than a guess once it has moved."""
        return axis.coasts and (axis.by_time or axis in self._sensor.axes)

    def _move(self, axis: "SensedAxis", goal_deg: float) -> "Iterator[None]":
        axis.goal_deg, axis.resting = goal_deg, not axis.coasts
        yield None
        near_deg = 2 * axis.resolution_deg
        while axis.busy() or not (
            axis.resting if axis.coasts else abs(axis.motor_deg() - goal_deg) < near_deg
        ):
            yield None
        axis.goal_deg = None

    def _mean(self) -> "Generator[None, None, list[float]]":
        """The mean reading at rest."""
        sensor = self._sensor
        for _ in range(_SETTLE_TICKS):
            yield None
        sensor.start_mean()
        while sensor.mean is None:
            yield None
        if not sensor.mean:
            raise TourError("it gave no readings")
        return list(sensor.mean)

    def _take_pose(self) -> "Iterator[None]":
        self._add_pose((yield from self._mean()))

    def _add_pose(self, reading: "list[float]") -> None:
        angles_deg = [axis.angle_deg() for axis in self._drive.axes]
        self._poses.append((reading, angles_deg, list(self._references)))

    def _fit(self) -> "Generator[None, None, list[float]]":
        numbers = yield from self._sensor.fit(self._poses)
        if not numbers:
            raise TourError("its readings do not fit the limits, or a motor is reversed")
        return numbers
