"""Makes names of the strings in compiled modules.

A string of over ten characters is an object of each module that has it, and takes some 25 bytes
more than its text. A name is held once, and takes only its text and a place in a pool. MicroPython
loads a module's table of names first, and then uses a name for any string that equals one. So the
strings are added to that table.
"""

from collections import Counter
from collections.abc import Mapping

from sunaxis.settings import tables
from sunaxis_tools.device.mpy_file import MpyFile


def named(modules: Mapping[str, bytes], every_one: bool) -> dict[str, bytes]:
    """The same modules, which must be ones that stay loaded, as a name is never freed.

    Unless `every_one` is asked for, only those strings become names of which a board would
    otherwise hold copies.
    """
    found = {path: MpyFile(data) for path, data in modules.items()}
    counts = Counter(text for module in found.values() for text in module.strings)
    counts.update(row.key.encode() for row in tables.Rows())  # These become names in any case.
    chosen = {text for text, count in counts.items() if count > 1 or every_one}
    return {path: module.with_names(chosen) for path, module in found.items()}
