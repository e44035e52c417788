"""An AS5600 magnetic encoder on an axis."""

from math import atan2, cos, degrees, pi, sin

from sunaxis import const
from sunaxis.motion.angle.sensor import AngleSensor
from sunaxis.mount.kinematics import wrap_deg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Sequence

    from sunaxis.motion.angle import Pose
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.learnt import Learnt

_COUNTS = const(4096)


class Encoder(AngleSensor):
    """A reading is the magnet's direction as a cosine and a sine, so the count may wrap anywhere.

    The calibration is an axis angle, the magnet's turn there, and the axis's degrees in one of
    the magnet's, which are near 1 or -1.
    """

    error_deg, drift_deg = 0.8, 2.0
    needs_tour = shows_life = False

    def __init__(
        self,
        read: "Callable[[], tuple[int, str]]",
        index: int,
        mount_axes: "Sequence[Axis]",
        learnt: "Learnt",
    ) -> None:
        super().__init__(
            "axis%d.encoder" % (index + 1), mount_axes, mount_axes[index : index + 1], learnt
        )
        self._read_chip = read

    def _read(self) -> "Sequence[float] | str":
        count, magnet = self._read_chip()
        self.caution = "magnet-weak" if magnet == "weak" else None
        if magnet == "missing":
            return "magnet-missing"
        turn = count * 2 * pi / _COUNTS
        return cos(turn), sin(turn)

    def angle_deg(self, axis: "Axis", reading: "Sequence[float]") -> float:
        assert self.numbers
        at_deg, turn_deg, gain = self.numbers
        # The turn is counted from the middle of the travel, so that it wraps outside it.
        middle_deg = (axis.min_deg + axis.max_deg) / 2
        turn_deg += (middle_deg - at_deg) / gain
        return middle_deg + gain * wrap_deg(degrees(atan2(reading[1], reading[0])) - turn_deg)

    def fit(self, poses: "list[Pose]") -> "Generator[None, None, list[float] | None]":
        from sunaxis.motion.angle.encoder_fit import fit

        yield None
        return fit(poses, self.axes[0].index)
