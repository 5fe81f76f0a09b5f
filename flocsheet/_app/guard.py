"""What stands between the port and the workbench. Every request passes it, the websocket's too."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flocsheet._tables.grid import MAX_BYTES

LOOPBACK = "127.0.0.1"
MOST_SENT = MAX_BYTES + 2**14  # the largest table, in the form that carries it
# Vue compiles its templates in the page, so it needs `eval`. No source but ourselves is allowed for anything.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; connect-src 'self' ws://{host}; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_HEADERS = {
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
}


def _same(given: str, secret: str) -> bool:
    return bool(secret) and secrets.compare_digest(given.encode(errors="replace"), secret.encode())


class Guard:
    """A request shows the token in its address, or in the cookie that such a request was given."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app, self._port = app, port
        self._token, self._ticket = secrets.token_urlsafe(24), ""
        self._cookie = f"flocsheet-{port}"  # a browser keeps one jar for all ports
        self._hosts = [f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")]
        self.address = f"http://{LOOPBACK}:{port}/?token={self._token}"

    def address_for_once(self) -> str:
        """To start a browser with, since the machine's other users can read its command line."""
        self._ticket = secrets.token_urlsafe(24)
        return f"http://{LOOPBACK}:{self._port}/?ticket={self._ticket}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        request = HTTPConnection(scope)
        if refusal := self._refusal(request):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})
            return await PlainTextResponse(refusal[1], refusal[0], _HEADERS)(scope, receive, send)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS | {"Content-Security-Policy": _POLICY.format(host=request.headers["host"])})
                if not _same(request.cookies.get(self._cookie, ""), self._token):
                    headers.append("Set-Cookie", f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict")
            await send(message)

        # There is no proxy, and NiceGUI would build its addresses from what one says.
        own = [(name, value) for name, value in scope["headers"] if not name.startswith(b"x-forwarded-")]
        return await self._app({**scope, "headers": own}, receive, send_guarded)

    def _refusal(self, request: HTTPConnection) -> tuple[int, str] | None:
        headers = request.headers
        if len(headers.getlist("host")) != 1 or (host := headers["host"]) not in self._hosts:
            return 403, "The workbench answers only at the address that it printed."
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return 403, "The workbench answers only its own page."
        if not self._has_token(request):
            return 403, "Open the whole address that `flocsheet app` printed, with its token."
        if "transfer-encoding" in headers:
            return 411, "An upload must say how large it is."
        if int(headers.get("content-length", 0)) > MOST_SENT:
            return 413, f"The file is larger than the limit of {MAX_BYTES / 2**20:g} MiB."
        return None

    def _has_token(self, request: HTTPConnection) -> bool:
        query = request.query_params
        if "token" in query:
            return _same(query["token"], self._token)
        if _same(query.get("ticket", ""), self._ticket):
            self._ticket = ""
            return True
        # A page on another port of this machine is the same site, so its requests would bear the cookie.
        is_ours = request.headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        return is_ours and _same(request.cookies.get(self._cookie, ""), self._token)
