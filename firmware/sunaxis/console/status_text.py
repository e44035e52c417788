"""The words for the status, the log and the list of marks."""

from sunaxis import const
from sunaxis.console.phrases import cause_text, fixed, gear_words, site_words
from sunaxis.loader import read_text
from sunaxis.sun.calendar import format_utc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.control.commands import Result
    from sunaxis.storage import Record

_STATES = {
    "new": "Nothing moves until you type tracker.self_test() or tracker.track().",
    "starting": "Reading the clock and the wind.",
    "searching": "The sensor is looking for the sun.",
    "learning": "The mount nods, to learn or check the sensor.",
    "waiting": "The sun is beyond the mount's limits.",
    "night": "Waiting for sunrise.",
    "parked": "tracker.track() starts it again.",
}
_STOPPED_UNDER = {
    "stop": "It stays here, even in wind, until tracker.track().",
    "park": "It is not known to be at the service position: tracker.park() takes it there.",
    "stow": "It is not known to be at its stow position: tracker.stow() takes it there.",
    "manual": "It waits for tracker.track(), or another command; tracker.log() says why.",
}
_DIRECTIONS = (("Sun", "sun"), ("Facing", "pointing"), ("Target", "target"), ("Beam", "beam"))
_MANY_ATTEMPTS = const(3)


def lines(result: "Result") -> "Iterator[str]":
    values = result.values
    if result.code == "log":
        for seconds, event, detail in values["rows"]:
            yield "%s %s %s" % (
                format_utc(seconds) if seconds else "(time unknown)      ",
                event,
                detail,
            )
        if not values["rows"]:
            yield "No events yet."
    elif result.code == "marks":
        for row in values["rows"]:
            yield _mark_words(row)
        for row in values["dropped"]:
            yield "Dropped: %s. tracker.restore(%d) brings it back." % (row["time_utc"], row["id"])
        counts = (len(values["rows"]), values["by_sensor"])
        yield "Marks by hand: %d. Sightings by the sensor: %d." % counts
    else:
        for label, words in _status(values["report"], values["fault_text"]):
            yield "%-8s %s" % (label + ":", words)


def _status(now: "Record", fault_text: str) -> "Iterator[tuple[str, str]]":
    note = _state_note(now)
    yield "State", now["state"] + (". " + note if note else "")
    if now["fault"]:
        yield "Fault", "%s. %s" % (fault_text, now["remedy"])
    if now["retry_in_s"] is not None:
        when = "in %d s" % now["retry_in_s"] if now["retry_in_s"] else "now"
        yield "Retry", "it tries again by itself %s: stand clear, or tracker.stop()." % when
    for name in now["warnings"]:
        yield "Warning", _warning_words(name, now["warning_details"][name])
    if now["barred_axes"] and now["order"] != "new":
        axes = " or ".join([str(number) for number in now["barred_axes"]])
        yield "Held", "not even wind moves axis %s until your next command." % axes
    coasting = now["time_utc"] and now["rtc_silent"]
    yield "Time", (now["time_utc"] or "not trusted") + (", without the RTC" if coasting else "")
    yield "Site", site_words(now["latitude"], now["longitude"])
    for label, key in _DIRECTIONS:
        if now[key]:
            yield (
                label,
                "azimuth %s, elevation %s" % (fixed(now[key][0], 3), fixed(now[key][1], 3)),
            )
    angles = now["axis_deg"]
    yield (
        "Axes",
        ", ".join([fixed(angle, 3) for angle in angles]) + " deg" if angles else "unknown",
    )
    if any(now["jog_deg"]):
        right, up = [fixed(angle, 2) for angle in now["jog_deg"]]
        yield "Jogged", "%s right and %s up; tracker.track() ends that." % (right, up)
    if now["facing_sun"]:
        yield "Target", "set aside for calibration, until tracker.face_sun(False)."
    yield "Model", _model_words(now)
    for fault in now["gear_faults"]:
        yield "Gears", gear_words(fault)
    yield "Error", _error_words(now)
    if now["sensor"]:
        yield "Sensor", _sensor_words(now["sensor"])
    if now["wind_m_s"] is not None:
        yield "Wind", "%.1f m/s" % now["wind_m_s"]
    if now["battery_v"] is not None:
        yield "Battery", "%.2f V" % now["battery_v"]
    for link in sorted(now["network"]):
        yield link, now["network"][link]
    if now["unsaved"]:
        yield "Unsaved", "there are changes: tracker.save() keeps them."


def _warning_words(name: str, detail: str) -> str:
    from sunaxis.control.warnings import WARNINGS

    _, cause, remedy = WARNINGS[name]
    return "%s. %s. %s" % (
        name + ": " + detail if detail else name,
        read_text(cause),
        read_text(remedy),
    )


def _state_note(now: "Record") -> str:
    if now["shut_down"]:
        return "Shut down until the next restart."
    if now["stow_cause"] and now["order"] in ("track", "stow") and now["state"] != "fault":
        done = "Because" if now["state"] == "stowed" else "To be stowed, because"
        return "%s of the %s." % (done, cause_text(now["stow_cause"]))
    if now["state"] == "stowed":
        why = "To shed snow. " if now["stow_position"] == "snow" else ""
        return why + "It stays so until tracker.track()."
    if now["waits_for_beam"]:
        return "The move could take the beam too low: it waits for a safe way, or for the night."
    if now["state"] == "stopped":
        return _STOPPED_UNDER.get(now["order"], "")
    return _STATES.get(now["state"], "")


def _model_words(now: "Record") -> str:
    if now["model"]:
        counts = (now["model"]["free_terms"], now["sightings"], now["model"]["rms_deg"] or 0)
        return "%d terms, %d sightings, %.3f deg RMS" % counts
    if now["model_set_aside"]:
        return "none; the saved one is for other gears, home angles or mount type"
    return "none, so the mount is taken to be level and true"


def _error_words(now: "Record") -> str:
    if now["expected_error_deg"] is not None:
        if "error-unknown" in now["warnings"]:
            return "about %.2g deg, but it may be far more" % now["expected_error_deg"]
        return "expected within %.2g deg, 95%% of the time" % now["expected_error_deg"]
    if now["model"]:
        return "not known" + (" until the next fit" if now["time_utc"] else "")
    return "not known, as the mount is not calibrated"


def _sensor_words(sensor: "Record") -> str:
    if sensor["failed"] == "wrong-type":
        return "doubtful, as it is unlike its sensor.type; tracking goes on without it"
    if sensor["condition"] == "unused":
        return "unused, as its moves would put an axis that goes by run time further out"
    if sensor["condition"] == "fouled":
        return "fouled by dew or dirt; nothing is learnt from it for now"
    if sensor["failed"]:
        return "failed (%s); tracking goes on without it" % sensor["failed"]
    if sensor["error_deg"] is not None:
        return "%s, %.3f deg from the sun" % (sensor["condition"], sensor["error_deg"])
    if sensor["failed_attempts"] >= _MANY_ATTEMPTS:
        words = "not learnt in %d attempts. Under a clear sky, type in the axes' backlash_deg."
        return words % sensor["failed_attempts"]
    return sensor["condition"] + ("" if sensor["learnt"] else ", response not yet learnt")


def _mark_words(row: "Record") -> str:
    place = "sun at %6.2f, %5.2f" % (row["azimuth_deg"], row["elevation_deg"])
    miss = "%+.2f right, %+.2f up" % (row["right_deg"], row["up_deg"])
    unused = "" if row["used"] else "  (not in the fit)"
    if row["outlier"]:
        unused = "  (not in the fit: it disagrees with the rest)"
    return "%2d  %s  %s  %s%s" % (
        row["number"],
        row["time_utc"],
        place,
        miss.replace("-0.00", "+0.00"),
        unused,
    )
