"""A tracker's commands as Python methods, over USB or HTTP alike."""

import math
import os
from collections.abc import Callable, Sequence
from datetime import datetime
from numbers import Integral, Real
from typing import Any, Protocol, Self

from sunaxis.control.commands import DONE, INVALID, REFUSED, UNSTORED
from sunaxis.control.commands.table import COMMANDS, Command
from sunaxis_tools.client.answers import Answer, NoAnswer, Refused

# What these commands return in place of their whole answer.
_DATA: dict[str, Callable[[Answer], object]] = {
    "status": lambda answer: answer["report"],
    "report": lambda answer: answer["report"],
    "log": lambda answer: answer["rows"],
    "marks": lambda answer: answer["rows"],
    "residuals": lambda answer: answer["rows"],
    "get": lambda answer: dict(answer["pairs"]),
}


class Transport(Protocol):
    """A way to a tracker. After a failure, the next call tries to reach it afresh."""

    def call(self, name: str, arguments: dict[str, object]) -> Answer:
        """Run a command once. Raises NoAnswer."""

    def close(self) -> None: ...


class Client:
    """A tracker, with a method for each of the REPL's commands.

    A method returns data, or raises Refused or NoAnswer. Each also takes `if_order`.
    """

    def __init__(self, transport: Transport) -> None:
        self._transport = transport

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __dir__(self) -> list[str]:
        return ["close", *COMMANDS]

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in COMMANDS:
            raise AttributeError(f"there is no command {name}; there are {', '.join(COMMANDS)}")
        command = COMMANDS[name]

        def method(*given: object, **named: object) -> object:
            return self._run(name, _by_name(command, given, named))

        method.__name__, method.__doc__ = name, f"{name}({command.usage}): {command.help}."
        return method

    def close(self) -> None:
        """Let go of the link. The tracker keeps its last order."""
        self._transport.close()

    def _run(self, name: str, arguments: dict[str, object]) -> object:
        answer = self._transport.call(name, arguments)
        if answer["outcome"] in (INVALID, REFUSED):
            raise Refused(answer)
        if answer["outcome"] not in (DONE, UNSTORED):
            raise NoAnswer(answer["message"])
        return _DATA[name](answer) if name in _DATA else answer


def connect(port_or_url: str | os.PathLike[str] | None = None, password: str = "") -> Client:
    """The tracker on a serial port, or at an address such as http://roof.local.

    With neither, it is the one at $SUNAXIS_PORT, or else the only board on USB. The password is
    for HTTP, and may also be in $SUNAXIS_PASSWORD. Raises NoAnswer if there is no tracker there.
    """
    place = os.fspath(port_or_url or os.environ.get("SUNAXIS_PORT", "")).strip()
    if place.lower().startswith(("http:", "https:")):
        from sunaxis_tools.client.over_http import HttpTransport

        return Client(HttpTransport(place, password))
    from sunaxis_tools.client.over_usb import UsbTransport

    return Client(UsbTransport(place))


def _by_name(
    command: Command, given: Sequence[object], named: dict[str, object]
) -> dict[str, object]:
    """A call's arguments as plain values. Raises TypeError, as any Python function would."""
    placed = dict(zip(command.arguments, given, strict=False))
    unknown = named.keys() - {*command.arguments, "if_order"}
    if len(given) > len(placed) or unknown or placed.keys() & named.keys():
        raise TypeError(f"call it as {command.name}({command.usage})")
    return {name: _plain(name, value) for name, value in (placed | named).items()}


def _plain(name: str, value: object) -> object:
    """NumPy's numbers and a datetime become what JSON and a board can both read."""
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and math.isfinite(value):
        return float(value)
    if isinstance(value, str | Real):
        return str(value)  # The tracker refuses "nan" and "inf" by the argument's name.
    raise TypeError(f"{name} is {value!r}, but must be a number, a text or None")
