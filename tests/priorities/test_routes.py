import networkx as nx
import numpy as np
import pytest

from organswap.models import clear, explain_unmatched
from organswap.models.explaining import reasons
from organswap.models.explaining.routes import Routes
from organswap.models.stating.network import Network
from organswap.pool import Pool, Settings


def ring(pairs):
    ids = [str(each) for each in range(pairs)]
    return Pool.from_edges(list(zip(ids, ids[1:] + ids[:1], strict=True)))


@pytest.mark.parametrize("seed", range(12))
def test_shortest_routes_are_those_of_networkx(seed):
    rng = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(40, rng.uniform(0.02, 0.08), seed=seed, directed=True)
    graph.add_edge(5, 5)
    gifts = [("n", int(head)) for head in rng.choice(40, 2, replace=False)]
    pool = Pool.from_arcs({each: each for each in graph} | {"n": None}, [*graph.edges, *gifts])
    graph.add_edges_from(gifts)
    steps = dict(nx.all_pairs_shortest_path_length(graph))
    routes = Routes(Network(pool, Settings(max_cycle=None, max_chain=None)))
    for pair in range(40):
        row = pool.candidate_row(pair)
        closed = [steps[pair][last] + 1 for last in graph.pred[pair] if last in steps[pair]]
        shortest = min(closed, default=0)
        assert routes.cycle_length(row, 40) == shortest
        assert routes.cycle_length(row, 3) == (shortest if shortest <= 3 else 0)
        assert routes.chain_length(row) == steps["n"].get(pair, 0)
        if shortest or pair in steps["n"]:
            matching = routes.network.matching(routes.exchange(row))
            matching.check(pool)
            assert str(pair) in matching.candidates
            assert matching.transplants == (shortest or steps["n"][pair])


def test_a_very_long_cycle_is_not_followed_to_its_end():
    pool = ring(100)
    assert "has over 33 pairs" in explain_unmatched(pool, clear(pool))[0].detail


def test_reasons_are_given_up_when_the_time_has_run_out(monkeypatch):
    monkeypatch.setattr(reasons, "SECONDS_OF_GRACE", -1)
    pool = ring(5)
    found = explain_unmatched(pool, clear(pool), time_limit=0)
    assert [each.reason for each in found] == ["not worked out"] * 5
