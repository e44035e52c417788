"""Firmware that keeps a mount on the sun. It runs unchanged on a board and on a PC."""
