"""A limit on the text of a document that holds neither people nor arcs."""

from __future__ import annotations

from collections.abc import Iterator

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError


class Padding:
    """``allowance`` is what may yet be read. A reader adds to it for each person and arc."""

    def __init__(self) -> None:
        self.allowance = limits.IDLE_BYTES

    def metered(self, pieces: Iterator[str], file: StrPath) -> Iterator[str]:
        """The text, for as long as the people and arcs found so far account for its length."""
        for piece in pieces:
            self.allowance -= len(piece)
            if self.allowance < 0:
                cause = f"the file is over the limit of {limits.IDLE_BYTES >> 20} MiB of padding"
                raise InputError(cause, file)
            yield piece
