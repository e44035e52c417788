"""Imports that give their memory back, for code that a board needs only now and then."""

import gc
import sys

from sunaxis import const

_FIRMWARE_BYTES = const(130_000)

if sys.implementation.name == "micropython":
    # Left to fill up before each collection, the heap ends up with live objects strewn all over
    # it, and with no gap large enough to load a module into. So garbage gets a quarter of what is
    # spare, within bounds.
    _spare_bytes = gc.mem_free() + gc.mem_alloc() - _FIRMWARE_BYTES  # type: ignore[attr-defined]
    gc.threshold(min(max(_spare_bytes // 4, 2000), 25_000))  # type: ignore[attr-defined]


class Borrow:
    """On a board, modules first imported inside `with Borrow():` are freed once nothing uses them.

    The imports are ordinary statements, so tools and readers can follow them.
    """

    def __enter__(self) -> None:
        self._before = sys.modules.copy() if sys.implementation.name == "micropython" else None

    def __exit__(self, *_: object) -> None:
        if self._before is not None and len(sys.modules) != len(self._before):
            for name in [name for name in sys.modules if name not in self._before]:
                _forget(name)


def _forget(name: str) -> None:
    # Packages stay: they hold the exception classes, which must keep their identity.
    if name.startswith("sunaxis.") and not hasattr(sys.modules[name], "__path__"):
        del sys.modules[name]
        package, child = name.rsplit(".", 1)
        if hasattr(sys.modules[package], child):
            delattr(sys.modules[package], child)
