"""The tracker's simple tasks: rest, home, go somewhere, stow and park.

A task is a generator that sets the axes' goals and the tracker's state. It is resumed when the
drive wants its next run or, while the mount rests, after the milliseconds that it yields.
"""

from sunaxis import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from sunaxis.control.tracker import Tracker

_RESTING_STATES = {"new": "new", "park": "parked", "stop": "stopped"}


def idle(tracker: "Tracker") -> "Iterator[int]":
    yield from rest(tracker, _RESTING_STATES.get(tracker.mode, "stopped"))


def start(tracker: "Tracker") -> "Iterator[int]":
    yield from rest(tracker, "starting")


def fault(tracker: "Tracker") -> "Iterator[int]":
    yield from rest(tracker, "fault")


def stow(tracker: "Tracker") -> "Iterator[int]":
    mount = tracker.aim.mount
    first, second, _, _ = mount.solve(mount.up + (0, 0, 0))
    yield from home(tracker)
    if mount.upright:
        # Face up, any azimuth will do.
        first = tracker.drive.axes[0].angle_deg()
    yield from go(tracker, preset(tracker, "stow_deg", (first, second)), "stowed")
    yield from rest(tracker, "stowed")


def park(tracker: "Tracker") -> "Iterator[int]":
    yield from home(tracker)
    yield from go(tracker, preset(tracker, "park_deg", (0.0, 0.0)), "slewing")
    yield from rest(tracker, "parked")


def preset(tracker: "Tracker", key: str, usual: "Sequence[float]") -> list[float]:
    """A position from the settings, with the usual angle for each axis that has none."""
    angles = [tracker.settings[axis.prefix + key] for axis in tracker.drive.axes]
    return [usual[index] if angle is None else angle for index, angle in enumerate(angles)]


def home(tracker: "Tracker", check: bool = False) -> "Iterator[int]":
    if check or not tracker.drive.known():
        tracker.state = "homing"
        yield from (yield from lazy.staged("sunaxis.control.homing")).home(tracker, check)


def go(tracker: "Tracker", angles_deg: "Sequence[float]", state: str) -> "Iterator[int]":
    tracker.state = state
    for index, axis in enumerate(tracker.drive.axes):
        axis.goal_deg, axis.rate_deg_s = angles_deg[index], 0.0
    yield 10
    while not tracker.drive.resting:
        yield 10


def rest(tracker: "Tracker", state: str) -> "Iterator[int]":
    tracker.state, tracker.arrived = state, True
    tracker.drive.release()
    while True:
        yield 60_000
