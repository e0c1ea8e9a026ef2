"""Side constraints and users' own priorities, against every matching of small pools."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.generator import generate
from organswap.models import Constraint, InfeasibleError, Measure, Priority, clear, explain, verify
from organswap.pool import Exchange, InputError, InvalidMatchingError, Pool, Withdrawals
from tests.brute_force import all_exchanges, members, pools, worth
from tests.models.routes import ROUTES, pairs, random_pool, solve


def count(pool, measure, exchange):
    """What an exchange counts, from the definition of a measure."""
    arcs = exchange.arcs(pool)
    terms = [(measure.candidates or {}).get(each, 0) for each in exchange.candidates]
    terms += [(measure.donors or {}).get(each, 0) for each in exchange.donors]
    terms += [] if measure.arcs is None else measure.arcs[arcs].tolist()
    terms += [(getattr(measure, exchange.kind + "s") or {}).get(len(exchange), 0)]
    terms += [n for e, n in (measure.exchanges or {}).items() if set(e.arcs(pool)) == set(arcs)]
    return sum(map(Fraction, terms))


def totals(exchanges, vector):
    """The set of vectors that the matchings sum to."""
    reached = {frozenset(): {tuple(0 * each for each in vector(None))}}
    for exchange in exchanges:
        people, added = members(exchange), vector(exchange)
        for used, sums in list(reached.items()):
            if not used & people:
                longer = {tuple(map(sum, zip(each, added, strict=True))) for each in sums}
                reached[used | people] = reached.get(used | people, set()) | longer
    return set().union(*reached.values())


def draw_measure(rng, pool, exchanges, may_name):
    def some(people):
        return {person: unit * int(rng.integers(-1, 3)) for person in people if rng.random() < 0.6}

    unit = rng.choice([1, 1, 1, 0.25, 1000])
    parts = {
        "candidates": some(pool.candidates.ids),
        "donors": some(pool.donors.ids),
        "arcs": unit * rng.integers(-1, 2, len(pool.arcs)),
        "cycles": some([1, 2, 3, 4]),
        "chains": some([1, 2, 3]),
        "exchanges": {each: abs(n) for each, n in some(exchanges).items()} if may_name else None,
    }
    return Measure(**{name: part for name, part in parts.items() if rng.random() < 0.35})


@pytest.mark.parametrize("route", list(ROUTES)[:9])
@settings(max_examples=45)
@given(
    pools(max_candidates=6),
    st.integers(0, 2**32),
    st.sampled_from([2, 3, 3, 4]),
    st.sampled_from([0, 1, 2, 3]),
    st.sampled_from(["transplants", "weight", "expected", None, None]),
)
def test_equals_exhaustion(route, pool, seed, cycle, chain, objective):
    rng, exchanges = np.random.default_rng(seed), all_exchanges(pool, cycle, chain)
    if len(exchanges) > 70:
        cycle, chain, exchanges = 2, 1, all_exchanges(pool, 2, 1)
    signs = [] if objective else rng.choice([1, 1, -1], rng.integers(1, 3)).tolist()
    goals = [draw_measure(rng, pool, exchanges, sign > 0) for sign in signs]
    sides = rng.choice(["floor", "cap", "both"], rng.integers(bool(objective), 4)).tolist()
    rows = [draw_measure(rng, pool, exchanges, side == "floor") for side in sides]

    def vector(exchange):
        if exchange is None:
            return [0] * (len(goals) + 1 + len(rows))
        own = [sign * count(pool, each, exchange) for sign, each in zip(signs, goals, strict=True)]
        last = worth(pool, exchange, objective or "transplants")
        return [*own, last, *(count(pool, row, exchange) for row in rows)]

    reached, stages = sorted(totals(exchanges, vector)), len(goals) + 1
    constraints = []
    for number, (row, side) in enumerate(zip(rows, sides, strict=True)):
        level = float(reached[rng.integers(len(reached))][stages + number])
        ends = {"floor": (level, None), "cap": (None, level), "both": (level, level + 0.5)}[side]
        constraints.append(Constraint(str(number), row, *ends))

    def allowed(names):
        def keeps(each, value):
            floor = -math.inf if each.at_least is None else each.at_least
            return floor <= value <= (math.inf if each.at_most is None else each.at_most)

        named = [(each, stages + int(each.name)) for each in constraints if each.name in names]
        return [sums[:stages] for sums in reached if all(keeps(c, sums[k]) for c, k in named)]

    own = [
        Priority(f"p{k}", goal, sign < 0)
        for k, (goal, sign) in enumerate(zip(goals, signs, strict=True))
    ]
    question = (pool, cycle, chain, objective or "transplants")
    options = {"route": route, "priorities": own or None, "constraints": constraints}
    if not (best := allowed({each.name for each in constraints})):
        with pytest.raises(InfeasibleError) as refusal:
            solve(*question, **options)
        blamed = set(refusal.value.constraints)
        assert refusal.value.proven
        assert not allowed(blamed)
        assert all(allowed(blamed - {name}) for name in blamed)
        return
    result = solve(*question, **options)
    found = [
        sum(each)
        for each in zip(vector(None), *map(vector, result.matching.exchanges), strict=True)
    ]
    assert result.status == "optimal"
    assert tuple(found[:stages]) in best
    assert list(map(float, found[:stages])) == pytest.approx(
        list(map(float, max(best))), abs=1e-6, rel=1e-13
    )


@pytest.mark.parametrize("seed", range(3))
def test_equals_the_full_model_on_pools_too_large_for_exhaustion(seed):
    pool = random_pool(seed, 60, 7, 2, lambda rng: float(rng.integers(1, 9)))
    rng = np.random.default_rng(seed)
    group = rng.integers(3, size=60)
    debt = Measure(candidates=group == 0, donors=-1 * np.append(group == 0, [0, 0]))
    constraints = [
        Constraint("theatres", Measure(candidates=group == 1), at_most=12),
        Constraint("debt", debt, 0, 0),
        Constraint("long", Measure(cycles={3: 1}), at_most=7),
        Constraint("distance", Measure(arcs=rng.integers(10, size=len(pool.arcs))), at_most=140),
    ]
    full = clear(pool, objective="weight", constraints=constraints, method="cycle")
    assert full.objective < clear(pool, objective="weight").objective
    for route in ("default", "priced"):
        result = solve(pool, 3, 3, "weight", route=route, constraints=constraints)
        assert (result.status, result.objective) == ("optimal", full.objective)


def test_a_constraint_tells_two_donors_apart():
    arcs = [("best", 2, 9), ("other", 2, 1), (2, 1, 1)]
    pool = Pool.from_arcs({"best": 1, "other": 1, 2: 2}, arcs)
    spared = Constraint("spared", Measure(donors={"best": 1}), at_most=0)
    result = clear(pool, objective="weight", constraints=spared)
    assert (result.status, result.objective) == ("optimal", 2)
    assert result.details["constraints"] == [
        {"name": "spared", "value": 0, "at_least": None, "at_most": 0, "binding": True}
    ]


RING = pairs([(1, 2), (2, 1), (2, 3), (3, 2), (3, 4), (4, 3)])
FIRST = Constraint("first", Measure(candidates={1: 1}), at_least=1)


def test_only_the_constraints_at_fault_are_named():
    rest = [
        Constraint("harmless", Measure(cycles=1), at_most=5),
        Constraint("not the second", Measure(candidates={2: 1}), at_most=0),
    ]
    with pytest.raises(InfeasibleError, match="constraints 'first', 'not the second' together"):
        clear(RING, constraints=[FIRST, *rest])


def test_a_search_that_is_stopped_does_not_call_constraints_impossible():
    all_four = Constraint("all", Measure(candidates={1: 1, 2: 9, 3: 9, 4: 1}), at_least=20)
    with pytest.raises(InfeasibleError, match="allow more time") as refusal:
        clear(RING, constraints=all_four, time_limit=0)
    assert not refusal.value.proven


def test_with_no_time_a_greedy_matching_keeps_a_floor_and_a_cap():
    few = Constraint("few", Measure(candidates=1), at_most=3)
    result = clear(RING, constraints=[FIRST, few], time_limit=0)
    assert sorted(result.matching.candidates) == ["1", "2"]


def test_arrays_follow_the_pool_before_withdrawals():
    by_arc, by_candidate = np.arange(6.0), np.array([0, 0, 0, 10.0])
    result = clear(
        RING,
        priorities=[Priority("sum", Measure(candidates=by_candidate, arcs=by_arc))],
        without=Withdrawals(candidates="1"),
    )
    assert (result.cycles, result.details["priorities"][0]["value"]) == ([["3", "4"]], 19)


def test_verify_and_explain_heed_withdrawals():
    result = clear(RING, without=Withdrawals(candidates="1"))
    assert verify(RING, result).proven
    assert explain(RING, "1", result).reason == "withdrawn"


def test_verify_checks_the_constraints_it_is_given_and_says_when_it_has_none():
    one = Constraint("one", Measure(cycles=1), at_most=1)
    result = clear(RING, constraints=one)
    assert not verify(RING, result).unchecked
    of_an_earlier_release = replace(result, _asked=None)
    assert "side constraints" in str(verify(RING, of_an_earlier_release))
    with pytest.raises(InvalidMatchingError, match="'one', which breaks it"):
        verify(RING, clear(RING), constraints=one)


def test_explain_names_the_constraint_that_bars_a_candidate():
    locked = Exchange("cycle", ("2", "3"), ("3", "2"))
    constraints = [
        Constraint("harmless", Measure(cycles=1), at_most=5),
        Constraint("locked", Measure(exchanges={locked: 1}), at_least=1),
    ]
    why = explain(RING, 1, clear(RING, constraints=constraints), constraints=constraints)
    assert why.reason == "barred by the constraints"
    assert why.detail.endswith("keeps 'locked'.")


def test_a_floor_is_met_in_a_pool_too_large_to_list():
    pool = generate(organ="kidney", pairs=400, seed=2, profile="saidman")
    is_o = Measure(candidates=pool.candidates["blood_type"] == "O")
    most = solve(pool, priorities=[Priority("O", is_o)], route="default")
    level = most.details["priorities"][0]["value"]
    floor = solve(pool, constraints=[Constraint("O", is_o, level)], route="default")
    assert (floor.status, floor.transplants) == ("optimal", most.transplants)
    with pytest.raises(InfeasibleError, match="no matching meets the constraint 'O'"):
        clear(pool, constraints=Constraint("O", is_o, level + 1))


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        (Constraint("c", Measure(candidates=1)), "needs at_least, at_most or both"),
        (Constraint("c", Measure(candidates=[1, 2]), 1), "there are 2 numbers"),
        (Constraint("c", Measure(candidates={"9": 1}), 1), "no candidate '9'"),
        (Constraint("c", Measure(candidates=[1, np.nan, 1, 1]), 1), "must be known"),
        (Constraint("c", Measure(arcs={(1, 4): 1}), 1), "no arc from donor 1"),
        (Constraint("c", Measure(donors=["many"]), 1), "must be a number"),
        (Constraint("c", Measure(cycles={0: 1}), 1), "counted by their transplants"),
        (Constraint("c", "1", 1), "must be a Measure"),
        (Constraint("c", Measure(), "1"), "must be numbers"),
        ([FIRST, FIRST], "two constraints are named 'first'"),
        ("first", "must be a Constraint"),
    ],
)
def test_a_faulty_constraint_is_refused_by_name(constraint, cause):
    with pytest.raises(InputError, match=cause):
        clear(RING, constraints=constraint)


def test_a_bound_that_takes_no_search_is_quick_to_check_where_all_exchanges_tie():
    pool = pairs([(tail, head) for tail in range(25) for head in range(25) if tail != head])
    result = solve(pool, None, 0, constraints=[FIRST])
    assert (result.status, result.bound) == ("optimal", 25)
