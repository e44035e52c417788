"""An axis with a DC motor whose position is read from a potentiometer."""

from sunaxis import const
from sunaxis.motion import AxisFault
from sunaxis.motion.axis import EXACT, LOST
from sunaxis.motion.dc.timed import PAUSE_MS, SHORT_MS, WATCHED_MS, DcAxis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.hardware import Settings
    from sunaxis.motion.axis import Axis

# Shares of the supply: the smallest move, a reading that must be checked, a slide at rest that
# is a fault, the motion in a window, and the distance from a rail that means a cut wire.
_MIN_MOVE = const(0.004)
_OUTLIER = const(0.02)
_RUNAWAY = const(0.03)
_WINDOW = const(0.035)
_RAIL = const(0.015)
_FULL_SCALE = const(65535)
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
        """The mean of this many readings, as a share of the supply."""
        total, read = 0, self._read
        for _ in range(count):
            total += read()
        return total / (count * _FULL_SCALE)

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
    watch_ms = 900

    def place(self, motor_deg: float, last_direction: int, position_quality: int) -> None:
        """Do nothing, since the potentiometer gives the position."""

    def quality_after_cut(self, creeping: bool) -> int:
        """Always LOST, so that nothing is stored: the noise would cause endless writes."""
        return LOST

    def _configure_feedback(self) -> None:
        self._zero, self._unit = self.sensor.zero, self.sensor.unit
        self._min_travel = _MIN_MOVE * abs(self._unit)
        self.homes = False
        self._read_position()

    def _read_position(self) -> None:
        """Set the position from fresh readings alone. It is LOST if a wire is cut."""
        self._window_level = self._rest_level = level = self.sensor.read(_FULL_SAMPLES)
        self.position_quality = EXACT if self.sensor.is_sound(level) else LOST
        self._window_ms, self._weight = 0.0, _FULL_SAMPLES
        self.travel = self._angles_at = self._zero + level * self._unit
        self._load_deg = self.linkage.angle_deg(self.travel)
        self._set_travel(self.travel)

    def _begin_run(self) -> None:
        super()._begin_run()
        if self._direction != self.last_direction or self._off_ms >= WATCHED_MS:
            self._window_level, self._window_ms = self.sensor.read(_FULL_SAMPLES), 0.0
        self._window_ms -= self.lag_ms

    def _update_travel(self, on_ms: int) -> None:
        if self.position_quality != EXACT:
            self._read_position()
        if not self.position_quality:
            raise AxisFault("feedback-lost", self.index)
        travel, resting = self.travel, self._off_ms >= PAUSE_MS
        if on_ms:
            travel += self.last_direction * self.speed * on_ms / 1000
            self._weight = min(self._weight, _WEIGHT_AFTER_RUN)
            self._window_ms += on_ms
        expected = (travel - self._zero) / self._unit
        due = self._window_ms >= max(SHORT_MS, 1000 * _WINDOW * abs(self._unit) / self.speed)
        count = 1 if resting else _QUICK_SAMPLES
        if resting and self._weight < _FULL_SAMPLES + _WEIGHT_AFTER_RUN:
            count = _FULL_SAMPLES
        level = self.sensor.read(count)
        outlier = abs(level - (self._rest_level if resting else expected)) > _OUTLIER
        if due or outlier or not self.sensor.is_sound(level):
            count, level = _FULL_SAMPLES, self.sensor.read(_FULL_SAMPLES)
            if not self.sensor.is_sound(level):
                self.position_quality = LOST
                raise AxisFault("feedback-lost", self.index)
        # The position follows the readings and would hide a slide, so a fixed level is compared.
        ran_away = resting and count == _FULL_SAMPLES and abs(level - self._rest_level) > _RUNAWAY
        self._weight = count if ran_away else min(self._weight + count, _MAX_WEIGHT)
        self.travel = travel + (level - expected) * self._unit * count / self._weight
        if ran_away or not resting:
            self._rest_level = (self.travel - self._zero) / self._unit
        if abs(self.travel - self._angles_at) > self._min_travel / _UPDATES_A_MOVE:
            self._angles_at = self.travel
            self._set_travel(self.travel)
        if ran_away:
            self._window_level, self._window_ms = level, 0.0
            raise AxisFault("motor-runaway", self.index)
        if due:
            self._check_window(level)

    def _extend_run_ms(self, wanted_ms: int) -> int:
        if self._direction != self.last_direction and self._off_ms < WATCHED_MS:
            # Through the noise, it takes this long to see that a motor has not stopped.
            return 0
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
        if speed < -_MIN_PROGRESS * self.speed:
            raise AxisFault("feedback-reversed", self.index)
        if speed < _MIN_PROGRESS * self.speed:
            self._stall()
        elif speed > self.speed / 2:
            self.speed += (min(speed, 2 * self.speed) - self.speed) * _LEARNING_SHARE
