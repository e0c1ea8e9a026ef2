"""Pricing over a graph, whose exchanges are far too many to list."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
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
from organswap.models.engine.branch_and_price.pricing.completion import is_bounded_by_chance
from organswap.models.engine.branch_and_price.pricing.cycle_search import CycleSearch
from organswap.models.engine.branch_and_price.pricing.pricer import Priced, Pricer, Restriction
from organswap.models.engine.branch_and_price.pricing.prices import Prices, Pricing
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Floats
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges, concatenated, spans
from organswap.models.stating.network import Network
from organswap.models.stating.scores import Score


class _Searches:
    """The searches of a graph at one set of duals, each made when it is first needed.

    Attributes:
        has_bitsets: Whether the bitset search takes the short cycles.
        shortest: The shortest cycle that is left to depth-first search.
    """

    def __init__(self, graph: Graph, prices: Prices, control: Control, bitsets: bool) -> None:
        self.prices = prices
        self.has_bitsets = bitsets and prices.is_by_vertex and not graph.has_parallel_arcs
        self.shortest = LONGEST + 1 if self.has_bitsets else 2
        self._graph = graph
        self._control = control

    @cached_property
    def bitsets(self) -> BitsetSearch:
        return BitsetSearch(self._graph, self.prices, self._control)

    @cached_property
    def chains(self) -> ChainSearch:
        return ChainSearch(self._graph, self.prices, self._control)

    @cached_property
    def rough_chains(self) -> ChainSearch:
        if not is_bounded_by_chance(self._graph, self.prices):
            return self.chains
        return ChainSearch(self._graph, self.prices, self._control, is_rough=True)


class GraphPricer(Pricer):
    """Bitsets or depth-first search for cycles, and depth-first search for chains.

    The few ``special`` exchanges that those searches miss or undervalue are priced one by one:
    direct transplants, and any that a score names.
    """

    def __init__(self, graph: Graph, special: Exchanges, context: Context) -> None:
        arcs = len(graph.positions)
        most_vertices = max(graph.max_cycle, graph.max_chain + 1)
        self.graph = graph
        self.effort = 500_000 + 10 * min(most_vertices, 20) * arcs
        self._special = special
        self._context = context
        self._control = context.control
        self._params = context.tuning.pricing
        self._rng = context.rng
        self._pricing = Pricing(graph)
        self._cycles = CycleSearch(graph, context)
        self._altruists = np.arange(graph.candidates, graph.size if graph.max_chain else 0)
        self._steps_down_a_chain = graph.max_chain * arcs // max(1, graph.size)
        self._last: tuple[Floats, Master, _Searches] | None = None
        self._last_sampled_gap = math.inf
        self._may_use_bitsets = True
        self._has_priced_exactly = False

    def restricted(self, rule: Restriction) -> GraphPricer:
        graph = self.graph
        is_forbidden = rule.forbids(graph.tails, graph.rows.heads, graph.positions)
        special = self._special.take(rule.permits(self._special))
        return GraphPricer(graph.keeping(~is_forbidden), special, self._context)

    def _at(self, master: Master, duals: Floats) -> _Searches:
        """The searches at these duals. Callers often ask several things of the same ones."""
        if self._last is None or self._last[0] is not duals or self._last[1] is not master:
            prices = self._pricing.at(master, duals)
            searches = _Searches(self.graph, prices, self._control, self._may_use_bitsets)
            self._last = duals, master, searches
        return self._last[2]

    def _request(
        self, floor: float, quota: int = 0, step_limit: int = UNLIMITED, uses: int = UNLIMITED
    ) -> Request:
        return Request.above(floor, self.graph.size, quota, step_limit, uses)

    @property
    def _step_limit(self) -> int:
        """For the cycles from one start. It grows with the graph."""
        scale = 1 + len(self.graph.positions) // self._params.arcs_per_step_limit
        return self.step_limit_factor * self._params.step_limit * scale

    @property
    def _chain_step_limit(self) -> int:
        """For the chains from one altruist: by default, enough to reach the cap ten times."""
        steps = self._params.step_limit * (2000 + self._steps_down_a_chain) // 20_000
        return self.step_limit_factor * max(steps, 1)

    # Heuristic pricing.

    def improving(self, master: Master, duals: Floats, floor: float) -> Columns:
        searches = self._at(master, duals)
        chains = self._varied_chains(searches, floor, self._params.chains_per_altruist, uses=2)
        parts = [self._special, chains]
        if searches.has_bitsets:
            parts.append(self._varied_short_cycles(searches, floor, master.unit))
        parts.append(self._varied_cycles(searches, floor, master.unit))
        columns = master.columns(concatenated(parts))
        return columns.take(columns.reduced_costs(duals) > floor)

    @cached_property
    def _thinned(self) -> Graph:
        """A random part of the arcs, where they are so many that a part will do."""
        params = self._params
        graph = self.graph
        arcs = len(graph.positions)
        share = params.thinned_degree_factor * params.sieved_degree * graph.size / max(arcs, 1)
        if share > params.most_thinned_share:
            return graph
        return graph.keeping(self._rng.integers(256, size=arcs, dtype=np.uint8) <= 256 * share)

    def _varied_short_cycles(self, searches: _Searches, floor: float, unit: float) -> Exchanges:
        """By bitsets, a good cycle from each candidate, none being in more than a few."""
        params = self._params
        if not self._has_priced_exactly and self._thinned is not self.graph:
            bitsets = BitsetSearch(self._thinned, searches.prices, self._control)
        else:
            bitsets = searches.bitsets
        request = self._request(
            floor, step_limit=params.second_vertices, uses=params.uses_per_vertex
        )
        starts = self._rng.permutation(self.graph.candidates)
        margin = max(floor, params.tie / 2 * unit)
        return bitsets.varied(request, starts, margin, np.inf, self._rng) or NO_EXCHANGES

    def _varied_cycles(self, searches: _Searches, floor: float, unit: float) -> Exchanges:
        """The same by depth-first search, for the lengths that bitsets leave."""
        params = self._params
        request = self._request(
            floor, step_limit=params.step_limit // 20, uses=params.uses_per_vertex
        )
        buffer = Buffer.for_exchanges(8 * self.graph.size, self.graph.max_cycle)
        self._cycles.run(
            searches.prices, request, buffer, searches.shortest, params.sieved_degree, unit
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
        steps = self._steps_down_a_chain * min(longest, self._params.heuristic_depth) // longest
        request = self._request(floor, step_limit=1000 + 2 * steps, uses=uses)
        request.capacity[self._altruists] = passes
        for turn in range(passes):
            # Every other pass has a lower cap, so that the master gets short chains too.
            cap = longest if turn % 2 == 0 else 1 + (turn // 2) % longest
            searches.rough_chains.run(request, self._rng.permutation(self._altruists), buffer, cap)
        return buffer.exchanges()

    # Exact pricing.

    def exact(self, master: Master, duals: Floats, floor: float = 0.0) -> Priced | None:
        """Each exchange has one start, whose dual is raised by the most that one from it gains."""
        self._has_priced_exactly = True
        searches = self._at(master, duals)
        size = self.graph.size
        request = self._request(floor, step_limit=self._step_limit)
        self._cycles.rounding_error = 0.0
        cycles = self._cycles_exactly(searches, request, 8 * size)
        if cycles is None:
            return None
        parts = [cycles, self._special]
        rounding_error = self._cycles.rounding_error
        if len(self._altruists):
            chains = self._chains_exactly(master, duals, request, cycles)
            if chains is None:
                return None
            parts.append(chains)
            rounding_error = max(rounding_error, searches.chains.rounding_error)

        rounding = searches.prices.rounding
        raised = duals.copy()
        raised[:size] += request.excess * (1 + rounding) + rounding_error
        raised[:size] += rounding * np.abs(raised[:size])
        proof = DualBound(raised, master.bound(raised))
        if self._special.size:
            proof, _ = master.made_feasible(master.columns(self._special), raised)
        columns = master.columns(concatenated(parts))
        improving = columns.take(columns.reduced_costs(duals) > 0)
        return Priced(proof, improving, is_complete=not request.unfinished.any())

    def _cycles_exactly(self, searches: _Searches, request: Request, most: int) -> Exchanges | None:
        short = searches.bitsets.exact(request, most) if searches.has_bitsets else NO_EXCHANGES
        if short is None or searches.shortest > self.graph.max_cycle:
            return short
        buffer = Buffer.for_exchanges(most, self.graph.max_cycle)
        if not self._cycles.run(searches.prices, request, buffer, shortest=searches.shortest):
            return None
        return concatenated([short, buffer.exchanges()])

    def _chains_exactly(
        self, master: Master, duals: Floats, request: Request, cycles: Exchanges
    ) -> Exchanges | None:
        """Each altruist's best chain. ``cycles`` are the best that were found at these duals."""
        search = self._at(master, duals).chains
        altruists = self._altruists
        buffer = Buffer.for_exchanges(2 * len(altruists), self.graph.max_chain + 1)
        request = request._replace(step_limit=self._chain_step_limit)
        if not search.run(request, altruists, buffer):
            return None

        # A search that was given up is bounded by its best walk. Where that is far above all that
        # was found, only the walk itself, as a column, lets the master lower the bound.
        given_up = altruists[request.unfinished[altruists]]
        if len(given_up):
            found = master.columns(concatenated([cycles, buffer.exchanges()]))
            best_found = found.reduced_costs(duals).max(initial=0.0)
            given_up = given_up[request.excess[given_up] > 10 * best_found]
            walks = self._request(request.floor, step_limit=request.step_limit)
            search.run(walks._replace(allows_walks=True), given_up, buffer)
        return buffer.exchanges()

    # Enumeration.

    def everything(self, network: Network, most: int, bitsets: bool = True) -> Exchanges | None:
        """All the exchanges, if there are at ``most``.

        Without ``bitsets``, those kernels are not compiled for this alone.
        """
        self._may_use_bitsets = bitsets
        # Where there are too many, short chains usually show it, and at far less cost.
        short_cap = self._context.tuning.enumeration.trial_chain
        if self.graph.max_chain > 2 * short_cap:
            shorter = GraphPricer(
                replace(self.graph, max_chain=short_cap), self._special, self._context
            )
            if shorter.everything(network, most, bitsets) is None:
                return None
        return self.within(Master.of(Score(network)), np.zeros(network.size), 1.0, most)

    def within(self, master: Master, duals: Floats, gap: float, most: int) -> Exchanges | None:
        searches = self._at(master, duals)
        step_limit = self._context.tuning.enumeration.step_limit_factor * self._step_limit
        cycles = self._cycles_within(searches, gap, most, step_limit)
        if cycles is None:
            return None
        chains = self._chains_within(searches, gap, most, step_limit)
        if chains is None:
            return None
        listed = concatenated([cycles, chains])
        if self._special.size:
            special = self._special.fingerprints(by_arcs=True)
            listed = listed.take(~np.isin(listed.fingerprints(by_arcs=True), special))
        listed = concatenated([listed, self._special])
        return listed if listed.size <= most else None

    def _request_all(self, gap: float, step_limit: int) -> Request:
        floor = math.nextafter(-gap * (1 + 1e-9), -math.inf)
        return self._request(floor, UNLIMITED, step_limit)

    def _cycles_within(
        self, searches: _Searches, gap: float, most: int, step_limit: int
    ) -> Exchanges | None:
        request = self._request_all(gap, step_limit)
        cycles = self._cycles_exactly(searches, request, most)
        return None if request.unfinished.any() else cycles

    def _chains_within(
        self, searches: _Searches, gap: float, most: int, step_limit: int
    ) -> Exchanges | None:
        request = self._request_all(gap, step_limit)
        buffer = Buffer.for_exchanges(most, self.graph.max_chain + 1)
        if len(self._altruists) and not searches.chains.run(request, self._altruists, buffer):
            return None
        return None if request.unfinished.any() else buffer.exchanges()

    # Sampling.

    def sample(self, master: Master, duals: Floats, gap: float, count: int) -> Columns:
        """The best there are, if a gap lists about enough of them; and else some at random."""
        params = self._params
        graph = self.graph
        searches = self._at(master, duals)
        tie = params.tie * master.unit
        parts: list[Exchanges | None] = [self._special]
        if searches.has_bitsets:
            request = self._request(-min(gap, 2 * master.unit), quota=max(count // graph.size, 1))
            starts = np.flatnonzero(np.abs(duals[: graph.candidates]) > tie)
            parts.append(searches.bitsets.varied(request, starts, tie, -tie, self._rng))
        gap = min(gap, params.sampled_loss * master.unit)
        if searches.shortest <= graph.max_cycle:
            parts.append(self._best_cycles(searches, gap, count, least_gap=tie / 4))
        parts.append(self._chains_within(searches, gap, count, self._step_limit))
        if any(part is None for part in parts):
            parts += self._under_noisy_duals(master, duals, gap)
        return master.columns(concatenated(part for part in parts if part is not None))

    def _best_cycles(
        self, searches: _Searches, gap: float, count: int, least_gap: float
    ) -> Exchanges | None:
        """All cycles within a gap, which is halved down to ``least_gap`` until they are few."""
        gap = min(gap, 2 * self._last_sampled_gap)
        while True:
            cycles = self._cycles_within(searches, gap, 2 * count, self._step_limit)
            if cycles is not None or gap <= least_gap or self._control.stopped:
                self._last_sampled_gap = gap
                return cycles
            gap /= 2

    def _under_noisy_duals(self, master: Master, duals: Floats, gap: float) -> list[Exchanges]:
        """Rounds of heuristic pricing, each of which breaks the ties another way."""
        params = self._params
        floor = -gap - params.sampled_loss / 3 * master.unit
        parts = []
        for _ in range(params.noisy_rounds):
            noise = self._rng.random(self.graph.size) * 5 * params.tie * master.unit
            noisy = duals.copy()
            noisy[: self.graph.size] += noise
            searches = self._at(master, noisy)
            parts.append(self._varied_chains(searches, floor, 12, params.uses_per_vertex))
            parts.append(self._varied_cycles(searches, floor, master.unit))
        return parts


def special_exchanges(graph: Graph, named: Sequence[Exchanges] = ()) -> Exchanges:
    """The graph's direct transplants, and these exchanges, each once."""
    offsets, heads, _, _ = graph.rows
    vertices = np.arange(graph.candidates, dtype=np.int32)
    # A vertex's loops lie between its first arc to itself and its first arc to a later vertex.
    first = vertices.copy()
    after = vertices + 1
    first_arcs(offsets, heads, vertices, first)
    first_arcs(offsets, heads, vertices, after)
    ends = np.column_stack([first, after]).ravel().astype(np.int64)
    _, loops = spans(ends, 2 * np.arange(len(vertices)))
    direct = Exchanges(np.arange(len(loops) + 1), heads[loops], graph.positions[loops])
    special = concatenated([direct, *named])
    return special.take(np.unique(special.fingerprints(by_arcs=True), return_index=True)[1])
