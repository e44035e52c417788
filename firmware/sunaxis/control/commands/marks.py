"""Marks: the moments at which a person has centred the sun, or a mirror's spot."""

from math import acos, asin, degrees, sqrt

from sunaxis import const
from sunaxis.control.commands import DONE, Result, refuse, reject
from sunaxis.control.order import TRACK
from sunaxis.mount.kinematics import bisect
from sunaxis.mount.model import FRAME_TERMS
from sunaxis.mount.sightings import HAND, MAX_BY_HAND
from sunaxis.pointing import LOWEST_DEG

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.control.commands import Returns, Steps, Waits
    from sunaxis.control.commands.ordering import Ordering
    from sunaxis.control.commands.waiter import Waiter
    from sunaxis.control.pilot import Pilot
    from sunaxis.control.settings_editor import SettingsEditor
    from sunaxis.control.setup import Setup
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.mount.kinematics import Vector
    from sunaxis.mount.model import PointingModel
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.scheduler import Lock
    from sunaxis.timekeeping.clock import Clock

    Sight = tuple[int, tuple[float, float], list[float]]
    """The time, the sun and the axis angles, all of one moment."""

# In times the expected error: further off than this, the target is wrong and not the model.
_OFF_TARGET_TIMES = const(2)
# How far from where the tracker expects the sun a mark may be: with no model, and with a full one.
_FAR_DEG = const(20)
_FAR_FITTED_DEG = const(5)
# After a jog against the sun's motion, the backlash takes a moment to cross again.
_SETTLE_S = const(4)
_MIN_LIT = const(0.05)


class Marks:
    """mark(), teach() and face_sun()."""

    def __init__(
        self,
        waiter: "Waiter",
        ordering: "Ordering",
        lock: "Lock",
        pilot: "Pilot",
        drive: "AxisGroup",
        aim: "Aim",
        clock: "Clock",
        calibration: "Calibration",
        editor: "Callable[[], SettingsEditor]",
        setup: "Setup",
    ) -> None:
        self._waiter, self._ordering, self._lock, self._pilot = waiter, ordering, lock, pilot
        self._drive, self._aim, self._clock = drive, aim, clock
        self._calibration, self._editor, self._setup = calibration, editor, setup

    def mark(self) -> "Steps":
        from sunaxis.pointing import marking

        calibration, mount = self._calibration, self._aim.mount
        if marking.is_full(calibration):
            raise refuse("marks-full", count=MAX_BY_HAND)
        seconds, sun, angles = yield from self._sight()
        yield from self._require_room(sun, angles)
        wanted = mount.to_frame(*sun)
        if mount.target:
            wanted = bisect(wanted, mount.target)
            sun = mount.to_sky(wanted[:3])
        away_deg = self._away_deg(wanted[:3], angles, self._aim.model)
        if marking.target_is_new(calibration, self._aim):
            self._require_true_target(away_deg)
        sure = calibration.fitted["free_terms"] >= FRAME_TERMS and not calibration.fitted["doubt"]
        most_deg = _FAR_FITTED_DEG if sure else _FAR_DEG
        # A bad mark can make a wild model, which must not keep out the marks that correct it.
        drawn_fits = not sure and self._away_deg(wanted[:3], angles, None) <= most_deg
        if away_deg > most_deg and not drawn_fits:
            raise refuse("mark-far", away_deg=away_deg, most_deg=most_deg)
        with self._lock:
            mark = marking.add(calibration, self._aim, seconds, sun, angles)
        yield from self._waiter.flush("sightings")
        number = len(calibration.sightings.of_kind(HAND))
        return Result(DONE, "marked", number=number, id=mark, away_deg=away_deg)

    def teach(self) -> "Steps":
        mount = self._aim.mount
        if mount.axis_count == 1:
            raise refuse("teach-one-axis")
        if self._aim.target_aside:
            raise refuse("teach-facing-sun")
        _, sun_angles, angles = yield from self._sight()
        sun, normal = mount.to_frame(*sun_angles)[:3], self._normal(angles, self._aim.model)
        lit = _dot(sun, normal)
        if lit < _MIN_LIT:
            raise refuse("mirror-unlit")
        x, y, z = (2 * lit * normal[part] - sun[part] for part in range(3))
        azimuth, elevation = mount.to_sky((x, y, z))
        editor = self._editor()
        edit = yield from editor.check(
            (
                ("heliostat.target_azimuth_deg", azimuth),
                ("heliostat.target_elevation_deg", elevation),
            )
        )
        with self._lock:
            self._ordering.require_same_order()
            editor.apply(edit)
        del edit, editor
        yield from self._ordering.give(TRACK)
        return Result(DONE, "taught", azimuth=azimuth, elevation=elevation)

    def face_sun(self, on: object = True) -> "Steps":
        aim, setup = self._aim, self._setup
        if on not in (True, False):
            raise reject("usage", command="face_sun")
        if not (aim.mount.target or aim.target_aside):
            raise refuse("no-target")
        yield from self._ordering.require_free()
        with self._lock:
            self._ordering.require_same_order()
            aim.target_aside = (aim.target_aside or aim.mount.target) if on else None
            aim.drop_offsets()
            # The aim takes that up with its settings.
            setup.pending = setup.pending or setup.settings
        yield from self._waiter.until(lambda: not setup.pending)
        return Result(DONE, "facing-sun" if on else "facing-target")

    def _sight(self) -> "Returns[Sight]":
        yield from self._ordering.require_free()
        clock, drive, pilot = self._clock, self._drive, self._pilot
        yield from self._waiter.until(
            lambda: self._steady() or pilot.state() != "tracking", _SETTLE_S
        )
        with self._lock:
            sun = self._aim.sun.position(clock.seconds, clock.ms)
            angles = (drive.angles_deg() + [self._aim.mount.fixed_deg])[:2]
            sight = clock.seconds, (sun.azimuth, sun.elevation), angles
        if sun.elevation < LOWEST_DEG:
            raise refuse("sun-low", elevation=sun.elevation, lowest=LOWEST_DEG)
        if not drive.known():
            raise refuse("lost" if drive.lost() else "not-homed")
        if not pilot.arrived():
            raise refuse("beam-waits" if pilot.waits_for_beam() else "unsettled")
        return sight

    def _require_room(self, sun: tuple[float, float], angles: list[float]) -> "Waits":
        """Refuse a mark where an axis has stopped short of the sun, and so was not centred."""
        from sunaxis.pointing.reach import Reach, at_stop_deg

        aim, reach = self._aim, Reach(self._aim, self._drive, self._aim.model)
        for axis in self._drive.axes:
            stops_deg = [axis.min_deg, axis.max_deg]
            if reach.holds_back(*sun):
                stops_deg.append(reach.angles_deg(*sun)[0])
            near_deg = at_stop_deg(axis)
            if not any(aim.jog):
                near_deg += self._setup.settings["tracking.dead_band_deg"]
            gap_deg = min([abs(angles[axis.index] - stop_deg) for stop_deg in stops_deg])
            if axis.blocked or gap_deg <= near_deg:
                times = yield from reach.times_for_marks(self._clock.seconds)
                come_back_s = times[0][0] if times else None
                raise refuse("mark-at-limit", axis=axis.index + 1, come_back_s=come_back_s)

    def _require_true_target(self, away_deg: float) -> None:
        """Refuse the first mark at a target that is not where the calibration puts it."""
        from sunaxis.pointing.expected_error import error_deg

        expected_deg = error_deg(self._calibration, None, self._setup.settings, self._clock)
        if expected_deg and away_deg > _OFF_TARGET_TIMES * expected_deg:
            raise refuse("target-off", away_deg=2 * away_deg)

    def _steady(self) -> bool:
        """While a motor crosses its play, its count is not the axis's angle."""
        left_s = self._drive.left_s()
        for axis in self._drive.axes:
            if abs(axis.velocity_deg_s - axis.rate_deg_s) * left_s > 2 * axis.resolution_deg:
                return False
        return self._pilot.arrived()

    def _away_deg(
        self, wanted: "Vector", angles: list[float], model: "PointingModel | None"
    ) -> float:
        """How far a model has the payload from this, in the ways that the mount can turn."""
        normal = self._normal(angles, model)
        if self._aim.mount.axis_count == 2:
            return degrees(acos(min(_dot(normal, wanted), 1.0)))
        x, y, _ = model.lean(*wanted, -1) if model else wanted
        ahead, right, _ = model.lean(*normal, -1) if model else normal
        aside = (y * ahead - x * right) / (sqrt(ahead * ahead + right * right) or 1)
        return degrees(asin(min(abs(aside), 1.0)))

    def _normal(self, angles: list[float], model: "PointingModel | None") -> "Vector":
        mount = self._aim.mount
        return mount.to_frame(*mount.pointing(angles[0], angles[1], model))[:3]


def _dot(one: "Vector", other: "Vector") -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]
