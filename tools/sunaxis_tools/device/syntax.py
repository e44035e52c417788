"""What the tools that rewrite the firmware's source share. Modules go by their files' paths."""

import ast
import functools
from collections.abc import Iterable, Iterator

from sunaxis import loader

FIRST_LOADED = "sunaxis/__init__.py"
LIBRARIES = ("sunaxis/sun/", "sunaxis/textbook/")
"""Owners' programs import these, so all that is public in them stays as it is."""

SHORT_CHARACTERS = 10
"""MicroPython's compiler makes a name of any string up to this length."""

_ANNOTATIONS = ("annotation", "returns")
_KEPT_TREES = 1000


@functools.lru_cache(_KEPT_TREES)
def parsed(text: str) -> ast.Module:
    """The tree is shared with other callers, so do not change it."""
    return ast.parse(text)


@functools.lru_cache(_KEPT_TREES)
def compiled_nodes(tree: ast.Module) -> list[ast.AST]:
    """Every node but those of annotations and of the type checkers' blocks."""
    return list(_compiled_nodes(tree))


def _compiled_nodes(tree: ast.Module) -> Iterator[ast.AST]:
    waiting: list[object] = [node for node in tree.body if not is_for_type_checkers(node)]
    while waiting:
        node = waiting.pop()
        if isinstance(node, list):
            waiting += node
        elif isinstance(node, ast.AST):
            yield node
            waiting += [getattr(node, part) for part in node._fields if part not in _ANNOTATIONS]


def is_for_type_checkers(node: ast.stmt) -> bool:
    match node:
        case ast.If(ast.Name("TYPE_CHECKING")) | ast.Assign([ast.Name("TYPE_CHECKING")]):
            return True
    return False


def members(node: ast.ClassDef) -> Iterator[str]:
    """The names that a class's body defines."""
    for statement in node.body:
        if isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef):
            yield statement.name
        else:
            yield from (x.id for x in names_in([statement]) if isinstance(x.ctx, ast.Store))


def names_in(nodes: Iterable[ast.AST]) -> list[ast.Name]:
    return [each for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name)]


def module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def is_package(path: str) -> bool:
    return path.endswith("/__init__.py")


def is_on_demand(path: str) -> bool:
    package, _, child = module_name(path).rpartition(".")
    return child in loader.ON_DEMAND.get(package, ())


def replace_statement(lines: list[str], node: ast.stmt, text: str = "") -> None:
    """Put one line in place of a statement that has its lines to itself, and blank the rest."""
    last = node.end_lineno or node.lineno
    first = " " * node.col_offset + text if text else ""
    lines[node.lineno - 1 : last] = [first] + [""] * (last - node.lineno)
