"""Two filesystems whose power can be cut: one in memory, and real littlefs on model flash."""

import errno

from littlefs import LittleFS, LittleFSError, UserContext, lfs

from sunaxis_tools.device.image import PICO_LITTLEFS

_APPEND = lfs.LFSFileFlag.wronly | lfs.LFSFileFlag.creat | lfs.LFSFileFlag.append


class PowerCut(BaseException):
    """Nothing in the firmware may catch this."""


class MemoryFiles:
    """Worse than littlefs: a write empties the file at once, and lands a byte at a time."""

    def __init__(self, contents=(), cut_after=None, capacity=1 << 30):
        self.contents = dict(contents)
        self.cut_after = cut_after
        self.capacity = capacity

    def _spend(self):
        if self.cut_after is not None:
            self.cut_after -= 1
            if self.cut_after < 0:
                raise PowerCut

    def read(self, name):
        if name not in self.contents:
            raise OSError(errno.ENOENT, name)
        return self.contents[name]

    def write(self, name, data):
        self._spend()
        self.contents[name] = b""
        self.append(name, data)

    def append(self, name, data):
        room = self.capacity - sum(map(len, self.contents.values()))
        landed = data[: min(room, len(data) if self.cut_after is None else self.cut_after)]
        self.contents[name] = self.contents.get(name, b"") + landed
        if self.cut_after is not None:
            self.cut_after -= len(landed)
        if len(landed) < len(data):
            raise OSError(28, name) if room < len(data) else PowerCut

    def size(self, name):
        return len(self.read(name))

    def remove(self, name):
        self._spend()
        self.read(name)
        del self.contents[name]

    def rename(self, old, new):
        self._spend()
        self.contents[new] = self.read(old)
        del self.contents[old]


class Flash(UserContext):
    """NOR flash that counts erases, and can die halfway through its nth operation."""

    def __init__(self, image, cut_after=None):
        super().__init__(len(image))
        self.buffer = bytearray(image)
        self.cut_after = cut_after
        self.operations = 0
        self.erases = {}

    @property
    def dead(self):
        return self.cut_after is not None and self.operations > self.cut_after

    def _operate(self, start, data):
        if not self.dead:
            self.operations += 1
            data = data[: len(data) // 2] if self.dead else data
            self.buffer[start : start + len(data)] = data
        return LittleFSError.Error.LFS_ERR_IO if self.dead else 0

    def read(self, cfg, block, off, size):
        start = block * cfg.block_size + off
        return self.buffer[start : start + size]

    def prog(self, cfg, block, off, data):
        old = self.read(cfg, block, off, len(data))
        cleared = (int.from_bytes(old) & int.from_bytes(data)).to_bytes(len(data))
        return self._operate(block * cfg.block_size + off, cleared)

    def erase(self, cfg, block):
        self.erases[block] = self.erases.get(block, 0) + 1
        return self._operate(block * cfg.block_size, b"\xff" * cfg.block_size)


class LittleFiles:
    """The Files interface on littlefs, set up as MicroPython sets it up on a Pico."""

    def __init__(self, image=None, cut_after=None, block_count=24):
        if image:
            block_count = len(image) // 4096
        self.flash = Flash(image or b"\xff" * 4096 * block_count, cut_after)
        options = {**PICO_LITTLEFS, "block_count": block_count, "disk_version": 0}
        self.littlefs = LittleFS(
            self.flash, mount=False, cache_size=1024, block_cycles=100, **options
        )
        if not image:
            self.littlefs.format()
        self.littlefs.mount()

    def image(self):
        return bytes(self.flash.buffer)

    def _call(self, operation, *arguments):
        try:
            return operation(*arguments)
        except (LittleFSError, OSError) as error:
            if self.flash.dead:
                raise PowerCut from None
            code = errno.ENOENT if isinstance(error, OSError) else -error.code
            raise OSError(code, str(error)) from None

    def _through_file(self, name, mode, data=None):
        file = lfs.file_open(self.littlefs.fs, name, mode)
        try:
            if data is None:
                return lfs.file_read(self.littlefs.fs, file, 1 << 16)
            return lfs.file_write(self.littlefs.fs, file, data)
        finally:
            lfs.file_close(self.littlefs.fs, file)

    def read(self, name):
        return self._call(self._through_file, name, "r")

    def write(self, name, data):
        self._call(self._through_file, name, "w", data)

    def append(self, name, data):
        self._call(self._through_file, name, _APPEND, data)

    def size(self, name):
        return self._call(self.littlefs.stat, name).size

    def remove(self, name):
        self._call(self.littlefs.remove, name)

    def rename(self, old, new):
        self._call(self.littlefs.rename, old, new)


BOARD_FILES = """
import os
class Files:
    def read(self, name):
        with open(name, "rb") as file:
            return file.read(self.size(name))
    def write(self, name, data, mode="wb"):
        with open(name, mode) as file:
            file.write(data)
    def append(self, name, data):
        self.write(name, data, "ab")
    def size(self, name):
        return os.stat(name)[6]
    remove, rename = staticmethod(os.remove), staticmethod(os.rename)
"""
