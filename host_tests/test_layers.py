"""Imports run one way, late and type-only ones included."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from sunaxis import loader

ROOT = Path(__file__).parents[1]
FIRMWARE = ROOT / "firmware" / "sunaxis"
TOOLS = ROOT / "tools" / "sunaxis_tools"

BASE = {"loader", "hardware", "sun", "storage", "settings", "scheduler", "mount"}
PARTS = BASE | {"timekeeping", "journal", "motion", "pointing"}
MAY_IMPORT = {
    "__init__": set(),
    "hardware": set(),
    "loader": set(),
    "scheduler": set(),
    "sun": set(),
    "textbook": {"sun"},
    "mount": {"hardware"},
    "storage": {"hardware", "loader"},
    "settings": {"loader", "mount", "storage"},
    "timekeeping": {"hardware", "storage", "sun"},
    "journal": {"storage", "timekeeping"},
    "motion": {"hardware", "journal", "loader", "mount", "storage"},
    "pointing": PARTS,
    "control": PARTS,
    "console": {"control", "loader", "settings", "storage", "sun"},
    "net": PARTS | {"control", "console"},
    "drivers": PARTS | {"control", "console", "net"},
}
STOCK = {
    "array",
    "binascii",
    "collections",
    "gc",
    "json",
    "math",
    "os",
    "re",
    "struct",
    "sys",
    "typing",
}
NETWORKED = {"errno", "hashlib", "microdot", "socket"}
BOARD_ONLY = {"esp32", "io", "machine", "micropython", "network", "rp2", "select", "time", "vfs"}


def parsed(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def imports(path, types_too=True, late_too=True):
    """The dotted names that a file imports."""
    found, nodes = set(), [parsed(path)]
    while nodes:
        node = nodes.pop()
        if (
            not types_too
            and isinstance(node, ast.If)
            and ast.unparse(node.test) == "TYPE_CHECKING"
        ):
            continue
        if late_too or not isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            nodes += ast.iter_child_nodes(node)
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            above = path.relative_to(ROOT).parts[1 : -node.level] if node.level else ()
            module = ".".join([*above, *filter(None, [node.module])])
            found |= {f"{module}.{alias.name}" for alias in node.names}
    return found


def layer_of(path):
    return path.relative_to(FIRMWARE).parts[0].removesuffix(".py")


def import_graph(package, types_too, late_too=True):
    modules = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in package.rglob("*.py")
    }
    modules = {name.removesuffix(".__init__"): path for name, path in modules.items()}

    def owner(name):
        return name if name in modules else name.rpartition(".")[0]

    return {
        name: {owner(each) for each in imports(path, types_too, late_too)} & set(modules) - {name}
        for name, path in modules.items()
    }


@pytest.mark.parametrize("layer", sorted({layer_of(path) for path in FIRMWARE.rglob("*.py")}))
def test_the_firmware_imports_only_what_lies_below(layer):
    allowed = {f"sunaxis.{name}" for name in MAY_IMPORT[layer] | {layer}} | STOCK | {"sunaxis"}
    allowed |= set() if layer in ("sun", "textbook") else {"sunaxis.const"}  # These stand alone.
    allowed |= BOARD_ONLY if layer == "drivers" else set()
    allowed |= NETWORKED if layer == "net" else set()
    for path in FIRMWARE.rglob("*.py"):
        if layer_of(path) == layer:
            for name in imports(path):
                parts = name.split(".")
                assert ".".join(parts[: 2 if parts[0] == "sunaxis" else 1]) in allowed, path


def test_the_firmware_has_no_circle_of_imports_even_for_types():
    graph = import_graph(FIRMWARE, True)
    assert "sunaxis.control.status" in graph["sunaxis.control.tracker"]  # A late import.
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_no_part_of_the_tracker_knows_the_whole():
    graph = import_graph(FIRMWARE, True)
    parts, reached = set(), {"sunaxis.control.tracker"}
    while reached:
        parts |= reached
        reached = set().union(*(graph[name] for name in reached)) - parts
    assert "sunaxis.pointing.sensor.sun_sensor" in parts
    assert not [name for name in parts if name.startswith("sunaxis.control.commands")]


def test_no_resident_module_holds_on_to_one_that_is_unloaded():
    on_demand = {f"{package}.{x}" for package, names in loader.ON_DEMAND.items() for x in names}
    graph = import_graph(FIRMWARE, types_too=False, late_too=False)
    assert on_demand <= set(graph)
    held = {(name, x) for name in set(graph) - on_demand for x in graph[name] & on_demand}
    assert held == set()


def test_the_world_and_the_reference_know_nothing_of_the_firmware():
    for path in [*(TOOLS / "world").rglob("*.py"), TOOLS / "reference.py"]:
        assert not [name for name in imports(path) if name.split(".")[0] == "sunaxis"], path


def test_the_tools_have_no_circle_of_imports():
    graph = import_graph(TOOLS, False)
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)
