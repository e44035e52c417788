"""Works out an encoder's zero and sense from poses."""

from math import atan2, degrees

from sunaxis import const
from sunaxis.motion.angle.poses import MAX_END_ERROR_DEG
from sunaxis.mount.kinematics import wrap_deg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.motion.angle import Pose

# The chip's own non-linearity, beside which a reference's error is weighed.
_CHIP_DEG = const(0.5)


def fit(poses: "list[Pose]", index: int) -> "list[float] | None":
    """The angle at count 0 and the sense, for the axis of this index. None if poses disagree."""
    turns_deg = [degrees(atan2(reading[1], reading[0])) for reading, _, _ in poses]
    agreement = 0.0
    for step in range(1, len(poses)):
        moved_deg = poses[step][1][index] - poses[step - 1][1][index]
        agreement += wrap_deg(moved_deg) * wrap_deg(turns_deg[step] - turns_deg[step - 1])
    sense = 1 if agreement > 0 else -1
    # The weight and the zero by each reference, which counts once however often it was met.
    zeros = {}
    for step, (_, angles_deg, references) in enumerate(poses):
        reference = references[index]
        if reference:
            group, error_deg = reference
            weight = 1 / (error_deg * error_deg + _CHIP_DEG * _CHIP_DEG)
            zero_deg = angles_deg[index] - sense * turns_deg[step]
            zeros[-step - 1 if group is None else group] = (weight, zero_deg)
    _, best_deg = max(zeros.values())
    gaps = [(weight, wrap_deg(zero_deg - best_deg)) for weight, zero_deg in zeros.values()]
    if max([abs(gap_deg) for _, gap_deg in gaps]) > MAX_END_ERROR_DEG:
        return None
    shift_deg = sum([weight * gap_deg for weight, gap_deg in gaps]) / sum([w for w, _ in gaps])
    return [wrap_deg(best_deg + shift_deg), sense]
