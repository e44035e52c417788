"""The page and its API. Microdot reads each request and writes each response."""

import json

from microdot import Request, Response

from sunaxis import const
from sunaxis.control.commands.table import COMMANDS
from sunaxis.net import refusal
from sunaxis.net.calls import LONGEST_MS, QUERIES, arguments_of
from sunaxis.net.clients import PAUSE, TooLong
from sunaxis.timekeeping.clock import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.net import Arguments, Reply
    from sunaxis.net.calls import Calls
    from sunaxis.net.clients import Client
    from sunaxis.net.gate import Gate
    from sunaxis.net.link import Link

PAGE_FILE = "page.html.gz"
"""The whole page, as `sunaxis_tools.device.page` packs it."""

_API = const("/api/")
# The page's own policy narrows this to the digests of its one script and its one style.
_POLICY = const("default-src 'self' 'unsafe-inline' data:; frame-ancestors 'none'")


class Web:
    """Answers one HTTP request on each connection.

    Every response gives the link's ticks. From those a caller can work out the deadline at which
    it will give up, and its command is then not carried out any later.
    """

    def __init__(self, calls: "Calls", gate: "Gate", link: "Link", about: "Arguments") -> None:
        self._calls, self._gate, self._link = calls, gate, link
        self._about = about

    async def serve(self, client: "Client") -> None:
        response = await self._response(client)
        response.headers["Sunaxis-Ticks"] = str(self._link.ticks_ms())
        response.headers["Content-Security-Policy"] = _POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        client.begin_answer()
        try:
            await response.write(client)
        finally:
            if hasattr(response.body, "close"):
                response.body.close()
        del response
        await client.finish()

    async def _response(self, client: "Client") -> Response:
        request = refused = None
        try:
            await client.admit()
            request = await Request.create(None, client, client, client.host)
            if request and request.content_length > len(request.body) and not client.is_stop:
                raise TooLong
        except TooLong:
            refused = refusal(413, "too-long", "the headers or the body are too long.")
        except (ValueError, IndexError, EOFError):
            pass
        client.end_request()
        await PAUSE
        if refused or not request:
            return _json(refused or refusal(400, "malformed", "that is not an HTTP request."))
        refused, is_head = self._refusal(request), request.method == "HEAD"
        client.is_owner = request.method == "POST" and not refused
        path, deadline = request.path, request.headers.get("Sunaxis-Deadline")
        given = request.body if client.is_owner else request.query_string or ""
        del request  # A command needs the room.
        if refused:
            response = _json(refused)
        elif path == _API + "about":
            token = self._gate.token if client.is_owner else None
            response = _json((200, json.dumps(dict(self._about, token=token))))
        elif path.startswith(_API):
            response = _json(await self._call(path[len(_API) :], given, deadline))
        else:
            response = self._page(path)
        response.is_head = is_head
        return response

    def _refusal(self, request: Request) -> "Reply | None":
        """Why this request may not be carried out, if it may not."""
        refused, path = self._gate.check_host(request.headers), request.path
        if refused or request.method == "POST":
            refused = refused or self._gate.check_owner(request.headers, request.client_addr)
            # Arguments that came in either of these ways would be lost, and defaults taken.
            lost = request.query_string or "Transfer-Encoding" in request.headers
            if lost and not refused and path != _API + "stop":
                return refusal(400, "malformed", "send the arguments as JSON, with its length.")
            return refused
        name = path[len(_API) :] if path.startswith(_API) else None
        is_command = name in COMMANDS and name not in QUERIES
        if request.method not in ("GET", "HEAD") or request.body or is_command:
            return refusal(405, "post-only", "commands are sent by POST.")
        return None

    def _page(self, path: str) -> Response:
        if path not in ("/", "/index.html"):
            return _json(refusal(404, "no-page", "there is no such page."))
        file = open(self._link.page_folder + "/" + PAGE_FILE, "rb")  # noqa: SIM115
        headers = {"Content-Type": "text/html; charset=utf-8", "Content-Encoding": "gzip"}
        headers["Content-Length"] = str(file.seek(0, 2))
        file.seek(0)
        return Response(file, 200, headers)

    async def _call(self, name: str, given: bytes | str, deadline: str | None) -> "Reply":
        """`given` is a POST's body, or a GET's query string."""
        try:
            limit_ms = self._left_ms(deadline) if deadline and name != "stop" else LONGEST_MS
            arguments = _in_query(name, given) if isinstance(given, str) else arguments_of(given)
        except ValueError:
            return refusal(400, "malformed", 'send plain values by name, as in {"up_deg": 0.5}.')
        if limit_ms <= 0:
            return refusal(408, "too-late", "it arrived after its sender had given up.")
        call = self._calls.make(name, arguments)
        if name not in QUERIES:  # Several callers may share a query.
            call.limit_ms = limit_ms
        while not call.reply:
            await PAUSE
        return call.reply

    def _left_ms(self, deadline: str) -> int:
        """The time until these ticks, which wrap. It is negative once they have passed."""
        half = TICKS_MASK // 2
        return min(half - self._link.since_ms(int(deadline) - half), LONGEST_MS)


def _in_query(name: str, query: str) -> "Arguments":
    """The command's arguments, as whole numbers. Others are ignored. Raises ValueError."""
    known = COMMANDS[name].arguments if name in COMMANDS else ()
    pairs = [pair.partition("=") for pair in query.split("&")]
    return {key: int(value) for key, _, value in pairs if key in known}


def _json(reply: "Reply") -> Response:
    headers = {"Content-Type": "application/json", "Cache-Control": "no-store"}
    if reply[0] == 401:
        headers["WWW-Authenticate"] = 'Basic realm="sunaxis", charset="UTF-8"'
    return Response(reply[1], reply[0], headers)
