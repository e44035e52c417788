"""The words for most results: a sentence for each code, and for each warning."""

from sunaxis import const
from sunaxis.console.phrases import cause_text, fixed, remedy_text, site_words
from sunaxis.control.commands import INVALID, REFUSED
from sunaxis.control.commands.table import COMMANDS
from sunaxis.loader import read_text
from sunaxis.sun.calendar import format_utc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.control.commands import Result
    from sunaxis.storage import Record

_HELP_COLUMN = const(35)
_FAULT = const("the fault is {fault_text}. {remedy}")

SENTENCES = {
    # Refusals
    "said": "{words}",
    "missing": "{name} is missing, and must be from {lowest:g} to {highest:g} deg",
    "not-whole": "{name} is {value}, but must be a whole number from {lowest} to {highest}",
    "not-unix": "the time is {seconds}, but must be seconds since 1970, in 2000 to 2099",
    "half-site": "a site needs a latitude from -90 to 90 and a longitude from -180 to 180",
    "no-such-position": 'position is {value}, but must be "wind" or "snow"',
    "one-axis": "up_deg is {up_deg:g}, but this mount has only one axis",
    "beyond": "that needs axis {axis} at {angle_deg:.2f} deg, but its limits are {lowest:g} to "
    "{highest:g}",
    "fault": _FAULT,
    "unsaved": "nothing is saved yet, as " + _FAULT,
    "shut-down": "the tracker has been shut down. Restart the board.",
    "order-changed": "the tracker has had another order since. Look at its state, and try again.",
    "starting": "the tracker is still reading its clock and the wind. Try again.",
    "lost": "the position is unknown. {remedy}",
    "no-switches": "this mount has no home switches. Use tracker.set_position().",
    "no-clock": "the clock chip does not answer. Check its wires, and clock.chip.",
    "out-of-reach": "the sun is beyond the travel, so there is no aim to shift. To move the mount "
    "by hand, tracker.stop() first.",
    "storm": "the {cause} keeps the mount stowed.",
    "busy": "the mount is {state}. Wait, or tracker.stop() first.",
    "moving": "the mount is moving. Type tracker.stop() first.",
    "needs-owner": "this fault is cleared only at the REPL or the page.",
    "pressed": "the emergency stop is still pressed.",
    "beam-by-day": "that could take the beam below heliostat.min_beam_deg. Wait for the night, or "
    "cover the mirror and unset the limit.",
    # Moves
    "beam-waits": "Waiting for a safe way, or for the night: that move could take the beam below "
    "heliostat.min_beam_deg.",
    "homing-tonight": "Homing waits for the night, as it could take the beam below "
    "heliostat.min_beam_deg. Tracking goes on.",
    "tracking": "Tracking.",
    "track-after-homing": "Tracking, after homing: stand clear.",
    "track-after-fault": "Tracking will start when the fault clears; " + _FAULT,
    "track-after-stow": "Tracking will start when the stow is over.",
    "stopped": "Stopped. It stays here, even in wind, until tracker.track().",
    "stowing": "Stowing, until tracker.track().",
    "snow-after-stow": "It goes to the snow position once the {cause} lets it.",
    "parking": "Parking. It stays parked through wind and restarts, until tracker.track().",
    "homing": "Homing.",
    "homing-then-tracking": "Homing, then tracking.",
    "going": "Going to azimuth {azimuth:.2f}, elevation {elevation:.2f}.",
    "shifted": "Following the sun, shifted {right_deg:.2f} right and {up_deg:.2f} up.",
    "jogging": "Moving the axes to {angles} deg.",
    "jogging-blind": "Moving with no known position and no soft limits: watch the mount.",
    "arrived": "Arrived. State: {state}.",
    "not-yet": "Not there yet. State: {state}; tracker.wait() waits on.",
    "short": "At rest, and waiting for your next command. State: {state}.",
    "storm-stowed": "Stowed, because of the {cause}.",
    "halted": "Stopped: " + _FAULT,
    "at-rest": "At rest, and ready for a restart.",
    "nudged": "Turned axis {axis} by {turn_deg:g} deg, and stopped.",
    "stop-works": "The emergency stop works.",
    "stop-unseen": "the emergency stop was not pressed, or is dead. Check its wires and pin.",
    # Repairs
    "placed": "The axes are at {angles} deg.",
    "cleared": "Cleared {cleared}.",
    "no-fault": "There was no fault.",
    "still-faulty": "Still stopped: " + _FAULT,
    # Marks
    "marks-full": "there are {count} marks, the most that fit. tracker.drop() one.",
    "mark-far": "the mount faces {away_deg:.1f} deg from where the sun should be, and {most_deg} "
    "is the most. Check the time and the site; if the mount has been moved, tracker.forget().",
    "sun-low": "the sun is at {elevation:.1f} deg, and must be above {lowest}. If it is, check "
    "the time and site.",
    "not-homed": "the mount's position is not known yet. Let tracker.track() home it.",
    "unsettled": "the mount is still moving. Type tracker.wait(), and look again.",
    "marked": "Mark {number}, {away_deg:.2f} deg from the model. tracker.fit() uses it.",
    "no-marks": "number is {number}, but there are no marks",
    "no-such-mark": "number is {number}, but the marks are numbered 1 to {count}",
    "dropped": "Dropped mark {number}; {count} are left. tracker.restore() brings it back.",
    "already-dropped": "That mark was dropped already.",
    "restored": "Brought back mark {number}; there are {count}.",
    "already-there": "That mark is there already.",
    "nothing-dropped": "no mark has been dropped.",
    "unknown-mark": "mark is {id}, but must be an id that tracker.marks() lists",
    "mark-at-limit": "axis {axis} is at the end of its travel, so the sun may be beyond it. "
    "tracker.guide() says when to come back.",
    "target-off": "the spot is {away_deg:.1f} deg from the target that was typed in. "
    "tracker.teach() makes this place the target.",
    "fit-implausible": "the marks need a lean of {lean_deg:.0f} deg and a zero point of "
    "{zero_deg:.0f}. Check the time and site, and make another mark. If the mount is really so "
    "crooked, tracker.fit(accept=True). The calibration is as it was.",
    "nothing-to-fit": "there are too few marks: none. Centre the shadow, then tracker.mark().",
    "marks-disagree": "the marks disagree by {rms_deg:.1f} deg. Make another, to show which is "
    "wrong, or check the gear ratios. The calibration is as it was.",
    "nothing-to-undo": "there is no fit to undo.",
    "undone": "Back to the calibration before the last fit. The marks are still there.",
    "forgotten": "Forgot the calibration, the marks and the sensor's response.\n"
    "The saved ones stay until tracker.save(), or until new ones replace them.",
    "no-target": "this mount has no target, and faces the sun already.",
    "facing-sun": "The mirror follows the sun, until tracker.face_sun(False), a new target or a "
    "restart.",
    "facing-target": "The mirror sends the sun to its target again.",
    "teach-one-axis": "a heliostat needs two axes.",
    "teach-facing-sun": "the mirror faces the sun. Type tracker.face_sun(False), and jog the spot "
    "onto the target first.",
    "mirror-unlit": "the sun is not on the mirror's face.",
    "taught": "The target is at azimuth {azimuth:.3f}, elevation {elevation:.3f}. tracker.save() "
    "keeps it.",
}

WARNINGS = {
    "unstored": "That could not be stored, so a restart may undo it: " + _FAULT,
    "no-memory-to-store": "Memory was too short to store that, so a restart may undo it.",
    "moving": "The mount now moves by itself: stand clear.",
    "tracking-ended": "That has ended tracking, until tracker.track().",
    "swings": "So near the first axis's line, that turns the axis by {swing_deg:.0f} deg.",
    "waits": "It waits for tracker.track(), or another command.",
    "overruled": "That overrules the switches until tonight's check, or tracker.home().",
    "new-geometry": "The position is now unknown, so the mount waits for your next command.",
}


def lines(result: "Result") -> "Iterator[str]":
    values = dict(result.values)
    decimals = 3 if result.code == "placed" else 2
    values["angles"] = ", ".join([fixed(each, decimals) for each in values.get("angles_deg", ())])
    for name in values.get("given_up", ()):
        yield "Gave up the damaged %s record." % name
    if result.code == "settings":
        yield from _settings(values)
    elif result.code == "help":
        yield from _help()
    else:
        prefix = "Refused: " if result.outcome in (INVALID, REFUSED) else ""
        yield prefix + _sentence(result.code, values)
        if values.get("refitted"):
            yield "The calibration now follows the marks. tracker.save() keeps it."
    for code in result.warnings:
        yield _fill(code, WARNINGS, values)


def _fill(code: str, table: dict[str, str], values: "Record") -> str:
    values = dict(values)
    if code in ("unstored", "unsaved"):
        values.update(values["unstored"])
    template = read_text(table[code])
    if "{cause}" in template:
        values["cause"] = cause_text(values["cause"])
    if "remedy" in template:
        fault = "position-unknown" if code == "lost" else values.get("fault", "")
        values["remedy"] = remedy_text(fault)
    words = template.format(**values)
    return words.replace("-0.00 ", "0.00 ").replace("-0.00.", "0.00.")


def _sentence(code: str, values: "Record") -> str:
    if code in SENTENCES:
        return _fill(code, SENTENCES, values)
    if code == "usage":
        return "type it as " + _call(values["command"])
    if code == "at-the-mount":
        if "by_cable" in values:
            return "%s only at the REPL, over USB." % values["by_cable"]
        return "a stop or park is ended only at the REPL or the page."
    if code == "saved":
        saved = " and ".join(["the " + name for name in values["records"]])
        return "Saved %s." % saved if saved else "All was saved already."
    if code == "clock-set":
        words = "The clock is set to " + format_utc(values["seconds"])
        change_s = values["change_s"]
        if change_s is not None and abs(change_s) >= 0.5:
            words += "; it was %.1f s %s" % (abs(change_s), "slow" if change_s > 0 else "fast")
        return words + "."
    if "saved" in values:
        return _change_words(code, values["changes"]) + ", also after a restart."
    return _change_words(code, values["changes"]) + (
        ". It takes effect after tracker.save() and a restart."
        if values["after_restart"]
        else ". tracker.save() keeps it."
    )


def _change_words(code: str, changes: "Record") -> str:
    if code == "site":
        return "The site is " + site_words(changes["site.latitude"], changes["site.longitude"])
    from sunaxis.settings.explain import shown

    return ", ".join(
        [
            "%s = %s" % (key, "as flashed" if changes[key] is None else shown(changes[key]))
            for key in sorted(changes)
        ]
    )


def _settings(values: "Record") -> "Iterator[str]":
    from sunaxis.settings.explain import shown

    for key, value in values["pairs"]:
        yield "%s = %s" % (key, shown(value))
    if values["meaning"]:
        yield values["meaning"]


def _help() -> "Iterator[str]":
    for name in COMMANDS:
        call = _call(name)
        gap = " " * (_HELP_COLUMN - len(call)) or "\n" + " " * _HELP_COLUMN
        yield call + gap + read_text(COMMANDS[name].help)
    yield "%-*sThis list" % (_HELP_COLUMN, "tracker.help()")


def _call(name: str) -> str:
    return "tracker.%s(%s)" % (name, read_text(COMMANDS[name].usage))
