"""Chooses the modules that boards/manifest.py freezes, and labels the image.

MicroPython's build runs this with its own Python, so it needs only the standard library, the
firmware, and microdot for a board with a radio.
"""

import ast
import atexit
import hashlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from sunaxis_tools.device import constants, labels, minify, web_library

LABEL_MODULE = "sunaxis_frozen"
"""Its LABEL is a dict that describes the image. No file of the firmware has this name."""

LABEL_FORMAT = 1

_PORTS = ("rp2", "esp32")
"""Each is also the name of a built-in module that only that port has."""

_RADIO_MODULES = ("network", "socket", "microdot")
_PACK_READER = "sunaxis.drivers.pack"
_DIGEST_DIGITS = 16


def usable_files(firmware: Path, port: str | None, has_radio: bool) -> list[str]:
    """The package's files that such a board can use, by their paths within the package.

    A module is left out if its top imports something that the board lacks, or if only modules
    that are left out import it. With no port, the drivers of every port stay.
    """
    if port not in (None, *_PORTS):
        raise ValueError(f"port is {port!r}, but must be one of {', '.join(_PORTS)}")
    sources = {_module_name(path.relative_to(firmware)): path for path in firmware.rglob("*.py")}
    absent = {"typing", _PACK_READER, *(() if has_radio else _RADIO_MODULES)}
    absent |= set(_PORTS) - {port} if port else set()
    left_out = _left_out(sources, absent)
    package = firmware / "sunaxis"
    return sorted(
        path.relative_to(package).as_posix()
        for name, path in sources.items()
        if name not in left_out and package in path.parents
    )


def sources_digest(firmware: Path) -> str:
    """A short hash of all the package's code, which tells two builds of one version apart."""
    digest = hashlib.sha256()
    names = [path.relative_to(firmware).as_posix() for path in firmware.glob("sunaxis/**/*.py")]
    for name in sorted(names):
        # As text, so that a checkout with Windows's line ends gives the same hash.
        digest.update(f"{name}\0{(firmware / name).read_text(encoding='utf-8')}\0".encode())
    return digest.hexdigest()[:_DIGEST_DIGITS]


def write_package(firmware: Path, port: str | None, has_radio: bool) -> Path:
    """A folder with the usable files, which lasts until Python exits.

    They are minified as `flash` does it. A Pico's image would otherwise reach its filesystem.
    """
    names = [f"sunaxis/{name}" for name in usable_files(firmware, port, has_radio)]
    sources = {name: (firmware / name).read_text(encoding="utf-8") for name in names}
    folder = _temporary_folder()
    for name, text in labels.removed(constants.inlined(minify.minified(sources))).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def write_generated_modules(firmware: Path, port: str | None, has_radio: bool) -> list[Path]:
    """Write the label, and microdot if it is needed, to files that last until Python exits."""
    folder = _temporary_folder()
    label = {
        "format": LABEL_FORMAT,
        "version": _version(firmware),
        "digest": sources_digest(firmware),
        "port": port,
        "has_radio": has_radio,
    }
    (folder / f"{LABEL_MODULE}.py").write_text(f"LABEL = {label!a}\n", encoding="utf-8")
    if has_radio:
        (folder / "microdot.py").write_bytes(web_library.source())
    return sorted(folder.iterdir())


def _temporary_folder() -> Path:
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    return folder


def _version(firmware: Path) -> str:
    names: dict[str, object] = {}
    exec((firmware / "sunaxis" / "__init__.py").read_text(encoding="utf-8"), names)
    return str(names["__version__"])


def _module_name(path: Path) -> str:
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


def _left_out(sources: dict[str, Path], absent: set[str]) -> set[str]:
    trees = {name: ast.parse(path.read_bytes()) for name, path in sources.items()}
    needs = {name: set(_top_imports(tree)) for name, tree in trees.items()}
    uses = {name: set(_run_time_imports(tree)) for name, tree in trees.items()}
    left_out = set(absent)
    while more := {name for name in sources.keys() - left_out if needs[name] & left_out}:
        left_out |= more
    # A package stays for the sake of its modules.
    modules = {name for name, path in sources.items() if path.name != "__init__.py"}
    users = {name: {user for user in uses if name in uses[user]} for name in modules}
    while more := {name for name in modules - left_out if users[name] and users[name] <= left_out}:
        left_out |= more
    return left_out


def _top_imports(tree: ast.Module) -> Iterator[str]:
    """What a module cannot load without: its imports that stand under no `def`, `if` or `try`."""
    for statement in tree.body:
        yield from _imported_by(statement)


def _run_time_imports(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    yield from _imported_by(node)
    for child in ast.iter_child_nodes(node):
        yield from _run_time_imports(child)


def _imported_by(node: ast.AST) -> list[str]:
    """The names that an import statement may load as modules."""
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom) and node.module:
        return [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return []
