"""Imports run one way, late ones included."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FIRMWARE = ROOT / "firmware" / "sunaxis"
TOOLS = ROOT / "tools" / "sunaxis_tools"

BASE = {"lazy", "sun", "storage", "settings", "wiring", "nmea", "mount"}
MAY_IMPORT = {
    "__init__": set(),
    "hardware": set(),
    "lazy": set(),
    "sun": set(),
    "wiring": set(),
    "storage": set(),
    "textbook": {"sun"},
    "nmea": {"sun"},
    "mount": {"lazy"},
    "settings": {"lazy", "storage", "wiring"},
    "control": BASE,
    "console": BASE | {"control"},
    "drivers": BASE | {"control", "console"},
}
STOCK = {"array", "binascii", "collections", "gc", "json", "math", "re", "struct", "sys"}
BOARD_ONLY = {"esp32", "machine", "micropython", "os", "rp2", "time"}


def imports(path):
    """The dotted names that a file imports when it runs."""
    found, nodes = set(), [ast.parse(path.read_text(encoding="utf-8"))]
    while nodes:
        node = nodes.pop()
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            nodes += node.orelse
            continue
        nodes += ast.iter_child_nodes(node)
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            found |= {f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Call) and ast.unparse(node.func) == "lazy.load":
            found |= set(re.findall(r"sunaxis\.[\w.]*\w", ast.unparse(node.args[0])))
    return found


def layer_of(path, root):
    return path.relative_to(root).parts[0].removesuffix(".py")


@pytest.mark.parametrize("layer", sorted({layer_of(p, FIRMWARE) for p in FIRMWARE.rglob("*.py")}))
def test_the_firmware_imports_only_what_lies_below(layer):
    allowed = {f"sunaxis.{name}" for name in MAY_IMPORT[layer] | {layer}} | STOCK | {"sunaxis"}
    allowed |= BOARD_ONLY if layer == "drivers" else set()
    for path in FIRMWARE.rglob("*.py"):
        if layer_of(path, FIRMWARE) == layer and layer != "hardware":
            for name in imports(path):
                parts = name.split(".")
                assert ".".join(parts[: 2 if parts[0] == "sunaxis" else 1]) in allowed, path


def test_the_world_and_the_reference_know_nothing_of_the_firmware():
    for path in [*(TOOLS / "world").glob("*.py"), TOOLS / "reference.py"]:
        assert not [name for name in imports(path) if name.split(".")[0] == "sunaxis"], path


def test_the_tools_have_no_circle_of_imports():
    modules = {
        ".".join(path.relative_to(TOOLS.parent).with_suffix("").parts): path
        for path in TOOLS.rglob("*.py")
    }

    def owners(name):
        return {name, name.rpartition(".")[0]} & set(modules)

    graph = {name: set().union(*map(owners, imports(path))) for name, path in modules.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(modules)
