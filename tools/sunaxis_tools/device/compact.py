"""Trims the firmware's source before it is compiled, to spare the board's heap.

MicroPython keeps every name that it has ever loaded, for good, and names were a quarter of the
tracker's heap. So the imports for type checkers go, private constants are folded into the code,
and private names give way to short ones that all modules share. Public names stay.
"""

import ast
import itertools
import string
from collections import Counter
from collections.abc import Iterator, Mapping

from sunaxis_tools.device import overlay

# Only the tracker calls into these.
_INTERNAL = tuple(f"sunaxis/{name}/" for name in ("control", "drivers", "settings", "storage"))


def compact(sources: Mapping[str, str]) -> dict[str, str]:
    """The same program, by path. All of its modules must be given at once."""
    trees = {name: _WithoutTypes().visit(ast.parse(text)) for name, text in sources.items()}
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    # A name that a second module, a keyword argument or a getattr() may use has to stay.
    modules_with = Counter(name for tree in trees.values() for name in set(_names(tree)))
    spelt_out: set[object] = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    spelt_out |= {node.value for node in nodes if isinstance(node, ast.Constant)}
    bases = {name for node in nodes if isinstance(node, ast.ClassDef) for name in _bases(node)}
    for path, tree in trees.items():
        own = [
            name
            for name in dict.fromkeys(_names(tree))
            if _is_private(name) and modules_with[name] == 1 and name not in spelt_out
        ]
        _fold_constants(tree, own)
        _shorten_arguments(tree, spelt_out, path.startswith(_INTERNAL))
        if not _shares_attributes(tree, bases, modules_with):
            fresh = (name for name in _short_names("_") if name not in modules_with)
            _rename(tree, dict(zip(own, fresh, strict=False)))
    trees |= overlay.split_all(trees)
    return {name: ast.unparse(ast.fix_missing_locations(tree)) for name, tree in trees.items()}


class _WithoutTypes(ast.NodeTransformer):
    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        if ast.unparse(node.test) == "TYPE_CHECKING":
            return node.orelse or ast.Pass()
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        return ast.Pass() if ast.unparse(node) == "TYPE_CHECKING = False" else node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if "micropython.viper" not in map(ast.unparse, node.decorator_list):
            node.returns = None
            for argument in _arguments(node):
                argument.annotation = None
        return self.generic_visit(node)


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.startswith("__") and name != "_"


def _short_names(prefix: str) -> Iterator[str]:
    for length in itertools.count(1):
        for letters in itertools.product(string.ascii_letters, repeat=length):
            yield prefix + "".join(letters)


def _name_fields(tree: ast.AST) -> Iterator[tuple[ast.AST, str]]:
    for node in ast.walk(tree):
        for field in ("id", "attr", "name", "arg", "asname"):
            if isinstance(getattr(node, field, None), str):
                yield node, field


def _names(tree: ast.AST) -> list[str]:
    return [getattr(node, field) for node, field in _name_fields(tree)]


def _bases(node: ast.ClassDef) -> list[str]:
    return [ast.unparse(base).rpartition(".")[2] for base in node.bases]


def _arguments(node: ast.FunctionDef | ast.Lambda) -> list[ast.arg]:
    return [child for child in ast.walk(node.args) if isinstance(child, ast.arg)]


def _shares_attributes(tree: ast.AST, bases: set[str], modules_with: Counter[str]) -> bool:
    """Whether a class here has subclasses, whose short names could clash with its own."""
    return any(
        isinstance(node, ast.ClassDef) and node.name in bases and modules_with[node.name] > 1
        for node in ast.walk(tree)
    )


def _rename(tree: ast.AST, new_names: Mapping[str, str]) -> None:
    for node, field in _name_fields(tree):
        if isinstance(node, ast.alias) and field == "name":
            if node.name in new_names and not node.asname:
                node.asname = node.name
        else:
            setattr(node, field, new_names.get(getattr(node, field), getattr(node, field)))
    for node in ast.walk(tree):
        if isinstance(node, (ast.Global, ast.Nonlocal)):
            node.names = [new_names.get(name, name) for name in node.names]


def _fold_constants(tree: ast.Module, own: list[str]) -> None:
    """Put private numbers where they are used, which leaves no name and no global behind."""
    stores = Counter(
        node.id
        for node in ast.walk(tree)
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load)
    )
    constants: dict[str, ast.expr] = {}
    for node in list(tree.body):
        match node:
            case ast.Assign(
                [ast.Name(name)],
                (ast.Constant(int() | float()) as value)
                | ast.Call(ast.Name("const"), [ast.Constant() as value]),
            ):
                if name in own and stores[name] == 1:
                    constants[name] = value
                    tree.body.remove(node)
    _Inline(constants).visit(tree)


class _Inline(ast.NodeTransformer):
    def __init__(self, constants: Mapping[str, ast.expr]) -> None:
        self._constants = constants

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return self._constants.get(node.id, node)


def _shorten_arguments(tree: ast.Module, spelt_out: set[object], internal: bool) -> None:
    """Not those that a user's program might give by name."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and (internal or _is_private(node.name)):
            inner = [child for child in ast.walk(node) if isinstance(child, ast.Name | ast.arg)]
            taken = set(_names(node))
            old = [arg.arg for arg in _arguments(node) if arg.arg not in spelt_out | {"self"}]
            fresh = (name for name in _short_names("") if name not in taken)
            new_names = dict(zip(old, fresh, strict=False))
            for child in inner:
                _rename_variable(child, new_names)


def _rename_variable(node: ast.Name | ast.arg, new_names: Mapping[str, str]) -> None:
    if isinstance(node, ast.Name):
        node.id = new_names.get(node.id, node.id)
    else:
        node.arg = new_names.get(node.arg, node.arg)
