"""An axis with a DC motor whose pulses are counted: a reed, a Hall sensor or an encoder."""

from sunaxis import const
from sunaxis.motion import AxisFault
from sunaxis.motion.axis import SHIFTED
from sunaxis.motion.dc.timed import (
    COASTED_MS,
    PAUSE_MS,
    SHORT_MS,
    SLIDE_MS,
    WATCHED_MS,
    DcAxis,
    change,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.hardware import DcMotor, Settings, Switch
    from sunaxis.motion.axis import Axis

_MIN_MOVE_S = const(0.03)
_MIN_MOVE_DEG = const(0.02)
_STALL_MS = const(550)
# An encoder with one dead channel rocks by one count, so progress takes two.
_PROGRESS_COUNTS = const(2)
# At rest, these counts are worth a second look. More than the next, plus this much running, are
# no rocking in the wind, but a slip.
_SLIDE_COUNTS = const(3)
_STRAY_COUNTS = const(4)
_STRAY_S = const(0.2)
# One channel cannot tell which way a slip went, so it homes after the first, and is lost after
# the second.
_MAX_SLIP_DEG = const(4)
_LOST_SLIP_DEG = const(10)
# Rocking adds counts but no travel, so only this share of it is doubted.
_ROCKING_SHARE = const(0.25)
# A count that drifts by more than this in a day's starts is warned of.
_DRIFTING_DEG = const(2)
_STARTS_A_DAY = const(150)
_WATCH_MS = const(1500)
# A run of so many counts is enough to measure the speed by; and to replace it outright.
_MEASURABLE_COUNTS = const(8)
_CERTAIN_COUNTS = const(50)
_LEARNING_SHARE = const(0.3)
_MAX_LAG_MS = const(200)
# A switch may close early by a degree, plus this many smallest moves.
_MARGIN_MOVES = const(3)


class PulseCounter:
    """An incremental position sensor with one channel, or two in quadrature."""

    def __init__(self, read: "Callable[[], int]") -> None:
        self._read, self._reading = read, read()

    def configure(self, axis: "Axis", settings: "Settings") -> None:
        prefix = axis.prefix
        self.signed = signed = settings[prefix + "feedback"] == "quadrature"
        self._sign = signed * (-1 if settings[prefix + "reversed"] else 1)
        pulses = settings[prefix + "pulses_per_mm"] or settings[prefix + "pulses_per_deg"]
        self.unit: float = 1 / (pulses * (4 if signed else 2))
        """The travel in one count. Each edge of each channel is a count."""

    def read(self, direction: int) -> int:
        """The counts since the last call. One channel shows no direction, and takes this one."""
        before, self._reading = self._reading, self._read()
        return change(self._reading, before) * (self._sign or direction)


class CountedAxis(DcAxis):
    """A DC axis that counts pulses, and learns its motor's speed, lag and coasting from them."""

    sensor: PulseCounter
    watch_ms = _WATCH_MS

    def __init__(
        self, index: int, motor: "DcMotor", home: "Switch | None", limit: "Switch | None"
    ) -> None:
        super().__init__(index, motor, home, limit)
        self._count = self._start_count = self._progress_count = self._stray = 0
        # The travel at count 0 and in one count, and the run time since the last progress.
        self._zero, self._unit, self._stuck_ms = 0.0, 0.0, 0
        # The run's time and count, when it was first and last seen at full speed.
        self._first: tuple[int, int] | None = None
        self._last = (0, 0)
        self._must_learn = False
        # The travel that the motor would have made in its stalls, had only the sensor been dead.
        self._unseen = 0.0
        # Since the last homing: the starts, and the slips of unknown direction.
        self._starts, self._slipped_deg = 0, 0.0
        self._drift_deg_a_start = 0.0

    def note_homing(self, shift_deg: float) -> None:
        """Noise adds pulses as the motor starts, so the miscount is expected to recur."""
        if self.position_quality >= SHIFTED and self._starts > _STARTS_A_DAY // 10:
            miscount_deg = max(abs(shift_deg) - self._slipped_deg - 2 * self.resolution_deg, 0)
            self._drift_deg_a_start = miscount_deg / self._starts
        if self.warning in (None, "count-drifts"):
            drifts = self._drift_deg_a_start * _STARTS_A_DAY > _DRIFTING_DEG
            self.warning = "count-drifts" if drifts else None
        self._starts, self._slipped_deg = 0, 0.0
        super().note_homing(shift_deg)

    def place(self, motor_deg: float, last_direction: int, position_quality: int) -> None:
        super().place(motor_deg, last_direction, position_quality)
        self._zero = self.travel - self._count * self._unit

    def _configure_feedback(self) -> None:
        self._unit = self.sensor.unit
        self._zero = self.travel - self._count * self._unit
        min_per_deg, max_per_deg = self.linkage.span_per_deg(self.min_deg, self.max_deg)
        self._min_travel = max(self._unit, self.speed * _MIN_MOVE_S, max_per_deg * _MIN_MOVE_DEG)
        self.margin_deg = 1 + _MARGIN_MOVES * self._min_travel / min_per_deg
        self._speeds = [self.speed] * 3  # Indexed by direction: 0, 1 or -1.

    def _begin_run(self) -> None:
        if self._direction != self.last_direction or self.stalled:
            self._progress_count, self._stuck_ms = self._count, 0
        self._start_count, self._first, self._must_learn = self._count, None, True
        self.speed = self._speeds[self._direction]
        self._starts += 1
        self.doubt_deg += self._drift_deg_a_start
        self._sliding_ms, self.watch_ms = None, _WATCH_MS

    def _way_back(self, goal_deg: float) -> int:
        """A dead sensor looks like a jam, so tries turn back where they would have met the goal.

        Such an axis then neither walks into a hard stop, nor past its stow.
        """
        left = 0 if self.ignore_limits else self.linkage.travel(goal_deg) - self.travel
        if self._unseen * (self._unseen - left) <= 0:
            return 0
        return -1 if self._unseen > 0 else 1

    def _update_travel(self, on_ms: int) -> None:
        direction = self.last_direction or 1
        moved = self.sensor.read(direction)
        at_rest = self._off_ms >= COASTED_MS
        if moved and (self.sensor.signed or not at_rest):
            self._count += moved
            self._set_travel(self._zero + self._count * self._unit)
        if moved and self._off_ms < WATCHED_MS:
            # No run starts until the motor is still, or has had time to show that it runs away.
            self._still_ms = 0
        if not at_rest:
            self._stray = 0
            self._check_run(on_ms, direction)
        elif moved or self._sliding_ms is not None:
            self._check_rest(moved)
        if self._must_learn and self._still_ms >= PAUSE_MS:
            self._must_learn = False
            self._learn(direction)

    def _check_rest(self, moved: int) -> None:
        """Judge counts that came with the motor off: as rocking, a slip, or a runaway."""
        self._stray, self._progress_count = self._stray + moved, self._count
        slip_counts = _STRAY_COUNTS + _STRAY_S * self.speed / self._unit
        self._note_stray(self._to_deg(moved * self._unit), abs(moved) > slip_counts)
        if self._off_ms < WATCHED_MS:
            runs_away = abs(self._stray) > slip_counts  # It never stopped.
        elif self._sliding_ms is None:
            if abs(moved) >= _SLIDE_COUNTS:
                self._sliding_ms, self._stray, self.watch_ms = 0, 0, SLIDE_MS
            return
        elif self._sliding_ms >= SLIDE_MS:
            self.watch_ms = _WATCH_MS
            runs_away = self._is_runaway(self._stray * self._unit) and abs(self._stray) > 1
        else:
            return
        if runs_away:
            if not self.sensor.signed:
                self.lose_position()
            raise AxisFault("motor-runaway", self.index)

    def _note_stray(self, moved_deg: float, slipped: bool) -> None:
        if self.sensor.signed:
            self.slip_deg += moved_deg
        elif not slipped:
            self.doubt_deg += _ROCKING_SHARE * abs(moved_deg)
        else:
            self.slip_deg += abs(moved_deg)
            self.doubt_deg += abs(moved_deg)
            self._slipped_deg += abs(moved_deg)
            if self._slipped_deg > _LOST_SLIP_DEG:
                self.lose_position()
            elif self._slipped_deg > _MAX_SLIP_DEG:
                self.require_homing()

    def _check_run(self, on_ms: int, direction: int) -> None:
        """Check a run for a stall or for reversed feedback, and note counts to learn from."""
        if self._must_learn and direction * (self._count - self._start_count) < -_STRAY_COUNTS:
            self._must_learn = False
            self._go_backwards()
        self._stuck_ms += on_ms
        if direction * (self._count - self._progress_count) >= _PROGRESS_COUNTS:
            self._progress_count, self._stuck_ms = self._count, 0
            if self.stalled and self.homes:
                self.doubt_deg = max(self.doubt_deg, abs(self._to_deg(self._unseen)))
            self._unseen = 0.0
            self._note_progress()
        elif self._stuck_ms > max(_STALL_MS, PAUSE_MS + self._overdue_ms()):
            self._unseen += direction * self.speed * self._stuck_ms / 1000
            self._stuck_ms, self._must_learn = 0, False
            self._stall()
        if on_ms and self._run_ms >= PAUSE_MS and self.motor.busy():
            self._last = (self._run_ms, self._count)
            self._first = self._first or self._last

    def _overdue_ms(self) -> float:
        """Twice the time that progress should take."""
        return 2000 * _PROGRESS_COUNTS * self._unit / self.speed

    def _extend_run_ms(self, wanted_ms: int) -> int:
        # After a short run that moved nothing, only a longer one tells a jam from a slow start.
        stuck = self._stuck_ms > self._overdue_ms() + abs(self.lag_ms)
        in_doubt = self.stalled or (stuck and self._direction == self.last_direction)
        return max(wanted_ms, PAUSE_MS) if in_doubt else wanted_ms

    def _learn(self, direction: int) -> None:
        """Learn the speed and the coasting from a long run, or the lag from a short one."""
        (first_ms, first), (last_ms, last) = self._first or self._last, self._last
        counts = direction * (last - first)
        if counts >= _MEASURABLE_COUNTS:
            speed = counts * self._unit * 1000 / (last_ms - first_ms)
            coast = direction * (self._count - last) * self._unit
            coast -= speed * (self._run_ms - last_ms) / 1000
            self.speed += (speed - self.speed) * min(counts / _CERTAIN_COUNTS, 1)
            self._speeds[direction] = self.speed
            self.coast += (max(coast, 0) - self.coast) * (_LEARNING_SHARE if self.coast else 1)
        elif self._run_ms < SHORT_MS + PAUSE_MS:
            moved = direction * (self._count - self._start_count) * self._unit
            lag_ms = min(max(self._run_ms - moved * 1000 / self.speed, -_MAX_LAG_MS), _MAX_LAG_MS)
            self.lag_ms += (lag_ms - self.lag_ms) * _LEARNING_SHARE
