"""An axis with a DC motor whose position is read from a potentiometer."""

from sunaxis import const
from sunaxis.motion import AxisFault
from sunaxis.motion.axis import EXACT, LOST, SHIFTED
from sunaxis.motion.dc.timed import PAUSE_MS, SHORT_MS, SLIDE_MS, WATCHED_MS, DcAxis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.hardware import Settings
    from sunaxis.motion.axis import Axis

# Shares of the supply: the smallest move, a reading that must be checked, a slide at rest that
# is certain, the motion in a window, and the distance from a rail that means a cut wire.
_MIN_MOVE = const(0.004)
_OUTLIER = const(0.02)
_SLIDE = const(0.03)
_WINDOW = const(0.035)
_RAIL = const(0.015)
# With no reading, it tracks by run time for this far, to get off a worn spot of the track.
_WORN_SPOT = const(0.15)
_WATCH_MS = const(900)
_FULL_SCALE = const(65535)
# A reading this far from the others, 5 % of the supply, is no longer noise.
_DROPOUT = const(3300)
# The readings that are averaged for a precise level, and for one while the motor runs.
_FULL_SAMPLES = const(32)
_QUICK_SAMPLES = const(4)
# The position is a running mean, which counts as this many readings after a run, and at most.
_WEIGHT_AFTER_RUN = const(8)
_MAX_WEIGHT = const(100)
# Below this share of its speed, the motor has stalled.
_MIN_PROGRESS = const(0.25)
# The angles cost trigonometry, so they are worked out only this many times in a smallest move.
_UPDATES_A_MOVE = const(10)
_LEARNING_SHARE = const(0.2)


class Potentiometer:
    """An absolute position sensor. The travel is `zero`, plus `unit` times its level."""

    def __init__(self, read: "Callable[[], int]") -> None:
        self._read = read

    def configure(self, axis: "Axis", settings: "Settings") -> None:
        ends = [settings[axis.prefix + "pot_%s_percent" % end] / 100 for end in ("min", "max")]
        first, last = ends[::-1] if settings[axis.prefix + "reversed"] else ends
        low = axis.linkage.travel(axis.min_deg)
        self.unit: float = (axis.linkage.travel(axis.max_deg) - low) / (last - first)
        self.zero: float = low - first * self.unit
        # A cut wire reads at a rail. That can be detected only if the travel stays clear of both.
        self._rail = _RAIL if 2 * _RAIL <= min(ends) and max(ends) <= 1 - 2 * _RAIL else -1

    def read(self, count: int) -> float:
        """The mean of this many readings, as a share of the supply.

        A worn wiper lifts and reads low, so readings far from the upper quartile are left out.
        """
        read = self._read
        if count == 1:
            return read() / _FULL_SCALE
        readings = [read() for _ in range(count)]
        readings.sort()
        usual, total, kept = readings[3 * count // 4], 0, 0
        for reading in readings:
            if abs(reading - usual) <= _DROPOUT:
                total += reading
                kept += 1
        return total / (kept * _FULL_SCALE)

    def is_sound(self, level: float) -> bool:
        """False if this level shows a cut or shorted wire."""
        return self._rail < level < 1 - self._rail


class PotentiometerAxis(DcAxis):
    """A DC axis whose noisy potentiometer corrects the position that the run time predicts.

    A level is a reading as a share of the supply. A window is a stretch of running that is long
    enough for the motion to show through the noise.
    """

    sensor: Potentiometer
    absolute = True
    watch_ms = _WATCH_MS
    _unread = 0.0

    def place(self, motor_deg: float, last_direction: int, position_quality: int) -> None:
        """Take the position only if the potentiometer does not give it."""
        if position_quality != LOST and self.position_quality != EXACT:
            super().place(motor_deg, last_direction, SHIFTED)

    def quality_after_cut(self, creeping: bool) -> int:
        """Nothing is stored while it has readings: their noise would cause endless writes."""
        return SHIFTED if self.position_quality == SHIFTED else LOST

    def _configure_feedback(self) -> None:
        self._zero, self._unit = self.sensor.zero, self.sensor.unit
        self._min_travel = _MIN_MOVE * abs(self._unit)
        self.homes = False
        self._read_position()

    def _read_position(self) -> None:
        """Set the position from fresh readings alone, unless the wiper has no contact."""
        self._window_level = self._rest_level = level = self.sensor.read(_FULL_SAMPLES)
        self.by_time = not self.sensor.is_sound(level)
        if self.by_time:
            self.warning = "position-sensor-failed"
            self.doubt_position(SHIFTED)
            return
        self.position_quality, self._unread, self.warning = EXACT, 0.0, None
        self._window_ms, self._weight = 0.0, _FULL_SAMPLES
        self.travel = self._angles_at = self._zero + level * self._unit
        self._load_deg = self.linkage.angle_deg(self.travel)
        self._set_travel(self.travel)

    def _begin_run(self) -> None:
        super()._begin_run()
        self._sliding_ms, self.watch_ms = None, _WATCH_MS
        if self.by_time:
            return
        if self._direction != self.last_direction or self._off_ms >= WATCHED_MS:
            self._window_level, self._window_ms = self.sensor.read(_FULL_SAMPLES), 0.0
        self._window_ms -= self.lag_ms

    def _update_travel(self, on_ms: int) -> None:
        if self.position_quality != EXACT:
            self._reckon(on_ms)
            return
        travel, resting = self.travel, self._off_ms >= PAUSE_MS
        if on_ms:
            travel += self.last_direction * self.speed * on_ms / 1000
            self._weight = min(self._weight, _WEIGHT_AFTER_RUN)
            self._window_ms += on_ms
        expected = (travel - self._zero) / self._unit
        # A try after a stall is kept short, to spare a jammed motor.
        window_ms = 0 if self.stalled else 1000 * _WINDOW * abs(self._unit) / self.speed
        due = self._window_ms >= max(SHORT_MS, window_ms)
        level, count = self._sample(self._rest_level if resting else expected, resting, due)
        # The position follows the readings and would hide a slide, so a fixed level is compared.
        slide = level - self._rest_level if resting and count == _FULL_SAMPLES else 0.0
        slid = abs(slide) > _SLIDE or (self._sliding_ms or 0) >= SLIDE_MS
        self._weight = count if slid else min(self._weight + count, _MAX_WEIGHT)
        self.travel = travel + (level - expected) * self._unit * count / self._weight
        if slid or not resting:
            self._rest_level = (self.travel - self._zero) / self._unit
        if abs(self.travel - self._angles_at) > self._min_travel / _UPDATES_A_MOVE:
            self._angles_at = self.travel
            self._set_travel(self.travel)
        if slid:
            self._window_level, self._window_ms = level, 0.0
            self._check_slide(slide * self._unit)
        elif due:
            self._check_window(level)

    def _sample(self, expected: float, resting: bool, due: bool) -> tuple[float, int]:
        """The level, and how many readings went into it: more if anything hangs on it."""
        count = 1 if resting else _QUICK_SAMPLES
        settling = resting and self._weight < _FULL_SAMPLES + _WEIGHT_AFTER_RUN
        if due or settling or self._sliding_ms is not None:
            count = _FULL_SAMPLES
        level = self.sensor.read(count)
        if abs(level - expected) > _OUTLIER or not self.sensor.is_sound(level):
            count, level = _FULL_SAMPLES, self.sensor.read(_FULL_SAMPLES)
            if not self.sensor.is_sound(level):
                self.position_quality = SHIFTED
                raise AxisFault("feedback-lost", self.index)
        return level, count

    def _reckon(self, on_ms: int) -> None:
        """Go by run time until the readings are back. Only a stow may go far like that."""
        super()._update_travel(on_ms)
        self._unread += self.speed * on_ms / 1000
        self._read_position()
        too_far = self._unread > _WORN_SPOT * abs(self._unit) and not self.ignore_duty
        if self.position_quality == LOST or too_far:
            raise AxisFault("feedback-lost", self.index)

    def _check_slide(self, travel: float) -> None:
        """Judge motion with the motor off: at first as a slip, and if it goes on as a runaway."""
        self.slip_deg += self._to_deg(travel)
        if self._sliding_ms is None and self._off_ms >= WATCHED_MS:
            self._sliding_ms, self.watch_ms = 0, SLIDE_MS
            return
        self.watch_ms = _WATCH_MS
        if self._is_runaway(travel):
            raise AxisFault("motor-runaway", self.index)

    def _extend_run_ms(self, wanted_ms: int) -> int:
        if self._direction != self.last_direction and self._off_ms < WATCHED_MS:
            # Through the noise, it takes this long to see that a motor has not stopped.
            return 0
        if self.by_time:
            return wanted_ms
        if self.stalled:
            return max(wanted_ms, PAUSE_MS)
        # A short run that seems to move nothing is extended, until a stall is certain.
        if self._off_ms < WATCHED_MS and wanted_ms < PAUSE_MS < self._window_ms:
            if self._window_speed(self.sensor.read(_FULL_SAMPLES)) < _MIN_PROGRESS * self.speed:
                return PAUSE_MS
        return wanted_ms

    def _window_speed(self, level: float) -> float:
        """The mean speed in this window, in the direction of the run, if it ends at this level."""
        moved = self.last_direction * (level - self._window_level) * self._unit
        return moved * 1000 / self._window_ms

    def _check_window(self, level: float) -> None:
        """End a window: check for a stall or for reversed feedback, and learn the speed."""
        speed = self._window_speed(level)
        self._window_level, self._window_ms = level, 0.0
        # In the short window of a try after a stall, noise alone can seem to go backwards.
        if speed < -_MIN_PROGRESS * self.speed and not self.stalled:
            self._go_backwards()
        if speed < _MIN_PROGRESS * self.speed:
            self._stall()
            return
        stalled = self.stalled
        self._note_progress()
        if speed > self.speed / 2 and not stalled:
            self.speed += (min(speed, 2 * self.speed) - self.speed) * _LEARNING_SHARE
