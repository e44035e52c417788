"""Words about settings: what a key allows, and which key a misspelt one may mean."""

from sunaxis import const
from sunaxis.loader import read_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from sunaxis.settings.row import Setting

_LONGEST_SHOWN = const(48)
_LETTERS = {"name": "letters, digits, - or _", "topic": "letters, digits, -, _ or /"}


def shown(value: object) -> str:
    """A value as it should appear in a message: short, and on one line."""
    if value is None:
        return "unset"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int) and abs(value) > 10**15:
        return "a huge number"
    # Adding zero takes the sign off a negative zero.
    text = f"{value + 0.0:.7g}" if isinstance(value, float) else str(value)
    short = "".join(c if c >= " " and not "\x7f" <= c <= "\x9f" else "?" for c in text[:99])
    if len(short) > _LONGEST_SHOWN:
        short = short[:_LONGEST_SHOWN] + "..."
    return '"' + short + '"' if isinstance(value, str) else short


def allowed(row: "Setting") -> str:
    """What a setting takes, to follow "must be"."""
    kind, unit, limits = row.kind, row.unit, row.allowed
    if kind is bool:
        return "true or false"
    if kind is str:
        if limits is None:
            return "text"
        if row.form == "host":
            return "a host's name or IPv4 address alone"
        if isinstance(limits, range):
            letters = _LETTERS.get(row.form, "characters")
            return (
                f"{limits[0]} to {limits[-1]} {letters}" if limits[1:] else f"{limits[0]} letters"
            )
        return ", ".join(limits[:-1]) + " or " + limits[-1] if limits[1:] else limits[0]
    number = "a whole number" if kind is int else "a number"
    return f"{number} from {shown(limits[0])} to {shown(limits[1])} {unit}".rstrip()


def describe(row: "Setting") -> str:
    """A row of the table as one line."""
    return f"{row.key}: {allowed(row)}; default {shown(row.default)}. {read_text(row.help)}"


def unknown_key(typed: object, key: str, rows: "Iterable[Setting]") -> str:
    """The message for a key that is in no row; `key` is `typed` in canonical spelling."""
    message = f"there is no setting {shown(typed)}"
    keys = _nearest(key, rows) if 0 < len(key) <= _LONGEST_SHOWN else []
    if keys:
        return message + "; did you mean " + " or ".join(keys) + "?"
    section = key.split(".")[0] + "."
    keys = [row.key[len(section) :] for row in rows if row.key.startswith(section)]
    if keys:
        return f"{message}; {section[:-1]} has " + ", ".join(keys)
    sections = {row.key.split(".")[0] for row in rows if "." in row.key}
    return message + "; the sections are " + ", ".join(sorted(sections))


def _nearest(key: str, rows: "Iterable[Setting]") -> "list[str]":
    """The closest keys. A missing section, or a missing end such as the unit, costs little."""
    section, _, name = key.rpartition(".")
    best_cost, best = 1 + len(name) // 3, []  # type: (int, list[str])
    for row in rows:
        row_section, _, row_name = row.key.rpartition(".")
        if len(name) >= 3 and name != row_name and name in row_name:
            cost = 1
        else:
            stem = row_name.rsplit("_", 1)[0]
            cost = min(_edits(name, row_name, best_cost), _edits(name, stem, best_cost - 1) + 1)
        cost += section != row_section
        if cost < best_cost:
            best_cost, best = cost, []
        if cost == best_cost:
            best.append(row.key)
    if len(best) > 1 and section:
        fewest = min(_edits(section, near.split(".")[0]) for near in best)
        best = [near for near in best if _edits(section, near.split(".")[0]) == fewest]
    return best[:3]


def _edits(first: str, second: str, limit: int = _LONGEST_SHOWN) -> int:
    """Levenshtein's distance, or a number above `limit`. A Pico needs seconds to find them all."""
    if abs(len(first) - len(second)) > limit:
        return limit + 1
    costs = list(range(len(second) + 1))
    for i, a in enumerate(first):
        diagonal, costs[0] = costs[0], i + 1
        for j, b in enumerate(second):
            cheapest = min(costs[j] + 1, costs[j + 1] + 1, diagonal + (a != b))
            diagonal, costs[j + 1] = costs[j + 1], cheapest
        if min(costs) > limit:
            return limit + 1
    return costs[-1]
