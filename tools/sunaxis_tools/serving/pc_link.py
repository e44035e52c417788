"""A PC's way onto its network."""

import ipaddress
import socket
import sys
import threading
import time
from collections.abc import Callable, Generator
from typing import Any

from sunaxis.net import LinkError
from sunaxis.net.link import Link, is_numeric
from sunaxis.timekeeping.clock import TICKS_MASK
from sunaxis_tools.device import page
from sunaxis_tools.errors import UserError

_POLL_MS = 50


def real_ticks_ms() -> int:
    return int(time.monotonic() * 1000) & TICKS_MASK


class PcLink(Link):
    """A PC's network. It listens at once, so that a port in use is a plain error.

    Port 0 is any free one.
    """

    max_clients, idle_ms = 32, 20

    def __init__(self, host: str, port: int, ticks_ms: Callable[[], int] = real_ticks_ms) -> None:
        super().__init__(ticks_ms)
        self.page_folder = page.folder()
        # On Windows this option would let a second server share the port.
        self.reuses_address = sys.platform != "win32"
        own = socket.gethostname()
        self.names = (host, own, own.partition(".")[0] + ".local")
        try:
            self.host, self.http_port = socket.gethostbyname(host), port
            listener: Any = super().listen()
        except (OSError, UnicodeError) as error:
            why = getattr(error, "strerror", None) or error
            raise UserError(
                f"cannot listen on {host}:{port} ({why}): try another --listen"
            ) from None
        self._listener, self.http_port = listener, listener.getsockname()[1]

    @property
    def is_private(self) -> bool:
        """Whether only this PC can reach it."""
        return ipaddress.ip_address(self.host).is_loopback

    def listen(self) -> Any:
        first, self._listener = self._listener, None
        return first or super().listen()

    def close(self) -> None:
        """The listener is the network's to close, once that has taken it."""
        if self._listener:
            self._listener.close()

    def look_up(self, host: str) -> Generator[int, None, str]:
        if is_numeric(host):
            return host
        found: list[str | None] = []
        threading.Thread(target=lambda: found.append(_address_of(host)), daemon=True).start()
        while not found:
            yield _POLL_MS
        if found[0] is None:
            raise LinkError(f"no address is known for {host}")
        return found[0]


def _address_of(host: str) -> str | None:
    try:
        return socket.gethostbyname(host)
    except (OSError, UnicodeError):
        return None
