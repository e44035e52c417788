"""What a fit has found: what is crooked, what to expect of it, and which mark would help."""

from math import acos, degrees, sqrt

from sunaxis.mount.model import TERMS
from sunaxis.mount.sightings import HAND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from sunaxis.mount.fit import Fit
    from sunaxis.pointing.aim import Aim

_LOWEST_DEG = 10
_BEST_DEG = 0.005


def appraise(fit: "Fit", aim: "Aim") -> "Generator[int, None, dict[str, Any]]":
    mount, by_hand = aim.mount, fit.sightings.of_kind(HAND)
    axis = fit.model.lean(0, 0, 1)
    return {
        "better": fit.better,
        "count": len(fit.sightings),
        "used": len(fit.sightings) - len(fit.outliers),
        "free_terms": fit.free_terms,
        "rms_deg": fit.rms_deg,
        "terms_deg": fit.model.terms_deg,
        "bad_marks": [by_hand.index(index) + 1 for index in fit.outliers if index in by_hand],
        "lean_deg": degrees(acos(min(axis[2], 1.0))) if mount.upright else None,
        "axis_found": mount.to_sky(axis),
        "axis_drawn": mount.to_sky((0, 0, 1)),
        "forecast": (yield from _forecast(fit, aim)),
    }


def _forecast(fit: "Fit", aim: "Aim") -> "Generator[int, None, tuple[float, int, int] | None]":
    """The worst uncertainty along the sun's path, with its solar hour and its Unix time.

    Every term is counted as unknown.
    """
    steps = fit.linearise(len(TERMS))
    try:
        while True:
            next(steps)
            yield 10
    except StopIteration as finished:
        system = finished.value
    sun, nudged = aim.spare_sun(), fit.nudged(len(TERMS))
    midnight = fit.newest - aim.day_seconds(fit.newest)
    variances = []
    for hour in range(24):
        yield 10
        azimuth, elevation, _, _ = sun.position(midnight + 3600 * hour)
        if elevation > _LOWEST_DEG:
            first, second, _, _ = aim.mount.aim(azimuth, elevation, 0, 0, fit.model)
            rows = fit.slopes(first, second, nudged)
            variances.append((system.variance(rows[0]) + system.variance(rows[1]), hour))
    if not variances:
        return None
    worst, hour = max(variances)
    return sqrt(max(fit.misfit, 1) * worst + _BEST_DEG**2), hour, midnight + 3600 * hour
