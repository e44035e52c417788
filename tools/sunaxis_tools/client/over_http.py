"""Commands through the HTTP API, of a Wi-Fi board or of `sunaxis serve`."""

import base64
import contextlib
import http.client
import json
import os
from http import HTTPStatus
from urllib.parse import unquote, urlencode, urlsplit

from sunaxis.control.commands import DONE
from sunaxis.control.commands.table import ANYONE, COMMANDS
from sunaxis_tools.client.answers import Answer, NoAnswer
from sunaxis_tools.errors import UserError

PROMPT_S = 15.0
"""For a connection to open, and for the answer to a query."""

# A tracker gives a command up after two minutes, so none goes on once this has passed.
_COMMAND_S = 130.0
_LONGEST_ANSWER_BYTES = 1 << 20


class HttpTransport:
    """Makes one connection for each command, and never through a proxy."""

    def __init__(self, url: str, password: str) -> None:
        self._host, self._port, in_url = _parts(url)
        self._password = password or in_url or os.environ.get("SUNAXIS_PASSWORD", "")
        if "has_password" not in (about := self._request("about")):
            raise NoAnswer(about.get("message") or self._not_a_tracker())
        self._token = ""
        if self._password:
            # With the token, a stop never waits for the wrong passwords of others.
            self._token = str(self._request("about", {}).get("token") or "")

    def call(self, name: str, arguments: dict[str, object]) -> Answer:
        if COMMANDS[name].access == ANYONE and not (arguments and self._password):
            answer = self._request(name + "?" * bool(arguments) + urlencode(arguments))
        else:
            answer = self._request(name, arguments)
        while name == "wait" and answer.get("code") == "too-long":
            answer = self._request(name, arguments)
        return answer if "outcome" in answer else {"outcome": DONE, "report": answer}

    def close(self) -> None:
        """No connection is kept open."""

    def _request(self, path: str, posted: dict[str, object] | None = None) -> Answer:
        connection = http.client.HTTPConnection(self._host, self._port, PROMPT_S)
        try:
            with contextlib.closing(connection):
                if posted is None:
                    connection.request("GET", "/api/" + path)
                else:
                    body = json.dumps(posted, ensure_ascii=False).encode()
                    connection.request("POST", "/api/" + path, body, self._authorization())
                    connection.sock.settimeout(_COMMAND_S)
                with connection.getresponse() as response:
                    return self._answer(response.status, response.read(_LONGEST_ANSWER_BYTES))
        except (OSError, UnicodeError, http.client.HTTPException) as error:
            why = getattr(error, "strerror", None) or error
            raise NoAnswer(f"no answer from {self._host}:{self._port} ({why})") from None

    def _authorization(self) -> dict[str, str]:
        encoded = base64.b64encode(f":{self._password}".encode()).decode()
        headers = {"Authorization": "Basic " + encoded, "Sunaxis-Token": self._token}
        return headers if self._password else {}

    def _answer(self, status: int, body: bytes) -> Answer:
        with contextlib.suppress(ValueError):
            if isinstance(answer := json.loads(body), dict):
                return answer
        if status in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.SERVICE_UNAVAILABLE):
            raise NoAnswer(f"{self._host} is too busy, or the link is too slow")
        raise NoAnswer(self._not_a_tracker())

    def _not_a_tracker(self) -> str:
        return f"the answer from {self._host}:{self._port} is cut short, or is not a tracker's"


def _parts(url: str) -> tuple[str, int, str]:
    """The host, the port and any password, which `sunaxis serve` prints after a #."""
    with contextlib.suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme == "http" and parts.hostname and " " not in parts.hostname:
            password = unquote(parts.fragment or parts.password or "")
            return parts.hostname, parts.port or http.client.HTTP_PORT, password
    raise UserError("a tracker's address is plain HTTP, as in http://roof.local or http://pc:8000")
