"""Recourse, beside brute force, its expected value, and kep_solver's simulator."""

import math
import random
from collections import defaultdict
from itertools import product

import numpy as np
import polars as pl
import pytest
from scipy import stats

from organswap.pool import Exchange, Matching, Pool, write_pool
from organswap.rules import luck
from organswap.simulation import Scenario, simulate
from organswap.simulation.cohort import Cohort
from organswap.simulation.programme import Programme
from tests.peer.kep_simulation import simulate_with_kep_solver
from tests.simulation.enumeration import most_transplants

ONE_RUN = Scenario(
    organ="kidney",
    arrivals=0,
    months=1,
    clear_at_start=True,
    recourse=True,
    bridge_donors=False,
    match_failure=0.4,
)
PAIRS = {"a": "A", "b": "B", "c": "C"}
CYCLE = [("a", "B"), ("b", "C"), ("c", "A")]
CHAIN = [("x", "A"), ("a", "B"), ("b", "C")]


def groups(shapes):
    """A pool of unconnected groups, each given as donors and arcs, and their planned exchanges."""
    donors, arcs, planned = {}, [], []
    for k, (people, links) in enumerate(shapes):
        donors |= {f"{donor}{k}": own and f"{own}{k}" for donor, own in people.items()}
        links = [(f"{donor}{k}", f"{candidate}{k}") for donor, candidate in links]
        arcs += links
        steps = zip(*links[: len(set(people.values()) - {None})], strict=True)
        planned.append(Exchange("chain" if "x" in people else "cycle", *steps))
    return Pool.from_arcs(donors, arcs), donors, arcs, Matching(tuple(planned))


def failing(arcs, scenario):
    draws = luck(scenario.seed, "match", *zip(*arcs, strict=True))
    return {arc for arc, draw in zip(arcs, draws, strict=True) if draw < scenario.match_failure}


def test_each_exchange_ends_in_a_largest_matching_of_the_arcs_that_work():
    draw, shapes = random.Random(1), []
    for k in range(60):
        people = PAIRS | {"e": "A"} | ({"x": None} if k % 2 else {})
        planned = CHAIN if k % 2 else CYCLE
        others = [arc for arc in product(people, PAIRS.values()) if arc not in planned]
        shapes.append((people, planned + draw.sample(others, 4)))
    pool, donors, arcs, planned = groups(shapes)
    run = simulate(ONE_RUN, start_pool=pool, policy=lambda pool, month: planned)

    working, done = defaultdict(list), run.matches.filter(outcome="transplanted")
    for arc in set(arcs) - failing(arcs, ONE_RUN):
        working[int(arc[0][1:])].append(arc)
    found = [len(done.filter(exchange=k + 1)) for k in range(60)]
    assert found == [most_transplants(donors, working[k], 3, 3) for k in range(60)]
    assert set(done.select("donor", "candidate").rows()).isdisjoint(failing(arcs, ONE_RUN))
    assert run.matches["attempt"].max() >= 3


def test_a_back_arc_is_worth_what_the_formula_says():
    pool, *_, planned = groups([(PAIRS, [*CYCLE, ("b", "A")])] * 400)
    run = simulate(ONE_RUN, start_pool=pool, policy=lambda pool, month: planned)
    sizes = run.matches.group_by("exchange").agg(n=(pl.col("outcome") == "transplanted").sum())
    p = 1 - ONE_RUN.match_failure
    chances = {3: p**3, 2: p**2 * (1 - p**2)}
    chances[0] = 1 - sum(chances.values())
    seen = [len(sizes.filter(n=size)) for size in chances]
    assert stats.chisquare(seen, [400 * chance for chance in chances.values()]).pvalue > 0.001


def test_kep_solver_transplants_the_same_people_given_the_same_luck(kep_python, tmp_path):
    # Each group has one best matching whoever is missing, so no tie can part the two programs.
    shapes = [
        (PAIRS, [*CYCLE, ("b", "A")]),
        ({"x": None, "a": "A", "b": "B"}, CHAIN[:2]),
        ({"a": "A", "b": "B", "e": "B"}, [("a", "B"), ("b", "A"), ("e", "A")]),
    ]
    pool, _, arcs, _ = groups(shapes * 12)
    settings = {"months": 6, "match_interval": 3, "delay": 2, "max_chain": 2, "absence": 0.1}
    scenario = ONE_RUN.changed(
        settings | {"start_pool": pool, "match_failure": 0.25, "kidney_lifetime": 25}
    )
    cohort = Cohort.draw(scenario)
    nobody_matched, absence = Programme(cohort, scenario), defaultdict(list)
    for month in range(1, 7):
        nobody_matched.open(month)
        for side in ("candidates", "donors"):
            for row in getattr(nobody_matched, side).absent.nonzero()[0]:
                absence[getattr(pool, side).ids[row]].append(month)
    write_pool(pool, path := tmp_path / "pool.json")
    history = {
        "pool": str(path),
        "failing": sorted(failing(arcs, scenario)),
        "departure": dict(zip(pool.candidates.ids, map(math.floor, cohort.death), strict=True)),
        "absence": absence,
    }
    peer, run = simulate_with_kep_solver(kep_python, scenario, history=history), simulate(scenario)

    assert sorted(run.candidates.filter(outcome="transplanted")["id"]) == sorted(
        peer["transplanted"]
    )
    assert run.totals()["matched"] == peer["matched"]
    assert {"unavailable", "failed"} < set(run.matches["outcome"])
    assert len(run.matches.filter(pl.col("attempt") > 0, outcome="transplanted")) > 5


@pytest.mark.parametrize(("recourse", "transplanted"), [(False, 0), (True, 2)])
def test_a_death_before_surgery_leaves_the_others_their_swap(recourse, transplanted):
    pool, *_ = groups([(PAIRS, [*CYCLE, ("b", "A")])])
    pool.candidates.attributes["organ"] = np.array(["kidney", "kidney", "liver"])
    lives = {"organ": "both", "kidney_lifetime": math.inf, "liver_lifetime": 0.1}
    run = simulate(
        ONE_RUN, start_pool=pool, months=2, delay=1, match_failure=0, recourse=recourse, **lives
    )
    outcomes = dict(run.matches.filter(attempt=0).select("candidate", "outcome").rows())
    assert outcomes == {"A0": "cancelled", "B0": "cancelled", "C0": "unavailable"}
    assert run.totals()["transplanted"] == transplanted


@pytest.mark.parametrize(("unit", "p"), [("arc", 0.6), ("exchange", 0.6 ** (1 / 3))])
def test_the_clearer_can_value_recourse(unit, p):
    pool, *_ = groups([(PAIRS, [*CYCLE, ("b", "A")])])
    run = simulate(ONE_RUN, start_pool=pool, objective="expected-recourse", failure_unit=unit)
    assert run.clearings["objective"].item() == pytest.approx(3 * p**3 + 2 * p**2 * (1 - p**2))
