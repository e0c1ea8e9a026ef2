"""A text file read forward by lines, in bounded memory."""

from __future__ import annotations

from collections.abc import Iterator

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError
from organswap.files.text import stream_text


class Lines:
    """Gives a header line by line, and then the bulk of the file in large pieces."""

    def __init__(self, path: StrPath, encoding: str | None = None) -> None:
        self.file = path
        self.number = 0
        """The line last taken."""
        self._pieces = self._whole_lines(stream_text(path, encoding))
        self._text = ""
        self._at = self._piece_lines = self._idle_lines = self._idle_size = 0

    def peek(self) -> str | None:
        """The next line that is not blank, stripped, or ``None`` at the end."""
        while self._at < len(self._text) or self._refill():
            if line := self._text[self._at : self._text.index("\n", self._at)].strip():
                return line
            self._skip_line()
        return None

    def take(self) -> str | None:
        """As ``peek``, and move past that line."""
        line = self.peek()
        if line is not None:
            self._skip_line()
        return line

    def rest(self, at_least: int = 0) -> Iterator[tuple[int, str]]:
        """What is left, as pieces of whole lines, each with the number of its first line."""
        while self._at < len(self._text) or self._refill():
            texts: list[str] = []
            size, first = 0, self.number + 1
            while not texts or (size < at_least and self._refill()):
                texts.append(self._text[self._at :])
                self._at, size = len(self._text), size + len(texts[-1])
                self.number += texts[-1].count("\n")
            self._piece_lines = self.number + 1 - first
            yield first, "".join(texts)

    def count_piece(self, piece: str, arcs: int, arc_bytes: int = limits.ARC_BYTES) -> None:
        """Take note of how many arcs the last piece held. The rest of it was idle."""
        self._count_idle(self._piece_lines - arcs, max(0, len(piece) - arcs * arc_bytes))

    def _count_idle(self, lines: int, size: int) -> None:
        """Refuse a file that goes on too long in lines that hold no arc."""
        self._idle_lines += lines
        self._idle_size += size
        if self._idle_lines > limits.IDLE_LINES or self._idle_size > limits.IDLE_BYTES:
            raise self.error(
                f"the file is over the limit of {limits.IDLE_LINES:,} lines that hold no arc, "
                f"or {limits.IDLE_BYTES >> 20} MiB of them"
            )

    def error(self, cause: str, line: int | None = None) -> InputError:
        """An error at a line, by default the one last taken."""
        return InputError(cause, self.file, f"line {line or max(self.number, 1)}")

    def _skip_line(self) -> None:
        start, self._at = self._at, self._text.index("\n", self._at) + 1
        self.number += 1
        self._count_idle(1, self._at - start)

    def _refill(self) -> bool:
        self._text, self._at = next(self._pieces, ""), 0
        return bool(self._text)

    def _whole_lines(self, pieces: Iterator[str]) -> Iterator[str]:
        left = ""
        for piece in pieces:
            whole, newline, left = (left + piece).rpartition("\n")
            if newline:
                yield whole + newline
            if len(left) > limits.LINE_BYTES:
                cause = f"the line is over the limit of {limits.LINE_BYTES >> 20} MiB"
                raise self.error(cause, self.number + 1)
        if left:
            yield left + "\n"
