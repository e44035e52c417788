"""Learning photoresistors from the corners of a small square round the sun, in very few moves."""

from sunaxis import const
from sunaxis.pointing.sensor import RejectedReading
from sunaxis.pointing.sensor.aimer import SensorAimer
from sunaxis.pointing.sensor.shading import conductances

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.pointing import Steps
    from sunaxis.pointing.sensor.shading import ShadingSensor

    Looks = list[list[float]]

_HALF_DEG = const(5)
_CORNERS = ((-1, -1), (1, -1), (1, 1), (-1, 1))
_ENDS = ((-1, 0), (1, 0))
_STRIDE_DEG = const(7)
_ROUNDS = const(6)
# In log conductance: a shadow's edge; the sun's slant across the square, from afar; steady light.
_EDGE = const(0.08)
_SLANT = const(0.015)
_STEADY = const(0.1)
# Each attempt in vain adds to the axes' error, so they come ever more seldom.
_AGAIN_S = const(900)
_MAX_DOUBLINGS = const(4)
_LEARNT_S = const(3600)


def square(sensor: "ShadingSensor") -> "Steps[None]":
    """Find the sun, learn the cells there, and correct the axes by how far away that was."""
    # The axes may be as far out again as the base is.
    search_deg = 2 * sensor.settings["sensor.search_deg"]
    aimer, health = SensorAimer(sensor.aim, sensor.drive, sensor.read, search_deg), sensor.health
    try:
        sensor.lit, sensor.sides = yield from _learn(aimer)
    except RejectedReading as error:
        health.condition, moved = error.reason, error.reason != "idle"
        sensor.schedule.postpone(_AGAIN_S << min(health.failed_attempts, _MAX_DOUBLINGS))
        health.failed_attempts += moved
        return
    health.condition, health.failed_attempts = "good", 0
    sensor.schedule.postpone(_LEARNT_S)
    for axis in sensor.drive.axes:
        shift_deg = aimer.centre[axis.index] / (1 if axis.index else sensor.aim.cos_elevation)
        if shift_deg and axis.by_time:
            axis.declare(axis.angle_deg() - shift_deg)


def _learn(aimer: "SensorAimer") -> "Steps[tuple[list[float], list[list[int]]]]":
    """Step towards the sun until both sides of each vane cast a shadow within the square."""
    axes = range(aimer.aim.mount.axis_count)
    corners = _CORNERS if len(axes) == 2 else _ENDS
    for _ in range(_ROUNDS):
        looks = yield from _visit(aimer, corners)
        sides, strides = [], [0.0, 0.0]
        for axis in axes:
            # How much brighter each cell is at the square's far side than at its near side.
            rises = [
                sum([look[cell] * corners[at][axis] for at, look in enumerate(looks)])
                * 2
                / len(looks)
                for cell in range(4)
            ]
            sides.append([1 if rise > sum(sorted(rises)[1:3]) / 2 else -1 for rise in rises])
            strides[axis] = _stride_deg(rises)
        if strides == [0, 0]:
            return [max(cell) for cell in zip(*looks)], sides  # noqa: B905
        aimer.shift(*strides)
    raise RejectedReading("unsteady")


def _stride_deg(rises: list[float]) -> float:
    """How far to move the square along one axis, or 0 if the sun is within it."""
    _, falling, rising, _ = sorted(rises)
    if falling < -_EDGE and rising > _EDGE:
        return 0
    if abs(sum(rises)) < 4 * _SLANT:
        raise RejectedReading("dim")
    edge = falling < -_EDGE or rising > _EDGE
    return (_HALF_DEG if edge else _STRIDE_DEG) * (1 if sum(rises) > 0 else -1)


def _visit(aimer: "SensorAimer", corners: "tuple[tuple[int, int], ...]") -> "Steps[Looks]":
    """The cells at each corner, in light that did not change."""
    places = [(right * _HALF_DEG, up * _HALF_DEG) for right, up in corners]
    if not all([aimer.reaches(*place) for place in places]):
        raise RejectedReading("idle")
    looks = []
    for right_deg, up_deg in places:
        looks.append(conductances((yield from aimer.levels_at(right_deg, up_deg, 6))))
    return looks
