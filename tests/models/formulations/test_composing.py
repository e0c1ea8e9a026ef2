"""The models as parts of other work: their components, relaxations, scenarios and lists."""

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings

from organswap.models import (
    ModelResult,
    ModelTooLargeError,
    NoSolutionError,
    clear,
    cycle_model,
    edge_model,
    list_exchanges,
    position_indexed_model,
    solve_model,
)
from organswap.pool import Exchange, InputError, OrganswapWarning
from tests.brute_force import all_exchanges, optimum, pools, worth
from tests.models.routes import pairs, random_pool

POOL = random_pool(4, 8, 2.5, altruists=1, weight=lambda rng: float(rng.integers(1, 9)))
TRIANGLE = pairs([(a, b) for a in range(3) for b in range(3) if a != b])
every_model = pytest.mark.parametrize("build", [cycle_model, edge_model, position_indexed_model])


def master(pool):
    return clear(pool).master_model()


@pytest.mark.parametrize("build", [cycle_model, edge_model, position_indexed_model, master])
def test_every_indexed_component_iterates_over_its_whole_index(build):
    model = build(POOL)
    indexed = [each for each in model.component_objects() if each.is_indexed()]
    assert any(each is model.uses for each in indexed)
    for component in indexed:
        assert len(list(component.items())) == len(component), component.name
        if component.ctype is not pyo.Constraint:  # those leave out the rows that say nothing
            assert list(component) == list(component.index_set()) != [], component.name


@every_model
def test_a_cost_that_is_summed_over_uses_counts(build):
    model = build(POOL)
    weights = dict(
        zip(
            zip(POOL.arcs.donors, POOL.arcs.candidates, strict=True), POOL.arcs.weights, strict=True
        )
    )
    gains = {(d, c): weights[POOL.donor_row(d), POOL.candidate_row(c)] for d, c in model.uses}
    model.objective.set_value(sum(gains[arc] * used for arc, used in model.uses.items()))
    assert solve_model(model).objective == optimum(POOL, objective="weight")
    assert pyo.value(pyo.sum_product(model.uses)) == pyo.value(model.transplants)
    assert pyo.value(sum(model.uses["0", :])) == pyo.value(model.gives["0"])


def test_looking_up_an_arc_adds_nothing_to_uses():
    model = cycle_model(pairs([(0, 1), (1, 0), (1, 2)]))
    assert model.uses[0, 1] is model.uses["0", "1"]
    assert pyo.value(model.uses["1", "2"]) == 0
    assert list(model.uses) == [("0", "1"), ("1", "0")]


@pytest.mark.parametrize("by_transformation", [False, True])
def test_the_relaxation_of_three_swaps_takes_half_of_each(by_transformation):
    model = cycle_model(TRIANGLE, max_cycle=2)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    if by_transformation:
        pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    result = solve_model(model, relax=not by_transformation)
    assert result == ModelResult("optimal", 3, 3, result.seconds, {})
    assert [each.value for each in model.chosen.values()] == pytest.approx([0.5] * 3)
    assert [model.dual[row] for row in model.receives_at_most_once.values()] == pytest.approx(
        [1] * 3
    )


@every_model
@pytest.mark.parametrize("sign", [1, -1])
def test_a_dual_is_the_slope_of_the_objective(build, sign):
    model = build(POOL, objective="weight")
    model.theatres = pyo.Param(initialize=2.3, mutable=True)
    model.capacity = pyo.Constraint(expr=5000 * model.transplants <= 5000 * model.theatres)
    model.objective.set_value(sign * model.worth)
    model.objective.sense = pyo.maximize if sign > 0 else pyo.minimize
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    before = solve_model(model, relax=True).objective
    dual = model.dual[model.capacity]
    model.theatres = 2.31
    after = solve_model(model, relax=True).objective
    assert sign * dual > 0
    assert after - before == pytest.approx(50 * dual)


def test_the_peoples_duals_add_up_to_the_relaxations_value():
    model = cycle_model(pairs([(0, 1), (1, 0), (2, 3), (3, 2)]))
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert solve_model(model, relax=True).transplants == 4
    assert sum(model.dual.values()) == pytest.approx(4)
    assert list(model.rc.values()) == pytest.approx([0, 0])
    with pytest.warns(OrganswapWarning, match="relax=True"):
        solve_model(model)
    assert not model.dual
    model.too_many = pyo.Constraint(expr=model.transplants >= 4.5)
    with pytest.raises(NoSolutionError, match="no matching meets"):
        solve_model(model, relax=True)


@every_model
def test_a_parent_solves_its_scenarios_together(build):
    scenarios = {"all": POOL, "fewer": POOL.without(candidates=["1"])}
    parent = pyo.ConcreteModel()
    parent.scenario = pyo.Block(list(scenarios), rule=lambda _, name: build(scenarios[name]))
    with pytest.raises(InputError, match="one active objective, and has 2"):
        solve_model(parent)
    total = sum(block.transplants for block in parent.scenario.values())
    parent.objective = pyo.Objective(expr=total, sense=pyo.maximize)
    result = solve_model(parent)
    best = [optimum(pool) for pool in scenarios.values()]
    assert (result.status, result.objective) == ("optimal", sum(best))
    assert [result.matchings[f"scenario[{name}]"].transplants for name in scenarios] == best
    parent.shared = pyo.Constraint(expr=total <= 5)
    assert solve_model(parent).objective == 5


def test_each_lazy_block_gains_its_own_length_constraints():
    ring = pairs([(0, 1), (1, 2), (2, 3), (3, 0), (2, 0), (0, 2)])
    parent = pyo.ConcreteModel()
    parent.one = edge_model(ring, lazy=True)
    parent.other = edge_model(ring, lazy=True)
    parent.objective = pyo.Objective(expr=parent.one.worth + parent.other.worth, sense=pyo.maximize)
    assert solve_model(parent).objective == 2 * optimum(ring) == 6
    assert len(parent.other.cycle_closes_within_cap) > 0


@settings(max_examples=25)
@given(pools(max_candidates=5))
def test_the_frame_has_every_exchange_once_with_its_value(pool):
    frame = list_exchanges(pool, 3, 2, objective="expected")
    listed = [Exchange(*row) for row in frame["kind", "donors", "candidates"].iter_rows()]
    keys = [frozenset(each.arcs(pool)) for each in listed]
    assert len(set(keys)) == len(keys)
    assert set(keys) == {frozenset(each.arcs(pool)) for each in all_exchanges(pool, 3, 2)}
    assert frame["value"].to_list() == pytest.approx([worth(pool, e, "expected") for e in listed])
    assert listed == list(cycle_model(pool, 3, 2, objective="expected").exchange.values())


def test_too_many_exchanges_are_refused():
    with pytest.raises(ModelTooLargeError):
        list_exchanges(TRIANGLE, max_size=2)
