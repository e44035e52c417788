"""Firmware that keeps a mount on the sun. It runs unchanged on a board and on a PC."""

__version__ = "0.3.0"

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    _Value = TypeVar("_Value")


def const(value: "_Value") -> "_Value":
    """MicroPython's compiler writes `_NAME = const(value)` in place, so the name takes no RAM."""
    return value
