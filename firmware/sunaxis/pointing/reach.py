"""Whether the mount can face the sun, and at which times of the next day a mark can be made."""

from sunaxis import const
from sunaxis.mount.kinematics import spherical
from sunaxis.pointing import LOWEST_DEG
from sunaxis.pointing.aim import DAY_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.mount.model import PointingModel
    from sunaxis.pointing import Steps
    from sunaxis.pointing.aim import Aim

_LOOK_S = const(1200)
_SUN_DEG_S = const(0.0042)
_HELD_BACK_DEG = const(0.1)
# A good time for a mark leaves this much room to jog: with a model, and without one.
_ROOM_DEG = const(2)
_UNKNOWN_ROOM_DEG = const(6)
# Nearer than this to the first axis's pole, a small jog is a long swing.
_MAX_SECOND_DEG = const(80)
_AT_STOP_DEG = const(0.05)


def at_stop_deg(axis: "Axis") -> float:
    """An axis that is this near to a limit may have been held there, so it cannot be marked."""
    return _AT_STOP_DEG + 2 * axis.resolution_deg + axis.backlash_deg


class Reach:
    """The part of the sky that the mount can face, according to a model."""

    def __init__(self, aim: "Aim", drive: "AxisGroup", model: "PointingModel | None") -> None:
        self._aim, self._axes, self._model = aim, drive.axes, model

    def angles_deg(
        self, azimuth: float, elevation: float, room_deg: float = 0
    ) -> tuple[float, float, bool]:
        """The axis angles nearest to this sun, and whether they face it with this much room."""
        middle_deg = (self._axes[0].min_deg + self._axes[0].max_deg) / 2
        first, second, _, _ = self._aim.mount.aim(
            azimuth, elevation, 0, 0, self._model, None, middle_deg
        )
        angles, faces = [first, second], not self.holds_back(azimuth, elevation)
        for axis in self._axes:
            angle_deg = angles[axis.index]
            faces = faces and axis.min_deg + room_deg <= angle_deg <= axis.max_deg - room_deg
            angles[axis.index] = axis.nearest_deg(angle_deg)
        return angles[0], angles[1], faces

    def holds_back(self, azimuth: float, elevation: float) -> bool:
        """Whether a single axis stays short of this sun, to backtrack or at its greatest angle."""
        mount = self._aim.mount
        if mount.axis_count == 2:
            return False
        sun = mount.to_frame(azimuth, elevation)
        if self._model:
            sun = self._model.to_base(sun, mount.up)
        return abs(mount.solve(sun)[0] - spherical(sun)[0]) > _HELD_BACK_DEG

    def suits_mark(self, azimuth: float, elevation: float, share: float = 1) -> bool:
        """Whether this sun is well placed for a mark, with this share of the usual room."""
        room_deg = share * (_ROOM_DEG if self._model else _UNKNOWN_ROOM_DEG)
        room_deg = max(room_deg, max([at_stop_deg(axis) for axis in self._axes]))
        _, second, faces = self.angles_deg(azimuth, elevation, room_deg)
        # The model may rest on a bad mark, so the mount as it was drawn must be clear too.
        drawn_second = spherical(self._aim.mount.to_frame(azimuth, elevation))[1]
        clear = max(abs(second), abs(drawn_second)) <= _MAX_SECOND_DEG or len(self._axes) == 1
        return faces and clear and elevation >= LOWEST_DEG + share * _ROOM_DEG

    def times_for_marks(self, now_s: int) -> "Steps[list[tuple[int, float, float]]]":
        """Each good time in the next 24 hours, with the sun's azimuth and elevation then."""
        sun, found = self._aim.spare_sun(), []
        seconds = now_s - now_s % _LOOK_S + _LOOK_S
        while seconds <= now_s + DAY_S:
            yield 10
            try:
                azimuth, elevation, _, _ = sun.position(seconds)
            except ValueError:
                break  # The century has ended.
            if elevation > LOWEST_DEG and self.suits_mark(azimuth, elevation):
                found.append((seconds, azimuth, elevation))
            seconds += _LOOK_S * max(int(-elevation / _SUN_DEG_S) // _LOOK_S, 1)
        return found
