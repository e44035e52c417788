"""The optical sensor: reading it, learning its response, and correcting the aim by it."""


class Doubt(Exception):
    """A reading that must not be believed. Its argument is the reason."""
