"""Converts a value in a shop's units, such as 0.39 in/s, to the unit of its setting.

Only the spellings that are listed here count. Left to itself, Pint would take a mil for an angle
and Nm for a yarn's count. It supplies the factors, and is loaded only when there is a unit to
convert, since that takes half a second.
"""

import re
import sys
from functools import cache
from typing import TYPE_CHECKING, Any

from sunaxis.settings import SettingError, forms, numerals, tables
from sunaxis.settings.explain import allowed, shown
from sunaxis.settings.row import Setting, setting

if TYPE_CHECKING:
    from pint import UnitRegistry

# Pint's name for a unit, and its spellings in lower case. A word may also have a plural's s.
_SPELLINGS = {
    "millimeter": ("mm", "millimetre", "millimeter"),
    "centimeter": ("cm", "centimetre", "centimeter"),
    "meter": ("m", "metre", "meter"),
    "kilometer": ("km", "kilometre", "kilometer"),
    "inch": ("in", "inch", "inches", '"', "''"),
    "foot": ("ft", "foot", "feet", "'"),
    "mile": ("mi", "mile"),
    "microsecond": ("us", "usec", "microsecond"),
    "millisecond": ("ms", "msec", "millisecond"),
    "second": ("s", "sec", "second"),
    "minute": ("min", "minute"),
    "hour": ("h", "hr", "hour"),
    "day": ("d", "day"),
    "week": ("week",),
    "inch / second": ("ips",),
    "mile / hour": ("mph",),
    "kilometer / hour": ("kph", "kmh", "kmph"),
    "knot": ("kn", "kt", "kts", "knot"),
    "degree": ("°", "deg", "degree"),
    "arcminute": ("arcmin", "arcminute"),
    "arcsecond": ("arcsec", "arcsecond"),
    "radian": ("rad", "radian"),
    "milliradian": ("mrad", "milliradian"),
    "revolution / minute": ("rpm",),
    "second ** 2": ("s2", "s^2", "sec2", "sec^2"),
    "degC": ("c", "°c", "degc", "celsius"),
    "degF": ("f", "°f", "degf", "fahrenheit"),
    "kelvin": ("k", "kelvin"),
    "pascal": ("pa",),
    "hectopascal": ("hpa", "mbar", "mb", "millibar"),
    "kilopascal": ("kpa",),
    "bar": ("bar",),
    "inHg": ("inhg",),
    "mmHg": ("mmhg",),
    "psi": ("psi",),
    "volt": ("v", "vdc", "volt"),
    "millivolt": ("mv", "millivolt"),
    "ampere": ("a", "amp", "ampere"),
    "milliampere": ("ma", "milliamp", "milliampere"),
    "ohm": ("ohm", "ω"),
    "milliohm": ("mohm", "mω", "milliohm"),
    "watt": ("w", "wp", "watt"),
    "kilowatt": ("kw", "kwp", "kilowatt"),
    "newton * meter": ("nm", "newtonmetre", "newtonmeter"),
    "newton * centimeter": ("ncm",),
    "force_kilogram * meter": ("kgm", "kgfm"),
    "force_kilogram * centimeter": ("kgcm", "kgfcm"),
    "force_pound * foot": ("lbft", "lbfft", "ftlb", "ftlbf"),
    "force_pound * inch": ("lbin", "lbfin", "inlb", "inlbf"),
    "pulse": ("pulse",),
    "pulse / inch": ("ppi",),
    "percent": ("%", "percent"),
}
_NAMES = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings}
_SHORTEST_PLURAL = 3  # So hrs is hours, but ms is not metres.

# These settings are for each turn, hertz or volt, which a label may say or leave out.
_EACH = {
    "lead_mm": r"rev|revolution|turn",
    "m_s_per_hz": r"hz",
    "m_s_per_v": r"v|volt",
}
_AMOUNT = re.compile(r"([-+]?) ?((?:[\d.,_ /-]|'(?=\d{3})|(?<=\d)e[-+]?(?=\d))*\d) ?(\D.*)")
_FRACTION = re.compile(r"(?:(\d+)[ -])?(\d\d?)/([1-9]\d?)")
_VULGAR_FRACTIONS = str.maketrans({"¼": " 1/4", "½": " 1/2", "¾": " 3/4"})
_TWO_PARTS = re.compile(r"(\d+ ?([a-z]+|')) ?([\d ./]+(\D+))")  # 5 ft 6 in, or 1 h 30 min.
_PARTS_THAT_ADD = (("(foot)", "(inch)"), ("(hour)", "(minute)"), ("(minute)", "(second)"))
_PLAIN_NUMBER = setting("number", float, "", None)
_LONGEST_TEXT = 64
_DIGITS = 7  # A board's float holds no more.


def checked(row: Setting, typed: object) -> Any:
    """The value that `typed` means for this row. A conversion is echoed on standard error."""
    try:
        return tables.checked(row, typed)
    except SettingError:
        if not (isinstance(typed, str) and (readings := _readings(row, typed))):
            raise
    value = _only_allowed(row, typed, readings)
    print(f"Note: {row.key} = {typed.strip()} is read as {_text(row, value)}.", file=sys.stderr)
    return value


def _only_allowed(row: Setting, typed: str, readings: list[float]) -> float:
    low, high = row.allowed
    rounded = [float(f"{reading:.{_DIGITS}g}") for reading in readings]
    start, value = f"{row.key} is {shown(typed)}", rounded[0]
    if len(rounded) > 1:
        both = " or ".join(_text(row, each) for each in rounded)
        raise SettingError(f"{start}, but could mean {both}: leave out the comma, or use a point")
    if not (low <= value <= high and (row.kind is float or value.is_integer())):
        raise SettingError(f"{start}, or {_text(row, value)}, but must be {allowed(row)}")
    return row.kind(value)


def _text(row: Setting, value: float) -> str:
    return f"{value:z.{_DIGITS}g} {row.unit}".rstrip()


def _readings(row: Setting, typed: str) -> list[float]:
    """What the text could mean in the row's unit; nothing if it has no unit that converts."""
    is_site = row.form in ("latitude", "longitude")  # Their s may be for south.
    if is_site or row.kind not in (int, float) or len(typed) > _LONGEST_TEXT:
        return []
    is_share = not row.unit and row.kind is float and row.allowed[1] <= 1
    wanted = "dimensionless" if is_share else _unit(row.unit.lower())
    if wanted is None:
        return []
    text = " ".join(forms.plain(typed.translate(_VULGAR_FRACTIONS)).split())
    if each := _EACH.get(row.key.rpartition(".")[2]):
        text = re.sub(rf" ?(/|per) ?({each})$", "", text)
    if readings := _converted(text, wanted):
        return readings
    parts = _TWO_PARTS.fullmatch(text)
    if not parts or (_unit(parts[2]), _unit(parts[4])) not in _PARTS_THAT_ADD:
        return []
    whole, rest = _converted(parts[1], wanted), _converted(parts[3], wanted)
    return [large + small for large in whole for small in rest]


def _converted(text: str, wanted: str) -> list[float]:
    """The readings of one amount and its unit."""
    match = _AMOUNT.fullmatch(text)
    unit = match and _unit(match[3])
    if not (match and unit):
        return []
    units = _registry()
    amounts = [units.Quantity(-x if match[1] == "-" else x, unit) for x in _numbers(match[2])]
    # To Pint an angle is a plain number, so dimensions alone would let 5 % pass for one.
    root, wanted_root = units.get_root_units(unit)[1], units.get_root_units(wanted)[1]
    if "pulse" in wanted and root == wanted_root**-1:  # Such as 0.5 mm/pulse.
        return [(1 / amount).m_as(wanted) for amount in amounts if amount]
    return [amount.m_as(wanted) for amount in amounts] if root == wanted_root else []


def _numbers(text: str) -> list[float]:
    if fraction := _FRACTION.fullmatch(text):
        whole, top, bottom = (int(part or 0) for part in fraction.groups())
        return [whole + top / bottom] if top < bottom else []
    try:
        return [] if text[0] == "-" else list(numerals.readings(_PLAIN_NUMBER, text))
    except ValueError:
        return []


def _unit(text: str) -> str | None:
    """A unit as Pint writes it, or None if any part of it is unknown."""
    names = []
    for part in re.split(r"/|\bper\b", text):
        word = re.sub(r"[ .·⋅*-]", "", part)
        singular = word.removesuffix("s") if len(word) >= _SHORTEST_PLURAL else word
        if not (name := _NAMES.get(word) or _NAMES.get(singular)):
            return None
        names.append(f"({name})")
    return " / ".join(names)


@cache
def _registry() -> "UnitRegistry":
    from pint import UnitRegistry

    units: UnitRegistry = UnitRegistry()
    units.define("pulse = [pulse]")
    return units
