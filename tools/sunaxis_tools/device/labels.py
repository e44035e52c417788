"""Takes out the names that MicroPython puts in every module and class, and that nothing reads.

Deleted first, they leave their places in the dictionary to the names that follow. Each statement
takes the place of a docstring, so lines stay where they are.
"""

import ast
from collections.abc import Mapping

from sunaxis_tools.device import syntax


def removed(sources: Mapping[str, str]) -> dict[str, str]:
    """The same modules. The libraries keep theirs."""
    return {
        path: text if path.startswith(syntax.LIBRARIES) else _removed(path, text)
        for path, text in sources.items()
    }


def _removed(path: str, text: str) -> str:
    lines, tree = text.split("\n"), syntax.parsed(text)
    # Importing from a package reads its name.
    own = "__file__" if syntax.is_package(path) else "__file__, __name__"
    labels = dict.fromkeys(tree.body[:1], own)
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            labels[node.body[0]] = "__module__, __qualname__"
    for node, names in labels.items():
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            syntax.replace_statement(lines, node, f"del {names}")
    return "\n".join(lines)
