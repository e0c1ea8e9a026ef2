"""What would help: each near miss is checked by making its change, and none is missed."""

import re
from itertools import pairwise, permutations

import pytest

from organswap.formats import read_pool
from organswap.generator import generate
from organswap.models import clear, explain, explain_unmatched
from organswap.policy import Policy
from organswap.pool import Matching, Pool, Question, Withdrawals
from tests.cli.running import organswap

pytestmark = pytest.mark.filterwarnings("ignore::organswap.pool.OrganswapWarning")

HEADINGS = "pair,organ,candidate_blood_type,unacceptable,donor_blood_type,donor_hla,donor_age\n"
AGE_LIMIT = Policy('[allow]\nage = "donor.age <= 60"')


@pytest.fixture
def sheet(tmp_path):
    def write(*rows):
        (tmp_path / "s.csv").write_text(HEADINGS + "\n".join(rows))
        return tmp_path / "s.csv"

    return write


def misses(pool, candidate, kind, question=None):
    found = explain(pool, candidate, clear(pool, question=question)).near_misses
    return [each for each in found if each.kind == kind]


def test_the_fewest_antibodies_come_first(sheet):
    path = sheet(
        "X,kidney,A,A2 B8 DR4,B,A1 B7 DR1,40",
        "two,kidney,B,,A,A2 B8 DR1,40",
        "one,kidney,B,,A,A1 B7 DR4,40",
        "other type,kidney,B,,AB,A2 B7 DR1,40",
    )
    first, second = misses(read_pool(path), "X", "antibodies")
    assert first.change == "Only X's antibody to DR4 stands in the way."
    assert first.exchange.candidates == ("one", "X")
    assert "antibodies to A2, B8 stand" in second.change
    printed = organswap("explain", path, "X").out
    assert (
        "DR4 stands in the way.\n  That opens a cycle: X gives to one; one gives to X." in printed
    )
    listed = organswap("explain", path, "X", "--json").json["near_misses"]
    assert listed[0]["exchange"]["donors"] == ["X", "one"]
    assert "Only X's antibody to DR4" in misses(read_pool(path), "one", "antibodies")[0].change


def test_the_nearest_to_an_age_limit_comes_first(sheet):
    rows = [f"D{age},kidney,B,,A,A1,{age}" for age in (75, 61, 68, 80)]
    pool = read_pool(sheet("X,kidney,A,,B,A1,40", *rows))
    found = misses(pool, "X", "policy", Question(policy=AGE_LIMIT))
    assert [each.exchange.candidates[0] for each in found] == ["D61", "D68", "D75"]
    assert "requires donor.age <= 60; here donor.age is 61" in found[0].change
    both = Policy(AGE_LIMIT.text + """\nanother = "donor.id <> 'D61'" """)
    assert "D68" in misses(pool, "X", "policy", Question(policy=both))[0].change


def test_a_rule_may_have_to_yield_twice(sheet):
    pool = read_pool(sheet("X,kidney,A,,B,A1,62", "Y,kidney,B,,A,A1,63"))
    (found,) = misses(pool, "X", "policy", Question(policy=AGE_LIMIT))
    assert re.findall(r"age is (\d+)", found.change) == ["62", "63"]


def test_nothing_is_proposed_that_the_policy_a_failure_or_a_lock_rules_out(sheet):
    pool = read_pool(sheet("X,kidney,A,A2,B,A1,70", "Y,kidney,B,,A,A2,40", "Z,kidney,A,,B,A1,40"))
    assert misses(pool, "X", "antibodies")[0].needs == ("Y",)
    for question in (
        Question(policy=AGE_LIMIT),
        Question(without=Withdrawals(arcs=("X", "Y"))),
        Question(without=Withdrawals("Y")),
        Question(locked=clear(pool).matching.exchanges),
    ):
        assert not misses(pool, "X", "antibodies", question)


def test_the_further_arc_must_meet_the_policy_and_its_exchange_the_cap(sheet):
    old = read_pool(sheet("X,kidney,A,A2,B,A1,40", "Y,kidney,B,,A,A2,70"))
    assert misses(old, "X", "antibodies")
    assert not misses(old, "X", "antibodies", Question(policy=AGE_LIMIT))
    rows = ("X,kidney,A,A2 A3,B,A1,40", "Y,kidney,B,A3,O,A3,40", "Z,kidney,O,,A,A2,40")
    ring = read_pool(sheet(*rows))
    assert [len(each.exchange) for each in misses(ring, "X", "antibodies", Question(3))] == [2, 3]
    assert [len(each.exchange) for each in misses(ring, "X", "antibodies", Question(2))] == [2]


def test_a_higher_cap():
    ring = Pool.from_edges([(1, 2), (2, 3), (3, 4), (4, 1), ("NDD", 5), (5, 6)])
    (cycle,) = misses(ring, "1", "cap", Question(3, 1))
    assert (cycle.change, cycle.needs) == ("The cap on cycles rises from 3 to 4.", ())
    (chain,) = misses(ring, "6", "cap", Question(3, 1))
    assert (chain.change, chain.needs) == ("The cap on chains rises from 1 to 2.", ("NDD", "5"))


def with_change(pool, miss):
    """The pool after a change of blood types, made through its own rules."""
    if miss.kind == "ABO-incompatible":
        who, accepted = re.fullmatch(r"(\S+), .* of type (\w+)\.", miss.change).groups()
        return pool.with_candidates({"acceptable_blood_types": {who: accepted}})
    (name,) = (donor for donor in miss.exchange.donors if " as " in donor)
    model, new_type = name.split(" as ")
    donor = pool.to_frames()[1].row(pool.donor_row(model), named=True)
    return pool.with_donors([donor | {"id": name, "blood_type": new_type}])


def has_exchange(pool, candidate):
    """By trying every cycle of up to three pairs and every chain of one."""
    arcs = set(zip(pool.paired_with[pool.arcs.donors], pool.arcs.candidates, strict=True))
    row = pool.candidate_row(candidate)
    others = [each for each in range(len(pool.candidates)) if each != row]
    cycles = ((row, *rest, row) for size in range(3) for rest in permutations(others, size))
    return (-1, row) in arcs or any(set(pairwise(c)) <= arcs for c in cycles)


@pytest.mark.parametrize(
    ("organ", "seed"), [("liver", 1), ("liver", 2), ("kidney", 1), ("kidney", 2)]
)
def test_changes_of_blood_type_against_making_each(organ, seed):
    pool = generate(organ, pairs=12, altruists=1, seed=seed)
    result = clear(pool, question=Question(3, 1))
    checked = 0
    for each in explain_unmatched(pool, result):
        found = [miss for miss in each.near_misses if miss.kind != "cap"]
        for miss in found:
            Matching((miss.exchange,)).check(with_change(pool, miss), 3, 1)
            assert each.candidate in miss.exchange.candidates
            matched = set(result.matching.candidates) & set(miss.exchange.candidates)
            assert matched <= set(miss.needs)
            checked += 1
        if not has_exchange(pool, each.candidate):
            accepting = pool.with_candidates({"acceptable_blood_types": {each.candidate: "A B AB"}})
            is_helped = any(miss.kind == "ABO-incompatible" for miss in found)
            assert is_helped or not has_exchange(accepting, each.candidate)
    assert checked
