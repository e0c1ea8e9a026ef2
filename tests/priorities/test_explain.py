from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.generator import generate
from organswap.models import clear, clear_by_priorities, explain, explain_unmatched
from organswap.pool import InputError, InvalidMatchingError, Matching, Pool
from tests.brute_force import all_exchanges
from tests.priorities.exhaustion import CHAIN_CAPS, CYCLE_CAPS, ORDERS, Exhaustion, programmes

OBJECTIVES = st.sampled_from(["transplants", "weight", "expected", "expected-transplants"])


def pairs(arcs, altruists=""):
    people = dict.fromkeys("".join(arcs.split()))
    donors = {name: None if name in altruists else name for name in people}
    return Pool.from_arcs(donors, [tuple(arc) for arc in arcs.split()])


def check(pool, clearing, order):
    caps = clearing.settings.max_cycle, clearing.settings.max_chain
    exhaustion = Exhaustion(pool, order, *caps)
    possible = {c for exchange in all_exchanges(pool, *caps) for c in exchange.candidates}
    matched = set(clearing.matching.candidates)
    explanations = explain_unmatched(pool, clearing)
    assert [each.candidate for each in explanations] == [
        candidate for candidate in pool.candidates.ids if candidate not in matched
    ]
    for each in explanations:
        row = pool.candidate_row(each.candidate)
        if each.candidate not in possible:
            expected = "no exchange within the caps"
            if row not in pool.arcs.candidates:
                expected = "no compatible donor"
            elif row not in pool.paired_with[pool.arcs.donors]:
                expected = "nobody for their donor"
            assert (each.reason, each.forcing) == (expected, None)
            continue
        forcing = each.forcing
        assert (each.reason, forcing.proven, forcing.complete) == ("left out", True, True)
        forcing.matching.check(pool, *caps)
        assert forcing.exchange in forcing.matching.exchanges
        assert each.candidate in forcing.exchange.candidates
        best, _ = exhaustion.best(forced=each.candidate)
        assert exhaustion.vector(forcing.matching.exchanges) == best
        assert forcing.transplants_lost == clearing.transplants - forcing.matching.transplants
        assert set(forcing.displaced) == matched - set(forcing.matching.candidates)


@settings(max_examples=120)
@given(programmes(), OBJECTIVES, CYCLE_CAPS, CHAIN_CAPS)
def test_reasons_and_costs_equal_exhaustion(pool, objective, max_cycle, max_chain):
    clearing = clear(pool, max_cycle, max_chain, objective=objective)
    check(pool, clearing, [objective])


@settings(max_examples=80)
@given(programmes(), ORDERS, CYCLE_CAPS, CHAIN_CAPS)
def test_costs_keep_to_the_priorities(pool, order, max_cycle, max_chain):
    order = order if "transplants" in order else [*order, "transplants"]
    clearing = clear_by_priorities(pool, order, max_cycle, max_chain)
    best, _ = Exhaustion(pool, order, max_cycle, max_chain).best()
    assert Exhaustion(pool, order, max_cycle, max_chain).vector(
        clearing.matching.exchanges
    ) == tuple(best)
    check(pool, clearing, order)


def test_the_cost_names_who_would_lose_and_leaves_the_rest_alone():
    pool = pairs("ab bc ca ax xa pq qp qr rq")
    clearing = clear(pool)
    forcing = explain(pool, "x", clearing).forcing
    assert forcing.exchange.candidates == ("a", "x")
    assert (forcing.transplants_lost, forcing.displaced) == (1, ("b", "c"))
    assert forcing.cost == "1 transplant lost"
    assert clearing.matching.exchanges[-1] in forcing.matching.exchanges


def test_the_shortest_exchanges_are_set_against_the_caps():
    pool = pairs("ab bc cd da zb", altruists="z")
    explanation = explain(pool, "a", clear(pool, 3, 2))
    assert explanation.reason == "no exchange within the caps"
    assert "shortest cycle has 4 pairs; the cap is 3" in explanation.detail
    assert "shortest chain to them has 4 transplants; the cap is 2" in explanation.detail


def test_a_matched_candidate_is_told_their_donor():
    explanation = explain(pairs("ab ba"), "a")
    assert (explanation.reason, explanation.exchange.donors) == ("matched", ("b", "a"))
    assert "from donor b, in a cycle of 2" in explanation.detail


def test_refusals_count_every_other_donor_by_the_first_rule_that_refuses():
    pool = generate("liver", 30, 1)
    blocked = [e for e in explain_unmatched(pool, clear(pool)) if e.reason == "no compatible donor"]
    assert blocked
    for each in blocked:
        row = pool.candidate_row(each.candidate)
        needed = pool.candidates["blood_type"][row]
        wrong_type = sum(
            offered != "O" and offered not in needed
            for donor, offered in enumerate(pool.donors["blood_type"])
            if pool.paired_with[donor] != row
        )
        assert sum(each.refusals.values()) == 29
        assert sum(n for why, n in each.refusals.items() if "blood" in why) == wrong_type


def test_without_time_the_reason_stands_and_no_cost_is_made_up():
    pool = pairs("ab bc ca ax xa")
    explanation = explain(pool, "x", clear(pool), time_limit=0)
    assert (explanation.reason, explanation.forcing) == ("left out", None)


def test_a_clearing_that_is_not_optimal_shows_a_gain():
    pool = pairs("ab ba")
    poor = replace(clear(pool), matching=Matching(), status="time_limit", objective=0)
    assert explain(pool, "a", poor).forcing.changes == {"transplants": 2}


def test_a_stranger_and_another_pools_clearing_are_refused():
    with pytest.raises(InputError, match="no candidate 'z'"):
        explain(pairs("ab ba"), "z")
    with pytest.raises(InvalidMatchingError):
        explain(pairs("ab bc"), "a", clear(pairs("ab ba")))
