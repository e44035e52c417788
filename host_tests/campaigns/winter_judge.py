"""Judges a run through troubles, from the world's truth and the tracker's public report alone."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from host_tests.campaigns.worlds import DAY_S, HOUR_S
from sunaxis_tools.bench import PowerCut
from sunaxis_tools.bench.summary import sunlight_w_m2
from sunaxis_tools.world.air import GUST_S, MAX_GUST_FACTOR
from sunaxis_tools.world.drives.gearmotor import STALL_A
from sunaxis_tools.world.geometry import direction

ROW_S = 60
STOW_WITHIN_S = 120
STOWED_WITHIN_DEG = 5
ERROR_FACTOR = 3
VISIT_AFTER_S = 3 * HOUR_S
"""A mount that is free, and misses this much of its twin's tracking in a row, needs a visit."""

_LOOK_S, _REPORT_S = 20, 300
_SURE_GUST_M_S = 1
"""A gust must pass the setting by this, as a reed shows three seconds' wind only so finely."""
_MOVED_DEG, _NEAR_TWIN_DEG = 0.2, 5
_SUN_UP_DEG, _IN_REACH_DEG = 5, 5
_LEAST_REPORTS = 12
_STEPPER_A = 1


class Twin(NamedTuple):
    """An untroubled run, row by row."""

    sunlight_w_m2: np.ndarray
    angles_deg: np.ndarray
    tracking: np.ndarray


class Miss(NamedTuple):
    """A target that was missed. It is `unseen` if no fitted part could have shown the cause."""

    kind: str
    day: float
    unseen: bool
    detail: str


class Verdict(NamedTuple):
    """`figures` are numbers by name."""

    misses: list
    figures: dict


class AxisWatch:
    """What is true of one axis."""

    def __init__(self, world, index):
        self._world, self.index = world, index
        self._motor, self._axis = world.motors[index], world.axes[index]
        self.limits_deg = [world.settings[f"axis{index + 1}.{x}_deg"] for x in ("min", "max")]
        self._gearmotor = getattr(self._motor, "gearmotor", None)
        self.stow_deg = None
        if not (index == 0 and world.mount.kind == "alt-az"):
            face_up_deg = world.mount.drawn_angles_deg([0, 0, 1])[index]
            self.stow_deg = float(np.clip(face_up_deg, *self.limits_deg))
        self.waited_s = 0
        self.unseen_deg = 0.0
        """The most by which its position may be wrong, without any fitted part having seen it."""
        self._before = self._records()
        self._anchor_deg = self._axis.drive_deg

    def look(self, slips):
        """Catch up, given the wind's new slips. Returns whether the motor has moved the axis."""
        before, self._before = self._before, self._records()
        changes = [now - then for now, then in zip(self._before, before, strict=True)]
        running_s, home_visits, unseen_deg, power_cuts = changes
        slipped_deg = sum(abs(deg) for _, index, deg in slips if index == self.index)
        counted = self._gearmotor and self._gearmotor.feedback != "potentiometer"
        if not self._gearmotor or (counted and (power_cuts or not self._world.powered)):
            unseen_deg += slipped_deg
        self.unseen_deg = 0.0 if home_visits else self.unseen_deg + unseen_deg
        moved = abs(self._axis.drive_deg - self._anchor_deg) > _MOVED_DEG + slipped_deg
        if moved or slipped_deg:
            self._anchor_deg = self._axis.drive_deg
        return moved and running_s > 0

    def off_stow_deg(self):
        return 0.0 if self.stow_deg is None else self.off_deg(self.stow_deg)

    def has_power(self):
        start_a = STALL_A if self._gearmotor else _STEPPER_A
        return self._world.powered and self._world.battery.carries(start_a)

    def can_go_to(self, goal_deg):
        """Whether it could get any nearer to this angle now."""
        axis = self._axis
        low_deg, high_deg = axis.drift_deg or (-math.inf, math.inf)
        way = goal_deg - axis.angle_deg
        room_deg = high_deg - axis.angle_deg if way > 0 else axis.angle_deg - low_deg
        return self.has_power() and not axis.resists(way) and room_deg > _MOVED_DEG

    def kept_from(self, goal_deg):
        """Whether ice, snow or the supply keeps it from this angle."""
        low_deg, high_deg = self._axis.drift_deg or (-math.inf, math.inf)
        return self._axis.held or not self.has_power() or not low_deg <= goal_deg <= high_deg

    def is_cut_off_from(self, goal_deg):
        """Whether it rests on an end switch of its own, well short of this angle."""
        ends_deg = self._gearmotor and self._gearmotor.end_switches_deg
        return bool(ends_deg) and goal_deg - 1 > ends_deg[1] and self.off_deg(ends_deg[1]) < 1

    def off_deg(self, goal_deg):
        return abs(self._axis.angle_deg - goal_deg)

    def _records(self):
        axis, gearmotor = self._axis, self._gearmotor
        unseen_deg = axis.lost_steps * axis.step_deg
        if gearmotor:
            linkage = gearmotor.linkage
            low, high = map(linkage.stroke, self.limits_deg)
            pulses = (high - low) * gearmotor.pulses_per_unit
            span_deg = self.limits_deg[1] - self.limits_deg[0]
            unseen_deg = pulses and gearmotor.miscounted_pulses * span_deg / pulses
        return self._motor.running_s, axis.home_visits, unseen_deg, self._world.power_cuts


class Judge:
    """Runs a bench, looks at it every 20 s, and never touches it."""

    def __init__(self, bench, twin):
        self._bench, self._world, self._twin = bench, bench.world, twin
        self._axes = [AxisWatch(self._world, index) for index in range(len(self._world.axes))]
        self._start_s = bench.elapsed_s
        self._misses, self._open = [], set()
        self._held = np.zeros(len(twin.tracking), bool)
        self._left_out = self._held.copy()
        self._expected, self._sun_lost = {}, set()
        self._storms = self._worst_wait_s = self._idle_s = self._worst_idle_s = self._slips = 0
        self._storm_until_s = self._exposed_s = 0
        self._power_cuts = self._world.power_cuts
        self._seemed_off = self._was_off = False

    def watch(self, duration_s):
        bench = self._bench
        for look in range(1, round(duration_s / _LOOK_S) + 1):
            now_s = round(self._start_s) + look * _LOOK_S
            bench.run(now_s - bench.elapsed_s)
            self._judge_storm(now_s)
            self._judge_stowed()
            if now_s % ROW_S == 0:
                self._judge_work(now_s // ROW_S)
            if now_s % _REPORT_S == 0 and bench.state == "tracking":
                self._note_expected(now_s // ROW_S)

    def verdict(self):
        bench, rows = self._bench, self._bench.rows()
        counted = (rows["elapsed_s"] > self._start_s) & ~self._left_out[: len(rows["state"])]
        caught = sunlight_w_m2(self._world, rows)[counted].sum()
        ratios = self._judge_expected(rows)
        figures = {
            "energy_percent": 100
            * caught
            / self._twin.sunlight_w_m2[: len(counted)][counted].sum(),
            "hours_held": self._held.sum() * ROW_S / HOUR_S,
            "storms": self._storms,
            "worst_stow_wait_s": self._worst_wait_s,
            "minutes_exposed": self._exposed_s / 60,
            "worst_idle_min": self._worst_idle_s / 60,
            "days_with_expected": len(ratios),
            "least_expected_ratio": min(ratios, default=math.nan),
            "troubles": len(bench.troubles.spells),
            "knocks": sum(spell.name == "knock" for spell in bench.troubles.spells),
            "slips": self._slips,
            "brown_outs": self._world.battery.brown_outs,
            "hard_stop_hits": self._world.hard_stop_hits,
        }
        return Verdict(sorted(self._misses, key=lambda miss: miss.day), figures)

    def _judge_storm(self, now_s):
        """In a storm, each axis that is off its stow and able to move must be moved soon."""
        if self._gust_was_measurable(now_s):
            self._storms += now_s > self._storm_until_s
            self._storm_until_s = now_s + self._world.settings["wind.hold_off_s"] - 2 * _LOOK_S
        wind_load = self._bench.troubles.wind_load
        slips = wind_load.slips[self._slips :] if wind_load else []
        self._slips += len(slips)
        exposed = False
        for axis in self._axes:
            moved = axis.look(slips)
            if now_s > self._storm_until_s or axis.off_stow_deg() <= STOWED_WITHIN_DEG:
                axis.waited_s = 0
            elif axis.can_go_to(axis.stow_deg):
                exposed = True
                axis.waited_s = 0 if moved else axis.waited_s + _LOOK_S
            unseen = self._is_unseen(axis)
            if not unseen:
                self._worst_wait_s = max(self._worst_wait_s, axis.waited_s)
            self._check(("late stow", axis.index), axis.waited_s > STOW_WITHIN_S, unseen)
        self._exposed_s += exposed * _LOOK_S

    def _gust_was_measurable(self, now_s):
        """Whether a gust since the last look turned the anemometer of a running board."""
        world = self._world
        cut, self._power_cuts = self._power_cuts != world.power_cuts, world.power_cuts
        was_off, self._was_off = self._was_off, not world.powered
        sure_m_s = world.settings["wind.gust_m_s"] + _SURE_GUST_M_S
        if cut or was_off or not world.powered or world.anemometer.dead:
            return False
        if world.air.mean_at(now_s - 1) * MAX_GUST_FACTOR < sure_m_s:
            return False
        times_s = range(now_s - _LOOK_S, now_s, GUST_S)
        return any(world.air.gust_at(time_s)[0] >= sure_m_s for time_s in times_s)

    def _is_unseen(self, axis):
        """Whether what no part saw could account for the axis's distance from its stow."""
        off_deg = axis.off_stow_deg()
        return STOWED_WITHIN_DEG < off_deg <= STOWED_WITHIN_DEG + axis.unseen_deg

    def _judge_stowed(self):
        """A gust may have moved it since the last tick, so it takes two looks in a row."""
        off = [axis for axis in self._axes if axis.off_stow_deg() > STOWED_WITHIN_DEG]
        before, self._seemed_off = self._seemed_off, bool(off) and self._bench.state == "stowed"
        wrong = before and self._seemed_off
        self._check(("false stowed", None), wrong, all(map(self._is_unseen, off)))

    def _judge_work(self, row):
        goals_deg = self._twin.angles_deg[row]
        self._held[row] = any(axis.kept_from(goals_deg[axis.index]) for axis in self._axes)
        cut_off = any(axis.is_cut_off_from(goals_deg[axis.index]) for axis in self._axes)
        # What it gains by tracking through a storm that it cannot feel is no credit to it.
        unwarned = self._world.anemometer.dead and not self._twin.tracking[row]
        self._left_out[row] = self._held[row] or cut_off or unwarned
        near = all(axis.off_deg(goals_deg[axis.index]) < _NEAR_TWIN_DEG for axis in self._axes)
        if self._bench.state == "tracking" or near or self._held[row] or self._battery_is_down():
            self._idle_s = 0
        elif self._twin.tracking[row]:
            self._idle_s += ROW_S
        self._worst_idle_s = max(self._worst_idle_s, self._idle_s)
        self._check(("visit", None), self._idle_s > VISIT_AFTER_S, False)

    def _battery_is_down(self):
        return self._world.battery.volts < self._world.settings["battery.resume_v"]

    def _note_expected(self, row):
        report = self._report()
        if report.get("expected_error_deg") and "error-unknown" not in report.get("warnings", ()):
            self._expected[row] = report["expected_error_deg"]
            if "sensor-lost-sun" in report["warnings"]:
                self._sun_lost.add(row)

    def _judge_expected(self, rows):
        """Each day's expected error over its real p95, while the sun was within reach."""
        chosen = np.array(list(self._expected), int)
        sun = direction(rows["sun_azimuth_deg"][chosen], rows["sun_elevation_deg"][chosen])
        good = rows["sun_elevation_deg"][chosen] > _SUN_UP_DEG
        angles_deg = self._world.mount.drawn_angles_deg(sun)
        for axis in self._axes:
            (low_deg, high_deg), angle_deg = axis.limits_deg, angles_deg[axis.index]
            good &= (angle_deg > low_deg + _IN_REACH_DEG) & (angle_deg < high_deg - _IN_REACH_DEG)
        days, ratios = defaultdict(list), []
        for row in chosen[good].tolist():
            days[row * ROW_S // DAY_S].append(row)
        for day, those in days.items():
            if len(those) >= _LEAST_REPORTS:
                real_deg = np.percentile(rows["error_deg"][those], 95)
                expected_deg = np.median([self._expected[row] for row in those])
                ratios.append(expected_deg / real_deg)
                if ratios[-1] < 1 / ERROR_FACTOR:
                    detail = f"expected {expected_deg:.2f}, real {real_deg:.2f} deg"
                    detail += f"; sun lost in {len(self._sun_lost & {*those})} of {len(those)}"
                    unseen = self._knock_explains(
                        day, float(real_deg - ERROR_FACTOR * expected_deg)
                    )
                    self._misses.append(Miss("overconfident", day, unseen, detail))
        return ratios

    def _knock_explains(self, day, excess_deg):
        """Only a sun sensor can see a knock."""
        settings, spells = self._world.settings, self._bench.troubles.spells
        knocks = sum(x.name == "knock" and x.start_s < (day + 1) * DAY_S for x in spells)
        return (
            settings["sensor.type"] == "none"
            and excess_deg <= knocks * settings["world.knock_deg"]
        )

    def _check(self, case, missed, unseen):
        """Note a miss once, when it begins."""
        if missed and (case, unseen) not in self._open:
            self._open.add((case, unseen))
            day = round(self._bench.elapsed_s / DAY_S, 4)
            self._misses.append(Miss(case[0], day, unseen, self._describe()))
        elif not missed and self._open:
            self._open -= {(case, False), (case, True)}

    def _describe(self):
        report, now_s = self._report(), self._bench.elapsed_s
        said = [report.get(key) for key in ("state", "axis_deg", "faults", "warnings")]
        true_deg = [round(axis.angle_deg, 1) for axis in self._world.axes]
        recent = [x.name for x in self._bench.troubles.spells if x.end_s > now_s - 6 * HOUR_S]
        return f"says {said}; is at {true_deg}; lately {recent}"

    def _report(self):
        try:
            return self._bench.console.report() if self._world.powered else {}
        except PowerCut:
            return {}
