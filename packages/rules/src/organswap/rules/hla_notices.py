"""Where the kidney arcs of a pool or a matching rest on less than a full virtual crossmatch."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress

import numpy as np

from organswap.files.errors import quoted
from organswap.pool.notices import Level, Notice
from organswap.pool.people import People
from organswap.pool.pool import Pool
from organswap.pool.wording import counted
from organswap.rules.antibodies import crossmatch_rule, donor_antibodies, kidney_donors
from organswap.rules.crossmatch import VirtualCrossmatch, antibodies_by, typings_by
from organswap.rules.hla.meanings import antigens_of, ruled_out
from organswap.rules.hla.names import PUBLIC_EPITOPES, Name
from organswap.rules.hla.profiles import conflicts, needs
from organswap.rules.hla.table import table
from organswap.rules.phrases import notice_of, some
from organswap.rules.rule import Rows, numbers, texts

_MOST_LISTED = 5
"""Transplants that a notice describes. It counts the rest."""


def about_antigens(pool: Pool, crossmatch: str) -> Iterator[Notice]:
    """What could not be checked, and what is more likely a slip.

    Args:
        pool: A pool of a sheet, with everyone in it.
        crossmatch: ``virtual``, ``listed`` or ``random``.
    """
    rule = crossmatch_rule(pool)
    candidates = pool.candidates.take(texts(pool.candidates, "organ") == "kidney")
    donors = kidney_donors(pool.donors)
    unlisted = (texts(candidates, "unacceptable") == "") & (texts(candidates, "antibodies") == "")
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
        yield from _untyped(rule, donors, candidates)
        yield from _inexact(rule, donors, candidates)
        yield from _against_their_own(rule, candidates)
    if rule.release:
        yield Notice("hla-release", "routine", f"Alleles have their antigens from {rule.release}.")


def about_transplants(pool: Pool, donors: Rows, candidates: Rows) -> Iterator[Notice]:
    """The kidney transplants whose virtual crossmatch is positive, incomplete or a near thing."""
    rule = crossmatch_rule(pool)
    kidney = np.flatnonzero(texts(pool.candidates, "organ")[candidates] != "liver")
    typed = typings_by(rule, pool.donors)
    refused = antibodies_by(rule, pool.candidates)
    positive = {}
    unchecked = {}
    weak = {}
    for donor, candidate in zip(donors[kidney].tolist(), candidates[kidney].tolist(), strict=True):
        typing = typed[donor]
        listed = refused[candidate]
        ids = (pool.donors.ids[donor], pool.candidates.ids[candidate])
        if conflict := next(conflicts(typing, listed), None):
            positive[ids] = conflict
        missed = [
            name.text for name in listed.names if needs(name) not in typing.checks or not name.known
        ]
        if missed:
            unchecked[ids] = some(missed, _MOST_LISTED)
        if "antibodies" in pool.candidates:
            against = donor_antibodies(pool, donor, candidate)
            if below := [str(each) for each in against if not each.unacceptable]:
                weak[ids] = some(below, _MOST_LISTED)
    text = (
        "The virtual crossmatch is positive for {}. Such an arc was forced, or was stored by a "
        "release that understood HLA otherwise; if so, import the sheet again."
    )
    yield from _about("positive-crossmatch", "decide", text, positive)
    text = "An unacceptable antigen could not be checked for {}."
    yield from _about("unchecked-antigen", "decide", text, unchecked)
    text = "An antibody below the cut-off is against the donor in {}."
    yield from _about("weak-antibody", "look", text, weak)


def _about(
    kind: str, level: Level, text: str, transplants: dict[tuple[str, str], str]
) -> Iterator[Notice]:
    """A notice about some transplants, each with a remark, which stand where ``text`` has {}."""
    if transplants:
        described = [
            f"donor {quoted(donor)} to candidate {quoted(candidate)} ({remark})"
            for (donor, candidate), remark in transplants.items()
        ]
        listed = f"{counted(len(described), 'transplant')}: {some(described, _MOST_LISTED, '; ')}"
        people = dict.fromkeys(person for ids in transplants for person in ids)
        yield Notice(kind, level, text.replace("{}", listed), tuple(people))


def _untyped(rule: VirtualCrossmatch, donors: People, candidates: People) -> Iterator[Notice]:
    typed = typings_by(rule, donors)
    names = set[Name]().union(*(each.names for each in antibodies_by(rule, candidates)))
    text = "Donors without HLA typing give to nobody who has unacceptable antigens: {}."
    untyped = compress(donors.ids, (not each.typed for each in typed))
    yield from notice_of("untyped", "look", text, untyped)
    for need in sorted(set(map(needs, names))):
        what = f"{need} was" if need in PUBLIC_EPITOPES else f"{need} antigens were"
        text = f"Unacceptable {what} not checked for donors untyped there: {{}}."
        lacking = (each.typed and need not in each.checks for each in typed)
        yield from notice_of("untyped-locus", "look", text, compress(donors.ids, lacking))


def _inexact(rule: VirtualCrossmatch, donors: People, candidates: People) -> Iterator[Notice]:
    names = set[Name]().union(
        *(each.names for each in typings_by(rule, donors)),
        *(each.names for each in antibodies_by(rule, candidates)),
    )
    if rare := some(sorted({name.text for name in names if name.is_rare})):
        text = f"{rule.release} lacks these alleles"
        if not rule.release:
            text = f"Only the common alleles of {table().release} are bundled, and not these"
        text += f", so each counts as every antigen that its group can be: {rare}."
        if not rule.release:
            text += " Ingest the WHO's tables to make them exact."
        yield Notice("rare-alleles", "look", text)


def _against_their_own(rule: VirtualCrossmatch, candidates: People) -> Iterator[Notice]:
    """Nobody makes an antibody to what they have, so one of the two cells is probably wrong."""
    found = {}
    people = zip(typings_by(rule, candidates), antibodies_by(rule, candidates), strict=True)
    for person, (typing, listed) in zip(candidates.ids, people, strict=True):
        own = [name for name in typing.names if name.expressed]
        against = [name.text for name in listed.names if any(_is_own(name, each) for each in own)]
        if against:
            found[person] = f"{quoted(person)} ({some(against, _MOST_LISTED)})"
    if found:
        listing = some(list(found.values()))
        text = (
            f"Candidates who list an antibody to an antigen of their own: {listing}. "
            "Check that neither cell is someone else's."
        )
        yield Notice("antibody-to-own-antigen", "decide", text, tuple(found))


def _is_own(antibody: Name, own: Name) -> bool:
    """Whether an antibody is against a name in someone's typing, and not another allele of it."""
    if own.locus != antibody.locus:
        return False
    if antibody.protein is not None and own.protein is not None:
        return antibody.key == own.key
    return ruled_out(antibody).issuperset(antigens_of(own))
