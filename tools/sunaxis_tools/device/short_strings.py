"""Keeps the short strings of on-demand modules from becoming names, which are never freed.

MicroPython's compiler makes a name of any string of up to ten characters, except in a tuple. So
`"word"` is written as `("word",)[0]`, which takes more heap while the module is loaded, and none
afterwards. The plain build needs this to stay within the pools of names. Lines stay in place.
"""

import ast
from collections.abc import Collection, Iterator, Mapping

from sunaxis_tools.device import syntax

_CONTROLLER = "sunaxis/control/"


def unnamed(sources: Mapping[str, str], on_demand: Collection[str]) -> dict[str, str]:
    """The same modules. A string that every tracker has as a name is left alone."""
    always_loaded = [
        node
        for path, text in sources.items()
        if path.startswith(_CONTROLLER) and path not in on_demand
        for node in syntax.compiled_nodes(syntax.parsed(text))
    ]
    names = {node.attr for node in always_loaded if isinstance(node, ast.Attribute)}
    names |= {str(node.value) for node in always_loaded if isinstance(node, ast.Constant)}
    return {path: _wrapped(x, names) if path in on_demand else x for path, x in sources.items()}


def _wrapped(text: str, names: Collection[str]) -> str:
    lines = text.encode().split(b"\n")  # Columns are counted in bytes.
    found = [node for node in _short_strings(syntax.parsed(text)) if node.value not in names]
    for node in sorted(found, key=lambda node: node.col_offset, reverse=True):
        line, start, end = lines[node.lineno - 1], node.col_offset, node.end_col_offset
        lines[node.lineno - 1] = b"%s(%s,)[0]%s" % (line[:start], line[start:end], line[end:])
    return b"\n".join(lines).decode()


def _short_strings(parent: ast.AST) -> Iterator[ast.Constant]:
    """Those that stand by themselves: not in an f-string, a constant tuple or a const()."""
    for node in ast.iter_child_nodes(parent):
        match node:
            case ast.Constant(str(text)) if 0 < len(text) <= syntax.SHORT_CHARACTERS:
                if node.lineno == node.end_lineno and not isinstance(parent, ast.Expr):
                    yield node
            case ast.Tuple(items) if all(isinstance(item, ast.Constant) for item in items):
                pass
            case ast.JoinedStr() | ast.Call(ast.Name("const")):
                pass
            case _:
                yield from _short_strings(node)
