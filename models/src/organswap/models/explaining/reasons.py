"""The reason that a candidate is unmatched, read from the graph without a solver."""

from __future__ import annotations

from collections import Counter

import numpy as np

from organswap.models.explaining.routes import Routes
from organswap.pool import Clearing
from organswap.pool.explanation import Explanation
from organswap.pool.wording import counted
from organswap.rules import obstacles_for_candidate, obstacles_for_donor, why_not


class Reasons:
    """Gives the first reason that applies to each candidate."""

    def __init__(self, routes: Routes, clearing: Clearing) -> None:
        self.network, self.pool = routes.network, routes.network.pool
        self._exchanges = {
            candidate: exchange
            for exchange in clearing.matching.exchanges
            for candidate in exchange.candidates
        }
        self._routes = routes
        self._arcs_in = np.bincount(self.pool.arcs.candidates, minlength=self.network.candidates)

    def explain(self, row: int) -> Explanation:
        """All that can be said of a candidate but the cost of forcing them in."""
        candidate, network = self.pool.candidates.ids[row], self.network
        if exchange := self._exchanges.get(candidate):
            donor = exchange.donors[exchange.candidates.index(candidate)]
            detail = f"They receive from donor {donor}, in a {exchange.kind} of {len(exchange)}."
            return Explanation(candidate, "matched", detail, exchange=exchange)
        if not self._arcs_in[row]:
            return self._no_donor(row)
        cycle, chain = self._routes.cycle_length(row), self._routes.chain_length(row)
        takers = int(network.linked[row, : network.candidates].sum())
        donors = counted(self._arcs_in[row], "donor")
        if 0 < cycle <= network.max_cycle or 0 < chain <= network.max_chain:
            detail = f"{donors} can give to them, and an exchange exists, but others were chosen."
            return Explanation(candidate, "left out", detail)
        if not takers:
            return self._no_taker(row, chain)
        detail = (
            f"{donors} can give to them, and their side can give to "
            f"{counted(takers, 'candidate')}. "
        )
        if cycle:
            detail += f"Their shortest cycle has {cycle} pairs; the cap is {network.max_cycle}."
        else:
            detail += "No cycle of any length leads back to them."
        return Explanation(
            candidate, "no exchange within the caps", detail + self._on_chains(chain)
        )

    def _no_donor(self, row: int) -> Explanation:
        pool, candidate = self.pool, self.pool.candidates.ids[row]
        refusals = obstacles_for_candidate(pool, candidate)
        detail = "No other donor can give to them" + _tallied(refusals, "donor")
        own = np.flatnonzero(pool.paired_with == row)
        for donor, why in zip(own, why_not(pool, own, row), strict=True):
            if pool.origin.rules:
                detail += f" Their own donor {pool.donors.ids[donor]}: {why}."
        return Explanation(candidate, "no compatible donor", detail, refusals)

    def _no_taker(self, row: int, chain: int) -> Explanation:
        pool = self.pool
        own = [pool.donors.ids[donor] for donor in np.flatnonzero(pool.paired_with == row)]
        tallies = [obstacles_for_donor(pool, donor) for donor in own]
        detail = " ".join(
            f"Their donor {donor} can give to nobody" + _tallied(tally, "candidate")
            for donor, tally in zip(own, tallies, strict=True)
        )
        refusals = dict(sum(map(Counter, tallies), Counter[str]()).most_common())
        detail = (detail or "They have no donor.") + self._on_chains(chain)
        return Explanation(pool.candidates.ids[row], "nobody for their donor", detail, refusals)

    def _on_chains(self, chain: int) -> str:
        if not len(self.pool.altruists):
            return ""
        if not chain:
            return " No chain reaches them."
        length, cap = counted(chain, "transplant"), self.network.max_chain
        return f" The shortest chain to them has {length}; the cap is {cap}."


def _tallied(refusals: dict[str, int], noun: str) -> str:
    """The end of a sentence that gives each rule's count."""
    parts = [f"for {counted(count, noun)}, {why}" for why, count in refusals.items()]
    return f": {'; '.join(parts)}." if parts else "."
