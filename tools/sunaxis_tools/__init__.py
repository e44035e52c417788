"""The `sunaxis` command, and `connect()` for scripts that drive a tracker."""

from sunaxis_tools.client import Client, connect
from sunaxis_tools.client.answers import NoAnswer, Refused

__all__ = ["Client", "NoAnswer", "Refused", "connect"]
