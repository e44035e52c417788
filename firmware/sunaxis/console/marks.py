"""Calibration by hand."""

from math import acos, degrees

from sunaxis import lazy
from sunaxis.console import Refusal, common
from sunaxis.mount.sightings import HAND, MOST_BY_HAND
from sunaxis.sun.calendar import format_utc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sunaxis.control.tracker import Tracker
    from sunaxis.mount.kinematics import Vector

_LOWEST_DEG = 3
# How far from where the tracker expects the sun a mark may be: with no model, and with a full one.
_FAR_DEG, _FAR_FITTED_DEG = 20, 5


def mark(tracker: "Tracker") -> None:
    calibration, mount = tracker.calibration, tracker.aim.mount
    if mount.axis_count == 1:
        raise Refusal("marks need two axes. On one, correct axis1.home_deg instead.")
    if mount.target:
        raise Refusal("a heliostat does not face the sun. Use tracker.set_target(None) first.")
    if len(calibration.sightings.of_kind(HAND)) >= MOST_BY_HAND:
        raise Refusal("there are %d marks, the most that fit. tracker.drop() one." % MOST_BY_HAND)
    seconds, sun, angles = _sight(tracker)
    normal = mount.to_frame(*mount.pointing(angles[0], angles[1], calibration.model))
    away_deg = degrees(acos(min(_dot(normal[:3], mount.to_frame(*sun)[:3]), 1.0)))
    most_deg = _FAR_FITTED_DEG if calibration.free_terms == 7 else _FAR_DEG
    if away_deg > most_deg:
        raise Refusal(
            "the mount faces %.1f deg from where the sun should be, and %d is the most. Check the "
            "time and the site; if the mount has been moved, tracker.forget()."
            % (away_deg, most_deg)
        )
    with tracker:
        calibration.sightings.add((seconds, HAND, sun[0], sun[1], angles[0], angles[1]))
        calibration.save_sightings()
    common.wait_for_store(tracker)
    number = len(calibration.sightings.of_kind(HAND))
    print("Mark %d, %.2f deg from the model. tracker.fit() uses it." % (number, away_deg))


def marks(tracker: "Tracker") -> None:
    sightings, number = tracker.calibration.sightings, 0
    for row in _rows(tracker, sightings.of_kind(HAND)):
        number = row["number"]
        place = "sun at %6.2f, %5.2f" % (row["azimuth_deg"], row["elevation_deg"])
        miss = "%+.2f right, %+.2f up" % (row["right_deg"], row["up_deg"])
        print(
            "%2d  %s  %s  %s%s"
            % (number, row["time_utc"], place, miss, "" if row["used"] else "  (not in the fit)")
        )
    print("Marks by hand: %d. Sightings by the sensor: %d." % (number, len(sightings) - number))


def residuals(tracker: "Tracker") -> "list[dict[str, Any]]":
    return list(_rows(tracker, range(len(tracker.calibration.sightings))))


def drop(tracker: "Tracker", number: object) -> None:
    calibration = tracker.calibration
    count = len(calibration.sightings.of_kind(HAND))
    if not isinstance(number, int) or not 1 <= number <= count:
        allowed = "the marks are numbered 1 to %d" % count if count else "there are no marks"
        raise Refusal("number is %r, but %s" % (number, allowed))
    with tracker:
        calibration.sightings.drop(calibration.sightings.of_kind(HAND)[number - 1])
        calibration.save_sightings()
    common.wait_for_store(tracker)
    print(
        "Dropped mark %d; %d are left. tracker.fit() takes it out of the model."
        % (number, count - 1)
    )


def fit(tracker: "Tracker") -> None:
    calibration = tracker.calibration
    if not len(calibration.sightings):
        raise Refusal("there are too few marks: none. Centre the shadow, then tracker.mark().")
    result = lazy.load("sunaxis.mount.fit").Fit(
        tracker.aim.mount, calibration.sightings, calibration.model
    )
    # Ticks interrupt this loop, so the mount goes on tracking.
    for _ in result.run():
        pass
    advice = lazy.load("sunaxis.console.advice")
    advice.require_agreement(result)
    with tracker:
        if result.better:
            calibration.adopt(result)
        _drop_offsets(tracker)
    if not result.better:
        print("The model in use fits these marks as well as any, and stays.")
    advice.explain(tracker, result)
    if calibration.unsaved:
        print("tracker.save() keeps this fit; tracker.undo() takes it back.")


def undo(tracker: "Tracker") -> None:
    calibration = tracker.calibration
    if not calibration.before_fit:
        raise Refusal("there is no fit to undo.")
    with tracker:
        calibration.use_model(calibration.before_fit)
        calibration.before_fit, calibration.unsaved = None, True
        _drop_offsets(tracker)
    print("Back to the calibration before the last fit. The marks are still there.")


def forget(tracker: "Tracker") -> None:
    with tracker:
        tracker.calibration.clear()
        tracker.calibration.unsaved = True
        _drop_offsets(tracker)
        tracker.configure(tracker.settings)
    print("Forgot the calibration, the marks and the sensor's response.")
    print("The saved ones stay until tracker.save(), or until new ones replace them.")


def teach(tracker: "Tracker") -> None:
    mount = tracker.aim.mount
    if mount.axis_count == 1:
        raise Refusal("a heliostat needs two axes.")
    _, sun_angles, angles = _sight(tracker)
    sun = mount.to_frame(*sun_angles)[:3]
    normal = mount.to_frame(*mount.pointing(angles[0], angles[1], tracker.calibration.model))[:3]
    twice = 2 * _dot(sun, normal)
    if twice < 0.1:
        raise Refusal("the sun is not on the mirror's face.")
    x, y, z = (twice * normal[part] - sun[part] for part in range(3))
    azimuth, elevation = mount.to_sky((x, y, z))
    target = {"heliostat.target_azimuth_deg": azimuth, "heliostat.target_elevation_deg": elevation}
    lazy.load("sunaxis.control.field").change(tracker, list(target.items()))
    common.order(tracker, "track")
    print(
        "The target is at azimuth %.3f, elevation %.3f. tracker.save() keeps it."
        % (azimuth, elevation)
    )


def _sight(tracker: "Tracker") -> tuple[int, tuple[float, float], list[float]]:
    """The time, the sun and the axis angles, all of one moment."""
    common.require_free(tracker)
    clock, drive = tracker.clock, tracker.drive
    # After a jog against the sun's motion, the backlash takes a moment to cross again.
    common.wait_until(tracker, lambda: common.arrived(tracker) or tracker.state != "tracking", 4)
    with tracker:
        sun = tracker.aim.sun.position(clock.seconds, clock.ms)
        sight = clock.seconds, (sun.azimuth, sun.elevation), drive.angles_deg()
    if sun.elevation < _LOWEST_DEG:
        words = "the sun is at %.1f deg, and must be above %d. If it is, check the time and site."
        raise Refusal(words % (sun.elevation, _LOWEST_DEG))
    if not drive.known():
        raise Refusal("the mount's position is not known yet. Let tracker.track() home it.")
    if not common.arrived(tracker):
        raise Refusal("the mount is still moving. Type tracker.wait(), and look again.")
    return sight


def _rows(tracker: "Tracker", indices: "Any") -> "Any":
    calibration = tracker.calibration
    if not len(calibration.sightings):
        return
    fitter = lazy.load("sunaxis.mount.fit").Fit(
        tracker.aim.mount, calibration.sightings, calibration.model
    )
    by_hand = fitter.sightings.of_kind(HAND)
    for index in indices:
        seconds, kind, azimuth, elevation, _, _ = fitter.sightings[index]
        right_deg, up_deg = fitter.residual_deg(index)
        yield {
            "number": by_hand.index(index) + 1 if kind == HAND else None,
            "time_utc": format_utc(seconds),
            "kind": "hand" if kind == HAND else "sensor",
            "azimuth_deg": azimuth,
            "elevation_deg": elevation,
            "right_deg": right_deg,
            "up_deg": up_deg,
            "used": seconds <= calibration.fitted_until and seconds not in calibration.left_out,
        }


def _drop_offsets(tracker: "Tracker") -> None:
    tracker.aim.jog = tracker.aim.trim = (0.0, 0.0)
    tracker.arrived = tracker.arrived and tracker.state != "tracking"


def _dot(one: "Vector", other: "Vector") -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]
