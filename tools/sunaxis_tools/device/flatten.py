"""Gives the firmware's modules short names in one folder, for the smallest heaps.

MicroPython keeps the name and the path of every module that it has ever loaded, and holds each
package that lies on the way. Modules that other programs import stay where they are.
"""

import ast
from collections.abc import Mapping

from sunaxis import loader
from sunaxis_tools.device import minify, syntax

_LOADER = "sunaxis/loader.py"
_KEPT = (
    syntax.FIRST_LOADED,
    *syntax.LIBRARIES,
    # boot.py, main.py and the PC's tools use these.
    _LOADER,
    "sunaxis/drivers/safe_pins.py",
    "sunaxis/drivers/start.py",
    "sunaxis/drivers/wifi.py",
    "sunaxis/net/local.py",
    # The bench and the tests of small heaps use these.
    "sunaxis/console/__init__.py",
    "sunaxis/control/startup.py",
    "sunaxis/control/tracker.py",
    "sunaxis/drivers/networking.py",
    "sunaxis/net/network.py",
    "sunaxis/pointing/sensor/teaching.py",
    "sunaxis/settings/network.py",
)


def short_paths(sources: Mapping[str, str]) -> dict[str, str]:
    """Each module's new path, by its true one."""
    names = minify.short_names("_", taken=())
    short = {x: f"sunaxis/{next(names)}.py" for x in sorted(sources) if not x.startswith(_KEPT)}
    return {path: short.get(path, path) for path in sources}


def moved(sources: Mapping[str, str], paths: Mapping[str, str]) -> dict[str, str]:
    """The modules at these new paths, with their imports and the loader's table to match."""
    names = {syntax.module_name(old): syntax.module_name(new) for old, new in paths.items()}
    result = {paths[path]: _with_new_imports(text, names) for path, text in sources.items()}
    result[_LOADER] = _with_new_table(result[_LOADER], names)
    return result


def _with_new_imports(text: str, names: Mapping[str, str]) -> str:
    lines = text.split("\n")
    for node in syntax.compiled_nodes(syntax.parsed(text)):
        if isinstance(node, ast.ImportFrom) and node.module in names:
            # Each statement but the first takes a further line.
            between = "\n" + " " * node.col_offset
            syntax.replace_statement(lines, node, between.join(_new_imports(node, names)))
    return "\n".join(lines)


def _new_imports(node: ast.ImportFrom, names: Mapping[str, str]) -> list[str]:
    """A statement for each whole module that is imported, and one for all other names."""
    statements, others = [], []
    for alias in node.names:
        if module := names.get(f"{node.module}.{alias.name}"):
            package, _, child = module.rpartition(".")
            statements.append(f"from {package} import {child} as {alias.asname or alias.name}")
        else:
            others.append(ast.unparse(alias))
    home = names[str(node.module)]
    return [f"from {home} import {', '.join(others)}"] * bool(others) + statements


def _with_new_table(text: str, names: Mapping[str, str]) -> str:
    table: dict[str, list[str]] = {}
    for package, children in loader.ON_DEMAND.items():
        for name in filter(None, (names.get(f"{package}.{child}") for child in children)):
            table.setdefault(name.rpartition(".")[0], []).append(name.rpartition(".")[2])
    lines = text.split("\n")
    for node in syntax.parsed(text).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "ON_DEMAND":
            syntax.replace_statement(lines, node, f"ON_DEMAND = {table!r}")
    return "\n".join(lines)
