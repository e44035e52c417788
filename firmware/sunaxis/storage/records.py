"""Named values, each kept in two checksummed copies that are replaced atomically."""

from sunaxis.storage import NewerVersionError, StorageError
from sunaxis.storage.encoding import ENOENT, VERSION, decode, encode_pieces, failure, is_finite

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sunaxis.hardware import Files


class Records:
    """Loads and saves records. NAME.json is the record, and NAME.bak its spare copy.

    Failures raise StorageError.
    """

    def __init__(self, files: "Files") -> None:
        self._files = files
        self.recovered: set[str] = set()
        """Names that were read from the spare, which after a power cut may be one save behind."""

    def load(self, name: str) -> "Any":
        """The value last saved, or None if there never was one."""
        damaged = False
        for suffix in (".json", ".bak"):
            try:
                version, value = decode(self._files.read(name + suffix))
            except OSError as error:
                if error.errno == ENOENT:
                    continue
                version = None
            if version is None:
                damaged = True
            elif version != VERSION:
                raise NewerVersionError("storage-corrupt", name + " was saved by newer firmware")
            else:
                if suffix == ".bak":
                    self.recovered.add(name)
                return value
        if damaged:
            raise StorageError("storage-corrupt", f"no saved copy of {name} is intact")
        return None

    def save(
        self, name: str, value: object, free_heap: "Callable[[], object] | None" = None
    ) -> None:
        """Replace a value. A power cut or a failure leaves the old one or the new one intact.

        free_heap() is called if there is no room to write a file, just before a second try.
        """
        if not is_finite(value):
            raise ValueError(name + " holds a number that is not finite")
        pieces, files = encode_pieces(value), self._files
        try:
            # Both are written before either is renamed, so a full filesystem changes nothing.
            self._write(name + ".json.new", pieces, free_heap)
            self._write(name + ".bak.new", pieces, free_heap)
            files.rename(name + ".json.new", name + ".json")
            files.rename(name + ".bak.new", name + ".bak")
        except OSError as error:
            self._remove(name + ".json.new", name + ".bak.new")
            raise failure(error, name) from None

    def remove(self, name: str) -> None:
        """Remove a value. The spare goes first, so a power cut cannot bring an older one back."""
        self._remove(name + ".bak", name + ".json")

    def _write(
        self, name: str, pieces: list[bytes], free_heap: "Callable[[], object] | None"
    ) -> None:
        try:
            self._files.write(name, b"".join(pieces))
        except MemoryError:
            if free_heap:
                free_heap()  # Any sooner, and the pieces could split the gap that this leaves.
            # Only as a last resort, since each append costs the flash an erase.
            self._files.write(name, pieces[0])
            for piece in pieces[1:]:
                self._files.append(name, piece)

    def _remove(self, *names: str) -> None:
        for name in names:
            try:
                self._files.remove(name)
            except OSError as error:
                if error.errno != ENOENT:
                    raise failure(error, name) from None
