"""A fit in plain words: what is crooked, what to expect, and what would help."""

from math import acos, degrees, sqrt

from sunaxis.console import Refusal
from sunaxis.control.aim import site_sun
from sunaxis.mount.model import TERMS
from sunaxis.mount.sightings import HAND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.tracker import Tracker
    from sunaxis.mount.fit import Fit

_COMPASS = "north north-east east south-east south south-west west north-west".split()
_WORST_RMS_DEG = 1.0
_LOWEST_DEG = 10


def require_agreement(fit: "Fit") -> None:
    if not fit.rms_deg < _WORST_RMS_DEG:
        raise Refusal(
            "the marks disagree by %.1f deg. Look at tracker.marks() and drop the bad one, or "
            "check the gear ratios. The calibration is as it was." % fit.rms_deg
        )


def explain(tracker: "Tracker", fit: "Fit") -> None:
    count, by_hand = len(fit.sightings), fit.sightings.of_kind(HAND)
    if count == 1:
        print("One mark gives only the zero points: too few to find the base's lean.")
    elif fit.free_terms == 2:
        print("The marks are all in one place, so they give only the zero points.")
    else:
        used = count - len(fit.outliers)
        print(
            "Fitted %d terms to %d sightings, within %.3f deg RMS."
            % (fit.free_terms, used, fit.rms_deg)
        )
    for index in fit.outliers:
        if index in by_hand:
            print(
                "Mark %d disagrees with the rest, and was left out." % (by_hand.index(index) + 1)
            )
    terms = fit.model.terms_deg
    print("The axes' zero points are off by %.2f and %.2f deg." % terms[:2])
    if fit.free_terms > 2:
        print(_lean_words(tracker, fit))
    if fit.free_terms == len(TERMS):
        print("Collimation is %.2f deg, skew %.2f and droop %.2f." % terms[4:])
    _forecast(tracker, fit)


def _lean_words(tracker: "Tracker", fit: "Fit") -> str:
    mount = tracker.aim.mount
    if not mount.upright:
        drawn, found = mount.to_sky((0, 0, 1)), mount.to_sky(fit.model.lean(0, 0, 1))
        return "The first axis points to azimuth %.1f, elevation %.1f, not %.1f, %.1f." % (
            found + drawn
        )
    axis = fit.model.lean(0, 0, 1)
    way = _COMPASS[round(mount.to_sky(axis)[0] / 45) % 8]
    return "The base leans %.1f deg to the %s." % (degrees(acos(min(axis[2], 1.0))), way)


def _forecast(tracker: "Tracker", fit: "Fit") -> None:
    """The model's uncertainty along the sun's path, with every term counted as unknown."""
    steps = fit.linearise(len(TERMS))
    try:
        while True:
            next(steps)
    except StopIteration as finished:
        system = finished.value
    aim, sun, nudged = tracker.aim, site_sun(tracker.settings), fit.nudged(len(TERMS))
    midnight = fit.newest - aim.day_seconds(fit.newest)
    variances = []
    for hour in range(24):
        azimuth, elevation, _, _ = sun.position(midnight + 3600 * hour)
        if elevation > _LOWEST_DEG:
            first, second, _, _ = aim.mount.aim(azimuth, elevation, 0, 0, fit.model)
            rows = fit.slopes(first, second, nudged)
            variances.append((system.variance(rows[0]) + system.variance(rows[1]), hour))
    if not variances:
        return
    worst, hour = max(variances)
    utc_min = (midnight + 3600 * hour) % 86400 // 60
    expected_deg = sqrt(max(fit.misfit, 1) * worst + 0.005**2)
    words = "Another mark near %02d:00 solar time (%02d:%02d UTC) would help most."
    print("Expect about %.2g deg." % expected_deg, words % (hour, utc_min // 60, utc_min % 60))
