"""The supplied boards as Markdown, for docs/boards.md."""

from sunaxis_tools import boards
from sunaxis_tools.boards import drive_pins

_HEADING = "## The supplied boards\n"


def updated(page: str) -> str:
    """The page, with all that follows its last heading written anew from the board files."""
    return page.partition(_HEADING)[0] + _HEADING + "".join(map(_section, boards.names()))


def _section(name: str) -> str:
    board = boards.load(name)
    lines = ["", f"### {name}", ""]
    lines += _variant(board) if _is_pico_variant(name, board) else _in_full(board)
    return "\n".join([*lines, ""])


def _is_pico_variant(name: str, board: boards.Board) -> bool:
    return board.build is not None and board.build.board == name != "pico"


def _variant(board: boards.Board) -> list[str]:
    """Only what differs from the plain Pico, whose wiring it shares."""
    pico = boards.load("pico")
    lines = [f"{board.title}. It is wired as [pico](#pico), with these differences:", ""]
    return lines + [f"- {trap}" for trap in board.traps if trap not in pico.traps]


def _in_full(board: boards.Board) -> list[str]:
    lines = [f"{board.title}. You need:", ""]
    lines += [f"- {part}" for part in board.parts]
    lines += ["", "| GPIO | Setting | Goes to |", "|---|---|---|"]
    lines += [
        f"| {board.settings[key]} | `{key}` | {to} |"
        for key, to in board.connections.items()
        if key.partition("_")[2] not in drive_pins.NAMES
    ]
    lines += _other_drives(board)
    others = [
        f"`{key} = {x}`" for key, x in board.settings.items() if key not in board.connections
    ]
    if others:
        lines += ["", f"It also sets {', '.join(others)}."]
    return [*lines, "", "Watch out for these:", "", *(f"- {trap}" for trap in board.traps)]


def _other_drives(board: boards.Board) -> list[str]:
    names = [name for name in drive_pins.NAMES if f"pins.axis1_{name}" in board.settings]
    if not names:
        return []
    rows = [["[Other drives](wiring-drives.md)", *(f"`{name}`" for name in names)]]
    rows.append(["---"] * len(rows[0]))
    for prefix in ("pins.axis1_", "pins.axis2_"):
        rows.append([f"`{prefix}`", *(str(board.settings[prefix + name]) for name in names)])
    return ["", *(f"| {' | '.join(row)} |" for row in rows)]
