"""Shortens the firmware's source for a small heap, leaving every statement on its own line.

MicroPython keeps each distinct identifier in the heap for ever. So private names, and parameters
that are only passed by position, are replaced by a few short ones that all modules share. What
only type checkers read is left out. A traceback still gives the true file and line, but a private
function appears in it under its short name.
"""

import ast
import functools
import io
import itertools
import re
import string
import symtable
import tokenize
from collections.abc import Collection, Iterator, Mapping

from sunaxis_tools.device import syntax

# The PC's tools reach the controller as `tracker._tracker`, on every release.
_KEPT_NAMES = frozenset({"_tracker"})
# Callers outside the firmware may pass arguments to these by name.
_CALLED_BY_NAME = (*syntax.LIBRARIES, "sunaxis/control/commands/")
_KEEP_TABLES = (*syntax.LIBRARIES, "sunaxis/loader.py")
_PRIVATE = re.compile(r"_[A-Za-z]\w*")
# The compiler writes these in place, so they need no short names.
_PRIVATE_CONSTANT = re.compile(r"^(_[A-Z]\w+) = const\(", re.MULTILINE)


def minified(sources: Mapping[str, str]) -> dict[str, str]:
    """The same modules, by their paths. Give the whole package, as its classes share names."""
    nodes = {path: syntax.compiled_nodes(syntax.parsed(text)) for path, text in sources.items()}
    every_node = list(itertools.chain(*nodes.values()))
    kept = _KEPT_NAMES.union(*map(_names_to_keep, every_node))
    keywords = {node.arg for node in every_node if isinstance(node, ast.keyword)}
    reached = {x.attr for x in every_node if isinstance(x, ast.Attribute)}
    reached |= {x.name for x in every_node if isinstance(x, ast.alias)} | kept
    result = {}
    for family in families(nodes):
        texts = {path: _without_type_checking(sources[path]) for path in family}
        names = {token.string for text in texts.values() for token in _name_tokens(text)}
        long = kept.union(*map(_PRIVATE_CONSTANT.findall, texts.values()))
        tables = {name for path in family for name in _tables(path, sources[path])} - reached
        private = _shortened({*filter(_PRIVATE.fullmatch, names), *tables} - long, "_", long)
        for path, text in texts.items():
            local = _local_parameters(text)
            if path.startswith(_CALLED_BY_NAME):
                local -= _public_parameters(nodes[path])
            parameters = _shortened(local - keywords - kept, "p_", names)
            result[path] = renamed(text, private, parameters)
    return result


def _names_to_keep(node: ast.AST) -> set[str]:
    """Names that this node uses in a way that renaming one family of modules would break."""
    if isinstance(node, ast.Attribute) and node.attr.startswith("_"):
        return set() if ast.unparse(node.value) in ("self", "super()") else {node.attr}
    if isinstance(node, ast.Constant) and _PRIVATE.fullmatch(str(node.value)):
        return {str(node.value)}
    if isinstance(node, ast.ImportFrom):
        return {alias.name for alias in node.names if alias.name.startswith("_")}
    if isinstance(node, ast.FormattedValue):  # Python 3.11 has no tokens inside an f-string.
        return set(re.findall(r"\w+", ast.unparse(node.value)))
    return set()


def _tables(path: str, text: str) -> Iterator[str]:
    """A module's public tables. Many are public only for the sake of the PC's tools."""
    for node in () if path.startswith(_KEEP_TABLES) else syntax.parsed(text).body:
        match node:
            case ast.Assign([ast.Name(name)], ast.Tuple() | ast.Dict()) if name.isupper():
                yield name


def families(nodes: Mapping[str, list[ast.AST]]) -> list[set[str]]:
    """Groups of modules whose classes inherit from each other, and so share private names."""
    families: list[tuple[set[str], set[str]]] = []
    for path, own in nodes.items():
        classes = [node for node in own if isinstance(node, ast.ClassDef)]
        bases = {ast.unparse(base).split(".")[-1] for node in classes for base in node.bases}
        paths, names = {path}, {node.name for node in classes} | bases
        for related in [family for family in families if family[1] & names]:
            families.remove(related)
            paths, names = paths | related[0], names | related[1]
        families.append((paths, names - {"Exception", "ValueError"}))
    return [paths for paths, _ in families]


def _local_parameters(text: str) -> set[str]:
    """The parameters whose names the module never uses but for a function's own variables."""
    parameters, others = set(), set()
    scopes = [symtable.symtable(text, "module", "exec")]
    while scopes:
        scope = scopes.pop()
        scopes += scope.get_children()
        for symbol in scope.get_symbols():
            is_variable = scope.get_type() == "function" and not symbol.is_global()
            if symbol.is_parameter():
                parameters.add(symbol.get_name())
            elif not is_variable or symbol.is_imported():
                others.add(symbol.get_name())
    for node in syntax.compiled_nodes(syntax.parsed(text)):
        if isinstance(node, ast.ImportFrom):
            others.update((node.module or "").split("."), [alias.name for alias in node.names])
    return {name for name in parameters - others - {"self"} if name[0].isalpha()}


def _public_parameters(nodes: list[ast.AST]) -> set[str]:
    functions = [x for x in nodes if isinstance(x, ast.FunctionDef)]
    public = [x.args for x in functions if not _PRIVATE.fullmatch(x.name)]
    return {parameter.arg for each in public for parameter in each.args + each.kwonlyargs}


def _without_type_checking(text: str) -> str:
    """Blank the type checkers' blocks, and the import of const(), which the compiler knows."""
    lines = text.split("\n")
    for node in syntax.parsed(text).body:
        first = lines[node.lineno - 1]
        if syntax.is_for_type_checkers(node):
            syntax.replace_statement(lines, node)
        elif re.match(r"from \w+ import const\b", first):
            lines[node.lineno - 1] = first.replace("const, ", "") if "," in first else ""
    return "\n".join(lines)


def _shortened(names: Collection[str], prefix: str, taken: Collection[str]) -> dict[str, str]:
    return dict(zip(sorted(names), short_names(prefix, taken), strict=False))


def short_names(prefix: str, taken: Collection[str]) -> Iterator[str]:
    """The names that all modules share, shortest first."""
    letters = string.ascii_letters
    endings = itertools.chain(letters, map("".join, itertools.product(letters, repeat=2)))
    return (prefix + ending for ending in endings if prefix + ending not in taken)


@functools.lru_cache
def _name_tokens(text: str) -> list[tokenize.TokenInfo]:
    tokens = tokenize.generate_tokens(io.StringIO(text).readline)
    return [token for token in tokens if token.type == tokenize.NAME]


def renamed(text: str, everywhere: Mapping[str, str], variables: Mapping[str, str]) -> str:
    """The text with names replaced. Those of `variables` stay where they are attributes."""
    lines = text.split("\n")
    for token in reversed(_name_tokens(text)):
        (row, start), (_, end) = token.start, token.end
        line = lines[row - 1]
        is_attribute = line[:start].endswith(".")
        short = everywhere.get(token.string) or (not is_attribute and variables.get(token.string))
        if short:
            lines[row - 1] = line[:start] + short + line[end:]
    return "\n".join(lines)
