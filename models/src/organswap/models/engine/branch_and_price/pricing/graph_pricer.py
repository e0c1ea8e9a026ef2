"""Pricing over a graph, whose exchanges are far too many to list."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.master.columns import Columns
from organswap.models.engine.branch_and_price.master.rows import DualBound, Master
from organswap.models.engine.branch_and_price.pricing.bitset_search import LONGEST, BitsetSearch
from organswap.models.engine.branch_and_price.pricing.buffer import (
    UNLIMITED,
    Buffer,
    Request,
    first_arcs,
)
from organswap.models.engine.branch_and_price.pricing.chains import ChainSearch
from organswap.models.engine.branch_and_price.pricing.cycle_search import CycleSearch
from organswap.models.engine.branch_and_price.pricing.pricer import Priced, Pricer, Restriction
from organswap.models.engine.branch_and_price.pricing.prices import Prices, Pricing
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Floats
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges, concatenated, spans
from organswap.models.stating.network import Network
from organswap.models.stating.scores import Score

USES_A_ROUND = 3
"""In how many of a round's new cycles one vertex may be."""
SECONDS_TRIED = 100
"""Second vertices that the bitset search tries from one start, when it need not be exact."""
CHAINS_A_ROUND = 8
"""From each altruist."""
TIE = 2e-3
"""Reduced costs within this many typical transplants are equal to a heuristic."""
THINNED_DEGREE = 5
"""The bitset search's heuristic rounds use this many times ``sieved_degree`` random arcs."""
MOST_THINNED = 0.4
"""A graph is thinned only if that leaves a smaller share of its arcs."""
LISTING_PATIENCE = 64
"""Times that of exact pricing, since a list that is given up is of no use."""
SAMPLED_LOSS = 0.3
"""In typical transplants. Depth-first search samples no exchange that loses more."""
RANDOM_SAMPLES = 4
"""Rounds of pricing under noisy duals, where good exchanges are too many to list."""


class _Searches:
    """The searches of a graph at one set of duals, each made when it is first needed."""

    def __init__(self, graph: Graph, prices: Prices, control: Control, bitsets: bool) -> None:
        self._graph, self.prices, self._control = graph, prices, control
        self.has_bitsets = bitsets and prices.is_by_vertex and not graph.has_parallel_arcs
        self.shortest = LONGEST + 1 if self.has_bitsets else 2
        """The shortest cycle that is left to depth-first search."""

    @cached_property
    def bitsets(self) -> BitsetSearch:
        return BitsetSearch(self._graph, self.prices, self._control)

    @cached_property
    def chains(self) -> ChainSearch:
        return ChainSearch(self._graph, self.prices, self._control)


class GraphPricer(Pricer):
    """Bitsets or depth-first search for cycles, and depth-first search for chains.

    The few ``special`` exchanges that those searches miss or undervalue are priced one by one:
    direct transplants, and any that a score names.
    """

    def __init__(self, graph: Graph, special: Exchanges, context: Context) -> None:
        control, tuning, rng = self._context = context
        self.graph = graph
        self._special, self._control, self._tuning, self._rng = special, control, tuning, rng
        self._pricing, self._cycles = Pricing(graph), CycleSearch(graph, control, rng)
        self._altruists = np.arange(graph.candidates, graph.size if graph.max_chain else 0)
        self._width, arcs = max(graph.max_cycle, graph.max_chain + 1), len(graph.positions)
        self.effort = 500_000 + 10 * min(self._width, 20) * arcs
        self._descent = graph.max_chain * arcs // max(1, graph.size)
        self._last: tuple[Floats, Master, _Searches] | None = None
        self._sampled_slack = math.inf
        self._bitsets = True
        self._is_early = True
        """Whether no exact pricing has been done yet."""

    def restricted(self, rule: Restriction) -> GraphPricer:
        graph, special = self.graph, self._special
        graph = graph.keeping(~rule.forbids(graph.tails, graph.rows.heads, graph.positions))
        return GraphPricer(graph, special.take(rule.permits(special)), self._context)

    def everything(self, network: Network, most: int, bitsets: bool = True) -> Exchanges | None:
        """All the exchanges, if there are at ``most``; without ``bitsets`` if they need not be
        compiled otherwise."""
        self._bitsets = bitsets
        return self.within(Master.of(Score(network)), np.zeros(network.size), 1.0, most)

    def _at(self, master: Master, duals: Floats) -> _Searches:
        if self._last is None or self._last[0] is not duals or self._last[1] is not master:
            searches = _Searches(
                self.graph, self._pricing.at(master, duals), self._control, self._bitsets
            )
            self._last = duals, master, searches
        return self._last[2]

    def _request(
        self, floor: float, quota: int = 0, patience: int = UNLIMITED, uses: int = UNLIMITED
    ) -> Request:
        return Request.above(floor, self.graph.size, quota, patience, uses)

    @cached_property
    def _thinned(self) -> Graph:
        """A random part of the arcs, where they are so many that a part will do."""
        graph, arcs = self.graph, len(self.graph.positions)
        share = THINNED_DEGREE * self._tuning.sieved_degree * graph.size / max(arcs, 1)
        if share > MOST_THINNED:
            return graph
        return graph.keeping(self._rng.integers(256, size=arcs, dtype=np.uint8) <= 256 * share)

    def improving(self, master: Master, duals: Floats, floor: float) -> Columns:
        searches, graph = self._at(master, duals), self.graph
        parts = [self._special, self._varied_chains(searches, floor, CHAINS_A_ROUND, 2)]
        if searches.has_bitsets:
            if self._is_early and self._thinned is not graph:
                bitsets = BitsetSearch(self._thinned, searches.prices, self._control)
            else:
                bitsets = searches.bitsets
            wanted = self._request(floor, patience=SECONDS_TRIED, uses=USES_A_ROUND)
            starts = self._rng.permutation(graph.candidates)
            margin = max(floor, TIE / 2 * master.unit)
            parts.append(bitsets.varied(wanted, starts, margin, np.inf, self._rng) or NO_EXCHANGES)
        parts.append(self._varied_cycles(searches, floor, master.unit))
        columns = master.columns(concatenated(parts))
        return columns.take(columns.reduced_costs(duals) > floor)

    def _varied_cycles(self, searches: _Searches, floor: float, unit: float) -> Exchanges:
        """A good cycle from each candidate, none being in more than a few."""
        graph, tuning = self.graph, self._tuning
        wanted = self._request(floor, patience=tuning.patience // 20, uses=USES_A_ROUND)
        buffer = Buffer.for_exchanges(8 * graph.size, graph.max_cycle)
        self._cycles.run(
            searches.prices, wanted, buffer, searches.shortest, tuning.sieved_degree, unit
        )
        return buffer.exchanges()

    def _varied_chains(
        self, searches: _Searches, floor: float, passes: int, uses: int
    ) -> Exchanges:
        """Up to ``passes`` good chains from each altruist, no candidate being in over ``uses``."""
        if not len(self._altruists):
            return NO_EXCHANGES
        longest = self.graph.max_chain
        buffer = Buffer.for_exchanges(len(self._altruists) * passes, longest + 1)
        wanted = self._request(floor, patience=1000 + 2 * self._descent, uses=uses)
        wanted.room[self._altruists] = passes
        for turn in range(passes):
            cap = longest if turn % 2 == 0 else 1 + (turn // 2) % longest
            searches.chains.run(wanted, self._rng.permutation(self._altruists), buffer, cap)
        return buffer.exchanges()

    def _cycles_exactly(self, searches: _Searches, wanted: Request, most: int) -> Exchanges | None:
        parts = [searches.bitsets.exact(wanted, most) if searches.has_bitsets else NO_EXCHANGES]
        if parts[0] is None or searches.shortest > self.graph.max_cycle:
            return parts[0]
        buffer, prices = Buffer.for_exchanges(most, self.graph.max_cycle), searches.prices
        if not self._cycles.run(prices, wanted, buffer, shortest=searches.shortest):
            return None
        return concatenated([parts[0], buffer.exchanges()])

    @property
    def _patience(self) -> int:
        """For the cycles from one start. It grows with the graph."""
        scale = 1 + len(self.graph.positions) // 200_000
        return self.persistence * self._tuning.patience * scale

    @property
    def _chain_patience(self) -> int:
        """By default, enough to go down to the last step ten times."""
        return self.persistence * max(self._tuning.patience * (2000 + self._descent) // 20_000, 1)

    def exact(self, master: Master, duals: Floats, floor: float = 0.0) -> Priced | None:
        """Each exchange has one start, whose dual is raised by the most that one from it gains."""
        searches, size, self._is_early = self._at(master, duals), self.graph.size, False
        wanted = self._request(floor, patience=self._patience)
        self._cycles.noise = 0.0
        if (cycles := self._cycles_exactly(searches, wanted, 8 * size)) is None:
            return None
        parts, noise = [cycles, self._special], self._cycles.noise
        if len(altruists := self._altruists):
            buffer = Buffer.for_exchanges(2 * len(altruists), self.graph.max_chain + 1)
            wanted = wanted._replace(patience=self._chain_patience)
            if not searches.chains.run(wanted, altruists, buffer):
                return None
            noise = max(noise, searches.chains.noise)
            # Where paths are too many to search, the best walk lets the master lower the bound.
            if len(given_up := altruists[wanted.unfinished[altruists]]):
                found = master.columns(concatenated([cycles, buffer.exchanges()])).reduced_costs(
                    duals
                )
                given_up = given_up[wanted.excess[given_up] > 10 * found.max(initial=0.0)]
                walks = self._request(floor, patience=wanted.patience)._replace(walks=True)
                searches.chains.run(walks, given_up, buffer)
            parts.append(buffer.exchanges())
        raised = duals.copy()
        raised[:size] += wanted.excess * (1 + searches.prices.rounding) + noise
        raised[:size] += searches.prices.rounding * np.abs(raised[:size])
        proof = DualBound(raised, master.bound(raised))
        if self._special.size:
            proof = master.covered(master.columns(self._special), raised)[0]
        columns = master.columns(concatenated(parts))
        return Priced(
            proof, columns.take(columns.reduced_costs(duals) > 0), not wanted.unfinished.any()
        )

    def within(self, master: Master, duals: Floats, slack: float, most: int) -> Exchanges | None:
        searches, parts = self._at(master, duals), []
        for listing in (self._cycles_within, self._chains_within):
            if (part := listing(searches, slack, most, LISTING_PATIENCE * self._patience)) is None:
                return None
            parts.append(part)
        listed = concatenated(parts)
        if self._special.size:
            named = self._special.fingerprints(by_arcs=True)
            listed = listed.take(~np.isin(listed.fingerprints(by_arcs=True), named))
        listed = concatenated([listed, self._special])
        return listed if listed.size <= most else None

    def _all_above(self, slack: float, patience: int) -> Request:
        return self._request(math.nextafter(-slack * (1 + 1e-9), -math.inf), UNLIMITED, patience)

    def _cycles_within(
        self, searches: _Searches, slack: float, most: int, patience: int
    ) -> Exchanges | None:
        cycles = self._cycles_exactly(searches, wanted := self._all_above(slack, patience), most)
        return None if wanted.unfinished.any() else cycles

    def _chains_within(
        self, searches: _Searches, slack: float, most: int, patience: int
    ) -> Exchanges | None:
        wanted = self._all_above(slack, patience)
        buffer = Buffer.for_exchanges(most, self.graph.max_chain + 1)
        if len(self._altruists) and not searches.chains.run(wanted, self._altruists, buffer):
            return None
        return None if wanted.unfinished.any() else buffer.exchanges()

    def sample(self, master: Master, duals: Floats, slack: float, count: int) -> Columns:
        """The best there are, if a slack lists about enough of them; and else some at random."""
        searches, graph, unit = self._at(master, duals), self.graph, master.unit
        parts: list[Exchanges | None] = [self._special]
        if searches.has_bitsets:
            wanted = self._request(-min(slack, 2 * unit), quota=max(count // graph.size, 1))
            starts = np.flatnonzero(np.abs(duals[: graph.candidates]) > TIE * unit)
            parts.append(
                searches.bitsets.varied(wanted, starts, TIE * unit, -TIE * unit, self._rng)
            )
        slack = min(slack, SAMPLED_LOSS * unit)
        if searches.shortest <= graph.max_cycle:
            parts.append(self._best_cycles(searches, slack, count, TIE / 4 * unit))
        parts.append(self._chains_within(searches, slack, count, self._patience))
        for _ in range(RANDOM_SAMPLES if any(part is None for part in parts) else 0):
            noisy, floor = duals.copy(), -slack - SAMPLED_LOSS / 3 * unit
            noisy[: graph.size] += self._rng.random(graph.size) * 5 * TIE * unit
            searches = self._at(master, noisy)
            parts.append(self._varied_chains(searches, floor, passes=12, uses=USES_A_ROUND))
            parts.append(self._varied_cycles(searches, floor, unit))
        return master.columns(concatenated(part for part in parts if part is not None))

    def _best_cycles(
        self, searches: _Searches, slack: float, count: int, least: float
    ) -> Exchanges | None:
        """All cycles within a slack, which is halved down to ``least`` until they are few."""
        slack = min(slack, 2 * self._sampled_slack)
        while True:
            cycles = self._cycles_within(searches, slack, 2 * count, self._patience)
            if cycles is not None or slack <= least or self._control.stopped:
                self._sampled_slack = slack
                return cycles
            slack /= 2


def special_exchanges(graph: Graph, named: Sequence[Exchanges] = ()) -> Exchanges:
    """The graph's direct transplants, and these exchanges, each once."""
    offsets, heads, vertices = *graph.rows[:2], np.arange(graph.candidates, dtype=np.int32)
    first, after = vertices.copy(), vertices + 1
    for arcs in (first, after):
        first_arcs(offsets, heads, vertices, arcs)
    ends = np.column_stack([first, after]).ravel().astype(np.int64)
    loops = spans(ends, 2 * np.arange(len(vertices)))[1]
    direct = Exchanges(np.arange(len(loops) + 1), graph.rows.heads[loops], graph.positions[loops])
    special = concatenated([direct, *named])
    return special.take(np.unique(special.fingerprints(by_arcs=True), return_index=True)[1])
