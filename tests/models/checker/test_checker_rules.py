"""No line, whatever it holds, may lose a matching that refutes the claim."""

import math
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from organswap.models.engine.journal import packed
from organswap.models.proof.checker.question import Question, Row, Sum
from organswap.models.proof.checker.rounding import narrowed, target
from organswap.models.proof.checker.rules import Checker, Claim, Unproven, confirmed, root
from organswap.pool import Pool
from tests.models.checker import exactly
from tests.models.routes import pairs

LEAF, END = {"leaf": True}, {"end": True}
SWAP = pairs([(0, 1), (1, 0)])


def holds(question, node, matching):
    if node is None:
        return False
    if node.listed is None:
        is_allowed = all(node.usable[list(arcs)].all() for arcs in matching)
    else:
        steps, offsets = node.listed.arcs.tolist(), node.listed.offsets
        is_allowed = set(map(frozenset, matching)) <= {
            frozenset(steps[a:b]) for a, b in pairwise(offsets)
        }
    covered = {vertex for arcs in matching for vertex in exactly.vertices(question, arcs)}
    forms = [exactly.form(question, arcs) for arcs in matching]
    return (
        is_allowed
        and covered >= set(np.flatnonzero(node.required))
        and all(low <= forms.count(form) <= high for form, (low, high) in node.counts.items())
    )


def random_line(rng, question, node, matching, worth):
    """Its duals are often tight for the matching, so that a rule has little to spare."""
    size, kind = question.size, rng.integers(9)
    some = [*matching, *exactly.exchanges(question)[:1]]
    arcs = some[rng.integers(len(some))]
    form, arc = exactly.form(question, arcs), int(rng.choice(arcs))
    if kind == 0:
        return {"count": [*form, int(rng.integers(-1, 2))]}
    if kind == 1:
        ends = int(question.tails[arc]), int(question.heads[arc])
        return {"arc": [*ends, int(rng.choice([-1, arc, max(arc - 1, 0)]))]}
    if kind == 2 and node.listed is not None:
        return {"pair": rng.integers(size, size=2).tolist()}
    if kind == 3:
        return {"potentials": packed(rng.integers(rng.choice([-3, 0]), 3, size))}
    duals = rng.choice([0, 0, 0, 0, 1, -1, 4], size) * 1.0
    for each in matching if rng.random() < 0.7 else ():
        people = exactly.vertices(question, each)
        duals[people] = float(worth(each)) / len(people)
    line = {"vertices": packed(duals), "list": bool(rng.random() < 0.3)}
    counted = node.counts.get(form, (-math.inf, math.inf))
    extras = {
        "objective": 0,
        "rows": [[0, float(rng.choice([-1, 0.5]))]] * len(question.constraints),
        "counts": [[*form, s] for s, end in zip((-1, 1), counted, strict=True) if abs(end) < 9],
        "cuts": [[float(rng.choice([-3, 1, 2])), rng.integers(size, size=4).tolist()]],
    }
    return line | {key: extra for key, extra in extras.items() if rng.random() < 0.3}


def test_no_line_loses_a_matching_that_refutes_the_claim():
    rng = np.random.default_rng(0)

    def draw(shape):
        return rng.integers(-1, 4, shape) * 1.0

    for _ in range(130):
        pool = exactly.small_pool(rng, 4, 0.45)
        question = exactly.bare_question(pool, int(rng.integers(2, 5)), int(rng.integers(3)), [0.5])
        if len(matchings := exactly.matchings(question)) < 2:
            continue
        objective, other = (exactly.random_sum(rng, question, draw, k) for k in (False, True))
        worth = cache(lambda arcs, of=objective, q=question: exactly.value(q, of, arcs))
        rows = []
        if rng.random() < 0.5:
            sums = [sum(exactly.value(question, other, arcs) for arcs in m) for m in matchings]
            lower, upper = sorted(map(float, rng.choice(sums, 2)))
            rows = [Row(other, lower, upper)]
            matchings = [m for m, s in zip(matchings, sums, strict=True) if lower <= s <= upper]
        question = replace(question, objectives=[objective], constraints=rows)
        best = max(matchings, key=lambda matching: sum(map(worth, matching)))
        checker = Checker(question, Claim(0, [], float(sum(map(worth, best))) - 0.5), 0.0)
        node = root(question)
        for _ in range(10):
            line = random_line(rng, question, node, best, worth)
            children = [each for each in checker.follow(node, line) if holds(question, each, best)]
            assert children, line
            node = children[0]


def proves(question, bound, *steps, grain=0.0):
    claim = {"stage": 0, "levels": [], "bound": bound, "grain": grain}
    try:
        return bool(confirmed(question, iter([claim, *steps, LEAF, END]), []))
    except Unproven:
        return False


def about(pool, objective, *rows, chances=(1.0,), max_chain=0):
    return Question(pool, 2, max_chain, np.array(chances), [objective], rows)


def duals(*numbers, **others):
    return {"vertices": packed(np.array(numbers, float)), **others}


def test_a_true_claim_is_confirmed_and_a_lower_one_is_not():
    question = about(SWAP, Sum(np.ones(2)))
    assert proves(question, 2, duals(1, 1))
    assert proves(question, 2, duals(1, 1.5))  # matchings are worth whole numbers
    assert not proves(question, 1.99, duals(1, 1))
    assert not proves(question, 2)


@pytest.mark.parametrize("lists", [False, True])
@pytest.mark.parametrize("dual", [5e-324, 1e-323, 1e-310, 1e17, 1e120])
def test_neither_underflow_nor_cancellation_empties_a_node(dual, lists):
    question = about(SWAP, Sum(np.ones(2)), Row(Sum(np.full(2, 0.45)), 0.9, 0.9))
    first = duals(5, 5, list=lists)
    for sign in (1, -1):
        assert not proves(question, 0, first, duals(0, 0, rows=[[0, sign * dual]], objective=0))
        assert not proves(question, 0, first, duals(0, 0, rows=[[0, sign * dual]]))
    assert not proves(question, 0, first, duals(dual, -dual))


def test_tiny_products_are_not_lost():
    question = about(SWAP, Sum(risky=np.full(1, 1e100)), chances=[1e-170])
    assert not proves(question, 1e-245, duals(0, 0))  # the swap is worth 2e-240


def test_many_rows_do_not_wear_away_the_margin():
    """Each small term alone is lost beside the large one."""
    small = Sum(np.full(2, 0.99), np.full(2, 0.99), np.full(2, 0.99))
    question = about(SWAP, Sum(np.full(2, 2.0**53)), Row(small, 0.0))
    step = duals(0, 0, rows=[[0, -1.0]] * 400)
    (node,) = Checker(question, Claim(0, [], 2.0**54 + 2300), 0.0).follow(root(question), step)
    assert node is not None  # the exact bound of these duals is 2**54 + 2376


@pytest.mark.parametrize("end", [1e308, 1e180, math.inf])
def test_an_overflow_proves_nothing(end):
    question = about(SWAP, Sum(np.ones(2)), Row(Sum(np.full(2, 0.5)), -end, end))
    assert not proves(question, 0, duals(0, 0, rows=[[0, 1e120], [0, -1e120], [0, 1], [0, 1]]))


def test_an_arc_that_must_fail_may_matter_to_a_constraint():
    expected, wanted = Sum(risky=np.ones(1)), Row(Sum(np.ones(2)), 2.0)
    assert not root(about(SWAP, expected, chances=[0.0])).usable.any()
    assert not proves(about(SWAP, expected, wanted, chances=[0.0]), -1, duals(0, 0, rows=[[0, -9]]))


def test_potentials_hold_only_for_sums_over_arcs_and_count_the_altruists():
    chain = Pool.from_arcs({"A": "a", "N": None}, [("N", "a")])
    question = about(chain, Sum(np.ones(1)), max_chain=1)
    assert proves(question, 1, {"potentials": packed([0, 1])})
    for potentials in ([0, 1], [-1, 0]):
        assert not proves(question, 0, {"potentials": packed(potentials)})
    hidden = {"shapes": np.ones((2, 3, 4))}, {"risky": np.ones(1)}, {"named": {(0, 1): 1.0}}
    for parts in hidden:
        assert not proves(about(SWAP, Sum(**parts)), 0, {"potentials": packed([0, 0])})


@pytest.mark.parametrize("grain", [0, -1, 5e-324, 1e-200, 0.1, 0.125, 0.25, 0.3, 1.125, 1e120])
def test_no_value_lies_between_a_bound_and_its_target(grain):
    pool = Pool.from_arcs({0: 0, 1: 1, 2: None}, [(0, 0), (0, 1), (1, 0), (2, 1)])
    sums = [Sum(np.array(pair)) for pair in ([0.1, 0.3], [4.0, 6.0], [-0.1, 0.3], [0.25, 0.26])]
    sums += [Sum(risky=np.array(w)) for w in ([1.0], [0.6], [1.0, 1.0, 1.0, 0.7])]
    sums += [Sum(np.full(2, 2.0), named={(0,): 1.0}), Sum(np.ones(2), risky=np.ones(1))]
    for of in sums:
        for chances, max_chain in (([0.75], 0), ([0.5], 2), ([0.5, 0.5, 0.5, 0.4], 2)):
            question = about(pool, of, chances=chances, max_chain=max_chain)
            for matching in exactly.matchings(question):
                value = sum(exactly.value(question, of, arcs) for arcs in matching)
                for bound in (math.nextafter(value, -math.inf), float(value) - 0.04):
                    assert Fraction(target(question, of, bound, grain)) <= value


def test_rounding_goes_as_far_as_it_may():
    assert target(about(SWAP, even := Sum(np.array([4.0, 6.0]))), even, 4.5, 0.0) == 6
    assert narrowed(Row(even, -3.5, 7.9))[1:] == (-2, 6)
    assert narrowed(Row(even, -4, 8))[1:] == (-4, 8)
    tenths = Sum(np.array([0.1, 0.3]))
    assert narrowed(Row(tenths, 0.1, 0.3))[1:] == (0.1, 0.3)
    assert target(about(SWAP, tenths), tenths, 0.31, 0.1) == pytest.approx(0.4)


def test_the_checker_loads_no_solver():
    """The package's own ``__init__`` is passed over, so that every import is the checker's."""
    script = """
import importlib.util, sys
spec = importlib.util.find_spec("organswap.models")
sys.modules[spec.name] = importlib.util.module_from_spec(spec)
import organswap.models.proof.confirmation, organswap.models.proof.verification
ours = [name for name in sys.modules if name.startswith("organswap.models.")]
assert all(name.startswith("organswap.models.proof") for name in ours), ours
assert not {"highspy", "pyomo", "scipy.optimize"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
