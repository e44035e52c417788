"""Single key presses, from a terminal on any system or from a pipe."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator

_ANSI_ARROWS = {"A": "up", "B": "down", "C": "right", "D": "left"}
_WINDOWS_ARROWS = {"H": "up", "P": "down", "M": "right", "K": "left"}


@contextlib.contextmanager
def presses() -> Iterator[Iterator[str]]:
    """Keys until the input ends: a character, or "up", "down", "left" or "right"."""
    if not sys.stdin.isatty():
        yield decode(lambda: sys.stdin.read(1))
    elif sys.platform == "win32":
        import msvcrt

        yield decode_windows(msvcrt.getwch)
    else:
        import termios
        import tty

        descriptor = sys.stdin.fileno()
        usual = termios.tcgetattr(descriptor)
        try:
            tty.setcbreak(descriptor)
            yield decode(lambda: os.read(descriptor, 1).decode("latin-1"))
        finally:
            termios.tcsetattr(descriptor, termios.TCSAFLUSH, usual)


def decode(read: Callable[[], str]) -> Iterator[str]:
    """Keys from a terminal's characters. No part of an escape sequence passes for a letter."""
    escaped = False
    while (character := read()) not in ("", "\x04"):
        if escaped and character in "[O":
            while (character := read()) and not (character.isalpha() or character == "~"):
                pass
            if character in _ANSI_ARROWS:
                yield _ANSI_ARROWS[character]
        elif character != "\x1b":
            yield character
        escaped = character == "\x1b"


def decode_windows(read: Callable[[], str]) -> Iterator[str]:
    """Keys from a Windows console, where a special key comes after a prefix."""
    while character := read():
        if character == "\x03":
            raise KeyboardInterrupt
        if character not in "\x00\xe0":
            yield character
        elif arrow := _WINDOWS_ARROWS.get(read()):
            yield arrow
