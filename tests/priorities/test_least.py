"""The least of a sum over groups, against every matching."""

import json
from dataclasses import replace

import numpy as np
import pytest

from organswap.formats import read_clearing
from organswap.models import clear, explain_unmatched, verify
from organswap.models.answering.answer import answer, put
from organswap.models.answering.solving import control_of
from organswap.policy import Policy
from organswap.pool import (
    Constraint,
    InputError,
    InvalidMatchingError,
    Measure,
    Priority,
    Question,
    Search,
)
from tests.brute_force import all_exchanges, every_matching
from tests.models.routes import pairs, random_pool, solve

COUNTRIES = ("north", "south", "west")


def international(seed, count=9, degree=3):
    pool = random_pool(seed, count, degree, altruists=1)
    return pool.with_candidates({"country": [COUNTRIES[k % 3] for k in range(count)]})


def size(matching):
    return sum(map(len, matching))


def by_country(pool, values):
    return {each: Measure(values * (pool.candidates["country"] == each)) for each in COUNTRIES}


def totals(matching, values):
    rows = [int(c) for exchange in matching for c in exchange.candidates]
    return [sum(values[row] for row in rows if row % 3 == country) for country in range(3)]


VALUES = {
    "ones": lambda rng: np.ones(9),
    "signed": lambda rng: rng.integers(-3, 20, 9).astype(float),
    "tenths": lambda rng: rng.integers(1, 30, 9) / 10,
    "mixed": lambda rng: np.where(np.arange(9) % 3, 1 + rng.random(9), rng.integers(1, 4, 9) / 2),
    "shares": lambda rng: 1 / np.tile(rng.integers(3, 8, 3), 3),
    "real": lambda rng: rng.random(9),
}


@pytest.mark.parametrize("kind", VALUES)
def test_the_worst_off_group_does_as_well_as_it_can(kind):
    for seed, route in enumerate(["default", "default", "by arcs alone"]):
        pool = international(seed)
        values = VALUES[kind](np.random.default_rng(seed))
        groups = by_country(pool, values)
        matchings = list(every_matching(all_exchanges(pool, 3, 1)))
        ranks = [(round(min(totals(each, values)), 9), size(each)) for each in matchings]
        result = solve(pool, 3, 1, route=route, priorities=[Priority("fair", groups)])
        assert result.status == "optimal"
        assert [stage.value for stage in result.stages] == pytest.approx(max(ranks))

        ranks = [(size(each), -max(totals(each, values))) for each in matchings]
        aims = ["transplants", Priority("even", groups, minimise=True)]
        first, second = solve(pool, 3, 1, route=route, priorities=aims).stages
        assert second.proven
        assert (first.value, -second.value) == pytest.approx(max(ranks))


def test_under_a_limit_the_bound_still_has_its_proof():
    few = Constraint("few", Measure(1), at_most=5)
    pool = international(1)
    fair = Priority("fair", by_country(pool, 1))
    assert solve(pool, 3, 1, route="default", priorities=[fair]).stages[0].value > 1
    assert (
        solve(pool, 3, 1, route="default", priorities=[fair], constraints=few).stages[0].bound == 1
    )


RIVALS = pairs([(0, 1), (1, 0), (0, 2), (2, 3), (3, 0)]).with_candidates(
    {"country": ["north", "south", "north", "north"]}
)
"""The cycle of three is all northern, and the swap is between the two countries."""
FAIR = Policy('[[priority]]\nname = "fair"\nmaximise = "1"\nper = "candidate.country"')


def test_a_policy_or_a_stored_priority_asks_the_same(tmp_path):
    groups = {"north": Measure([1, 0, 1, 1]), "south": Measure({"1": 1})}
    for question in (Question(policy=FAIR), Question(aims=Priority("fair", groups))):
        result = clear(RIVALS, question=question, certificate=tmp_path / "proof")
        assert (result.cycles, result.stages[0].transplants_lost) == ([["0", "1"]], 1)
        (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
        stored = read_clearing(tmp_path / "result.json", RIVALS).clearing
        assert verify(RIVALS, stored, certificate=tmp_path / "proof").proven
        assert explain_unmatched(RIVALS, stored)[0].forcing.changes["fair"] == -1


def test_the_route_for_a_simulations_small_pools_gives_the_same():
    search = Search(costs=False)
    control = control_of(search)
    posed = put(RIVALS, Question(policy=FAIR), control)
    assert answer(posed, search, control, by_listing=True).cycles == [["0", "1"]]


def test_a_false_bound_on_the_least_is_not_confirmed(tmp_path):
    path = tmp_path / "proof"
    result = clear(RIVALS, question=Question(policy=FAIR), certificate=path)
    stages = [
        row | {"value": v, "bound": v}
        for row, v in zip(result.details["priorities"], (0, 3), strict=True)
    ]
    details = {**result.details, "priorities": stages}
    forged = replace(result, matching=clear(RIVALS).matching, objective=3, details=details)
    verify(RIVALS, forged)
    honest = [json.loads(line) for line in path.read_text().splitlines()]
    for group in (None, 0, 1):
        lines = [dict(line) for line in honest]
        lines[1] |= {"bound": 0, "group": group}
        path.write_text("".join(json.dumps(line) + "\n" for line in lines))
        with pytest.raises(InvalidMatchingError, match=r"no proof: at line [34] "):
            verify(RIVALS, forged, certificate=path)


def test_with_no_time_the_bound_on_the_least_is_still_proven(tmp_path):
    pool = international(0, 30)
    question = Question(policy=FAIR)
    result = clear(pool, question=question, search=Search(0), certificate=tmp_path / "proof")
    assert result.status == "time_limit"
    assert not verify(pool, result, certificate=tmp_path / "proof").proven


def test_a_priority_needs_a_group():
    with pytest.raises(InputError, match="no group"):
        clear(RIVALS, question=Question(aims=Priority("fair", {})))
