"""The reason that a candidate is unmatched, read from the graph without a solver."""

from __future__ import annotations

from collections import Counter, defaultdict

import numpy as np

from organswap.models.engine.control import Control
from organswap.models.explaining.routes import Routes
from organswap.pool import Clearing
from organswap.pool.explanation import Explanation
from organswap.pool.wording import counted
from organswap.rules import obstacles_for_candidate, obstacles_for_donor, why_not
from organswap.rules.reasons import unexplained
from organswap.rules.record import recorded_rules

LONGEST_CYCLE_TOLD = 30
"""A candidate's shortest cycle is sought up to this many pairs beyond the cap."""
SECONDS_OF_GRACE = 1.0
"""Reasons are worked out in full for this long, however short the time limit is."""


class Reasons:
    """Gives the first reason that applies to each candidate. Out of time, it says less."""

    def __init__(self, routes: Routes, clearing: Clearing, control: Control) -> None:
        self.network = routes.network
        self.pool = routes.network.pool
        self._routes = routes
        self._control = control
        self._grace_ends = control.seconds + SECONDS_OF_GRACE
        self._exchanges = {
            candidate: exchange
            for exchange in clearing.matching.exchanges
            for candidate in exchange.candidates
        }
        self._arcs_in = np.bincount(self.pool.arcs.candidates, minlength=self.network.candidates)
        self._donors_of: dict[int, list[int]] = defaultdict(list)
        for donor, own in enumerate(self.pool.paired_with.tolist()):
            self._donors_of[own].append(donor)
        self._has_rules = bool(self.pool.origin.rules)
        # Where no rule can be run again, every missing arc has the same reason.
        self._only_reason = None if recorded_rules(self.pool) else unexplained(self.pool)

    @property
    def _is_late(self) -> bool:
        return self._control.stopped and self._control.seconds > self._grace_ends

    def explain(self, row: int) -> Explanation:
        """All that can be said of a candidate but the cost of forcing them in."""
        candidate = self.pool.candidates.ids[row]
        if exchange := self._exchanges.get(candidate):
            donor = exchange.donors[exchange.candidates.index(candidate)]
            detail = f"They receive from donor {donor}, in a {exchange.kind} of {len(exchange)}."
            return Explanation(candidate, "matched", detail, exchange=exchange)
        if not self._arcs_in[row]:
            return self._no_donor(row)

        donors = counted(self._arcs_in[row], "donor")
        if self._is_late:
            detail = f"{donors} can give to them. The time ran out before their routes were sought."
            return Explanation(candidate, "not worked out", detail)
        cap = self.network.max_cycle
        chain = self._routes.chain_length(row)
        if 0 < chain <= self.network.max_chain or self._has_cycle_within(row, cap):
            detail = f"{donors} can give to them, and an exchange exists, but others were chosen."
            return Explanation(candidate, "left out", detail)
        takers = len(self._routes.takers(row))
        if not takers:
            return self._no_taker(row, chain)
        detail = (
            f"{donors} can give to them, and their side can give to "
            f"{counted(takers, 'candidate')}. {self._on_cycles(row, cap)}{self._on_chains(chain)}"
        )
        return Explanation(candidate, "no exchange within the caps", detail)

    def _has_cycle_within(self, row: int, cap: int) -> bool:
        if cap >= self.network.candidates:  # which is no cap
            return self._routes.is_on_a_cycle(row)
        return self._routes.cycle_length(row, cap) > 0

    def _no_donor(self, row: int) -> Explanation:
        pool = self.pool
        candidate = pool.candidates.ids[row]
        if self._only_reason is not None:
            refusals = self._all_refused(len(pool.donors) - len(self._donors_of[row]))
        else:
            refusals = {} if self._is_late else obstacles_for_candidate(pool, candidate)
        detail = "No other donor can give to them" + _tallied(refusals, "donor")
        if self._has_rules and not self._is_late:
            own = np.array(self._donors_of[row], np.int64)
            for donor, why in zip(own, why_not(pool, own, row), strict=True):
                detail += f" Their own donor {pool.donors.ids[donor]}: {why}."
        return Explanation(candidate, "no compatible donor", detail, refusals)

    def _no_taker(self, row: int, chain: int) -> Explanation:
        pool = self.pool
        own = [pool.donors.ids[donor] for donor in self._donors_of[row]]
        if self._only_reason is not None:
            tallies = [self._all_refused(len(pool.candidates) - 1) for _ in own]
        else:
            tallies = [obstacles_for_donor(pool, donor) for donor in own]
        detail = " ".join(
            f"Their donor {donor} can give to nobody" + _tallied(tally, "candidate")
            for donor, tally in zip(own, tallies, strict=True)
        )
        refusals = dict(sum(map(Counter, tallies), Counter[str]()).most_common())
        detail = (detail or "They have no donor.") + self._on_chains(chain)
        return Explanation(pool.candidates.ids[row], "nobody for their donor", detail, refusals)

    def _all_refused(self, count: int) -> dict[str, int]:
        return {str(self._only_reason): count} if count else {}

    def _on_cycles(self, row: int, cap: int) -> str:
        if not self._routes.is_on_a_cycle(row):
            return "No cycle of any length leads back to them."
        longest = cap + LONGEST_CYCLE_TOLD
        length = self._routes.cycle_length(row, longest) or f"over {longest}"
        return f"Their shortest cycle has {length} pairs; the cap is {cap}."

    def _on_chains(self, chain: int) -> str:
        if self.network.size == self.network.candidates:  # there is no altruist
            return ""
        if not chain:
            return " No chain reaches them."
        length = counted(chain, "transplant")
        return f" The shortest chain to them has {length}; the cap is {self.network.max_chain}."


def _tallied(refusals: dict[str, int], noun: str) -> str:
    """The end of a sentence that gives each rule's count."""
    parts = [f"for {counted(count, noun)}, {why}" for why, count in refusals.items()]
    return f": {'; '.join(parts)}." if parts else "."
