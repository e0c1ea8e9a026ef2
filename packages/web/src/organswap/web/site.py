"""What one running server holds in memory. Nothing that was confirmed is kept only here."""

from __future__ import annotations

import secrets
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from flask import current_app, request, session

from organswap.pool import Notice
from organswap.workspace import Workspace

Value = TypeVar("Value")

EXAMPLE_ROOT = "/example"
"""Every page is also served under this path, on the example's own database."""
DONE = "done"
"""The kind of a notice which says that what was asked has been done."""


class Recent(Generic[Value]):
    """Values by key, of which the oldest are forgotten once there are too many."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._values: dict[str, Value] = {}
        self._turn = threading.Lock()

    def add(self, value: Value, key: str | None = None) -> str:
        """Keep a value, and give its key, which by default is new."""
        key = key or secrets.token_hex(8)
        with self._turn:
            self._values[key] = value
            if len(self._values) > self._most:
                del self._values[next(iter(self._values))]
        return key

    def get(self, key: str) -> Value | None:
        return self._values.get(key)

    def pop(self, key: str) -> Value | None:
        with self._turn:
            return self._values.pop(key, None)

    def items(self) -> list[tuple[str, Value]]:
        with self._turn:
            return list(self._values.items())


@dataclass
class Site:
    """One running server."""

    workspace: Workspace
    port: int
    folder: Path
    """Where uploads lie until the server stops."""
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24))
    """What the address must hold to let a browser in."""
    form_token: str = field(default_factory=lambda: secrets.token_urlsafe(24))
    """What every form holds, and no other site can read."""
    writing: threading.Lock = field(default_factory=threading.Lock)
    kept: dict[object, Recent[Any]] = field(default_factory=dict)

    @property
    def example_path(self) -> Path:
        """The example programme's database, beside the user's own."""
        own = self.workspace.path
        return own.with_name(f"{own.stem}-example.duckdb")


def site() -> Site:
    """The server that is handling this request."""
    found: Site = current_app.config["SITE"]
    return found


class Kept(Generic[Value]):
    """Declares something of which each server keeps the most recent. Call it to get them."""

    def __init__(self, most: int) -> None:
        self._most = most

    def __call__(self, own: Site | None = None) -> Recent[Value]:
        return (own or site()).kept.setdefault(self, Recent(self._most))


_messages = Kept[list[Notice]](100)
"""What each browser is to be told on its next page."""


def in_example() -> bool:
    """Whether this request is about the example programme."""
    return request.script_root == EXAMPLE_ROOT


def workspace() -> Workspace:
    """The workspace that this request is about. It is new, so it remembers no earlier request."""
    return Workspace(site().example_path if in_example() else site().workspace.path)


def tell(*notices: Notice) -> None:
    """Show some notices on this browser's next page."""
    browser = session["browser"]
    _messages().add([*(_messages().get(browser) or ()), *notices], browser)


def confirm(text: str) -> None:
    """Say on the next page that what was asked has been done."""
    tell(Notice(DONE, "routine", text))


def take_messages() -> list[Notice]:
    """What this browser has not yet been told."""
    return list(dict.fromkeys(_messages().pop(session.get("browser", "")) or ()))
