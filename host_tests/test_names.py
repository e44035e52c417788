"""A board never frees a name, and keeps them in pools that double in size.

MicroPython's py/qstr.c starts with a pool of 20. Seven pools hold 2,540 names, and the eighth
takes 18 KB in one piece. A board that has run for a while has no such gap, and from then on could
load nothing that has a new name in it.
"""

import re

from sunaxis_tools.device import image

SEVEN_POOLS = 2540
TYPED_AT_THE_REPL = 60

# A driver cannot run here, but its names are taken in before it fails.
LOAD_ALL = """
import micropython
for name in {modules!r}.split():
    try:
        __import__(name)
    except (ImportError, AttributeError):
        assert ".drivers." in name, name
from sunaxis.settings import check
for row in check.TRACKER_ROWS:
    hasattr(row, row[0])
micropython.qstr_info()
"""


def test_the_whole_tracker_fits_in_seven_pools_of_names(micropython, tmp_path):
    modules = []
    for name, compiled in image.compiled_files().items():
        if name.endswith(".mpy") and "textbook" not in name:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(compiled)
            modules.append(name.removesuffix(".mpy").removesuffix("/__init__").replace("/", "."))
    printed = micropython(LOAD_ALL.format(modules=" ".join(modules)), path=tmp_path)
    names = int(re.search(r"n_qstr=(\d+)", printed)[1])
    assert len(modules) < names <= SEVEN_POOLS - TYPED_AT_THE_REPL
