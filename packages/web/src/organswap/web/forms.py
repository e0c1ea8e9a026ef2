"""Forms: their fields, reading what was typed, and keeping it when it is refused.

Every form is answered with a redirect, so reloading and the Back button never send it again. A
refusal leads back to the form's own page, with a ``Draft`` of what was typed and what is wrong.
"""

from __future__ import annotations

import hashlib
import math
import re
import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal
from urllib.parse import parse_qsl, urlencode, urlsplit

from flask import g, redirect, request
from werkzeug import Response

from organswap.pool import InputError, OrganswapError
from organswap.web.guard import own_page
from organswap.web.site import Kept, site
from organswap.web.wording import error_text

Kind = Literal[
    "text", "area", "code", "whole", "number", "limit", "date", "choice", "check", "file"
]
NO_LIMIT = "none"
"""What a field of the kind ``limit`` takes in place of a whole number."""
_WHOLE = re.compile(r"-?\d{1,18}")


@dataclass(frozen=True)
class Field:
    """One thing that a form asks. ``choices`` gives the label of each value."""

    name: str
    label: str
    kind: Kind = "text"
    default: str = ""
    hint: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    required: bool = False
    multiple: bool = False

    def parse(self, typed: str) -> Any:
        """What was meant, or ``None`` for a blank. A ``ValueError`` says what is wrong."""
        text = typed.replace("\r\n", "\n") if self.kind == "code" else typed.strip()
        if self.kind == "check":
            return bool(text)
        if not text.strip():
            if self.required:
                raise ValueError("Choose one." if self.kind == "choice" else "Fill this in.")
            return None
        if self.kind == "choice" and text not in self.choices:
            raise ValueError("Choose one from the list.")
        if self.kind == "limit" and text.lower() == NO_LIMIT:
            return NO_LIMIT
        return _PARSERS.get(self.kind, str)(text)


class FieldError(Exception):
    """What is wrong with some fields, by their names."""

    def __init__(self, errors: Mapping[str, str]) -> None:
        super().__init__(errors)
        self.errors = dict(errors)


@dataclass(frozen=True)
class Draft:
    """A form as it was sent. The error under the empty name is about the form as a whole."""

    form: str
    page: str
    typed: Mapping[str, str]
    fields: Sequence[Field]
    errors: Mapping[str, str] = field(default_factory=dict)


_drafts = Kept[Draft](100)
_submissions = Kept[str](10_000)
"""For each form that was acted on, the address that came next."""


class Form:
    """A form as a template draws it: with its defaults, or with the draft that was refused."""

    def __init__(
        self,
        name: str,
        action: str,
        fields: Iterable[Field] = (),
        values: Mapping[str, str] | None = None,
    ) -> None:
        self.name = name
        self.action = action
        self.fields = {each.name: each for each in fields}
        self.nonce = secrets.token_hex(8)
        draft = current_draft()
        self.is_refused = draft is not None and draft.form == name
        self.errors = draft.errors if draft and self.is_refused else {}
        defaults = {each.name: each.default for each in self.fields.values()}
        self.values = {**defaults, **(values or {})}
        if draft and self.is_refused:
            self.values.update(draft.typed)


def read(fields: Sequence[Field]) -> dict[str, Any]:
    """The value of each field but the files, or a ``FieldError`` for all that are wrong."""
    g.fields = fields
    values = {}
    errors = {}
    for each in fields:
        if each.kind == "file":
            if each.required and not any(request.files.getlist(each.name)):
                errors[each.name] = "Choose a file."
            continue
        try:
            values[each.name] = each.parse(request.form.get(each.name, ""))
        except ValueError as fault:
            errors[each.name] = str(fault)
    if errors:
        raise FieldError(errors)
    return values


def filled(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values that were given, so that the library's own defaults hold for the others."""
    return {name: value for name, value in values.items() if value is not None}


def submit_once(act: Callable[[], Any]) -> Any:
    """Act on a form, unless it has been acted on before, as after a double click."""
    files = [(name, file.filename) for name, file in request.files.items(multi=True)]
    sent = repr((request.full_path, sorted(request.form.items(multi=True)), files))
    key = hashlib.sha256(sent.encode(errors="replace")).hexdigest()
    with site().writing:
        if (next_page := _submissions().get(key)) is not None:
            return go_to(next_page)
        try:
            response = act()
        except (FieldError, OrganswapError) as error:
            return refuse(sent_draft(), error)
        _submissions().add(response.location, key)
        return response


def sent_draft() -> Draft:
    """The form of this request."""
    fields = g.get("fields", ())
    unticked = {each.name: "" for each in fields if each.kind == "check"}
    typed = unticked | g.get("typed", request.form.to_dict())
    return Draft(request.form.get("_form", ""), own_page(request.form.get("_page")), typed, fields)


def refuse(draft: Draft, error: FieldError | OrganswapError) -> Response:
    """Lead back to a form, with what was typed and with each error beside its field."""
    if isinstance(error, FieldError):
        errors = error.errors
    else:
        errors = {_field_at_fault(error, draft.fields): error_text(error)}
    key = _drafts().add(replace(draft, errors=errors))
    page = urlsplit(draft.page)
    return go_to(f"{page.path}?{urlencode([*parse_qsl(page.query), ('draft', key)])}")


def current_draft() -> Draft | None:
    """The refused form that this page is to show, if any."""
    return _drafts().get(request.args.get("draft", ""))


def go_to(address: str) -> Response:
    """The answer to a form."""
    return redirect(address, 303)


def go_back() -> Response:
    """Answer a form with the page that it was on."""
    return go_to(own_page(request.form.get("_page")))


def _field_at_fault(error: OrganswapError, fields: Sequence[Field]) -> str:
    """The field that an error of the library is about: the one that it names first, if any."""
    if not isinstance(error, InputError):
        return ""
    names = [each.name for each in fields]
    if error.place in names:
        return str(error.place)
    files = [each.name for each in fields if each.kind == "file"]
    if files and error.file and site().folder.name in str(error.file):
        return files[0]
    mentions = {
        found.start(): name
        for name in names
        if (found := re.search(rf"\b{re.escape(name).replace('_', '[_ ]')}\b", error.cause))
        and len(name) > len("on")  # such a short name is a common word too
    }
    return mentions[min(mentions)] if mentions else ""


def _whole(text: str) -> int:
    if not _WHOLE.fullmatch(text):
        raise ValueError("Type a whole number, such as 3.")
    return int(text)


def _number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError("Type a number, such as 0.5.")
    return number


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError("Type a date, such as 2026-03-31.") from None


_PARSERS: dict[str, Callable[[str], Any]] = {
    "whole": _whole,
    "limit": _whole,
    "number": _number,
    "date": _date,
}
