"""Ties follow the seed and the ids. The order of the rows decides nothing."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from organswap.generator import generate
from organswap.models import (
    clear,
    cycle_model,
    edge_model,
    position_indexed_model,
    solve_model,
    verify,
)
from organswap.models.stating.renumbering import Renumbering
from organswap.models.stating.ties import shuffled
from organswap.pool import Arcs, Constraint, Measure, Pool, Question, Withdrawals
from organswap.pool.keeping import steps
from tests.brute_force import pools
from tests.models.routes import random_pool


def reordered(pool, seed):
    """The same pool with its rows in another order, made without the code under test."""
    rng = np.random.default_rng(seed)
    candidates, donors = rng.permutation(len(pool.candidates)), rng.permutation(len(pool.donors))
    candidate_row, donor_row = np.append(np.argsort(candidates), -1), np.argsort(donors)
    old = pool.arcs
    ends = donor_row[old.donors], candidate_row[old.candidates]
    return replace(
        pool,
        candidates=pool.candidates.take(candidates),
        donors=pool.donors.take(donors),
        paired_with=candidate_row[pool.paired_with[donors]],
        arcs=Arcs.from_rows(len(donors), *ends, old.weights, old.success_probabilities),
    )


def by_id(pool):
    arcs = pool.arcs
    donors, candidates = np.array(pool.donors.ids), np.array(pool.candidates.ids)
    values = [
        np.ones(len(arcs)) if v is None else v for v in (arcs.weights, arcs.success_probabilities)
    ]
    listed = zip(donors[arcs.donors], candidates[arcs.candidates], *values, strict=True)
    owners = [None if row < 0 else candidates[row] for row in pool.paired_with]
    return list(listed), list(zip(donors, owners, strict=True)), list(candidates)


def exchanges(result):
    return set(map(steps, result.matching.exchanges))


@given(pools(), st.integers(0, 5))
def test_a_shuffle_is_the_same_pool_in_an_order_that_owes_nothing_to_the_rows(pool, seed):
    mixed = shuffled(pool, seed)
    assert list(map(set, by_id(mixed))) == list(map(set, by_id(pool)))
    assert by_id(shuffled(reordered(pool, seed), seed)) == by_id(mixed)
    back, arcs = Renumbering(pool, mixed), by_id(pool)[0]
    assert [arcs[position] for position in back.arcs] == by_id(mixed)[0]
    assert np.array_equal(back.some_arcs(np.arange(len(arcs))), back.arcs)


pytestmark = pytest.mark.filterwarnings("ignore:The pool has no")
KIDNEYS = generate("kidney", 50, altruists=3, seed=3)
SOME = dict.fromkeys(KIDNEYS.candidates.ids[::2], 1)
SOME_ARCS = {arc[:2]: 1 for arc in by_id(KIDNEYS)[0][::2]}
QUESTIONS = {
    "cycles of three": {},
    "swaps": {"max_cycle": 2, "max_chain": 1},
    "no caps": {"max_cycle": None, "max_chain": None},
    "no cap on chains": {"max_chain": None},
    "failures": {"objective": "expected", "success_probability": 0.6},
    "priorities": {"priorities": ["transplants", "back-arcs"], "max_chain": 2},
    "a policy": {"policy": "uk"},
    "a limit on people": {"constraints": Constraint("some", Measure(SOME), at_most=9)},
    "a limit on arcs": {"constraints": Constraint("some", Measure(arcs=SOME_ARCS), at_most=2)},
    "withdrawals": {"without": Withdrawals(KIDNEYS.candidates.ids[:4])},
    "cycle": {"method": "cycle", "max_chain": 1},
    "edge": {"method": "edge", "max_cycle": 2, "max_chain": 1},
    "position-indexed": {"method": "position-indexed", "max_chain": 1},
}


def cleared(pool, name, **more):
    if "policy" in QUESTIONS[name]:
        return clear(pool, question=Question(3, 2, **QUESTIONS[name]), **more)
    return clear(pool, **QUESTIONS[name], **more)


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_matching_follows_the_seed_and_not_the_rows(name):
    first = cleared(KIDNEYS, name)
    assert exchanges(cleared(reordered(KIDNEYS, 0), name)) == exchanges(first)
    other = cleared(KIDNEYS, name, seed=2)
    if name != "a policy":  # its scores leave no tie
        assert exchanges(other) != exchanges(first)
    assert other.objective == pytest.approx(first.objective)


@pytest.mark.parametrize("name", [name for name in QUESTIONS if "method" not in QUESTIONS[name]])
def test_a_certificate_has_the_numbers_of_the_users_pool(name, tmp_path):
    pool, path = reordered(KIDNEYS, 1), tmp_path / "proof"
    assert verify(pool, cleared(pool, name, certificate=path), certificate=path).proven


@pytest.mark.parametrize(
    ("key", "tuning"),
    [
        ("cuts", {}),
        ("pair", {"cuts": {"root_rounds": 0}}),
        ("arc", {"cuts": {"root_rounds": 0}, "enumeration": {"at_start": 0, "at_node": 0}}),
    ],
)
def test_so_do_its_cuts_and_branchings(key, tuning, tmp_path, monkeypatch):
    from organswap.models.answering import solving

    usual = solving.Tuning
    monkeypatch.setattr(solving, "Tuning", lambda *given: usual(*given).changed(**tuning))
    pool = random_pool(1, 40, 7, 0, lambda rng: float(rng.integers(1, 100)))
    path = tmp_path / "proof"
    result = clear(pool, objective="weight", certificate=path)
    assert f'"{key}":' in path.read_text()
    assert verify(pool, result, certificate=path).proven


def test_so_do_the_cutsets_of_long_chains(tmp_path):
    path = tmp_path / "proof"
    pool = random_pool(2, 80, 3, 2, lambda rng: float(rng.integers(1, 100)))
    result = clear(pool, 3, None, objective="weight", certificate=path)
    assert '"cutsets":[[' in path.read_text()
    assert verify(pool, result, certificate=path).proven


@pytest.mark.parametrize("build", [cycle_model, edge_model, position_indexed_model])
def test_the_solution_of_a_pyomo_model_follows_the_seed_and_not_the_rows(build):
    pool = generate("kidney", 20, altruists=1, seed=3)
    first = exchanges(solve_model(build(pool, 3, 2)))
    assert exchanges(solve_model(build(reordered(pool, 0), 3, 2))) == first
    assert any(exchanges(solve_model(build(pool, 3, 2), seed=k)) != first for k in range(2, 6))


def test_the_master_is_a_model_of_the_users_pool():
    result = clear(KIDNEYS)
    again = solve_model(result.master_model())
    assert again.transplants == result.transplants
    again.matching.check(KIDNEYS, 3, 3)


def star(size):
    """Any one of the others can swap with the hub."""
    arcs = [arc for k in range(size) for arc in (("hub", k), (k, "hub"))]
    return Pool.from_arcs({name: name for name in ["hub", *range(size)]}, arcs)


def winner(result):
    return (set(result.matching.candidates) - {"hub"}).pop()


@pytest.mark.parametrize("max_cycle", [2, 3, None])
def test_people_who_are_alike_have_the_same_chance(max_cycle):
    wins = Counter(winner(clear(star(4), max_cycle, seed=seed)) for seed in range(200))
    chi_squared = sum((wins[str(k)] - 50) ** 2 / 50 for k in range(4))
    assert chi_squared < 16.3  # exceeded once in a thousand, with three degrees of freedom


def test_under_one_seed_nobody_loses_every_run():
    wins = Counter()
    for run in range(60):  # a newcomer who can match nobody arrives before each run
        donors = {"hub": "hub", 0: 0, 1: 1, f"new {run}": f"new {run}"}
        pool = Pool.from_arcs(donors, [arc[:2] for arc in by_id(star(2))[0]])
        wins[winner(clear(pool, 2))] += 1
    assert min(wins["0"], wins["1"]) >= 18


def test_under_one_seed_pools_with_the_same_ids_favour_no_row():
    wins = Counter()
    for others in range(60):  # the pools differ only in how many an altruist could give to
        arcs = [arc[:2] for arc in by_id(star(2))[0]] + [("far", f"c{k}") for k in range(others)]
        donors = {"hub": "hub", 0: 0, 1: 1, "far": None}
        pool = Pool.from_arcs(donors, arcs, [f"c{k}" for k in range(60)])
        wins[winner(clear(pool, 2, 0))] += 1
    assert min(wins["0"], wins["1"]) >= 18
