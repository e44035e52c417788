"""The textbook costs the tracker no heap, because nothing that it runs can load it."""

import ast

from sunaxis_tools import paths


def names_in_code(source):
    """The names in every import, at any depth."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.alias):
            yield node.name
        elif isinstance(node, ast.ImportFrom):
            yield node.module or ""


def mentions_textbook(source):
    return any("textbook" in name for name in names_in_code(source))


def test_each_way_of_loading_is_noticed():
    assert mentions_textbook("import sunaxis.textbook.sky")
    assert mentions_textbook("from sunaxis import textbook")
    assert mentions_textbook("def late():\n    from ..textbook import sky")


def test_no_firmware_outside_the_textbook_names_it():
    root = paths.firmware_dir()
    files = [root / "main.py", *(root / "sunaxis").rglob("*.py")]
    outside = [file for file in files if file.parent.name != "textbook"]
    assert root / "sunaxis/control/tracker.py" in outside
    assert [file for file in outside if mentions_textbook(file.read_text("utf-8"))] == []


def test_importing_the_tracker_leaves_the_textbook_unloaded(micropython):
    source = "import sys, sunaxis.console, sunaxis.control.tracker\nprint(*sys.modules)"
    loaded = micropython(source, heap="1M").split()
    assert "sunaxis.control.tracker" in loaded
    assert [name for name in loaded if "textbook" in name] == []
