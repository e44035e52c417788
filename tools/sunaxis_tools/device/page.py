"""Packs the page into one compressed file: a Pico W has few sockets, and each file costs 4 KB.

The modules run in a browser as they are. Here they are only joined, less their comments and
indentation, so each must import by name, and no two may declare the same name.
"""

import base64
import functools
import gzip
import hashlib
import json
import re
import tempfile
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

from sunaxis.net.web import PAGE_FILE
from sunaxis.settings import tables
from sunaxis.settings.row import Setting
from sunaxis_tools import paths

_IMPORT = re.compile(r'^import \{[\w\s,]+\} from "\./([\w.]+)";$', re.MULTILINE)
_DECLARED = re.compile(r"^(?:async )?(?:function|const|let) (\w+)", re.MULTILINE)
_COMMENT = re.compile(r"^\s*(/\*[\s\S]*?\*/|//.*)$", re.MULTILINE)
# No statement ends at one of these line ends, so it can go.
_SPARE_LINE_END = re.compile(r"(?<=[,;{(\[])\n|\n(?=[})\].])")


def files(demo: bool = False) -> dict[str, bytes]:
    """What the server needs in its folder, by name. `demo` adds the bench's controls."""
    return {PAGE_FILE: gzip.compress(html(demo).encode(), mtime=0)}


def folder(demo: bool = False) -> str:
    """A folder on this PC with those files in it, which lasts as long as the program."""
    return _written(demo).name


def html(demo: bool = False) -> str:
    """The page, with its style, its script and the table of settings inside it."""
    style = "".join(_compact(_read(name)) for name in ["page.css"] + ["demo.css"] * demo)
    script = joined({name: _read(name) for name in _modules(["demo.js"] * demo + ["main.js"])})
    rows = [_form_row(row) for row in tables.ALL if not row.key.startswith("pins.")]
    table = json.dumps(rows, separators=(",", ":")).replace("<", "\\u003c")
    policy = f"default-src 'self'; img-src data:; style-src {_digest(style)}; "
    policy += f"script-src {_digest(script)}"
    text = _read("index.html")
    for tag, contents in {
        "<title>": f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n<title>',
        ">[]</script>": f">{table}</script>",
        '<link rel="stylesheet" href="page.css">': f"<style>{style}</style>",
        ' src="main.js">': f">{script}",
    }.items():
        text = text.replace(tag, contents, 1)
    return text


def joined(modules: dict[str, str]) -> str:
    """These modules, in this order, as one. Raises ValueError if their names clash."""
    text = _IMPORT.sub("", "\n".join(modules.values()))
    text = re.sub(r"^export ", "", text, flags=re.MULTILINE)
    if twice := [name for name, count in Counter(_DECLARED.findall(text)).items() if count > 1]:
        raise ValueError(f"more than one of the page's modules declares {', '.join(twice)}")
    return _compact(text)


@functools.cache
def _written(demo: bool) -> "tempfile.TemporaryDirectory[str]":
    made = tempfile.TemporaryDirectory(prefix="sunaxis-page-")
    for name, data in files(demo).items():
        Path(made.name, name).write_bytes(data)
    return made


def _read(name: str) -> str:
    return (paths.page_dir() / name).read_text(encoding="utf-8")


def _modules(wanted: list[str]) -> list[str]:
    """These modules and all that they import, each after its imports. The last stays last."""
    imports: dict[str, list[str]] = {}
    waiting = list(wanted)
    while waiting:
        name = waiting.pop()
        imports[name] = _IMPORT.findall(_read(name))
        waiting += [each for each in imports[name] if each not in imports]
    imports[wanted[-1]] += wanted[:-1]
    return list(TopologicalSorter(imports).static_order())


def _compact(text: str) -> str:
    lines = [line.strip() for line in _COMMENT.sub("", text).splitlines()]
    return _SPARE_LINE_END.sub("", "\n".join(filter(None, lines)))


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _form_row(row: Setting) -> dict[str, object]:
    """What the form needs of a row. Only the drivers read the later tables, as they start."""
    is_live = row.key in _live_keys() and not row.needs_restart
    columns = {
        "key": row.key,
        "unit": row.unit,
        "help": row.help,
        "range": row.kind in (int, float) and row.allowed,
        "choices": ("Yes", "No") if row.kind is bool else row.kind is str and row.allowed,
        "needs_restart": not is_live,
        "needs_cable": row.needs_cable,
        "secret": row.secret,
    }
    return {name: x for name, x in columns.items() if x and not isinstance(x, range)}


@functools.cache
def _live_keys() -> set[str]:
    return {row.key for row in tables.Rows(drives=True)}
