"""A board's files from the PC. The firmware's own Records and Log work on top of this."""

import base64
import errno
import re
import zlib
from collections.abc import Callable

from sunaxis_tools.device.image import DATA_FOLDER
from sunaxis_tools.device.link import BoardError, Link
from sunaxis_tools.errors import UserError

_CHUNK_BYTES = 1536
_READ = """\
def _read(path):
 import binascii
 with open(path,'rb') as f:
  while b:=f.read(384):print(binascii.b2a_base64(b).decode(),end='')
globals().pop('_read')({path})"""
_WRITE = "with open({path},{mode!a}) as _f:_f.write(__import__('binascii').a2b_base64({data}))"
_CHECKSUM = """\
def _crc(path):
 import binascii
 crc=0
 with open(path,'rb') as f:
  while b:=f.read(1024):crc=binascii.crc32(b,crc)
 return crc
"""
_WALK = """\
def _walk(names):
 import os
 todo=[name for name in os.listdir('/') if name in names]
 while todo:
  path=todo.pop()
  if os.stat('/'+path)[0]&0x4000:
   print(path+'/')
   todo+=[path+'/'+name for name in os.listdir('/'+path)]
  else:print(path)
globals().pop('_walk')({names})"""


class RemoteFiles:
    """The firmware's Files interface, on a folder of the board: by default its records' own."""

    def __init__(self, link: Link, folder: str = f"/{DATA_FOLDER}/") -> None:
        self._link = link
        self._folder = folder

    def read(self, name: str) -> bytes:
        lines = self._run(_READ.format(path=self._path(name))).split()
        return b"".join(map(base64.b64decode, lines))

    def write(
        self, name: str, data: bytes, progress: Callable[[int], None] = lambda count: None
    ) -> None:
        """Replace a file and verify it, telling `progress` how many bytes each step added."""
        self._put(name, data, "wb", progress)
        if self._run(_CHECKSUM + f"print(_crc({self._path(name)}))") != f"{zlib.crc32(data)}\n":
            raise UserError(f"{name} was damaged on its way to the board: check the cable")

    def append(self, name: str, data: bytes) -> None:
        self._put(name, data, "ab", lambda count: None)

    def size(self, name: str) -> int:
        return int(self._run(f"print(__import__('os').stat({self._path(name)})[6])"))

    def remove(self, name: str) -> None:
        self._run(f"__import__('os').remove({self._path(name)})")

    def rename(self, old: str, new: str) -> None:
        self._run(f"__import__('os').rename({self._path(old)},{self._path(new)})")

    def names(self) -> list[str]:
        """What is in the folder; nothing, if there is no such folder."""
        try:
            listing = self._run(f"print(*__import__('os').listdir({self._path('')}),sep='\\n')")
        except FileNotFoundError:
            return []
        return [name for name in listing.splitlines() if name]

    def make_folder(self, name: str) -> None:
        """Make a folder, unless it is there."""
        try:
            self._run(f"__import__('os').mkdir({self._path(name)})")
        except FileExistsError:
            pass

    def remove_folder(self, name: str) -> None:
        """Remove a folder that is empty."""
        self._run(f"__import__('os').rmdir({self._path(name)})")

    def _put(self, name: str, data: bytes, mode: str, progress: Callable[[int], None]) -> None:
        for start in range(0, len(data) or 1, _CHUNK_BYTES):
            chunk = data[start : start + _CHUNK_BYTES]
            text = base64.b64encode(chunk)
            self._run(
                _WRITE.format(path=self._path(name), mode="ab" if start else mode, data=text)
            )
            progress(len(chunk))

    def _path(self, name: str) -> str:
        return ascii((self._folder + name).rstrip("/") or "/")

    def _run(self, code: str) -> str:
        try:
            return self._link.run(code)
        except BoardError as error:
            if number := re.match(r"OSError: (?:\[Errno )?(\d+)", error.last_line):
                code_number = int(number[1])
                raise OSError(code_number, errno.errorcode.get(code_number, "failed")) from None
            raise


def tree(link: Link, names: list[str]) -> tuple[list[str], list[str]]:
    """The paths of the files, and of the folders, at or under these names in the board's root."""
    lines = sorted(link.run(_WALK.format(names=ascii(names))).splitlines())
    folders = [line.removesuffix("/") for line in lines if line.endswith("/")]
    return [line for line in lines if not line.endswith("/")], folders


def checksums(link: Link, paths: list[str]) -> dict[str, int]:
    """The CRC-32 of each of these files."""
    crcs = link.run(f"{_CHECKSUM}for _path in {paths!a}:print(_crc('/'+_path))").split()
    return dict(zip(paths, map(int, crcs), strict=True))
