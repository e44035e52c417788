"""The light sensor: how far it is believed, and the moves by which it is learnt and checked."""

from math import sqrt

HOUR_S = 3600
EXPECTED_DEG = 0.03
"""A sun that is no further than this from where it should be is no surprise."""


class Doubt(Exception):
    """A reading that must not be believed. Its argument is the reason."""


def apart_deg(one: tuple[float, float], other: tuple[float, float] = (0, 0)) -> float:
    return sqrt((one[0] - other[0]) ** 2 + (one[1] - other[1]) ** 2)
