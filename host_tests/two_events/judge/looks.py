"""What an onlooker sees: the world, and the state, fault and mode that the tracker shows."""

import math
from typing import NamedTuple

# Well above the rate of tracking, and well below that of any slew.
_CREEP_DEG_S = 0.05
_CREEP_STEP_DEG = 0.01


class AxisLook(NamedTuple):
    """One axis now, and what has happened to it since the last look."""

    angle_deg: float
    driven_deg: float  # by the pulses, whether or not the axis followed
    lost_deg: float
    hits: int
    at_stop: bool
    halted: bool
    fast: bool


class Look(NamedTuple):
    time_s: float
    span_s: float
    state: str
    fault: str | None
    mode: str | None
    axes: list[AxisLook]

    @property
    def powered(self):
        return self.state != "off"

    @property
    def driven(self):
        return any(axis.driven_deg for axis in self.axes)


class Onlooker:
    def __init__(self, bench):
        self._bench = bench
        self._time_s, self._cuts, self._totals = bench.elapsed_s, 0, self._count()

    def look(self, powered=True):
        bench, world = self._bench, self._bench.world
        totals, span_s = self._count(), bench.elapsed_s - self._time_s
        # A cut shifts the rotors, which is no move of the tracker's.
        before = self._totals if world.power_cuts == self._cuts else totals
        axes = [_axis_look(*each, span_s) for each in zip(world.axes, before, totals, strict=True)]
        self._time_s, self._cuts, self._totals = bench.elapsed_s, world.power_cuts, totals
        if not (powered and world.powered):
            return Look(self._time_s, span_s, "off", None, None, axes)
        tracker = bench.tracker
        return Look(self._time_s, span_s, tracker.state, tracker.fault, tracker.mode, axes)

    def forget_motion(self):
        self._totals = self._count()

    def _count(self):
        self._bench.world.settle()
        return [
            (_driven_deg(motor), motor.axis.lost_steps, motor.axis.hard_stop_hits, motor.halts)
            for motor in self._bench.world.motors
        ]


def _driven_deg(motor):
    """A rotor that jumps to its coils' phase after a restart makes no move of the tracker's."""
    return round(motor.axis.travel_deg - getattr(motor, "pulled_deg", 0), 9)


def _axis_look(axis, before, now, span_s):
    lost_deg = (now[1] - before[1]) * axis.step_deg
    driven_deg = now[0] - before[0] + lost_deg
    angle_deg = axis.angle_deg
    at_stop = not axis.low_stop_deg + 0.01 < angle_deg < axis.high_stop_deg - 0.01
    fast = driven_deg > _CREEP_DEG_S * span_s + _CREEP_STEP_DEG
    hits, halted = now[2] - before[2], now[3] > before[3]
    return AxisLook(angle_deg, driven_deg, lost_deg, hits, at_stop, halted, fast)


class Spell:
    """How long something has been so without a break."""

    def __init__(self):
        self._since_s = math.inf

    def lasted_s(self, so, now_s):
        self._since_s = min(self._since_s, now_s) if so else math.inf
        return now_s - self._since_s if so else 0.0

    def end(self):
        self._since_s = math.inf
