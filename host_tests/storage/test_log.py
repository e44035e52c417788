"""Logs stay within their size, and a cut loses only the rows being written."""

import itertools

import pytest

from host_tests.storage.filesystems import BOARD_FILES, LittleFiles, MemoryFiles, PowerCut
from sunaxis.storage import StorageError
from sunaxis.storage.log import Log

# Boards in the field hold these bytes. Never change them; add the next version beside them.
VERSION_1 = b'\n["b5eb9244",[1,[1800000000,"boot","cold"]]]'


def numbers(files, max_bytes):
    return [row[0] for row in Log(files, "events", max_bytes).rows()]


def test_version_1_is_read_and_written():
    row = [1800000000, "boot", "cold"]
    assert list(Log(MemoryFiles({"events.0.log": VERSION_1}), "events", 999).rows()) == [row]
    files = MemoryFiles()
    Log(files, "events", 999).append([row])
    assert files.contents == {"events.0.log": VERSION_1}


@pytest.mark.parametrize(("max_bytes", "batch"), [(400, 1), (400, 25), (16000, 1), (16000, 7)])
def test_the_newest_rows_are_kept_within_the_bound(max_bytes, batch):
    files = MemoryFiles()
    for first in range(0, 1400, batch):
        Log(files, "events", max_bytes).append([[n, "a\nb"] for n in range(first, first + batch)])
        assert sum(map(len, files.contents.values())) <= max_bytes
    kept = numbers(files, max_bytes)
    assert kept == list(range(1400 - len(kept), 1400))
    assert len(kept) > max_bytes / 32 / 2.5


def test_nan_is_stored_as_unknown():
    log = Log(MemoryFiles(), "daily", 999)
    log.append([[1, float("nan"), 0.5]])
    assert list(log.rows()) == [[1, None, 0.5]]


def test_full_filesystem():
    with pytest.raises(StorageError) as error:
        Log(MemoryFiles(capacity=5), "events", 999).append([[1]])
    assert error.value.fault == "storage-full"


@pytest.mark.parametrize(
    ("make", "contents", "max_bytes", "padding"),
    [
        (MemoryFiles, lambda files: files.contents, 600, ""),
        (LittleFiles, LittleFiles.image, 12000, "x" * 700),
    ],
)
def test_cut_at_every_byte_or_block_operation(make, contents, max_bytes, padding):
    before = contents(make())
    for n in range(30):
        for cut_after in itertools.count():
            files = make(before, cut_after)
            try:
                Log(files, "events", max_bytes).append([[n, padding]])
                break
            except PowerCut:
                restarted = make(contents(files))
                Log(restarted, "events", max_bytes).append([[-1]])
                *kept, last = (row for row in numbers(restarted, max_bytes) if row != n)
                assert last == -1
                assert kept == list(range(n - len(kept), n))
                assert len(kept) >= min(n, 5)
        assert cut_after > 0
        before = contents(files)


def test_a_long_log_is_read_in_a_small_heap(micropython):
    output = micropython(
        f"""{BOARD_FILES}
from sunaxis.storage.log import Log
log = Log(Files(), "daily", 192000)
for day in range(4500):
    log.append([[day, 43200, 0, 0, 0.0125, None]])
count = 0
for row in log.rows():
    count += 1
print(count > 3600, row)
""",
        heap="48K",
    )
    assert output == "True [4499, 43200, 0, 0, 0.0125, None]\n"
