"""What a reader of a result must be told about how the sheet was understood."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

from organswap.files.errors import quoted, setting
from organswap.formats.sheets.arc_table import ListedArc
from organswap.formats.sheets.entries import Entries
from organswap.formats.sheets.participation import LeftOut
from organswap.formats.sheets.reading import Reading
from organswap.formats.slips import about_alike_ids
from organswap.pool.notices import Notice
from organswap.pool.pool import Pool
from organswap.rules import DonorWeight, GraftSize, Rule, why_not
from organswap.rules.graft import speaks_of_grafts
from organswap.rules.hla_notices import about_antigens
from organswap.rules.phrases import notice_of, some
from organswap.rules.rule import numbers, texts
from organswap.rules.volumes import donor_volumes

_MOST_LEFT_OUT_NAMED = 200
_HEAVY_KG = 130
_USUAL_BMI = (8, 80)
"""Outside this range, a height or a weight is more likely in another unit."""
_ADULT_AGE = 18


def about_left_out(left_out: Sequence[LeftOut]) -> Iterator[Notice]:
    """Who does not take part, by cause."""
    ids: dict[tuple[str, str], list[str]] = {}
    for person in left_out:
        if not person.follows:
            ids.setdefault((person.role, person.why), []).append(person.id)
    for (role, why), people in ids.items():
        who = "Pairs" if role == "candidate" else "Donors"
        text = f"{who} left out, as {why}: {_listed(people)}."
        yield Notice("left-out", "look", text, tuple(people))


def about_layout(reading: Reading, entries: Entries) -> Iterator[Notice]:
    """What was passed over, and what was assumed."""
    if aside := reading.set_aside():
        text = f"Set aside or explained by the user: {some(aside, _MOST_LEFT_OUT_NAMED)}."
        yield Notice("set-aside", "look", text)
    if unused := list(dict.fromkeys(reading.unused)):
        yield Notice("not-used", "look", f"Not recognised, and so not used: {some(unused)}.")
    if kept := list(dict.fromkeys(reading.kept)):
        text = f"Kept as attributes, which no rule of compatibility uses: {some(kept)}."
        yield Notice("attributes", "routine", text)
    if reading.presumed:
        text = f"Read by their place in the table: {some(reading.presumed)}."
        yield Notice("read-by-place", "look", text)
    grids = dict.fromkeys(each.row.grid for each in (*entries.candidates.values(), *entries.donors))
    weights = (c for grid in grids for c in grid.columns if c.thing == "weight_kg" and c.role)
    if any(not column.unit for column in weights):
        text = "A heading for weight names no unit, so its plain numbers are taken as kilograms."
        yield Notice("units", "routine", text)
    donors = entries.donors_by_candidate()
    alone = [candidate.id for candidate in entries.candidates.values() if not donors[candidate]]
    text = "Candidates who have no donor, and so can only end a chain: {}."
    yield from notice_of("no-donor", "look", text, alone)
    presumed = [donor.id for donor in entries.donors if donor.presumed]
    text = "Donors taken as altruists, because their rows have no candidate: {}."
    yield from notice_of("presumed-altruists", "look", text, presumed)
    yield from reading.notices


def about_slips(pool: Pool) -> Iterator[Notice]:
    """What is valid, and yet more likely a slip."""
    for role, people in (("candidates", pool.candidates), ("donors", pool.donors)):
        weights = numbers(people, "weight_kg")
        if (weights > _HEAVY_KG).sum() > (weights <= _HEAVY_KG).sum():
            text = (
                f"Most {role} weigh over {_HEAVY_KG} kg. If those are pounds, write lb in the "
                "heading in place of kg."
            )
            yield Notice("units", "decide", text)
        bmi = weights / (numbers(people, "height_cm") / 100) ** 2
        unlikely = (bmi < _USUAL_BMI[0]) | (bmi > _USUAL_BMI[1])
        text = f"Height and weight do not fit each other for {role} {{}}. Check their units."
        yield from notice_of("units", "look", text, compress(people.ids, unlikely))
    minors = compress(pool.donors.ids, numbers(pool.donors, "age") < _ADULT_AGE)
    text = f"Donors who are under {_ADULT_AGE}, and whom few programmes would accept: {{}}."
    yield from notice_of("donor-under-18", "decide", text, minors)
    yield from about_alike_ids(pool)


def about_organs(pool: Pool, liver_rule: Rule) -> Iterator[Notice]:
    """Where the liver rule lacks data or ignores it, and whether the organs are kept apart."""
    organs = set(texts(pool.candidates, "organ").tolist())
    gives = texts(pool.donors, "gives")
    if len(organs) > 1 and "both" not in gives:
        text = (
            "No donor offers both organs. To let donors give either, fill in a column donor_gives "
            f"or use {setting('cross_organ', True)}."
        )
        yield Notice("organs-apart", "routine", text)
    if "liver" not in organs:
        return
    judged = gives != "kidney"
    rule = liver_rule if isinstance(liver_rule, GraftSize) else GraftSize()
    if isinstance(liver_rule, DonorWeight):
        judged &= speaks_of_grafts(pool.donors)
        text = (
            "Beside the weight rule, the graft rule's default limits hold for the donors who state "
            f"volumes or agree to only some grafts: {{}}. With {setting('liver_rule', 'graft')}, "
            "grafts alone decide."
        )
        yield from notice_of("stated-grafts", "routine", text, compress(pool.donors.ids, judged))
    elif rule is not liver_rule:
        if (judged & speaks_of_grafts(pool.donors)).any():
            text = "Only your own liver rule reads the sheet's liver volumes and agreed grafts."
            yield Notice("volumes-not-used", "decide", text)
        return
    estimated = donor_volumes(pool.donors, rule.formula).estimated[1:].any(axis=0)
    text = "Lobe volumes are estimated, wholly or in part, for donors {}."
    donors = compress(pool.donors.ids, estimated & judged)
    yield from notice_of("estimated-volumes", "look", text, donors)


def about_crossmatch(pool: Pool, crossmatch: str, seed: int) -> Iterator[Notice]:
    """Where the kidney arcs rest on chance, or on less than a full virtual crossmatch."""
    if crossmatch == "random":
        kidney = texts(pool.candidates, "organ") == "kidney"
        drawn = compress(
            pool.candidates.ids, kidney & (texts(pool.candidates, "unacceptable") == "")
        )
        text = (
            f"Crossmatches were drawn at random from cPRA (seed {seed}) for candidates {{}}. "
            "They are not these people's results."
        )
        yield from notice_of("random-crossmatch", "look", text, drawn)
    yield from about_antigens(pool, crossmatch)


def about_arcs(ruled: Pool, listed: Sequence[ListedArc]) -> Iterator[Notice]:
    """Where the arcs table and the rules disagree. ``ruled`` has only the arcs of the rules."""
    tails = [ruled.donor_row(arc.donor) for arc in listed]
    heads = [ruled.candidate_row(arc.candidate) for arc in listed]
    refusals = list(zip(listed, why_not(ruled, tails, heads), strict=True))
    for action, outcome in (("force", "forced against the rules"), ("score", "listed but refused")):
        refused = [(arc, reason) for arc, reason in refusals if reason and arc.action == action]
        arcs = [f"{quoted(arc.donor)} to {quoted(arc.candidate)} ({why})" for arc, why in refused]
        people = dict.fromkeys(end for arc, _ in refused for end in (arc.donor, arc.candidate))
        if arcs:
            yield Notice("listed-arcs", "look", f"Arcs {outcome}: {some(arcs)}.", tuple(people))


def about_compatible_pairs(compatible: Sequence[str], included: bool) -> Iterator[Notice]:
    """The pairs who need no exchange."""
    if compatible:
        fate = (
            "are in the pool, where they may also transplant directly"
            if included
            else f"are left out, unless asked in with {setting('include_compatible', True)}"
        )
        text = f"Pairs who are compatible with each other {fate}: {_listed(compatible)}."
        yield Notice("compatible-pairs", "look", text, tuple(compatible))


def _listed(ids: Iterable[str]) -> str:
    return some([quoted(person) for person in ids], _MOST_LEFT_OUT_NAMED)
