"""The axes, in degrees. Steps, pulses and switches stay inside this package."""


class AxisFault(Exception):
    """Raised with a fault's name and an axis's index, when its switches belie its position."""
