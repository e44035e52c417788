"""A DC axis that learns its motor's speed in each direction from whatever shows its angle."""

from sunaxis import const
from sunaxis.motion.axis import EXACT, LOST, ROUGH, SHIFTED
from sunaxis.motion.dc.homing import DcHoming
from sunaxis.motion.dc.timed import COASTED_MS, DcAxis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.hardware import Settings
    from sunaxis.motion.learnt import Learnt

# What is learnt, by index: the real speed as a share of the rated one, backwards (0) and forwards
# (1); and a further share for short steps, which are made by day, on a fuller battery.
_STEPS = const(2)
_MAX_STEP_DEG = const(8)
_MIN_SHARE = const(0.4)
_MAX_SHARE = const(2.0)
# A run of this many degrees teaches half of what it shows, and a longer one nearly all.
_HALF_WEIGHT_DEG = const(20)
# With a switch at each end, steps take this many times their share of the blame for an error.
# Without, they are not told apart, and this much of what one direction shows holds for the other.
_STEP_BLAME = const(4)
_COUPLING = const(0.4)
_WORTH_STORING = const(0.01)
_DRIFT_MEMORY = const(0.7)
# After so many steps it has tracked, and is doubted by enough to home at dusk.
_TRACKING_STEPS = const(3)
_DUSK_DOUBT_DEG = const(1.5)
# The search for the far switch goes this many times the reckoned distance, plus a share of the
# whole travel.
_SEARCH_FACTOR = const(1.6)
_SEARCH_MARGIN = const(0.25)
# A switch that closes this share of the travel early is at fault.
_MAX_EARLY_SHARE = const(0.5)


class RunTimeAxis(DcAxis):
    """A DC axis that goes by its run time, and learns from each fix.

    A fix is a moment at which the angle is known: at a wired switch, from a person, or from the
    sun. End switches inside an actuator give none, as no wire reports them.
    """

    learnt: "Learnt"
    _is_step = False
    # The steps since it last homed, and the direction in which a switch was closed at last look.
    _steps = _at_switch = 0

    def configure(self, settings: "Settings", measured_backlash_deg: float) -> None:
        super().configure(settings, measured_backlash_deg)
        self._rated_speed = self.speed
        self._key = "%d %d" % (round(self.speed * 1000), self._sign)
        entry = self.learnt.load(self.prefix + "speed", self._key)
        self.drift_deg = entry.get("drift_deg")
        self._stored_shares = entry.get("shares", [1.0, 1.0, 1.0])
        self._shares = list(self._stored_shares)
        # The signed travel since the last fix that each share has had a part in; None if that
        # would teach nothing. Then the travel that the reckoning has missed in it.
        self._runs: list[float] | None = None
        self._missed = 0.0

    def place(self, motor_deg: float, last_direction: int, position_quality: int) -> None:
        before, was_known = self.travel, self.position_quality != LOST and not self.guessed
        if position_quality == SHIFTED and self.home_switch and self.by_time and not was_known:
            # A power cut moves no DC motor, and to home again on a night's battery would do harm.
            position_quality = EXACT
        super().place(motor_deg, last_direction, position_quality)
        if position_quality == LOST or (self.ignore_limits and position_quality == ROUGH):
            self._runs = None
        elif was_known and self.by_time and (self.home_switch or not self.ignore_limits):
            self._learn_from_fix(self.travel - before)
        else:
            self._runs, self._missed = [0.0, 0.0, 0.0], 0.0

    def has_tracked(self) -> bool:
        """Whether it has followed the sun since it last homed or restarted."""
        return self._steps >= _TRACKING_STEPS

    def begin_homing(self) -> None:
        """A second homing in one night teaches nothing, as the battery is at its lowest."""
        if self.drift_deg is not None and not self.has_tracked():
            self._runs = None
        self._steps, self.doubt_deg = 0, 0.0

    def store_speeds(self) -> None:
        """Store the speeds, if they have changed enough to be worth a write."""
        changes = [abs(self._stored_shares[i] - share) for i, share in enumerate(self._shares)]
        if max(changes) > _WORTH_STORING:
            self._stored_shares = list(self._shares)
            entry = {"shares": self._stored_shares, "drift_deg": self.drift_deg}
            self.learnt.save(self.prefix + "speed", self._key, entry)

    def _learn_from_fix(self, missed: float) -> None:
        """Share out the travel that the reckoning has missed between the speeds."""
        runs, per_deg = self._runs, self.linkage.per_deg(self._drive_deg)
        self._missed += missed
        if runs:
            back, forward, steps = runs
            half_weight = _HALF_WEIGHT_DEG * per_deg
            if forward - back < half_weight:
                return  # Too short a run to tell a speed from the fix's own error, so it goes on.
            if self.home_switch and self.limit_switch:
                gains = (back, forward, _STEP_BLAME * steps)
            else:
                gains = (back + _COUPLING * forward, forward + _COUPLING * back, 0.0)
            total = half_weight**2 + sum([gain * runs[i] for i, gain in enumerate(gains)])
            for index, gain in enumerate(gains):
                self._scale_share(index, 1 + self._missed * gain / total)
            missed_deg = abs(self._missed) / per_deg
            self.drift_deg = max(missed_deg, _DRIFT_MEMORY * (self.drift_deg or 0))
            self.store_speeds()
        self._runs, self._missed = [0.0, 0.0, 0.0], 0.0

    def _scale_share(self, index: int, factor: float) -> None:
        self._shares[index] = min(max(self._shares[index] * factor, _MIN_SHARE), _MAX_SHARE)

    def _plan_run(self, goal_deg: float) -> None:
        error_deg = goal_deg - self._load_deg
        self._is_step = abs(error_deg) < _MAX_STEP_DEG and not self.ignore_limits
        share = self._shares[error_deg > 0] * (self._shares[_STEPS] if self._is_step else 1)
        self.speed = self._rated_speed * share
        super()._plan_run(goal_deg)

    def _begin_run(self) -> None:
        super()._begin_run()
        self._steps += self._is_step
        if self.has_tracked() and self.by_time and self.home_switch:
            self.doubt_deg = max(self.doubt_deg, _DUSK_DOUBT_DEG)

    def _update_travel(self, on_ms: int) -> None:
        super()._update_travel(on_ms)
        if self.by_time and self._off_ms < COASTED_MS:
            if self._runs:
                travel = self.last_direction * self.speed * on_ms / 1000
                self._runs[self.last_direction > 0] += travel
                self._runs[_STEPS] += travel * self._is_step
            self._watch_switches()

    def _watch_switches(self) -> None:
        """Take a fix from a switch that the axis has just met, unless it must be at fault."""
        way, before = self.last_direction, self._at_switch
        self._at_switch = way * self._is_at_switch(way)
        homes = way < 0 and self.ignore_limits
        if self._at_switch in (0, before) or homes or self.guessed or not self.position_quality:
            return
        # A limit switch is somewhere between the limit and the hard stop.
        switch_deg = self.max_deg + self.overtravel_deg / 2 if way > 0 else self.home_deg
        if way * (switch_deg - self._load_deg) < _MAX_EARLY_SHARE * (self.max_deg - self.min_deg):
            self.sight(switch_deg)


class EndToEndHoming(DcHoming):
    """Homing on a wired switch. If there is a limit switch too, it goes there first.

    That ends the day's run at a known angle, and the run back then shows the other speed.
    """

    _axis: RunTimeAxis

    def run(self, tolerance_deg: float) -> "Iterator[None]":
        axis = self._axis
        measures = axis.limit_switch and not axis.ignore_duty
        if measures and axis.drift_deg is None and axis.position_quality < SHIFTED:
            yield from super().run(tolerance_deg)
        measures = measures and (axis.has_tracked() or axis.drift_deg is None)
        axis.begin_homing()
        if measures and axis.position_quality >= SHIFTED:
            top = axis.linkage.travel(axis.max_deg)
            search = _SEARCH_FACTOR * max(top - axis.travel, 0)
            axis.ignore_limits = True
            yield from self._move(search + _SEARCH_MARGIN * (top - self._home))
        yield from super().run(tolerance_deg)
