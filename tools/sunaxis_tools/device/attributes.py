"""Shortens the public attributes that only the firmware itself uses, for the smallest heaps.

Two attributes can have one short name if no class has both. So these take the short names that
the private ones already share, and cost no name at all.
"""

import array
import ast
import builtins
import hashlib
import io
import re
import socket
import types
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping

from sunaxis_tools.device import minify, syntax

# The drivers hold MicroPython's own objects, whose attributes cannot be told from the firmware's.
_ALL_KEPT = ("sunaxis/drivers/", *syntax.LIBRARIES)
_OTHER_TYPES = (array.array, io.BytesIO, socket.socket, types.GeneratorType, hashlib.sha256())
_WORD = re.compile(r"[A-Za-z]\w*")
_AFTER_A_DOT = re.compile(r"\.([A-Za-z]\w*)")


def shortened(sources: Mapping[str, str], outside: Collection[str]) -> dict[str, str]:
    """The same minified modules. `outside` has the names that other programs use."""
    trees = {path: syntax.parsed(text) for path, text in sources.items()}
    kept = {*outside, *_built_in_names()}
    kept.update(*(_names_to_keep(path, tree) for path, tree in trees.items()))
    names = _short_names(trees, kept)
    return {path: _renamed(text, names) for path, text in sources.items()}


def used_by_program(source: str) -> set[str]:
    """The attributes that a program for the board uses or provides."""
    nodes = syntax.compiled_nodes(syntax.parsed(source))
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    return used.union(*map(syntax.members, classes), *map(_WORD.findall, _strings(nodes)))


def used_in_strings(source: str) -> set[str]:
    """The attributes in the lines that one of the PC's tools has a board run."""
    strings = _strings(syntax.compiled_nodes(syntax.parsed(source)))
    return {name for text in strings for name in _AFTER_A_DOT.findall(text)}


def _built_in_names() -> set[str]:
    return {name for each in (*vars(builtins).values(), *_OTHER_TYPES) for name in dir(each)}


def _strings(nodes: list[ast.AST]) -> Iterator[str]:
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.Constant) and node not in docstrings:
            yield str(node.value)


def _names_to_keep(path: str, tree: ast.Module) -> set[str]:
    """Those that a string may reach, that may be a module's, or that a class's body reads."""
    nodes = syntax.compiled_nodes(tree)
    kept = {text for text in _strings(nodes) if text.isidentifier()}
    imported = {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
    for node in nodes:
        match node:
            case ast.Attribute(_, name) if path.startswith(_ALL_KEPT):
                kept.add(name)
            case ast.Attribute(ast.Name(owner), name) if owner in imported and owner.islower():
                kept.add(name)
            case ast.ClassDef(body=body):
                kept |= (
                    {*syntax.members(node)} if path.startswith(_ALL_KEPT) else _read_by_class(body)
                )
    return kept


def _read_by_class(body: list[ast.stmt]) -> set[str]:
    parts: list[ast.AST] = []
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            parts += [*node.decorator_list, *node.args.defaults]
        else:
            parts.append(node)
    return {name.id for name in syntax.names_in(parts) if isinstance(name.ctx, ast.Load)}


def _short_names(trees: Mapping[str, ast.Module], kept: Collection[str]) -> dict[str, str]:
    """The commonest attributes choose first, each a name that is free wherever it is defined."""
    nodes = {path: syntax.compiled_nodes(tree) for path, tree in trees.items()}
    homes: dict[str, list[set[str]]] = defaultdict(list)
    for family in minify.families(nodes):
        own = [node for path in family for node in nodes[path]]
        taken = {name for node in own for name in _spelt(node)}
        for name in _defined(own):
            homes[name].append(taken)
    attributes = [x for own in nodes.values() for x in own if isinstance(x, ast.Attribute)]
    # Nothing says which class an attribute is given to, if that is done from outside it.
    given = {x.attr for x in attributes if isinstance(x.ctx, ast.Store) and not _is_own(x)}
    reached = {x.attr for x in attributes if x.attr.startswith("_") and not _is_own(x)}
    counts, names = Counter(x.attr for x in attributes), {}
    for name in sorted(homes.keys() - given, key=lambda name: (-counts[name], name)):
        if name not in kept and not name.startswith("_"):
            names[name] = next(minify.short_names("_", reached.union(*homes[name])))
            for taken in homes[name]:
                taken.add(names[name])
    return names


def _spelt(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.Name(name) | ast.Attribute(attr=name) | ast.FunctionDef(name):
            yield name
        case ast.AsyncFunctionDef(name) | ast.ClassDef(name):
            yield name


def _defined(nodes: list[ast.AST]) -> set[str]:
    stored = [x for x in nodes if isinstance(x, ast.Attribute) and isinstance(x.ctx, ast.Store)]
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    return {node.attr for node in stored if _is_own(node)}.union(*map(syntax.members, classes))


def _is_own(node: ast.Attribute) -> bool:
    return isinstance(node.value, ast.Name) and node.value.id == "self"


def _renamed(text: str, names: Mapping[str, str]) -> str:
    tree = ast.parse(text)
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            node.attr = names.get(node.attr, node.attr)
        for member in node.body if isinstance(node, ast.ClassDef) else ():
            if isinstance(member, ast.FunctionDef | ast.AsyncFunctionDef):
                member.name = names.get(member.name, member.name)
            else:
                for name in syntax.names_in([member]):
                    name.id = names.get(name.id, name.id)
    return ast.unparse(tree) + "\n"
