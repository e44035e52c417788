"""Brings a board's code up to date, so that a cut at any point leaves it still and mendable.

Only main.py starts the tracker. It is removed first and put back last.
"""

import contextlib
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import PurePosixPath

from sunaxis.storage import StorageError
from sunaxis.storage.sealing import failure
from sunaxis_tools.device import files
from sunaxis_tools.device.image import DATA_FOLDER, NET_FOLDER, PACK, PACK_READER
from sunaxis_tools.device.link import Link
from sunaxis_tools.errors import UserError

MAIN = "main.py"
MAIN_SET_ASIDE = "main.off"
"""Where a restore keeps main.py while it works."""

_OWN_SCRIPTS = (MAIN, "boot.py")
_OWN_NAMES = [*_OWN_SCRIPTS, "sunaxis", NET_FOLDER, PACK, PACK_READER]
_PARTIAL = "upload.new"
_UNMOUNT_PACK = "try:__import__('vfs').umount('/sunaxis')\nexcept OSError:pass"


@contextlib.contextmanager
def unfinished_until_done(command: str) -> Iterator[None]:
    """Add to any failure what state it leaves the board in."""
    state = f"The mount stays still until `sunaxis {command}` is run again and finishes"
    try:
        yield
    except KeyboardInterrupt:
        print(f"\n{state}.", file=sys.stderr)
        raise
    except BrokenPipeError:
        raise
    except (OSError, StorageError, UserError) as error:
        cause = failure(error, "the firmware") if isinstance(error, OSError) else error
        raise UserError(f"{cause}. {state}") from None


class Upload:
    """One update of the code on a board. Shut its tracker down before copying."""

    def __init__(self, link: Link, wanted: dict[str, bytes]) -> None:
        self._link = link
        self._root = files.RemoteFiles(link, "/")
        self._wanted = wanted

    def sources_at_risk(self) -> dict[str, bytes]:
        """The files that this would replace or remove, and that someone may have written."""
        present, folders = files.tree(self._link, [*_OWN_NAMES, MAIN_SET_ASIDE])
        if "sunaxis" not in folders:
            return {}  # On a first flash they are kept on the board itself.
        written = [name for name in present if not name.endswith((".mpy", PACK))]
        written = [name for name in written if not name.startswith(NET_FOLDER)]
        sources = {name: self._root.read(name) for name in written}
        return {name: data for name, data in sources.items() if data not in self._wanted.values()}

    def copy_all_but_main(self) -> None:
        """Copy what differs, and remove what is no longer part of the firmware."""
        if PACK in self._root.names():
            self._link.run(_UNMOUNT_PACK)
        present, old_folders = files.tree(self._link, _OWN_NAMES)
        found = files.checksums(self._link, present)
        self._keep_foreign_scripts(found)
        for name in {MAIN, MAIN_SET_ASIDE} & set(self._root.names()):
            self._root.remove(name)
        stale = sorted(found.keys() - self._wanted.keys())
        for name in stale:
            self._root.remove(name)
        # Even an empty folder would hide a module of the same name. The deepest goes first.
        for folder in sorted(set(old_folders) - _folders_of(self._wanted), reverse=True):
            self._root.remove_folder(folder)

        wanted = {name: zlib.crc32(data) for name, data in self._wanted.items() if name != MAIN}
        changed = [name for name in wanted if found.get(name) != wanted[name]]
        if PACK in changed and PACK in found:
            self._root.remove(PACK)  # There may be no room for two.
        for folder in sorted(_folders_of(changed) | {DATA_FOLDER}):
            self._root.make_folder(folder)
        progress = _Progress(sum(len(self._wanted[name]) for name in changed))
        for name in changed:
            self._copy(name, progress.add)
        unchanged = len(wanted) - len(changed)
        print(
            f"Firmware files: {len(changed)} copied, {len(stale)} removed, {unchanged} the same."
        )

    def copy_main(self) -> None:
        """Let the tracker start at the next reset."""
        self._copy(MAIN, lambda count: None)

    def _keep_foreign_scripts(self, found: dict[str, int]) -> None:
        """On a first flash, main.py and boot.py may be someone's only copy of another program."""
        present = self._root.names()
        if "sunaxis" in present or PACK in present:
            return
        for name in _OWN_SCRIPTS:
            if name in found and found[name] != zlib.crc32(self._wanted[name]):
                kept = name + ".old"
                while kept in present:
                    kept += ".old"
                self._root.rename(name, kept)
                print(f"Kept the board's own {name} as {kept}.")

    def _copy(self, name: str, progress: Callable[[int], None]) -> None:
        # No file may be seen half written. MicroPython never stops reading a module that is cut
        # short, and boot.py loads some where neither Ctrl-C nor the watchdog would end that.
        self._root.write(_PARTIAL, self._wanted[name], progress)
        self._root.rename(_PARTIAL, name)


def _folders_of(paths: Iterable[str]) -> set[str]:
    return {str(folder) for path in paths for folder in PurePosixPath(path).parents} - {"."}


class _Progress:
    """A percentage that is rewritten in place on a terminal, and comes in fifths elsewhere."""

    def __init__(self, total_bytes: int) -> None:
        self._total_bytes = total_bytes
        self._done_bytes = 0
        self._shown_percent = 0

    def add(self, count: int) -> None:
        self._done_bytes += count
        percent = 100 * self._done_bytes // (self._total_bytes or 1)
        step = 1 if sys.stdout.isatty() else 20
        if percent // step > self._shown_percent // step:
            self._shown_percent = percent
            end = "\r" if step == 1 and percent < 100 else "\n"
            print(f"Copying {self._total_bytes / 1024:.0f} KB: {percent} %", end=end, flush=True)
