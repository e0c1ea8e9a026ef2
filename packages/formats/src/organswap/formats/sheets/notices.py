"""What a reader of a result must be told about how the sheet was understood."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from organswap.files.errors import quoted
from organswap.formats.sheets.arc_table import ListedArc
from organswap.formats.sheets.entries import Entries
from organswap.formats.sheets.participation import LeftOut
from organswap.formats.sheets.reading import Reading
from organswap.formats.sheets.words import plain
from organswap.pool.pool import Pool
from organswap.rules import GraftSize, Rule, why_not
from organswap.rules.hla_notices import about_antigens
from organswap.rules.phrases import named, some
from organswap.rules.rule import numbers, texts
from organswap.rules.volumes import PARTS, donor_volumes

_MOST_NAMED = 12
_MOST_LEFT_OUT_NAMED = 200
_HEAVY_KG = 130
_USUAL_BMI = (8, 80)
"""Outside this range, a height or a weight is more likely in another unit."""


def about_left_out(left_out: Sequence[LeftOut]) -> Iterator[str]:
    """Who does not take part, by cause."""
    ids: dict[tuple[str, str], list[str]] = {}
    for person in left_out:
        if not person.follows:
            ids.setdefault((person.role, person.why), []).append(person.id)
    for (role, why), people in ids.items():
        who = "Pairs" if role == "candidate" else "Donors"
        yield f"{who} left out, as {why}: {_ids(people, _MOST_LEFT_OUT_NAMED)}."


def about_layout(reading: Reading, entries: Entries) -> Iterator[str]:
    """What was passed over, and what was assumed."""
    if unused := list(dict.fromkeys(reading.unused)):
        yield f"Not recognised, and so not used: {some(unused)}."
    if kept := list(dict.fromkeys(reading.kept)):
        yield f"Kept as attributes, which no rule of compatibility uses: {some(kept)}."
    if reading.presumed:
        yield f"Read by their place in the table: {some(reading.presumed)}."
    grids = dict.fromkeys(each.row.grid for each in (*entries.candidates.values(), *entries.donors))
    weights = (c for grid in grids for c in grid.columns if c.thing == "weight_kg" and c.role)
    if any(not column.unit for column in weights):
        yield "A heading for weight names no unit, so its plain numbers are taken as kilograms."
    if ids := _ids(donor.id for donor in entries.donors if donor.presumed):
        yield f"Donors taken as altruists, because their rows have no candidate: {ids}."
    yield from reading.notices


def about_slips(pool: Pool) -> Iterator[str]:
    """What is valid, and yet more likely a slip."""
    for role, people in (("candidates", pool.candidates), ("donors", pool.donors)):
        weights = numbers(people, "weight_kg")
        if (weights > _HEAVY_KG).sum() > (weights <= _HEAVY_KG).sum():
            yield (
                f"Most {role} weigh over {_HEAVY_KG} kg. If those are pounds, write lb in the "
                "heading in place of kg."
            )
        bmi = weights / (numbers(people, "height_cm") / 100) ** 2
        if ids := named(people.ids, (bmi < _USUAL_BMI[0]) | (bmi > _USUAL_BMI[1])):
            yield f"Height and weight do not fit each other for {role} {ids}. Check their units."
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
        estimated = donor_volumes(pool.donors, liver_rule.formula).estimated[1:].any(axis=0)
        if ids := named(pool.donors.ids, estimated & (gives != "kidney")):
            yield f"Lobe volumes are estimated, wholly or in part, for donors {ids}."
    elif any(attribute in pool.donors for attribute in ("grafts", "liver_ml", *PARTS)):
        yield "The sheet's liver volumes and agreed grafts count only with --liver-rule graft."


def about_crossmatch(pool: Pool, crossmatch: str, seed: int) -> Iterator[str]:
    """Where the kidney arcs rest on chance, or on less than a full virtual crossmatch."""
    kidney = texts(pool.candidates, "organ") == "kidney"
    unlisted = kidney & (texts(pool.candidates, "unacceptable") == "")
    if crossmatch == "random" and unlisted.any():
        yield (
            f"Crossmatches were drawn at random from cPRA (seed {seed}) for candidates "
            f"{named(pool.candidates.ids, unlisted)}. They are not these people's results."
        )
    yield from about_antigens(pool, crossmatch)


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
            yield f"Arcs {outcome}: {some(arcs)}."


def about_compatible_pairs(compatible: Sequence[str], included: bool) -> Iterator[str]:
    """The pairs who need no exchange."""
    if compatible:
        fate = (
            "are in the pool, where they may also transplant directly"
            if included
            else "are left out, unless asked in with --include-compatible"
        )
        pairs = _ids(compatible, _MOST_LEFT_OUT_NAMED)
        yield f"Pairs who are compatible with each other {fate}: {pairs}."


def _ids(ids: Iterable[str], most: int = _MOST_NAMED) -> str:
    return some([quoted(person) for person in ids], most)
