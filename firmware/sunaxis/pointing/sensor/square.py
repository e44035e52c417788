"""Learning photoresistors from the corners of a small square round the sun, in very few moves."""

from sunaxis import const
from sunaxis.pointing.sensor import RejectedReading
from sunaxis.pointing.sensor.aimer import SensorAimer
from sunaxis.pointing.sensor.shading import conductances

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.motion.axis import Axis
    from sunaxis.pointing import Steps
    from sunaxis.pointing.sensor.shading import ShadingSensor

_HALF_DEG = const(5)
_CORNERS = ((-1, -1), (1, -1), (1, 1), (-1, 1))
_ENDS = ((-1, 0), (1, 0))
_STRIDE_DEG = const(4)
_SQUARES = const(3)
_READINGS = const(6)
_DWELL_MS = const(1500)
# In log conductance: a shadow's edge, and the slant of a distant sun across the square.
_EDGE = const(0.08)
_SLANT = const(0.015)
# Each attempt in vain adds to the axes' error, so they come ever more seldom.
_AGAIN_S = const(600)
_MAX_DOUBLINGS = const(4)
_LEARNT_S = const(3600)


def square(sensor: "ShadingSensor") -> "Steps[None]":
    """Find the sun, correct the axes by how far away that was, and learn the cells there."""
    # The axes may be as far out again as the base is.
    search_deg = 2 * sensor.settings["sensor.search_deg"]
    aimer, health = SensorAimer(sensor.aim, sensor.drive, sensor.read, search_deg), sensor.health
    try:
        sensor.calibration.sensor = yield from _learn(aimer)
    except RejectedReading as error:
        health.condition = error.reason
        sensor.schedule.postpone(_AGAIN_S << min(health.failed_attempts, _MAX_DOUBLINGS))
        health.failed_attempts += error.reason != "idle"
        return
    health.condition, health.failed_attempts = "good", 0
    sensor.schedule.postpone(_LEARNT_S)
    sensor.calibration.save()
    sensor.journal.note("sensor-learnt")


def _learn(aimer: "SensorAimer") -> "Steps[list[float]]":
    """Move towards the sun until both sides of each vane cast a shadow within the square."""
    axes = aimer.drive.axes
    corners = _CORNERS if len(axes) == 2 else _ENDS
    places = [(right * _HALF_DEG, up * _HALF_DEG) for right, up in corners]
    for attempt in range(_SQUARES):
        if not all([aimer.reaches(*place) for place in places]):
            raise RejectedReading("idle")
        looks = []
        for right_deg, up_deg in places:
            looks.append((yield from _steady_look(aimer, right_deg, up_deg)))
        rises = [_rises(looks, [corner[axis.index] for corner in corners]) for axis in axes]
        if all([sorted(each)[1] < -_EDGE and sorted(each)[2] > _EDGE for each in rises]):
            lit = [max(cell) for cell in zip(*looks)]  # noqa: B905
            return lit + [1 if rise > 0 else -1 for each in rises for rise in each]
        # The edge of one vane's shadow would hide the faint slant along the other, so it is first.
        order = sorted([(-max(map(abs, rises[axis.index])), axis.index) for axis in axes])
        if -order[0][0] < _SLANT:
            raise RejectedReading("dim")
        for _, index in order if attempt < _SQUARES - 1 else ():
            yield from _climb(aimer, axes[index], 1 if sum(rises[index]) > 0 else -1)
    raise RejectedReading("unsteady")


def _steady_look(aimer: "SensorAimer", right_deg: float, up_deg: float) -> "Steps[list[float]]":
    """The cells at a place. A cloud that came between two corners would pass for a shadow."""
    before = conductances((yield from aimer.levels_at(right_deg, up_deg, _READINGS)))
    yield _DWELL_MS
    after = conductances((yield from aimer.read(0)))
    if abs(sum(after) - sum(before)) > _EDGE:
        raise RejectedReading("unsteady")
    return before


def _rises(looks: list[list[float]], ways: list[int]) -> list[float]:
    """How much brighter each cell is at the square's far side than at its near side."""
    share = 2 / len(looks)
    return [share * sum([look[c] * ways[at] for at, look in enumerate(looks)]) for c in range(4)]


def _climb(aimer: "SensorAimer", axis: "Axis", way: int) -> "Steps[None]":
    """Turn one axis for as long as the light grows, and take it to face the sun where that ends.

    It reverses at most once, since each reversal adds to its error.
    """
    totals = [(yield from _total(aimer, axis, 0))]
    for direction in (way, -way):
        steps = 0
        while not steps or totals[-1] > totals[-2]:
            steps += direction
            totals.append((yield from _total(aimer, axis, steps * _STRIDE_DEG)))
        if abs(steps) > 1:
            break
        totals.reverse()
    before, peak, after = totals[-3:]
    if peak - after < _EDGE / 2:
        raise RejectedReading("unsteady")
    # The top of a parabola through the last three looks, from the last of them.
    top = (after - before) / (2 * (2 * peak - before - after)) - 1
    shift_deg = (steps + direction * top) * _STRIDE_DEG
    if axis.by_time:
        axis.sight(axis.angle_deg() - shift_deg / (1 if axis.index else aimer.aim.cos_elevation))


def _total(aimer: "SensorAimer", axis: "Axis", along_deg: float) -> "Steps[float]":
    """The sum of the cells' log conductances, this far along one axis."""
    place = (0.0, along_deg) if axis.index else (along_deg, 0.0)
    if not (aimer.in_bounds(*place) and aimer.reaches(*place)):
        raise RejectedReading("not-found")
    return sum(conductances((yield from aimer.levels_at(place[0], place[1], _READINGS))))
