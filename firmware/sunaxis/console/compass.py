"""The eight points of the compass."""

_POINTS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)


def compass(azimuth_deg: float) -> str:
    """The name of the point that is nearest to this azimuth."""
    return _POINTS[round(azimuth_deg / 45) % len(_POINTS)]
