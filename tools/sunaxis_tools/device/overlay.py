"""Moves the functions marked `@lazy.rare` out of a module, into one that is loaded on demand."""

import ast
from collections.abc import Mapping

_MARK = "lazy.rare"


def split_all(trees: Mapping[str, ast.Module]) -> dict[str, ast.Module]:
    """Leave stubs in these modules, and return the new ones by path."""
    new: dict[str, ast.Module] = {}
    for path, tree in trees.items():
        module = path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
        # A module's name and path stay on the heap, so they are short.
        name = f"_{len(new)}"
        if rare := _split(tree, module, f"sunaxis.{name}"):
            new[f"sunaxis/{name}.py"] = rare
    return new


def _split(tree: ast.Module, module: str, new_module: str) -> ast.Module | None:
    moved: list[ast.FunctionDef] = []
    for body in [tree.body, *(node.body for node in tree.body if isinstance(node, ast.ClassDef))]:
        for index, node in enumerate(body):
            if isinstance(node, ast.FunctionDef) and _is_marked(node):
                stub = f"{node.name} = lazy.stub({new_module!r}, {len(moved)})"
                body[index] = ast.parse(stub).body[0]
                node.name, node.decorator_list = f"_{len(moved)}", []
                moved.append(node)
    if not moved:
        return None
    used = {name.id for node in moved for name in ast.walk(node) if isinstance(name, ast.Name)}
    if "super" in used:
        raise ValueError(f"a rare function of {module} calls super(), which needs its class")
    shared = sorted(used & _global_names(tree))
    head = ast.parse(f"from {module} import {', '.join(shared)}" if shared else "").body
    tail = ast.parse(f"RARE = ({', '.join(node.name for node in moved)},)").body
    return ast.Module([*head, *moved, *tail], [])


def _is_marked(node: ast.FunctionDef) -> bool:
    return [ast.unparse(decorator) for decorator in node.decorator_list] == [_MARK]


def _global_names(tree: ast.Module) -> set[str]:
    names = set()
    for node in tree.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names |= {alias.asname or alias.name for alias in node.names}
        else:
            stored = (name for name in ast.walk(node) if isinstance(name, ast.Name))
            names |= {name.id for name in stored if isinstance(name.ctx, ast.Store)}
    return names
