import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from scipy import sparse

from organswap.pool import InputError, Pool
from tests.brute_force import pools
from tests.pool.examples import EXAMPLE, assert_same, attributes, awkward_pool, graph

CANDIDATES = pl.DataFrame({"id": [1, 2, 3]})
DONORS = pl.DataFrame({"id": [1, 2, 3, 4], "candidate": [1, 2, 3, None]})
ARCS = pl.DataFrame({"donor": [4, 1, 2, 3], "candidate": [1, 2, 3, 1], "weight": [7.0, 1, 2.5, 0]})


def test_frames_have_the_columns_of_the_sql_views():
    candidates, donors, arcs = EXAMPLE.to_frames()
    assert candidates.to_dicts() == [{"id": "1"}, {"id": "2"}, {"id": "3"}]
    assert donors.row(-1, named=True) == {"id": "4", "candidate": None}
    assert arcs.columns == ["donor", "candidate", "weight", "success_probability"]
    assert arcs.row(1) == ("2", "3", 2.5, 1)


def test_attributes_survive_as_frames():
    assert_same(Pool.from_frames(*awkward_pool().to_frames()), awkward_pool())


@settings(max_examples=40)
@given(pools())
def test_any_pool_survives_as_frames_and_as_a_matrix(pool):
    assert_same(Pool.from_frames(*pool.to_frames()), pool)
    back = Pool.from_sparse(
        pool.to_sparse(), pool.paired_with, donors=pool.donors, candidates=pool.candidates.ids
    )
    candidates, donors, arcs = graph(pool)
    assert graph(back) == (candidates, donors, {arc: (w, 1) for arc, (w, _) in arcs.items()})


@pytest.mark.parametrize("kind", [pl.Int64, pl.String, pl.Categorical, pl.Enum(list("43219"))])
def test_frames_as_a_user_makes_them(kind):
    arcs = ARCS.with_columns(
        pl.col("donor", "candidate").cast(pl.String).cast(kind), pool=pl.lit("p")
    )
    pool = Pool.from_frames(CANDIDATES.with_columns(age=pl.Series([5, None, 7])), DONORS, arcs, "p")
    assert graph(pool) == graph(EXAMPLE)
    assert (pool.name, attributes(pool.candidates)) == ("p", {"age": [5, None, 7]})


@pytest.mark.parametrize(
    ("frames", "message"),
    [
        ((CANDIDATES[[0, 1, 1]], DONORS, ARCS), "candidates, row 2: candidate '2' is listed twice"),
        ((CANDIDATES[:2], DONORS, ARCS[:0]), "donors, row 2: candidate '3' is unknown"),
        ((CANDIDATES, DONORS[:3], ARCS), "arcs, row 0: donor '4' is unknown"),
        ((CANDIDATES, DONORS, ARCS[[0, 1, 0]]), "arcs, row 2: the arc from donor '4' to candidate"),
        ((CANDIDATES, DONORS, ARCS.with_columns(weight=None)), "arcs, row 0: the arc .* finite"),
        ((CANDIDATES, DONORS, ARCS.with_columns(donor=None)), "arcs, row 0: an id is missing"),
        ((CANDIDATES, DONORS, ARCS.rename({"weight": "score"})), "arcs: .* column 'score'"),
        ((CANDIDATES, DONORS.drop("candidate"), ARCS), "donors: there is no column 'candidate'"),
        ((CANDIDATES.with_columns(pool="id"), DONORS, ARCS), "more than one pool"),
        ((CANDIDATES.with_columns(hla=pl.lit([1])), DONORS, ARCS), "neither text nor numbers"),
    ],
)
def test_unsound_frames_are_refused(frames, message):
    with pytest.raises(InputError, match=message):
        Pool.from_frames(*frames)


def test_a_matrix_keeps_an_arc_of_weight_zero_and_shares_nothing():
    matrix = EXAMPLE.to_sparse()
    assert matrix.toarray().tolist() == [[0, 1, 0], [0, 0, 2.5], [0, 0, 0], [7, 0, 0]]
    assert matrix.nnz == 4
    matrix.indices[:] = matrix.data[:] = 0
    assert EXAMPLE.to_sparse()[3, 0] == 7


def test_a_square_matrix_is_a_pool_of_pairs():
    pool = Pool.from_sparse(sparse.csc_matrix([[False, True], [False, False]]))
    assert graph(pool) == ({"0", "1"}, {"0": "0", "1": "1"}, {("0", "1"): (1, 1)})


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (sparse.coo_array(([1, 1], ([0, 0], [1, 1])), (2, 2)), {}, "is listed twice"),
        (np.array([[0, np.nan], [0, 0]]), {}, "not a finite number"),
        (np.ones((3, 2)), {}, "needs paired_with"),
        (np.ones((2, 2)), {"donors": "abc"}, "has 2 donors, and 3 were given"),
        (np.ones(2), {}, "expected a matrix"),
        (sparse.coo_array((2 * 10**9, 2 * 10**9)), {}, "over the limit"),
    ],
)
def test_an_unsound_matrix_is_refused(matrix, options, message):
    with pytest.raises(InputError, match=message):
        Pool.from_sparse(matrix, **options)
