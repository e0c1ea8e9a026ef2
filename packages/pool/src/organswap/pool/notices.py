"""What a reader of a pool or a result must be told, as data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args

from organswap.pool.details import entry

Level = Literal["decide", "look", "routine"]
LEVELS: tuple[Level, ...] = get_args(Level)
"""The levels, from the most pressing to the least."""


@dataclass(frozen=True)
class Notice:
    """Something that a reader should know, though the work goes on.

    Attributes:
        kind: A short name that is the same for every notice of its sort, such as ``lapsed-lock``.
        level: ``decide`` for what needs someone's decision, ``look`` for what deserves a look,
            and ``routine`` for what only says how the work was done.
        text: The notice in whole sentences, which is also its ``str``.
        people: The ids of the candidates and donors whom it concerns, if it is about some.
    """

    kind: str
    level: Level
    text: str
    people: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The notice as plain values.

        Returns:
            Its attributes by name.
        """
        return vars(self) | {"people": list(self.people)}

    def __str__(self) -> str:
        return self.text


def by_level(notices: Iterable[Notice]) -> list[Notice]:
    """Some notices with the most pressing first, and each only once."""
    return sorted(dict.fromkeys(notices), key=lambda notice: LEVELS.index(notice.level))


def notice_entries(notices: Iterable[Notice]) -> dict[str, Any]:
    """The entries under which ``details`` and JSON hold notices: their texts, and their data."""
    listed = list(dict.fromkeys(notices))
    return {
        "notices": [notice.text for notice in listed],
        "notice_records": [notice.to_dict() for notice in listed],
    }


@dataclass(frozen=True, kw_only=True)
class Noticed:
    """A record that has the entries of ``notice_entries``."""

    notices: tuple[str, ...] = ()
    notice_records: tuple[Notice, ...] = ()

    @property
    def told(self) -> list[Notice]:
        """The notices. One that an earlier release stored as text alone deserves a look."""
        known = {notice.text: notice for notice in self.notice_records}
        return [known.get(text) or Notice("other", "look", text) for text in self.notices]


def recorded_notices(entries: Mapping[str, Any]) -> list[Notice]:
    """The notices that ``notice_entries`` wrote."""
    texts = entry(entries, "notices", tuple[str, ...], ())
    records = entry(entries, "notice_records", tuple[Notice, ...], ())
    return Noticed(notices=texts, notice_records=records).told
