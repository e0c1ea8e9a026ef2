"""Long chains as a flow, against the position-indexed model and against exhaustion."""

import itertools
import threading

import numpy as np
import pytest

from organswap.models import Constraint, Measure, clear, edge_model, solve_model, verify
from organswap.models.engine.control import Control
from organswap.models.engine.flow.cutsets import LEAST_VIOLATION, violated_cutsets
from organswap.models.formulations.cutsets import add_cutsets
from organswap.pool import InputError, InvalidMatchingError, Pool, Question, Search
from tests.models.checker.certified import certified, write
from tests.models.routes import StopsAfter, random_pool, solve


def scored(seed, size=24, altruists=1):
    return random_pool(seed, size, 3, altruists, lambda rng: float(rng.integers(1, 92)))


@pytest.mark.parametrize("cap", [None, 9])
@pytest.mark.parametrize("patches", [0, 150])
def test_equals_the_search_over_listed_chains(cap, patches):
    nodes = 0
    for seed in range(8):
        pool = scored(seed, 18, 1 + seed % 2)
        result = solve(pool, 3, cap, "weight", route="as a flow", flow={"most_exclusions": patches})
        listed = solve(pool, 3, cap, "weight", route="default", enumeration={"at_start": 10**6})
        assert (result.status, result.objective) == ("optimal", listed.objective)
        nodes += result.details["nodes"]
    assert nodes > 8  # so some of them branched


def test_a_pool_with_too_many_chains_to_list_is_proven(tmp_path):
    pool = random_pool(1, 300, 5, 2, lambda rng: float(rng.integers(1, 92)))
    result = clear(pool, 3, None, objective="weight", time_limit=60, certificate=tmp_path / "proof")
    assert verify(pool, result, certificate=tmp_path / "proof").proven
    assert max(map(len, result.chains)) > 100


def test_a_long_cap_beats_the_best_of_a_short_one_before_any_tree():
    pool = random_pool(3, 200, 4, 4)
    stop = threading.Event()
    search = Search(progress=lambda news: news.stage == "patching" and stop.set(), stop=stop)
    result = clear(pool, question=Question(3, 30), search=search)
    assert result.transplants > clear(pool, 3, 3).transplants
    assert result.details["nodes"] == 0


def test_large_real_weights_are_proven_to_the_last_digits():
    pool = random_pool(1, 70, 4, 1, lambda rng: 1e8 * rng.random())
    result = solve(pool, 3, None, "weight", route="as a flow")
    assert result.status == "optimal"
    assert result.details["nodes"] > 0


def test_a_second_aim_is_proven_where_chains_are_too_many_to_list(tmp_path):
    pool = random_pool(2, 200, 5, 2, lambda rng: float(rng.integers(1, 92)))
    path = tmp_path / "proof"
    result = clear(pool, 3, None, priorities="transplants,weight", time_limit=60, certificate=path)
    assert verify(pool, result, certificate=path).proven
    assert result.transplants == clear(pool, 3, None).transplants


def test_priorities_and_limits_hold_on_a_flow():
    pool = scored(3, 18, 2)
    few = Constraint("few", Measure(np.arange(18) < 8), at_most=5)
    question = {"priorities": "transplants,weight", "constraints": [few]}
    flow = solve(pool, 3, None, route="as a flow", **question)
    listed = solve(pool, 3, None, route="default", enumeration={"at_start": 10**6}, **question)
    assert flow.status == listed.status == "optimal"
    assert [stage.value for stage in flow.stages] == [stage.value for stage in listed.stages]


@pytest.mark.parametrize("polls", [0, 3, 10, 30, 60, 120])
def test_a_stopped_search_has_a_matching_and_a_confirmed_bound(polls):
    pool = scored(2, 40)
    best = solve(pool, 3, None, "weight", route="as a flow")
    stopped = solve(pool, 3, None, "weight", route="as a flow", control=StopsAfter(polls))
    assert 0 < stopped.objective <= best.objective <= stopped.bound


def test_a_cutset_is_found_whenever_one_is_broken():
    rng = np.random.default_rng(0)
    candidates = 6
    sets = [np.array([*each, False]) for each in itertools.product([False, True], repeat=6)]
    found = 0
    for _ in range(150):
        # A flow is a mix of rings and of chains from the altruist, who is vertex 6.
        flows = np.zeros((7, 7))
        for share in rng.dirichlet(np.ones(rng.integers(1, 4))):
            order = rng.permutation(candidates)[: rng.integers(2, 7)]
            flows[[rng.choice([6, order[-1]]), *order[:-1]], order] += share
        tails, heads = (ends.astype(np.int32) for ends in np.nonzero(flows))
        worst = max(
            flows[:, target].sum() - flows[~inside][:, inside].sum()
            for inside in sets
            for target in np.flatnonzero(inside)
        )
        cutsets = violated_cutsets(tails, heads, flows[tails, heads], candidates, rng.random(7))
        assert bool(cutsets.size) == (worst > LEAST_VIOLATION)
        assert np.all(cutsets.entries(tails, heads) @ flows[tails, heads] > LEAST_VIOLATION)
        found += bool(cutsets.size)
    assert 30 < found < 140


@pytest.fixture
def ring_or_chain(tmp_path):
    """The altruist can start a chain into a ring of five, or give once for far more."""
    arcs = [(k, (k + 1) % 5, 10) for k in range(5)] + [("a", 0, 1), ("a", 5, 45)]
    pool = Pool.from_arcs({k: k for k in range(6)} | {"a": None}, arcs)
    _, result, lines = certified(tmp_path / "proof", pool, 3, None, "weight", route="as a flow")
    return pool, result, lines, next(line["flow"] for line in lines if "flow" in line)


def test_the_proof_rests_on_its_cutset(ring_or_chain, tmp_path):
    pool, result, lines, flow = ring_or_chain
    assert result.objective == 45
    assert verify(pool, result, certificate=write(tmp_path / "proof", lines)).proven
    flow["cutsets"] = []
    with pytest.raises(InvalidMatchingError, match="leaves a branch open"):
        verify(pool, result, certificate=write(tmp_path / "proof", lines))


def test_a_cutset_may_hold_no_altruist(ring_or_chain, tmp_path):
    pool, result, lines, flow = ring_or_chain
    flow["cutsets"][0][2].append(6)
    with pytest.raises(InputError, match="damaged"):
        verify(pool, result, certificate=write(tmp_path / "proof", lines))


@pytest.mark.parametrize("limits", [[], [Constraint("few", Measure(np.arange(24) < 8), at_most=6)]])
def test_the_edge_method_agrees(limits):
    for seed in range(4):
        question = {"objective": "weight", "constraints": limits}
        by_edges = clear(scored(seed), 3, None, method="edge", **question)
        assert by_edges.status == "optimal"
        assert by_edges.objective == clear(scored(seed), 3, None, **question).objective


def test_cutsets_tighten_the_root_of_the_edge_model(ring_or_chain):
    model = edge_model(ring_or_chain[0], 3, None, objective="weight", lazy=True)
    assert solve_model(model, relax=True).objective > 70  # the ring runs with no altruist
    add_cutsets(model, Control())
    assert solve_model(model, relax=True).objective == pytest.approx(45)
