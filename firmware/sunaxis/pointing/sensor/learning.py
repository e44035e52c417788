"""Finding the sun with the sensor, and learning the sensor's response by moving the mount."""

from math import cos, pi, sin

from sunaxis.lazy import Borrow
from sunaxis.pointing.sensor import Doubt
from sunaxis.pointing.sensor.head import Head

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.pointing.aim import Offset

# Close enough that a field of 5 degrees leaves no gap between looks.
_SEARCH_STEP_DEG = 6


def learn(head: Head, search_deg: float) -> "Iterator[int]":
    """One attempt. Cloud may cut it short, and then what was found so far is kept for the next."""
    correction = head.correction
    correction.wants_to_learn = False
    yield 10
    try:
        yield from _find(head, search_deg)
        head.found_sun = True
        yield from _centre(head)
        with Borrow():
            from sunaxis.pointing.sensor.response import measure
        yield 10
        yield from measure(head)
    except Doubt as doubt:
        correction.condition = doubt.args[0]
        # Cloud is soon over, but a mount that cannot be learnt must not nod all day.
        correction.failed_attempts += head.found_sun and doubt.args[0] != "dim"
        wait_s = 60 * min(max(correction.failed_attempts - 4, 1) ** 2, 60)
        correction.learn_at_s = correction.clock.uptime_s + wait_s
        if correction.failed_attempts == 8:
            correction.journal.note("sensor-unlearnt", doubt.args[0])
    else:
        correction.failed_attempts = 0
        correction.use_response()
        correction.calibration.save()
        correction.journal.note("sensor-learnt")
    if not correction.corrects:
        head.aim.trim = (0.0, 0.0)


def ring(radius_deg: float, count: int) -> "list[Offset]":
    turns = [2 * pi * index / count for index in range(count)]
    return [(radius_deg * cos(turn), radius_deg * sin(turn)) for turn in turns]


def _find(head: Head, bound_deg: float) -> "Iterator[int]":
    """Look in widening rings about the model's sun, never further than the bound."""
    if (yield from head.imbalance_at(0, 0)) < 9:
        return
    trim = head.aim.trim
    rings = int((bound_deg + _SEARCH_STEP_DEG - 0.001) // _SEARCH_STEP_DEG)
    for number in range(rings + 1):
        radius_deg = min(number * _SEARCH_STEP_DEG, bound_deg)
        for right_deg, up_deg in ring(radius_deg, int(2 * pi * radius_deg / _SEARCH_STEP_DEG) + 1):
            place = (right_deg - trim[0], up_deg - trim[1])
            if (yield from head.imbalance_at(*place)) < 9:
                head.shift(*place)
                return
    raise Doubt("dim")


def _centre(head: Head) -> "Iterator[int]":
    """A compass search for balance, which needs no idea of how the sensor is turned."""
    best = yield from head.imbalance_at(0, 0)
    radius_deg, count = (3.0, 8) if best > 0.6 else (0.75, 4)
    for _ in range(16):
        if best < 0.12:
            return
        found = (best, (0.0, 0.0))
        for place in ring(radius_deg, count):
            found = min(found, ((yield from head.imbalance_at(*place)), place))
        if found[0] >= best or count > 4:
            radius_deg, count = radius_deg / 2, 4
        best = found[0]
        head.shift(*found[1])
        if radius_deg < 0.05 or best == 9:
            break
    raise Doubt("unsteady")
