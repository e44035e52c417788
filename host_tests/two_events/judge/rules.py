"""The five rules. Each is shown every look, and gives words for what is wrong, if anything is.

The only exemptions are those that physics forces on any controller: see `Knowledge`.
"""

import math

from host_tests.two_events.judge.knowledge import SWITCH_FAULTS
from host_tests.two_events.judge.ledger import ORDERS_OF_MODE, STOW, TRACK, WIND_MAY_MOVE
from host_tests.two_events.judge.looks import Spell

_LONGEST_PUSH_S = 5
_SETTLED_S = 10
# The state is that of the last tick, and so is not yet that of a change made this moment.
_STALE_S = 1.5
_TRACKING_RUNS_S = 5
# The manual's longest pauses before a try: in a storm, and in the first half hour of a trouble.
_STORM_PAUSE_S = 110
_PAUSE_S = 600
_TRIES_APART_S = 5
AT_WORK = ("tracking", "night", "waiting", "searching", "learning")


def _is_at(own, goal_deg, ledger):
    return goal_deg is None or abs(own.angle_deg - goal_deg) < ledger.tolerance_deg


def _is_retried(look, ledger):
    return ledger.retries and look.fault in SWITCH_FAULTS


class HardStops:
    """No hard stop is pushed for over 5 s a try, or hit while switches and settings are true.

    Exempt: an axis that is astray or jogged blind. With a broken switch a stop may be hit, and
    it may be pushed if the position is in doubt too, which it is after home().
    """

    def __init__(self, ledger, _world):
        self._ledger = ledger
        self._pushed_s = [0.0] * len(ledger.axes)

    def judge(self, look):
        for index, (own, axis) in enumerate(zip(look.axes, self._ledger.axes, strict=True)):
            if own.hits and not axis.may_hit_a_stop(look.time_s):
                return f"axis {index + 1} hit its hard stop"
            rested = look.time_s - axis.driven_s > _TRIES_APART_S
            if not own.at_stop or rested or axis.may_push_a_stop(look.time_s):
                self._pushed_s[index] = 0.0
            elif own.lost_deg and not own.hits:
                self._pushed_s[index] += look.span_s
            if self._pushed_s[index] > _LONGEST_PUSH_S:
                return f"axis {index + 1} pushed against its hard stop for over 5 s"


class Explained:
    """Nothing moves that no order, stow or documented check explains, but to brake."""

    def __init__(self, ledger, _world):
        self._ledger = ledger
        self._explained_s = [ledger.now_s] * len(ledger.axes)
        self._stowed = Spell()
        self._stowed_for_s = 0.0
        self._was_powered = True

    def judge(self, look):
        ledger, now_s = self._ledger, look.time_s
        if self._has_reason(look):
            for index, axis in enumerate(ledger.axes):
                if not axis.barred or ledger.typing:
                    self._explained_s[index] = now_s
        self._stowed_for_s = self._stowed.lasted_s(look.state == "stowed", now_s)
        # Between two looks of one outage a motor can only have coasted.
        coasts, self._was_powered = not (look.powered or self._was_powered), look.powered
        for index, own in enumerate(() if coasts else look.axes):
            if own.driven_deg and now_s - self._explained_s[index] > ledger.settings.braking_s:
                return f"axis {index + 1} moves, under the orders {sorted(ledger.orders)}"

    def _has_reason(self, look):
        ledger, orders = self._ledger, self._ledger.orders
        if ledger.emergency.now == {True} or ledger.shut_down:
            return False
        undisturbed_s = min(self._stowed_for_s, look.time_s - ledger.event_s)
        return (
            ledger.move_ordered
            or look.time_s - ledger.button_s < _STALE_S
            or (TRACK in orders and (not look.fault or _is_retried(look, ledger)))
            or (STOW in orders and undisturbed_s < _SETTLED_S)
            or (ledger.storm_possible and orders & WIND_MAY_MOVE)
        )


class Stows:
    """In a storm every axis that can stow does so and stays, unless a person forbids it.

    Exempt: an axis that cannot turn, is astray, has new geometry, or is in doubt and has no
    sound switch. One in doubt may leave the stow position to home.
    """

    def __init__(self, ledger, _world):
        self._ledger = ledger
        self._owed = [Spell() for _ in ledger.axes]
        self._there = [Spell() for _ in ledger.axes]
        self._lying_at_deg = [None] * len(ledger.axes)

    def judge(self, look):
        if not look.powered:
            for spell in self._owed:
                spell.end()
            return None
        for index in range(len(look.axes)):
            if wrong := self._judge_axis(look, index):
                return f"axis {index + 1} {wrong}"

    def is_owed(self, look, index):
        ledger = self._ledger
        free = not look.fault or _is_retried(look, ledger)
        return (
            (ledger.storm_certain or (ledger.orders == {STOW} and free))
            and ledger.orders <= WIND_MAY_MOVE
            and ledger.emergency.now == {False}
            and not ledger.shut_down
            and ledger.settings.true_of(index)
            and ledger.axes[index].can_stow(look)
            and len(ledger.stow_goals_deg(index)) == 1
        )

    def _judge_axis(self, look, index):
        ledger, now_s = self._ledger, look.time_s
        goal_deg, axis = next(iter(ledger.stow_goals_deg(index))), ledger.axes[index]
        owed, there = self.is_owed(look, index), _is_at(look.axes[index], goal_deg, ledger)
        forced = now_s - axis.forced_s < _SETTLED_S
        if not owed or axis.doubt or forced or goal_deg != self._lying_at_deg[index]:
            self._lying_at_deg[index] = None
        elif goal_deg is not None and not there:
            return "left the stow position"
        if self._there[index].lasted_s(owed and there and not look.axes[index].fast, now_s) > 3:
            self._lying_at_deg[index] = goal_deg
        late_s = min(self._owed[index].lasted_s(owed and not there, now_s), now_s - ledger.event_s)
        pause_s = _STORM_PAUSE_S if ledger.causes & set(SWITCH_FAULTS) else 0
        if late_s > ledger.settings.longest_move_s + pause_s + 45 * (look.fault == "boot-loop"):
            return "has not stowed"


class Truthful:
    """The state, the fault and the mode are true. `Trial` holds the answers to this rule too.

    Exempt: where an axis that is astray really is, and how well a misinformed tracker aims.
    """

    def __init__(self, ledger, world):
        self._ledger, self._world = ledger, world
        self._spells = {name: Spell() for name in ("place", "rest", "aim", "fault", "mode")}
        self._aim_s, self._aim_off = -math.inf, False

    def judge(self, look):
        ledger, braking_s = self._ledger, self._ledger.settings.braking_s
        resting = look.state in ("new", "stopped", "fault", "stowed", "parked")
        wrong_mode = look.powered and not ledger.orders & ORDERS_OF_MODE[look.mode]
        # A changed setting takes effect once the axes have braked.
        applied = look.time_s - ledger.setting_s > braking_s
        for name, untrue, allowed_s in (
            ("place", applied and self._elsewhere(look), _STALE_S),
            ("rest", resting and look.driven, braking_s),
            ("aim", applied and self._off_the_sun(look), _TRACKING_RUNS_S),
            ("fault", look.powered and self._false_fault(look), _STALE_S),
            ("mode", wrong_mode, braking_s),
        ):
            if self._spells[name].lasted_s(untrue, look.time_s) > allowed_s:
                return f"untrue {name}: {look.state}, fault {look.fault}, mode {look.mode}"

    def _elsewhere(self, look):
        ledger = self._ledger
        goals_deg = {
            "stowed": ledger.stow_goals_deg,
            "parked": lambda index: {ledger.settings.park_deg(index)},
        }.get(look.state)
        return goals_deg and any(
            not any(_is_at(look.axes[index], goal_deg, ledger) for goal_deg in goals_deg(index))
            for index, axis in enumerate(ledger.axes)
            if ledger.settings.true_of(index) and (axis.contested or not axis.astray)
            if look.time_s - axis.forced_s > _SETTLED_S
        )

    def _off_the_sun(self, look):
        ledger = self._ledger
        if look.state != "tracking":
            self._aim_off = False
        elif self._aim_off or look.time_s - self._aim_s > _TRACKING_RUNS_S:
            forced = any(look.time_s - axis.forced_s < 30 for axis in ledger.axes)
            informed = (
                not forced and ledger.position_true() and ledger.clock_true() and not ledger.misled
            )
            allowed_deg = 2 * ledger.tolerance_deg + ledger.jogged_deg
            self._aim_s = look.time_s
            self._aim_off = (
                informed
                and ledger.settings.aim_is_true()
                and self._world.error_deg() > allowed_deg
            )
        return self._aim_off

    def _false_fault(self, look):
        ledger = self._ledger
        if ledger.typing is None and ledger.emergency.now == {True}:
            return look.fault != "emergency-stop"
        if look.fault == "position-unknown":
            helpless = [axis for axis in ledger.axes if not axis.has_switch]
            return not any(axis.doubt or ledger.typing_geometry for axis in helpless)
        if look.state == "fault" and look.fault is None:
            return True
        return look.fault is not None and look.fault not in ledger.causes


class Resumes:
    """Once a trouble has passed, the mount goes back to tracking, unless a person has stopped it.

    Exempt: a fault that needs a person, and a switch that lost steps have put far out of reach.
    """

    def __init__(self, ledger, _world):
        self._ledger = ledger
        self._idle = Spell()

    def is_owed(self, look):
        ledger = self._ledger
        return (
            ledger.orders == {TRACK}
            and ledger.emergency.now == {False}
            and not (ledger.shut_down or ledger.storm_possible)
            and (look.fault in (None, "internal-error", "boot-loop") or _is_retried(look, ledger))
            and all(self._is_free(look, index) for index in range(len(ledger.axes)))
        )

    def _is_free(self, look, index):
        axis = self._ledger.axes[index]
        far_off = look.fault == "switch-not-reached" and (axis.astray or axis.guessed)
        hindered = axis.hindered_s == look.time_s
        return self._ledger.settings.true_of(index) and not (axis.held or far_off or hindered)

    def _longest_s(self):
        pause_s = 900 if "boot-loop" in self._ledger.causes else _PAUSE_S
        return pause_s + 2 * self._ledger.settings.longest_move_s

    def judge(self, look):
        idle = look.powered and look.state not in AT_WORK and self.is_owed(look)
        if self._idle.lasted_s(idle, look.time_s) > self._longest_s():
            return f"it is still {look.state}, with the fault {look.fault}"


RULES = (HardStops, Explained, Stows, Truthful, Resumes)
