"""Imports that give their memory back, for code that a board needs only now and then."""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any


if sys.implementation.name == "micropython":
    # Left to fill up before each collection, the heap ends up with live objects strewn all over
    # it, and with no gap large enough to load a module into.
    gc.threshold(12_000)  # type: ignore[attr-defined]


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


def load(name: str) -> "Any":
    """Import a module. On a board, it and what it pulled in are freed once nothing uses them."""
    if sys.implementation.name != "micropython":
        return __import__(name, None, None, ("__name__",))
    before = sys.modules.copy()
    try:
        return __import__(name, None, None, ("__name__",))
    finally:
        # Looking through them all takes milliseconds, and is seldom needed.
        alone = len(sys.modules) == len(before) + 1 and name in sys.modules
        for added in [name] if alone else [key for key in sys.modules if key not in before]:
            _forget(added)


def staged(*names: str) -> "Generator[int, None, Any]":
    """Load a module, after those that it imports, with a tick of its own for each.

    An import takes an RP2040 10 to 20 ms, which is all that a tick can spare.
    """
    loaded: dict[str, Any] = {}
    for name in names:
        yield 10
        lent = [key for key in loaded if key not in sys.modules]
        sys.modules.update(loaded)
        try:
            loaded[name] = load(name)
        finally:
            for key in lent:
                del sys.modules[key]
    yield 10
    return loaded[name]


def _forget(name: str) -> None:
    # Packages stay: they hold the exception classes, which must keep their identity.
    if name.startswith("sunaxis.") and not hasattr(sys.modules[name], "__path__"):
        del sys.modules[name]
        package, child = name.rsplit(".", 1)
        if hasattr(sys.modules[package], child):
            delattr(sys.modules[package], child)
