"""Moves the prose of the firmware's tables into a file, so that a row takes little heap.

Each text is replaced by its offset in that file, which `loader.read_text` takes.
"""

import ast
import inspect
from collections.abc import Mapping

from sunaxis.control.commands.table import Command
from sunaxis.control.faults import Fault
from sunaxis.control.warnings import Caution
from sunaxis.net import refusal
from sunaxis.settings.row import Setting
from sunaxis_tools.device import syntax

# The calls that make a row or a refusal, and the places of their arguments that are prose.
_PROSE = {
    "refusal": [list(inspect.signature(refusal).parameters).index("message")],
    "setting": [Setting._fields.index("help")],
    "Command": [Command._fields.index(name) for name in ("usage", "help")],
    "Fault": [Fault._fields.index(name) for name in ("cause", "remedy")],
    "Caution": [Caution._fields.index(name) for name in ("cause", "remedy")],
}
# The dictionaries whose values are prose.
_PROSE_TABLES = ("SENTENCES", "WARNINGS")
# In these modules a variable of this name holds prose, which is read only if the rule is broken.
_PROSE_VARIABLES = {"sunaxis/settings/check.py": "rule"}


def split(sources: Mapping[str, str]) -> tuple[dict[str, str], bytes]:
    """The same modules with every line in its place, and the file of their texts."""
    texts = bytearray()
    return {path: _moved(path, source, texts) for path, source in sources.items()}, bytes(texts)


def _moved(path: str, source: str, texts: bytearray) -> str:
    lines = source.encode().split(b"\n")  # Columns are counted in bytes.
    prose = _prose_in(path, source)
    for node in sorted(prose, key=lambda n: (n.lineno, n.col_offset), reverse=True):
        first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
        head, tail = lines[first][: node.col_offset], lines[last][node.end_col_offset :]
        joined = head + b"%d" % len(texts) + b"\n" * (last - first) + tail
        lines[first : last + 1] = joined.split(b"\n")
        texts += f"{node.value!s}\n".encode()
    return b"\n".join(lines).decode()


def _prose_in(path: str, source: str) -> list[ast.Constant]:
    nodes = syntax.compiled_nodes(syntax.parsed(source))
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    arguments = [
        call.args[place]
        for call in calls
        if isinstance(call.func, ast.Name)
        for place in _PROSE.get(call.func.id, ())
        if place < len(call.args)
    ]
    for node in nodes:
        match node:
            case ast.Assign([ast.Name(name)], ast.Dict(_, values)) if name in _PROSE_TABLES:
                arguments += values
            case ast.Assign([ast.Name(name)], value) if name == _PROSE_VARIABLES.get(path):
                arguments.append(value)
    texts = [node for node in arguments if isinstance(node, ast.Constant) and node.value]
    return [node for node in texts if "\n" not in str(node.value)]  # The file has one to a line.
