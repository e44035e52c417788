"""Looking ahead: where the sun will rise, and which turn of the first axis lasts the day.

A look at a new hour costs the sun a cold call, so each step takes only one.
"""

from sunaxis.control.aim import site_sun
from sunaxis.mount.kinematics import wrap_deg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from sunaxis.control.tracker import Tracker

# The sun never crosses the sky faster than this.
_SUN_DEG_S = 0.0042
_TURNS = (-720, -360, 0, 360, 720)


def dawn(tracker: "Tracker") -> "Generator[int, None, tuple[float, float]]":
    """The axis angles for the next sunrise, or for the next noon if the sun will not rise."""
    # A moment ago the sun may still have been up.
    sun, seconds = site_sun(tracker.settings), tracker.clock.seconds + 60
    lowest_deg = tracker.settings["tracking.min_elevation_deg"]
    end = seconds + 86400
    while True:
        yield 10
        below_deg = lowest_deg - sun.position(seconds).elevation
        if below_deg <= 0:
            break
        seconds += max(int(below_deg / _SUN_DEG_S), 120)
        if seconds > end:
            seconds = end - tracker.aim.day_seconds(end) + 43200
            break
    axis = tracker.drive.axes[0]
    return (yield from start_of(tracker, seconds, (axis.min_deg + axis.max_deg) / 2))


def start_of(
    tracker: "Tracker", seconds: int, near_deg: float
) -> "Generator[int, None, tuple[float, float]]":
    """The axis angles at this time, in the turn that keeps the sun in reach for longest.

    The day ends at sunset or at mean solar midnight, where a midnight sun is unwound.
    """
    aim, axis = tracker.aim, tracker.drive.axes[0]
    sun, lowest_deg = site_sun(tracker.settings), tracker.settings["tracking.min_elevation_deg"]
    left_s = 86400 - aim.day_seconds(seconds)
    reach_s = [0] * len(_TURNS)
    start = None
    first_deg = 0.0
    while left_s > 0:
        yield 10
        azimuth, elevation, _, _ = sun.position(seconds)
        angles = aim.mount.aim(azimuth, elevation, 0, 0, tracker.calibration.model)
        first_deg += wrap_deg(angles[0] - first_deg)
        # Shorter looks near the pole, where the first angle swings fast.
        step_s = min(max(int((90 - abs(angles[1])) / _SUN_DEG_S / 2), 20), 1800)
        for index, turn in enumerate(_TURNS):
            if axis.min_deg <= first_deg + turn <= axis.max_deg:
                # Being in reach at the start outweighs all the rest.
                reach_s[index] += step_s if start else 1_000_000
        start = start or (first_deg, angles[1])
        if elevation < lowest_deg:
            break
        # The last look falls on the day's last second.
        step_s = max(min(step_s, left_s - 1), 1)
        seconds, left_s = seconds + step_s, left_s - step_s
    assert start
    _, _, turn = max(
        (reach_s[index], -abs(start[0] + turn - near_deg), turn)
        for index, turn in enumerate(_TURNS)
    )
    return start[0] + turn, start[1]
