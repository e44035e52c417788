"""Sighting the sun with a quadrant sensor on one axis, as the sun crosses the sensor's field.

A nod shows how the balances answer the axis, and a short wait how they answer the sun's own motion
across the field. Together they place the sun both ways, however the sensor is turned.
"""

from math import degrees

from sunaxis import const
from sunaxis.pointing.sensor import Doubt, apart_deg, reading
from sunaxis.pointing.sensor.head import EQUAL, LEAST_SLOPE, Head, is_sun

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from sunaxis.pointing.aim import Offset
    from sunaxis.pointing.sensor.sweeping import Sweeping

_SEARCH_STEP_DEG = const(3)
_NOD_DEG = const(0.4)
_WAIT_MS = const(15_000)
# The balances are straight enough up to this, and beyond it only say that the sun is near.
_LINEAR = const(0.45)
_AGAIN_S = const(150)
_SIGHTED_S = const(300)


def transit(watch: "Sweeping") -> "Iterator[int]":
    head, wait_s = Head(watch), _AGAIN_S
    try:
        yield from _find(head, 2 * _SEARCH_STEP_DEG if watch.aim.model else head.search_deg)
        watch.found_sun = True
        watch.found = yield from _place(head)
        watch.condition, wait_s = "good", _SIGHTED_S
    except Doubt as doubt:
        watch.condition = doubt.args[0]
        if watch.condition == "wrong-type":
            watch.report_failure("wrong-type")
    watch.move_at_s = watch.clock.uptime_s + wait_s


def _find(head: Head, search_deg: float) -> "Iterator[int]":
    """Look along the axis, and keep the best balanced place that has the sun."""
    steps, looks = int(min(search_deg, head.search_deg) // _SEARCH_STEP_DEG), []
    for step in range(-steps, steps + 1):
        levels = yield from head.glance_at(step * _SEARCH_STEP_DEG, 0)
        across, along, _, total = reading.signals(levels, EQUAL)
        looks.append((apart_deg((across, along)), total, step * _SEARCH_STEP_DEG))
    darkest, brightest = min([look[1] for look in looks]), max([look[1] for look in looks])
    lit = [look for look in looks if look[1] > 0.5 * brightest]
    if steps and not is_sun(max(lit)[0], brightest, darkest):
        # Shadows that creep over cells which are lit everywhere are those of a cross.
        creeps = darkest > 0.2 and max(looks)[0] - min(looks)[0] > 0.02
        raise Doubt("wrong-type" if creeps else "dim")
    head.least = 0.5 * brightest
    head.shift(min(lit)[2], 0)


def _place(head: Head) -> "Generator[int, None, Offset]":
    """The sun's offset from the model."""
    for _ in range(3):
        left, right = (yield from _look(head, -_NOD_DEG)), (yield from _look(head, _NOD_DEG))
        slope = ((right[0] - left[0]) / (2 * _NOD_DEG), (right[1] - left[1]) / (2 * _NOD_DEG))
        if apart_deg(slope) < LEAST_SLOPE:
            raise Doubt("idle")
        middle = ((left[0] + right[0]) / 2, (left[1] + right[1]) / 2)
        shift_deg, out_deg = _split(middle, slope)
        head.shift(min(max(shift_deg, -1.5), 1.5), 0)
        if abs(shift_deg) < _NOD_DEG:
            break
    if abs(shift_deg) >= _NOD_DEG or apart_deg(middle) > _LINEAR:
        raise Doubt("idle")
    before = _split((yield from _look(head, 0)), slope)
    began_deg = _out_of_plane_deg(head)
    yield _WAIT_MS
    shift_deg, out_deg = _split((yield from _look(head, 0)), slope)
    rise_deg = _out_of_plane_deg(head) - began_deg
    # Which way is up shows in which way the sun went, and the light was true if it went that far.
    if abs(rise_deg) < 0.015 or abs(abs((out_deg - before[1]) / rise_deg) - 1) > 0.5:
        raise Doubt("unsteady")
    way = 1 if (out_deg - before[1]) * rise_deg > 0 else -1
    return head.centre[0] + shift_deg, way * out_deg


def _look(head: Head, right_deg: float) -> "Generator[int, None, Offset]":
    """The balances at a place that was reached going up, so that any play is taken up alike."""
    yield from head.go(head.goals(right_deg - 1, 0))
    return reading.signals((yield from head.levels_at(right_deg, 0, 8)), EQUAL)[:2]


def _split(balances: "Offset", slope: "Offset") -> "Offset":
    """In degrees: how far the axis must turn, and what it cannot remove, either up or down."""
    steepness2 = slope[0] ** 2 + slope[1] ** 2
    along = balances[0] * slope[0] + balances[1] * slope[1]
    return -along / steepness2, (balances[0] * slope[1] - balances[1] * slope[0]) / steepness2


def _out_of_plane_deg(head: Head) -> float:
    aim, clock = head.watch.aim, head.watch.clock
    sun = aim.mount.to_frame(*aim.sun.position(clock.seconds, clock.ms)[:2])
    return degrees(sun[2]) / aim.across
