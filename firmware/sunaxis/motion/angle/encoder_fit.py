"""Works out an encoder's zero, sense and gain from poses."""

from math import atan2, degrees

from sunaxis import const
from sunaxis.motion.angle.poses import MAX_END_ERROR_DEG
from sunaxis.mount.kinematics import wrap_deg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.motion.angle import Pose

# The standard errors of the chip's non-linearity: as a gain, and what then remains.
_GAIN_ERROR = const(0.01)
_CHIP_DEG = const(0.3)


def fit(poses: "list[Pose]", index: int) -> "list[float] | None":
    """The calibration for the axis of this index, or None if the poses disagree."""
    turns_deg = [degrees(atan2(reading[1], reading[0])) for reading, _, _ in poses]
    agreement = 0.0
    for step in range(1, len(poses)):
        moved_deg = poses[step][1][index] - poses[step - 1][1][index]
        agreement += wrap_deg(moved_deg) * wrap_deg(turns_deg[step] - turns_deg[step - 1])
    sense = 1 if agreement > 0 else -1
    # Each reference counts once, however often it was met: its weight, angle and turn.
    points = {}
    for step, (_, angles_deg, references) in enumerate(poses):
        reference = references[index]
        if reference:
            group, error_deg = reference
            weight = 1 / (error_deg * error_deg + _CHIP_DEG * _CHIP_DEG)
            key = -step - 1 if group is None else group
            points[key] = (weight, angles_deg[index], turns_deg[step])
    return _line(list(points.values()), sense)


def _line(points: "list[tuple[float, float, float]]", sense: int) -> "list[float] | None":
    """The best line through the points. Its gain takes out some of the chip's non-linearity."""
    _, best_deg, best_turn_deg = max(points)
    # How much further the magnet has turned than the axis, from the best point to each.
    gaps = [
        (weight, angle_deg, wrap_deg(sense * (turn_deg - best_turn_deg) - angle_deg + best_deg))
        for weight, angle_deg, turn_deg in points
    ]
    if max([abs(gap_deg) for _, _, gap_deg in gaps]) > MAX_END_ERROR_DEG:
        return None
    total = sum([weight for weight, _, _ in gaps])
    mean_deg = sum([weight * angle_deg for weight, angle_deg, _ in gaps]) / total
    mean_gap_deg = sum([weight * gap_deg for weight, _, gap_deg in gaps]) / total
    moment, spread = 0.0, 1 / (_GAIN_ERROR * _GAIN_ERROR)
    for weight, angle_deg, gap_deg in gaps:
        moment += weight * (angle_deg - mean_deg) * gap_deg
        spread += weight * (angle_deg - mean_deg) ** 2
    turn_deg = best_turn_deg + sense * (mean_deg - best_deg + mean_gap_deg)
    return [mean_deg, turn_deg, sense / (1 + moment / spread)]
