"""Keeps the list of marks: adds one, drops one, and brings one back.

A mark's id is the second at which it was made, by the clock as it then was.
"""

from sunaxis import const
from sunaxis.mount.sightings import HAND, MAX_BY_HAND, MIRROR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.mount.sightings import Sightings
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.calibration import Calibration

_MAX_DROPPED = const(8)
# A target is stored in these parts of a radian, which float32 keeps, and a few of them may differ.
_TARGET_PARTS = const(10_000)
_SAME_PARTS = const(2)


def ids(sightings: "Sightings") -> list[int]:
    """The id of each mark in this list."""
    return [sightings[index].seconds for index in sightings.of_kind(HAND)]


def is_full(calibration: "Calibration") -> bool:
    return len(calibration.sightings.of_kind(HAND)) >= MAX_BY_HAND


def target_key(aim: "Aim") -> list[int] | None:
    """A mirror's target, as integers."""
    target = aim.mount.target
    return [round(part * _TARGET_PARTS) for part in target[:3]] if target else None


def target_is_new(calibration: "Calibration", aim: "Aim") -> bool:
    """Whether a mirror has a target at which no mark has been made."""
    sightings, key, marked = calibration.sightings, target_key(aim), calibration.marked_target
    if not key:
        return False
    if MIRROR not in [sightings[index].kind for index in sightings.of_kind(HAND)]:
        return True
    # Earlier releases did not store the target of their marks.
    return max([abs(key[part] - (marked or key)[part]) for part in range(3)]) > _SAME_PARTS


def add(
    calibration: "Calibration", aim: "Aim", seconds: int, sun: tuple[float, float], at: list[float]
) -> int:
    """Add a mark at these axis angles, and return its id."""
    taken = ids(calibration.sightings) + ids(calibration.dropped)
    while seconds in taken:
        seconds += 1
    kind = MIRROR if aim.mount.target else HAND
    calibration.sightings.add((seconds, kind, sun[0], sun[1], at[0], at[1]))
    calibration.marked_target = target_key(aim) or calibration.marked_target
    calibration.save_sightings()
    return seconds


def drop(calibration: "Calibration", mark: int) -> None:
    """Move the mark with this id to the dropped ones."""
    sightings, dropped = calibration.sightings, calibration.dropped
    marks = sightings.of_kind(HAND)
    if calibration.fitted["marks"] is None:
        # An earlier release's model does not say how many marks it had.
        calibration.fitted["marks"] = sum([calibration.was_fitted(index) for index in marks])
    dropped.take(sightings, marks[ids(sightings).index(mark)])
    if len(dropped) > _MAX_DROPPED:
        dropped.drop(0)
    calibration.save_sightings()


def restore(calibration: "Calibration", mark: int) -> None:
    """Put the dropped mark with this id back in its place."""
    sightings, dropped = calibration.sightings, calibration.dropped
    sightings.take(dropped, ids(dropped).index(mark))
    when = sightings.when(len(sightings) - 1)
    later = [index for index in range(len(sightings)) if sightings.when(index) > when]
    for moved, index in enumerate(later):
        sightings.take(sightings, index - moved)
    calibration.save_sightings()
