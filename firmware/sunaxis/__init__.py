"""Firmware that keeps a mount on the sun. It runs unchanged on a board and on a PC."""

__version__ = "0.1.0"
