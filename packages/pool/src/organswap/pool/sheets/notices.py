"""What a reader of a result must be told about how the sheet was understood."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from organswap.files.errors import quoted
from organswap.pool.pool import Pool
from organswap.pool.rules import GraftSize, Rule, why_not
from organswap.pool.rules.crossmatch import antigens
from organswap.pool.rules.hla import locus_of
from organswap.pool.rules.rule import numbers, texts
from organswap.pool.rules.volumes import PARTS, donor_volumes
from organswap.pool.sheets.arc_table import ListedArc
from organswap.pool.sheets.entries import Entries
from organswap.pool.sheets.locate import Located
from organswap.pool.sheets.words import plain

_HEAVY_KG = 130
_MOST_NAMED = 12
_MOST_COMPATIBLE_NAMED = 200


def about_layout(located: Located, entries: Entries) -> Iterator[str]:
    """What was passed over, and what was assumed."""
    grids = (located.pairs, *located.arcs)
    if unused := [*located.unused, *(part for grid in grids for part in grid.unused)]:
        yield f"Not recognised, and so not used: {_some(unused)}."
    weights = ("candidate_weight_kg", "donor_weight_kg")
    if any(column in located.pairs and not located.pairs.unit(column) for column in weights):
        yield "A heading for weight names no unit, so its plain numbers are taken as kilograms."
    if entries.presumed:
        ids = _ids(donor.id for donor in entries.presumed)
        yield f"Donors taken as altruists, because their rows have no candidate: {ids}."


def about_slips(pool: Pool) -> Iterator[str]:
    """What is valid, and yet more likely a slip."""
    for role, people in (("candidates", pool.candidates), ("donors", pool.donors)):
        weights = numbers(people, "weight_kg")
        if (weights > _HEAVY_KG).sum() > (weights <= _HEAVY_KG).sum():
            yield (
                f"Most {role} weigh over {_HEAVY_KG} kg. If those are pounds, write lb in the "
                "heading in place of kg."
            )
    spellings = Counter(map(plain, pool.candidates.ids))
    if ids := _ids(each for each in pool.candidates.ids if spellings[plain(each)] > 1):
        yield f"Ids that differ only in case or spacing are taken as different candidates: {ids}."


def about_organs(pool: Pool, liver_rule: Rule) -> Iterator[str]:
    """Where the liver rule lacks data or ignores it, and whether the organs are kept apart."""
    organs = set(texts(pool.candidates, "organ").tolist())
    gives = texts(pool.donors, "gives")
    if len(organs) > 1 and "both" not in gives:
        yield (
            "No donor offers both organs. To let donors give either, fill in a column donor_gives "
            "or use --cross-organ."
        )
    if "liver" not in organs:
        return
    if isinstance(liver_rule, GraftSize):
        measured = donor_volumes(pool.donors, liver_rule.formula).measured[1:].all(axis=0)
        if estimated := _rows_named(pool.donors.ids, ~measured & (gives != "kidney")):
            yield f"Lobe volumes are estimated, wholly or in part, for donors {estimated}."
    elif any(attribute in pool.donors for attribute in ("grafts", "liver_ml", *PARTS)):
        yield "The sheet's liver volumes and agreed grafts count only with --liver-rule graft."


def about_crossmatch(pool: Pool, crossmatch: str, seed: int) -> Iterator[str]:
    """Where the kidney arcs rest on chance, or on less than a full virtual crossmatch."""
    kidney = texts(pool.candidates, "organ") == "kidney"
    unlisted = kidney & (texts(pool.candidates, "unacceptable") == "")
    if crossmatch == "random" and unlisted.any():
        yield (
            f"Crossmatches were drawn at random from cPRA (seed {seed}) for candidates "
            f"{_rows_named(pool.candidates.ids, unlisted)}. They are not these people's results."
        )
    elif crossmatch == "virtual" and kidney.any() and unlisted[kidney].all():
        yield (
            "No crossmatch was made: no kidney candidate lists unacceptable antigens, so kidney "
            "arcs rest on blood type alone."
        )
    elif crossmatch == "virtual":
        sensitised = unlisted & (numbers(pool.candidates, "cpra") > 0)
        if ids := _rows_named(pool.candidates.ids, sensitised):
            yield f"Candidates with a cPRA above 0 but no unacceptable antigens to check: {ids}."

    refused = antigens(pool.candidates.take(np.flatnonzero(kidney)), "unacceptable")
    loci = {locus_of(antigen) for listed in refused for antigen in listed}
    typed = [set(map(locus_of, own)) for own in antigens(pool.donors, "hla")]
    offers = texts(pool.donors, "gives") != "liver"
    if loci and (ids := _rows_named(pool.donors.ids, offers & [not own for own in typed])):
        yield f"Donors without HLA typing give to nobody who has unacceptable antigens: {ids}."
    for locus in sorted(loci):
        lacking = offers & [bool(own) and locus not in own for own in typed]
        if ids := _rows_named(pool.donors.ids, lacking):
            yield f"Unacceptable {locus} antigens were not checked for donors untyped there: {ids}."


def about_arcs(ruled: Pool, listed: Sequence[ListedArc]) -> Iterator[str]:
    """Where the arcs table and the rules disagree. ``ruled`` has only the arcs of the rules."""
    tails = [ruled.donor_row(arc.donor) for arc in listed]
    heads = [ruled.candidate_row(arc.candidate) for arc in listed]
    refusals = list(zip(listed, why_not(ruled, tails, heads), strict=True))
    for action, outcome in (("force", "forced against the rules"), ("score", "listed but refused")):
        arcs = [
            f"{quoted(arc.donor)} to {quoted(arc.candidate)} ({reason})"
            for arc, reason in refusals
            if reason and arc.action == action
        ]
        if arcs:
            yield f"Arcs {outcome}: {_some(arcs)}."


def about_compatible_pairs(compatible: Sequence[str], included: bool) -> Iterator[str]:
    """The pairs who need no exchange."""
    if compatible:
        fate = (
            "are in the pool, where they may also transplant directly"
            if included
            else "are left out, unless asked in with --include-compatible"
        )
        named = _some([quoted(pair) for pair in compatible], _MOST_COMPATIBLE_NAMED)
        yield f"Pairs who are compatible with each other {fate}: {named}."


def _rows_named(ids: Sequence[str], chosen: Iterable[bool]) -> str:
    return _ids(person for person, named in zip(ids, chosen, strict=True) if named)


def _ids(ids: Iterable[str]) -> str:
    return _some([quoted(person) for person in ids])


def _some(things: Sequence[str], most: int = _MOST_NAMED) -> str:
    more = len(things) - most
    return ", ".join(things[:most]) + (f" and {more:,} more" if more > 0 else "")
