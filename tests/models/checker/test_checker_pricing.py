"""The checker's own pricing against every exchange, under random duals, rows and cuts."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from organswap.generator import generate
from organswap.models import clear, verify
from organswap.models.proof.checker import rules
from organswap.models.proof.checker.bounds import relaxation
from organswap.models.proof.checker.cycles import CROWD
from organswap.models.proof.checker.listed import Listed
from organswap.models.proof.checker.pricing import Pricing
from organswap.models.proof.checker.question import Row, Sum
from organswap.pool import Pool
from tests.models.checker import exactly
from tests.models.routes import random_pool

NUMBERS = {
    "whole": lambda rng, shape: rng.integers(-2, 4, shape) * 1.0,
    "real": lambda rng, shape: rng.normal(0.3, 1, shape),
    "cancelling": lambda rng, shape: rng.choice([1e16, -1e16, 0.9, 0.3, 0], shape),
}


def reduced_cost(question, duals, cuts, arcs):
    people = exactly.vertices(question, arcs)
    cost = sum(Fraction(factor) * exactly.value(question, of, arcs) for factor, of in duals.sums)
    cost -= sum(Fraction(duals.vertices[vertex]) for vertex in people)
    return cost - sum(Fraction(dual) * (len(set(cut) & set(people)) // 2) for dual, cut in cuts)


def sets_of(listed):
    return {frozenset(listed.arcs[a:b].tolist()) for a, b in pairwise(listed.offsets)}


def check(question, usable, duals, cuts, is_tight):
    """Bounds hold exactly, lists are complete, and both are near the truth if ``is_tight``."""
    costs = {
        arcs: reduced_cost(question, duals, cuts, arcs)
        for arcs in exactly.exchanges(question)
        if usable[list(arcs)].all()
    }
    computed = Listed.of(question, list(costs)).reduced_costs(duals).tolist()
    assert all(mine >= cost for mine, cost in zip(computed, costs.values(), strict=True))
    pricing = Pricing(question, usable, duals)
    excess, hasty = pricing.excess(), Pricing(question, usable, duals, patience=1).excess()
    for arcs, cost in costs.items():
        people = exactly.vertices(question, arcs)
        assert min(excess[people].max(), hasty[people].max()).item() >= cost
    floor = float(sorted([0, *costs.values()])[len(costs) * 3 // 4]) - 1e-12
    wanted = {frozenset(arcs) for arcs, cost in costs.items() if cost >= floor}
    listed = pricing.listed(floor, 10**5)
    assert wanted <= sets_of(listed) <= set(map(frozenset, costs))
    if is_tight:
        assert computed == pytest.approx(list(map(float, costs.values())), abs=1e-9)
    if is_tight and not any(of.named for _, of in duals.sums):
        assert excess.max() == pytest.approx(float(max([0, *costs.values()])), abs=1e-9)
        assert all(listed.reduced_costs(duals)[listed.lengths > 1] >= floor - 1e-9)


@pytest.mark.parametrize("kind", NUMBERS)
def test_pricing_equals_brute_force(kind):
    rng = np.random.default_rng(len(kind))

    def draw(shape):
        return NUMBERS[kind](rng, shape)

    for _ in range(70):
        pool = exactly.small_pool(rng, 5)
        chances = rng.choice([0, 0.2, 0.5, 0.9], rng.choice([1, len(pool.arcs)]))
        question = exactly.bare_question(pool, rng.integers(2, 6), rng.integers(5), chances)
        objective, *others = (
            exactly.random_sum(rng, question, draw) for _ in range(rng.integers(1, 4))
        )
        rows = [(rng.choice([-1, 0.5, 1]), Row(of, 0, 1)) for of in others]
        cuts = [
            (abs(draw(1)[0]), rng.choice(question.size, rng.integers(2, 6), False).tolist())
            for _ in range(rng.integers(3))
        ]
        nobody = np.zeros(question.size, bool)
        duals, _ = relaxation(question, objective, draw(question.size), nobody, rows, cuts)
        check(question, rng.random(len(pool.arcs)) < 0.9, duals, cuts, kind != "cancelling")


@pytest.mark.parametrize("by", ["receives", "arcs", "risky"])
def test_crowded_vertices_and_long_cycles(by):
    """Everyone has an arc to a hub, from which a path of ten leads on."""
    rng, size = np.random.default_rng(1), CROWD + 50
    path = [0, *rng.choice(np.arange(1, size), 10, False).tolist()]
    arcs = {(k, 0) for k in range(1, size)} | set(pairwise(path)) | {(0, k) for k in path[1::3]}
    pool = Pool.from_arcs({k: k for k in range(size)}, sorted(arcs), range(size))
    for cap in (4, 11):
        question = exactly.bare_question(pool, cap, 0, [0.9])
        of = Sum(**{by: rng.normal(1, 1, size if by == "receives" else len(arcs))})
        prices = rng.normal(0.5, 1, size)
        prices[0] = -3  # so that the hub is the last to be closed
        duals, _ = relaxation(question, of, prices, np.zeros(size, bool))
        check(question, np.ones(len(arcs), bool), duals, [], True)


@pytest.mark.parametrize("cap", [2, 3])
def test_short_cycles_by_bitsets(cap):
    """Each cycle counts at its vertex of least gain, in a pool that needs several words."""
    rng, pool = np.random.default_rng(cap), random_pool(cap, 200, 10)
    question, gains = exactly.bare_question(pool, cap, 0), rng.normal(0.5, 1, 200)
    usable, wanted = rng.random(len(pool.arcs)) < 0.9, np.zeros(200)
    for arcs in exactly.exchanges(question):
        people = exactly.vertices(question, arcs)
        start = min(people, key=gains.__getitem__)
        wanted[start] = max(wanted[start], gains[people].sum() * usable[list(arcs)].all())
    duals, _ = relaxation(question, Sum(gains + 1), np.ones(200), np.zeros(200, bool))
    assert Pricing(question, usable, duals).excess() == pytest.approx(wanted)


def test_a_list_is_whole_or_refused():
    question = exactly.bare_question(exactly.small_pool(np.random.default_rng(0), 5, 1), 3, 0)
    duals, _ = relaxation(question, None, np.zeros(question.size), np.zeros(question.size, bool))
    usable = np.ones(len(question.heads), bool)
    room = sum(len(arcs) + 1 for arcs in exactly.exchanges(question) if len(arcs) > 1)
    assert Pricing(question, usable, duals).listed(-1.0, room) is not None
    assert Pricing(question, usable, duals).listed(-1.0, room - 1) is None
    assert Pricing(question, usable, duals, patience=2).listed(-1.0, room) is None


def test_long_chains_that_all_tie_are_bounded_and_not_searched(tmp_path, monkeypatch):
    pool = generate("kidney", pairs=60, altruists=2, seed=1).without(candidates="12")
    result = clear(pool, 3, None, priorities=["sensitised"], certificate=tmp_path / "proof")
    pricing = rules.Pricing
    efforts = []

    def brief_pricing(question, usable, duals, effort):
        efforts.append(effort)
        return pricing(question, usable, duals, effort)

    monkeypatch.setattr(rules, "Pricing", brief_pricing)
    assert verify(pool, result, certificate=tmp_path / "proof").proven
    assert efforts == [rules.ARCS_AT_A_GLANCE]
