from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.pricing.graph_pricer import (
    GraphPricer,
    special_exchanges,
)
from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.engine.listing import list_exchanges
from organswap.models.stating.problem import Problem
from organswap.pool import Pool, Settings
from tests.brute_force import all_exchanges, members, pools, worth


@settings(max_examples=300)
@given(
    pools(max_candidates=6),
    st.sampled_from([2, 3, 4, None]),
    st.sampled_from([0, 1, 3, None]),
    st.sampled_from(["transplants", "weight", "expected", "expected-transplants"]),
    st.sampled_from([np.inf, 0.377, 2.377]),
)
def test_lists_exactly_the_exchanges_within_the_slack(pool, cycle, chain, objective, slack):
    problem = Problem(pool, Settings(cycle, chain, objective))
    people = [("candidate", person) for person in pool.candidates.ids]
    people += [("altruist", pool.donors.ids[row]) for row in pool.altruists]
    duals = (np.random.default_rng(1).random(len(people)) - 0.2) * 1.5 * problem.precision.largest
    price = dict(zip(people, duals, strict=True))
    expected = {
        frozenset(exchange.arcs(pool)): float(value)
        for exchange in all_exchanges(pool, cycle, chain)
        if (value := worth(pool, exchange, objective))
        > sum(price[person] for person in members(exchange)) - slack
    }

    offsets, arcs, values = list_exchanges(problem, 100_000)
    if slack < np.inf:
        graph, context = (
            Graph.of(problem, True),
            Context(Control(), Tuning(), np.random.default_rng(0)),
        )
        pricer = GraphPricer(graph, special_exchanges(graph), context)
        columns = (master := Master.of(problem.score)).columns(
            pricer.within(master, duals, slack, 100_000)
        )
        columns = columns.take(
            (columns.exchanges.lengths > 1) | (columns.reduced_costs(duals) > -slack)
        )
        (offsets, arcs), values = columns.exchanges.steps(), columns.values

    listed = [frozenset(steps.tolist()) for steps in np.split(arcs, offsets[1:])[:-1]]
    assert len(listed) == len(expected)
    assert dict(zip(listed, values, strict=True)) == pytest.approx(expected)


def test_gives_up_past_the_limit():
    arcs = [(tail, head) for tail in range(4) for head in range(4) if tail != head]
    problem = Problem(Pool.from_arcs({k: k for k in range(4)}, arcs), Settings())
    assert len(list_exchanges(problem, 6 + 8).values) == 6 + 8
    assert list_exchanges(problem, 6 + 7) is None


@settings(max_examples=200)
@given(
    pools(max_candidates=6),
    st.sampled_from([2, 3, 4, None]),
    st.sampled_from([0, 1, 3]),
    st.sampled_from(["transplants", "weight", "expected"]),
    st.sampled_from([0.0, 0.3, 30.0]),
    st.sampled_from([1, 10**6]),
)
def test_exact_pricing_covers_every_exchange_whatever_it_skips(
    pool, cycle, chain, objective, floor, step_limit
):
    problem = Problem(pool, Settings(cycle, chain, objective))
    graph, rng = Graph.of(problem, True), np.random.default_rng(0)
    tuning = Tuning().changed(pricing={"step_limit": step_limit})
    pricer = GraphPricer(graph, special_exchanges(graph), Context(Control(), tuning, rng))
    scale = problem.precision.largest
    raised = pricer.exact(
        Master.of(problem.score), scale * rng.random(graph.size), scale * floor
    ).proof.duals
    people = [("candidate", person) for person in pool.candidates.ids]
    people += [("altruist", pool.donors.ids[row]) for row in pool.altruists]
    price = dict(zip(people, map(Fraction, raised), strict=True))
    for exchange in all_exchanges(pool, cycle, chain):
        assert worth(pool, exchange, objective) <= sum(price[each] for each in members(exchange))
