"""Side constraints in each model and each whole-model method, against brute force."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.models import (
    Constraint,
    InfeasibleError,
    Measure,
    NoSolutionError,
    clear,
    cycle_model,
    edge_model,
    position_indexed_model,
    solve_model,
)
from organswap.pool import Exchange, InputError, Pool
from tests.brute_force import all_exchanges, members, pools, worth

BUILDERS = {"cycle": cycle_model, "edge": edge_model, "position-indexed": position_indexed_model}


def matchings(exchanges, taken=frozenset()):
    yield []
    for place, exchange in enumerate(exchanges):
        if not members(exchange) & taken:
            for rest in matchings(exchanges[place + 1 :], taken | members(exchange)):
                yield [exchange, *rest]


def count(pool, measure, exchanges):
    total = 0
    for e in exchanges:
        total += sum(measure.candidates[each] for each in e.candidates)
        total += sum(measure.donors[each] for each in e.donors)
        total += sum(measure.arcs[arc] for arc in e.arcs(pool))
        total += ((measure.cycles if e.kind == "cycle" else measure.chains) or {}).get(len(e), 0)
    return total


@pytest.mark.parametrize("method", BUILDERS)
@settings(max_examples=25)
@given(pools(max_candidates=5, max_altruists=1), st.randoms(use_true_random=True))
def test_constraints_equal_brute_force(method, pool, rng):
    caps = rng.choice([2, 3, None]), rng.choice([1, 2, None])
    every = list(matchings(all_exchanges(pool, *caps)))

    def some(keys):
        return {key: rng.choice([0, 0, 1, 2, -1]) for key in keys}

    constraints = []
    for name in ("first", "second"):
        measure = Measure(
            some(pool.candidates.ids),
            some(pool.donors.ids),
            list(some(range(len(pool.arcs))).values()),
            some([1] if method == "edge" and caps[0] != 2 else [1, 2, 3]),
            rng.choice([None, some([1, 2, 3])]),
        )
        met = count(pool, measure, rng.choice(every))
        constraints.append(
            Constraint(name, measure, *rng.choice([(met, None), (None, met), (met, met)]))
        )

    def meets(exchanges, wanted=constraints):
        return all(
            (-math.inf if c.at_least is None else c.at_least)
            <= count(pool, c.measure, exchanges)
            <= (math.inf if c.at_most is None else c.at_most)
            for c in wanted
        )

    values = [float(sum(worth(pool, e, "weight") for e in m)) for m in every if meets(m)]
    options = {"objective": "weight", "constraints": constraints}
    model = BUILDERS[method](pool, *caps, **options)
    if not values:
        with pytest.raises(NoSolutionError, match="no matching meets"):
            solve_model(model)
        with pytest.raises(InfeasibleError, match=r"no matching meets .*'first', 'second'"):
            clear(pool, *caps, method=method, **options)
        return
    for found in (solve_model(model), clear(pool, *caps, method=method, **options)):
        assert found.status == "optimal"
        assert found.objective == pytest.approx(max(values), abs=2e-6, rel=1e-13)
        assert meets(found.matching.exchanges)


TWO_DONORS = Pool.from_arcs(
    {"young": "a", "old": "a", "B": "b", "C": "c"},
    [("young", "b", 5), ("old", "b", -50), ("B", "a", 1), ("B", "c", 1), ("C", "a", 1)],
)


@pytest.mark.parametrize("method", BUILDERS)
def test_a_constraint_can_call_for_the_worse_of_parallel_arcs(method):
    old = Constraint("old gives", Measure(donors={"old": 1}), at_least=1)
    result = clear(TWO_DONORS, objective="weight", method=method, constraints=[old])
    assert (result.status, result.objective) == ("optimal", -48)


@pytest.mark.parametrize("method", BUILDERS)
def test_only_the_constraints_at_fault_are_named(method):
    constraints = [
        Constraint("slack", Measure(candidates=1), at_most=5),
        Constraint("c", Measure(candidates={"c": 1}), at_least=1),
        Constraint("few", Measure(candidates=1), at_most=2),
    ]
    with pytest.raises(InfeasibleError) as caught:
        clear(TWO_DONORS, method=method, constraints=constraints)
    assert (caught.value.constraints, caught.value.proven) == (("c", "few"), True)
    with pytest.raises(InfeasibleError, match="stopped before"):
        clear(TWO_DONORS, method=method, constraints=constraints, time_limit=0)


def test_what_a_model_cannot_count_is_refused():
    swap = Exchange("cycle", ("old", "B"), ("b", "a"))
    kept = Constraint("kept", Measure(exchanges={swap: 1}), at_least=1)
    assert solve_model(cycle_model(TWO_DONORS, constraints=kept)).matching.transplants == 2
    for build in (edge_model, position_indexed_model):
        with pytest.raises(InputError, match="'kept', which counts particular exchanges"):
            build(TWO_DONORS, constraints=kept)
    with pytest.raises(InputError, match="'one', which counts cycles, with a cycle cap over 2"):
        edge_model(TWO_DONORS, constraints=Constraint("one", Measure(cycles=1), at_most=1))
