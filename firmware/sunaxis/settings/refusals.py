"""Why a typed value cannot be used, with a form that works."""

from sunaxis.settings import numerals
from sunaxis.settings.explain import allowed, shown
from sunaxis.settings.row import setting, shown_value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.settings.row import Setting

_LATITUDE = setting("latitude", float, "deg", (-90, 90), form="latitude")
_LONGITUDE = setting("longitude", float, "deg", (-180, 180), form="longitude")
_TEXT_EXAMPLES = {"host": "192.168.1.2 or broker.local", "name": "roof-1", "topic": "home/roof"}
_EXAMPLES = {
    "latitude": "33.43 or 33 25 48 N",
    "longitude": "-112.07 or 112 04 26 W",
    "ratio": "100 or 50:1 or 80:16, 3:1",
    "steps": "200 or 1.8 deg",
    "microsteps": "16 or 1/16",
    "pin": "10 or GP10",
}


def message(
    row: "Setting", typed: object, text: "str | None", numbers: "Sequence[float]", problem: tuple
) -> str:
    """The whole refusal.

    `text` is what was typed, made plain, and `numbers` are its readings. `problem` is empty, or
    a rule and a form that keeps to it, which is None if the rule shows one itself.
    """
    form = row.form
    rule, example = problem or ("must be " + allowed(row), _EXAMPLES.get(form) or _example(row))
    pair = _pair(text) if text and form in ("latitude", "longitude") else None
    if pair:
        rule, example = "looks like a pair: give latitude %s and longitude %s apart" % pair, None
    elif form == "latitude" and numbers and 90 < abs(numbers[0]) <= 180:
        rule += " (are latitude and longitude swapped?)"
    elif form == "steps" and text and text.replace(",", ".").startswith("5.625"):
        rule, example = "that is the half step of a 28BYJ-48: give its rotor's full steps", "32"
    elif row.key == "mqtt.host" and text and ":" in text:
        rule += ", with any port in mqtt.port and any login in mqtt.user and mqtt.password"
    elif form == "steps" and numbers and numerals.steps_in_a_turn(numbers[-1]):
        # A board's prompt drops the degree sign from a step angle.
        example = f"{numerals.steps_in_a_turn(numbers[-1])} or {shown(numbers[-1])} deg"
    elif example == "0 25 48" and row.allowed[0] > 0.4:
        example = f"{int(row.allowed[0]) + 1} 25 48"
    if form == "host" and isinstance(typed, str) and "@" in typed:
        typed = "...@" + typed.split("@")[-1]  # What goes before it may hold a password.
    value = shown(shown_value(row, typed))
    if isinstance(typed, str) and isinstance(row.allowed, range):
        size = len(typed.encode())
        if size > len(typed) and size not in row.allowed:
            value = "%d bytes long, as some of its letters take several" % size
            rule = rule.replace("characters", "bytes")
        elif row.secret:
            value = "%d characters long" % len(typed)
    words = f"{row.key} is {value}, but {rule}"
    return words + (f", as in {example}" if example else "")


def _example(row: "Setting") -> "str | None":
    """A number or a text that the row allows. Other kinds list all that they allow."""
    if isinstance(row.allowed, range) and len(row.allowed) == 1:
        return "DE"
    if isinstance(row.allowed, range):
        return _TEXT_EXAMPLES.get(row.form, '"two words"')
    if row.kind not in (int, float):
        return None
    low, high = row.allowed
    if row.default is not None:
        return shown(row.default)
    return shown(min(max(low, 10), high))


def _pair(text: str) -> "tuple[str, str] | None":
    """Both halves of a site as maps give it: 33.45, -112.07, a geo: address, or a link."""
    if text.startswith("geo:") or "@" in text:
        text = text.replace("geo:", "@").split("@")[-1].replace(";", ",").replace("?", ",")
        text = ",".join(text.split(",")[:2])
    text = text.strip("()[] ")
    for index, mark in enumerate(text[:64]):
        first, second = text[:index].strip(), text[index + 1 :].strip()
        # A space also parts degrees from minutes, and a comma decimals from a whole number.
        is_decimal = first.lstrip("+-").isdigit() and text[index + 1 : index + 2].isdigit()
        is_space = mark == " " and (first[-1] in "ns" or "." in first)
        if is_decimal or not (is_space or mark in ",;/"):
            continue
        try:
            site = (
                numerals.readings(_LATITUDE, first)[-1],
                numerals.readings(_LONGITUDE, second)[-1],
            )
        except ValueError:
            continue
        if abs(site[0]) <= 90 and abs(site[1]) <= 180:
            return shown(site[0]), shown(site[1])
    return None
