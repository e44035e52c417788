"""Where the sun is and how fast it moves, true in 32-bit floats. It needs nothing else."""

from .observer import Position, Sun

__all__ = ("Position", "Sun")
