"""Imports that give their memory back, for code that a board needs only now and then."""

import gc
import sys

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIRMWARE_BYTES = const(130_000)
# A command takes half of this, but a fit leaves the rest in gaps too short for it.
_COMMAND_BYTES = const(32_000)
_ROOM_BYTES = const(160)


def ration_garbage(held_bytes: int = 0) -> None:
    """Give garbage a quarter of what is spare, if so much is held beside the tracker.

    Left to fill up before each collection, a board's heap ends up with live objects strewn all
    over it, and with no gap large enough to load a module into.
    """
    heap_bytes = gc.mem_free() + gc.mem_alloc()  # type: ignore[attr-defined]
    spare_bytes = heap_bytes - _FIRMWARE_BYTES - held_bytes
    gc.threshold(min(max(spare_bytes // 4, 2000), 25_000))  # type: ignore[attr-defined]


if sys.implementation.name == "micropython":
    ration_garbage()


def is_cramped() -> bool:
    """Whether a command's code might find no room."""
    on_a_board = sys.implementation.name == "micropython"
    return on_a_board and gc.mem_free() < _COMMAND_BYTES  # type: ignore[attr-defined]


class Borrow:
    """On a board, modules first imported inside `with Borrow():` are freed once nothing uses them.

    The imports are ordinary statements, so tools and readers can follow them.
    """

    def __enter__(self) -> None:
        self._before = sys.modules.copy() if sys.implementation.name == "micropython" else None
        # Forgetting takes a little memory too, even after an import that has used it all up.
        self._room: bytes | None = bytes(_ROOM_BYTES)

    def __exit__(self, failure: object, *_: object) -> None:
        self._room = None
        if self._before is not None and len(sys.modules) != len(self._before):
            for name in [name for name in sys.modules if name not in self._before]:
                forget(name)
        if self._before is not None and failure:
            _free_half_loaded()


def _free_half_loaded() -> None:
    """A failed import leaves its module in an unused slot of sys.modules (py/builtinimport.c).

    One shortage of memory would so lead to the next. A number as a key goes to the slot of that
    number if it is unused, so this overwrites each in turn.
    """
    modules: Any = sys.modules
    for slot in range(4 * len(modules)):
        modules[slot] = None
        del modules[slot]


def forget(name: str) -> None:
    # Packages stay: they hold the exception classes, which must keep their identity.
    if name.startswith("sunaxis.") and not hasattr(sys.modules[name], "__path__"):
        del sys.modules[name]
        package, child = name.rsplit(".", 1)
        if hasattr(sys.modules[package], child):
            delattr(sys.modules[package], child)
