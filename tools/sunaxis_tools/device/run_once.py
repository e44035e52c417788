"""Frees the constructors and private functions that run only as a board starts.

A board builds one `Tracker` and one `Network` in its life. A function never runs again if every
mention of its name is a direct call from that constructor, or from another such function. Each
module lists its own, and the constructor's last statement deletes them. Lines stay in place.
"""

import ast
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sunaxis_tools.device import syntax

# Each class that is built once, and where code may be freed. The network's is loaded afterwards.
_BUILT_ONCE = {
    ("sunaxis/control/tracker.py", "Tracker"): "sunaxis/",
    ("sunaxis/net/network.py", "Network"): "sunaxis/net/",
}
_CONSTRUCTOR = "__init__"
_DELETERS = "__import__('sunaxis').deleters"


@dataclass(frozen=True)
class _Function:
    """A function or a method. Every class has a constructor here, even if it only inherits one."""

    path: str
    owner: ast.ClassDef | None
    node: ast.FunctionDef | None

    @property
    def name(self) -> str:
        return self.node.name if self.node else _CONSTRUCTOR

    @property
    def called_as(self) -> str:
        return self.owner.name if self.owner and self.name == _CONSTRUCTOR else self.name


def freed(sources: Mapping[str, str]) -> dict[str, str]:
    """The same modules, which delete those functions once the tracker is built."""
    trees = {path: syntax.parsed(text) for path, text in sources.items()}
    functions = [each for path, tree in trees.items() for each in _functions(path, tree)]
    callers, result, deletions = _callers(trees, functions), dict(sources), defaultdict(list)
    for root in functions:
        if folder := _BUILT_ONCE.get((root.path, root.called_as)):
            result[root.path] = _ending_with_deletions(result[root.path], root)
            for each in _run_only_by(root, functions, callers):
                if (
                    each.node
                    and each.path.startswith(folder)
                    and not syntax.is_on_demand(each.path)
                ):
                    deletions[each.path].append(_deletion(each))
    for path, statements in deletions.items():
        deleter = f"def _delete():\n {'; '.join(sorted(statements))}\n"
        result[path] += f"{deleter}{_DELETERS}.append(_delete)\ndel _delete\n"
    result[syntax.FIRST_LOADED] += "deleters = []\n"
    return result


def _functions(path: str, tree: ast.Module) -> Iterator[_Function]:
    for node in tree.body:
        if isinstance(node, ast.FunctionDef):
            yield _Function(path, None, node)
        elif isinstance(node, ast.ClassDef):
            methods = {each.name: each for each in node.body if isinstance(each, ast.FunctionDef)}
            yield _Function(path, node, methods.pop(_CONSTRUCTOR, None))
            yield from (_Function(path, node, method) for method in methods.values())


def _callers(
    trees: Mapping[str, ast.Module], functions: list[_Function]
) -> dict[str, set[_Function | None]]:
    """For each name, the functions that call it directly. None stands for any other mention."""
    direct: dict[ast.AST, _Function] = {}
    for function in functions:
        direct |= dict.fromkeys(_direct_calls(function.node) if function.node else (), function)
        if function.owner and function.name == _CONSTRUCTOR:
            direct |= dict.fromkeys(function.owner.bases, function)
    callers: dict[str, set[_Function | None]] = defaultdict(set)
    for tree in trees.values():
        nodes = syntax.compiled_nodes(tree)
        looked_into = {node.value for node in nodes if isinstance(node, ast.Attribute)}
        for node in nodes:
            match node:
                case ast.Name(name) if node in looked_into and name[0].isupper():
                    pass  # A class's attribute is read, and no instance is made.
                case ast.Name(name) | ast.Attribute(attr=name) | ast.Constant(str(name)):
                    callers[name].add(direct.get(node))
                case ast.alias(name, str()):
                    callers[name].add(None)
    return callers


def _direct_calls(parent: ast.AST) -> Iterator[ast.expr]:
    """What this code calls, leaving out inner functions, which may be run at any time."""
    for node in ast.iter_child_nodes(parent):
        if not isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Lambda | ast.GeneratorExp):
            if isinstance(node, ast.Call):
                yield node.func
            yield from _direct_calls(node)


def _run_only_by(
    root: _Function, functions: list[_Function], callers: Mapping[str, set[_Function | None]]
) -> set[_Function]:
    found = {root}
    rest = {each for each in functions if callers.get(each.called_as) and _may_go(each)}
    while more := {each for each in rest - found if callers[each.called_as] <= found}:
        found |= more
    return found


def _may_go(function: _Function) -> bool:
    """Other programs may call what is public and resident. A generator runs on after its call."""
    node, is_private = function.node, function.called_as.startswith("_")
    if function.path.startswith(syntax.LIBRARIES):
        return False
    if node is None or node.name == _CONSTRUCTOR:
        return True
    pauses = any(isinstance(each, ast.Yield | ast.YieldFrom) for each in ast.walk(node))
    is_start_up_code = not function.owner and syntax.is_on_demand(function.path)
    return (is_private or is_start_up_code) and not pauses and not node.decorator_list


def _deletion(function: _Function) -> str:
    if function.owner:
        return f"del {function.owner.name}.{function.name}"
    return f"global {function.name}; del {function.name}"


def _ending_with_deletions(text: str, root: _Function) -> str:
    """The statement takes the blank line after the constructor."""
    assert root.node and root.node.end_lineno
    lines, indent = text.split("\n"), " " * root.node.body[0].col_offset
    assert not lines[root.node.end_lineno]
    lines[root.node.end_lineno] = f"{indent}while {_DELETERS}: {_DELETERS}.pop()()"
    return "\n".join(lines)
