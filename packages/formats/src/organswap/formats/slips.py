"""What a file may validly hold, and yet is more likely a slip in typing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from organswap.files.errors import quoted
from organswap.pool.notices import Notice
from organswap.pool.pool import Pool

_MOST_NAMED = 12


def about_alike_ids(pool: Pool, shared_ids: bool = False) -> Iterator[Notice]:
    """The ids of two candidates, or of two donors, that differ only in case or spacing.

    With ``shared_ids``, as in an edge list, a pair's donor and candidate have the same id, and so
    a donor's is also compared with each candidate's.
    """
    alike: list[str] = []
    groups = [pool.candidates.ids, pool.donors.ids]
    if shared_ids:
        groups = [tuple(dict.fromkeys(pool.candidates.ids + pool.donors.ids))]
    for people in groups:
        spellings = defaultdict(list)
        for person in people:
            spellings["".join(person.casefold().split())].append(person)
        alike += [person for same in spellings.values() if len(same) > 1 for person in same]
    if ids := tuple(dict.fromkeys(alike)):
        listed = ", ".join(map(quoted, ids[:_MOST_NAMED]))
        if len(ids) > _MOST_NAMED:
            listed += f" and {len(ids) - _MOST_NAMED:,} more"
        text = f"Ids that differ only in case or spacing are taken as different people: {listed}."
        yield Notice("alike-ids", "decide", text, ids)
