"""Shows the package's modules, packed into one file, as the folder /sunaxis.

A file takes at least 4 KB of littlefs, and a Pico W has no room for one to each module. There this
is stored as /sunaxis_pack.mpy, which boot.py imports. Other boards never get it.

The pack's first line has " PATH=OFFSET" for each module, counted from the end of that line.
"""

import vfs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PACK = "/sunaxis_pack.bin"


class Pack:
    """As much of a filesystem as `import` asks of."""

    def mount(self, *_: object) -> None:
        with open(_PACK) as file:
            self._index = file.readline()

    def umount(self) -> None:
        pass

    def ilistdir(self, _: str) -> "Any":
        """It lists as empty, so that tools do not try to copy or remove what is in it."""
        return iter(())

    def stat(self, path: str) -> tuple[int, ...]:
        # A search of the index takes some milliseconds, and an import asks three times.
        is_file = path.endswith(".mpy")
        sought = " %s=" % path if is_file else " %s/" % path.rstrip("/")
        if path.endswith(".py") or sought not in self._index:
            raise OSError(2)
        return (0x8000 if is_file else 0x4000,) + (0,) * 9

    def open(self, path: str, _: str) -> "Any":
        """MicroPython reads a module up to its end and no further, so the pack itself will do."""
        index = self._index
        start = index.find(" %s=" % path)
        if start < 0:
            raise OSError(2)
        start = index.find("=", start) + 1
        file = open(_PACK, "rb")  # noqa: SIM115
        file.seek(len(index) + int(index[start : index.find(" ", start)]))
        return file


vfs.mount(Pack(), "/sunaxis")
