"""The cuts of odd sets, on pools where swaps are worth more than longer cycles."""

import itertools

import numpy as np
import pytest

from organswap.generator import generate
from organswap.models import clear
from organswap.models.engine.branch_and_price.master.simplex import Simplex
from organswap.pool import Pool
from tests.brute_force import optimum
from tests.models.routes import solve


@pytest.fixture
def cuts(monkeypatch):
    added, add_cuts = [], Simplex.add_cuts

    def recording(simplex, sets):
        added.extend(sets)
        add_cuts(simplex, sets)

    monkeypatch.setattr(Simplex, "add_cuts", recording)
    return added


def test_odd_cliques_are_proven():
    cliques = range(21), range(21, 52), range(52, 67)
    arcs = [arc for clique in cliques for arc in itertools.permutations(clique, 2)]
    pool = Pool.from_arcs({k: k for k in range(67)}, arcs)
    result = clear(pool, objective="expected", success_probability=0.7)
    # Each clique is all swaps, but for one cycle of three.
    assert result.objective == pytest.approx((9 + 14 + 6) * 2 * 0.7**2 + 3 * 3 * 0.7**3)
    assert result.status == "optimal"


def test_equals_brute_force_where_cuts_are_added(cuts):
    for seed in range(100):
        rng = np.random.default_rng(seed)
        size, cycle, chain = int(rng.integers(5, 9)), int(rng.integers(3, 6)), int(rng.integers(5))
        swaps = [pair for pair in itertools.combinations(range(size), 2) if rng.random() < 0.5]
        ends = [*swaps, *(pair[::-1] for pair in swaps), (size, 0)]
        arcs = [(*pair, rng.uniform(1, 1.3), rng.uniform(0.5, 0.7)) for pair in ends]
        pool = Pool.from_arcs({k: k for k in range(size)} | {size: None}, arcs)
        result, best = (
            solve(pool, cycle, chain, "expected", route=["default", "priced"][seed % 2]),
            optimum(pool, cycle, chain, "expected"),
        )
        assert result.status == "optimal"
        assert best - 1e-6 <= result.objective <= best + 1e-12 <= result.bound + 2e-12
    assert len(cuts) > 20


@pytest.mark.parametrize("chance", [0.5, 0.9])
def test_equals_the_full_model_on_kidney_pools(cuts, chance):
    for seed, altruists in itertools.product(range(4), (0, 1)):
        pool = generate(organ="kidney", pairs=60, altruists=altruists, seed=seed)
        ours, full = (
            clear(pool, 3, 2, objective="expected", success_probability=chance, method=method)
            for method in ("branch-and-price", "cycle")
        )
        assert (ours.status, full.status) == ("optimal", "optimal")
        assert ours.objective == pytest.approx(full.objective, rel=0, abs=2e-6)
    assert cuts
