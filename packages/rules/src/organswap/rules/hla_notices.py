"""Where the kidney arcs of a pool rest on less than a full virtual crossmatch."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress

import numpy as np

from organswap.pool.notices import Notice
from organswap.pool.people import People
from organswap.pool.pool import Pool
from organswap.rules.hla.names import PUBLIC_EPITOPES, Name
from organswap.rules.hla.profiles import antibodies, needs, typings
from organswap.rules.hla.table import table
from organswap.rules.phrases import named, notice_of, some
from organswap.rules.rule import numbers, texts


def about_antigens(pool: Pool, crossmatch: str) -> Iterator[Notice]:
    """What could not be checked.

    Args:
        pool: A pool of a sheet, with everyone in it.
        crossmatch: ``virtual``, ``listed`` or ``random``.
    """
    candidates = pool.candidates.take(np.flatnonzero(texts(pool.candidates, "organ") == "kidney"))
    donors = pool.donors.take(np.flatnonzero(texts(pool.donors, "gives") != "liver"))
    unlisted = texts(candidates, "unacceptable") == ""
    if crossmatch == "virtual" and len(candidates) and unlisted.all():
        text = (
            "No crossmatch was made: no kidney candidate lists unacceptable antigens, so kidney "
            "arcs rest on blood type alone."
        )
        yield Notice("no-crossmatch", "look", text)
    if crossmatch != "random":
        sensitised = compress(candidates.ids, unlisted & (numbers(candidates, "cpra") > 0))
        text = "Candidates with a cPRA above 0 but no unacceptable antigens to check: {}."
        yield from notice_of("cpra-without-antibodies", "decide", text, sensitised)
    if not unlisted.all():
        yield from _unchecked(donors, candidates)


def _unchecked(donors: People, candidates: People) -> Iterator[Notice]:
    typed = typings(donors)
    listed = {name for each in antibodies(candidates) for name in each.names}
    if ids := named(donors.ids, (not each.typed for each in typed)):
        yield Notice(
            "untyped",
            "look",
            f"Donors without HLA typing give to nobody who has unacceptable antigens: {ids}.",
        )
    for need in sorted({needs(name) for name in listed}):
        if ids := named(donors.ids, (each.typed and need not in each.checks for each in typed)):
            what = f"{need} was" if need in PUBLIC_EPITOPES else f"{need} antigens were"
            yield Notice(
                "untyped",
                "decide",
                f"Unacceptable {what} not checked for donors untyped there: {ids}.",
            )

    names = listed.union(*(each.names for each in typed))
    if unknown := _spelt({name for name in names if name.expressed and not name.known}):
        yield Notice(
            "unknown-names",
            "look",
            f"These are not antigens in {table().release}, so they could not be checked, except "
            f"against the very same name: {unknown}.",
        )
    alleles = (name for name in names if name.known and name.expressed and name.protein is not None)
    if unknown := _spelt({name for name in alleles if not name.facts and name.locus != "MICA"}):
        yield Notice(
            "unknown-names",
            "look",
            f"These are not expressed alleles in {table().release}, so each stands for its whole "
            f"group: {unknown}.",
        )


def _spelt(names: set[Name]) -> str:
    return some(sorted(name.text for name in names))
