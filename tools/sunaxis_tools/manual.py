"""Writes the manual's tables from the firmware's own, and from the board files.

`python -m sunaxis_tools.manual`, in a checkout, brings every such page in docs/ up to date.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from sunaxis.control import faults
from sunaxis.control.commands.table import ANYONE, CABLE, COMMANDS, OWNER, REMOTE
from sunaxis.control.stow_monitor import STOW_CAUSES
from sunaxis.control.warnings import WARNINGS
from sunaxis_tools.boards import manual as board_manual
from sunaxis_tools.config import text as settings_text

_START = "<!-- The {}, written by `python -m sunaxis_tools.manual`. -->\n"
_END = "<!-- End of the written table. -->\n"

_EFFECTS = {
    faults.PAUSES: "The order stands",
    faults.BARS_AXIS: "The axis is barred",
    faults.STOPS_ALL: "The order becomes a stop",
}
# Whether each level of access lets a command in by HTTP, and by MQTT.
_WAYS_IN = {
    ANYONE: ("GET, with no password", "No"),
    REMOTE: ("POST", "Yes"),
    OWNER: ("POST", "No"),
    CABLE: ("No", "No"),
}
_TYPED_CALL = re.compile(r"tracker\.\w+\([^)]*\)")


def _with_repl_commands(page: str) -> str:
    rows = [(f"`{row.name}({row.usage})`", row.help) for row in COMMANDS.values()]
    return _with_table(page, "commands", ("`tracker.`", "Does"), rows)


def _with_network_commands(page: str) -> str:
    rows = [
        (f"`{row.name}`", ", ".join(f"`{name}`" for name in row.arguments), *_WAYS_IN[row.access])
        for row in COMMANDS.values()
    ]
    return _with_table(page, "commands", ("Command", "Arguments", "HTTP", "MQTT"), rows)


def _with_faults_and_stow_causes(page: str) -> str:
    rows = [
        (str(row.blinks), f"`{row.name}`", row.cause, _effect(row), _as_code(row.remedy))
        for row in faults.FAULTS.values()
    ]
    page = _with_table(page, "faults", ("Blinks", "Fault", "Cause", "Recovery", "Remedy"), rows)
    warnings = [(f"`{row.name}`", row.cause, _as_code(row.remedy)) for row in WARNINGS.values()]
    page = _with_table(page, "warnings", ("Warning", "Cause", "Remedy"), warnings)
    causes = [
        (f"`{row.name}`", f"The {row.phrase}", f"The {row.position} position")
        for row in STOW_CAUSES
    ]
    return _with_table(page, "stow causes", ("`stow_cause`", "Because of", "Goes to"), causes)


def _effect(fault: faults.Fault) -> str:
    retry = fault.retry
    if not retry:
        return _EFFECTS[fault.effect]
    words = f"Tried again after {retry.step_s} s"
    if retry.tries:
        return words + (", once" if retry.tries == 1 else f", {retry.tries} times")
    if retry.longest_s > retry.step_s:
        words += f", growing to {retry.longest_s // 60} min"
    return words


def _as_code(text: str) -> str:
    return _TYPED_CALL.sub(r"`\g<0>`", text)


def _with_table(
    page: str, subject: str, headings: Sequence[str], rows: Iterable[Sequence[str]]
) -> str:
    """The page with this table between the subject's marker and the next end marker."""
    before, start, rest = page.partition(_START.format(subject))
    _, end, after = rest.partition(_END)
    if not end:
        raise ValueError(f"the page has lost a marker of its table of {subject}")
    lines = [f"| {' | '.join(cells)} |\n" for cells in (headings, *rows)]
    lines.insert(1, "|---" * len(headings) + "|\n")
    return f"{before}{start}\n{''.join(lines)}\n{end}{after}"


PAGES: dict[str, Callable[[str], str]] = {
    "boards.md": board_manual.updated,
    "faults.md": _with_faults_and_stow_causes,
    "network.md": _with_network_commands,
    "repl.md": _with_repl_commands,
    "settings.md": settings_text.with_tables,
}

if __name__ == "__main__":
    for name, update in PAGES.items():
        path = Path("docs", name)
        path.write_text(update(path.read_text(encoding="utf-8")), encoding="utf-8")
