"""What a fit has found, as plain data: what is crooked, and what is wrong with the gears."""

from math import acos, degrees, sqrt

from sunaxis import const
from sunaxis.mount.model import FRAME_TERMS, WHEELS, WORMS
from sunaxis.mount.sightings import HAND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import Settings
    from sunaxis.mount.model import PointingModel
    from sunaxis.mount.solution import Solution
    from sunaxis.pointing import Record

# A smaller fault is not worth the owner's attention.
_MIN_DEG = const(0.01)
# The manual asks for a mount that is level and faces the equator to within 10 degrees each.
_LIKELY_DEG = const(15)
_MORE_DEG = const(3)


def appraise(fit: "Solution") -> "Record":
    """A fit's figures, and the lean of the first axis, for a person to read."""
    mount, by_hand = fit.mount, fit.sightings.of_kind(HAND)
    _, _, upward = axis = fit.model.lean(0, 0, 1)
    return {
        "better": fit.better,
        "axis_count": mount.axis_count,
        "count": len(fit.sightings),
        "used": len(fit.sightings) - len(fit.outliers),
        "free_terms": fit.free_terms,
        "rms_deg": fit.rms_deg,
        "terms_deg": fit.model.terms_deg,
        "bad_marks": [by_hand.index(index) + 1 for index in fit.outliers if index in by_hand],
        "lean_deg": degrees(acos(min(upward, 1.0))) if mount.upright else None,
        "axis_found": mount.to_sky(axis),
        "axis_drawn": mount.to_sky((0, 0, 1)),
    }


def crookedness_deg(model: "PointingModel | None") -> tuple[float, float]:
    """How far a model leans the first axis, and the larger of its zero points."""
    zero1, zero2, tilt_x, tilt_y = model.terms_deg[:4] if model else (0, 0, 0, 0)
    return sqrt(tilt_x * tilt_x + tilt_y * tilt_y), max(abs(zero1), abs(zero2))


def is_implausible(model: "PointingModel", in_use: "PointingModel | None") -> bool:
    """Whether it is more crooked than a mount set down by eye, and than the one in use."""
    return max(crookedness_deg(model)) > max(_LIKELY_DEG, max(crookedness_deg(in_use)) + _MORE_DEG)


def gear_faults(model: "PointingModel", fitted: "Record", settings: "Settings") -> "list[Record]":
    """Each fault that a fit is sure of: a ratio, the size of a periodic error, or false arms."""
    faults: list[Record] = []
    terms = model.terms_deg
    for name in fitted["findings"]:
        index = int(name[-1]) - 1
        fault: Record = {"axis": index + 1, "fault": name[:-1]}
        prefix = "axis%s." % name[-1]
        if model.arms[index] or settings.get(prefix + "drive") in ("dc", "servo"):
            # These have no gear ratio to correct, and their terms stand in for one another.
            low_deg, high_deg = settings[prefix + "min_deg"], settings[prefix + "max_deg"]
            angles_deg = [low_deg + (high_deg - low_deg) * part / 8 for part in range(9)]
            errors_deg, _ = zip(*[model.gear_error(index, at) for at in angles_deg])  # noqa: B905
            size_deg = max(errors_deg) - min(errors_deg)
            fault.update(fault="arms" if model.arms[index] else "range", size_deg=size_deg)
        elif fault["fault"] == "scale":
            ratio = settings[prefix + "gear_ratio"]
            size_deg = terms[FRAME_TERMS + index]
            fault.update(gear_ratio=ratio, true_ratio=ratio / (1 + size_deg / 100))
        else:
            start = (WHEELS if fault["fault"] == "wheel" else WORMS) + 2 * index
            cosine_deg, sine_deg = terms[start : start + 2]
            size_deg = fault["size_deg"] = sqrt(cosine_deg**2 + sine_deg**2)
        if abs(size_deg) >= _MIN_DEG and fault not in faults:
            faults.append(fault)
    return faults
