"""Writes small constants in where they are used, as const() does within one module.

Each constant that a module defines or imports would take a name, and an entry in its dictionary.
Every line stays in its place.
"""

import ast
import re
from collections import Counter
from collections.abc import Iterator, Mapping

from sunaxis_tools.device import minify, syntax

# MicroPython holds such an integer in a word.
_SMALL_INTEGERS = range(-(2**30), 2**30)

Constants = Mapping[str, Mapping[str, int | str]]
"""The small constants of each module, by their names."""


def inlined(sources: Mapping[str, str]) -> dict[str, str]:
    """The same modules, with their small constants written out, and gone if that was every use."""
    trees = {path: syntax.parsed(text) for path, text in sources.items()}
    constants = {syntax.module_name(path): _constants_of(tree) for path, tree in trees.items()}
    needed = {name for tree in trees.values() for name in _needed_as_names(tree)}
    result = {}
    for path, tree in trees.items():
        own = {} if path.startswith(syntax.LIBRARIES) else constants[syntax.module_name(path)]
        spare = {name: x for name, x in own.items() if name not in needed and name[0] != "_"}
        result[path] = _inlined(sources[path], tree, constants, spare)
    return result


def _needed_as_names(tree: ast.Module) -> Iterator[str]:
    """The names that this module uses in a way that no value can stand in for."""
    assigned: Counter[str] = Counter()
    for node in syntax.compiled_nodes(tree):
        match node:
            case ast.Attribute(attr=name) | ast.alias(name, str()):
                yield name
            case ast.ImportFrom(names=aliases) if node.col_offset:
                yield from (alias.name for alias in aliases)
            case ast.FormattedValue(value):  # Python 3.11 has no tokens inside an f-string.
                yield from re.findall(r"\w+", ast.unparse(value))
            case ast.Name(name, ast.Store()):
                assigned[name] += 1
    yield from (name for name, count in assigned.items() if count > 1)


def _constants_of(tree: ast.Module) -> dict[str, int | str]:
    found: dict[str, object] = {}
    for node in tree.body:
        if isinstance(node, ast.Assign):
            target, value = node.targets[0], _literal(node.value)
            if isinstance(target, ast.Name):
                found[target.id] = value
            elif isinstance(target, ast.Tuple) and isinstance(value, tuple):
                found.update(zip(map(ast.unparse, target.elts), value, strict=True))
    return {
        name: value
        for name, value in found.items()
        if name.isupper() and isinstance(value, int | str) and _is_small(value)
    }


def _literal(node: ast.expr) -> object:
    """The value of a literal, of const(literal) or of range(literal); otherwise None."""
    function = ast.unparse(node.func) if isinstance(node, ast.Call) else None
    if isinstance(node, ast.Call) and function in ("const", "range") and len(node.args) == 1:
        value = _literal(node.args[0])
        return tuple(range(value)) if function == "range" and isinstance(value, int) else value
    try:
        return ast.literal_eval(node)
    except ValueError:
        return None


def _is_small(value: int | str) -> bool:
    return (
        len(value) <= syntax.SHORT_CHARACTERS
        if isinstance(value, str)
        else value in _SMALL_INTEGERS
    )


def _inlined(
    text: str, tree: ast.Module, constants: Constants, spare: Mapping[str, int | str]
) -> str:
    lines = text.split("\n")
    values: dict[str, str] = {}
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and (known := constants.get(node.module or "")):
            kept = [alias for alias in node.names if alias.asname or alias.name not in known]
            values |= {a.name: f"({known[a.name]!r})" for a in node.names if a not in kept}
            statement = ast.unparse(ast.ImportFrom(node.module, kept, 0)) if kept else ""
            syntax.replace_statement(lines, node, statement)
        elif isinstance(node, ast.Assign):
            names = [ast.unparse(x) for x in getattr(node.targets[0], "elts", node.targets)]
            if all(name in spare for name in names):
                values |= {name: f"({spare[name]!r})" for name in names}
                syntax.replace_statement(lines, node)
    return minify.renamed("\n".join(lines), {}, values) if values else "\n".join(lines)
