"""A way onto a network, and sockets that never block."""

import errno
import socket

from sunaxis import const
from sunaxis.timekeeping.clock import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

# Windows has a number of its own, and some systems call a socket that is connecting unconnected.
_NOT_YET = (errno.EAGAIN, errno.EINPROGRESS, errno.ENOTCONN, getattr(errno, "EWOULDBLOCK", 0))
_BACKLOG = const(8)


class Link:
    """A board's radio and a PC each have a subclass."""

    host, http_port, ntp_port = "0.0.0.0", 80, 123
    most_clients, idle_ms = 4, 300
    names: tuple[str, ...] = ()
    """By which this host is known, beside the tracker's own."""
    page_folder: str

    def __init__(self, ticks_ms: "Callable[[], int]") -> None:
        self.ticks_ms = ticks_ms
        self.conditions: dict[str, str] = {}
        """How each service is doing, in words."""

    def since_ms(self, ticks: int) -> int:
        return (self.ticks_ms() - ticks) & TICKS_MASK

    def look_up(self, host: str) -> "Generator[int, None, str]":
        """A host's IPv4 address. Raises LinkError, also while the link is down."""
        raise NotImplementedError

    def has_spare_heap(self) -> bool:
        """Whether the tracker's ticks still have the memory that they need."""
        return True

    def claim(self, owner: object, count: int) -> bool:
        """Whether there is room to send so many bytes. It is the owner's until release()."""
        return True

    def release(self, owner: object, received: bool) -> None:
        """`received`: the other end is known to have had all that was sent."""

    def listen(self) -> "Any":
        listener = socket.socket()
        try:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind(address(self.host, self.http_port))
            listener.listen(max(_BACKLOG, 4 * self.most_clients - _BACKLOG))
            listener.setblocking(False)
        except OSError:
            listener.close()
            raise
        return listener


def address(numeric_host: str, port: int) -> "Any":
    """Each port has its own form. Only a name would make this block."""
    return socket.getaddrinfo(numeric_host, port)[0][-1]


def is_numeric(host: str) -> bool:
    parts = host.split(".")
    return len(parts) == 4 and all([_is_byte(part) for part in parts])


def _is_byte(text: str) -> bool:
    return bool(text) and not text.strip("0123456789") and int(text) < 256


def open_socket(kind: int, peer: "Any" = None) -> "Any":
    """One that never blocks, and that has begun to connect if it has a peer."""
    opened = socket.socket(socket.AF_INET, kind)
    try:
        opened.setblocking(False)
        if peer:
            attempt(opened.connect, peer)
    except OSError:
        opened.close()
        raise
    return opened


def attempt(operation: "Any", *arguments: "Any") -> "Any":
    """The result of a socket's method, or None if it would have had to wait."""
    try:
        return operation(*arguments)
    except OSError as error:
        if error.errno not in _NOT_YET:
            raise
        return None
