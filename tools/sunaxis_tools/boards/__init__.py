"""Boards: their files, their chips, and the wirings that cannot work."""

from sunaxis_tools.boards.board_file import FORMAT_VERSION, Board, load, names, platform, wiring

__all__ = ["FORMAT_VERSION", "Board", "load", "names", "platform", "wiring"]
