"""Keys and values as people type them: "Site.Altitude-M", "Alt Az", yes, and any number.

A form that has two allowed readings is refused, never guessed.
"""

from sunaxis import const
from sunaxis.settings import SettingError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from sunaxis.settings.row import Setting

_LONGEST_TEXT = const(1024)
_NAME_LETTERS = const("abcdefghijklmnopqrstuvwxyz0123456789-_")
_SEPARATORS = {"host": ".", "topic": "/"}
_LOOKALIKES = const(
    (
        ("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
        ("\t\xa0\u2007\u2009\u202f\u3000", " "),
        ("\u2032\u2018\u2019\xb4`", "'"),
        ("\u2033\u201c\u201d\u201e", '"'),
        ("\xba\u02da", "\xb0"),
        ("\xb2", "2"),
        ("\xd7", "x"),
        ("\xb5\u03bc", "u"),
        ("\u2044\u2215", "/"),
        ("\u200b\u200e\u200f\ufeff", ""),
    )
)


def find_row(typed: object, rows: "Iterable[Setting]") -> "Setting":
    """The row of a key in any letter case, with hyphens or spaces for its underscores."""
    parts = plain(str(typed)[:_LONGEST_TEXT]).replace("-", "_").split(".")
    key = ".".join("_".join(part.split()) for part in parts)
    for row in rows:
        if row.key == key:
            return row
    from sunaxis.settings import explain

    raise SettingError(explain.unknown_key(typed, key, rows))


def read(row: "Setting", typed: object) -> "Any":
    """The value that `typed` means for this row, or None for "unset"."""
    text = plain(typed) if isinstance(typed, str) and len(typed) <= _LONGEST_TEXT else None
    if text == "unset":
        return None
    numbers: Sequence[float] = ()
    try:
        if row.kind is bool:
            return _switch(typed if text is None else text)
        if isinstance(row.allowed, range):
            return _exact(row.form, row.allowed, typed)
        if row.kind is str:
            return _words(row.allowed, typed)
        if text is not None:
            from sunaxis.settings import numerals

            numbers = numerals.readings(row, text)
        elif isinstance(typed, (int, float)) and not isinstance(typed, bool):
            numbers = (typed,)
        return _only_allowed(row, numbers)
    except ValueError as error:
        problem = error.args if isinstance(error, SettingError) else ()
    from sunaxis.settings import refusals

    raise SettingError(refusals.message(row, typed, text, numbers, problem))


def _switch(typed: object) -> bool:
    return (0, 1, "false", "true", "no", "yes", "off", "on", "0", "1").index(typed) % 2 == 1


def _words(choices: "Sequence[str] | None", typed: object) -> str:
    """One of the choices, or without any, a line of text."""
    if type(typed) not in (str, int) or len(str(typed)) > _LONGEST_TEXT:
        raise ValueError
    text = str(typed).strip()
    if choices is not None:
        return choices[[_letters(name) for name in choices].index(_letters(plain(text)))]
    if not plain(text) or min(text) < " ":
        raise SettingError("must be one line of text, not empty", '"roof"')
    return _unquoted(text)


def _exact(form: str, lengths: range, typed: object) -> str:
    """A password or a network's name stays as it is, spaces and quotes included."""
    if type(typed) not in (str, int):
        raise ValueError
    text = _unquoted(str(typed)) if form else str(typed)
    if len(text.encode()) not in lengths or min(text) < " ":
        raise ValueError
    if not form:
        return text
    # A host's name may end with its root's dot.
    whole = text[:-1] if form == "host" and text[-1] == "." else text
    parts = whole.lower().split(_SEPARATORS[form]) if form in _SEPARATORS else [whole.lower()]
    for part in parts:
        if not part or part.strip(_NAME_LETTERS):
            raise ValueError
    return _host(text, parts) if form == "host" else text


def _host(text: str, labels: "list[str]") -> str:
    """A host's name; or an IPv4 address without leading zeros, which a resolver reads as octal."""
    numbers = [int(label) for label in labels if label.isdigit()]
    ends_in_number = labels[-1].isdigit() or labels[-1][:2] == "0x"
    if not (ends_in_number or (len(labels) == 4 and len(numbers) == 3)):
        return text
    if len(labels) != 4 or len(numbers) != 4 or max(numbers) > 255:
        raise SettingError("an address must be four numbers from 0 to 255", "192.168.1.20")
    return ".".join([str(number) for number in numbers])


def _only_allowed(row: "Setting", readings: "Sequence[float]") -> float:
    """The one reading that the row allows."""
    low, high = row.allowed
    fitting = [x for x in readings if low <= x <= high and (row.kind is float or x == int(x))]
    if len(fitting) > 1:
        raise SettingError(
            f"could mean {fitting[0]:g} or {fitting[1]:g}: write one of those", None
        )
    if not fitting:
        raise ValueError
    return fitting[0]


def plain(text: str) -> str:
    """Lower case, without outer quotes, and with ASCII for the characters that resemble it."""
    for lookalikes, usual in _LOOKALIKES:
        for character in lookalikes:
            text = text.replace(character, usual)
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
