"""Splits a broker's address, as other programs write it, into mqtt.host and mqtt.port."""

import re

from sunaxis.settings import forms
from sunaxis_tools.errors import UserError

_ADDRESS = re.compile(r"(?:(\w+)://)?([\w.-]+)(?::(\d+))?/?")
_PLAIN_SCHEMES = (None, "mqtt", "tcp")


def split(typed: object) -> dict[str, object]:
    """The settings that a typed mqtt.host stands for, still unchecked."""
    is_address = isinstance(typed, str) and ":" in typed
    match = is_address and _ADDRESS.fullmatch(forms.plain(str(typed)))
    if not match:
        return {"mqtt.host": typed}
    scheme, host, port = match.groups()
    if scheme not in _PLAIN_SCHEMES:
        raise UserError(
            f"mqtt.host begins with {scheme}://, but the tracker speaks only plain MQTT, without "
            "TLS or WebSockets: give the broker's mqtt:// address"
        )
    return {"mqtt.host": host} | ({"mqtt.port": port} if port else {})
