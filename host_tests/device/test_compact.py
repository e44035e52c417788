"""Compacted source does what the original does."""

import ast

import pytest

from sunaxis_tools import paths
from sunaxis_tools.device.compact import compact

SOURCES = {
    "sunaxis/__init__.py": "",
    "sunaxis/base.py": """
class Base:
    def __init__(self):
        self._base_only, self._shared = 1, 2
    def total(self):
        return self._base_only + self._shared
""",
    "sunaxis/child.py": """
from sunaxis import lazy
from sunaxis.base import Base
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
_SCALE = 10
_count = 0
def _helper(value, by_name=0):
    global _count
    _count += 1
    return (lambda extra: value * _SCALE + by_name + extra)(_count)
class Child(Base):
    _by_text = 7
    @lazy.rare
    def grow(self, public_name=1):
        self._own = _helper(public_name, by_name=self._shared)
        return f"{self._own} {getattr(self, '_by_text')} {self.total()}"
""",
}


def test_the_program_still_gives_its_answer(micropython, tmp_path):
    lazy = (paths.firmware_dir() / "sunaxis" / "lazy.py").read_text()
    compacted = compact(SOURCES | {"sunaxis/lazy.py": lazy})
    (tmp_path / "sunaxis").mkdir()
    for name, text in compacted.items():
        (tmp_path / name).write_text(text)
    script = f"""
import sys
sys.path.insert(0, {str(tmp_path)!r})
from sunaxis.child import Child
print(Child().grow(public_name=3), "sunaxis._0" in sys.modules)
"""
    assert micropython(script).strip() == "33 7 3 False"
    for gone in ("typing", "_SCALE", "_helper", "_own", "public_name"):
        assert gone not in compacted["sunaxis/child.py"]


def test_no_public_name_of_the_firmware_changes():
    root = paths.firmware_dir()
    sources = {
        p.relative_to(root).as_posix(): p.read_text("utf-8") for p in root.glob("sunaxis/**/*.py")
    }
    compacted = compact(sources)
    for name, text in sources.items():
        top = ast.parse(text).body
        members = [child for node in top if isinstance(node, ast.ClassDef) for child in node.body]
        for node in top + members:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_":
                assert node.name in compacted[name]


def test_a_rare_function_may_not_call_super():
    source = "class A:\n  @lazy.rare\n  def f(self):\n    super().f()"
    with pytest.raises(ValueError, match="super"):
        compact({"sunaxis/a.py": source})
