"""How far a quadrant sensor is believed, when it sees what the model did not expect.

Where the model has predicted the sun poorly, or has never been, the sensor closes the loop. Where
the model is proven, a surprise must last, and the sensor must pass a nod, before it is believed.
"""

from sunaxis import const
from sunaxis.mount.model import FRAME_TERMS
from sunaxis.pointing.sensor import EXPECTED_DEG, HOUR_S, Doubt, apart_deg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.pointing.sensor.quadrant import Quadrant

# The model is proven this near to an old sighting, while it predicts this well.
_NEAR_DEG = const(4)
_PROVEN_DEG = const(0.08)
_FAR_DEG = const(30)
_MOST_JUMP_DEG = const(0.1)
_CONFIRM_S = const(90)
# Light that is not the sun's can lead the mount this far before a nod finds it out.
_MOST_UNCHECKED_DEG = const(1.0)
# A model that is degrees wrong drifts from the sun by this much in a second.
_DRIFT_DEG_S = const(0.0006)


def ask_to_learn(watch: "Quadrant", least: float) -> "Iterator[int]":
    """Try when the sun that was found is back, or else when a search is due.

    Far from every sighting, as in another turn, a learnt sensor too may have to search.
    """
    if watch.response and (not watch.corrects or _seen_near(watch, _FAR_DEG, 0)):
        return
    sun, watch.found = watch.found, None
    if sun:
        yield from watch.teach(sun, 1)
        watch.aim.trim = watch.last_found = (0.0, 0.0)
    elif watch.may_move() and watch.clock.uptime_s >= watch.search_at_s:
        watch.wants = "search"
    elif not watch.response:
        yield from watch.read(least)
        if watch.may_move() and watch.sunshine:
            watch.wants = "learn"
    if watch.wants or not watch.response:
        raise Doubt("idle")


def check_again(watch: "Quadrant", sunny: bool) -> None:
    """After a gap the light may be the sky's, or come through dew.

    Sunshine that is where a seasoned model has it is neither. Anything else takes a nod.
    """
    seasoned = watch.seasoned()
    if sunny and seasoned and not watch.fouling and apart_deg(watch.seen) < EXPECTED_DEG:
        watch.clean_at = watch.seen
    elif watch.corrects or not sunny:
        watch.ask_to_nod(0)
        # A fouled sensor is still better than a new model.
        if seasoned or not watch.fouling:
            raise Doubt("fouled" if watch.fouling else "unchecked")


def believes(watch: "Quadrant") -> bool:
    """Whether the last look, which is well away from the aim, is to be followed."""
    sun, now_s = watch.seen, watch.clock.uptime_s
    size_deg, since_s = apart_deg(sun), now_s
    if watch.surprise:
        before, first_s, last_s = watch.surprise
        allowed_deg = EXPECTED_DEG + _DRIFT_DEG_S * (now_s - last_s) + 0.1 * size_deg
        if now_s - last_s < HOUR_S // 2 and apart_deg(sun, before) < allowed_deg:
            since_s = first_s
    watch.surprise = (sun, since_s, now_s)
    limit_deg, miss_deg = watch.settings["sensor.max_trim_deg"], watch.calibration.miss_deg or 0
    if not _proven(watch) or size_deg < miss_deg < (limit_deg or _MOST_JUMP_DEG):
        return now_s > since_s and _may_follow(watch, since_s)
    if not limit_deg:
        size_deg = min(size_deg, apart_deg(sun, watch.aim.trim))
    if size_deg > (limit_deg or _MOST_JUMP_DEG):
        return now_s - since_s >= HOUR_S and _mount_has_moved(watch, since_s)
    return now_s - since_s >= _CONFIRM_S


def _may_follow(watch: "Quadrant", since_s: int) -> bool:
    followed_deg = watch.followed_deg + apart_deg(watch.seen, watch.aim.trim)
    if watch.nodded_s < since_s:
        if followed_deg > _MOST_UNCHECKED_DEG:
            watch.ask_to_nod(0)
            return False
        watch.followed_deg = followed_deg
    return True


def limit_trim(watch: "Quadrant", limit_deg: float) -> None:
    if _proven(watch):
        trim = watch.aim.trim
        share = limit_deg / apart_deg(trim)
        watch.aim.trim = (trim[0] * share, trim[1] * share)


def _proven(watch: "Quadrant") -> bool:
    """An owner who limits the trim has the model believed wherever it has been."""
    calibration = watch.calibration
    if calibration.fitted["free_terms"] < FRAME_TERMS:
        return False
    if watch.settings["sensor.max_trim_deg"]:
        return _seen_near(watch, 2 * _NEAR_DEG, 0)
    # What release 0.1.0 learnt has no score yet.
    predicts = (calibration.miss_deg or calibration.fitted["rms_deg"]) < _PROVEN_DEG
    return predicts and _seen_near(watch, _NEAR_DEG, 12 * HOUR_S)


def _seen_near(watch: "Quadrant", within_deg: int, age_s: int) -> bool:
    """Whether the sun was seen near the present axis angles, at least this long ago."""
    aim, sightings = watch.aim, watch.calibration.sightings
    before_s = watch.clock.seconds - age_s
    for index in range(len(sightings)):
        first_deg, second_deg = sightings.angles_deg(index)
        if (
            abs(second_deg - aim.angles[1]) < within_deg
            and abs(first_deg - aim.angles[0]) * max(aim.across, 0.2) < within_deg
            and sightings.when(index)[1] <= before_s
        ):
            return True
    return False


def _mount_has_moved(watch: "Quadrant", since_s: int) -> bool:
    """Dew and lost steps look just like a base that has moved, so they are ruled out first."""
    now_s = watch.clock.uptime_s
    if watch.nodded_s < since_s:
        watch.ask_to_nod(0)
        return False
    if now_s - watch.checked_s > 2 * HOUR_S and watch.drive.switched():
        watch.checked_s, watch.wants_switch_check = now_s, True
        return False
    watch.journal.note("mount-moved", "by %.2f deg" % apart_deg(watch.seen))
    watch.calibration.sightings.drop_all()
    return True
