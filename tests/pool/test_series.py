"""A pandas Series is read by its index, and never gives a value to someone else."""

import pandas as pd
import pytest

from organswap.models import Measure, Priority, clear
from organswap.pool import InputError, Pool

# Candidate 1 can swap with either 2 or 3.
POOL = Pool.from_edges([("1", "2"), ("2", "1"), ("1", "3"), ("3", "1")])


def test_a_measure_follows_the_ids_of_a_sorted_series():
    urgency = pd.Series({"1": 1, "3": 9, "2": 0})  # by position, 2 would have the 9
    urgent = Priority("urgency", Measure(candidates=urgency))
    assert set(clear(POOL, 2, priorities=urgent).matching.candidates) == {"1", "3"}


def test_weights_follow_the_arcs_of_a_sorted_series():
    arcs = POOL.to_pandas()[2].assign(weight=[1.0, 2.0, 3.0, 4.0])
    weights = arcs.set_index(["donor", "candidate"])["weight"][::-1]
    assert POOL.with_arcs(weights=weights).arcs.weights.tolist() == [1, 2, 3, 4]
    assert POOL.with_arcs(weights=arcs["weight"]).arcs.weights.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: POOL.with_arcs(weights=pd.Series([1, 2, 3, 4])[::-1]), "rows or ids"),
        (lambda: POOL.with_arcs(keep=pd.Series([True, True, False, True])[::-1]), "rows or ids"),
        (lambda: POOL.with_arcs(weights=[pd.Series({"3": 9, "1": 1, "2": 0})]), "takes no ids"),
        (lambda: Measure(candidates=pd.Series([9, 1, 0], index=[3, 1, 2])), "rows or ids"),
        (lambda: Measure(donors=pd.Series([9, 1], index=["3", "3"])), "an id twice"),
        (lambda: Measure(candidates="12"), "not the text '12'"),
    ],
)
def test_what_leaves_doubt_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
