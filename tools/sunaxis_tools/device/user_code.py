"""The owner's /user.py: checks it on the PC, and puts it on a board or takes it off."""

import re
import subprocess
import tempfile
from pathlib import Path

import mpy_cross

from sunaxis.storage.records import Records
from sunaxis_tools import user_files
from sunaxis_tools.device.files import RemoteFiles
from sunaxis_tools.device.link import Link
from sunaxis_tools.errors import UserError

FILE = "user.py"
REMOVE = "none"
"""In place of a file's name, this asks for the board's file to be removed."""

# The board compiles it in its heap, which takes several times its size.
_MAX_BYTES = 16 * 1024
_RECORD = "user"
_PARTIAL = "user.new"


def read(path: str) -> bytes:
    """A file as the board is to hold it, once MicroPython's own compiler has accepted it."""
    text = user_files.read_text(Path(path), _MAX_BYTES, "a board to compile")
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, FILE)
        source.write_bytes(text.encode())
        # The architecture lets native and viper functions pass. The output is thrown away.
        process = mpy_cross.run("-march=armv6m", str(source), stderr=subprocess.PIPE)
        complaint = process.communicate()[1].decode(errors="replace").strip()
    if process.returncode:
        line = re.search(r"line (\d+)", complaint.rpartition(FILE)[2])
        place = f"{path}, line {line[1]}" if line else path
        raise UserError(f"{place}: {complaint.splitlines()[-1]}")
    return text.encode()


class Change:
    """What a flash does with /user.py. `argument` is that of --user, or None to leave it alone."""

    def __init__(self, argument: str | None) -> None:
        self._asked = argument is not None
        removes = argument is None or argument.strip().lower() == REMOVE
        self._source = None if removes else read(argument or "")

    def at_risk(self, link: Link) -> dict[str, bytes]:
        """The board's file by its name, if this would replace or remove it."""
        root = RemoteFiles(link, "/")
        held = root.read(FILE) if self._asked and FILE in root.names() else self._source
        return {} if held is None or held == self._source else {FILE: held}

    def make(self, link: Link) -> None:
        """Call it with the tracker stopped. Code that stays gets a fresh start too."""
        root = RemoteFiles(link, "/")
        present = FILE in root.names()
        if self._source is not None:
            root.write(_PARTIAL, self._source)
            root.rename(_PARTIAL, FILE)
            print(f"Your code is on the board as /{FILE}.")
        elif present and self._asked:
            root.remove(FILE)
            print(f"Removed /{FILE}.")
        elif present:
            print(f"The board's /{FILE} stays, and will run. `--user {REMOVE}` removes it.")
        if present:
            Records(RemoteFiles(link)).remove(_RECORD)
