"""What the tests put on a fake board, and how they read it back."""

from host_tests.storage.filesystems import MemoryFiles
from sunaxis.settings import stored
from sunaxis.storage.records import Records

SITE = ("--lat", "33.43", "--lon", "-112")
OLD = {
    "boot.py": b"old boot",
    "main.py": b"old main",
    "sunaxis/__init__.mpy": b"",
    "sunaxis/gone.mpy": b"gone",
    "sunaxis/sun/big.mpy": bytes(range(256)) * 8,
}
CALIBRATION = {"terms": [2.0, -1.5], "note": "');import machine;machine.reset()#\x04°"}


def code(board):
    return {name: data for name, data in board.files.items() if not name.startswith("data/")}


def records(board):
    return Records(MemoryFiles({name.removeprefix("data/"): x for name, x in board.files.items()}))


def as_files(**values):
    """The board's files for these records."""
    files = MemoryFiles()
    for name, value in values.items():
        Records(files).save(name, value)
    return {f"data/{name}": data for name, data in files.contents.items()}


def save_in_the_field(board, field, **others):
    settings = {"flashed": stored.load(records(board))[0], "field": field}
    board.install(as_files(settings=settings, **others))
