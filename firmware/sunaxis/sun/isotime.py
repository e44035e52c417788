"""Reads a time that a person typed in ISO 8601."""

from .calendar import FIRST_UNIX, LAST_UNIX, to_unix

_EXAMPLE = "2027-06-21T14:30:00+02:00"


def parse(text: str) -> int:
    """Unix seconds for a time such as 2027-06-21T14:30:00+02:00 or 2027-06-21 12:30Z.

    A fraction of a second is dropped. Raises ValueError, in words, for a time that has no
    offset, does not exist, or lies outside 2000 to 2099.
    """
    clock_seconds, _, offset_s = split(text)
    if offset_s is None:
        raise ValueError(
            "time %r has no offset from UTC; add Z for UTC, or an offset as in %s"
            % (text, _EXAMPLE)
        )
    if not FIRST_UNIX <= clock_seconds - offset_s <= LAST_UNIX:
        raise ValueError("time %r is outside the years 2000 to 2099 (UTC)" % text)
    return clock_seconds - offset_s


def split(text: str) -> "tuple[int, int, int | None]":
    """What the clock reads, as seconds from 1970; milliseconds; and its offset east, or None."""
    if not isinstance(text, str):
        raise ValueError("time %r is not text; put it in quotes, as in '%s'" % (text, _EXAMPLE))
    try:
        date, clock, offset = _cut(text)
        clock, point, fraction = clock.replace(",", ".").partition(".")
        fields = _numbers(date, "-", 4, (3,)) + _numbers(clock, ":", 2, (3,) if point else (2, 3))
        if point and not fraction.isdigit():
            raise ValueError
        ms = int((fraction + "000")[:3])
        offset_s = _offset_seconds(offset)
    except ValueError:
        raise ValueError("time %r is not in the form %s" % (text, _EXAMPLE)) from None
    if offset_s is not None and not -12 * 3600 <= offset_s <= 14 * 3600:
        raise ValueError("time %r has the offset %s; use -12:00 to +14:00" % (text, offset))
    try:
        return to_unix(*fields), ms, offset_s
    except ValueError as error:
        raise ValueError("time %r does not exist: %s" % (text, error)) from None


def _cut(text: str) -> tuple[str, str, str]:
    """The date, the time of day, and whatever follows."""
    # Text pasted from a document may hold a true minus sign or a no-break space.
    text = text.replace("\u2212", "-").replace("\u00a0", " ").strip().upper()
    end = 0
    while end < len(text) and text[end] in "0123456789-":
        end += 1
    date, rest = text[:end], text[end:].strip()
    if rest.startswith("T"):
        rest = rest[1:]
    end = 0
    while end < len(rest) and rest[end] in "0123456789:.,":
        end += 1
    return date, rest[:end], rest[end:].strip()


def _numbers(text: str, separator: str, first_width: int, counts: tuple[int, ...]) -> list[int]:
    """The numbers in 2027-06-21 or 14:30, or in the same without separators."""
    if separator in text:
        parts = text.split(separator)
    else:
        parts = [text[:first_width]] + [text[i : i + 2] for i in range(first_width, len(text), 2)]
    if len(parts[0]) == 1:
        parts[0] = "0" + parts[0]
    if len(parts) not in counts:
        raise ValueError
    for index, part in enumerate(parts):
        if not part.isdigit() or len(part) != (2 if index else first_width):
            raise ValueError
    return [int(part) for part in parts]


def _offset_seconds(text: str) -> "int | None":
    if not text:
        return None
    if text in ("Z", "UTC", "GMT"):
        return 0
    if text[:3] in ("UTC", "GMT"):
        text = text[3:]
    hours, minutes = (_numbers(text[1:], ":", 2, (1, 2)) + [0])[:2]
    if text[0] not in "+-" or minutes > 59:
        raise ValueError
    return (hours * 3600 + minutes * 60) * (-1 if text[0] == "-" else 1)
