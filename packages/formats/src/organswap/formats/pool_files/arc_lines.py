"""Lines of ``from, to, weight``, parsed a piece at a time."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from organswap.files import limits
from organswap.files.errors import quoted
from organswap.files.lines import Lines
from organswap.pool.arcs import first_repeat

_ROW = np.dtype([("tail", np.int32), ("head", np.int32), ("weight", np.float64)])
_MARKED_ROW = np.dtype([*_ROW.descr, ("is_dummy", np.int32), ("failure", np.float64)])
_CLOSING = re.compile(r"^([ \t]*-1[ \t]+-1[ \t]+-1(?:\.0*)?)[ \t]*$", re.MULTILINE)
_MANY = 1 << 20


@dataclass(frozen=True)
class ArcLines:
    """Arcs as a file numbers them. ``weights`` is ``None`` where all are 1."""

    lines: Lines
    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    weights: NDArray[np.float64] | None
    first_line: int
    idle: NDArray[np.int64]
    """For each blank line or comment, how many arcs come before it."""
    marks: NDArray[np.void] | None = None
    """In a file of five columns, each arc's ``is_dummy`` and ``failure``."""

    def line_of(self, arc: int) -> int:
        """The line on which an arc stands."""
        return self.first_line + arc + int(np.searchsorted(self.idle, arc, "right"))

    def require(self, sound: NDArray[np.bool_], fault: str) -> None:
        """Refuse the first arc that is not sound."""
        if not sound.all():
            arc = int(np.argmin(sound))
            cause = f"the arc from {self.tails[arc]} to {self.heads[arc]} {fault}"
            raise self.lines.error(cause, self.line_of(arc))

    def require_count(self, stated: int, line: int) -> None:
        """Refuse a file whose header, at ``line``, states another number of arcs."""
        if len(self.tails) != stated:
            found = "more" if len(self.tails) > stated else f"{len(self.tails):,}"
            cause = f"the header states {stated:,} arcs, and the file has {found}"
            raise self.lines.error(cause, line)

    def require_range(self, ends: NDArray[np.int32], first: int, count: int, role: str) -> None:
        """Refuse the first arc with an end outside the ``count`` numbers from ``first``."""
        numbers = f"they count from {first} to {first + count - 1}" if count else "there are none"
        self.require(
            (ends >= first) & (ends < first + count), f"names an unknown {role}: here {numbers}"
        )

    def require_simple(self, *, loops_allowed: bool = False) -> None:
        """Refuse a weight that is not finite, an arc listed twice, and a self-loop."""
        if self.weights is not None:
            self.require(np.isfinite(self.weights), "has a weight that is not a finite number")
        if not loops_allowed:
            self.require(self.tails != self.heads, "is a self-loop, which this format forbids")
        if repeat := first_repeat(self.tails, self.heads):
            earlier, later = repeat
            self.require(np.arange(later + 1) < later, f"is also on line {self.line_of(earlier)}")


def read_arc_lines(
    lines: Lines, most: int, separator: str | None, marked: bool = False
) -> ArcLines:
    """The arcs in the rest of a file, which has five columns if it is ``marked``.

    Reading stops soon after there are more than ``most``, or after an arc is repeated.
    """
    first_line, count = lines.number + 1, 0
    tails, heads = np.empty(0, np.int32), np.empty(0, np.int32)
    weights: NDArray[np.float64] | None = None
    idle = [np.empty(0, np.int64)]
    marks = [np.empty(0, _MARKED_ROW)]
    for line, piece in lines.rest():
        if not marked and (numbers := _whole_number_arcs(piece, separator or "\t")) is not None:
            new = list(numbers.T)
        else:
            text = _CLOSING.sub(r"\1 0 0", piece) if marked and "-1" in piece else piece
            rows, skipped = _any_arcs(lines, line, text, separator, _MARKED_ROW if marked else _ROW)
            marks += [rows] if marked else []
            new = [rows["tail"], rows["head"], rows["weight"]]
            idle.append(count + skipped)
        lines.count_piece(piece, len(new[0]))
        if weights is None and np.any(new[2] != 1):
            weights = np.ones(len(tails))
        start, count = count, count + len(new[0])
        full = count > len(tails)
        for column, values in zip((tails, heads, weights), new, strict=True):
            if column is not None:
                if full:  # grow with what is there, not with what a header claims
                    column.resize(max(count, min(2 * count, most)), refcheck=False)
                column[start:count] = values
        if count > most or (full and count > _MANY and first_repeat(tails[:count], heads[:count])):
            break
    return ArcLines(
        lines,
        tails[:count],
        heads[:count],
        None if weights is None else weights[:count],
        first_line,
        np.concatenate(idle),
        np.concatenate(marks) if marked else None,
    )


def stated_count(lines: Lines, text: str, things: str, limit: int) -> int:
    """A count from the header line last taken."""
    if not re.fullmatch(r"[0-9]{1,18}", text.strip()):
        raise lines.error(f"the number of {things} is {quoted(text.strip())}, not a whole number")
    limits.check(int(text), limit, things, lines.file, f"line {lines.number}")
    return int(text)


def _whole_number_arcs(piece: str, separator: str) -> NDArray[np.int64] | None:
    """The rows of a piece that holds nothing but plain whole numbers, which parse far quicker."""
    if not piece.isascii():
        return None
    data, gap = piece.encode().replace(b".0\n", b"\n"), separator.encode()
    gaps = data.translate(None, b"0123456789")
    count = len(gaps) // 3
    if count == 0 or gaps != (gap + gap + b"\n") * count:
        return None
    numbers = np.fromstring(data.replace(gap, b" "), dtype=np.int64, sep=" ")
    return (
        numbers.reshape(count, 3) if len(numbers) == 3 * count and numbers.max() < 2**31 else None
    )


def _any_arcs(
    lines: Lines, first_line: int, piece: str, separator: str | None, row: np.dtype[np.void]
) -> tuple[NDArray[np.void], NDArray[np.int64]]:
    """The arcs of a piece, and how many of them come before each line that holds none."""
    texts = piece.split("\n")[:-1]
    if (
        piece.strip()
        and (rows := _parsed(texts, separator, row)) is not None
        and len(rows) == len(texts)
    ):
        return rows, np.empty(0, np.int64)
    texts = [text.strip() for text in texts]
    holds_arc = np.array([text[:1] not in ("", "#") for text in texts])
    numbers = np.flatnonzero(holds_arc)
    kept = [texts[number] for number in numbers]
    rows = _parsed(kept, separator, row) if kept else np.empty(0, row)
    if rows is None:
        bad = next(k for k in numbers if _parsed([texts[k]], separator, row) is None)
        form = (separator or " ").join(("from", "to", *(row.names or ())[2:]))
        cause = f"expected an arc as {form!r}, and found {quoted(texts[bad])}"
        raise lines.error(cause, first_line + int(bad))
    return rows, np.cumsum(holds_arc)[~holds_arc]


def _parsed(
    texts: list[str], separator: str | None, row: np.dtype[np.void]
) -> NDArray[np.void] | None:
    try:
        return np.loadtxt(texts, dtype=row, delimiter=separator, comments=None, ndmin=1)
    except ValueError:
        return None
