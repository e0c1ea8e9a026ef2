"""What a researcher does with a model: constrain it, rescore it, copy it, write it out."""

import random
import subprocess
import sys
from functools import partial
from itertools import combinations, permutations

import highspy
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.models import (
    NoSolutionError,
    clear,
    cycle_model,
    edge_model,
    matching_of,
    position_indexed_model,
    solve_model,
    write_model,
)
from organswap.pool import InputError, InvalidMatchingError, OrganswapError, Pool
from tests.brute_force import all_exchanges, members, optimum, pools, worth

WHOLE = [cycle_model, edge_model, position_indexed_model]
every_model = pytest.mark.parametrize("build", [*WHOLE, partial(edge_model, lazy=True)])


def pairs(*arcs, names="abcde"):
    return Pool.from_arcs({f"d{name}": name for name in names}, [(f"d{t}", h) for t, h in arcs])


TRIANGLE_OR_SWAP = pairs("ab", "bc", "ca", "cd", "dc")
SQUARE = pairs("ab", "bc", "cd", "da", "ac", "ca")


def all_matchings(pool):
    exchanges = all_exchanges(pool, 3, 2)
    for count in range(len(pool.candidates) + 1):
        disjoint = [
            chosen
            for chosen in combinations(exchanges, count)
            if len(set().union(*map(members, chosen))) == sum(len(members(e)) for e in chosen)
        ]
        if not disjoint:
            return
        yield from disjoint


@every_model
@pytest.mark.parametrize("unit", [10**7, 10**10, 10**14])
@pytest.mark.parametrize("seed", range(3))
def test_a_constraint_on_large_weights_holds_to_the_last_digit(build, unit, seed):
    rng = random.Random(seed)
    arcs = [(*ends, unit + rng.randrange(4)) for ends in permutations("abcd", 2)]
    pool = Pool.from_arcs({name: name for name in "abcd"}, arcs)
    values = sorted({sum(worth(pool, e, "weight") for e in m) for m in all_matchings(pool)})
    model = build(pool, objective="weight")
    model.ceiling = pyo.Constraint(expr=model.worth <= int(values[-1]) - 1)
    solution = solve_model(model)
    assert (solution.status, solution.objective) == ("optimal", values[-2])
    model.floor = pyo.Constraint(expr=model.worth >= int(values[-2]) + 1)
    with pytest.raises(NoSolutionError, match="no matching meets"):
        solve_model(model)


@every_model
@settings(max_examples=25)
@given(pools(max_candidates=4, max_altruists=1).filter(lambda pool: len(pool.arcs)), st.data())
def test_side_constraints_and_new_objective_equal_brute_force(build, pool, data):
    ends = zip(pool.arcs.donors, pool.arcs.candidates, strict=True)
    arcs = [(pool.donors.ids[donor], pool.candidates.ids[head]) for donor, head in ends]
    costs = {arc: data.draw(st.integers(-5, 2)) for arc in arcs}
    banned, needed = data.draw(st.sampled_from(arcs)), data.draw(st.sampled_from(arcs))[1]
    model = build(pool, 3, 2)
    model.banned = pyo.Constraint(expr=model.uses[banned] == 0)
    model.needed = pyo.Constraint(expr=model.receives[needed] == 1)
    model.objective.deactivate()
    model.cost = pyo.Objective(expr=7 + sum(costs[arc] * model.uses[arc] for arc in arcs))

    used = [
        [arc for e in matching for arc in zip(e.donors, e.candidates, strict=True)]
        for matching in all_matchings(pool)
    ]
    allowed = [m for m in used if banned not in m and any(head == needed for _, head in m)]
    if not allowed:
        with pytest.raises(NoSolutionError, match="no matching meets"):
            solve_model(model)
        return
    solution, best = solve_model(model), 7 + min(sum(map(costs.get, m)) for m in allowed)
    assert (solution.status, solution.objective, solution.bound) == ("optimal", best, best)
    assert pyo.value(model.cost) == best
    assert needed in solution.matching.candidates


@every_model
def test_own_variables_may_be_continuous(build):
    model = build(TRIANGLE_OR_SWAP)
    model.bonus = pyo.Var(bounds=(0, None))
    model.earned = pyo.Constraint(expr=model.bonus <= 1.25 * model.gives["dd"])
    model.objective.set_value(model.worth + model.bonus)
    solution = solve_model(model)
    assert solution.matching.cycles == [["c", "d"]]
    assert solution.objective == pytest.approx(3.25)
    assert solution.bound == pytest.approx(3.25)


@every_model
def test_a_clone_is_constrained_apart_from_its_original(build):
    original = build(TRIANGLE_OR_SWAP)
    clone = original.clone()
    clone.failed = pyo.Constraint(expr=clone.uses["da", "b"] == 0)
    assert solve_model(clone).matching.cycles == [["c", "d"]]
    assert solve_model(original).matching.cycles == [["a", "b", "c"]]


def test_master_of_branch_and_price_is_a_cycle_model():
    result = clear(TRIANGLE_OR_SWAP)
    master = result.master_model()
    assert solve_model(master).matching == result.matching
    assert pyo.value(master.uses["da", "b"]) == 1


def test_exchanges_are_named_and_can_be_fixed():
    model = cycle_model(TRIANGLE_OR_SWAP)
    (swap,) = (e for e in model.exchanges if model.exchange[e].candidates == ("c", "d"))
    model.chosen[swap].fix(1)
    assert solve_model(model).matching.cycles == [["c", "d"]]


def test_edge_model_never_hands_back_a_long_cycle():
    whole, lazy = edge_model(SQUARE), edge_model(SQUARE, lazy=True)
    for model in (whole, lazy):
        pyo.SolverFactory("highs").solve(model)
    assert matching_of(whole).transplants == 3
    with pytest.raises(InvalidMatchingError, match="4 transplants, and the cap is 3"):
        matching_of(lazy)
    assert solve_model(lazy).matching.transplants == 3


def test_unsolved_and_fractional_models_are_refused():
    model = cycle_model(pairs("ab", "ba", "bc", "cb", "ca", "ac"), 2)
    with pytest.raises(OrganswapError, match="solve it first"):
        matching_of(model)
    with pytest.raises(NoSolutionError, match="stopped before"):
        solve_model(model, time_limit=0)
    model.chosen.domain = pyo.UnitInterval
    pyo.SolverFactory("highs").solve(model)
    with pytest.raises(InvalidMatchingError, match=r"is 0\.5, not 0 or 1"):
        matching_of(model)


def test_mistakes_are_named():
    model = cycle_model(TRIANGLE_OR_SWAP)
    with pytest.raises(InputError, match="no arc from donor 'da' to candidate 'e'"):
        model.uses["da", "e"]
    with pytest.raises(InputError, match="no donor 'x'"):
        model.uses["x", "e"]
    model.second = pyo.Objective(expr=model.transplants**2)
    with pytest.raises(InputError, match="one active objective, and has 2"):
        solve_model(model)
    model.objective.deactivate()
    with pytest.raises(InputError, match="second is not linear"):
        solve_model(model)
    with pytest.raises(InputError, match="not a model that organswap built"):
        solve_model(pyo.ConcreteModel())


AWKWARD = ["a b", "a_b", "a-b", "é\n病", "x" * 300 + "1", "x" * 300 + "2", "1e5", "[\\:']", "007"]


@pytest.mark.parametrize("build", WHOLE)
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("names", [AWKWARD, []])
def test_written_model_has_the_same_optimum(build, suffix, names, tmp_path, caplog):
    arcs = [
        (tail, head, 1.5 + (i * j) % 4)
        for i, tail in enumerate([*names, "altruist"])
        for j, head in enumerate(names)
        if i != j and (i + 2 * j) % 5 < 2
    ]
    pool = Pool.from_arcs({**dict(zip(names, names, strict=True)), "altruist": None}, arcs)
    path = tmp_path / f"model.{suffix}"
    write_model(build(pool, objective="weight"), path)
    assert not caplog.records
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum(pool, objective="weight"))
    assert set(highs.getLp().integrality_) >= {highspy.HighsVarType.kInteger}


def test_writing_replaces_only_on_request(tmp_path):
    model, path = cycle_model(TRIANGLE_OR_SWAP), tmp_path / "model.lp"
    path.write_text("kept")
    with pytest.raises(OrganswapError, match="already exists"):
        write_model(model, path)
    assert path.read_text() == "kept"
    write_model(model, path, replace=True)
    assert "receives_at_most_once(c)" in path.read_text()
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        write_model(model, tmp_path / "model.txt")


def test_pyomo_loads_only_when_a_model_is_asked_for():
    script = """
import sys, organswap.models as models
assert not {"pyomo", "duckdb", "highspy", "numba"} & set(sys.modules)
for name in 2 * models.__all__:
    assert not isinstance(getattr(models, name), type(sys)), name
assert "pyomo" in sys.modules and "duckdb" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
