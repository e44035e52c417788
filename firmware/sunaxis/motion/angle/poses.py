"""The poses from which a sensor is calibrated, and those whose angles a person gives.

A pose is a mean reading, each axis's angle, and each axis's reference. A reference says how well
that angle is known: it is a group and a standard error in degrees, or None for a mere guess. The
poses of one group share their error, as those at one end switch do. The group None shares none.
"""

from math import asin, degrees, sqrt

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.motion.angle.sensor import AngleSensor

LOW = 0
HIGH = 1
"""An axis's two groups."""
MAX_END_ERROR_DEG = 8
"""References that disagree by more than this show a jam, or limits that are not the real ends."""

_GIVEN_ERROR_DEG = const(0.3)
# Angles agree within this, plus so many standard errors of a part of the mean. That allows for a
# second axis, whose angle is twice as noisy when the first is steep.
_AGREES_DEG = const(1.0)
_AGREES_SIGMAS = const(6)
_SAME_POSE_DEG = const(15)


def turn_deg(first: "Sequence[float]", second: "Sequence[float]") -> float:
    """The angle between two readings, which needs no calibration."""
    chord = sqrt(sum([(part - second[index]) ** 2 for index, part in enumerate(first)]))
    return degrees(2 * asin(min(chord / 2, 1)))


def take_given(sensor: "AngleSensor") -> None:
    """Take the axes' angles, which a person has just set, as those of the sensor's mean reading.

    They start the calibration afresh, unless it is complete and agrees with them.
    """
    mean = sensor.mean
    assert mean
    if sensor.is_learnt():
        gaps_deg = [abs(sensor.angle_deg(axis, mean) - axis.angle_deg()) for axis in sensor.axes]
        if max(gaps_deg) < _AGREES_DEG + _AGREES_SIGMAS * degrees(sensor.mean_noise):
            return
    angles_deg = [axis.angle_deg() for axis in sensor.mount_axes]
    # One other pose is kept, unless these angles are meant to correct it.
    others = [pose for pose in sensor.given if turn_deg(pose[0], mean) > _SAME_POSE_DEG]
    given = (mean, angles_deg, [(None, _GIVEN_ERROR_DEG)] * len(angles_deg))
    sensor.calibrate(None, others[-1:] + [given])
