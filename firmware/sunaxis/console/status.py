"""Commands that only look."""

from sunaxis import lazy
from sunaxis.console import Refusal, common
from sunaxis.control import report as data
from sunaxis.sun.calendar import format_utc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sunaxis.control.tracker import Tracker

_STATES = {
    "new": "Nothing moves until you type tracker.self_test() or tracker.track().",
    "starting": "Reading the clock.",
    "searching": "The sensor is looking for the sun.",
    "learning": "The sensor is learning its own response.",
    "waiting": "The sun is beyond the mount's limits.",
    "night": "Waiting for sunrise.",
    "parked": "tracker.track() starts it again.",
    "stopped": "tracker.track() starts it again.",
}


def _refresh(tracker: "Tracker") -> None:
    tracker.wake()
    common.wait_until(tracker, lambda: tracker.state != "starting", 3)


def report(tracker: "Tracker") -> "dict[str, Any]":
    _refresh(tracker)
    with tracker:
        result = data.report(tracker)
    result["remedy"] = lazy.load("sunaxis.console.remedies").REMEDIES.get(tracker.fault)
    return result


def status(tracker: "Tracker") -> None:
    now = report(tracker)
    cause = tracker.safety.stow_for if now["state"] == "stowed" else None
    note = "Because of the %s." % cause if cause else _STATES.get(now["state"], "")
    note = "Shut down until the next restart." if tracker.halted else note
    _line("State", now["state"] + (". " + note if note else ""))
    if now["fault"]:
        _line("Fault", "%s. %s" % (tracker.fault_text(), now["remedy"]))
    coasting = now["time_utc"] and tracker.clock.failures
    _line("Time", (now["time_utc"] or "not trusted") + (", without the RTC" if coasting else ""))
    _line("Site", site_words(now["latitude"], now["longitude"]))
    for label, key in (("Sun", "sun"), ("Facing", "pointing")):
        if now[key]:
            _line(label, "azimuth %.3f, elevation %.3f" % tuple(now[key]))
    angles = now["axis_deg"]
    _line("Axes", ", ".join("%.3f" % angle for angle in angles) + " deg" if angles else "unknown")
    if tracker.aim.jog != (0, 0):
        _line("Jogged", "%.2f right and %.2f up; tracker.track() ends that." % tracker.aim.jog)
    _line("Model", _model_words(tracker))
    if now["sensor"]:
        _line("Sensor", _sensor_words(now["sensor"]))
    if now["wind_m_s"] is not None:
        _line("Wind", "%.1f m/s" % now["wind_m_s"])
    if now["unsaved"]:
        _line("Unsaved", "there are changes: tracker.save() keeps them.")


def log(tracker: "Tracker", count: int = 20) -> None:
    if not isinstance(count, int) or not 1 <= count <= 100:
        raise Refusal("count is %r, but must be a whole number from 1 to 100" % (count,))
    rows: list[Any] = []
    for row in tracker.store.log("events").rows():
        rows.append(row)
        del rows[:-count]
    for seconds, event, detail in rows:
        print(format_utc(seconds) if seconds else "(time unknown)      ", event, detail)
    if not rows:
        print("No events yet.")


def site_words(latitude: float | None, longitude: float | None) -> str:
    if latitude is None or longitude is None:
        return "not set"
    north, east = "S" if latitude < 0 else "N", "W" if longitude < 0 else "E"
    noon_min = round(720 - 4 * longitude) % 1440
    place = "%.4f %s, %.4f %s" % (abs(latitude), north, abs(longitude), east)
    return place + "; solar noon is near %02d:%02d UTC" % (noon_min // 60, noon_min % 60)


def _line(label: str, words: str) -> None:
    print("%-8s %s" % (label + ":", words))


def _model_words(tracker: "Tracker") -> str:
    calibration = tracker.calibration
    if calibration.model:
        counts = (calibration.free_terms, len(calibration.sightings), calibration.rms_deg or 0)
        return "%d terms, %d sightings, %.3f deg RMS" % counts
    if calibration.set_aside:
        return "none; the saved one is for other gears, home angles or mount type"
    return "none, so the mount is taken to be level and true"


def _sensor_words(sensor: "dict[str, Any]") -> str:
    if sensor["failed"]:
        return "failed (%s); tracking goes on without it" % sensor["failed"]
    if sensor["error_deg"] is not None:
        return "%s, %.3f deg from the sun" % (sensor["condition"], sensor["error_deg"])
    if sensor["failed_attempts"] >= 3:
        words = "not learnt in %d attempts. Under a clear sky, type in the axes' backlash_deg."
        return words % sensor["failed_attempts"]
    return sensor["condition"] + ("" if sensor["learnt"] else ", response not yet learnt")
