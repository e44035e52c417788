"""Sightings as a true clock would have had them."""

from sunaxis.mount.kinematics import bisect
from sunaxis.mount.sightings import MIRROR, Sightings
from sunaxis.sun.calendar import FIRST_UNIX, LAST_UNIX
from sunaxis.timekeeping.corrections import shift_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence

    from sunaxis.mount.kinematics import Mount
    from sunaxis.pointing.aim import Aim


def retimed(
    seen: Sightings, corrections: list[list[int]], aim: "Aim"
) -> "Generator[int, None, Sightings]":
    """Move each sighting's time by the clock's error then, and its sun along with it."""
    true, sun = Sightings(), aim.spare_sun()
    for index in range(len(seen)):
        yield 10
        seconds, kind, azimuth, elevation, first, second = seen[index]
        error_ms = shift_ms(corrections, seen.when(index)[0], seconds)
        whole_s, ms = divmod(error_ms, 1000)
        if error_ms and FIRST_UNIX <= seconds + whole_s < LAST_UNIX:
            was = sun.position(seconds)
            seconds += whole_s
            truly = sun.position(seconds, ms)
            if kind == MIRROR:
                azimuth, elevation = _for_same_spot(aim.mount, (azimuth, elevation), was, truly)
            else:
                azimuth, elevation = azimuth + truly[0] - was[0], elevation + truly[1] - was[1]
        true.add((seconds, kind, azimuth, elevation, first, second))
    return true


def _for_same_spot(
    mount: "Mount", normal: "Sequence[float]", was: "Sequence[float]", truly: "Sequence[float]"
) -> tuple[float, float]:
    """The normal that sends the true sun to where this one sent the sun of the wrong time."""
    sun, facing = mount.to_frame(was[0], was[1]), mount.to_frame(normal[0], normal[1])
    twice = 2 * (sun[0] * facing[0] + sun[1] * facing[1] + sun[2] * facing[2])
    x, y, z = [twice * facing[part] - sun[part] for part in range(3)]
    return mount.to_sky(bisect(mount.to_frame(truly[0], truly[1]), (x, y, z, 0, 0, 0))[:3])
