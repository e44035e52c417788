"""Joins modules that are always held together into one, for the smallest heaps.

Each module has its own dictionary, path, table of names and copies of its numbers. Together they
need one of each. A module that would give a public name a second meaning stays apart. Those that
`_GROUPS` names leave a file behind that imports their public names, for other programs.
"""

import ast
import builtins
import graphlib
import re
import symtable
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from sunaxis_tools.device import minify, syntax

# Each joined module, in the order of loading. It takes all that these modules import at their
# tops, but for what an earlier one has taken.
_GROUPS = {
    # boot.py loads this to turn the motors off, which must not wait for the rest.
    "sunaxis/base.py": ("sunaxis/drivers/safe_pins.py",),
    "sunaxis/core.py": ("sunaxis/control/tracker.py", "sunaxis/console/__init__.py"),
    # These are loaded without the page's server, so they stay apart.
    None: ("sunaxis/net/local.py", "sunaxis/drivers/wifi.py"),
    "sunaxis/web.py": ("sunaxis/net/network.py",),
}
_APART = (syntax.FIRST_LOADED, "sunaxis/loader.py", *syntax.LIBRARIES)
# Bytecode gives a place in the table of names in one byte up to here, and in two beyond.
_ONE_BYTE_PLACES = 126
_SHORTENED = re.compile("_[A-Za-z]{1,2}")

Needs = Mapping[str, set[str]]
"""For each module, all those that loading it loads."""


def merged(sources: Mapping[str, str], on_demand: Collection[str]) -> dict[str, str]:
    """The same package, joined. Its modules must have been flattened."""
    needs, result = _needs(sources), dict(sources)
    taken = {*on_demand, *(path for path in sources if path.startswith(_APART))}
    # This can be imported only while the network starts, and the others are needed before then.
    taken |= {path for path, text in sources.items() if "microdot" in _top_imports(text)}
    for joined, roots in _GROUPS.items():
        wanted = {path for root in needs.keys() & roots for path in (root, *needs[root])} - taken
        taken |= wanted
        if joined and (members := _members(wanted, sources, needs)):
            result = _with_group(result, joined, members, roots)
    return result


def _members(wanted: Collection[str], sources: Mapping[str, str], needs: Needs) -> list[str]:
    """Those that can be joined, each after the ones that it imports."""
    meanings: dict[str, object] = dict.fromkeys(vars(builtins))
    members: list[str] = []
    for path in [path for path in needs if path in wanted]:
        own = _public_meanings(path, sources[path])
        agrees = all(meanings.get(name, meaning) == meaning for name, meaning in own.items())
        # A module that stays apart cannot both import the group and be imported by it.
        in_a_circle = any(needs[other] & {*members} for other in needs[path] - {*members})
        if own and agrees and not in_a_circle:
            meanings |= own
            members.append(path)
    return members


def _with_group(
    sources: Mapping[str, str], joined: str, members: list[str], roots: Collection[str]
) -> dict[str, str]:
    """Imports of the members go to the joined module, which stands in for each of them."""
    home, names = syntax.module_name(joined), [syntax.module_name(path) for path in members]
    children = [name.removeprefix("sunaxis.") for name in names]
    from_one = re.compile(rf"^( *from )(?:{'|'.join(names)})(?= import )", re.MULTILINE)
    as_a_whole = re.compile(rf"^( *from sunaxis import )(?:{'|'.join(children)})\b", re.MULTILINE)
    result = {
        path: as_a_whole.sub(rf"\1{home.rpartition('.')[2]}", from_one.sub(rf"\1{home}", text))
        for path, text in sources.items()
    }
    result[joined] = _joined([result.pop(path) for path in members])
    for path in {*members} & {*roots}:
        public = ", ".join(sorted(_public_meanings(path, sources[path])))
        result[path] = f"from {home} import {public}\n"
    return result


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
    # A private name that was not shortened is one that other modules reach.
    return {name: x for name, x in meanings.items() if not _is_its_own(name, text)}


def _is_its_own(name: str, text: str) -> bool:
    return bool(_SHORTENED.fullmatch(name)) or _is_private_constant(name, text)


def _is_private_constant(name: str, text: str) -> bool:
    return name.startswith("_") and f"\n{name} = const(" in f"\n{text}"


def _joined(texts: list[str]) -> str:
    """One source, in which each module's private globals have names of their own."""
    taken: set[str] = set()
    body: list[ast.stmt] = []
    for text in texts:
        tree, names = ast.parse(text), {}
        # In a class's body, a member would hide a global of the same name.
        members = {
            x for node in tree.body if isinstance(node, ast.ClassDef) for x in syntax.members(node)
        }
        short_names = minify.short_names("_", taken | members)
        for name in sorted(name for name in _globals(text) if _is_its_own(name, text)):
            is_constant = _is_private_constant(name, text)  # It takes no name.
            names[name] = f"{name}_{len(body)}" if is_constant else next(short_names)
        _rename_globals(tree, names)
        taken.update(names.values())
        body += tree.body
    core = ast.Module(body, [])
    return f"[] and [].{'.'.join(_commonest_names(core))}\n{ast.unparse(core)}\n"


def _rename_globals(tree: ast.Module, names: Mapping[str, str]) -> None:
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)
        elif isinstance(node, ast.alias) and node.asname:
            node.asname = names.get(node.asname, node.asname)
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
