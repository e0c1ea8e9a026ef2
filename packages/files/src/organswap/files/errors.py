"""The errors and warnings that organswap raises on purpose."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike


class OrganswapError(Exception):
    """A problem the user can mend. The command line prints it without a traceback."""


class InputError(OrganswapError, ValueError):
    """Bad input: the cause, and the file and the place in it where those are known.

    Attributes:
        cause: What is wrong.
        file: The file, if the input was one.
        place: Where in it, such as ``line 12``.
    """

    def __init__(
        self, cause: str, file: str | PathLike[str] | None = None, place: str | None = None
    ) -> None:
        super().__init__(cause, file, place)
        self.cause = cause
        self.file = file
        self.place = place

    def __str__(self) -> str:
        where = ", ".join(str(part) for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}" if where else self.cause


@contextmanager
def located(file: str | PathLike[str] | None, place: str | None = None) -> Iterator[None]:
    """Give a file and a place to any ``InputError`` that is raised within and has neither."""
    try:
        yield
    except InputError as error:
        if error.file or error.place:
            raise
        raise InputError(error.cause, file, place) from None


class OrganswapWarning(UserWarning):
    """Something the user should know of, though the work goes on.

    Where it is about a pool or a result, ``args[0]`` is the ``Notice``.
    """


def warn(notice: object) -> None:
    """Issue a ``Notice``, or a sentence, as an ``OrganswapWarning``."""
    warnings.warn(OrganswapWarning(notice), stacklevel=2)


def setting(name: str, value: object = None) -> str:
    """A keyword as a message names it, such as ```liver_rule="graft"```.

    Each face turns that form into its own words: the command line shows ``--liver-rule graft``.
    """
    if value is None:
        return f"`{name}=`"
    return f'`{name}="{value}"`' if isinstance(value, str) else f"`{name}={value}`"


def quoted(value: object, width: int = 60) -> str:
    """Part of a user's file, fit for a message: on one line, and cut short if long."""
    text = str(value)
    return repr(text if len(text) <= width else text[: width - 3] + "...")
