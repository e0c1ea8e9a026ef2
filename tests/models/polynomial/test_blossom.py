import networkx as nx
import numpy as np
import pytest

from organswap.models.engine.branch_and_price.tuning.polynomial import BlossomParams
from organswap.models.engine.control import Control
from organswap.models.engine.polynomial.blossom import WEIGHT_BITS, heaviest_matching


def random_graph(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 60))
    edges = np.triu(rng.random((size, size)) < rng.choice([2, 3, 5, 15]) / size, 1)
    ones, others = (ends.astype(np.int32) for ends in np.nonzero(edges))
    low, high = [(1, 1), (1, 3), (1, 1000), (20, 24), (1, 2**WEIGHT_BITS)][seed % 5]
    weights = rng.integers(low, high + 1, len(ones))
    if seed % 3 == 0 and high < 2**50:
        own = rng.integers(0, high + 1, size)
        weights += own[ones] + own[others]
    return size, ones, others, weights


def as_networkx(ones, others, weights):
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(*(c.tolist() for c in (ones, others, weights)), strict=True))
    return graph


def matched(mates):
    assert all(mate < 0 or mates[mate] == vertex for vertex, mate in enumerate(mates))
    return [(vertex, mate) for vertex, mate in enumerate(mates.tolist()) if mate > vertex]


@pytest.mark.parametrize("block", range(3))
def test_weight_equals_networkx(block):
    for seed in range(100 * block, 100 * (block + 1)):
        size, *edges = random_graph(seed)
        graph = as_networkx(*edges)
        mates, duals = heaviest_matching(size, *edges, Control(), BlossomParams())
        ours, theirs = (
            sum(graph.edges[edge]["weight"] for edge in matching)
            for matching in (matched(mates), nx.max_weight_matching(graph))
        )
        by_vertex, blossoms = duals()
        bound = sum(by_vertex.tolist()) + sum(dual * (len(odd) // 2) for dual, odd in blossoms)
        assert (ours, bound) == (theirs, 4 * theirs), seed
