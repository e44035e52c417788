"""Finding the sun with photoresistors round a shadow cross, by sweeping each axis across it.

No two cells match, so their balance says little. But the cells on one side of a vane darken just
as those on the other side do in the opposite direction, and the sun lies where the two curves are
mirror images. On the logarithm of its conductance, a cell's own resistance is only an offset and
its exponent only a scale, so neither need be known.
"""

from math import log

from sunaxis import const
from sunaxis.pointing.sensor import Doubt
from sunaxis.pointing.sensor.head import Head

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from sunaxis.pointing.sensor.sweeping import Sweeping

_STEP_DEG = const(2)
_STEPS = const(4)
# The curves are compared at these distances from each centre that is tried.
_WINDOW_DEG = (-5.0, -3.5, -2.0, -1.0, 0.0, 1.0, 2.0, 3.5, 5.0)
_TRIED_DEG = const(3.0)
_CENTRED_DEG = const(1.0)
_ROUNDS = const(5)
# In the logarithm of conductance: the faintest shadow, and light that has clearly gone.
_LEAST_CONTRAST = const(0.08)
_DARKENED = const(2.2)
# How closely, as shares, two curves' shapes and their exponents are likely to match.
_SHAPE_SHARE = const(0.02)
_EXPONENT_SHARE = const(0.15)
_WORST_MISMATCH = const(60)
_AT_FIRST_S = const(1800)
_AGAIN_S = const(4500)
_CLOUDED_S = const(600)
_ENOUGH = const(12)
_WRONG_TIMES = const(2)


def sweep(watch: "Sweeping") -> "Iterator[int]":
    head = Head(watch)
    try:
        yield from _centre(head, watch.aim.mount.axis_count)
    except Doubt as doubt:
        watch.condition, wait_s = doubt.args[0], _CLOUDED_S
        if watch.condition == "wrong-type":
            watch.failed_attempts += 1
            if watch.failed_attempts >= _WRONG_TIMES:
                watch.report_failure("wrong-type")
                wait_s = _AGAIN_S
    else:
        watch.condition, watch.found, watch.failed_attempts = "good", head.centre, 0
        settled = watch.live_deg or len(watch.calibration.sightings) >= _ENOUGH
        wait_s = _AGAIN_S if settled else _AT_FIRST_S
    watch.move_at_s = watch.clock.uptime_s + wait_s


def _centre(head: Head, axis_count: int) -> "Iterator[int]":
    """Sweep the axes in turn, until each has been swept from close to the sun."""
    centred = 0
    for turn in range(_ROUNDS * axis_count):
        right, up = _way(head, turn % axis_count)
        looks = yield from _looks_along(head, right, up)
        head.watch.found_sun = True
        shift_deg = yield from mirror_point_deg(looks)
        head.shift(right * shift_deg, up * shift_deg)
        centred = centred + 1 if abs(shift_deg) <= _CENTRED_DEG else 0
        if centred == axis_count:
            return
    raise Doubt("unsteady")


def _way(head: Head, axis: int) -> tuple[float, float]:
    """A sweep's direction, and its size as a share of the usual: near a limit it is narrower."""
    for share in (1.0, 0.7, 0.5, 0.35):
        right, up = (0.0, share) if axis else (share, 0.0)
        ends_deg = (-_STEPS * _STEP_DEG, _STEPS * _STEP_DEG)
        if all([head.reaches(right * end_deg, up * end_deg) for end_deg in ends_deg]):
            return right, up
    raise Doubt("idle")


def _looks_along(head: Head, right: float, up: float) -> "Generator[int, None, list[list[float]]]":
    """Each cell's log conductance at even steps along one axis, in light that did not change."""
    places_deg = [step * _STEP_DEG for step in range(-_STEPS, _STEPS + 1)]
    looks = []
    for place_deg in [0] + places_deg + [0]:
        levels = yield from head.glance_at(right * place_deg, up * place_deg, 6)
        looks.append([log(max(level, 0.001) / (1 - level)) for level in levels])
    before, after = sum(looks.pop(0)), sum(looks.pop())
    cells = [[look[cell] for look in looks] for cell in range(4)]
    contrast = max([max(cell) - min(cell) for cell in cells])
    if contrast < _LEAST_CONTRAST:
        raise Doubt("dim")
    middle = sum(looks[_STEPS])
    if max(before, middle, after) - min(before, middle, after) > 0.03 + 0.15 * contrast:
        raise Doubt("unsteady")
    # Vanes always leave one cell in the sun. The edge of a quadrant sensor's field does not.
    brightest = [max(look) for look in looks]
    if max(brightest) - min(brightest) > _DARKENED:
        raise Doubt("wrong-type")
    return looks


def mirror_point_deg(looks: "Sequence[Sequence[float]]") -> "Generator[int, None, float]":
    """Where in a sweep the sun is. If that is far out, only which way to go."""
    brightest_deg = (
        max([(sum(look), step) for step, look in enumerate(looks)])[1] - _STEPS
    ) * _STEP_DEG
    if abs(brightest_deg) > _STEP_DEG:
        return brightest_deg
    rises = [looks[-1][cell] - looks[0][cell] for cell in range(4)]
    curves = []
    for way in (1, -1):
        cells = [cell for cell in range(4) if way * rises[cell] > 0.3 * max(map(abs, rises))]
        if not cells:
            raise Doubt("unsteady")
        curves.append([sum([look[cell] for cell in cells]) / len(cells) for look in looks])
    tried = []
    for tenths in range(-10 * int(_TRIED_DEG), 10 * int(_TRIED_DEG) + 1):
        yield 10
        tried.append((_mismatch(curves[0], curves[1], tenths / 10), tenths / 10))
    mismatch, centre_deg = min(tried)
    if mismatch > _WORST_MISMATCH and abs(centre_deg) <= _CENTRED_DEG:
        raise Doubt("unsteady")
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
