"""The energy that a tracker itself uses, from its course and the currents that its owner gives."""

import argparse
import calendar
from typing import NamedTuple

import numpy as np

from sunaxis.mount.linkage import linkage_of
from sunaxis_tools.errors import UserError
from sunaxis_tools.study import site, typed
from sunaxis_tools.study.course import Course
from sunaxis_tools.study.sunlight import MONTHS, Array, Sunlight

_USUAL_SUPPLY_V = 12.0
_STAYS_ON_S = 0.15  # A stepper's driver rests this long after a move.
_WATT_SECONDS_A_KWH = 3.6e6


class Supply(NamedTuple):
    """What the tracker draws. The motor's current is that of each motor while it is on."""

    volts: float
    idle_a: float
    motor_a: float


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags of a `Supply`."""
    group = parser.add_argument_group("the tracker's own use")
    group.add_argument("--idle-current", metavar="A", help="drawn day and night, such as 40mA")
    group.add_argument("--motor-current", metavar="A", help="drawn by each motor while it is on")
    group.add_argument(
        "--supply", metavar="V", help=f"voltage of those currents (default: {_USUAL_SUPPLY_V:g})"
    )


def supply_of(arguments: argparse.Namespace) -> Supply | None:
    """None if no current was given."""
    volts = typed.number("--supply", arguments.supply, "V", 250, lowest=1)
    idle_a = typed.number("--idle-current", arguments.idle_current, "A", 5)
    motor_a = typed.number("--motor-current", arguments.motor_current, "A", 50)
    if (volts, idle_a, motor_a) == (None, None, None):
        return None
    if idle_a is None or motor_a is None:
        raise UserError(
            "the tracker's own use needs both --idle-current and --motor-current, such as 40mA "
            "and 2A; give 0 to leave one out"
        )
    return Supply(volts or _USUAL_SUPPLY_V, idle_a, motor_a)


def monthly_kwh(supply: Supply, year: int, motors_s: Array) -> Array:
    """Each month's use, with the motors on for so long between them."""
    amp_seconds = supply.idle_a * _month_s(year) + supply.motor_a * motors_s
    return supply.volts * amp_seconds / _WATT_SECONDS_A_KWH


def motors_on_s(settings: site.Settings, year: int, light: Sunlight, course: Course) -> Array:
    """The time for which each month's motors draw their full current, added over the axes."""
    axes = range(course.angles_deg.shape[1])
    steppers = [axis for axis in axes if site.is_stepper(settings, axis)]
    total_s = np.zeros(MONTHS)
    for axis in set(axes) - set(steppers):
        total_s += _running_s(settings, axis, light, course)
    if steppers:
        # The steppers' drivers wake and rest together.
        awake_s = np.max([_awake_s(settings, axis, light, course) for axis in steppers], axis=0)
        for axis in steppers:
            total_s += awake_s + _resting_share(settings, axis) * (_month_s(year) - awake_s)
    return total_s


def _month_s(year: int) -> Array:
    days = [calendar.monthrange(year, month + 1)[1] for month in range(MONTHS)]
    return np.array(days, dtype=float) * site.DAY_S


def _running_s(settings: site.Settings, axis: int, light: Sunlight, course: Course) -> Array:
    """The time that the axis's whole path takes at top speed, its return at night included."""
    prefix = f"axis{axis + 1}."
    path, speed = course.angles_deg[:, axis], settings[prefix + "max_rate_deg_s"]
    if settings[prefix + "speed_mm_s"]:
        path = np.array(list(map(linkage_of(settings, prefix).travel, path.tolist())))
        speed = settings[prefix + "speed_mm_s"]
    return light.by_month(abs(np.diff(path, append=path[0]))) / speed


def _awake_s(settings: site.Settings, axis: int, light: Sunlight, course: Course) -> Array:
    """A stepper's driver is on all day, or for each hop of a dead band; and for the return."""
    return_s = _running_s(settings, axis, light, course) / 2
    following_s = light.by_month(course.tracking) * light.sample_s
    if hop_deg := 2 * settings["tracking.dead_band_deg"]:
        hops = return_s * settings[f"axis{axis + 1}.max_rate_deg_s"] / hop_deg
        hopping_s = hops * (site.move_s(settings, axis, hop_deg) + _STAYS_ON_S)
        following_s = np.minimum(following_s, hopping_s)
    return following_s + return_s


def _resting_share(settings: site.Settings, axis: int) -> float:
    """Of its full power. Only a TMC2209 on a UART can hold with a part of its current."""
    share = settings[f"axis{axis + 1}.hold_percent"] / 100
    is_step_dir = settings[f"axis{axis + 1}.drive"] == "step-dir"
    if is_step_dir and settings["driver.type"] == "tmc2209-uart":
        return share**2  # The coils' heat goes with the square of their current.
    return float(share > 0)
