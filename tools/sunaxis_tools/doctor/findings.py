"""What the doctor has to say of one thing, and how that is printed."""

import textwrap
from dataclasses import dataclass

OK, WARNING, FAILED, SKIPPED = "ok", "warning", "failed", "skipped"

_NAME_COLUMNS, _RESULT_COLUMNS, _COLUMNS = 16, 9, 99


@dataclass(frozen=True)
class Finding:
    """None of its words may give the site away, since they go into bug reports."""

    name: str
    result: str
    found: str
    cause: str | None = None
    fix: str | None = None

    def __str__(self) -> str:
        result = self.result.upper() if self.result == FAILED else self.result
        head = f"{result:{_RESULT_COLUMNS}}{self.name:{_NAME_COLUMNS}}"
        indent = " " * len(head)
        parts = [(head, self.found)]
        parts += [(indent, f"Likely cause: {self.cause}.")] if self.cause else []
        parts += [(indent, f"Fix: {self.fix}.")] if self.fix else []
        return "\n".join(
            textwrap.fill(
                text,
                _COLUMNS,
                initial_indent=first,
                subsequent_indent=indent,
                break_on_hyphens=False,
            )
            for first, text in parts
        )


def ok(name: str, found: str) -> Finding:
    return Finding(name, OK, found)


def skipped(name: str, why: str) -> Finding:
    return Finding(name, SKIPPED, why)


def warning(name: str, found: str, cause: str, fix: str) -> Finding:
    return Finding(name, WARNING, found, cause, fix)


def failed(name: str, found: str, cause: str, fix: str) -> Finding:
    return Finding(name, FAILED, found, cause, fix)
