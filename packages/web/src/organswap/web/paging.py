"""Long lists, a page at a time, with the page's number in the address."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar
from urllib.parse import quote, urlencode

from flask import request

Item = TypeVar("Item")

_MOST_PAGES = 10**9
_NOT_CARRIED = ("token", "draft")
"""The parts of an address that concern one visit, and stay out of the links on its page."""


@dataclass(frozen=True)
class Page(Generic[Item]):
    """Part of a list. ``parameter`` is what the address calls its number."""

    items: Sequence[Item]
    number: int
    size: int
    has_more: bool
    total: int | None = None
    parameter: str = "page"

    @property
    def skipped(self) -> int:
        """How many items come before this page."""
        return (self.number - 1) * self.size

    def address(self, step: int) -> str:
        """The address of the page so many further on."""
        return address_with(**{self.parameter: self.number + step})


def page_number(parameter: str = "page") -> int:
    """The page that the address asks for, from 1."""
    return min(max(request.args.get(parameter, 1, type=int), 1), _MOST_PAGES)


def paged(items: Sequence[Item], size: int = 50, parameter: str = "page") -> Page[Item]:
    """The page of a list that the address asks for, or the last if there are not so many."""
    last = max(1, -(-len(items) // size))
    number = min(page_number(parameter), last)
    part = items[(number - 1) * size : number * size]
    return Page(part, number, size, number < last, len(items), parameter)


def address_with(**changes: object) -> str:
    """This page's address with some of its parameters changed. ``None`` takes one out."""
    kept = {name: value for name, value in request.args.items() if name not in _NOT_CARRIED}
    query = urlencode({name: each for name, each in (kept | changes).items() if each is not None})
    return quote(request.script_root + request.path) + (f"?{query}" if query else "")
