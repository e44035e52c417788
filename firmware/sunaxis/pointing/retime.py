"""Sightings as a true clock would have had them."""

from sunaxis.mount.kinematics import bisect
from sunaxis.mount.sightings import MIRROR, Sightings
from sunaxis.sun.calendar import FIRST_UNIX, LAST_UNIX
from sunaxis.timekeeping.corrections import shift_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.mount.kinematics import Mount
    from sunaxis.pointing import Steps
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.sun import Position


def retimed(seen: Sightings, calibration: "Calibration", aim: "Aim") -> "Steps[Sightings]":
    """Move each sighting's time by the clock's error then, and its sun along with it."""
    true, sun = Sightings(), aim.spare_sun()
    for index in range(len(seen)):
        yield 10
        seconds, kind, azimuth, elevation, first, second = seen[index]
        epoch, _ = seen.when(index)
        error_ms = shift_ms(calibration.corrections, epoch, seconds, calibration.right_epochs)
        whole_s, ms = divmod(error_ms, 1000)
        if error_ms and FIRST_UNIX <= seconds + whole_s < LAST_UNIX:
            was = sun.position(seconds)
            seconds += whole_s
            truly = sun.position(seconds, ms)
            if kind == MIRROR:
                azimuth, elevation = _for_same_spot(aim.mount, azimuth, elevation, was, truly)
            else:
                azimuth = azimuth + truly.azimuth - was.azimuth
                elevation = elevation + truly.elevation - was.elevation
        true.add((seconds, kind, azimuth, elevation, first, second))
    return true


def _for_same_spot(
    mount: "Mount", azimuth: float, elevation: float, was: "Position", truly: "Position"
) -> tuple[float, float]:
    """The normal that sends the true sun to where this one sent the sun of the wrong time."""
    sun, facing = mount.to_frame(was.azimuth, was.elevation), mount.to_frame(azimuth, elevation)
    twice = 2 * sum([sun[part] * facing[part] for part in range(3)])
    x, y, z = [twice * facing[part] - sun[part] for part in range(3)]
    true_sun = mount.to_frame(truly.azimuth, truly.elevation)
    return mount.to_sky(bisect(true_sun, (x, y, z, 0, 0, 0))[:3])
