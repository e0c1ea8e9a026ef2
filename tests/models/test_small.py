"""The light route for small pools, against exhaustion and against branch-and-price."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.models import clear
from organswap.models.answering.answer import put
from organswap.models.answering.solving import statement_of
from organswap.models.engine.control import Control
from organswap.models.engine.small.listing import every_exchange
from organswap.models.engine.small.route import SmallParams, stages_by_listing
from organswap.pool import Question
from tests import brute_force
from tests.models.routes import random_pool

ORDER = ("effective-two-way", "transplants", "fewest-long-exchanges", "back-arcs", "expected")


def stated(pool, question):
    posed = put(pool, question, Control())
    return statement_of(posed, posed.priorities, ())


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    brute_force.pools(max_candidates=7),
    st.sampled_from([(2, 0), (3, 2), (4, 3)]),
    st.sampled_from(["transplants", "weight", "expected"]),
)
def test_it_lists_every_exchange_and_finds_the_optimum(pool, caps, objective):
    statement = stated(pool, Question(*caps, aims=objective))
    network = statement.problem.network
    assert every_exchange(network, 10**6, 10**6).size == len(brute_force.all_exchanges(pool, *caps))
    stages = stages_by_listing(statement, Control())
    if stages is not None:
        network.matching(stages[0].exchanges).check(pool, *caps)
        best = brute_force.optimum(pool, *caps, objective)
        assert stages[0].value == pytest.approx(best, rel=1e-13, abs=1e-6)
        assert stages[0].proven


@pytest.mark.parametrize("seed", range(12))
def test_each_stage_has_the_value_that_branch_and_price_finds(seed):
    pool = random_pool(seed, 30, 4.5, altruists=2, weight=lambda random: random.uniform(1, 2))
    question = Question(3, 2, aims=ORDER)
    stages = stages_by_listing(stated(pool, question), Control(), SmallParams(most_nodes=5000))
    expected = [abs(stage.value) for stage in clear(pool, question=question).stages]
    assert [abs(stage.value) for stage in stages] == pytest.approx(expected)


def test_it_gives_up_where_it_cannot_prove_the_optimum_quickly():
    triangle = random_pool(0, 3, 3)  # three swaps, of which the relaxation takes half of each
    statement = stated(triangle, Question(2, aims="expected", success_probability=0.99))
    assert stages_by_listing(statement, Control()) is not None
    for params in (SmallParams(most_nodes=1), SmallParams(most_exchanges=2)):
        assert stages_by_listing(statement, Control(), params) is None
    assert stages_by_listing(statement, Control(0)) is None
