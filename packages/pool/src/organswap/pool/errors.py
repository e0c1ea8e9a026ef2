"""The errors that organswap raises on purpose."""

from __future__ import annotations

from os import PathLike


class OrganswapError(Exception):
    """A problem the user can mend. The command line prints it without a traceback."""


class InputError(OrganswapError, ValueError):
    """Bad input: the cause, and the file and the place in it where those are known."""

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
