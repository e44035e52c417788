"""Compares an axis's own reckoning with its angle sensor, and judges whether to trust that."""

from math import radians, sqrt

from sunaxis import const
from sunaxis.motion.angle.sensor import FAILED, IDLE_MS, QUICK_MS, SHAKEN_MS, SLOW_MS
from sunaxis.motion.axis import LOST, ROUGH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.motion.angle.sensor import AngleSensor
    from sunaxis.motion.axis import Axis, Homing
    from sunaxis.motion.learnt import Learnt

    class SensedAxis(Axis):
        """For type checkers: what the DC and the stepper axis with an angle sensor share."""

        sensor: AngleSensor
        monitor: "Monitor"
        learnt: Learnt
        switch_homing: Callable[..., Homing] | None
        """The class that homes it without its sensor, if it has a switch for that."""
        speed: float
        """Only with a DC motor: its travel in a second."""
        look_readings: int
        """The fewest readings in a look."""

        def shift(self, offset_deg: float) -> None:
            """Correct the position by this angle."""

        def learn_speed(self, forward: bool, share: float) -> None:
            """Scale the motor's speed in one direction by this share."""

        def store_speeds(self) -> None:
            """Store what has been learnt about the motor."""


# A look ends once its mean is this good, or has so many readings. The mean then goes on as a
# running one, over that many; or over more, while the readings scatter by this much.
_GOOD_DEG = const(0.3)
_MAX_READINGS = const(64)
_STORM_READINGS = const(256)
_STORM_SCATTER_DEG = const(2.4)
# A reading this many deviations, plus this angle, from the mean shows that something has moved.
_OUTLIER_SIGMAS = const(4)
_OUTLIER_DEG = const(0.5)
# A wind hides that in any one reading. So a quick mean, in which each has this weight, is watched
# too, and shows it at this many deviations of one reading.
_QUICK_GAIN = const(0.08)
_QUICK_SIGMAS = const(0.6)
# Even before a look ends, a mean of so many readings casts doubt at this many standard errors.
_HINT_READINGS = const(16)
_HINT_SIGMAS = const(3)
# A mean misfit of this share is a sensor that has turned about no axis of the mount, by 8 degrees.
_MAX_MISFIT = const(0.14)
# A run must be this long, plus so many deviations of the mean, to show whether the sensor follows.
_PROOF_DEG = const(2)
_PROOF_SIGMAS = const(5)
_STALLED_SHARE = const(0.25)
_FOLLOWED_SHARE = const(0.65)
# A variance of the readings that shows a storm, and the start of a long rest.
_SHAKEN_DEG2 = const(9)
_LONG_REST_MS = const(600_000)
# A stowed axis whose encoder has stuck is moved out and back, in case it was only ice: this far,
# or so many of its smallest moves; this often; and for this long. This turn shows that it is free.
_PROBE_DEG = const(2)
_PROBE_MOVES = const(3)
_PROBE_MS = const(150_000)
_PROBE_OUT_MS = const(8000)
_FREE_DEG = const(1.3)
# An encoder that does not follow is taken for frozen at this stall in a row.
_STALLS_TO_FREEZE = const(3)
_KEY = const("sensor")


class Monitor:
    """One axis's view of its sensor. An offset is the sensor's angle less the axis's own.

    A look is a quick series of readings at rest, whose mean gives a verdict.
    """

    def __init__(self, axis: "SensedAxis") -> None:
        self._axis, self._sensor = axis, axis.sensor
        self.usable = False
        """Whether the sensor is calibrated, answers and follows the axis."""
        self.trusts_any = True
        """Whether any angle is believed, since the axis may have been moved unseen."""
        self.offset_deg = self._last_deg = self._variance = self._misfit = 0.0
        self._quick_deg = self._probe_deg = 0.0
        self._count = self._stalls = self._probe_ms = self._idle_ms = 0
        self.looking = True
        self._given = False
        # Where a sensor that no longer follows has stuck; and whether one has jumped, on an axis
        # with no switch to show which of the two moved.
        self._stuck_deg: float | None
        self._jumped: bool
        entry = axis.learnt.load(axis.prefix + "doubt", _KEY)
        self._stuck_deg, self._jumped = entry.get("doubt", (None, False))
        self.start_run()

    def watch(self, elapsed_ms: int) -> float | None:
        """Keep the axis's warning and pace true. Returns the offset of any new reading."""
        axis, sensor = self._axis, self._sensor
        if axis is sensor.axes[0]:
            sensor.poll(elapsed_ms, self._pace_ms(elapsed_ms))
        if self._stuck_deg is not None:
            self._probe(elapsed_ms)
        elif self.usable and axis.ignore_duty and self._may_be_frozen():
            self.takes_for_frozen()
        if self._given and sensor.mean is not None:
            self._take_given()
        angle_deg = None
        if sensor.fresh and sensor.numbers:
            angle_deg = sensor.angle_deg(axis, sensor.reading)
            if self._stuck_deg is not None and self._is_free(angle_deg - self._stuck_deg):
                self._stalls = 0
                self._set_doubts(None, self._jumped)
        usable = bool(sensor.numbers and not sensor.trouble and self._stuck_deg is None)
        if usable != self.usable:
            if not sensor.numbers:
                self._distrust()
            elif sensor.trouble:
                self._go_blind()
            elif usable:
                self._set_doubts(None, False)
            self.usable = self.trusts_any = usable
            self.look()
        axis.stalled = axis.stalled and usable
        # As a guess, the position ends a stow with `not-stowed`, and not with endless tries.
        axis.guessed = axis.guessed or (axis.ignore_duty and self._is_disputed())
        if usable and self.looking:
            sensor.hurry()
            sensor.disturbed = True
        axis.watch_ms, axis.absolute = sensor.due_ms(), usable
        warning = self._warning()
        if warning or axis.warning != "end-short":
            axis.warning = warning
        can_find = usable or (sensor.is_starting() and sensor.numbers)
        axis.homes = bool(
            can_find or axis.switch_homing or (self.must_learn() and not axis.ignore_duty)
        )
        if axis.position_quality == ROUGH and not axis.homes:
            axis.accept_rough_position()
        if angle_deg is None or not usable or axis.ignore_limits or sensor.mean is None:
            return None
        return angle_deg - axis.angle_deg()

    def _is_free(self, moved_deg: float) -> bool:
        """Whether to use a stuck sensor again: it has moved, or there is nothing else to go by."""
        axis = self._axis
        helpless = axis.position_quality == LOST and not axis.switch_homing
        return abs(moved_deg) > _FREE_DEG or self._sensor.shows_life or helpless

    def _may_be_frozen(self) -> bool:
        """Whether the last stall may have been the encoder's, and not the axis's."""
        return self._axis.stalled and not self._sensor.shows_life

    def _go_blind(self) -> None:
        """The sensor has fallen silent. If it had ceased to follow, the axis may be jammed."""
        axis, sensor = self._axis, self._sensor
        # An encoder may have frozen first, and so have held the position back.
        held_back = not sensor.shows_life and abs(self._unproven_deg) > _PROOF_DEG
        if sensor.reading and (held_back or axis.stalled):
            self._set_doubts(sensor.angle_deg(axis, sensor.reading), self._jumped)
        if held_back:
            self._distrust()

    def _set_doubts(self, stuck_deg: float | None, jumped: bool) -> None:
        """Set the reasons to doubt the position, and store them, as a restart settles neither."""
        if (stuck_deg, jumped) != (self._stuck_deg, self._jumped):
            self._stuck_deg, self._jumped, self._probe_deg = stuck_deg, jumped, 0.0
            entry = {"doubt": [stuck_deg, jumped]}
            self._axis.learnt.save(self._axis.prefix + "doubt", _KEY, entry)

    def _is_disputed(self) -> bool:
        """Whether the sensor was set aside for disagreeing, though it may have been right."""
        return self._jumped or self._stuck_deg is not None

    def is_in_doubt(self, bias_deg: float = 0.0) -> bool:
        """Whether the sensor and the motor disagree, unless `Axis.guessed` already says so."""
        if self._may_be_frozen() or (self._is_disputed() and not self._axis.guessed):
            return True
        if self.usable and self._count >= _HINT_READINGS:
            return abs(self.offset_deg - bias_deg) > _PROOF_DEG + _HINT_SIGMAS * self.noise_deg()
        return False

    def _pace_ms(self, elapsed_ms: int) -> int:
        """How often the sensor should be read, while nothing waits for it."""
        busy = self._axis.busy()
        active = busy or self.looking or self._sensor.axes[-1].busy()
        self._idle_ms = 0 if active else min(self._idle_ms + elapsed_ms, _LONG_REST_MS)
        if self._variance > _SHAKEN_DEG2 and not busy:
            return SHAKEN_MS
        return SLOW_MS if self._idle_ms < _LONG_REST_MS else IDLE_MS

    def can_learn(self) -> bool:
        """Whether the sensor answers, and there is an angle to learn from.

        That is a person's or a switch's; or, only at the very first start, a stepper's hard stop.
        """
        sensor = self._sensor
        return not sensor.trouble and bool(sensor.given or self._has_ends(sensor.is_new))

    def must_learn(self) -> bool:
        """Whether the sensor should be calibrated before the mount tracks."""
        sensor = self._sensor
        return self._given or (not (sensor.is_learnt() or sensor.tried) and self.can_learn())

    def relearn(self) -> None:
        """Give up the calibration, if it can be learnt again without a person."""
        if self._has_ends(False) and not self._sensor.trouble:
            self._sensor.calibrate(None, [])

    def _has_ends(self, or_stops: bool) -> bool:
        axes: list[SensedAxis] = self._sensor.axes  # type: ignore[assignment]
        return all([each.switch_homing or (or_stops and not each.coasts) for each in axes])

    def holds_motor(self) -> bool:
        """Whether the motor must wait for the sensor."""
        return self._given or (self.usable and self.looking and not self._axis.ignore_limits)

    def look(self) -> None:
        """Forget the readings so far, and take a quick series."""
        self._count, self._quick_deg, self.looking = 0, 0.0, True

    def average(self, offset_deg: float) -> bool:
        """Take in an offset that was read at rest. Returns whether the mean can be judged."""
        step_deg, self._last_deg = offset_deg - self._last_deg, offset_deg
        if not self.looking and self._has_moved(offset_deg - self.offset_deg):
            self.look()
            return False
        most = _STORM_READINGS if self.scatter_deg() > _STORM_SCATTER_DEG else _MAX_READINGS
        self._count = count = min(self._count + 1, most)
        self.offset_deg += (offset_deg - self.offset_deg) / count
        if count > 1:
            # From one reading to the next, so that a steady slide does not count as noise.
            change = step_deg * step_deg / 2 - self._variance
            self._variance += change / (min(count, _MAX_READINGS) - 1)
        if self.looking:
            self._misfit += (self._sensor.misfit() - self._misfit) / count
            if count >= self._axis.look_readings:
                self.looking = count < _MAX_READINGS and self.noise_deg() > _GOOD_DEG
        return not self.looking

    def _has_moved(self, change_deg: float) -> bool:
        """Whether a reading this far from the mean shows that, alone or with the last few."""
        self._quick_deg += (change_deg - self._quick_deg) * _QUICK_GAIN
        shown_deg = max(abs(change_deg) - _OUTLIER_DEG, 0) / _OUTLIER_SIGMAS
        shown_deg = max(shown_deg, (abs(self._quick_deg) - _OUTLIER_DEG) / _QUICK_SIGMAS)
        return shown_deg > self.scatter_deg()

    def scatter_deg(self) -> float:
        """The standard deviation of one reading."""
        return sqrt(self._variance)

    def noise_deg(self) -> float:
        """The standard error of the mean offset."""
        return sqrt(self._variance / max(self._count, 1))

    def is_loose(self, jump_deg: float, most_deg: float) -> bool:
        """Whether the sensor may have moved, rather than the axis. It is then given up.

        A misfit proves that it has. A jump does not, so the axis's position is then in doubt too.
        """
        sensor = self._sensor
        # A sensor that only catches up with the motor has not jumped.
        jump_deg = min(abs(jump_deg), abs(jump_deg + self._unproven_deg))
        jumped = jump_deg > most_deg + _OUTLIER_SIGMAS * self.noise_deg() and not self.trusts_any
        misfits = abs(self._misfit) > _MAX_MISFIT + radians(self.scatter_deg()) / 2
        misfits = misfits and sensor.is_learnt()
        if not (jumped or misfits):
            return False
        sensor.calibrate(None, [])
        axes: list[SensedAxis] = sensor.axes  # type: ignore[assignment]
        for axis in () if misfits else axes:
            axis.monitor.doubt()
        self._distrust()
        return True

    def doubt(self) -> None:
        """If the sensor's last word was against the axis's own reckoning, home, or else doubt."""
        gap_deg = abs(self.offset_deg + self._unproven_deg)
        if gap_deg > _PROOF_DEG + _OUTLIER_SIGMAS * self.noise_deg():
            if self._axis.switch_homing:
                self._axis.lose_position()
            else:
                self._set_doubts(self._stuck_deg, True)

    def _distrust(self) -> None:
        """Take back the corrections of a sensor that has turned out to be wrong."""
        self._axis.shift(-self._unproven_deg)
        self.usable = False
        self.start_run()

    def correct(self, offset_deg: float) -> None:
        """Move the axis's own position by this much, towards the sensor's."""
        self._axis.shift(offset_deg)
        self.offset_deg -= offset_deg
        self._last_deg -= offset_deg
        self._corrected_deg += offset_deg
        self._unproven_deg += offset_deg

    def start_run(self, proven: bool = True) -> None:
        """Measure progress from here. `proven`: the sensor has been seen to follow the motor."""
        self._start_deg: float | None = None
        self._corrected_deg = 0.0
        if proven:
            self._unproven_deg = 0.0

    def mark(self) -> None:
        """Note the angle before a move, unless progress is already being measured."""
        if self._start_deg is None:
            self._start_deg, self._corrected_deg = self._axis.angle_deg(), 0.0

    def driven_deg(self) -> float:
        """How far the motor should have turned the axis since the mark."""
        if self._start_deg is None:
            return 0.0
        return self._axis.angle_deg() - self._start_deg - self._corrected_deg

    def progress(self, bias_deg: float = 0.0, slipped: bool = False) -> float | None:
        """The sensor's turn as a share of the motor's, or None while that is too short to say.

        A run that ends in a slip proves nothing, as an encoder may have frozen on the way.
        """
        driven_deg = self.driven_deg()
        if abs(driven_deg) < _PROOF_DEG + _PROOF_SIGMAS * self.noise_deg():
            return None
        share = 1 + (self._corrected_deg + self.offset_deg - bias_deg) / driven_deg
        self.start_run(share > _FOLLOWED_SHARE and not slipped)
        if share > _STALLED_SHARE:
            self._stalls = 0
        return share

    def has_followed(self, share: float) -> bool:
        return share > _FOLLOWED_SHARE

    def is_stalled(self, share: float) -> bool:
        return share <= _STALLED_SHARE

    def takes_for_frozen(self) -> bool:
        """After a stall, whether to go on without an encoder that may be frozen or loose.

        Nothing tells that from a jam. So it is first reported as a stall, except in a stow.
        """
        self._stalls += 1
        if self._sensor.shows_life:
            return False
        if self._stalls < _STALLS_TO_FREEZE and not self._axis.ignore_duty:
            return False
        self._set_doubts(self._axis.angle_deg() + self.offset_deg, self._jumped)
        self._distrust()
        return True

    def _probe(self, elapsed_ms: int) -> None:
        """Put the axis's position out for a moment, so that it moves away from its nearer end."""
        axis = self._axis
        if self._probe_deg or (axis.ignore_duty and not self._sensor.trouble):
            self._probe_ms += elapsed_ms
        if self._probe_deg and self._probe_ms > _PROBE_OUT_MS:
            axis.shift(-self._probe_deg)
            self._probe_deg = 0.0
        elif self._probe_ms > _PROBE_MS:
            way = 1 if 2 * axis.angle_deg() > axis.min_deg + axis.max_deg else -1
            size_deg = max(_PROBE_DEG, _PROBE_MOVES * axis.resolution_deg + axis.backlash_deg)
            self._probe_ms, self._probe_deg = 0, way * size_deg
            axis.shift(self._probe_deg)

    def expect_given(self) -> None:
        """A person has set the axis's angle: see what the sensor reads there."""
        self._sensor.start_mean()
        self._given = True
        self._set_doubts(None, False)
        self._axis.watch_ms = QUICK_MS
        self.start_run()

    def _take_given(self) -> None:
        self._given = False
        self.look()
        if self._sensor.mean and self._axis is self._sensor.axes[0]:
            from sunaxis.motion.angle.poses import take_given

            take_given(self._sensor)

    def _warning(self) -> str | None:
        sensor = self._sensor
        if sensor.trouble:
            return sensor.trouble
        if self._stuck_deg is not None or (sensor.tried and not sensor.is_learnt()):
            return FAILED
        # A new sensor is in order, but not one that was given up while the axis went on.
        new = sensor.given or self._given or sensor.learner or self._axis.position_quality == LOST
        return sensor.caution if sensor.numbers or new else FAILED
