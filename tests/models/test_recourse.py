"""Expected transplants with recourse, against every outcome of every arc."""

import math
import random
from itertools import product

import numpy as np
import pytest

from organswap.models.stating.recourse import (
    candidate_bounds,
    expected_transplants,
    recourse_of,
    vertices_of,
)
from organswap.pool import Exchange, InputError, Pool
from tests.simulation.enumeration import expected_by_enumeration


def worth(pool, rows, max_cycle=3, max_chain=3):
    recourse = recourse_of(pool, pool.arcs.success_probabilities, max_cycle, max_chain)
    return expected_transplants(recourse, np.array(rows)).tolist()


@pytest.mark.parametrize("p", [1e-9, 0.3, 0.9, 1])
def test_a_cycle_of_three_with_one_back_arc(p):
    arcs = [("a", "B"), ("b", "C"), ("c", "A"), ("b", "A")]
    pool = Pool.from_arcs({"a": "A", "b": "B", "c": "C"}, [(*arc, 1, p) for arc in arcs])
    cycle = Exchange("cycle", ("a", "b", "c"), ("B", "C", "A"))
    [value] = worth(pool, vertices_of(pool, [cycle]))
    assert value == pytest.approx(3 * p**3 + 2 * p**2 * (1 - p**2), rel=1e-12, abs=0)


def test_a_chain_runs_as_far_as_it_can():
    arcs = [("x", "A", 1, 0.5), ("a", "B", 1, 0.2), ("y", "B", 1, 0.9)]
    pool = Pool.from_arcs({"y": None, "a": "A", "x": None, "b": "B"}, arcs)
    chains = [Exchange("chain", ("x", "a"), ("A", "B")), Exchange("chain", ("y",), ("B",))]
    assert worth(pool, vertices_of(pool, chains)) == pytest.approx([0.5 + 0.5 * 0.2, 0.9])


@pytest.mark.parametrize("seed", range(60))
def test_any_few_people_equal_enumeration_and_keep_under_their_bounds(seed):
    draw = random.Random(seed)
    names = "ABCD"[: draw.randint(1, 4)]
    donors = {f"{name}{k}": name for name in names for k in range(draw.choice([1, 1, 2]))}
    donors |= {"x": None} if seed % 2 else {}
    donors = dict(draw.sample(sorted(donors.items()), len(donors)))
    ends = list(product(donors, names))
    arcs = [
        (*arc, 1, draw.choice([0, 1, *[draw.random()] * 6]))
        for arc in draw.sample(ends, min(len(ends), draw.randint(4, 9)))
    ]
    pool, caps = Pool.from_arcs(donors, arcs, list(names)), (draw.randint(2, 4), draw.randint(0, 4))
    people = len(names) + seed % 2
    row = draw.sample([*range(people), -1], people + 1)
    [value] = worth(pool, [row], *caps)
    assert value == pytest.approx(expected_by_enumeration(donors, arcs, *caps))
    bounds = candidate_bounds(recourse_of(pool, pool.arcs.success_probabilities, *caps), people)
    assert value <= math.fsum(bounds) + 1e-12
    assert bounds.max() <= 1


def test_a_bound_takes_the_likeliest_arcs_that_one_exchange_can_hold():
    donors = {name.lower(): name for name in "ABCD"}
    arcs = [("b", "A", 1, 0.2), ("c", "A", 1, 0.5), ("d", "A", 1, 0.4), ("a", "A", 1, 0.1)]
    pool = Pool.from_arcs(donors, arcs)
    bounds = candidate_bounds(recourse_of(pool, pool.arcs.success_probabilities, 3, 0), 3)
    assert bounds.tolist() == pytest.approx([1 - 0.9 * 0.5 * 0.6, 0, 0, 0])


def test_the_fullest_exchange_has_room_to_be_worked_out():
    donors = {"x": None} | {name.lower(): name for name in "ABCD"}
    pool = Pool.from_arcs(donors, [(*arc, 1, 0.5) for arc in product(donors, "ABCD")])
    [alone], [value] = worth(pool, [[0, 4]], 4, 4), worth(pool, [range(5)], 4, 4)
    assert alone == 0.75
    assert 3 < value < 4 * (1 - 0.5**5)


def test_long_exchanges_are_refused():
    with pytest.raises(InputError, match="up to 4 candidates"):
        recourse_of(Pool.from_arcs({}, []), None, 3, 5)
