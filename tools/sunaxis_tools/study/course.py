"""Where a mount points through a year, as the tracker aims it within its limits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sunaxis.mount.kinematics import Mount
from sunaxis_tools.study import site
from sunaxis_tools.study.sunlight import Array, Sunlight, Surface

NEGLIGIBLE_DEG = 0.01


class Course(NamedTuple):
    """A row for each sample of the sunlight. The angles have a column for each axis."""

    wanted_deg: Array
    """Where the axes would be without limits."""
    angles_deg: Array
    tracking: NDArray[np.bool_]
    """Whether the sun is above tracking.min_elevation_deg."""
    in_reach: NDArray[np.bool_]
    """Whether it is tracking, and no limit holds it back."""
    surface: Surface


def follow(settings: site.Settings, light: Sunlight, limited: bool = True) -> Course:
    """The course of the mount of these settings, or of the same one without any limit."""
    mount = Mount(settings | {"mount.max_angle_deg": 180})
    limits = np.array([site.reach_deg(settings, axis) for axis in range(mount.axis_count)])
    suns = zip(light.azimuth_deg.tolist(), light.elevation_deg.tolist(), strict=True)
    wanted = np.array([mount.aim(*sun)[: mount.axis_count] for sun in suns])
    wanted += 360 * np.round((limits.mean(axis=1) - wanted) / 360)
    angles = wanted.clip(limits[:, 0], limits[:, 1]) if limited else wanted.copy()
    tracking = light.elevation_deg > settings["tracking.min_elevation_deg"]
    in_reach = tracking & (abs(angles - wanted).max(axis=1) <= NEGLIGIBLE_DEG)
    _rest(settings, angles, tracking)
    azimuth, elevation = np.array([mount.pointing(*row) for row in angles.tolist()]).T
    return Course(wanted, angles, tracking, in_reach, (90 - elevation, azimuth))


def _rest(settings: site.Settings, angles_deg: Array, tracking: NDArray[np.bool_]) -> None:
    """While the sun is too low, each axis waits at its night position, or for the next sunrise."""
    tracked, resting = np.flatnonzero(tracking), np.flatnonzero(~tracking)
    if len(tracked):
        angles_deg[resting] = angles_deg[tracked[np.searchsorted(tracked, resting) % len(tracked)]]
    for axis in range(angles_deg.shape[1]):
        if (night_deg := settings[f"axis{axis + 1}.night_deg"]) is not None:
            angles_deg[resting, axis] = night_deg
