"""The part of microdot that a board gets: its requests and responses, and not its server."""

import ast
from importlib import resources

# These would take 10 KB of heap, and so many names that a Pico W would need a further pool.
_UNUSED = """
    asyncio invoke_handler Microdot URLPattern HTTPException mro abort
    urlencode redirect send_file set_cookie delete_cookie form files after_request stream
    AsyncBytesIO
""".split()


def source() -> bytes:
    """What is left out is blank, so a traceback's line numbers are still those of microdot."""
    text = resources.files("microdot").joinpath("microdot.py").read_text(encoding="utf-8")
    lines = text.split("\n")
    for node in _unused_in(ast.parse(text)):
        first = min(part.lineno for part in [node, *getattr(node, "decorator_list", ())])
        last = node.end_lineno or first
        lines[first - 1 : last] = [""] * (last - first + 1)
    return "\n".join(lines).encode()


def _unused_in(module: ast.Module) -> list[ast.stmt]:
    aliases = [node for node in module.body if isinstance(node, ast.Assign | ast.Import)]
    unused: list[ast.stmt] = [
        node for node in aliases if ast.unparse(node).removeprefix("import ").split()[0] in _UNUSED
    ]
    for node in ast.walk(module):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            unused += [node] * (node.name in _UNUSED)
    return unused
