"""Ties and the lottery, against a list of every best matching."""

import hashlib
import json
import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from organswap.models import clear, lottery, verify, with_ties
from organswap.pool import (
    Constraint,
    Measure,
    OrganswapWarning,
    Pool,
    Question,
    Search,
    Withdrawals,
)
from organswap.workspace import Workspace
from tests.brute_force import all_exchanges, every_matching, members, worth
from tests.cli.running import organswap
from tests.models.routes import pairs, random_pool

STAR = pairs([(0, 1), (1, 0), (0, 2), (2, 0), (0, 3), (3, 0), (3, 4)])
"""Pair 0 can swap with any one of three others, and pair 4 with nobody."""


def best_sets(pool, caps, rank):
    """The candidates of each best matching. ``rank`` gives ``None`` for one that is not allowed."""
    ranked = [(rank(each), each) for each in every_matching(all_exchanges(pool, *caps))]
    top = max(value for value, _ in ranked if value is not None)
    best = (each for value, each in ranked if value == top)
    return list({frozenset(c for exchange in each for c in exchange.candidates) for each in best})


def leximin(ids, sets):
    """With no duals: find the least chance, then ask of each candidate whether theirs can rise."""
    has = np.array([[each in chosen for chosen in sets] for each in ids], float)
    settled = {}

    def most(gains, floors, with_least):
        rows = np.column_stack([-has, with_least])
        total = [[*np.ones(len(sets)), 0]]
        return -linprog(-np.array(gains), rows, 1e-10 - np.array(floors), total, [1]).fun

    while len(settled) < len(ids):
        is_open = [row not in settled for row in range(len(ids))]
        floors = [settled.get(row, 0) for row in range(len(ids))]
        least = most([*np.zeros(len(sets)), 1], floors, is_open)
        floors = [settled.get(row, least) for row in range(len(ids))]
        for row in np.flatnonzero(is_open):
            if most([*has[row], 0], floors, is_open) < least + 1e-7:
                settled[row] = least
    return {each: settled[row] for row, each in enumerate(ids)}


def size(matching):
    return sum(map(len, matching))


def low_ids(matching):
    return sum(int(c) < 4 for exchange in matching for c in exchange.candidates)


FEW_LOW = Constraint("few", Measure(dict.fromkeys("0123", 1)), at_most=2)
QUESTIONS = {
    "transplants": (Question(3, 1), lambda pool, m: size(m)),
    "swaps": (Question(2, 0), lambda pool, m: size(m)),
    "weight": (Question(3, 1, aims="weight"), lambda p, m: sum(worth(p, e, "weight") for e in m)),
    "expected": (
        Question(3, 1, aims="expected-transplants", success_probability=0.5),
        lambda pool, m: sum(worth(pool, each, "expected-transplants", 0.5) for each in m),
    ),
    "stages": (
        Question(3, 1, aims=["transplants", "fewest-long-exchanges"]),
        lambda pool, m: (size(m), -sum(len(each) == 3 for each in m)),
    ),
    "a limit": (Question(3, 1, limits=FEW_LOW), lambda p, m: size(m) if low_ids(m) <= 2 else None),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_chances_are_leximin_over_every_best_matching(name, tmp_path):
    question, rank = QUESTIONS[name]
    ties_seen = 0
    for seed in range(5):
        pool = random_pool(seed, 10, 2.8, altruists=1, weight=lambda rng: float(rng.integers(2)))
        sets = best_sets(
            pool, (question.max_cycle, question.max_chain), lambda m, p=pool: rank(p, m)
        )
        result = lottery(pool, question=question, certificate=tmp_path / "proof")
        drawn = result.lottery
        assert (result.status, drawn.unsettled) == ("optimal", ())
        assert drawn.chances == pytest.approx(leximin(pool.candidates.ids, sets), abs=1e-6)
        assert sum(lot.probability for lot in drawn.matchings) == pytest.approx(1)
        for lot in drawn.matchings:
            lot.matching.check(pool, question.max_cycle, question.max_chain)
            assert rank(pool, lot.exchanges) == rank(pool, result.matching.exchanges)
            assert frozenset(lot.matching.candidates) in sets
        assert result.matching == drawn.drawn.matching
        assert verify(pool, result, certificate=tmp_path / "proof").proven

        assert set(result.ties.every) == frozenset.intersection(*sets)
        assert set(result.ties.none) == set(pool.candidates.ids) - frozenset.union(*sets)
        assert with_ties(pool, clear(pool, question=question)).ties == result.ties
        ties_seen += len(result.ties.some)
    assert ties_seen >= 4


def test_withdrawals_and_an_earlier_run_narrow_the_lottery():
    without = lottery(STAR, question=Question(without=Withdrawals("1")))
    assert without.lottery.chances == {"0": 1, "2": 0.5, "3": 0.5, "4": 0}
    again = lottery(STAR, question=Question(keep=without.matching.exchanges))
    assert [lot.matching for lot in again.lottery.matchings] == [without.matching]


def test_neither_the_seed_nor_the_order_of_rows_changes_the_lottery():
    pool = random_pool(3, 24, 4)
    ends = zip(pool.arcs.donors.tolist(), pool.arcs.candidates.tolist(), strict=True)
    backwards = Pool.from_arcs({k: k for k in reversed(range(24))}, list(ends))
    one = lottery(pool, search=Search(seed=5)).lottery
    other = lottery(backwards, search=Search(seed=6)).lottery
    assert len(one.matchings) > 2
    for ours, theirs in zip(one.matchings, other.matchings, strict=True):
        assert ours.probability == theirs.probability
        assert set(map(members, ours.exchanges)) == set(map(members, theirs.exchanges))


def test_a_draw_can_be_repeated_by_hand_and_follows_the_probabilities():
    drawn = lottery(STAR).lottery
    places = [drawn.matchings.index(drawn.draw(seed)) for seed in range(3000)]
    assert np.bincount(places) == pytest.approx([1000] * 3, abs=100)
    for seed in range(20):
        point = int(hashlib.sha256(f"{seed}".encode()).hexdigest()[:16], 16) / 2**64
        assert places[seed] == int(3 * point)


def test_a_lottery_that_is_stopped_says_how_far_it_got():
    pool = random_pool(3, 24, 4)
    whole = lottery(pool).lottery
    stop = threading.Event()

    def stop_once_some_are_settled(progress):
        if progress.stage.startswith("lottery") and not progress.stage.startswith("lottery: 0 "):
            stop.set()

    with pytest.warns(OrganswapWarning, match=r"chances of \d+ of 24 candidates are final"):
        result = lottery(pool, search=Search(progress=stop_once_some_are_settled, stop=stop))
    part = result.lottery
    assert result.status == part.status == "interrupted"
    assert 0 < len(part.unsettled) < len(result.ties.some)
    for each in part.chances.keys() - set(part.unsettled):
        assert part.chances[each] == pytest.approx(whole.chances[each])


def test_nothing_is_said_of_ties_that_is_not_proven():
    with pytest.warns(OrganswapWarning, match="0 of 5"):
        assert lottery(STAR, search=Search(time_limit=0)).status == "time_limit"
    assert len(with_ties(STAR, clear(STAR), time_limit=0).ties.undecided) == 5
    worse = replace(clear(STAR), matching=clear(STAR.without(candidates=["0"])).matching)
    assert len(with_ties(STAR, worse).ties.undecided) == 5


def test_a_stored_pools_lottery_is_stored_whole(tmp_path):
    workspace = Workspace(tmp_path / "db.duckdb")
    workspace.database.save_pool(replace(STAR, name="star"))
    run = workspace.lottery("star", search=Search(seed=9))
    stored = workspace.stored_run("star").clearing
    assert stored.lottery == run.clearing.lottery
    assert stored.lottery.draw(9).matching == stored.matching
    assert workspace.clear("star", ties=True).clearing.ties == stored.ties


def test_the_command_prints_a_result_that_verifies(tmp_path):
    pool = tmp_path / "star.csv"
    pool.write_text("source,target\n0,1\n1,0\n0,2\n2,0\n0,3\n3,0\n")
    proof = tmp_path / "proof"
    printed = organswap(
        "lottery", pool, "--seed", 7, "--json", "--without", 3, "--certificate", proof
    ).json
    assert printed["chances"] == {"0": 1, "1": 0.5, "2": 0.5}
    assert [each["probability"] for each in printed["matchings"]] == [0.5, 0.5]
    assert printed["drawn"] in printed["matchings"]
    assert printed["drawn"]["cycles"] == printed["cycles"]
    (tmp_path / "result.json").write_text(json.dumps(printed))
    checked = organswap("verify", pool, tmp_path / "result.json", "--certificate", proof, "--json")
    assert checked.json["proven"]
    assert "33.33%" in organswap("lottery", pool).out
    assert organswap("clear", pool, "--ties", "--json").json["ties"]["every"] == ["0"]
