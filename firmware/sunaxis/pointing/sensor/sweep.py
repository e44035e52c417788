"""Finding the sun with photoresistors round a shadow cross, by sweeping each axis across it.

No two cells match, so their balance says little. But the cells on one side of a vane darken just
as those on the other side do in the opposite direction, and the sun lies where the two curves are
mirror images. On the logarithm of its conductance, a cell's own resistance is only an offset and
its exponent only a scale, so neither need be known.
"""

from math import log

from sunaxis import const
from sunaxis.pointing.sensor import RejectedReading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.pointing import Steps
    from sunaxis.pointing.sensor.aimer import SensorAimer
    from sunaxis.pointing.sensor.state import Health, Schedule

_STEP_DEG = const(2)
_STEPS = const(4)
# The curves are compared at these distances from each centre that is tried.
_WINDOW_DEG = (-5.0, -3.5, -2.0, -1.0, 0.0, 1.0, 2.0, 3.5, 5.0)
_TRIED_DEG = const(3.0)
_CENTRED_DEG = const(1.0)
_ROUNDS = const(5)
# In the logarithm of conductance: the faintest shadow, and light that has clearly gone.
_MIN_CONTRAST = const(0.08)
_DARKENED = const(2.2)
# How closely, as shares, two curves' shapes and their exponents are likely to match.
_SHAPE_SHARE = const(0.02)
_EXPONENT_SHARE = const(0.15)
_WORST_MISMATCH = const(60)
_AT_FIRST_S = const(1800)
_AGAIN_S = const(4500)
_CLOUDED_S = const(600)
_WRONG_TIMES = const(2)


def sweep(
    aimer: "SensorAimer", schedule: "Schedule", health: "Health", established: bool
) -> "Steps[None]":
    """Find the sun, and set the next sweep: seldom once the model is `established`."""
    try:
        yield from _centre(aimer, schedule)
    except RejectedReading as error:
        health.condition, wait_s = error.reason, _CLOUDED_S
        if error.reason == "wrong-type":
            health.failed_attempts += 1
            if health.failed_attempts >= _WRONG_TIMES:
                health.report_failure("wrong-type")
                wait_s = _AGAIN_S
    else:
        health.condition, health.failed_attempts, schedule.found = "good", 0, aimer.centre
        wait_s = _AGAIN_S if established else _AT_FIRST_S
    schedule.postpone(wait_s)


def _centre(aimer: "SensorAimer", schedule: "Schedule") -> "Steps[None]":
    """Sweep the axes in turn, until each has been swept from close to the sun."""
    centred, axis_count = 0, aimer.aim.mount.axis_count
    for turn in range(_ROUNDS * axis_count):
        right, up = _direction(aimer, turn % axis_count)
        looks = yield from _looks_along(aimer, right, up)
        schedule.found_sun = True
        shift_deg = yield from _mirror_point_deg(looks)
        aimer.shift(right * shift_deg, up * shift_deg)
        centred = centred + 1 if abs(shift_deg) <= _CENTRED_DEG else 0
        if centred == axis_count:
            return
    raise RejectedReading("unsteady")


def _direction(aimer: "SensorAimer", axis: int) -> tuple[float, float]:
    """A sweep's direction, and its size as a share of the usual: near a limit it is narrower."""
    for share in (1.0, 0.7, 0.5, 0.35):
        right, up = (0.0, share) if axis else (share, 0.0)
        ends_deg = (-_STEPS * _STEP_DEG, _STEPS * _STEP_DEG)
        if all([aimer.reaches(right * end_deg, up * end_deg) for end_deg in ends_deg]):
            return right, up
    raise RejectedReading("idle")


def _looks_along(aimer: "SensorAimer", right: float, up: float) -> "Steps[list[list[float]]]":
    """Each cell's log conductance at even steps along one axis, in light that did not change."""
    places_deg = [step * _STEP_DEG for step in range(-_STEPS, _STEPS + 1)]
    looks, reached_deg = [], []
    for place_deg in [0] + places_deg + [0]:
        levels = yield from aimer.glance_at(right * place_deg, up * place_deg, 6)
        looks.append([log(max(level, 0.001) / (1 - level)) for level in levels])
        shortfall_deg = aimer.shortfall_deg(right * place_deg, up * place_deg, int(not right))
        reached_deg.append(place_deg - shortfall_deg / (right + up))
    before, after = sum(looks.pop(0)), sum(looks.pop())
    contrast = max([max(cell) - min(cell) for cell in zip(*looks)])  # noqa: B905
    if contrast < _MIN_CONTRAST:
        raise RejectedReading("dim")
    middle = sum(looks[_STEPS])
    if max(before, middle, after) - min(before, middle, after) > 0.03 + 0.15 * contrast:
        raise RejectedReading("unsteady")
    # Vanes always leave one cell in the sun. The edge of a quadrant sensor's field does not.
    brightest = [max(look) for look in looks]
    if max(brightest) - min(brightest) > _DARKENED:
        raise RejectedReading("wrong-type")
    return [_look_at(place_deg, reached_deg[1:-1], looks) for place_deg in places_deg]


def _look_at(place_deg: float, reached_deg: list[float], looks: list[list[float]]) -> list[float]:
    """The cells at a place, from the looks to either side: a coarse drive stops only near it."""
    index = max(sum([at_deg <= place_deg for at_deg in reached_deg[:-1]]) - 1, 0)
    span_deg = max(reached_deg[index + 1] - reached_deg[index], _STEP_DEG / 4)
    share = min(max((place_deg - reached_deg[index]) / span_deg, 0), 1)
    return [low + share * (looks[index + 1][cell] - low) for cell, low in enumerate(looks[index])]


def _mirror_point_deg(looks: "Sequence[Sequence[float]]") -> "Steps[float]":
    """Where in a sweep the sun is. If that is far out, only which way to go."""
    _, brightest = max([(sum(look), step) for step, look in enumerate(looks, -_STEPS)])
    if abs(brightest) > 1:
        return brightest * _STEP_DEG
    rises = [looks[-1][cell] - looks[0][cell] for cell in range(4)]
    curves = []
    for way in (1, -1):
        cells = [cell for cell in range(4) if way * rises[cell] > 0.3 * max(map(abs, rises))]
        if not cells:
            raise RejectedReading("unsteady")
        curves.append([sum([look[cell] for cell in cells]) / len(cells) for look in looks])
    (rising, falling), tried = curves, []
    for tenths in range(-10 * int(_TRIED_DEG), 10 * int(_TRIED_DEG) + 1):
        yield 10
        tried.append((_mismatch(rising, falling, tenths / 10), tenths / 10))
    mismatch, centre_deg = min(tried)
    if mismatch > _WORST_MISMATCH and abs(centre_deg) <= _CENTRED_DEG:
        raise RejectedReading("unsteady")
    return centre_deg


def _mismatch(rising: "Sequence[float]", falling: "Sequence[float]", centre_deg: float) -> float:
    """How unlike mirror images about this centre the curves are, in squared deviations."""
    one, one_size = _shape(rising, centre_deg, 1)
    other, other_size = _shape(falling, centre_deg, -1)
    unlike = sum([(one[index] - other[index]) ** 2 for index in range(len(one))])
    return unlike / _SHAPE_SHARE**2 + (log(one_size / other_size) / _EXPONENT_SHARE) ** 2


def _shape(curve: "Sequence[float]", centre_deg: float, way: int) -> tuple[list[float], float]:
    """The curve in the window about a centre, less its mean and over its size; and that size."""
    values = []
    for distance_deg in _WINDOW_DEG:
        place = (centre_deg + way * distance_deg) / _STEP_DEG + _STEPS
        index = min(int(place), 2 * _STEPS - 1)
        values.append(curve[index] + (place - index) * (curve[index + 1] - curve[index]))
    mean = sum(values) / len(values)
    size = sum([(value - mean) ** 2 for value in values]) ** 0.5 + 1e-6
    return [(value - mean) / size for value in values], size
