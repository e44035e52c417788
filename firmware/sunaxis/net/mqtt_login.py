"""Logs in to an MQTT broker, and says how that has gone. It is needed only at a connection."""

import errno

from sunaxis import const
from sunaxis.net import LinkError
from sunaxis.net.mqtt import encode_packet, encode_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from sunaxis.hardware import Settings
    from sunaxis.net.mqtt import Connection

_CONNECT = const(0x10)
_CONNACK = const(0x20)
_SUBSCRIBE = const(0x82)
_SUBACK = const(0x90)
_CLEAN_WITH_RETAINED_WILL = const(0x26)
_HAS_USER = const(0x80)
_HAS_PASSWORD = const(0x40)
_PROTOCOL_LEVEL = const(4)
_KEEP_ALIVE_S = const(60)
_SUBSCRIPTION_DENIED = const(0x80)
_NAMESAKE = const(
    "the broker keeps hanging up; another tracker probably has the same network.name"
)


def log_in(connection: "Connection", settings: "Settings", will_topic: str) -> "Iterator[int]":
    """Log in, and leave "offline" as the last will. Raises LinkError or OSError."""
    if not connection.stream.leaves_slot_free():
        raise LinkError("too many connections are open")
    user, password = settings["mqtt.user"], settings["mqtt.password"]
    flags = _CLEAN_WITH_RETAINED_WILL | _HAS_USER * bool(user) | _HAS_PASSWORD * bool(password)
    body = encode_text("MQTT") + bytes((_PROTOCOL_LEVEL, flags, 0, _KEEP_ALIVE_S))
    for part in ("sunaxis-" + settings["network.name"], will_topic, "offline", user, password):
        body += encode_text(part) if part else b""
    code = (yield from connection.exchange(encode_packet(_CONNECT, body), _CONNACK))[1:]
    if code != b"\0":
        wrong = code in (b"\4", b"\5")
        raise LinkError("check mqtt.user and mqtt.password" if wrong else "it was turned down")


def subscribe(
    connection: "Connection", topics: "Sequence[str]"
) -> "Generator[int, None, list[str]]":
    """Returns those of the topics that the broker has denied."""
    if not topics:
        return []
    body = b"\0\1" + b"".join([encode_text(topic) + b"\0" for topic in topics])
    codes = (yield from connection.exchange(encode_packet(_SUBSCRIBE, body), _SUBACK))[2:]
    return [topic for topic, code in zip(topics, codes) if code == _SUBSCRIPTION_DENIED]  # noqa: B905


def connected_text(denied: "Sequence[str]", ousted: bool) -> str:
    """The condition of a connection. `ousted`: several in a row have been brief."""
    if denied:
        return "connected, but it may not read " + " or ".join(denied)
    return "connected, but " + _NAMESAKE if ousted else "connected"


def failure_text(error: Exception, logged_in: bool, ousted: bool) -> str:
    """Why there is no connection, with the likely cause."""
    if not isinstance(error, OSError):
        why = str(error)
    elif error.errno == errno.ETIMEDOUT:
        why = "the broker does not answer"
    elif ousted:
        why = _NAMESAKE
    elif error.errno != errno.ECONNRESET:
        why = "the broker is out of reach"
    elif logged_in:
        why = "the broker hung up"
    else:
        # lwIP reports a port where nothing listens as a reset too.
        why = "nothing takes plain MQTT at mqtt.port; the broker must be running, and its port "
        why += "for TLS (8883) or for WebSockets will not do"
    return "not connected: " + why
