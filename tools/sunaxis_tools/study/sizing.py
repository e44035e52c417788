"""What a year of tracking asks of a mount's axes, through the tracker's own kinematics."""

import math
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sunaxis.mount.kinematics import Mount
from sunaxis.mount.linkage import linkage_of
from sunaxis.mount.zenith import RATE_SHARE
from sunaxis_tools.study import arms, site

Row = dict[str, Any]

_COARSE_MS = 15 * 60_000
_EDGE_MS = 4000  # How closely the start and end of tracking are found.
_FINEST_MS = 2
_LARGEST_MOVE_DEG = 4.0  # The true peak rate is then within 0.2 % of a sample's.
_NEGLIGIBLE_DEG = 0.001


class _Sample(NamedTuple):
    """The mount's aim at one moment: two axis angles, then their rates."""

    unix_ms: int
    tracking: bool
    aim: tuple[float, float, float, float]


class _Path(NamedTuple):
    """One day of tracking. Angles, rates and accelerations have a column for each axis."""

    seconds: NDArray[np.float64]
    angles_deg: NDArray[np.float64]
    rates_deg_s: NDArray[np.float64]
    accelerations_deg_s2: NDArray[np.float64]
    swings: NDArray[np.bool_]
    """Between which samples a sun behind a single axis sends it from one limit to the other."""


class Sizing:
    """The travel, rates and accelerations that one mount needs at one site, day by day."""

    def __init__(self, settings: site.Settings, year: int) -> None:
        self._settings = settings
        self._sun = site.sun_at(settings)
        self._mount = Mount(settings)
        self.axis_count = self._mount.axis_count
        # A single axis stops at its limit, where the others may go on round.
        self._rolls = settings["mount.type"] == "single-axis"
        paths = ((day, self._path(day)) for day in site.dates(year))
        self.days = [self._day_row(day, path) for day, path in paths if path]

    def _sample(self, unix_ms: int) -> _Sample:
        sun = self._sun.position(*divmod(unix_ms, 1000))
        tracking = sun.elevation >= self._settings["tracking.min_elevation_deg"]
        return _Sample(unix_ms, tracking, self._mount.aim(*sun))

    def _between(self, first: _Sample, last: _Sample) -> list[_Sample]:
        """More samples where needed: a zenith pass can turn an axis half round in a second."""
        span_ms = last.unix_ms - first.unix_ms
        if first.tracking != last.tracking:
            needed = span_ms > _EDGE_MS
        else:
            moves_deg = [last.aim[axis] - first.aim[axis] for axis in (0, 1)]
            if not self._rolls:
                moves_deg[0] = math.remainder(moves_deg[0], 360)
            move_deg = max(map(abs, moves_deg))
            needed = first.tracking and move_deg > _LARGEST_MOVE_DEG and span_ms > _FINEST_MS
        if not needed:
            return []
        middle = self._sample(first.unix_ms + span_ms // 2)
        return [*self._between(first, middle), middle, *self._between(middle, last)]

    def _path(self, day: date) -> _Path | None:
        # Solar midnight, not the mean one, keeps a short night from falling inside the day.
        _, noon, _, _ = self._sun.day(site.midnight(day, self._settings["site.longitude"]) + 43200)
        start_ms, end_ms = (1000 * noon + side * 500 * site.DAY_S for side in (-1, 1))
        coarse = [self._sample(ms) for ms in range(start_ms, end_ms + 1, _COARSE_MS)]
        samples = coarse[:1]
        for first, last in pairwise(coarse):
            samples += [*self._between(first, last), last]
        samples = [sample for sample in samples if sample.tracking]
        if len(samples) < 2:
            return None
        seconds = np.array([sample.unix_ms - start_ms for sample in samples]) / 1000
        aims = np.array([sample.aim for sample in samples])
        angles, rates = aims[:, :2], aims[:, 2:]
        if not self._rolls:
            first_deg = np.unwrap(angles[:, 0], period=360)
            angles[:, 0] = first_deg + self._best_turn_deg(first_deg.min(), first_deg.max())
        swings = self._rolls & (abs(np.diff(angles[:, 0])) > _LARGEST_MOVE_DEG)
        accelerations = np.diff(rates, axis=0) / np.diff(seconds)[:, None]
        accelerations[swings] = 0
        return _Path(seconds, angles, rates, accelerations, swings)

    def _best_turn_deg(self, lowest_deg: float, highest_deg: float) -> int:
        """The whole turns that best fit a day's travel into the first axis's limits."""
        low, high = site.limits(self._settings, 0)

        def misfit(turn_deg: int) -> tuple[float, float]:
            under, over = low - lowest_deg - turn_deg, highest_deg + turn_deg - high
            # A sun behind the mount fits either way round. The bias keeps to one way all year.
            return max(0.0, under, over), abs(over - under + 20)

        return min(range(-720, 721, 360), key=misfit)

    def _day_row(self, day: date, path: _Path) -> Row:
        row: Row = {"date": day.isoformat()}
        for axis in range(self.axis_count):
            demands = {
                "min_deg": path.angles_deg[:, axis].min(),
                "max_deg": path.angles_deg[:, axis].max(),
                "peak_rate_deg_s": abs(path.rates_deg_s[:, axis]).max(),
                "peak_acceleration_deg_s2": abs(path.accelerations_deg_s2[:, axis]).max(),
            }
            row |= {f"axis{axis + 1}_{name}": float(value) for name, value in demands.items()}
        return row | {
            "turn_error_deg": self._turn_error_deg(path),
            "swings": int(path.swings.sum()),
        }

    def _turn_error_deg(self, path: _Path) -> float:
        """The worst error while the first axis is too slow, given an early start; else 0."""
        top_rate = self._settings["axis1.max_rate_deg_s"]
        fastest = abs(path.rates_deg_s[:, 0]).argmax()
        rate1, rate2 = path.rates_deg_s[fastest].tolist()
        axis2_deg = float(path.angles_deg[fastest, 1])
        lever = math.cos(math.radians(axis2_deg))
        if self.axis_count == 2:
            if abs(rate1) < top_rate / 2:  # No turn is near.
                return 0.0
            return turn_error_deg(90 - abs(axis2_deg), math.hypot(rate1 * lever, rate2), top_rate)
        # A lone axis shares the shortfall of its worst stretch between leading and lagging.
        moves_deg = np.where(path.swings, 0, np.diff(path.angles_deg[:, 0]))
        travel_deg = np.concatenate([[0], moves_deg.cumsum()])
        shortfall_deg = 0.0
        for direction in (1, -1):
            ahead = direction * travel_deg - RATE_SHARE * top_rate * path.seconds
            shortfall_deg = max(shortfall_deg, (ahead - np.minimum.accumulate(ahead)).max())
        return math.degrees(2 * math.asin(lever * math.sin(math.radians(shortfall_deg / 4))))

    def axes(self) -> list[Row]:
        """A row for each axis: the year's demands beside what its drive gives."""
        return [self._axis_row(axis) for axis in range(self.axis_count)]

    def _axis_row(self, axis: int) -> Row:
        def setting(name: str) -> float:
            return self._settings[f"axis{axis + 1}.{name}"]

        def daily(name: str) -> NDArray[np.float64]:
            return np.array([day[f"axis{axis + 1}_{name}"] for day in self.days])

        steps_per_deg = site.steps_per_deg(self._settings, axis)
        lowest, highest, rates = daily("min_deg"), daily("max_deg"), daily("peak_rate_deg_s")
        accelerations = daily("peak_acceleration_deg_s2")
        overrun_deg = np.maximum(setting("min_deg") - lowest, highest - setting("max_deg"))
        return {
            "axis": axis + 1,
            "peak_rate_deg_s": float(rates.max()),
            "peak_rate_date": self.days[rates.argmax()]["date"],
            "median_daily_peak_rate_deg_s": float(np.median(rates)),
            "top_rate_deg_s": setting("max_rate_deg_s"),
            "days_beyond_top_rate": int((rates > setting("max_rate_deg_s")).sum()),
            "peak_acceleration_deg_s2": float(accelerations.max()),
            "top_acceleration_deg_s2": setting("acceleration_deg_s2"),
            "days_beyond_top_acceleration": int(
                (accelerations > setting("acceleration_deg_s2")).sum()
            ),
            "min_deg": float(lowest.min()),
            "max_deg": float(highest.max()),
            "travel_deg": float(highest.max() - lowest.min()),
            "largest_daily_travel_deg": float((highest - lowest).max()),
            "limit_min_deg": setting("min_deg"),
            "limit_max_deg": setting("max_deg"),
            "days_beyond_limits": int((overrun_deg > _NEGLIGIBLE_DEG).sum()),
            "resolution_deg": 1 / steps_per_deg,
            "peak_steps_per_s": float(rates.max()) * steps_per_deg,
            "top_steps_per_s": setting("max_rate_deg_s") * steps_per_deg,
            **self._drive_speeds(axis),
        }

    def _drive_speeds(self, axis: int) -> Row:
        """A stepper's rpm and a rod's speed, at the top rate. None for what the axis lacks."""
        settings, own = self._settings, site.of_axis(self._settings, axis)
        linkage = linkage_of(settings, f"axis{axis + 1}.")
        # In mm/s for a triangle, where it needs the most; else in deg/s.
        speed = own["max_rate_deg_s"] * linkage.span_per_deg(*site.limits(settings, axis))[1]
        speed = own["speed_mm_s"] or speed
        rpm = speed / (own["lead_mm"] or 360) * own["gear_ratio"] * 60
        return {
            "top_motor_rpm": rpm if site.is_stepper(settings, axis) else None,
            "top_rod_speed_mm_s": speed if arms.has_arms(settings, axis) else None,
        }

    def zenith_days(self) -> list[Row]:
        """The days on which the first axis cannot keep up, with the error then."""
        return [
            {
                "date": day["date"],
                "needed_rate_deg_s": day["axis1_peak_rate_deg_s"],
                "error_deg": day["turn_error_deg"],
            }
            for day in self.days
            if day["turn_error_deg"] > 0
        ]


def turn_error_deg(miss_deg: float, speed_deg_s: float, top_rate_deg_s: float) -> float:
    """The worst pointing error of a turn, for a sun that misses the pole by this much."""
    lead_deg = math.degrees(speed_deg_s / (RATE_SHARE * top_rate_deg_s))
    worst_deg = 0.0
    for swing_deg in range(90):
        swing = math.radians(swing_deg)
        worst_deg = max(
            worst_deg, lead_deg * swing * math.cos(swing) - abs(miss_deg) * math.sin(swing)
        )
    return worst_deg
