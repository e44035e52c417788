"""The tight build, for a board that has a radio and a small heap.

It trades readable tracebacks for heap: attributes and modules get short names, the modules that
are held together are joined, and the compiler leaves out line numbers.
"""

from collections.abc import Mapping
from pathlib import Path

from sunaxis_tools import paths
from sunaxis_tools.device import attributes, flatten, merge, syntax, web_library

COMPILER_OPTIONS = ("-O3",)

_TOOLS = Path(__file__).parents[1]
_PROGRAMS = ("bench/guest.py", "*/onboard/*.py")
_SENDERS_OF_LINES = (
    "benchmark/**/*.py",
    "client/*.py",
    "commands/*.py",
    "device/*.py",
    "doctor/*.py",
    "serving/*.py",
)
_FIRMWARE_INTERFACES = ("*.py", "sunaxis/hardware.py", "sunaxis/net/protocol.py")
# The tests of small heaps reach these.
_FOR_TESTS = ("aim", "jobs", "was_fitted", "http_port", "ntp_port", "key_path", "page_folder")

Outsiders = tuple[list[str], list[str]]
"""The sources of other programs for the board, and of the tools that send it lines to run."""


def outsiders() -> Outsiders:
    """All the code that reaches into the firmware from outside it."""
    programs = _read(_TOOLS, _PROGRAMS) + _read(paths.firmware_dir(), _FIRMWARE_INTERFACES)
    return programs, _read(_TOOLS, _SENDERS_OF_LINES)


def rewritten(sources: Mapping[str, str], others: Outsiders) -> tuple[dict[str, str], set[str]]:
    """The minified package as this build has it, and the paths of its on-demand modules."""
    programs, senders = [*others[0], web_library.source().decode()], others[1]
    used = [*map(attributes.used_by_program, programs), *map(attributes.used_in_strings, senders)]
    short = flatten.short_paths(sources)
    on_demand = {short[path] for path in sources if syntax.is_on_demand(path)}
    flat = flatten.moved(attributes.shortened(sources, {*_FOR_TESTS}.union(*used)), short)
    return merge.merged(flat, on_demand), on_demand


def _read(folder: Path, patterns: tuple[str, ...]) -> list[str]:
    found = sorted(path for pattern in patterns for path in folder.glob(pattern))
    return [path.read_text(encoding="utf-8") for path in found]
