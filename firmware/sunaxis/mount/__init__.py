"""From a direction in the sky to axis angles and back. Nothing here knows of time or motors."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    Vector = tuple[float, float, float]
    Motion = tuple[float, float, float, float, float, float]
    """A unit vector, and its change per second."""
    Angles = tuple[float, float, float, float]
    """Both axis angles in degrees, and their rates in degrees per second."""
