"""Numbers as people type them: 1.234,5 and 0x48, 339 m, 33 25 48 S, 80:16 x 3:1 and 1/16.

Each part of an angle or a ratio is read by the rules for a number. A plain ValueError leaves the
words to the caller. A SettingError carries them, and perhaps a form that works.

The calls here are kept shallow, since a board's stack is small.
"""

from sunaxis import const
from sunaxis.settings import SettingError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.settings.row import Setting

_LONGEST_NUMBER = const(64)
_BASES = {"0x": 16, "0o": 8, "0b": 2}
# Other spellings of a unit, each before any that it ends with. Nothing is converted on a board.
_UNIT_NAMES = {
    "deg": ("degrees", "degree", "degs", "deg", "\xb0"),
    "C": ("\xb0c", "\xb0 c", "c"),
    "hPa": ("hpa", "mbar"),
    "m": ("metres", "meters", "metre", "meter", "m"),
    "mm": ("millimetres", "millimeters", "millimetre", "millimeter", "mm"),
    "s": ("seconds", "second", "secs", "sec", "s"),
    "s2": ("sec^2", "sec2", "s^2", "s2", "s/s"),
    "ms": ("milliseconds", "msec", "ms"),
    "us": ("microseconds", "usec", "us"),
    "days": ("days", "day"),
    "pulses": ("pulses", "pulse"),
    "rev": ("revolution", "turn", "rev"),
    "V": ("volts", "volt", "v"),
    "ohm": ("ohms", "ohm"),
    "%": ("percent", "%"),
}
# D2 and "pin 2" are left out: on most boards they are not GPIO 2.
_PIN_LABELS = const(("gpio", "gp", "io"))
_HALF_STEP_DEG = const(5.625)
_ANGLE_WORDS = const((("degrees", "\xb0"), ("degree", "\xb0"), ("minutes", "'"), ("seconds", '"')))
_SHORT = const(("deg", "min", "sec"))  # An s after these may make a plural.
_HEMISPHERES = {"latitude": ("north", "south"), "longitude": ("east", "west")}


def readings(row: "Setting", text: str) -> "Sequence[float]":
    """Every number that plain, lower-case text could stand for, whether allowed or not."""
    # Only CPython takes the digits of other scripts, so neither Python may.
    if len(text) > _LONGEST_NUMBER or max(text.replace("\xb0", "") + " ") > "~":
        raise ValueError
    form, unit = row.form, row.unit
    if text[:2] in _BASES:
        return [_in_base(text[2:], _BASES[text[:2]])]
    if form == "ratio" and any(mark in text for mark in ":/x*t"):
        return [_gear_ratio(text)]
    if form == "microsteps" and text.replace(" ", "")[:2] in ("1/", "1:"):
        text = text.replace(":", "/").split("/", 1)[1].strip()
    if form == "steps":
        text = _without_unit(text, "steps/rev")
        angle = _without_unit(_without_unit(text, "/step"), "deg")
        if angle != text:
            return [steps_in_a_turn(step_deg) for step_deg in _numbers(angle)]
    if form == "lead":
        text = _without_unit(text, "mm/rev")
    for label in _PIN_LABELS if form == "pin" else ():
        if text.startswith(label):
            return [_in_base(text[len(label) :].lstrip(" _-"), 10)]

    if unit == "deg":
        for word, mark in _ANGLE_WORDS:
            text = text.replace(word, mark)
    text, sign = _split_sign(text, _HEMISPHERES.get(form, ()))
    bare = _without_unit(text, unit)
    if unit == "deg" and any(mark in bare for mark in " :'\"d\xb0"):
        return [sign * _sexagesimal(text)]
    return [sign * number for number in _numbers(bare)]


def steps_in_a_turn(step_deg: float) -> int:
    """For a motor with this step angle; 0 if no whole number of steps makes a turn.

    It is also 0 for 5.625, which the data sheet of a 28BYJ-48 gives for a half step.
    """
    if not 0.01 < step_deg < 360 or abs(step_deg - _HALF_STEP_DEG) < 0.001:
        return 0
    steps = round(360 / step_deg)
    return steps if abs(steps * step_deg - 360) < 0.001 else 0


def _split_sign(text: str, hemispheres: "Sequence[str]") -> "tuple[str, int]":
    """The text without its sign, or its N, S, E or W; and 1 or -1."""
    words = [(word, 1 - 2 * i) for i, name in enumerate(hemispheres) for word in (name, name[0])]
    for word, side in words:
        if text.startswith(word):
            return text[len(word) :].strip(), side
    signed, sign = text[:1] in ("-", "+"), -1 if text.startswith("-") else 1
    text = text[1:].lstrip() if signed else text
    for word, side in words:
        if not text.endswith(word) or text.endswith("min"):
            continue
        if word == "s" and (("m" in text and text[-2:-1].isdigit()) or text[-4:-1] in _SHORT):
            if signed:
                break
            raise SettingError("its last s could mean seconds or south", "33 25 48 S")
        # In "-112 W" the minus may repeat the letter, or turn it round.
        if signed and min(sign, side) < 0:
            rule = "must have a sign or a hemisphere letter, not both"
            raise SettingError(rule, "-33.4 or 33.4 " + words[-1][0].upper())
        return text[: -len(word)].strip(), side
    return text, sign


def _without_unit(text: str, unit: str) -> str:
    """The text without any unit at its end. Each part of one like mm/s has its spellings."""
    rest = text.replace(" per ", "/")
    for index, part in enumerate(reversed(unit.split("/"))):
        if index and not rest.endswith("/"):
            return text
        rest = rest[:-1].rstrip() if index else rest
        for name in _UNIT_NAMES.get(part, (part.lower(),)):
            if rest.endswith(name):
                break
        else:
            return text
        rest = rest[: len(rest) - len(name)].rstrip()
    return rest


def _sexagesimal(text: str) -> float:
    """Degrees, minutes and perhaps seconds, each with its own mark or with none."""
    for word in _SHORT:
        text = text.replace(word + "s", word[0]).replace(word, word[0])
    text = text.replace("\xb0", "d").replace("''", "s").replace('"', "s").replace("'", "m")
    text = text.replace(":", " ")
    for mark in "dms":
        text = text.replace(" " + mark, mark).replace(mark, mark + " ")
    parts = text.split()
    if not 1 <= len(parts) <= 3:
        raise ValueError
    degrees = 0.0
    for index, part in enumerate(parts):
        if index == 0 and part[-1] == "m":
            # MicroPython's REPL drops a degree sign as it is typed.
            raise SettingError("must start with degrees, then a space", "0 25 48")
        part = part[:-1] if part[-1] == "dms"[index] else part
        # Only the last part has a fraction, and "1 030" is a thousand and thirty.
        if (index < len(parts) - 1 and not part.isdigit()) or (index and _is_group(part[:3])):
            raise ValueError
        number = _decimal(part)  # Read as thousands, no part could be in range.
        if index and number >= 60:
            raise SettingError("its minutes and seconds must be below 60", "0 25 48")
        degrees += number / 60**index
    return degrees


def _gear_ratio(text: str) -> float:
    """The product of a gear train's stages, each such as 80:16, 720/7, 99 1044/2057 or 3."""
    stages = _stages(text)
    product = 1.0
    for stage in stages:
        driven, colon, driving = stage.partition(":")
        if not colon and _is_mixed(stage):
            _refuse_thousands(stage)
        elif not colon:
            driven, colon, driving = stage.partition("/")
        top, bottom = _side(driven), _side(driving) if colon else 1.0
        if not top or not bottom:
            raise ValueError
        # Sellers write 1:50 for 50:1. Among other stages, it could well speed the train up.
        if top == 1 and len(stages) == 1:
            top, bottom = max(top, bottom), min(top, bottom)
        if top < bottom:
            raise SettingError("each stage must have its larger number first", "80:16, 3:1")
        product *= top / bottom
    return product


def _stages(text: str) -> "list[str]":
    text = text.replace(" to ", ":").replace("*", "x")
    listed = text.split(", ")
    # "5, 18:1" may have a slip of a space after its decimal comma.
    if len(listed) > 1 and not all(":" in stage or "/" in stage for stage in listed):
        raise ValueError
    stages = []
    for stage in "x".join(listed).split("x"):
        sides = stage.split(":")
        # In "80:16,3:1", what lies between two colons ends one stage and starts the next.
        for index in range(1, len(sides) - 1):
            if sides[index].count(",") != 1:
                raise ValueError
            sides[index] = sides[index].replace(",", "x")
        stages += ":".join(sides).split("x")
    return [stage.strip().lstrip("+") for stage in stages]


def _is_mixed(text: str) -> bool:
    """Whether this is a whole number and a proper fraction."""
    top, _, bottom = text.replace("+", " ").partition("/")
    parts = top.split() + [bottom.strip()]
    return len(parts) == 3 and "".join(parts).isdigit() and int(parts[1]) < int(parts[2] or 0)


def _refuse_thousands(mixed: str) -> None:
    """The space in "26 103/121" could part thousands. With ":1" after it, it does not."""
    whole, _, fraction = mixed.partition(" ")
    if len(whole) <= 3 and _is_group(fraction.split("/")[0].rstrip()):
        rule = "its space could mean plus or thousands"
        raise SettingError(rule, f"{whole}+{fraction} or {whole}{fraction}")


def _side(text: str) -> float:
    """What stands on one side of a ratio: a number, a fraction, or a whole number and one."""
    value = 0.0
    if _is_mixed(text):
        whole, text = text.replace("+", " ").split(None, 1)
        value = float(whole)
    parts = []
    for part in text.split("/"):
        numbers = _numbers(part.strip())
        if len(numbers) > 1:
            rule = f"its {part.strip()} could mean {numbers[0]:g} or {numbers[1]:g}"
            raise SettingError(rule + ": write one of those", None)
        parts += numbers
    if len(parts) > 2 or not parts[-1]:
        raise ValueError
    return value + (parts[0] / parts[1] if len(parts) == 2 else parts[0])


def _numbers(text: str) -> "list[float]":
    """The readings of an unsigned number: 1,234 has two, and 1.234,5 and 1 234 have one."""
    if "_" in text and "," not in text:
        # As in TOML and Python, an underscore may stand between any two digits.
        for index in range(len(text)):
            around = text[index - 1 : index] + text[index + 1 : index + 2]
            if text[index] == "_" and not (len(around) == 2 and around.isdigit()):
                raise ValueError
        return [_decimal(text.replace("_", ""))]
    if "," in text and "." in text:
        separator = "," if text.rfind(",") < text.rfind(".") else "."
    else:
        separator = ([mark for mark in " '_," if mark in text] + ["."])[0]
    groups = text.split(separator)
    grouped = len(groups) > 1 and 1 <= len(groups[0]) <= 3 and groups[0].isdigit()
    for group in groups[1:-1] + [groups[-1].replace(",", ".").split(".")[0]]:
        grouped = grouped and groups[0][0] != "0" and _is_group(group)
    if not grouped or (separator == "." and len(groups) == 2 and "," not in text):
        return [_decimal(text)]
    numbers = [_decimal("".join(groups))]
    if separator == "," and len(groups) == 2 and "." not in text:
        numbers.append(_decimal(text))
    return numbers


def _in_base(digits: str, base: int) -> int:
    digits = digits.replace("_", "")
    if digits.strip("0123456789abcdef"[:base]):
        raise ValueError
    return int(digits, base)


def _is_group(text: str) -> bool:
    return len(text) == 3 and text.isdigit()


def _decimal(text: str) -> float:
    """Digits with a decimal point or comma. float() alone differs between the two Pythons."""
    text = text.strip().replace(",", ".")
    mantissa, marker, exponent = text.partition("e")
    exponent = exponent[1:] if exponent[:1] in ("-", "+") else exponent
    if not mantissa.replace(".", "", 1).isdigit():
        raise ValueError
    if marker and not (exponent.isdigit() and len(exponent) <= 3):
        raise ValueError
    return float(text)
