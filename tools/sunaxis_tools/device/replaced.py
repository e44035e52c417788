"""Keeps on the PC whatever a command is about to replace on a board, or refuses to go on."""

import contextlib
import itertools
from collections.abc import Iterator, Mapping
from pathlib import Path

from sunaxis.storage import NewerVersionError, StorageError
from sunaxis.storage.records import Records
from sunaxis_tools import paths
from sunaxis_tools.device import backups
from sunaxis_tools.device.files import RemoteFiles
from sunaxis_tools.device.image import DATA_FOLDER
from sunaxis_tools.errors import UserError


class Keeper:
    """One command's copies: a backup of the sound records, and a folder for other files."""

    def __init__(self, data: RemoteFiles, platform: str) -> None:
        self._data, self._platform = data, platform
        self._kept_records: backups.Saved = {}
        self._kept_files: dict[str, bytes] = {}
        self._folder: Path | None = None

    def keep_records(self, coming: backups.Saved) -> None:
        """Keep all that can be read, if any record would be lost to the `coming` ones.

        A value of None stands for a record that will be removed. Call this while a refusal still
        disturbs nothing, and again once the tracker has stopped saving.
        """
        sound, damaged = self._read()
        self.keep_files(self._remains([name for name in damaged if name in coming]))
        # `flash` only notes how the settings came about, and is not worth a copy of its own.
        losing = any(sound[name] != coming[name] for name in (sound.keys() & coming) - {"flash"})
        if losing and sound != self._kept_records:
            with _or_refuse():
                path = _unused_path(".json")
                backups.write(path, self._platform, sound)
            self._kept_records = sound
            print(f"Kept the board's {backups.summary(sound)}. To go back, restore {path}")

    def keep_files(self, files: Mapping[str, bytes]) -> None:
        """Keep these files, by their paths on the board."""
        new = {name: data for name, data in files.items() if self._kept_files.get(name) != data}
        if not new:
            return
        with _or_refuse():
            self._folder = self._folder or _unused_path("")
            for name, data in new.items():
                # One flat folder, so that no name from a board can lead out of it.
                path = self._folder / "".join("_" if c in '/\\:*?"<>|' else c for c in name)
                self._folder.mkdir(exist_ok=True)
                path.write_bytes(data)
        self._kept_files |= new
        print(f"Kept the board's {', '.join(new)} in {self._folder}")

    def _read(self) -> tuple[backups.Saved, list[str]]:
        records, sound, damaged = Records(self._data), {}, []
        for name in backups.NAMES:
            try:
                if (value := records.load(name)) is not None:
                    sound[name] = value
            except NewerVersionError as error:
                raise UserError(f"on the board, {error}: update sunaxis on this PC") from None
            except StorageError:
                damaged.append(name)
        return sound, damaged

    def _remains(self, damaged: list[str]) -> dict[str, bytes]:
        """A record with one bad byte is of no use to a program, but a person can read it."""
        remains = {}
        for name, suffix in itertools.product(damaged, (".json", ".bak")):
            with contextlib.suppress(OSError):
                remains[f"{DATA_FOLDER}/{name}{suffix}"] = self._data.read(name + suffix)
        return remains


def folder() -> Path:
    """Where the copies go."""
    return paths.cache_dir() / "replaced"


def _unused_path(suffix: str) -> Path:
    folder().mkdir(parents=True, exist_ok=True)
    return backups.unused_path(folder(), suffix)


@contextlib.contextmanager
def _or_refuse() -> Iterator[None]:
    try:
        yield
    except (OSError, UserError) as error:
        raise UserError(
            f"no copy can be kept of what this would replace ({error}): make room, "
            "or set SUNAXIS_CACHE to a folder that you may write to"
        ) from None
