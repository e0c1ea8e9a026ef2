import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.seeding import seed_cycles, start_chances
from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.stating.problem import Problem
from organswap.pool import Pool, Settings
from tests.brute_force import pools, worth


def context(seeding):
    return Context(Control(), Tuning(seeding), np.random.default_rng(1))


def test_starts_are_drawn_in_inverse_proportion_to_out_degree():
    arcs = [(0, 1), (1, 0), (1, 2), (2, 0), (2, 1), (2, 3), (2, 4)]
    graph = Graph.of(Problem(Pool.from_arcs({k: k for k in range(5)}, arcs), Settings()))
    assert start_chances(graph, "inverse-degree") == pytest.approx([4 / 7, 2 / 7, 1 / 7, 0, 0])
    assert start_chances(graph, "uniform") == pytest.approx([1 / 3, 1 / 3, 1 / 3, 0, 0])


@given(pools(), st.sampled_from([2, 3, 5]), st.sampled_from(["inverse-degree", "uniform"]))
def test_walks_yield_cycles_of_the_pool_at_their_worth(pool, cap, seeding):
    problem = Problem(pool, Settings(cap, 0, "expected"))
    graph = Graph.of(problem)
    cycles = seed_cycles(graph, context(seeding))
    offsets, arcs = cycles.steps()
    for steps, value in zip(
        np.split(arcs, offsets[1:])[:-1], problem.score.of(cycles), strict=True
    ):
        matching = problem.matching([steps])
        matching.check(pool, cap, 0)
        assert value == pytest.approx(float(worth(pool, matching.exchanges[0], "expected")))


def test_walks_find_the_one_cycle_of_a_ring():
    ring = Pool.from_arcs({k: k for k in range(3)}, [(0, 1), (1, 2), (2, 0)])
    cycles = seed_cycles(Graph.of(Problem(ring, Settings())), context("uniform"))
    assert (set(cycles.vertices), set(cycles.lengths)) == ({0, 1, 2}, {3})
