"""Keeps a mirror's beam above `heliostat.min_beam_deg`. It is loaded only if that is set."""

from sunaxis import const
from sunaxis.motion.axis import ROUGH
from sunaxis.motion.axis_group import SOON_MS
from sunaxis.mount.beam import MARGIN_DEG, Beam
from sunaxis.mount.kinematics import bisect
from sunaxis.mount.model import PointingModel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator, Sequence

    from sunaxis.journal import Journal
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.axis_group import AxisGroup, Goals
    from sunaxis.mount import Motion
    from sunaxis.mount.beam import Place
    from sunaxis.pointing.aim import Aim
    from sunaxis.sun.observer import Position
    from sunaxis.timekeeping.clock import Clock

# With the sun below this elevation there is no beam.
_DARK_DEG = const(-1)
# The sun never rises faster than this.
_SUN_DEG_S = const(0.0042)
# The time for the slow part of a homing.
_HOMING_S = const(120)
_DAWN_NEAR_DEG = const(2)
# A goal this close is followed with no route.
_NEAR_DEG = const(0.5)
_POLL_MS = const(2000)
_POLLS_A_WAIT = const(30)
_NOON_S = const(43200)


class BeamGuard:
    """Routes or delays each move of a mirror, so that its beam never dips below the limit.

    `planning` is set while a route is being worked out, `waiting` while there is none, and
    `home_tonight` after a homing has been put off.
    """

    def __init__(
        self,
        lowest_deg: float,
        aim: "Aim",
        drive: "AxisGroup",
        clock: "Clock",
        journal: "Journal",
        must_stow: "Callable[[], bool]",
    ) -> None:
        self._lowest_deg, self._aim, self._drive = lowest_deg, aim, drive
        self._clock, self._journal, self._must_stow = clock, journal, must_stow
        self.planning = self.waiting = self.home_tonight = False
        # Time enough to cross the longest travel and find a switch, before the sun is up.
        longest_s = max([(a.max_deg - a.home_deg) / a.max_rate_deg_s for a in drive.axes])
        self._safe_dark_deg = _DARK_DEG - _SUN_DEG_S * (longest_s + _HOMING_S)

    def is_dark(self) -> bool:
        """Whether there is no beam, so that any move is safe. False if the time is unknown."""
        if not self._clock.ready or self._clock.fault:
            return False
        return self._sun().elevation < (self._safe_dark_deg if self._is_morning() else _DARK_DEG)

    def defer_homing(self, axes: "Sequence[Axis]") -> bool:
        """Put off the homing of rough axes until dark. Returns False if they must home first.

        To stand still until then would not be safe, since a still mirror's beam wanders.
        """
        if (
            any([axis.position_quality != ROUGH or axis.guessed for axis in axes])
            or self.is_dark()
        ):
            return False
        for axis in axes:
            axis.accept_rough_position()
        self.home_tonight = True
        return True

    def prepare_for_dawn(self, goals_deg: "Goals") -> "Iterator[int]":
        """Move to the sunrise before it is light, when there might be no safe way to it."""
        near = self._is_morning() and self._sun().elevation > self._safe_dark_deg - _DAWN_NEAR_DEG
        if not (near and (yield from self.try_to_go(goals_deg))) and not self.is_dark():
            yield from self.wait(False)

    def may_steer(self, goals_deg: "Goals") -> bool:
        """Whether the mount can simply follow this goal, because it is close by and safe."""
        first, second = self._here()
        goal = goal1, goal2 = self._place(goals_deg)
        near = abs(first - goal1) * self._aim.cos_elevation + abs(second - goal2) < _NEAR_DEG
        clear = near and self._beam().elevation_deg(goal) >= self._lowest_deg
        self.waiting = self.waiting and not clear
        return clear

    def try_to_go(self, goals_deg: "Goals") -> "Generator[int, None, bool]":
        """Go to these goals by a safe way. Returns False if there is none now."""
        places: list[Place] | None = [self._place(goals_deg)]
        if not self.is_dark():
            places = yield from self._route(goals_deg)
        if places:
            self.waiting = False
            yield from self._travel(places)
        return bool(places)

    def clear_way(self, goals_deg: "Goals | None", report: bool) -> "Iterator[int]":
        """Wait for a safe way to these goals, and take it. With no goals, wait for the dark.

        Homing has no goals. A stow cause, such as wind, ends the wait at once.
        """
        while not (self._must_stow() or self.is_dark()):
            if goals_deg and (yield from self.try_to_go(goals_deg)):
                break
            yield from self.wait(report)
        self.waiting, self.home_tonight = False, self.home_tonight and goals_deg is not None

    def wait(self, report: bool) -> "Iterator[int]":
        """Wait for a minute, and lift the beam if the sun's motion has brought it too low.

        With `report`, the wait is logged and shown in the status.
        """
        if report and not self.waiting:
            self._journal.note("beam-wait", "the move would take the beam too low")
        self.waiting = report
        self._drive.release()
        if self._knows_beam() and not self.is_dark():
            if self._beam().elevation_deg(self._here()) < self._lowest_deg + MARGIN_DEG:
                yield from self._travel((yield from self._route(self._beam_upright())) or ())
        for _ in range(_POLLS_A_WAIT):
            if not self._must_stow():
                yield _POLL_MS

    def _travel(self, places: "Sequence[Place]") -> "Iterator[int]":
        """Go to each of these places in turn, unless a stow cause comes."""
        for place in places:
            for wait_ms in self._drive.go(place):
                if self._must_stow():
                    return
                yield wait_ms

    def _route(self, goals_deg: "Goals") -> "Generator[int, None, list[Place] | None]":
        """Come to rest, and plan a safe way to these goals. Returns its stops, or None."""
        if not self._knows_beam():
            return None
        drive, self.planning = self._drive, True
        drive.release()
        yield SOON_MS
        while not drive.resting:
            yield SOON_MS
        limits_deg = [(axis.min_deg, axis.max_deg) for axis in drive.axes]
        rates_deg_s = [axis.max_rate_deg_s for axis in drive.axes]
        steps = self._beam().route(
            self._here(), self._place(goals_deg), self._lowest_deg, limits_deg, rates_deg_s
        )
        places: list[Place] | None = None
        try:
            while not self._must_stow():
                next(steps)
                yield SOON_MS
        except StopIteration as end:
            places = end.value
        self.planning = False
        return places

    def _beam_upright(self) -> "Place":
        """The axis angles that send the beam straight up."""
        mount, (near_deg, _) = self._aim.mount, self._here()
        normal = bisect(self._sun_in_frame(), mount.up + (0, 0, 0))
        first, second, _, _ = mount.solve(normal, self._aim.model, None, near_deg)
        return first, second

    def _knows_beam(self) -> bool:
        """Whether the axes' positions and the time are known, and so the beam's direction."""
        return self._drive.known() and self._clock.ready and not self._clock.fault

    def _is_morning(self) -> bool:
        return self._aim.day_seconds(self._clock.seconds) < _NOON_S

    def _sun(self) -> "Position":
        return self._aim.sun.position(self._clock.seconds, self._clock.ms)

    def _sun_in_frame(self) -> "Motion":
        sun = self._sun()
        return self._aim.mount.to_frame(sun.azimuth, sun.elevation)

    def _beam(self) -> Beam:
        """The geometry of the beam, for the sun as it is now."""
        x, y, z, _, _, _ = self._sun_in_frame()
        return Beam(self._aim.model or PointingModel(), (x, y, z), self._aim.mount.up)

    def _here(self) -> "Place":
        """The present axis angles."""
        first, second = self._drive.angles_deg()
        return first, second

    def _place(self, goals_deg: "Goals") -> "Place":
        """The axis angles that these goals stand for, within the limits."""
        first, second = [
            axis.angle_deg() if goal_deg is None else axis.nearest_deg(goal_deg)
            for axis, goal_deg in zip(self._drive.axes, goals_deg)  # noqa: B905
        ]
        return first, second
