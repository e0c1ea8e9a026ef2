"""The arcs that some unmatched pairs nearly have, by what would have to change."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from organswap.models.posing.posed import Posed
from organswap.models.stating.arrays import Flags, Integers
from organswap.pool import Arcs, People, Pool
from organswap.pool.arcs import positions_of
from organswap.pool.explanation import Help
from organswap.rules import BloodType, Rule, VirtualCrossmatch, connect, donor_antibodies
from organswap.rules.abo import are_incompatible, direct_arcs
from organswap.rules.near_arcs import donors_of_other_types, refused_by_one
from organswap.rules.record import runnable_rules
from organswap.rules.rule import Rows

Change = tuple[tuple[float, ...], str]
"""How large a change is, by which those of a kind are ordered, and the change in a sentence."""


@dataclass(frozen=True)
class Leads:
    """Arcs that one kind of change would add.

    Attributes:
        kind: The kind of change.
        pool: The people whom the rows are of: the pool's own, and after them any imagined donors.
        donors: The donor of each arc.
        candidates: The candidate of each.
        change: What one arc needs, given its two rows; ``None`` if nothing would do.
        caveat: What follows each sentence.
        excess: How far each arc is from being allowed, where that is known.
    """

    kind: Help
    pool: Pool
    donors: Rows
    candidates: Rows
    change: Callable[[int, int], Change | None]
    caveat: str = ""
    excess: NDArray[np.float64] | None = None


def leads_of_rules(posed: Posed, rows: Integers) -> Iterator[Leads]:
    """The arcs of some pairs that antibodies or blood types alone refuse, and another donor's."""
    pool = posed.given
    rules = runnable_rules(pool)
    if not rules:
        return
    donors, candidates = refused_by_one(pool, rules, VirtualCrossmatch, rows)
    yield from _allowed(
        posed, Leads("antibodies", pool, donors, candidates, partial(_antibodies, pool))
    )

    donors, candidates = refused_by_one(pool, rules, BloodType, rows)
    is_known = are_incompatible(pool, donors, candidates)
    ends = (donors[is_known], candidates[is_known])
    yield from _allowed(posed, Leads("ABO-incompatible", pool, *ends, partial(_blood_type, pool)))

    if any(isinstance(rule, BloodType) for rule in rules):
        yield from _allowed(posed, _of_other_donors(posed, rules, rows))


def _antibodies(pool: Pool, donor: int, candidate: int) -> Change | None:
    against = [each for each in donor_antibodies(pool, donor, candidate) if each.unacceptable]
    if not against:
        return None  # the donor has no typing
    names = ", ".join(
        each.name + ("" if each.mfi is None else f" (MFI {each.mfi:,.0f})") for each in against
    )
    strength = sum(np.inf if each.mfi is None else each.mfi for each in against)
    noun = "antibody" if len(against) == 1 else "antibodies"
    text = (
        f"Only {pool.candidates.ids[candidate]}'s {noun} to {names} "
        f"{'stands' if len(against) == 1 else 'stand'} in the way."
    )
    return (len(against), strength), text


def _blood_type(pool: Pool, donor: int, candidate: int) -> Change:
    text = (
        f"{pool.candidates.ids[candidate]}, of type {pool.candidates['blood_type'][candidate]}, "
        f"takes an ABO-incompatible transplant of type {pool.donors['blood_type'][donor]}."
    )
    return (), text


def _of_other_donors(posed: Posed, rules: Sequence[Rule], rows: Integers) -> Leads:
    pool = posed.given
    imagined, own = donors_of_other_types(pool, rows)
    arcs = connect(imagined, pool.candidates, own, rules)
    columns = {
        name: np.concatenate([column, imagined[name]])
        for name, column in pool.donors.attributes.items()
    }
    donors = People([*pool.donors.ids, *imagined.ids], columns)
    offsets = np.pad(pool.arcs.offsets, (0, len(imagined)), mode="edge")
    paired_with = np.append(pool.paired_with, own)
    larger = replace(
        pool, donors=donors, paired_with=paired_with, arcs=replace(pool.arcs, offsets=offsets)
    )

    def change(donor: int, _: int) -> Change:
        pair = pool.candidates.ids[paired_with[donor]]
        model = pool.donors.ids[int(np.argmax(pool.paired_with == paired_with[donor]))]
        new_type = donors["blood_type"][donor]
        return (), f"{pair} brings a donor of type {new_type}, who is otherwise like {model}."

    return Leads("another donor", larger, len(pool.donors) + arcs.donors, arcs.candidates, change)


def _allowed(posed: Posed, leads: Leads) -> Iterator[Leads]:
    """The leads less those that the policy would forbid, if any are left."""
    policy = posed.question.policy
    if len(leads.donors) and policy is not None:
        from organswap.policy.relaxing import would_allow

        # The terms of compatible pairs compare an arc with the pair's own, so those are kept.
        own_donors, own = direct_arcs(leads.pool)
        ends = (np.append(leads.donors, own_donors), np.append(leads.candidates, own))
        trial = replace(leads.pool, arcs=Arcs.from_rows(len(leads.pool.donors), *ends))
        verdicts = would_allow(policy, trial, posed.question.without)
        if verdicts is None:
            leads = replace(leads, caveat=" Whether the policy would allow that is not known.")
        else:
            kept: Flags = verdicts[positions_of(trial.arcs, leads.donors, leads.candidates)]
            leads = replace(leads, donors=leads.donors[kept], candidates=leads.candidates[kept])
    if len(leads.donors):
        yield leads
