"""A quick matching, for a search that may be stopped before it has one of its own."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.incumbent import packed
from organswap.models.engine.branch_and_price.pricing.graph_pricer import (
    GraphPricer,
    special_exchanges,
)
from organswap.models.engine.branch_and_price.pricing.pricer import Avoiding, Pricer
from organswap.models.engine.branch_and_price.region import Region
from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.engine.journal import Proof
from organswap.models.stating.arrays import Flags
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges, concatenated
from organswap.models.stating.limits import Limit
from organswap.models.stating.problem import Problem
from organswap.models.stating.scores import Score
from organswap.pool import Matching


def greedy_matching(problem: Problem, limits: tuple[Limit, ...] = ()) -> Matching:
    """Short exchanges, taken by descending value. They may miss a floor among the limits."""
    graph = Graph.of(problem)
    nobody = np.zeros(graph.size, np.bool_)
    region = Region(graph, special_exchanges(graph), limits, nobody, Proof(None))
    context = Context(Control(), Tuning(), np.random.default_rng(0))
    *_, filled = NO_EXCHANGES, *filled_greedily(region, problem.score, NO_EXCHANGES, context)
    return problem.network.matching(filled)


def filled_greedily(
    region: Region, objective: Score, matched: Exchanges, context: Context
) -> Iterator[Exchanges]:
    """A matching with more and more short exchanges added, each of which breaks no limit further.

    It takes little longer than a few looks at the arcs, so it needs no time limit.
    """
    whole = region.master(objective, context)
    master = whole.after(whole.columns(matched))
    for _ in range(context.tuning.greedy.rounds):
        is_taken = np.bincount(matched.vertices, minlength=master.vertices) > 0
        pricer = _among_the_free(region, is_taken, context)
        # A floor that is not yet met gets a dual, which draws the choice towards it.
        duals = np.where(master.lower > 0, -master.penalty, 0.0)
        duals[: master.vertices] = 0.0
        found = pricer.improving(master, duals, 0.0)
        chosen = found.take(packed(master, found, found.reduced_costs(duals)))
        if not chosen.size:
            return
        master = master.after(chosen)
        matched = concatenated([matched, chosen.exchanges])
        yield matched


def _among_the_free(region: Region, is_taken: Flags, context: Context) -> Pricer:
    """A pricer over the short exchanges of those who are not taken, or a random part of them."""
    rule = Avoiding(is_taken)
    if region.listed is not None:
        return region.pricer(context).restricted(rule)
    params = context.tuning.greedy
    graph = region.graph
    is_free = np.repeat(~is_taken, np.diff(graph.rows.offsets)) & ~is_taken[graph.rows.heads]
    share = params.arcs_per_vertex * graph.size / max(int(np.count_nonzero(is_free)), 1)
    if share < 1:
        is_free &= context.rng.integers(256, size=len(is_free), dtype=np.uint8) <= 256 * share
    graph = replace(
        graph.keeping(is_free),
        max_cycle=min(graph.max_cycle, params.longest_cycle),
        max_chain=min(graph.max_chain, params.longest_chain),
    )
    return GraphPricer(graph, region.special.take(rule.permits(region.special)), context)
