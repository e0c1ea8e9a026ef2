import json
import os
import signal
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from organswap.generator import generate
from organswap.models import clear, clear_by_priorities
from organswap.pool import InputError, People, Pool


def stages(result, key):
    return {stage["measure"]: stage[key] for stage in result.details["priorities"]}


@pytest.fixture
def rivals():
    """A cycle of three adults, or a swap between one of them and a child."""
    pool = Pool.from_arcs({p: p for p in "abcx"}, map(tuple, ["ab", "bc", "ca", "ax", "xa"]))
    return replace(pool, candidates=People(list("abcx"), {"age": [40.0, np.nan, 60.0, 12.0]}))


def test_a_priority_above_transplants_states_its_cost(rivals):
    result = clear_by_priorities(rivals, ["children"])
    assert (result.status, result.cycles, result.bound) == ("optimal", [["a", "x"]], 3)
    assert stages(result, "transplants_lost") == {"candidates under 18": 1, "transplants": 0}
    assert json.loads(json.dumps(result.to_dict()))["details"] == result.details


def test_a_priority_below_transplants_costs_nothing(rivals):
    result = clear_by_priorities(rivals, ["transplants", "children"])
    assert stages(result, "value") == {"transplants": 3, "candidates under 18": 0}


@pytest.mark.parametrize(("age", "transplants"), [(12, 3), (12.5, 2)])
def test_a_child_is_under_the_threshold(rivals, age, transplants):
    assert clear_by_priorities(rivals, [f" Children = {age}"]).transplants == transplants


def test_an_empty_pool_is_optimal():
    result = clear_by_priorities(Pool.from_arcs({}, []), ["back-arcs", "weight", "expected"])
    assert (result.status, result.transplants) == ("optimal", 0)


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ([], "at least one priority"),
        (["luck"], "unknown priority 'luck'"),
        (["weight", "weight"], "listed twice"),
        (["children", "children=18"], "listed twice"),
        (["weight=2"], "takes no threshold"),
        (["sensitised=85"], "a cPRA from 0 to 1, not '85'"),
        (["children=young"], "an age from 0 to 120"),
        (["sensitised"], "needs the candidates' cpra"),
        (["fewest-right-lobes"], "graft rule"),
    ],
)
def test_bad_priorities_are_refused(rivals, order, cause):
    with pytest.raises(InputError, match=cause):
        clear_by_priorities(rivals, order)


def test_sizes_need_a_cap():
    with pytest.raises(InputError, match="needs caps on cycles and chains below 20"):
        clear_by_priorities(generate("liver", 21, 1), ["fewest-long-exchanges"], None)


def test_nothing_is_called_optimal_without_time(rivals):
    result = clear_by_priorities(rivals, ["children"], time_limit=0)
    assert result.status == "time_limit"
    assert not stages(result, "proven")["transplants"]
    assert result.transplants > 0  # a greedy matching takes no time
    assert stages(result, "bound")["candidates under 18"] >= 1
    assert result.bound >= 3


def test_ctrl_c_keeps_the_stages_so_far(rivals):
    sent = []

    def interrupt(progress):
        if progress.stage == "transplants" and progress.objective == 3 and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    result = clear_by_priorities(rivals, ["transplants", "children"], progress=interrupt)
    assert (result.status, result.transplants) == ("interrupted", 3)
    assert stages(result, "proven") == {"transplants": True, "candidates under 18": False}


def test_cycles_of_seven_among_200_liver_pairs():
    pool = generate("liver", 200, 1, liver_rule="graft")
    order = ["transplants", "children", "fewest-right-lobes", "fewest-long-exchanges"]
    result = clear_by_priorities(pool, order, 7, time_limit=None)

    gains = np.where(np.eye(200), 0.0, -np.inf)
    gains[pool.paired_with[pool.arcs.donors], pool.arcs.candidates] = 1
    uncapped = gains[linear_sum_assignment(gains, maximize=True)].sum()
    assert (result.status, result.transplants) == ("optimal", uncapped)
    result.matching.check(pool, 7)
    assert clear_by_priorities(pool, order, 7, time_limit=None).matching == result.matching


@pytest.mark.parametrize("seed", range(6))
def test_two_priorities_equal_one_weighted_model_on_pools_too_large_for_exhaustion(seed):
    pool = generate("liver", 40, seed, altruists=seed % 3)
    weights = np.random.default_rng(seed).integers(0, 20, len(pool.arcs)).astype(float)
    caps = (3, 4, 5, 9)[seed % 4], (4, 9)[seed % 5 == 0]

    def weighted(column):
        return replace(pool, arcs=replace(pool.arcs, weights=column))

    result = clear_by_priorities(weighted(weights), ["transplants", "weight"], *caps)
    peer = clear(weighted(weights + 1000), *caps, objective="weight", method="position-indexed")
    assert result.status == peer.status == "optimal"
    assert tuple(stages(result, "value").values()) == divmod(peer.objective, 1000)
