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
    """Something the user should know of, though the work goes on."""


def warn(message: str) -> None:
    """Issue an ``OrganswapWarning``."""
    warnings.warn(message, OrganswapWarning, stacklevel=2)


def quoted(value: object, width: int = 60) -> str:
    """Part of a user's file, fit for a message: on one line, and cut short if long."""
    text = str(value)
    return repr(text if len(text) <= width else text[: width - 3] + "...")
