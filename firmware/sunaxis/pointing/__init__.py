"""Where the axes should be, and all that is learnt about the mount to make that true."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any, TypeVar

    _Value = TypeVar("_Value")
    Steps = Generator[int, None, _Value]
    """Work that yields the milliseconds to wait before each next step, and returns a value."""
    Offset = tuple[float, float]
    """Degrees on the sky: right, towards a larger first angle, and up, towards a larger second."""
    Record = dict[str, Any]
    """Plain data, as it is stored or reported in JSON."""

LOWEST_DEG = 3
"""A mark needs the sun this high, as refraction is uncertain below."""
