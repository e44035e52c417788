"""Keys and values as people type them: 33,43 and 112 W, "Alt Az", yes, 339 m, 100:1.

A form that has two allowed readings is refused, never guessed.
"""

from sunaxis import lazy
from sunaxis.settings import SettingError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from sunaxis.settings import Row

_LONGEST_TEXT = 1024
_LONGEST_NUMBER = 64
_DIGITS = "0123456789"
_LOOKALIKES = (
    ("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
    ("\t\xa0\u2007\u2009\u202f\u3000", " "),
    ("\u2032\u2018\u2019\xb4`", "'"),
    ("\u2033\u201c\u201d\u201e", '"'),
    ("\xba\u02da", "\xb0"),
    ("\xb2", "2"),
    ("\u200b\u200e\u200f\ufeff", ""),
)
_UNIT_NAMES = {
    "deg": ("degrees", "degree", "deg", "\xb0"),
    "deg/s": ("deg/s", "\xb0/s"),
    "deg/s2": ("deg/s2", "\xb0/s2", "deg/s^2", "\xb0/s^2"),
    "C": ("\xb0c", "\xb0 c", "c"),
    "hPa": ("hpa", "mbar"),
    "m": ("metres", "meters", "m"),
    "s": ("seconds", "sec", "s"),
    "days": ("days", "day"),
}
_HEMISPHERES = {"site.latitude": ("north", "south"), "site.longitude": ("east", "west")}


def find_row(typed: object, rows: "Sequence[Row]") -> "Row":
    """The row of a key in any letter case, with hyphens or spaces for its underscores."""
    parts = _plain(str(typed)[:_LONGEST_TEXT]).replace("-", "_").split(".")
    key = ".".join("_".join(part.split()) for part in parts)
    for row in rows:
        if row[0] == key:
            return row
    with lazy.Borrow():
        from sunaxis.settings import explain
    raise SettingError(explain.unknown_key(typed, key, rows))


def read(row: "Row", typed: object) -> "Any":
    """The value that `typed` means for this row, or None for "unset"."""
    try:
        return _read(row, typed)
    except ValueError as error:
        with lazy.Borrow():
            from sunaxis.settings import explain
        problem = error.args[0] if isinstance(error, SettingError) else ""
        rule = problem or "must be " + explain.allowed(row)
        raise SettingError(f"{row[0]} is {explain.shown(typed)}, but {rule}") from None


def _read(row: "Row", typed: "Any") -> "Any":
    kind, allowed = row[1], row[3]
    if not isinstance(typed, str):
        if kind is bool and typed in (0, 1):
            return bool(typed)
        if kind is str and isinstance(typed, int) and not isinstance(typed, bool):
            return _read(row, str(typed))
        if kind in (bool, str) or isinstance(typed, bool) or not isinstance(typed, (int, float)):
            raise ValueError
        return _only_allowed(row, [typed])

    if len(typed) > _LONGEST_TEXT:
        raise ValueError
    text = _plain(typed)
    if text == "unset":
        return None
    if kind is bool:
        return ("false", "true", "no", "yes", "off", "on", "0", "1").index(text) % 2 == 1
    if kind is not str:
        return _only_allowed(row, _readings(row, text))
    if allowed is not None:
        return allowed[[_letters(name) for name in allowed].index(_letters(text))]
    if not text or min(typed.strip()) < " ":
        raise SettingError("must be one line of text, not empty")
    return _unquoted(typed)


def _plain(text: str) -> str:
    """Lower case, without outer quotes, and with ASCII for the characters that resemble it."""
    for lookalikes, plain in _LOOKALIKES:
        for character in lookalikes:
            text = text.replace(character, plain)
    full_width = range(0xFF01, 0xFF5F)
    text = "".join(chr(ord(c) - 0xFEE0) if ord(c) in full_width else c for c in text)
    return _unquoted(text).lower()


def _unquoted(text: str) -> str:
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1].strip()
    return text


def _letters(name: str) -> str:
    return "".join(c for c in name.lower() if c not in " -_/")


def _only_allowed(row: "Row", readings: "Sequence[float]") -> float:
    """The one reading that the row allows."""
    low, high = row[3]
    fitting = [x for x in readings if low <= x <= high and (row[1] is float or x == int(x))]
    if len(fitting) > 1:
        raise SettingError(f"could mean {fitting[0]:g} or {fitting[1]:g}: write one of those")
    if fitting:
        return fitting[0]
    if row[0] == "site.latitude" and 90 < abs(readings[0]) <= 180:
        raise SettingError("must be from -90 to 90 deg; are latitude and longitude swapped?")
    raise ValueError


def _readings(row: "Row", text: str) -> "list[float]":
    """Every number that the text could stand for."""
    if len(text) > _LONGEST_NUMBER:
        raise ValueError
    text, hemisphere = _split_hemisphere(text, _HEMISPHERES.get(row[0], ()))
    sign = -1 if text.startswith("-") else 1
    if text[:1] in ("-", "+"):
        # In "-112 W" the minus may repeat the letter, or turn it round.
        if hemisphere and (sign < 0 or hemisphere < 0):
            raise SettingError("must have a sign or a hemisphere letter, not both")
        text = text[1:].lstrip()
    sign = hemisphere or sign

    bare = _without_unit(text, row[2])
    if row[0].endswith("gear_ratio") and (":" in bare or "/" in bare):
        driven, driving = (_decimal(part) for part in bare.replace(":", "/").split("/"))
        if not driving:
            raise ValueError
        return [sign * driven / driving]
    if row[2] == "deg" and any(mark in bare for mark in " :'\"d\xb0"):
        return [sign * _sexagesimal(text)]
    return [sign * number for number in _decimals(bare)]


def _split_hemisphere(text: str, names: "Sequence[str]") -> "tuple[str, int]":
    """The text without its N, S, E or W, and the sign that this gives; 0 if there is none."""
    for index, name in enumerate(names):
        for word in (name, name[0]):
            if text.startswith(word):
                return text[len(word) :].strip(), 1 - 2 * index
    if names and "m" in text and text.endswith("s") and text[-2:-1] in _DIGITS:
        raise SettingError("its last s could mean seconds or south: write it as 33 25 48 N")
    for index, name in enumerate(names):
        for word in (name, name[0]):
            if text.endswith(word) and not text.endswith("degree" + word):
                return text[: -len(word)].strip(), 1 - 2 * index
    return text, 0


def _without_unit(text: str, unit: str) -> str:
    for name in _UNIT_NAMES.get(unit, (unit.lower(),)):
        if name and text.endswith(name):
            return text[: -len(name)].rstrip()
    return text


def _sexagesimal(text: str) -> float:
    """Degrees, minutes and perhaps seconds, each with its own mark or with none."""
    for name in _UNIT_NAMES["deg"]:
        text = text.replace(name, "d")
    text = text.replace("''", "s").replace('"', "s").replace("'", "m").replace(":", " ")
    for mark in "dms":
        text = text.replace(" " + mark, mark).replace(mark, mark + " ")
    parts = text.split()
    if not 1 <= len(parts) <= 3:
        raise ValueError
    degrees = 0.0
    for index, part in enumerate(parts):
        if index == 0 and part[-1] == "m":
            # MicroPython's REPL drops a degree sign as it is typed.
            raise SettingError("must start with degrees: write it as 33 25 48, with spaces")
        number = _decimal(part[:-1] if part[-1] == "dms"[index] else part)
        if index and number >= 60:
            raise SettingError("its minutes and seconds must be below 60")
        if index < len(parts) - 1 and ("." in part or "," in part):
            raise ValueError
        degrees += number / 60**index
    return degrees


def _decimals(text: str) -> "list[float]":
    """The readings of an unsigned number: 1,234 has two, and 1.234,5 and 1 234 have one."""
    if "," in text and "." in text:
        separator = "," if text.rfind(",") < text.rfind(".") else "."
    else:
        separator = ([mark for mark in " '_," if mark in text] + ["."])[0]
    groups = text.split(separator)
    last = groups[-1].replace(",", ".").split(".")[0]
    grouped = (
        len(groups) > 1
        and 1 <= len(groups[0]) <= 3
        and groups[0][0] != "0"
        and all(len(group) == 3 and group.isdigit() for group in groups[1:-1] + [last])
    )
    if not grouped or (separator == "." and len(groups) == 2 and "," not in text):
        return [_decimal(text)]
    readings = [_decimal("".join(groups))]
    if separator == "," and len(groups) == 2 and "." not in text:
        readings.append(_decimal(text))
    return readings


def _decimal(text: str) -> float:
    """Digits with a decimal point or comma. float() alone differs between the two Pythons."""
    text = text.strip().replace(",", ".")
    mantissa, marker, exponent = text.partition("e")
    exponent = exponent[1:] if exponent[:1] in ("-", "+") else exponent
    for digits in (mantissa.replace(".", "", 1), exponent if marker else "0"):
        if not digits or any(c not in _DIGITS for c in digits):
            raise ValueError
    if len(exponent) > 3:
        raise ValueError
    return float(text)
