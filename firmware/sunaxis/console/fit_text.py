"""A fit in plain words: what is crooked, what to expect, and what would help."""

from sunaxis.console.compass import compass
from sunaxis.console.phrases import fixed, gear_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.control.commands import Result
    from sunaxis.storage import Record


def lines(result: "Result") -> "Iterator[str]":
    fit = result.values
    if not fit["better"]:
        yield "The model in use fits these marks as well as any, and stays."
    if fit["count"] == 1:
        yield "One mark gives only the zero points: too few to find the base's lean."
    elif fit["free_terms"] <= fit["axis_count"]:
        yield "The marks are all in one place, so they give only the zero points."
    else:
        words = "Fitted {free_terms} terms to {used} sightings, within {rms_deg:.3f} deg RMS."
        yield words.format(**fit)
    for number in fit["bad_marks"]:
        yield "Mark %d disagrees with the rest, and was left out." % number
    if fit["doubt"] == "cannot-tell":
        yield "The marks disagree, and it cannot tell yet which is wrong: make another."
    terms = tuple([fixed(term_deg, 2) for term_deg in fit["terms_deg"]])
    if fit["axis_count"] == 1:
        yield "The axis's zero point is off by %s deg." % terms[0]
    else:
        yield "The axes' zero points are off by %s and %s deg." % terms[:2]
    if fit["free_terms"] > 2:
        yield _lean_words(fit)
    if any(fit["terms_deg"][4:7]):
        yield "Collimation is %s deg, skew %s and droop %s." % terms[4:7]
    for fault in fit["gear_faults"]:
        words = gear_words(fault)
        yield words[0].upper() + words[1:] + ". The model allows for it."
    if fit["expected_deg"]:
        utc_min = (fit["midnight"] + 3600 * fit["weakest_hour"]) % 86400 // 60
        times = (fit["weakest_hour"], utc_min // 60, utc_min % 60)
        words = "Another mark near %02d:00 solar time (%02d:%02d UTC) would help most." % times
        yield "Expect about %.2g deg. %s" % (fit["expected_deg"], words)
    if fit["unsaved"]:
        yield "tracker.save() keeps this fit; tracker.undo() takes it back."


def _lean_words(fit: "Record") -> str:
    if fit["lean_deg"] is None:
        words = "The first axis points to azimuth %.1f, elevation %.1f, not %.1f, %.1f."
        return words % (fit["axis_found"] + fit["axis_drawn"])
    way = compass(fit["axis_found"][0])
    return "The base leans %.1f deg to the %s." % (fit["lean_deg"], way)
