"""The calibration guide in plain words."""

from sunaxis.sun.calendar import format_utc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.control.commands import Result
    from sunaxis.storage import Record

_WHY_NOT = {
    "fault": "there is a fault, which tracker.status() explains",
    "not-tracking": "the mount is not following the sun",
    "stowed": "the mount is stowed",
    "marks-full": "there is no room for more",
    "new-target": "a mark would take any error in the new target for a fault of the mount",
    "night": "it is night",
    "sun-low": "the sun is too low",
    "beam-waits": "the mount waits for a way that keeps the beam above heliostat.min_beam_deg",
    "beyond-travel": "the sun is beyond the mount's travel",
    "busy": "the mount is on its way",
}
_CENTRE = {
    "shadow": "the pin casts no shadow",
    "line": "the shadow falls to neither side",
    "spot": "the spot is on the target",
}
_DOUBTS = {
    "cannot-tell": "The marks disagree, and it cannot tell yet which is wrong.",
    "implausible": "The marks need a mount that is more crooked than is likely.",
    "outlier": "A mark that disagrees with the rest is left out: tracker.marks() shows it.",
}
_STEPS = {
    "track": "tracker.track().",
    "fit": "tracker.fit().",
    "save": "tracker.save().",
    "review": "look at tracker.marks() and drop any bad one, then tracker.fit().",
    "face-sun": "tracker.face_sun(), to calibrate on the sun first. Mark on the target only if "
    "you have surveyed it.",
    "face-target": "tracker.face_sun(False).",
    "done": "nothing.",
}


def lines(result: "Result") -> "Iterator[str]":
    guide = result.values
    yield _progress_words(guide)
    if guide["doubt"]:
        yield _DOUBTS[guide["doubt"]]
    if guide["why_not"] and guide["step"] in ("track", "wait", "face-sun", "review"):
        yield "No mark now, as %s." % _WHY_NOT[guide["why_not"]]
    yield "Next: " + (_STEPS.get(guide["step"]) or _mark_words(guide))
    if guide["step"] == "done" and guide["centre"] == "spot":
        yield "If the spot is off a new target, jog it on, then tracker.teach()."


def _progress_words(guide: "Record") -> str:
    words = "Marks: %d. " % guide["marks"]
    if guide["expected_deg"] is None:
        return words + "The error is not known yet."
    words += "Expect about %.2g deg" % guide["expected_deg"]
    if guide["good_enough"]:
        return words + ", which is good enough for this drive."
    if guide["step"] == "done":
        return words + ". More marks would hardly help: look for play or a loose part."
    if guide["expected_deg"] <= guide["good_deg"]:
        return words + ", once more marks have confirmed it."
    return words + "; this drive can reach %.2g." % guide["good_deg"]


def _mark_words(guide: "Record") -> str:
    if guide["step"] == "mark":
        return "jog until %s, then tracker.mark()." % _CENTRE[guide["centre"]]
    if guide["next_s"] is None:
        return "wait for another season, as the mount cannot face the sun in the next 24 hours."
    minutes = (guide["next_s"] - guide["now_s"]) // 60
    if guide["next_s"] == guide["now_s"]:
        return "wait until the mount is tracking."
    when = format_utc(guide["next_s"]), minutes // 60, minutes % 60
    return "come back at %s, in %d h %02d min." % when
