"""The page and its API. Microdot reads each request and writes each response."""

import json

from microdot import Request, Response

from sunaxis import const
from sunaxis.net import refusal
from sunaxis.net.calls import LOOKS, arguments_of
from sunaxis.net.clients import MOST_BODY_BYTES, MOST_BYTES, PAUSE, TooLong
from sunaxis.net.gate import Gate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sunaxis.hardware import Settings
    from sunaxis.net import Reply
    from sunaxis.net.calls import Calls
    from sunaxis.net.clients import Client
    from sunaxis.net.link import Link

_PAGE_FILES = const("/index.html /page.css /page.js /charts.js")
_API = const("/api/")
_HEAD_BYTES = const(300)
_POLICY = const("default-src 'self'; img-src data:; frame-ancestors 'none'")


class Web:
    def __init__(self, calls: "Calls", settings: "Settings", link: "Link", bench: bool) -> None:
        self._calls, self._gate, self._folder = calls, Gate(settings, link), link.page_folder
        name, locked = settings["network.name"], bool(settings["network.password"])
        self._about = json.dumps({"name": name, "has_password": locked, "bench": bench})

    async def serve(self, client: "Client") -> None:
        response = await self._response(client)
        response.headers["Content-Security-Policy"] = _POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.complete()
        try:
            await client.make_room(_HEAD_BYTES + int(response.headers["Content-Length"]))
            await response.write(client)
        finally:
            if hasattr(response.body, "close"):
                response.body.close()
        del response
        await client.finish()

    async def _response(self, client: "Client") -> Response:
        request: Any = None
        refused = None
        try:
            request = await Request.create(None, client, client, client.host)
            if request and request.content_length > len(request.body):
                raise TooLong
        except TooLong:
            words = "a request may have %d bytes, and its body %d." % (MOST_BYTES, MOST_BODY_BYTES)
            refused = refusal(413, "too-long", words)
        except (ValueError, IndexError, EOFError):
            pass
        client.has_asked()
        await PAUSE
        refused = refused or self._refusal(request)
        if refused:
            return _json(refused)
        path, body, client.is_owner = request.path, request.body, request.method == "POST"
        del request  # A command needs the room.
        if path.startswith(_API):
            return _json(await self._call(path[len(_API) :], body))
        return self._file("/index.html" if path == "/" else path)

    def _refusal(self, request: "Request | None") -> "Reply | None":
        if not request:
            return refusal(400, "malformed", "that is not an HTTP request.")
        refused, path = self._gate.check_host(request.headers), request.path
        if refused or request.method == "POST":
            refused = refused or self._gate.check_owner(request.headers, request.client_addr)
            # Arguments that came in either of these ways would be lost, and defaults taken.
            if not refused and (request.query_string or "Transfer-Encoding" in request.headers):
                return refusal(400, "malformed", "send the arguments as JSON, with its length.")
            return refused
        only_looks = not path.startswith(_API) or path[len(_API) :] in LOOKS.split()
        if request.method != "GET" or request.body or not only_looks:
            return refusal(405, "post-only", "commands are sent by POST.")
        return None

    def _file(self, path: str) -> Response:
        if path not in _PAGE_FILES.split():
            return _json(refusal(404, "no-page", "there is no such page."))
        file = open(self._folder + path, "rb")  # noqa: SIM115
        kind = Response.types_map[path.split(".")[1]] + "; charset=utf-8"
        headers = {"Content-Type": kind, "Content-Length": str(file.seek(0, 2))}
        file.seek(0)
        return Response(file, 200, headers)

    async def _call(self, name: str, body: bytes) -> "Reply":
        if name == "about":
            return 200, self._about
        try:
            call = self._calls.make(name, arguments_of(body))
        except ValueError:
            return refusal(400, "malformed", 'send plain values by name, as in {"up_deg": 0.5}.')
        while not call.reply:
            await PAUSE
        return call.reply


def _json(reply: "Reply") -> Response:
    headers = {"Content-Type": "application/json", "Cache-Control": "no-store"}
    if reply[0] == 401:
        headers["WWW-Authenticate"] = 'Basic realm="sunaxis", charset="UTF-8"'
    return Response(reply[1], reply[0], headers)
