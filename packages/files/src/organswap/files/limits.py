"""How large an input may be. Each limit is checked before the memory is taken."""

from __future__ import annotations

from os import PathLike

from organswap.files.errors import InputError

CANDIDATES = 100_000
DONORS = 200_000
ARCS = 200_000_000
ID_LENGTH = 1_000
ATTRIBUTES = 200
ATTRIBUTE_BYTES = 256 << 20
"""All the attributes of the candidates, or of the donors, in memory."""

STREAM_BYTES = 4 << 30
"""A pool file, which is read piece by piece, unpacked."""
LINE_BYTES = 1 << 20
ARC_BYTES = 256
"""What a line may take for its arc. Any more counts as idle."""
PERSON_BYTES = 1 << 10
"""What a person may take in JSON, XML or YAML, apart from their arcs. Any more counts as idle."""
IDLE_LINES = 1_000_000
IDLE_BYTES = 64 << 20
"""Headers, comments, blank lines and padding."""
ENTRY_BYTES = 8 << 20
"""One person in JSON, XML or YAML."""
ROW_GROUP_BYTES = 128 << 20
NESTING = 32
TOO_DEEP = f"the nesting is over the limit of {NESTING} levels"

DOCUMENT_BYTES = 32 << 20
"""A file that is read whole, such as a table or a result, unpacked."""
TABLE_ROWS = 1 << 20
TABLE_CELLS = 5_000_000
TABLE_TOO_LARGE = f"the table is over the limit of {TABLE_ROWS:,} rows or {TABLE_CELLS:,} cells"
WORKBOOK_BYTES = 256 << 20
WORKBOOK_MEMORY = 1 << 30
WORKBOOK_SECONDS = 60


def check_size(
    candidates: int = 0,
    donors: int = 0,
    arcs: int = 0,
    file: str | PathLike[str] | None = None,
    place: str | None = None,
) -> None:
    """Refuse a pool with too many people or arcs."""
    check(candidates, CANDIDATES, "candidates", file, place)
    check(donors, DONORS, "donors", file, place)
    check(arcs, ARCS, "arcs", file, place)


def check(
    count: int,
    limit: int,
    things: str,
    file: str | PathLike[str] | None = None,
    place: str | None = None,
) -> None:
    """Refuse too many of anything."""
    if count > limit:
        raise InputError(f"{count:,} {things} is over the limit of {limit:,}", file, place)


def size_in_words(size: int) -> str:
    """A number of bytes, in MiB if it is at least one, and else in a smaller unit."""
    if size >= 1 << 20:
        return f"{size >> 20:,} MiB"
    if size >= 1 << 10:
        return f"{size >> 10:,} KiB"
    return f"{size:,} bytes"


def too_large(limit: int, file: str | PathLike[str]) -> InputError:
    """The refusal of a file that holds more than ``limit`` bytes."""
    return InputError(f"the content is over the limit of {size_in_words(limit)}, unpacked", file)


def entry_too_large(limit: int = ENTRY_BYTES) -> str:
    """Why one part of a document is refused."""
    return f"one entry is over the limit of {size_in_words(limit)}"
