"""An axis with a DC motor and an angle sensor."""

from sunaxis import const
from sunaxis.motion import AxisFault
from sunaxis.motion.axis import EXACT, LOST, ROUGH, SHIFTED
from sunaxis.motion.dc.run_time import RunTimeAxis
from sunaxis.motion.dc.timed import PAUSE_MS, SHORT_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.hardware import Settings
    from sunaxis.motion.angle.monitor import Monitor
    from sunaxis.motion.angle.sensor import AngleSensor
    from sunaxis.motion.axis import Homing

# An offset is adopted once it is this large, plus so many deviations of its mean: after a run, and
# at rest, where the wind's noise must not make the axis hunt.
_ADOPT_DEG = const(0.08)
_RUN_SIGMAS = const(1.5)
_REST_SIGMAS = const(3.5)
# No gust moves a self-locking drive this far at once.
_MAX_JUMP_DEG = const(12)
_SLIP_DEG = const(2)
# In a run, each reading corrects the position by this share of an offset up to this size.
_RUNNING_GAIN = const(0.2)
_RUNNING_CLIP_DEG = const(3)
# A run is paused for a look if it makes too little progress in a window of at least this time and
# this angle, plus so many deviations of one reading.
_WINDOW_MS = const(1500)
_WINDOW_DEG = const(4)
_WINDOW_SIGMAS = const(3)
_PAUSE_SHARE = const(0.35)
# It runs away if, in so many looks in a row, it slides as far as the motor runs in this time.
_RUNAWAY_LOOKS = const(3)
_SLIDE_S = const(0.3)
_SLIDE_DEG = const(0.2)
_REVERSED_SHARE = const(0.5)
# After a stall, a try lasts this long, and succeeds if it shows through this many deviations.
_TRY_MS = const(500)
_PROOF_SIGMAS = const(3)
# A run of this many degrees teaches half of what it shows about the speed, unless the mean is
# noisier than this.
_HALF_WEIGHT_DEG = const(10)
_CALM_DEG = const(0.3)
# With neither sensor nor switch, the limits close in by this share of each run.
_BLIND_SHARE = const(0.15)


class SensedDcAxis(RunTimeAxis):
    """A DC axis whose sensor corrects its run time: lightly in a run, and fully after it.

    Without the sensor it goes on by run time, at the speeds that it has learnt.
    """

    sensor: "AngleSensor"
    monitor: "Monitor"
    switch_homing: "Callable[..., Homing] | None" = None
    watch_ms = 100
    look_readings = 8
    _window_ms = _slides = _stalls = 0
    _window_deg = _judged_deg = _slew_offset_deg = _blind_deg = _stall_deg = 0.0
    _has_run = _has_slewed = False

    def configure(self, settings: "Settings", measured_backlash_deg: float) -> None:
        super().configure(settings, measured_backlash_deg)
        self._limits_deg = self.min_deg, self.max_deg
        if not self.homes:
            self.switch_homing = None
        self.sensor_error_deg, self.homes = self.sensor.error_deg, True

    def shift(self, offset_deg: float) -> None:
        """Correct the position by this angle."""
        self._load_deg += offset_deg
        self._set_travel(self.linkage.travel(self._drive_deg + offset_deg))

    def learn_speed(self, forward: bool, share: float) -> None:
        """Scale the speed in one direction by this share."""
        self._scale_share(forward, share)

    def declare(self, angle_deg: float) -> None:
        super().declare(angle_deg)
        self._blind_deg = 0.0
        self.monitor.expect_given()

    def is_at(self, angle_deg: float) -> bool:
        slid = self._slides and self.monitor.usable
        return super().is_at(angle_deg) and not (slid or self.monitor.is_in_doubt())

    def must_home(self) -> bool:
        return super().must_home() or self.monitor.must_learn()

    def order_homing(self) -> None:
        super().order_homing()
        self.monitor.relearn()

    def prepare(self, lead_s: float, brake: bool) -> float:
        if self.monitor.holds_motor() and not self.motor.busy():
            self._still_ms = 0
        return super().prepare(lead_s, brake)

    def _begin_run(self) -> None:
        if self._direction != self.last_direction:
            self.monitor.start_run(False)
        self._stalls = self._stalls + 1 if self.stalled else 0
        if not self.monitor.driven_deg():
            self._has_slewed = False
        self.monitor.mark()
        self._window_ms, self._window_deg, self._has_run = 0, self._load_deg, True
        super()._begin_run()

    def _extend_run_ms(self, wanted_ms: int) -> int:
        # Until it is seen to move again, each try is short, so that a jammed motor stays cool.
        if self.stalled:
            return min(wanted_ms, _TRY_MS - (self._run_ms if self.motor.busy() else 0))
        return wanted_ms

    def watch(self, elapsed_ms: int) -> None:
        before_deg, monitor = self._load_deg, self.monitor
        super().watch(elapsed_ms)
        offset_deg = monitor.watch(elapsed_ms)
        self._fall_back(abs(self._load_deg - before_deg))
        if self._off_ms < PAUSE_MS:
            monitor.look()
            self._judged_deg, self._slides = 0.0, 0
            if self._off_ms == 0 and offset_deg is not None and self._run_ms > SHORT_MS:
                self._window_ms += elapsed_ms
                self._watch_slew(offset_deg)
        elif offset_deg is not None and monitor.average(offset_deg) and self._has_settled():
            self._judge()

    def _fall_back(self, run_deg: float) -> None:
        """Go by run time while the sensor cannot be used, and by the sensor again when it can."""
        self.by_time = not self.monitor.usable
        if self.guessed:
            self._reversals = 0  # Its moves out and back, to try for ice, are not hunting.
        if self.switch_homing:
            return
        if not self.by_time:
            self._blind_deg = 0.0
        elif not self.ignore_limits and self.warning:
            self._blind_deg += _BLIND_SHARE * run_deg
        low_deg, high_deg = self._limits_deg
        clear_deg = min(self._blind_deg, (high_deg - low_deg) / 2)
        self.min_deg, self.max_deg = low_deg + clear_deg, high_deg - clear_deg

    def _watch_slew(self, offset_deg: float) -> None:
        """Correct a run that is under way, and pause it if the sensor does not follow."""
        noise_deg = _WINDOW_SIGMAS * self.monitor.scatter_deg()
        if abs(offset_deg) < _MAX_JUMP_DEG + noise_deg:
            clipped_deg = min(max(offset_deg, -_RUNNING_CLIP_DEG), _RUNNING_CLIP_DEG)
            self.monitor.correct(_RUNNING_GAIN * clipped_deg)
        elif abs(self._slew_offset_deg) > _MAX_JUMP_DEG + noise_deg:
            self.halt()
        self._slew_offset_deg = offset_deg
        due_deg = self._slew_deg_s() * self._window_ms / 1000
        if self._window_ms >= _WINDOW_MS and due_deg >= _WINDOW_DEG + noise_deg:
            share = self.last_direction * (self._load_deg - self._window_deg) / due_deg
            if share < _PAUSE_SHARE:
                self.halt()
            elif self.monitor.has_followed(share):
                self.monitor.start_run()
                self.monitor.mark()
                self._has_slewed = True
                self._note_progress()
            self._window_ms, self._window_deg = 0, self._load_deg

    def _slew_deg_s(self) -> float:
        return self.speed / self.linkage.per_deg(self._drive_deg)

    def _has_settled(self) -> bool:
        """Whether the mean offset has stopped changing. Raises AxisFault if it never does."""
        monitor = self.monitor
        slide_deg, self._judged_deg = monitor.offset_deg - self._judged_deg, monitor.offset_deg
        if abs(slide_deg) < _SLIDE_DEG or abs(slide_deg) < (
            _SLIDE_S * self._slew_deg_s() + _WINDOW_SIGMAS * monitor.noise_deg()
        ):
            self._slides = 0
            return True
        way = 1 if slide_deg > 0 else -1
        self._slides = self._slides + way if self._slides * way > 0 else way
        monitor.look()
        if abs(self._slides) >= _RUNAWAY_LOOKS:
            monitor.correct(monitor.offset_deg)
            monitor.start_run()
            self._judged_deg, self._slides, monitor.trusts_any = 0.0, 0, True
            raise AxisFault("motor-runaway", self.index)
        return False

    def _judge(self) -> None:
        """Act on the mean offset: adopt it, and see what it shows of the last run."""
        monitor, has_run = self.monitor, self._has_run
        offset_deg, self._has_run = monitor.offset_deg, False
        fresh_start = monitor.trusts_any = monitor.trusts_any or self.position_quality == LOST
        if monitor.is_loose(offset_deg, _MAX_JUMP_DEG):
            self.doubt_position(ROUGH if self.switch_homing else SHIFTED)
            return
        sigmas = _RUN_SIGMAS if has_run or fresh_start else _REST_SIGMAS
        adopted = abs(offset_deg) > _ADOPT_DEG + sigmas * monitor.noise_deg()
        if adopted:
            monitor.correct(offset_deg)
        self._judged_deg, self.position_quality = monitor.offset_deg, EXACT
        # An end that comes early casts doubt on a count, but not on a measured angle.
        monitor.trusts_any, self.doubt_deg = False, 0.0
        if fresh_start:
            monitor.start_run()
        elif has_run:
            self._judge_run()
        elif adopted and abs(offset_deg) > _SLIP_DEG + _RUN_SIGMAS * monitor.noise_deg():
            self.slip_deg += offset_deg
            monitor.start_run(not self.sensor.shows_life)  # So an encoder is not frozen.
        elif self.stalled and self._stalls:
            # In a storm, only the long mean of a rest shows so short a try.
            self._check_run()
        elif self.stalled:
            self._stall_deg = self._load_deg + monitor.offset_deg

    def _check_run(self) -> bool:
        """End a stall if the tries since have moved the axis. Returns whether they have."""
        monitor = self.monitor
        sensed_deg = self._load_deg + monitor.offset_deg
        moved_deg = self.last_direction * (sensed_deg - self._stall_deg)
        if moved_deg < -_SLIP_DEG - _PROOF_SIGMAS * monitor.noise_deg():
            self._stall_deg = sensed_deg
        elif moved_deg > _SLIDE_DEG + _PROOF_SIGMAS * monitor.noise_deg():
            self._note_progress()
            monitor.start_run()
        return not self.stalled

    def _judge_run(self) -> None:
        """Learn the speed from the runs so far, or raise AxisFault if they moved nothing."""
        monitor = self.monitor
        if self.stalled:
            if self._check_run():
                return
        else:
            driven_deg, share = abs(monitor.driven_deg()), monitor.progress()
            if share is None:
                return
            if not monitor.is_stalled(share):
                self._note_progress()
                # An angle that was read in a run or in a storm is too rough to time a motor by.
                sound = monitor.has_followed(share) and monitor.noise_deg() <= _CALM_DEG
                weight = (sound and not self._has_slewed) * driven_deg
                weight /= driven_deg + _HALF_WEIGHT_DEG
                self.learn_speed(self.last_direction > 0, 1 + weight * (share - 1))
                return
            self._stall_deg = self._load_deg + monitor.offset_deg
            if share < -_REVERSED_SHARE:
                self._go_backwards()
        try:
            self._stall()
        except AxisFault:
            if not monitor.takes_for_frozen():
                raise
