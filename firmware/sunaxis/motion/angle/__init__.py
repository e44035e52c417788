"""Axes with a sensor that measures their own angle: a tilt sensor or a magnetic encoder."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    Reference = tuple[int | None, float] | None
    Pose = tuple[Sequence[float], Sequence[float], Sequence[Reference]]
    """A mean reading, with each axis's angle and reference. `poses.py` explains them."""
