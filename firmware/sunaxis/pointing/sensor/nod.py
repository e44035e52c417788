"""A nod of half a degree, which shows whether a quadrant sensor sees the sun, and sees it truly.

Dew or dirt on some cells displaces the sun by a share of the sensor's range. The cells' sum, which
should not change as the spot crosses them, then changes by that same share.
"""

from sunaxis import const
from sunaxis.mount.sightings import SENSOR
from sunaxis.pointing.sensor import Doubt, apart_deg, reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from sunaxis.pointing.aim import Offset
    from sunaxis.pointing.sensor.head import Head
    from sunaxis.pointing.sensor.quadrant import Quadrant

_NOD_DEG = const(0.5)
_PLACES = ((_NOD_DEG, 0), (-_NOD_DEG, 0), (0, _NOD_DEG), (0, -_NOD_DEG))
_CLEAN_DEG = const(0.025)
_FOULED_AGAIN_S = const(1200)
# What has not changed for this long is no dew, and is learnt. A new model cannot wait for that.
_LASTING_S = const(4 * 3600)
_LASTING_AT_FIRST_S = const(900)
# Dew may have been forming for this long before it was noticed.
_SUSPECT_S = const(2700)
# Light that does not answer a nod is the sky's. Sunshine is taken to be this many times brighter.
_SUN_OVER_SKY = const(8)
_LEAST_OVER_SKY = const(2.4)


def check(watch: "Quadrant", head: "Head") -> "Iterator[int]":
    """Nod, and tell the watch what came of it. Cloud spoils a nod, and it is asked for again."""
    response = watch.response
    assert response
    try:
        total = yield from _face_sun(head, response)
        shown_deg = yield from displacement_deg(head, response)
    except Doubt as doubt:
        watch.condition = doubt.args[0]
        if len(doubt.args) > 1:
            _note_no_answer(watch, doubt.args[1] / watch.clear_share(), response.sunshine)
        return
    now_s = watch.nodded_s = watch.clock.uptime_s
    watch.sunshine, watch.dim_s, watch.followed_deg = total / watch.clear_share(), 0, 0.0
    limit_deg = _CLEAN_DEG + 0.6 * head.noise * _scale_deg(response)
    if apart_deg(shown_deg, response.clean_deg) > limit_deg:
        _note_fouling(watch, shown_deg, limit_deg)
    elif watch.fouling and watch.fouling[0] != response.clean_deg:
        # The last of the dew is too little to show, so it is given time to dry.
        watch.fouling, watch.move_at_s = (response.clean_deg, now_s), now_s + _FOULED_AGAIN_S // 2
    else:
        watch.fouling, watch.clean_at = None, watch.seen


def displacement_deg(head: "Head", response: reading.Response) -> "Generator[int, None, Offset]":
    """How far right and up the cells' inequality moves the sun. Going back cancels a drift."""
    looks = []
    for place in _PLACES + tuple(reversed(_PLACES)):
        levels = yield from head.levels_at(place[0], place[1], 12)
        across, along, _, total = reading.signals(levels, response.weights)
        looks.append((total, response.offset_deg(across, along)))
        if len(looks) in (2, 4):
            side = len(looks) // 2 - 1
            _require_answer(looks[-1][1][side] - looks[-2][1][side], total, looks[-2][0])
    changes = [looks[7 - index][0] / looks[index][0] - 1 for index in range(4)]
    for index, change in enumerate(changes):
        if abs(change - changes[0] * (7 - 2 * index) / 7) > 0.004 + 1.5 * head.noise:
            raise Doubt("unsteady")
    right, left, up, down = [looks[index][0] + looks[7 - index][0] for index in range(4)]
    scale = _scale_deg(response)
    return scale * (left - right) / (left + right), scale * (down - up) / (down + up)


def _scale_deg(response: reading.Response) -> float:
    """How far the sun is displaced, for each share by which a nod changes the sum."""
    matrix = response.matrix
    return abs(matrix[0] * matrix[3] - matrix[1] * matrix[2]) / _NOD_DEG


def _require_answer(moved_deg: float, total: float, before: float) -> None:
    if 0.5 < moved_deg / (2 * _NOD_DEG) < 1.6:
        return
    if abs(total / before - 1) > 0.1:
        raise Doubt("unsteady")
    raise Doubt("dim", total)


def _face_sun(head: "Head", response: reading.Response) -> "Generator[int, None, float]":
    """Centre the spot, from as far as the side of the field. Returns the levels' sum."""
    for _ in range(3):
        levels = yield from head.levels_at(0, 0, 4)
        across, along, _, total = reading.signals(levels, response.weights)
        error = response.offset_deg(across, along)
        head.shift(*error)
        if apart_deg(error) < 1:
            break
    return total


def _note_no_answer(watch: "Quadrant", light: float, learnt_light: float) -> None:
    """If it was as bright as the sun that was learnt, the sensor itself may have changed."""
    watch.sunshine = max(min(_SUN_OVER_SKY * light, learnt_light or 4), _LEAST_OVER_SKY * light)
    watch.dim_s, watch.clean_at, watch.move_at_s = 0, None, watch.clock.uptime_s
    if 2 * light > learnt_light > 0:
        watch.ask_to_relearn()
    watch.move_at_s += _FOULED_AGAIN_S // 4


def _note_fouling(watch: "Quadrant", shown_deg: "Offset", limit_deg: float) -> None:
    seasoned, before, now_s = watch.seasoned(), watch.fouling, watch.nodded_s
    if watch.clean_at:
        _drop_recent_sightings(watch)
    if seasoned:
        watch.aim.trim = (0.0, 0.0)
    if not before or apart_deg(shown_deg, before[0]) > limit_deg:
        before = (shown_deg, now_s)
    watch.fouling, watch.clean_at, watch.condition = before, None, "fouled"
    watch.move_at_s = now_s
    if now_s - before[1] >= (_LASTING_S if seasoned else _LASTING_AT_FIRST_S):
        watch.ask_to_relearn()
    watch.move_at_s += _FOULED_AGAIN_S


def _drop_recent_sightings(watch: "Quadrant") -> None:
    sightings, since_s = watch.calibration.sightings, watch.clock.seconds - _SUSPECT_S
    for index in sightings.of_kind(SENSOR)[::-1]:
        if sightings.when(index)[1] < since_s:
            break
        sightings.drop(index)
