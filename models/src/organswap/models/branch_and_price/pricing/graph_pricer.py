"""Pricing over a graph, whose exchanges are far too many to list."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from organswap.models.arrays import Floats
from organswap.models.branch_and_price.context import Context
from organswap.models.branch_and_price.master.columns import Columns
from organswap.models.branch_and_price.master.rows import DualBound, Master
from organswap.models.branch_and_price.pricing.bitset_search import LONGEST, BitsetSearch
from organswap.models.branch_and_price.pricing.buffer import UNLIMITED, Buffer, Request, first_arcs
from organswap.models.branch_and_price.pricing.chains import ChainSearch
from organswap.models.branch_and_price.pricing.cycle_search import CycleSearch
from organswap.models.branch_and_price.pricing.pricer import Priced, Pricer, Restriction
from organswap.models.branch_and_price.pricing.prices import Prices, Pricing
from organswap.models.control import Control
from organswap.models.exchanges import NO_EXCHANGES, Exchanges, concatenated, spans
from organswap.models.graph import Graph
from organswap.models.network import Network
from organswap.models.scores import Score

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
        graph = self.graph
        share = (
            THINNED_DEGREE * self._tuning.sieved_degree * graph.size / max(len(graph.positions), 1)
        )
        if share > 0.4:
            return graph
        return graph.keeping(
            self._rng.integers(256, size=len(graph.positions), dtype="u1") <= 256 * share
        )

    def improving(self, master: Master, duals: Floats, floor: float) -> Columns:
        searches, graph = self._at(master, duals), self.graph
        parts = [self._special, self._varied_chains(searches, floor, CHAINS_A_ROUND, 2)]
        if searches.has_bitsets:
            is_thin = self._thinned is not graph and "bitsets" not in vars(searches)
            is_thin &= self._is_early
            bitsets = (
                BitsetSearch(self._thinned, searches.prices, self._control)
                if is_thin
                else searches.bitsets
            )
            wanted = self._request(floor, patience=SECONDS_TRIED, uses=USES_A_ROUND)
            starts, margin = (
                self._rng.permutation(graph.candidates),
                max(floor, TIE / 2 * master.unit),
            )
            parts.append(bitsets.varied(wanted, starts, margin, np.inf, self._rng) or NO_EXCHANGES)
        parts.append(self._varied_cycles(searches, floor, master.unit))
        columns = master.columns(concatenated(parts))
        return columns.take(columns.reduced_costs(duals) > floor)

    def _varied_cycles(
        self, searches: _Searches, floor: float, unit: float, uses: int = USES_A_ROUND
    ) -> Exchanges:
        """A good cycle from each candidate, none being in more than a few."""
        graph, tuning = self.graph, self._tuning
        wanted = self._request(floor, patience=tuning.patience // 20, uses=uses)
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

    def _patience(self, is_chain: bool) -> int:
        patience = self._tuning.patience
        steps = (
            patience // 10 + patience * self._descent // 20_000
            if is_chain
            else patience * (1 + len(self.graph.positions) // 200_000)
        )
        return self.persistence * max(steps, 1)

    def exact(self, master: Master, duals: Floats, floor: float = 0.0) -> Priced | None:
        """Each exchange has one start, whose dual is raised by the most that one from it gains."""
        searches, size, self._is_early = self._at(master, duals), self.graph.size, False
        wanted = self._request(floor, patience=self._patience(False))
        self._cycles.noise = 0.0
        if (cycles := self._cycles_exactly(searches, wanted, 8 * size)) is None:
            return None
        parts, noise = [cycles, self._special], self._cycles.noise
        if len(altruists := self._altruists):
            buffer = Buffer.for_exchanges(2 * len(altruists), self.graph.max_chain + 1)
            wanted = wanted._replace(patience=self._patience(True))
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
        searches = self._at(master, duals)
        patience = 64 * self._patience(False)
        cycles = self._cycles_within(searches, slack, most, patience)
        if (
            cycles is None
            or (chains := self._chains_within(searches, slack, most, patience)) is None
        ):
            return None
        listed = concatenated([cycles, chains])
        if self._special.size:
            named = self._special.fingerprints(by_arcs=True)
            listed = listed.take(~np.isin(listed.fingerprints(by_arcs=True), named))
        listed = concatenated([listed, self._special])
        return listed if listed.size <= most else None

    def _cycles_within(
        self, searches: _Searches, slack: float, most: int, patience: int
    ) -> Exchanges | None:
        wanted = self._request(-slack * (1 + 1e-9) - 1e-300, UNLIMITED, patience)
        cycles = self._cycles_exactly(searches, wanted, most)
        return None if wanted.unfinished.any() else cycles

    def _chains_within(
        self, searches: _Searches, slack: float, most: int, patience: int
    ) -> Exchanges | None:
        wanted = self._request(-slack * (1 + 1e-9) - 1e-300, UNLIMITED, patience)
        buffer = Buffer.for_exchanges(most, self.graph.max_chain + 1)
        if len(self._altruists) and not searches.chains.run(wanted, self._altruists, buffer):
            return None
        return None if wanted.unfinished.any() else buffer.exchanges()

    def sample(self, master: Master, duals: Floats, slack: float, count: int) -> Columns:
        searches, graph, unit = self._at(master, duals), self.graph, master.unit
        parts, slack = [self._special], min(slack, 2 * unit)
        if searches.has_bitsets:
            wanted = self._request(-slack, quota=max(count // graph.size, 1))
            starts = np.flatnonzero(np.abs(duals[: graph.candidates]) > TIE * unit)
            parts.append(
                searches.bitsets.varied(wanted, starts, TIE * unit, -TIE * unit, self._rng)
                or NO_EXCHANGES
            )
        if searches.shortest <= graph.max_cycle or len(self._altruists):
            parts.append(self._sample_of_paths(master, duals, slack, count))
        return master.columns(concatenated(parts))

    def _sample_of_paths(
        self, master: Master, duals: Floats, slack: float, count: int
    ) -> Exchanges:
        """The best there are, if a slack can be found that lists about enough; else at random."""
        searches, unit, patience = self._at(master, duals), master.unit, self._patience(False)
        parts: list[Exchanges] = []
        if searches.shortest <= self.graph.max_cycle:
            narrow = min(slack, 2 * self._sampled_slack, 0.3 * unit)
            while (
                (cycles := self._cycles_within(searches, narrow, 2 * count, patience)) is None
                and narrow > TIE / 4 * unit
                and not self._control.stopped
            ):
                narrow /= 2
            self._sampled_slack = narrow
            parts += [cycles] if cycles is not None else []
        chains = self._chains_within(searches, min(slack, 0.3 * unit), count, patience)
        for _ in range(
            4 if chains is None or (not parts and searches.shortest <= self.graph.max_cycle) else 0
        ):
            noisy = duals.copy()
            noisy[: self.graph.size] += self._rng.random(self.graph.size) * 5 * TIE * unit
            searches, floor = self._at(master, noisy), -min(slack, 0.3 * unit) - 0.1 * unit
            parts.append(self._varied_chains(searches, floor, passes=12, uses=3))
            parts.append(self._varied_cycles(searches, floor, unit))
        return concatenated([*parts, chains or NO_EXCHANGES])


def special_exchanges(graph: Graph, named: Sequence[Exchanges] = ()) -> Exchanges:
    """The graph's direct transplants, and these exchanges, each once."""
    offsets, heads, vertices = *graph.rows[:2], np.arange(graph.candidates, dtype=np.int32)
    first, after = vertices.copy(), vertices + 1
    for arcs in (first, after):
        first_arcs(offsets, heads, vertices, arcs)
    loops = spans(
        np.column_stack([first, after]).ravel().astype(np.int64), 2 * np.arange(len(vertices))
    )[1]
    direct = Exchanges(np.arange(len(loops) + 1), graph.rows.heads[loops], graph.positions[loops])
    special = concatenated([direct, *named])
    return special.take(np.unique(special.fingerprints(by_arcs=True), return_index=True)[1])
