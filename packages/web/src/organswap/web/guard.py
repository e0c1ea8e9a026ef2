"""Who may ask: a browser that was given the token, on a page of our own."""

from __future__ import annotations

import secrets

from flask import Response, abort, request, session

from organswap.web.site import site

_POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
)
_HTTP_PORT = 80
READING = ("GET", "HEAD")


def check_request() -> None:
    """Refuse a request for another host, from a stranger, or from another site's form."""
    # A hostile site can point its own name at this computer, but cannot send our name as its host.
    if request.headers.get("Host", "").lower() not in _own_hosts():
        abort(400, "This address is not the one that organswap printed.")
    if request.endpoint == "static":
        return
    if _same(request.args.get("token"), site().token):
        session.setdefault("browser", secrets.token_hex(8))
    if "browser" not in session:
        abort(403, "Open the whole address that organswap serve printed, with its token.")
    if request.method not in READING:
        _check_form()


def add_headers(response: Response) -> Response:
    """Keep a page from loading anything foreign, from being framed, and out of the disk cache."""
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["X-Frame-Options"] = "DENY"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    if request.endpoint != "static":
        response.headers["Cache-Control"] = "no-store"
    return response


def own_page(address: str | None) -> str:
    """An address that a form gave to return to, if it is one of our pages, else the first page."""
    is_own = address and address.startswith("/") and address[1:2] not in ("/", "\\")
    return address if address and is_own and address.isprintable() else f"{request.script_root}/"


def _check_form() -> None:
    # A page on another port of this computer gets our cookie sent too, so that is not enough.
    origin = request.headers.get("Origin")
    is_foreign = origin is not None and origin not in {f"http://{host}" for host in _own_hosts()}
    if is_foreign or not _same(request.form.get("_token"), site().form_token):
        abort(
            403, "This form is from another site, or from before a restart. Nothing was recorded."
        )


def _own_hosts() -> set[str]:
    port = "" if site().port == _HTTP_PORT else f":{site().port}"
    return {f"127.0.0.1{port}", f"localhost{port}"}


def _same(given: str | None, secret: str) -> bool:
    return given is not None and secrets.compare_digest(given.encode(), secret.encode())
