"""The firmware as a board holds it: compiled files, or a whole littlefs image of them."""

import contextlib
import functools
import hashlib
import marshal
import math
import os
import subprocess
import tempfile
import zlib
from collections import Counter
from collections.abc import Callable, Mapping
from importlib import metadata
from pathlib import Path, PurePosixPath
from typing import Any

import mpy_cross

from sunaxis.loader import TEXTS_FILE
from sunaxis_tools import paths
from sunaxis_tools.boards import chips
from sunaxis_tools.device import (
    constants,
    labels,
    minify,
    page,
    run_once,
    short_strings,
    strings,
    syntax,
    texts,
    web_library,
)
from sunaxis_tools.device import tight as tight_build
from sunaxis_tools.device.mpy_file import MpyFile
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

TIGHT_BELOW_BYTES = 300 * 1024
"""A board with a radio and less heap than this gets the tight build."""

NET_FOLDER = "sunaxis_net"
"""Holds microdot and the page, on a board with a radio."""

_TYPES_ONLY = ("sunaxis/hardware.py", "sunaxis/net/protocol.py", "sunaxis/drivers/port_types.py")
_PACK_SOURCE = "sunaxis/drivers/pack.py"
# What is compiled depends on these modules beside this one.
_SQUEEZING_TOOLS = (
    *("attributes", "constants", "flatten", "image", "labels", "merge", "minify", "mpy_file"),
    *("run_once", "short_strings", "strings", "syntax", "texts", "tight", "web_library"),
)
_INDEX_SIZE_BYTES, _ENTRY_BYTES = 2, 7
# For the records and the full logs.
_DATA_BLOCKS = 40
# littlefs keeps a file up to this size in its folder's own pair of blocks, with each file's name.
_INLINE_BYTES, _FOLDER_ENTRY_BYTES = 256, 64


def compiled_files(loaded_from: str = "/", tight: bool = False) -> dict[str, bytes]:
    """Every file of the firmware, by its path on the board, with no leading slash.

    MicroPython keeps a module's own name for its source as well as the path that it was loaded
    by, unless the two are the same. So `loaded_from` is what that path will begin with.

    The `tight` build is for the smallest heaps. Its modules are joined or have short names,
    and its tracebacks give no lines.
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
    return files | _compiled(tuple(sources.items()), loaded_from, tight)


def radio_files() -> dict[str, bytes]:
    """What a board needs besides, to serve the page itself."""
    files = page.files()
    files["microdot.mpy"] = _cached(f"/{NET_FOLDER}/microdot.mpy", web_library.source())
    return {f"{NET_FOLDER}/{name}": data for name, data in files.items()}


def compiled(path: Path) -> bytes:
    """Any other module, for a heap that has no room to compile it."""
    return _cached(path.stem + ".mpy", path.read_bytes())


def fitted_to(files: Mapping[str, bytes], blocks: int) -> dict[str, bytes]:
    """These files as a filesystem of this size can hold them: if need be, packed."""
    is_small = blocks < _PICO_BLOCKS  # A Pico W's, which also holds the page.
    return packed(files) if is_small or _blocks_for(files) + _DATA_BLOCKS > blocks else dict(files)


def _blocks_for(files: Mapping[str, bytes]) -> int:
    """The blocks of littlefs that these files take. A folder's pair splits when half full."""
    folder_bytes: Counter[str] = Counter()
    for name, data in files.items():
        inline_bytes = len(data) if len(data) <= _INLINE_BYTES else 0
        folder_bytes[name.rpartition("/")[0]] += _FOLDER_ENTRY_BYTES + inline_bytes
    pairs = sum(math.ceil(2 * size / chips.BLOCK_BYTES) for size in folder_bytes.values())
    sizes = [len(data) for data in files.values() if len(data) > _INLINE_BYTES]
    return 2 * pairs + sum(math.ceil(size / chips.BLOCK_BYTES) for size in sizes)


def packed(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """These files, with the package's as one, and the module that mounts it."""
    package = {name: data for name, data in files.items() if name.startswith("sunaxis/")}
    loose = {name: data for name, data in files.items() if name not in package}
    reader = _cached(PACK_READER, (paths.firmware_dir() / _PACK_SOURCE).read_bytes())
    return loose | {PACK: _pack(package), PACK_READER: reader}


def _pack(package: Mapping[str, bytes]) -> bytes:
    """These files as one, laid out as `sunaxis/drivers/pack.py` says."""
    paths_within = [PurePosixPath("/", name.removeprefix("sunaxis/")) for name in package]
    offsets = dict.fromkeys(sorted({up for path in paths_within for up in path.parents}), 0)
    offset = _INDEX_SIZE_BYTES + _ENTRY_BYTES * (len(offsets) + len(package))
    for path, data in zip(paths_within, package.values(), strict=True):
        offsets[path], offset = offset, offset + len(data)
    index = b"".join(
        zlib.crc32(str(path).encode()).to_bytes(4) + offset.to_bytes(3)
        for path, offset in offsets.items()
    )
    return len(index).to_bytes(_INDEX_SIZE_BYTES) + index + b"".join(package.values())


@functools.cache
def _compiled(
    sources: tuple[tuple[str, str], ...], loaded_from: str, is_tight: bool
) -> dict[str, bytes]:
    """The package, squeezed and compiled, with the file of its tables' texts."""
    tools = [Path(__file__).with_name(f"{name}.py").read_bytes() for name in _SQUEEZING_TOOLS]
    recipe, others = repr((sources, tools)).encode(), tight_build.outsiders() if is_tight else None

    def make() -> bytes:
        small, text_file = marshal.loads(_kept(recipe, lambda: marshal.dumps(_small(sources))))
        on_demand = set(filter(syntax.is_on_demand, small))
        if others:
            small, on_demand = tight_build.rewritten(small, others)
        else:
            small = short_strings.unnamed(small, on_demand)
        options = tight_build.COMPILER_OPTIONS if is_tight else ()
        files = {
            path: _cached(loaded_from + _on_the_board(path), text.encode(), *options)
            for path, text in labels.removed(small).items()
        }
        resident = {path: data for path, data in files.items() if path not in on_demand}
        files |= strings.named(resident, every_one=is_tight)
        files = {_on_the_board(path): data for path, data in files.items()}
        return marshal.dumps(files | {f"sunaxis/{TEXTS_FILE}": text_file})

    files: dict[str, bytes] = marshal.loads(
        _kept(recipe + repr((loaded_from, others)).encode(), make)
    )
    return files


def _small(sources: tuple[tuple[str, str], ...]) -> tuple[dict[str, str], bytes]:
    """The source that every build starts from, and the file of its tables' texts."""
    without_texts, text_file = texts.split(run_once.freed(dict(sources)))
    return constants.inlined(minify.minified(without_texts)), text_file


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


def _cached(name: str, source: bytes, *options: str) -> bytes:
    inputs = " ".join([name, *options, ""]).encode() + source
    return MpyFile(_kept(inputs, lambda: _compile(name, source, options))).with_a_constant()


@functools.cache
def _compiler_version() -> bytes:
    return metadata.version("mpy-cross").encode()


def _kept(inputs: bytes, make: Callable[[], bytes]) -> bytes:
    """What `make` returns, from the user's cache if it has been made from these inputs before."""
    key = hashlib.sha256(_compiler_version() + b" " + inputs)
    cached = paths.cache_dir() / "mpy" / f"{key.hexdigest()[:32]}.mpy"
    with contextlib.suppress(OSError):
        checksum, compiled = (data := cached.read_bytes())[:32], data[32:]
        if hashlib.sha256(compiled).digest() == checksum:
            return compiled
    compiled = make()
    with contextlib.suppress(OSError):  # A read-only home only makes this slower.
        cached.parent.mkdir(parents=True, exist_ok=True)
        cached.write_bytes(hashlib.sha256(compiled).digest() + compiled)
    return compiled


def _compile(name: str, source: bytes, options: tuple[str, ...]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        source_path, output_path = Path(folder, "in.py"), Path(folder, "out.mpy")
        source_path.write_bytes(source)
        options += ("-s", name, "-o", os.fspath(output_path))
        process = mpy_cross.run(*options, os.fspath(source_path), stderr=subprocess.PIPE)
        complaint = process.communicate()[1].decode(errors="replace")
        if process.returncode:
            raise UserError(f"{name} does not compile: {' '.join(complaint.split())}")
        return output_path.read_bytes()
