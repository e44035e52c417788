"""An axis with a stepper and an angle sensor."""

from sunaxis import const
from sunaxis.motion import AxisFault
from sunaxis.motion.axis import EXACT, LOST, SHIFTED
from sunaxis.motion.linked import LinkedAxis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.hardware import Settings
    from sunaxis.motion.angle.monitor import Monitor
    from sunaxis.motion.angle.sensor import AngleSensor
    from sunaxis.motion.axis import Homing
    from sunaxis.motion.learnt import Learnt

# Faster than this, the sensor and the count are not of the same moment.
_SLEW_DEG_S = const(0.1)
# A change of the offset by this angle, plus so many deviations of its mean, is a slip.
_SLIP_DEG = const(0.6)
_SLIP_SIGMAS = const(4)
# A larger jump is more likely a sensor that has come loose.
_MAX_SLIP_DEG = const(20)
# The sensor's own error is followed over this time. It may be so many times the sensor's usual
# error, and may change by this share of a move, up to this angle.
_BIAS_MS = const(900_000)
_MAX_BIAS_ERRORS = const(5)
_BIAS_A_DEG = const(0.04)
_MAX_BEND_DEG = const(2)
# It is not followed in a mean that is noisier than this, as in a storm.
_CALM_DEG = const(0.3)
# A slew is paused for a look once the smoothed offset passes this angle, plus the motion in this
# time, plus the deviation of one reading.
_PAUSE_DEG = const(4)
_LAG_S = const(0.25)
_SLEW_GAIN = const(0.2)


class SensedStepperAxis(LinkedAxis):
    """A stepper axis whose sensor finds its position, and mends lost steps.

    The steps give the fine position. The bias is the part of the sensor's offset from them that is
    taken for the sensor's own error, as it is small and changes slowly.
    """

    sensor: "AngleSensor"
    monitor: "Monitor"
    learnt: "Learnt"
    switch_homing: "Callable[..., Homing] | None" = None
    watch_ms = 100
    look_readings = 32
    _bias_deg: float | None = None
    _slew_offset_deg = _judged_deg = 0.0
    _since_ms = _stalls = 0
    _paused = _has_slewed = False

    def configure(self, settings: "Settings", measured_backlash_deg: float) -> None:
        super().configure(settings, measured_backlash_deg)
        self.sensor.configure(self, settings)
        if not self.home_switch:
            self.sensor_error_deg = self.sensor.error_deg
        self.homes = True

    def shift(self, offset_deg: float) -> None:
        """Correct the position by this angle."""
        self._offset_steps += round(self._to_steps(self.motor_deg() + offset_deg)) - self._steps()

    def place(self, motor_deg: float, last_direction: int, position_quality: int) -> None:
        super().place(motor_deg, last_direction, position_quality)
        self._bias_deg = None
        self.monitor.look()
        self.monitor.start_run()

    def declare(self, angle_deg: float) -> None:
        super().declare(angle_deg)
        self.monitor.expect_given()

    def is_at(self, angle_deg: float) -> bool:
        doubted = self._paused or self.monitor.is_in_doubt(self._bias_deg or 0)
        return super().is_at(angle_deg) and not doubted

    def must_home(self) -> bool:
        return super().must_home() or self.monitor.must_learn()

    def order_homing(self) -> None:
        super().order_homing()
        self.monitor.relearn()

    def learn_speed(self, forward: bool, share: float) -> None:
        """A stepper has none to learn."""

    def store_speeds(self) -> None:
        """Nor any to store."""

    def quality_after_cut(self, creeping: bool) -> int:
        # Its count is finer than its sensor, so it keeps as much as an axis without a switch does.
        homes, self.homes = self.homes, bool(self.home_switch)
        try:
            return super().quality_after_cut(creeping)
        finally:
            self.homes = homes

    def prepare(self, lead_s: float, brake: bool) -> float:
        monitor = self.monitor
        self._paused = self._paused and monitor.holds_motor()
        waits = self._paused or (self.sensor.mean is None and not self.ignore_limits)
        # After a slew or a restart, it has arrived only once the sensor has confirmed that.
        unconfirmed = self._has_slewed or monitor.trusts_any
        unconfirmed = unconfirmed and monitor.usable and not self.ignore_limits
        self.resting = not (waits or unconfirmed)
        monitor.mark()
        return super().prepare(lead_s, brake or waits)

    def watch(self, elapsed_ms: int) -> None:
        monitor = self.monitor
        offset_deg = monitor.watch(elapsed_ms)
        self._since_ms = min(self._since_ms + elapsed_ms, _BIAS_MS)
        if abs(self.velocity_deg_s) > _SLEW_DEG_S or self.ignore_limits:
            monitor.look()
            self._has_slewed = self._has_slewed or self._is_fast()
            if offset_deg is not None:
                self._watch_slew(offset_deg)
        elif offset_deg is not None and monitor.average(offset_deg):
            self._slew_offset_deg = 0.0
            self._judge()

    def _watch_slew(self, offset_deg: float) -> None:
        """Pause a slew that the sensor does not follow."""
        offset_deg -= self._bias_deg or 0
        self._slew_offset_deg += (offset_deg - self._slew_offset_deg) * _SLEW_GAIN
        most_deg = _PAUSE_DEG + _LAG_S * abs(self.velocity_deg_s) + self.monitor.scatter_deg()
        self._paused = self._paused or abs(self._slew_offset_deg) > most_deg

    def _judge(self) -> None:
        """Act on the mean offset: find the position, mend a slip, or follow the bias."""
        monitor, lost = self.monitor, self.position_quality == LOST
        if lost or self._bias_deg is None:
            plausible = not lost and abs(monitor.offset_deg) < self.sensor.drift_deg
            self._bias_deg = monitor.offset_deg if plausible else 0.0
        slip_deg = monitor.offset_deg - self._bias_deg
        bend_deg = min(_BIAS_A_DEG * abs(self.angle_deg() - self._judged_deg), _MAX_BEND_DEG)
        slipped = abs(slip_deg) > _SLIP_DEG + bend_deg + _SLIP_SIGMAS * monitor.noise_deg()
        if slipped and not (lost or self._paused):
            # Its size is measured with the motor still, as that shakes the sensor.
            self._paused = True
            monitor.look()
            return
        self._paused = self._has_slewed = False
        self._judged_deg = self.angle_deg()
        monitor.trusts_any = monitor.trusts_any or lost
        if monitor.is_loose(slip_deg, _MAX_SLIP_DEG):
            return
        if lost or slipped:
            self._mend(slip_deg, lost)
        elif monitor.noise_deg() <= _CALM_DEG:
            self._follow_bias(self._bias_deg, slip_deg, bend_deg)
        if self.position_quality < SHIFTED or not self.home_switch:
            self.position_quality = SHIFTED if self.home_switch else EXACT
        if monitor.trusts_any:
            monitor.start_run()
        self._since_ms, monitor.trusts_any = 0, False
        self._judge_run(self._bias_deg, slipped)

    def _mend(self, slip_deg: float, lost: bool) -> None:
        monitor = self.monitor
        monitor.correct(slip_deg)
        self.doubt_position(SHIFTED)
        if not lost:
            self.slip_deg += slip_deg
        if abs(slip_deg) > 2 * abs(monitor.driven_deg()):
            # It was pushed, which says nothing of its motor, but shows that no encoder is frozen.
            monitor.start_run(not self.sensor.shows_life)

    def _follow_bias(self, bias_deg: float, change_deg: float, bend_deg: float) -> None:
        """Take up at once what a move accounts for, and the rest of the change slowly."""
        moved_deg = min(max(change_deg, -bend_deg), bend_deg)
        bias_deg += moved_deg + (change_deg - moved_deg) * self._since_ms / _BIAS_MS
        self._bias_deg = min(max(bias_deg, -self._max_bias_deg()), self._max_bias_deg())

    def _max_bias_deg(self) -> float:
        return _MAX_BIAS_ERRORS * self.sensor.error_deg

    def _judge_run(self, bias_deg: float, slipped: bool) -> None:
        """Raise AxisFault if the steps have twice in a row turned nothing."""
        monitor = self.monitor
        share = monitor.progress(bias_deg, slipped)
        if share is None:
            return
        self._stalls = self._stalls + 1 if monitor.is_stalled(share) else 0
        self.stalled = self._stalls > 1 and not monitor.takes_for_frozen()
        if self.stalled:
            raise AxisFault("motor-stalled", self.index)
