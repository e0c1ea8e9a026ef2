"""The Flask application: its pages, and what happens around every request."""

from __future__ import annotations

import secrets
import warnings
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from flask import Flask, g, has_request_context, render_template, request, session
from flask.typing import ResponseReturnValue
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException, NotFound, RequestEntityTooLarge

from organswap.policy import POLICIES
from organswap.pool import InputError, Notice, OrganswapError, OrganswapWarning
from organswap.web import forms, guard, paging, recording, tasks, uploads, wording
from organswap.web.pages import MENU, PROGRAMME, RESEARCH, today
from organswap.web.site import EXAMPLE_ROOT, Site, in_example, site, take_messages, tell, workspace
from organswap.workspace import VERSION

if TYPE_CHECKING:
    from _typeshed.wsgi import StartResponse, WSGIEnvironment

_TITLES = {
    400: "This request was not understood",
    403: "This page is not open to you",
    404: "There is no such page",
    405: "There is no such page",
    413: "The upload is too large",
    500: "Something went wrong in organswap",
    503: "The database cannot be read just now",
}


class _Application(Flask):
    def wsgi_app(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        """Serve the example's pages under their own path, so that no tab can mix the two up."""
        if environ.get("PATH_INFO", "").startswith(f"{EXAMPLE_ROOT}/"):
            environ["SCRIPT_NAME"] = EXAMPLE_ROOT
            environ["PATH_INFO"] = environ["PATH_INFO"].removeprefix(EXAMPLE_ROOT)
        return super().wsgi_app(environ, start_response)

    def dispatch_request(self) -> Any:
        act = super().dispatch_request
        return forms.submit_once(act) if request.method == "POST" else act()


def create_app(own: Site) -> Flask:
    """The application of one server."""
    app = _Application(__name__)
    app.config.update(
        SITE=own,
        SECRET_KEY=secrets.token_bytes(32),
        # Browsers share cookies between ports, and two servers may run at once.
        SESSION_COOKIE_NAME=f"organswap-{own.port}",
        SESSION_COOKIE_SAMESITE="Strict",
        MAX_CONTENT_LENGTH=uploads.MOST_BYTES,
    )
    _equip_templates(app)
    app.before_request(guard.check_request)
    app.before_request(_choose_words)
    app.before_request(today.ask_who_is_working)
    app.after_request(guard.add_headers)
    app.register_error_handler(HTTPException, _refusal)
    app.register_error_handler(OrganswapError, _failure)
    for blueprint in (tasks.pages, *PROGRAMME, *RESEARCH):
        app.register_blueprint(blueprint)
    warnings.simplefilter("always", OrganswapWarning)
    warnings.showwarning = partial(_show_warning, warnings.showwarning)
    return app


def _equip_templates(app: Flask) -> None:
    environment = app.jinja_env
    environment.undefined = StrictUndefined
    environment.lstrip_blocks = True
    environment.filters.update(
        clinic=wording.in_clinic_words, counted=wording.counted, shown=wording.shown, worded=_worded
    )
    environment.tests["starting_with"] = str.startswith
    environment.globals.update(
        Form=forms.Form,
        MENU=MENU,
        POLICIES=POLICIES,
        ROLES=recording.ROLES,
        VERSION=VERSION,
        UPLOAD_BYTES=uploads.MOST_BYTES,
        address_of=recording.address_of,
        address_with=paging.address_with,
        current_draft=forms.current_draft,
        day_field=recording.day_field,
        in_example=in_example,
        name_of=recording.name_of,
        paged=paging.paged,
        reason_field=recording.reason_field,
        site=site,
        take_messages=take_messages,
        unseen_tasks=tasks.unseen_tasks,
        workspace=workspace,
    )


def _choose_words() -> None:
    g.in_programme = any(request.blueprint == each.name for each in PROGRAMME)


def _worded(text: object) -> str:
    """A message of the library, in the words of the page that shows it."""
    plain = wording.sentence(wording.without_uploads(str(text)))
    return wording.in_clinic_words(plain) if g.get("in_programme") else plain


def _show_warning(otherwise: Any, message: Warning | str, *where: Any, **more: Any) -> None:
    """Show on the next page what a form's action warns of. A page that only reads has its own."""
    if not (isinstance(message, OrganswapWarning) and has_request_context()):
        otherwise(message, *where, **more)
    elif request.method == "POST":
        (notice, *_) = message.args
        tell(notice if isinstance(notice, Notice) else Notice("other", "look", str(message)))


def _refusal(error: HTTPException) -> ResponseReturnValue:
    status = error.code or 500
    if isinstance(error, RequestEntityTooLarge):
        text = f"One form can send {uploads.MOST_BYTES >> 20} MiB. Use the command line for more."
    elif status == 500:
        text = "Nothing that was confirmed is lost. The terminal has the details of the fault."
    elif error.description == NotFound.description:
        text = "The address may be mistyped, or what it led to may have been deleted."
    else:
        text = str(error.description)
    return _error_page(status, text)


def _failure(error: OrganswapError) -> ResponseReturnValue:
    """A page that cannot be shown: its address names nothing, or the database is in use."""
    return _error_page(404 if isinstance(error, InputError) else 503, wording.error_text(error))


def _error_page(status: int, text: str) -> ResponseReturnValue:
    # A stranger is shown nothing of the database, not even its name.
    is_known = "browser" in session and status not in (400, 403)
    title = _TITLES.get(status, _TITLES[400])
    return render_template("error.html", title=title, text=text, is_known=is_known), status
