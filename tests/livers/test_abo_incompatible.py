"""An ABO-incompatible transplant is marked, can be limited, and is chosen only for a gain."""

import json
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from organswap.formats import read_pool
from organswap.models import clear, explain_unmatched, verify
from organswap.policy import Policy
from organswap.pool import InvalidMatchingError, People, Pool, Question
from organswap.report import plot_matching
from tests.cli.running import organswap
from tests.livers.sheets import pair, write_sheet

pytestmark = pytest.mark.filterwarnings("ignore::organswap.pool.OrganswapWarning")

TYPES = ("O", "A", "B", "AB")


def accepting(name, candidate_type, donor_type, accepted, **more):
    return pair(name, candidate_type, donor_type, candidate_acceptable_blood_types=accepted, **more)


FOUR = (
    accepting("P1", "A", "B", "B"),
    accepting("P2", "B", "A", "A"),
    accepting("P3", "O", "B", "A"),
    pair("P4", "B", "A"),
)


@pytest.mark.parametrize("aims", ["transplants", "transplants,weight"])
@pytest.mark.parametrize("seed", range(8))
def test_the_fewest_among_the_largest_matchings(seed, aims):
    draw = np.random.default_rng(seed)
    needs, has = draw.choice(TYPES, (2, 6))
    arcs = draw.random((6, 6)) < 0.45
    people = {"candidates": People(range(6), {"blood_type": needs})}
    pool = Pool.from_matrix(arcs, donors=People(range(6), {"blood_type": has}), **people)

    def worth(order):
        """A donor who keeps their place gives only if they have an arc of their own."""
        if not all(arcs[donor, taker] or donor == taker for donor, taker in enumerate(order)):
            return (0, 0)
        made = [(donor, taker) for donor, taker in enumerate(order) if arcs[donor, taker]]
        crossing = [not set(has[d]) - {"O"} <= set(needs[c]) for d, c in made]
        return len(made), -sum(crossing)

    result = clear(pool, question=Question(None, aims=aims), certificate="proof")
    assert (result.transplants, -len(result.abo_incompatible)) == max(
        map(worth, permutations(range(6)))
    )
    assert verify(pool, result, certificate="proof").proven


@pytest.mark.parametrize("organ", ["liver", "kidney"])
def test_it_is_marked_in_every_output(organ):
    organswap("import", write_sheet("four.csv", *(each | {"organ": organ} for each in FOUR)))
    result = organswap("clear", "four", "--json").json
    marked = [
        candidate
        for exchange in result["exchanges"]
        for candidate, mark in zip(
            exchange["candidates"], exchange["abo_incompatible"], strict=True
        )
        if mark
    ]
    assert (result["transplants"], marked) == (4, ["P3"])
    assert any("ABO-incompatible" in notice for notice in result["notices"])
    assert "ABO      incompatible for P3" in organswap("clear", "four").out
    query = "SELECT DISTINCT candidate, donor_blood_type AS type FROM abo_incompatible_transplants"
    assert organswap("sql", query, "--format", "json").json == [{"candidate": "P3", "type": "A"}]
    for name, mark in (("m.csv", ",True"), ("m.json", '"abo_incompatible": true')):
        organswap("report", "four", name)
        assert mark.lower() in Path(name).read_text().lower()
    organswap("report", "four", "m.html")
    assert Path("m.html").read_text().count("<strong>ABO-incompatible</strong>") == 1
    assert "ABO-incompatible" in organswap("explain", "four", "P3", "--donor", "P4").out

    result["details"]["abo_incompatible"] = ["P1"]
    Path("r.json").write_text(json.dumps(result))
    assert organswap("verify", "four", "r.json").code == 1


def test_it_is_marked_in_a_figure():
    result = clear(read_pool(write_sheet("four.csv", *FOUR)))
    assert [text.get_text() for text in plot_matching(result).texts].count("ABOi") == 1


def test_such_a_pair_is_not_compatible():
    pool = read_pool(write_sheet("four.csv", *FOUR))
    assert pool.candidates.ids == ("P1", "P2", "P3", "P4")
    assert pool.details["sheet"]["compatible_pairs"] == []
    alone = clear(pool.subset("P1"))
    assert alone.abo_incompatible == ("P1",)
    policy = Policy('allow = "NOT arc.abo_incompatible"', compatible="no-worse")
    result = clear(pool.subset("P1"), question=Question(policy=policy))
    assert result.transplants == 0
    assert not [notice for notice in result.notices if notice.kind == "worse-off"]


@pytest.mark.parametrize(("most", "transplants"), [(0, 2), (1, 4)])
def test_a_policy_can_limit_them(most, transplants):
    policy = Policy(f'[[limit]]\nsum = "arc.abo_incompatible"\nat_most = {most}')
    result = clear(read_pool(write_sheet("four.csv", *FOUR)), question=Question(policy=policy))
    assert (result.transplants, len(result.abo_incompatible)) == (transplants, most)


def test_a_compatible_pair_on_terms_gets_none():
    pairs = accepting("C", "O", "O", "A"), pair("P", "B", "A")
    pool = read_pool(write_sheet("s.csv", *pairs), include_compatible=True)
    free = clear(pool)
    assert free.abo_incompatible == ("C",)
    assert any("its candidate gets an ABO-incompatible" in each.text for each in free.notices)
    assert clear(pool, question=Question(policy=Policy(compatible="no-worse"))).cycles == [["C"]]


def test_the_liver_policy_prefers_a_longer_cycle_to_crossing():
    pairs = accepting("P1", "A", "B", "B"), pair("P2", "B", "O"), accepting("P3", "O", "A", "A")
    pool = read_pool(write_sheet("s.csv", *pairs), include_compatible=True)
    result = clear(pool, question=Question(policy="liver"))
    assert (result.transplants, result.abo_incompatible) == (3, ())


@pytest.mark.parametrize("aims", ["transplants", "transplants,weight"])
def test_keeping_an_earlier_exchange_is_no_reason_to_cross(aims):
    pool = read_pool(write_sheet("s.csv", *FOUR[:2]))
    earlier = clear(pool.subset("P1")).matching.exchanges
    assert clear(pool, question=Question(aims=aims, keep=earlier)).abo_incompatible == ()


def test_a_result_of_an_earlier_release_has_no_such_stage():
    pool = read_pool(write_sheet("s.csv", *FOUR[2:], pair("P5", "B", "A")))
    first = clear(pool, priorities=["transplants", "weight"])
    assert [stage.priority for stage in first.stages] == ["transplants", "weight"]
    result = clear(pool, question=replace(first.question, keep=first.matching.exchanges))
    stages = [each for each in result.details["priorities"] if "ABO" not in each["priority"]]
    shortened = replace(result, details={**result.details, "priorities": stages})
    with pytest.raises(InvalidMatchingError):
        verify(pool, shortened)
    earlier = replace(shortened, version=None)
    verify(pool, earlier)
    assert explain_unmatched(pool, earlier)[0].forcing.transplants_lost == 0
