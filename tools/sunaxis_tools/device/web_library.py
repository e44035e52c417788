"""The part of microdot that a board gets: its requests and responses, and not its server."""

import ast
from collections.abc import Iterator
from importlib import resources

# These would take 13 KB of heap, and so many names that a Pico W would need a further pool.
# fmt: off
_UNUSED = {
    "asyncio", "io", "re", "time", "invoke_handler", "Microdot", "URLPattern", "HTTPException",
    "mro", "abort", "redirect", "send_file", "stream", "AsyncBytesIO", "print_exception",
    # Query strings, forms, cookies and JSON bodies.
    "urlencode", "urldecode", "MultiDict", "_parse_urlencoded", "args", "form", "files", "_form",
    "_files", "set_cookie", "delete_cookie", "cookies", "json", "_json", "Cookie",
    "__delitem__", "update", "orjson",
    # What a request or a response holds for the sake of microdot's server.
    "G", "g", "after_request", "after_request_handlers", "body_used", "content_type",
    "default_send_file_max_age", "already_handled", "types_map", "scheme", "url", "url_prefix",
    "subapp", "route", "app", "sock", "http_version", "_stream", "max_content_length",
}
# fmt: on


def source() -> bytes:
    """What is left out is blank, so a traceback's line numbers are still those of microdot."""
    text = resources.files("microdot").joinpath("microdot.py").read_text(encoding="utf-8")
    lines = text.split("\n")
    for node in _unused_in(ast.parse(text)):
        first = min(part.lineno for part in [node, *getattr(node, "decorator_list", ())])
        last = node.end_lineno or first
        lines[first - 1 : last] = [" " * node.col_offset + "pass"] + [""] * (last - first)
    return "\n".join(lines).encode()


def _unused_in(parent: ast.AST) -> Iterator[ast.stmt]:
    for node in ast.iter_child_nodes(parent):
        if isinstance(node, ast.stmt) and _defined_by(node) in _UNUSED:
            yield node
        else:
            yield from _unused_in(node)


def _defined_by(node: ast.stmt) -> str | None:
    """The function, class, attribute, module or header that a statement makes or fills."""
    match node:
        case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
            return name
        case ast.Import([ast.alias(name, None)]) if node.col_offset == 0:
            return name
        case ast.Assign([ast.Attribute(attr=name) | ast.Subscript(ast.Attribute(attr=name))]):
            return name
        case ast.Assign([ast.Name(name)]) if node.col_offset <= len("    "):
            return name
        case ast.Try([ast.Import([ast.alias(name)]) | ast.ImportFrom(_, [ast.alias(name)])]):
            return name
        case ast.If(ast.Compare(ast.Constant(str(name)))):  # The handling of one header.
            return name
    return None
