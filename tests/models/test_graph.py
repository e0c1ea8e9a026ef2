import pytest

from organswap.models import clear, cycle_model
from organswap.models.engine.graph import Graph
from organswap.models.stating.problem import Problem
from organswap.pool import OrganswapError, Pool, Settings

ARCS = [(1, 2, 5, 0.5), (2, 1, -4, 0.5), (2, 3, -1e30, 0.5), (3, 1, 5, 0.5), (1, 3, 5, 0)]
POOL = Pool.from_arcs({k: k for k in (1, 2, 3)}, ARCS)


@pytest.mark.parametrize(
    ("objective", "kept"),
    [("transplants", [0, 1, 2, 3, 4]), ("weight", [0, 1, 2, 4]), ("expected", [0, 2, 4])],
)
def test_only_arcs_that_no_optimum_needs_are_dropped(objective, kept):
    assert Graph.of(Problem(POOL, Settings(objective=objective))).positions.tolist() == kept


def test_a_users_model_keeps_every_arc():
    assert len(cycle_model(POOL, objective="expected").arcs) == len(ARCS)


def test_a_toy_pool_has_duals_and_a_master():
    result = clear(POOL)
    assert sum(result.duals.candidates.values()) >= result.transplants == 3
    assert result.matching.exchanges[0] in result.master_model().exchange.values()


def test_a_polynomial_case_says_why_it_has_no_master():
    with pytest.raises(OrganswapError, match="was cleared by 'matching'"):
        clear(POOL, max_cycle=2).master_model()
