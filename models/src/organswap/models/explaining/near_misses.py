"""What would help an unmatched candidate: one change each, with the exchange that it would open."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from organswap.models.engine.control import Control
from organswap.models.explaining.leads import Change, Leads, leads_of_rules
from organswap.models.explaining.openings import Openings, Step
from organswap.models.posing.posed import Posed
from organswap.models.stating.arrays import Flags
from organswap.policy.participants import Participants
from organswap.pool import Clearing, Exchange
from organswap.pool.explanation import Help, NearMiss
from organswap.pool.pool import ALTRUIST

MOST_OF_A_KIND = 3
"""A candidate is told of at most this many changes of each kind, the smallest first."""
MOST_WEIGHED = 200
"""Of the arcs that would open an exchange, the changes that this many need are compared."""


class NearMisses:
    """Finds the near misses of some unmatched candidates of one clearing.

    An exchange is looked for among the unmatched first, where it would cost nobody anything. Only
    if a kind of change opens none there may it take people from exchanges that are not locked.

    Args:
        posed: The clearing's question.
        clearing: The clearing.
        candidates: The ids of the candidates who will be asked about.
        control: The clock. When its time is up, the kinds not yet tried are left out.
    """

    def __init__(
        self, posed: Posed, clearing: Clearing, candidates: Sequence[str], control: Control
    ) -> None:
        self._posed = posed
        self._clearing = clearing
        self._control = control
        self._pool = posed.given
        self._rows = np.array([self._pool.candidate_row(each) for each in candidates], np.int64)
        self._without = posed.question.without.within(self._pool)
        self._live = Participants.of(self._pool, self._without)
        self._allowed = self._live.arcs
        if posed.findings is not None:
            self._allowed = self._allowed & (posed.findings.refusals.codes == 0)
        self._busy = {person for each in clearing.matching.exchanges for person in _people(each)}

    def of(self, candidate: str) -> tuple[NearMiss, ...]:
        """A candidate's near misses, with those that cost nobody a match first."""
        row = self._pool.candidate_row(candidate)
        found: dict[object, list[NearMiss]] = {}
        for circle in range(len(self._circles)):
            # Where they have an exchange as it is, no change can be said to open one.
            if self._control.stopped or self._circles[circle].exchange(row):
                break
            for kind, misses in self._each_kind(row, circle):
                found[kind] = found.get(kind) or misses
        listed = [miss for misses in found.values() for miss in misses]
        return tuple(sorted(listed, key=lambda miss: bool(miss.needs)))

    def _each_kind(self, row: int, circle: int) -> Iterator[tuple[object, list[NearMiss]]]:
        openings = self._circles[circle]
        for leads in self._leads:
            yield leads.kind, self._by_one_arc(row, leads, openings)
        for number, (leads, relaxed) in enumerate(self._lifted):
            misses = self._by_one_arc(row, leads, openings)
            yield number, misses or self._by_one_rule(row, relaxed[circle])
        if steps := openings.cycle(row):
            text = f"The cap on cycles rises from {openings.network.max_cycle} to {len(steps)}."
            yield "cycles", [self._miss("cap", text, steps)]
        if steps := openings.chain(row):
            text = f"The cap on chains rises from {openings.network.max_chain} to {len(steps)}."
            yield "chains", [self._miss("cap", text, steps)]

    def _by_one_arc(self, row: int, leads: Leads, openings: Openings) -> list[NearMiss]:
        """The smallest changes that add one arc into or out of a pair, and so open an exchange."""
        owners = leads.pool.paired_with[leads.donors]
        is_imagined = leads.donors >= len(self._pool.donors)
        real = np.where(is_imagined, 0, leads.donors)
        is_theirs = (owners == row) | ((leads.candidates == row) & ~is_imagined)
        arcs = np.flatnonzero(is_theirs & (is_imagined | openings.donors[real]))
        if not len(arcs):
            return []
        tails = np.where(is_imagined, owners, openings.network.vertex_of[real])
        lengths = np.full(len(tails), np.inf)
        lengths[arcs] = openings.lengths(row, tails[arcs], leads.candidates[arcs])
        arcs = np.flatnonzero(np.isfinite(lengths))
        # What another candidate would have to take on is named only if nothing of their own helps.
        if leads.kind != "policy" and (leads.candidates[arcs] == row).any():
            arcs = arcs[leads.candidates[arcs] == row]
        excess = np.zeros(len(tails)) if leads.excess is None else leads.excess
        arcs = arcs[np.lexsort((lengths[arcs], excess[arcs]))][:MOST_WEIGHED]

        changes: dict[str, tuple[tuple[float, ...], int]] = {}
        for arc in arcs.tolist():
            if len(changes) == MOST_OF_A_KIND and leads.kind != "antibodies":
                break  # only antibodies have a size of their own, by which a later arc may win
            change = leads.change(int(leads.donors[arc]), int(leads.candidates[arc]))
            if change is not None:
                changes.setdefault(change[1], (change[0], arc))
        misses = []
        for text in sorted(changes, key=lambda text: changes[text][0])[:MOST_OF_A_KIND]:
            arc = changes[text][1]
            donor = leads.pool.donors.ids[leads.donors[arc]]
            steps = openings.opened(row, donor, int(tails[arc]), int(leads.candidates[arc]))
            misses.append(self._miss(leads.kind, text + leads.caveat, steps))
        return misses

    def _by_one_rule(self, row: int, relaxed: Openings) -> list[NearMiss]:
        """An exchange for which a rule must yield on several arcs, or on one between others."""
        steps = relaxed.exchange(row)
        pool = self._pool
        rows = [(pool.donor_row(donor), pool.candidate_row(taker)) for donor, taker in steps]
        sentences = [found[1] for ends in rows if (found := self._forbidden(*ends))]
        return [self._miss("policy", " ".join(sentences), steps)] if steps else []

    def _forbidden(self, donor: int, candidate: int) -> Change | None:
        findings = self._posed.findings
        why = findings.refusals.why(donor, candidate) if findings else ""
        arc = f"donor {self._pool.donors.ids[donor]} to {self._pool.candidates.ids[candidate]}"
        return ((), f"A rule yields for {arc}. {why}") if why else None

    def _miss(self, kind: Help, change: str, steps: list[Step]) -> NearMiss:
        donors, candidates = zip(*steps, strict=True)
        first = self._pool.donors.rows.get(donors[0])
        is_chain = first is not None and self._pool.paired_with[first] == ALTRUIST
        exchange = Exchange("chain" if is_chain else "cycle", donors, candidates)
        needs = tuple(person for role, person in _people(exchange) if (role, person) in self._busy)
        return NearMiss(kind, change, exchange, needs)

    @cached_property
    def _circles(self) -> list[Openings]:
        return self._among(self._allowed)

    def _among(self, arcs: Flags) -> list[Openings]:
        """The unmatched, and then everyone who is in no locked exchange, with these arcs."""
        pool = self._pool
        circles = []
        for taken in (self._clearing.matching.exchanges, self._posed.question.locked):
            candidates = self._live.candidates.copy()
            donors = self._live.donors.copy()
            candidates[[pool.candidate_row(c) for each in taken for c in each.candidates]] = False
            donors[[pool.donor_row(each.donors[0]) for each in taken]] = False
            circles.append(Openings(pool, self._clearing.settings, arcs, candidates, donors))
        return circles

    @cached_property
    def _leads(self) -> list[Leads]:
        return list(leads_of_rules(self._posed, self._rows))

    @cached_property
    def _lifted(self) -> list[tuple[Leads, list[Openings]]]:
        """For each rule of the policy, the arcs that it alone forbids, and the pool with them."""
        policy = self._posed.question.policy
        findings = self._posed.findings
        if policy is None or findings is None:
            return []
        from organswap.policy.relaxing import lifted_rules

        pool = self._pool
        found = []
        for arcs, excess in lifted_rules(policy, findings.refusals, pool, self._without):
            ends = (pool.arcs.donors[arcs], pool.arcs.candidates[arcs])
            relaxed = self._allowed.copy()
            relaxed[arcs] = True
            leads = Leads("policy", pool, *ends, self._forbidden, excess=excess)
            found.append((leads, self._among(relaxed)))
        return found


def _people(exchange: Exchange) -> list[tuple[str, str]]:
    """An exchange's altruist and candidates, each with their role, as two may share an id."""
    altruists = exchange.donors[:1] if exchange.kind == "chain" else ()
    return [
        *(("donor", each) for each in altruists),
        *(("candidate", c) for c in exchange.candidates),
    ]
