"""The bounds on long chains, against every chain's reduced cost in exact fractions."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from organswap.models.engine.journal import packed
from organswap.models.proof.checker.bounds import relaxation
from organswap.models.proof.checker.flow import Flow, chain_excess
from organswap.models.proof.checker.question import Row, Sum
from organswap.pool import Pool
from tests.brute_force import all_exchanges, worth
from tests.models.checker import exactly
from tests.models.checker.test_checker_pricing import NUMBERS, check, reduced_cost
from tests.models.routes import solve


@pytest.mark.parametrize("kind", NUMBERS)
def test_the_gains_of_a_flow_cover_every_chain_whatever_the_duals(kind):
    rng = np.random.default_rng(len(kind))

    def draw(shape):
        return NUMBERS[kind](rng, shape)

    chains = 0
    for _ in range(150):
        pool = exactly.small_pool(rng, 5, 0.3)
        question = exactly.bare_question(pool, 2, rng.integers(1, 6))
        objective, other = (
            replace(exactly.random_sum(rng, question, draw, risky=False), named={}) for _ in "ab"
        )
        nobody = np.zeros(question.size, np.bool_)
        rows = [(rng.choice([-1, 0.5]), Row(other, 0, 1))]
        duals, _ = relaxation(question, objective, draw(question.size), nobody, rows)
        cutsets = [
            [dual, int(rng.integers(5)), rng.integers(5, size=rng.integers(4)).tolist()]
            for dual in (3 * draw(rng.integers(3))).tolist()
        ]
        stated = {"potentials": packed(draw(question.size)), "length": draw(1).item()}
        flow = Flow.read(stated | {"cutsets": cutsets}, question)
        usable = rng.random(len(pool.arcs)) < 0.7
        excess = chain_excess(question, usable, duals, flow)
        for arcs in exactly.exchanges(question):
            if exactly.form(question, arcs)[0] and usable[list(arcs)].all():
                covered = sum(map(exactly.Fraction, excess[question.heads[list(arcs)]]))
                assert covered >= reduced_cost(question, duals, [], arcs)
                chains += 1
    assert chains > 300


def long_and_thin(rng, chances):
    """A path of 36 from one altruist, with so few other arcs that all chains can be listed."""
    ends = {*itertools.pairwise(range(36)), *map(tuple, rng.integers(36, size=(9, 2)).tolist())}
    arcs = [
        (tail, head, float(rng.integers(1, 9)), rng.choice(chances))
        for tail, head in [("a", 0), *sorted(ends)]
        if tail != head
    ]
    return Pool.from_arcs({k: k for k in range(36)} | {"a": None}, arcs)


@pytest.mark.parametrize("chances", [[0.2, 0.6, 0.9], [0.97, 0.99, 1.0], [0.95]])
def test_long_chains_that_can_fail_are_bounded_and_found(chances):
    rng = np.random.default_rng(len(chances))
    for _ in range(4):
        pool = long_and_thin(rng, chances)
        question = exactly.bare_question(pool, 2, 36, pool.arcs.success_probabilities)
        nobody = np.zeros(question.size, np.bool_)
        expected = Sum(risky=pool.arcs.weights)
        duals, _ = relaxation(question, expected, rng.uniform(0, 2, question.size), nobody)
        check(question, np.ones(len(pool.arcs), np.bool_), duals, [], is_tight=True)

        result = solve(pool, 2, None, "expected")
        listed = solve(pool, 2, None, "expected", route="default")
        assert (result.status, result.objective) == ("optimal", pytest.approx(listed.objective))
        best_alone = max(worth(pool, each, "expected") for each in all_exchanges(pool, 2, 36))
        assert result.objective >= best_alone - 1e-9
