"""Joins the modules that every tracker holds into one, for the smallest heaps.

Each module has its own dictionary, path, table of names and copies of its numbers. Together they
need one of each. A joined module leaves a file behind that imports its public names, so other
programs still find them. One that would give a public name a second meaning stays apart.
"""

import ast
import builtins
import graphlib
import re
import symtable
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from sunaxis_tools.device import minify, syntax

CORE = "sunaxis/core.py"

_ALWAYS_LOADED = ("sunaxis/control/tracker.py", "sunaxis/console/__init__.py")
# boot.py loads this to turn the motors off, which must not wait for all the rest.
_LOADED_AT_BOOT = ("sunaxis/drivers/safe_pins.py", "sunaxis/loader.py")
# Bytecode gives a place in the table of names in one byte up to here, and in two beyond.
_ONE_BYTE_PLACES = 126

Needs = Mapping[str, set[str]]
"""For each module, all those that loading it loads."""


def merged(sources: Mapping[str, str]) -> dict[str, str]:
    """The same package with `CORE` added. Its private names must have been shortened."""
    members = _members(sources)
    names = "|".join(re.escape(syntax.module_name(path)) for path in members)
    from_a_member = re.compile(rf"^( *from )(?:{names})(?= import )", re.MULTILINE)
    from_the_core = rf"\1{syntax.module_name(CORE)}"
    result = {path: from_a_member.sub(from_the_core, text) for path, text in sources.items()}
    result[CORE] = _joined([result[path] for path in members], _imported_names(sources))
    for path in members:
        public = ", ".join(sorted(name for name in _globals(sources[path]) if name[0] != "_"))
        result[path] = f"from {syntax.module_name(CORE)} import {public}\n"
    return result


def _members(sources: Mapping[str, str]) -> list[str]:
    """The modules to join, each after those that it imports."""
    needs = _needs(sources)
    always, at_boot = (
        {path for root in roots for path in (root, *needs[root])}
        for roots in (_ALWAYS_LOADED, _LOADED_AT_BOOT)
    )
    meanings: dict[str, object] = dict.fromkeys(vars(builtins))
    members = []
    for path in needs:
        is_fixed = syntax.is_package(path) or path.startswith(syntax.LIBRARIES)
        # A module that stays apart cannot both import the core and be imported by it.
        in_a_circle = any(needs[other] & {*members} for other in needs[path] - {*members})
        if path in always - at_boot and not is_fixed and not in_a_circle:
            own = _public_meanings(path, sources[path])
            if all(meanings.get(name, meaning) == meaning for name, meaning in own.items()):
                meanings |= own
                members.append(path)
    return members


def _needs(sources: Mapping[str, str]) -> Needs:
    """Each module comes after those that it needs."""
    paths = {syntax.module_name(path): path for path in sources}
    imports = {
        path: sorted({paths[name] for name in _top_imports(text) if name in paths} - {path})
        for path, text in sources.items()
    }
    needs: dict[str, set[str]] = {}
    for path in graphlib.TopologicalSorter(imports).static_order():
        needs[path] = set(imports[path]).union(*(needs[other] for other in imports[path]))
    return needs


def _top_imports(text: str) -> Iterator[str]:
    for node in syntax.parsed(text).body:
        if isinstance(node, ast.ImportFrom) and node.module:
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def _globals(text: str) -> set[str]:
    symbols = symtable.symtable(text, "module", "exec").get_symbols()
    return {each.get_name() for each in symbols if each.is_assigned() or each.is_imported()}


def _public_meanings(path: str, text: str) -> dict[str, str]:
    """The full name of what each public global stands for."""
    meanings = {name: f"{syntax.module_name(path)}.{name}" for name in _globals(text)}
    for node in syntax.parsed(text).body:
        if isinstance(node, ast.Import | ast.ImportFrom):
            home = getattr(node, "module", "")
            meanings |= {a.asname or a.name: f"{home}.{a.name}" for a in node.names}
    return {name: meaning for name, meaning in meanings.items() if not name.startswith("_")}


def _imported_names(sources: Mapping[str, str]) -> set[str]:
    nodes = (n for text in sources.values() for n in syntax.compiled_nodes(syntax.parsed(text)))
    return {node.name for node in nodes if isinstance(node, ast.alias)}


def _joined(texts: list[str], imported: Collection[str]) -> str:
    """One source, in which each module's private globals have names of their own."""
    short_names = minify.short_names("_", taken=imported)
    body: list[ast.stmt] = []
    for text in texts:
        tree, names = ast.parse(text), {}
        for name in sorted(name for name in _globals(text) if name.startswith("_")):
            if name in imported:
                raise ValueError(f"{name} is private, but another module imports it")
            is_constant = name.isupper() and f"\n{name} = const(" in text  # It takes no name.
            names[name] = f"{name}_{len(body)}" if is_constant else next(short_names)
        _rename_globals(tree, names)
        body += tree.body
    core = ast.Module(body, [])
    return f"[] and [].{'.'.join(_commonest_names(core))}\n{ast.unparse(core)}\n"


def _rename_globals(tree: ast.Module, names: Mapping[str, str]) -> None:
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)
        elif isinstance(node, ast.Global):
            node.names = [names.get(name, name) for name in node.names]
        elif isinstance(node, ast.FunctionDef | ast.ClassDef) and node.col_offset == 0:
            node.name = names.get(node.name, node.name)


def _commonest_names(core: ast.Module) -> list[str]:
    """The table is in the order of first mention, so a statement that never runs names these."""
    shared = {*vars(builtins), *_globals(ast.unparse(core))}
    counts: Counter[str] = Counter()
    for node in syntax.compiled_nodes(core):
        match node:
            case ast.Attribute(attr=name) | ast.arg(name) | ast.FunctionDef(name):
                counts[name] += 1
            case ast.Name(name) if name in shared and name != "const" and not name[1:].isupper():
                counts[name] += 1
    return [name for name, _ in counts.most_common(_ONE_BYTE_PLACES)]
