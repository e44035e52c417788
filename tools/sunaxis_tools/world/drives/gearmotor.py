"""A DC motor with its gears, end switches and position sensors, as its wires see it."""

import math
from collections.abc import Callable, Mapping
from random import Random
from typing import Any

from sunaxis_tools.world.axis import Axis
from sunaxis_tools.world.drives.linkages import Gears, Rod
from sunaxis_tools.world.timeline import Timeline

_FRICTION = 0.1
"""Of the speed under load: what friction takes, and so also what it adds to the braking."""
_COAST_SHARE = 1 - _FRICTION * math.log(1 + 1 / _FRICTION)
"""Coasting, over the speed times the time constant."""
_ROTARY_TIME_CONSTANT_S, _MIN_TIME_CONSTANT_S = 0.06, 0.01
_FAR_SWITCH_DEG = 0.5
_TIME_STEP_S = 0.1
_DAY_S = 86_400
STALL_A, _RUNNING_A = 6.0, 2.0
_SCREW_HOLDS, _WORM_HOLDS = 1.5, 3.0
"""The loads that back-drive them, as shares of what stalls the motor."""
_MOST_AID = 0.2
"""Neither runs much faster for a load that pushes it along."""
_WORN_SPOTS, _WORN_SHARE = 3, 0.02


class Gearmotor:
    """The physics of a geared DC motor or a linear actuator.

    Its speed approaches what the supply and the load allow, with one time constant. With the
    current off, the shorted windings and friction brake it. Strokes are in mm, or in degrees
    for a rotary motor. Its motion is computed only on demand, by settle().

    Knobs, besides the axis's `stalled` (a jam) and `reversed` (motor and sensor both):
        speed, time_constant_s, load_share, supply_swing, pulses_per_unit and pot_noise.
        end_switches_deg: where an actuator cuts its own current, or None.
        feedback_dead: the sensor's wire is cut. A potentiometer's input then reads 0.
        feedback_reversed: the two channels, or the potentiometer's ends, are swapped.
        pot_levels: the potentiometer's real readings at the limits.
        pot_bend: how far the potentiometer's middle reads high, as a share of its span.
        bounce_s: how long a reed chatters after each change.
        lost_pulse_share: of the pulses, those that never reach the board.
        wiper_wear: the chance that a reading is too low, near one of `worn_shares` of the stroke.
    weld() sticks the bridge on.

    Records: starts, running_s, end_switch_stops, miscounted_pulses, and `edges` and `count`,
    which are the changes of one channel, and the signed ones of both.
    """

    def __init__(
        self,
        settings: Mapping[str, Any],
        own: Mapping[str, Any],
        axis: Axis,
        linkage: Gears,
        timeline: Timeline,
        random: Random,
    ) -> None:
        self.axis, self.linkage, self.feedback = axis, linkage, own["feedback"]
        self._timeline, self.random = timeline, random
        actuator = isinstance(linkage, Rod)
        rated = own["speed_mm_s" if actuator else "max_rate_deg_s"]
        if own.get("stroke_s"):
            stroke = linkage.stroke(own["max_deg"]) - linkage.stroke(own["min_deg"])
            rated = stroke / own["stroke_s"]
        self.speed: float = rated * (1 + settings["world.speed_error"])
        coast_s = settings["world.coast_mm"] / self.speed / _COAST_SHARE
        self.time_constant_s = (
            max(coast_s, _MIN_TIME_CONSTANT_S) if actuator else _ROTARY_TIME_CONSTANT_S
        )
        self.load_share: float = settings["world.load_share"]
        self.supply_swing: float = settings["world.supply_swing"]
        self.pulses_per_unit: float = own["pulses_per_mm"] or own["pulses_per_deg"] or 0.0
        self.pot_noise: float = settings["world.pot_noise"]
        self.end_switches_deg: tuple[float, float] | None = None
        if actuator and not own["home_switch"]:
            beyond_deg = 0.0 if own.get("stroke_s") else _FAR_SWITCH_DEG
            beyond_deg += settings["world.far_switch_error_deg"]
            self.end_switches_deg = (axis.home_deg, own["max_deg"] + beyond_deg)
        self.holding_load = _SCREW_HOLDS if actuator else _WORM_HOLDS
        self.charge: Callable[[], float] = lambda: 1.0
        self.lost_pulse_share: float = settings["world.lost_pulse_share"]
        self.wiper_wear: float = settings["world.wiper_wear"]
        self.feedback_dead = self.feedback_reversed = False
        self.pot_bend, self.bounce_s = 0.0, 0.001
        self._pot_strokes = [linkage.stroke(own[end]) for end in ("min_deg", "max_deg")]
        self._wiper = (math.nan, 0.0)  # an angle, and its share of the stroke
        self.pot_levels = own["pot_min_percent"] / 100, own["pot_max_percent"] / 100

        self.starts = self.end_switch_stops = self.miscounted_pulses = self.edges = self.count = 0
        self.running_s = self.velocity = 0.0
        self._way = self._welded = 0
        self._off_at_s, self._changed_s = math.inf, -math.inf
        self._now_s = timeline.now_s
        self._pulses = random.random()  # how far the sensor's magnet has turned
        # A stream of its own, so that it leaves the motor's other draws as they are.
        spots = Random(self._pulses)
        self.worn_shares = [spots.uniform(0.1, 0.9) for _ in range(_WORN_SPOTS)]

    def drive(self, way: int, until_s: float = math.inf) -> None:
        """Put the supply across the motor forwards (1) or backwards (-1), or short it (0)."""
        self.settle()
        self.starts += way not in (0, self._way)
        self._way, self._off_at_s = way, until_s

    def weld(self, way: int) -> None:
        """Let a relay stick on one way, whatever the board says. 0 mends it."""
        self.settle()
        self._welded = way

    def force(self, angle_deg: float) -> None:
        """Turn the axis from outside. That turns the screw, and so the sensors on it."""
        self.settle()
        start = self.linkage.stroke(self.axis.drive_deg)
        self._move(start, self.linkage.stroke(self.axis.drive_deg + angle_deg) - start)

    def yielding_deg_s(self) -> float:
        """How fast the axis goes under a load that is 1 more than it holds. The motor brakes."""
        stroke = self.linkage.stroke(self.axis.drive_deg)
        return abs(self.linkage.angle_deg(stroke + self.speed / 100) - self.axis.drive_deg) * 100

    def current_a(self) -> float:
        """What it draws now: most when it starts or stalls, and nothing on an end switch."""
        self.settle()
        way = (self._welded or self._way) * (-1 if self.axis.reversed else 1)
        if not way or self._room(way, self.linkage.stroke(self.axis.drive_deg)) <= 0:
            return 0.0
        return max(STALL_A - (STALL_A - _RUNNING_A) * way * self.velocity / self.speed, 0.0)

    def settle(self) -> None:
        """Bring the motor, and with it the axis, up to the present."""
        now_s = self._timeline.now_s
        while self._now_s < now_s and (self._way or self._welded or self.velocity):
            end_s = min(now_s, self._now_s + _TIME_STEP_S, self._off_at_s if self._way else now_s)
            span_s = max(end_s - self._now_s, 0.0)
            self._advance(span_s)
            self.running_s += span_s * abs(self._way)
            self._now_s += span_s
            if end_s >= self._off_at_s:
                self._way = 0
        self._now_s = now_s

    def channels(self) -> tuple[bool, bool]:
        """The levels of the pulse channels A and B. A single channel is a reed, and bounces."""
        self.settle()
        if self.feedback_dead:
            return True, True
        a, b = self._pulses % 1 < 0.5, (self._pulses - 0.25) % 1 < 0.5
        if self.feedback == "pulses" and self._now_s - self._changed_s < self.bounce_s:
            a = self.random.random() < 0.5
        return (b, a) if self.feedback_reversed else (a, b)

    def pot_level(self) -> float:
        """One reading of the wiper, as a share of the supply."""
        self.settle()
        if self._wiper[0] != self.axis.drive_deg:
            low, high = self._pot_strokes
            stroke = self.linkage.stroke(self.axis.drive_deg)
            self._wiper = (self.axis.drive_deg, (stroke - low) / (high - low))
        share = 1 - self._wiper[1] if self.axis.reversed else self._wiper[1]
        first, last = self.pot_levels
        level = first + (last - first) * (share + 4 * self.pot_bend * share * (1 - share))
        level = 0.0 if self.feedback_dead else 1 - level if self.feedback_reversed else level
        if self.wiper_wear and self._wiper_lifts():
            level *= self.random.random()
        level += self.random.gauss(0, self.pot_noise)
        return 0.0 if level < 0 else 1.0 if level > 1 else level

    def _wiper_lifts(self) -> bool:
        worn = any(abs(self._wiper[1] - share) < _WORN_SHARE / 2 for share in self.worn_shares)
        return worn and self.random.random() < self.wiper_wear

    def _advance(self, span_s: float) -> None:
        """Integrate the motion over one time step."""
        axis = self.axis
        way = (self._welded or self._way) * (-1 if axis.reversed else 1)
        start = self.linkage.stroke(axis.drive_deg)
        if axis.resists(way) if way else axis.held:
            lost_deg = self.linkage.angle_deg(start + way * self.speed * span_s) - axis.drive_deg
            axis.lost_steps += round(abs(lost_deg) / axis.step_deg)
            self.velocity = 0.0
            return
        room, moved = self._room(way, start), 0.0
        if way and room > 0:
            moved, span_s = self._push(way * self._loaded_speed(way), span_s, room)
        moved += self._brake(span_s)
        if moved:
            self._move(start, moved)

    def _room(self, way: int, stroke: float) -> float:
        """How far it can run this way from a stroke, before an end switch cuts its current."""
        if way and self.end_switches_deg:
            return way * (self.linkage.stroke(self.end_switches_deg[way > 0]) - stroke)
        return math.inf

    def _loaded_speed(self, way: int) -> float:
        # Runs start at solar midnight, when a battery is at its lowest.
        supply = 1 - self.supply_swing * math.cos(math.tau * self._now_s / _DAY_S)
        # A payload above its hinge falls away from the axis's zero.
        weight = self.load_share * math.sin(math.radians(self.axis.drive_deg))
        wind = 1 + min(way * self.axis.wind_load, _MOST_AID)
        return self.speed * max(supply * self.charge() + way * weight, 0) * wind

    def _push(self, final: float, span_s: float, room: float) -> tuple[float, float]:
        """Run until an end switch `room` away opens. Returns the stroke, and the time left."""
        tau_s, gap = self.time_constant_s, self.velocity - final

        def stroke(time_s: float) -> float:
            return final * time_s + gap * tau_s * (1 - math.exp(-time_s / tau_s))

        on_s = span_s
        if math.copysign(1, final) * stroke(span_s) > room:
            self.end_switch_stops += 1
            early_s = 0.0
            for _ in range(12):
                middle_s = (early_s + on_s) / 2
                beyond = math.copysign(1, final) * stroke(middle_s) > room
                early_s, on_s = (early_s, middle_s) if beyond else (middle_s, on_s)
        self.velocity = final + gap * math.exp(-on_s / tau_s)
        return stroke(on_s), span_s - on_s

    def _brake(self, span_s: float) -> float:
        """Coast with the current off for this long. Returns the stroke covered."""
        if not self.velocity or span_s <= 0:
            return 0.0
        tau_s, drag = self.time_constant_s, math.copysign(_FRICTION * self.speed, self.velocity)
        gap, stop_s = self.velocity + drag, tau_s * math.log(1 + self.velocity / drag)
        fade = math.exp(-min(span_s, stop_s) / tau_s)
        self.velocity = gap * fade - drag if span_s < stop_s else 0.0
        return gap * tau_s * (1 - fade) - drag * min(span_s, stop_s)

    def _move(self, start: float, moved: float) -> None:
        """Move the axis by a stroke from `start`, and count the feedback pulses on the way."""
        axis = self.axis
        goal_deg = self.linkage.angle_deg(start + moved)
        axis.slip(goal_deg - axis.drive_deg)
        if abs(axis.drive_deg - goal_deg) > 1e-9:  # on a hard stop
            moved, self.velocity = self.linkage.stroke(axis.drive_deg) - start, 0.0
        before = self._pulses
        self._pulses += moved * self.pulses_per_unit * (-1 if axis.reversed else 1)
        if not self.feedback_dead:
            edges = abs(math.floor(2 * self._pulses) - math.floor(2 * before))
            counted = math.floor(4 * self._pulses) - math.floor(4 * before)
            if self.lost_pulse_share:
                whole = math.floor(self._pulses) - math.floor(before)
                lost = sum(self.random.random() < self.lost_pulse_share for _ in range(abs(whole)))
                self.miscounted_pulses += lost
                edges, counted = edges - 2 * lost, counted - (4 if whole > 0 else -4) * lost
            self.edges += edges
            self.count += -counted if self.feedback_reversed else counted
            self._changed_s = self._now_s if edges else self._changed_s
