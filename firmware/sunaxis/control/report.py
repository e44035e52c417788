"""The tracker's state as plain data, for programs and for telemetry."""

import json

import sunaxis
from sunaxis.sun.calendar import format_utc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sunaxis.control.tracker import Tracker


def _rounded(numbers: "Any") -> list[float]:
    return [round(number, 4) for number in numbers]


def snapshot(tracker: "Tracker") -> "dict[str, Any]":
    """What changes from moment to moment. Anything not known is None."""
    clock, drive, aim, correction = tracker.clock, tracker.drive, tracker.aim, tracker.correction
    timed = clock.ready and not clock.fault
    angles = drive.angles_deg() if drive.known() else None
    pointing = sun = None
    if angles and aim.has_site:
        pointing = _rounded(aim.mount.pointing(angles[0], angles[-1], tracker.calibration.model))
    if timed and aim.has_site:
        sun = _rounded(aim.sun.position(clock.seconds, clock.ms)[:2])
    return {
        "format": 1,
        "time_utc": format_utc(clock.seconds) if timed else None,
        "state": tracker.state,
        "fault": tracker.fault,
        "axis_deg": angles and _rounded(angles),
        "pointing": pointing,
        "sun": sun,
        "sensor": correction
        and {
            "condition": correction.condition,
            "failed": correction.failed,
            "learnt": correction.response is not None,
            "failed_attempts": correction.failed_attempts,
            "error_deg": correction.error_deg,
            "trim_deg": _rounded(aim.trim),
        },
        "wind_m_s": tracker.safety.wind_m_s,
    }


def report(tracker: "Tracker") -> "dict[str, Any]":
    """The snapshot, and all that seldom changes."""
    data, calibration = snapshot(tracker), tracker.calibration
    data.update(
        version=sunaxis.__version__,
        mode=tracker.mode,
        latitude=tracker.settings["site.latitude"],
        longitude=tracker.settings["site.longitude"],
        moving=not tracker.arrived,
        model=calibration.model_record() if calibration.model else None,
        backlash_deg=_rounded(axis.backlash_deg for axis in tracker.drive.axes),
        unsaved=bool(tracker.unsaved or calibration.unsaved),
    )
    return data


def telemetry_line(tracker: "Tracker") -> str:
    return json.dumps(snapshot(tracker))
