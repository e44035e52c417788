"""A DC axis that learns its motor's speed in each direction from whatever shows its angle."""

from sunaxis import const
from sunaxis.motion.axis import LOST, ROUGH, SHIFTED
from sunaxis.motion.dc.homing import DcHoming
from sunaxis.motion.dc.timed import DcAxis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.hardware import Settings
    from sunaxis.motion.learnt import Learnt

# A run of this many degrees teaches half of what it shows, and a longer one nearly all.
_HALF_WEIGHT_DEG = const(20)
# How much of what is learnt in one direction is taken to hold in the other.
_COUPLING = const(0.4)
# The real speed is taken to lie between these shares of the rated one.
_MIN_SHARE = const(0.4)
_MAX_SHARE = const(2.0)
_WORTH_STORING = const(0.02)
_DRIFT_MEMORY = const(0.7)
# The search for the far switch goes this many times the reckoned distance, plus a share of the
# whole travel.
_SEARCH_FACTOR = const(1.7)
_SEARCH_SHARE = const(0.5)


class RunTimeAxis(DcAxis):
    """A DC axis that goes by its run time, and learns from each fix.

    A fix is a moment at which the angle is known: at a wired switch, from a person, or from the
    sun. End switches inside an actuator give none, as no wire reports them.
    """

    learnt: "Learnt"
    # Whether the limit switch was closed at the last look.
    _at_limit = True

    def configure(self, settings: "Settings", measured_backlash_deg: float) -> None:
        super().configure(settings, measured_backlash_deg)
        self._rated_speed = self.speed
        self._key = "%d %d" % (round(self.speed * 1000), self._sign)
        entry = self.learnt.load(self.prefix + "speed", self._key)
        self.drift_deg = entry.get("drift_deg")
        # The real speeds as shares of the rated one, backwards and forwards; and those stored.
        self._stored_shares = entry.get("shares", [1.0, 1.0])
        self._shares = list(self._stored_shares)
        # The travel each way since the last fix, at the rated speed. None: there was no fix.
        self._runs: list[float] | None = None
        self._missed = 0.0

    def place(self, motor_deg: float, last_direction: int, position_quality: int) -> None:
        before, was_known = self.travel, self.position_quality != LOST and not self.guessed
        super().place(motor_deg, last_direction, position_quality)
        if position_quality == LOST or (self.ignore_limits and position_quality == ROUGH):
            self._runs = None
        elif not was_known or (self.ignore_limits and not self.home_switch):
            # After a restart, it is taken to have come straight from the night's homing.
            above = self.travel - self.linkage.travel(self.home_deg)
            self._runs, self._missed = [0.0, max(above, 0) / self._shares[1]], 0.0
        elif self.by_time:
            self._learn_from_fix(self.travel - before)

    def store_speeds(self) -> None:
        """Store the speeds, if they have changed enough to be worth a write."""
        change = max([abs(self._shares[way] - self._stored_shares[way]) for way in (0, 1)])
        if change > _WORTH_STORING:
            self._stored_shares = list(self._shares)
            entry = {"shares": self._stored_shares, "drift_deg": self.drift_deg}
            self.learnt.save(self.prefix + "speed", self._key, entry)

    def _learn_from_fix(self, missed: float) -> None:
        """Share out the travel that the reckoning has missed between the two speeds."""
        per_deg = self.linkage.per_deg(self._drive_deg)
        self._missed += missed
        back, forward = self._runs or (0.0, 0.0)
        half_weight = _HALF_WEIGHT_DEG * per_deg
        if self._runs and back + forward < half_weight:
            return  # Too short a run to tell a speed from the fix's own error, so it goes on.
        gains = (_COUPLING * forward - back, forward - _COUPLING * back)
        total = forward * gains[1] - back * gains[0] + half_weight * half_weight
        for way in (0, 1):
            self._set_share(way, self._shares[way] + self._missed * gains[way] / total)
        if self._runs:
            self.drift_deg = max(
                abs(self._missed) / per_deg, _DRIFT_MEMORY * (self.drift_deg or 0)
            )
        self._runs, self._missed = [0.0, 0.0], 0.0
        self.store_speeds()

    def _set_share(self, way: int, share: float) -> None:
        self._shares[way] = min(max(share, _MIN_SHARE), _MAX_SHARE)

    def _plan_run(self, goal_deg: float) -> None:
        self.speed = self._rated_speed * self._shares[goal_deg > self._load_deg]
        super()._plan_run(goal_deg)

    def _update_travel(self, on_ms: int) -> None:
        super()._update_travel(on_ms)
        if on_ms and self.by_time:
            if self._runs:
                self._runs[self.last_direction > 0] += self._rated_speed * on_ms / 1000
            self._watch_switches()

    def _watch_switches(self) -> None:
        """Take a fix from a switch that the running axis has just met."""
        was_at_limit = self._at_limit
        self._at_limit = bool(self.limit_switch and self.limit_switch())
        if self.position_quality == LOST or self.guessed:
            return
        if self._at_limit and not was_at_limit and self.last_direction > 0:
            # It is somewhere between the limit and the hard stop.
            self._fix_at(self.max_deg + self.overtravel_deg / 2)
        elif self.last_direction < 0 and not self.ignore_limits:
            if self.home_switch and self.home_switch():
                self._fix_at(self.home_deg)

    def _fix_at(self, switch_deg: float) -> None:
        """Take a switch's angle, unless it is so far off that the switch must be at fault."""
        if abs(switch_deg - self._load_deg) < _SEARCH_SHARE * (self.max_deg - self.min_deg):
            self.sight(switch_deg)


class EndToEndHoming(DcHoming):
    """Homing by way of the limit switch, so that a run between the ends shows both speeds."""

    def run(self, tolerance_deg: float) -> "Iterator[None]":
        axis = self._axis
        if axis.position_quality < SHIFTED:
            yield from super().run(tolerance_deg)
            if axis.ignore_duty or axis.drift_deg is not None:
                return  # A stow is waiting, or the speeds are known.
        travel = axis.linkage.travel
        top = travel(axis.max_deg)
        search = _SEARCH_FACTOR * max(top - axis.travel, 0) + _SEARCH_SHARE * (top - self._home)
        axis.ignore_limits = True
        yield from self._move(search)
        yield from super().run(tolerance_deg)
