"""Finding the sun with the sensor, and learning the sensor's response by moving the mount."""

from math import cos, pi, sin, sqrt

from sunaxis import lazy
from sunaxis.control import sensor, tasks
from sunaxis.control.sensor import Doubt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from sunaxis.control.aim import Offset
    from sunaxis.control.tracker import Tracker

# Close enough that a field of 5 degrees leaves no gap between looks.
_SEARCH_STEP_DEG = 6
_EQUAL = (1.0, 1.0, 1.0, 1.0)


def learn(tracker: "Tracker") -> "Iterator[int]":
    """One attempt. Cloud may cut it short, and then what was found so far is kept for the next."""
    correction, aim, calibration = tracker.correction, tracker.aim, tracker.calibration
    correction.wants_to_learn = tracker.arrived = False
    head = Head(tracker)
    try:
        yield from _find(head, tracker.settings["sensor.search_deg"])
        tracker.state = "learning"
        yield from _centre(head)
        response = yield from lazy.staged("sunaxis.mount.givens", "sunaxis.control.response")
        yield from response.learn(tracker, head)
    except Doubt as doubt:
        correction.condition = doubt.args[0]
        # Cloud is soon over, but a mount that cannot be learnt must not nod all day.
        correction.failed_attempts += tracker.state == "learning" and doubt.args[0] != "dim"
        wait_s = 60 * min(max(correction.failed_attempts - 4, 1) ** 2, 60)
        correction.learn_at_s = tracker.clock.uptime_s + wait_s
        if correction.failed_attempts == 8:
            tracker.journal.note("sensor-unlearnt", doubt.args[0])
    else:
        correction.failed_attempts = 0
        correction.use_response()
        yield 10
        calibration.save()
        tracker.journal.note("sensor-learnt")
    if not correction.corrects:
        aim.trim = (0.0, 0.0)


class Head:
    """Points the sensor at places near the aim's trim, which is the best guess of the sun."""

    def __init__(self, tracker: "Tracker") -> None:
        self.tracker = tracker
        self.weights = tracker.correction.weights or _EQUAL

    def shift(self, right_deg: float, up_deg: float) -> None:
        aim = self.tracker.aim
        aim.trim = (aim.trim[0] + right_deg, aim.trim[1] + up_deg)

    def goals(self, right_deg: float, up_deg: float) -> list[float]:
        tracker = self.tracker
        first, second = tracker.aim.update(tracker.drive.axes[0].angle_deg())
        return [first + right_deg / tracker.aim.across, second + up_deg]

    def go(self, goals: "Sequence[float]") -> "Iterator[int]":
        yield from tasks.go(self.tracker, goals, self.tracker.state)
        yield 50

    def levels_at(
        self, right_deg: float, up_deg: float, count: int
    ) -> "Generator[int, None, list[float]]":
        """The mean levels at a place, in steady sunshine."""
        yield from self.go(self.goals(right_deg, up_deg))
        sums, totals = [0.0] * 4, []
        for _ in range(count):
            levels = yield from self.tracker.correction.read()
            sums = [sums[index] + levels[index] / count for index in range(4)]
            totals.append(sum(levels))
            yield 20
        sensor.require_steady(totals)
        return sums

    def imbalance_at(self, right_deg: float, up_deg: float) -> "Generator[int, None, float]":
        """0 with the sun centred, up to 1.4 at the side of the field, and 9 with no sun."""
        try:
            levels = yield from self.levels_at(right_deg, up_deg, 1)
        except Doubt as doubt:
            if doubt.args[0] in ("silent", "cut"):
                raise
            return 9.0
        across, along, _, _ = sensor.signals(levels, self.weights)
        return sqrt(across * across + along * along)


def ring(radius_deg: float, count: int) -> "list[Offset]":
    turns = [2 * pi * index / count for index in range(count)]
    return [(radius_deg * cos(turn), radius_deg * sin(turn)) for turn in turns]


def _find(head: Head, bound_deg: float) -> "Iterator[int]":
    """Look in widening rings about the model's sun, never further than the bound."""
    tracker = head.tracker
    if (yield from head.imbalance_at(0, 0)) < 9:
        return
    trim = tracker.aim.trim
    rings = int((bound_deg + _SEARCH_STEP_DEG - 0.001) // _SEARCH_STEP_DEG)
    for number in range(rings + 1):
        radius_deg = min(number * _SEARCH_STEP_DEG, bound_deg)
        for right_deg, up_deg in ring(radius_deg, int(2 * pi * radius_deg / _SEARCH_STEP_DEG) + 1):
            place = (right_deg - trim[0], up_deg - trim[1])
            if (yield from head.imbalance_at(*place)) < 9:
                head.shift(*place)
                return
    raise Doubt("dim")


def _centre(head: Head) -> "Iterator[int]":
    """A compass search for balance, which needs no idea of how the sensor is turned."""
    best = yield from head.imbalance_at(0, 0)
    radius_deg, count = (3.0, 8) if best > 0.6 else (0.75, 4)
    for _ in range(16):
        if best < 0.12:
            return
        found = (best, (0.0, 0.0))
        for place in ring(radius_deg, count):
            found = min(found, ((yield from head.imbalance_at(*place)), place))
        if found[0] >= best or count > 4:
            radius_deg, count = radius_deg / 2, 4
        best = found[0]
        head.shift(*found[1])
        if radius_deg < 0.05 or best == 9:
            break
    raise Doubt("unsteady")
