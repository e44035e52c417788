"""The firmware as a board holds it: compiled files, or a whole littlefs image of them."""

import contextlib
import functools
import hashlib
import os
import subprocess
import tempfile
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path, PurePosixPath
from typing import Any

import mpy_cross

from sunaxis_tools import paths
from sunaxis_tools.boards import chips
from sunaxis_tools.device import web_library
from sunaxis_tools.errors import UserError

DATA_FOLDER = "data"
"""Where a board keeps its records and logs."""

_PICO_BLOCKS = chips.BUILDS["RPI_PICO"].filesystem_blocks
PICO_LITTLEFS: dict[str, Any] = {
    "block_size": chips.BLOCK_BYTES,
    "block_count": _PICO_BLOCKS,
    "read_size": 32,
    "prog_size": 256,
    "disk_version": 0x00020000,
}
PACK, PACK_READER = "sunaxis_pack.bin", "sunaxis_pack.mpy"
"""The two files that stand for the package's folder on a small filesystem."""

NET_FOLDER = "sunaxis_net"
"""Holds microdot and the page, on a board with a radio."""

_TYPES_ONLY = ("sunaxis/hardware.py", "sunaxis/net/protocol.py")
_PACK_SOURCE = "sunaxis/drivers/pack.py"
# Loose modules take some 280 blocks, and the records and full logs 40.
_LEAST_BLOCKS_UNPACKED = 330


def compiled_files(loaded_from: str = "/") -> dict[str, bytes]:
    """Every file of the firmware, by its path on the board, with no leading slash.

    MicroPython keeps a module's own name for its source as well as the path that it was loaded
    by, unless the two are the same. So `loaded_from` is what that path will begin with.
    """
    root = paths.firmware_dir()
    # MicroPython runs these two only from source.
    files = {path.name: path.read_bytes() for path in sorted(root.glob("*.py"))}
    sources = {
        path.relative_to(root).as_posix(): path.read_text(encoding="utf-8")
        for path in sorted((root / "sunaxis").rglob("*.py"))
    }
    for name in (*_TYPES_ONLY, _PACK_SOURCE):
        del sources[name]
    return files | _compiled(tuple(sources.items()), loaded_from)


def radio_files() -> dict[str, bytes]:
    """What a board needs besides, to serve the page itself."""
    files = {path.name: path.read_bytes() for path in sorted(paths.page_dir().iterdir())}
    files["microdot.mpy"] = _cached(f"/{NET_FOLDER}/microdot.mpy", web_library.source())
    return {f"{NET_FOLDER}/{name}": data for name, data in files.items()}


def compiled(path: Path) -> bytes:
    """Any other module, for a heap that has no room to compile it."""
    return _cached(path.stem + ".mpy", path.read_bytes())


def fitted_to(files: Mapping[str, bytes], blocks: int) -> dict[str, bytes]:
    """These files as a filesystem of this size can hold them: if need be, packed."""
    if blocks >= _LEAST_BLOCKS_UNPACKED:
        return dict(files)
    loose, index, modules = {}, "", b""
    for name, data in files.items():
        if name.startswith("sunaxis/"):
            index += f" {name.removeprefix('sunaxis')}={len(modules)}"
            modules += data
        else:
            loose[name] = data
    reader = _cached(PACK_READER, (paths.firmware_dir() / _PACK_SOURCE).read_bytes())
    return loose | {PACK: f"{index} \n".encode() + modules, PACK_READER: reader}


@functools.cache
def _compiled(sources: tuple[tuple[str, str], ...], loaded_from: str) -> dict[str, bytes]:
    return {
        _on_the_board(name): _cached(loaded_from + _on_the_board(name), text.encode())
        for name, text in sources
    }


def _on_the_board(source_name: str) -> str:
    return source_name.removesuffix(".py") + ".mpy"


def littlefs_image(files: Mapping[str, bytes], blocks: int = _PICO_BLOCKS) -> bytes:
    """A whole filesystem, by default of a plain Pico's size, holding these files."""
    from littlefs import LittleFS  # It comes with the emulator extra.

    options: dict[str, Any] = PICO_LITTLEFS | {"block_count": blocks}
    filesystem = LittleFS(**options)
    for name, data in files.items():
        path = PurePosixPath("/", name)
        if path.parent.name:
            filesystem.makedirs(str(path.parent), exist_ok=True)
        with filesystem.open(str(path), "wb") as file:
            file.write(data)
    return bytes(filesystem.context.buffer)


def _cached(name: str, source: bytes) -> bytes:
    how = f"{metadata.version('mpy-cross')} {name} "
    key = hashlib.sha256(how.encode() + source)
    cached = paths.cache_dir() / "mpy" / f"{key.hexdigest()[:32]}.mpy"
    with contextlib.suppress(OSError):
        checksum, compiled = (data := cached.read_bytes())[:32], data[32:]
        if hashlib.sha256(compiled).digest() == checksum:
            return compiled
    compiled = _compile(name, source)
    with contextlib.suppress(OSError):  # A read-only home only makes this slower.
        cached.parent.mkdir(parents=True, exist_ok=True)
        cached.write_bytes(hashlib.sha256(compiled).digest() + compiled)
    return compiled


def _compile(name: str, source: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        source_path, output_path = Path(folder, "in.py"), Path(folder, "out.mpy")
        source_path.write_bytes(source)
        options = ["-s", name, "-o", os.fspath(output_path)]
        process = mpy_cross.run(*options, os.fspath(source_path), stderr=subprocess.PIPE)
        complaint = process.communicate()[1].decode(errors="replace")
        if process.returncode:
            raise UserError(f"{name} does not compile: {' '.join(complaint.split())}")
        return output_path.read_bytes()
