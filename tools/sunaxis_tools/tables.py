"""Tables for people and for spreadsheets."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from sunaxis_tools.errors import UserError

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Save a table as UTF-8 CSV. None, NaN and infinity become empty cells.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    try:
        with open(path, "w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(map(_cell, header))
            writer.writerows(map(_cell, row) for row in rows)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from error


def format_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Lines of aligned text: the first column to the left, the others to the right."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip()
        for line in lines
    )


def _cell(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, str) and _looks_like_formula(value):
        return "'" + value
    return value


def _looks_like_formula(text: str) -> bool:
    if text.startswith(("\t", "\r")):
        return True
    if not text.lstrip().startswith(_FORMULA_STARTS):
        return False
    try:
        return not math.isfinite(float(text))  # A signed number is only a number.
    except ValueError:
        return True
