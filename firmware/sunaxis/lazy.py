"""Imports that give their memory back, for code that a board needs only now and then."""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    Function = TypeVar("Function")


if sys.implementation.name == "micropython":
    # Left to fill up before each collection, the heap ends up with live objects strewn all over
    # it, and with no gap large enough to load a module into.
    gc.threshold(12_000)  # type: ignore[attr-defined]


def load(name: str) -> "Any":
    """Import a module. On a board, it and what it pulled in are freed once nothing uses them."""
    before = set(sys.modules)
    try:
        return __import__(name, None, None, ("__name__",))
    finally:
        if sys.implementation.name == "micropython":
            for added in [key for key in sys.modules if key not in before]:
                _forget(added)


def rare(function: "Function") -> "Function":
    """Marks a function that a board may keep in flash, at the cost of an import for each call.

    `sunaxis flash` moves these to a module of their own, and leaves a stub(). Run from source,
    the mark does nothing.
    """
    return function


def stub(module: str, number: int) -> "Callable[..., Any]":
    return lambda *given, **named: load(module).RARE[number](*given, **named)


def _forget(name: str) -> None:
    # Packages stay: they hold the exception classes, which must keep their identity.
    if name.startswith("sunaxis.") and not hasattr(sys.modules[name], "__path__"):
        del sys.modules[name]
        package, child = name.rsplit(".", 1)
        if hasattr(sys.modules[package], child):
            delattr(sys.modules[package], child)
