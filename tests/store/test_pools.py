import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from organswap.generator import generate
from organswap.pool import Arcs, InputError, OrganswapError, OrganswapWarning, People, Pool
from organswap.store import Database
from tests.store.samples import assert_same_pool, sample_clearing, sample_pool, sample_profile

NAMES = st.sampled_from(["sex", "age", "organ", "cpra", "id", "pool_key", "Age", 'a "b"', ""])
KINDS = st.sampled_from(["U5", "f8", "f4", "i8", "u1", "?"])


@st.composite
def people(draw):
    ids = draw(st.lists(st.text(max_size=3), unique=True, max_size=4))
    columns = KINDS.flatmap(lambda kind: arrays(kind, len(ids)))
    return People(ids, draw(st.dictionaries(NAMES, columns, max_size=3)))


@st.composite
def pools(draw):
    candidates, donors = draw(people()), draw(people())
    paired = draw(arrays("i4", len(donors), elements=st.integers(-1, len(candidates) - 1)))
    tails, heads = np.nonzero(draw(arrays("?", (len(donors), len(candidates)))))
    weights, chances = (
        draw(st.none() | arrays("f8", len(tails), elements=values))
        for values in (st.floats(allow_nan=False, allow_infinity=False), st.floats(0, 1))
    )
    arcs = Arcs.from_rows(len(donors), tails, heads, weights, chances)
    return Pool(candidates, donors, paired, arcs, "drawn", {"text": draw(st.text(max_size=3))})


def test_any_pool_comes_back_as_it_was(database):
    @settings(max_examples=60)
    @given(pools())
    def check(pool):
        database.save_pool(pool, replace=True)
        assert_same_pool(database.load_pool("drawn"), pool)

    with database.transaction():
        check()


def test_the_sample_comes_back_from_the_file(database):
    assert_same_pool(database.load_pool("sample"), sample_pool())


@pytest.mark.parametrize(
    "values",
    [
        np.array([2**63 - 1, 0]),
        np.array(["2024-02-29", "NaT"], "datetime64[D]"),
        np.array(["2024-02-29T12:00:00.000000001", "NaT"], "datetime64[ns]"),
        np.array(["a", ""], object),
        np.array(["a", ""], "T"),
    ],
    ids=lambda values: str(values.dtype),
)
def test_rarer_kinds_of_attribute_come_back(database, values):
    pool = Pool.from_arcs({"d": "a", "e": "b"}, [], name="rare")
    pool = replace(pool, donors=People("de", {"age": values, "listed": values}))
    with database.transaction():
        database.save_pool(pool)
        assert_same_pool(database.load_pool("rare"), pool)


def test_arcs_keep_their_order_over_many_row_groups_and_deletions(database):
    first, second = (generate("kidney", 1300, seed, name=f"pool {seed}") for seed in (1, 2))
    assert len(second.arcs) > 2 * 122_880
    database.save_pool(first)
    database.save_pool(second)
    database.delete_pool("pool 1")
    assert_same_pool(database.load_pool("pool 2"), second)


def test_a_name_is_replaced_only_on_request_and_loses_its_clearings(database):
    other = Pool.from_arcs({"d": "a"}, [], name="sample")
    for attempt in (lambda: database.save_pool(other), lambda: database.check_pool_name("sample")):
        with pytest.raises(InputError, match="already a pool named 'sample'"):
            attempt()
    assert database.holds_pool("sample", sample_pool())
    database.save_pool(other, replace=True)
    assert not database.holds_pool("sample", sample_pool())
    assert database.clearing_numbers("sample") == []


def test_deleting_a_pool_leaves_no_row_of_it(database):
    database.delete_pool("sample")
    with database.reading():
        tables = database.rows("SELECT table_name FROM duckdb_tables WHERE table_name ^@ 'stored'")
        assert [database.rows(f"FROM {name}") for (name,) in tables] == [[]] * 11


@pytest.mark.parametrize("name", ["", " a", "a\nb", "a\x1b[2J", "a" * 201, "\udcff"])
def test_unprintable_names_are_refused(database, name):
    with pytest.raises(InputError, match="cannot name a pool"):
        database.save_pool(sample_pool(), name)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"details": {"when": {1}}}, "only what JSON can"),
        ({"donors": People([*"abcde"], {"x": [1, "a", None, 2, 3]})}, "attribute 'x' cannot be"),
        ({"donors": People([*"abcd\ud800"])}, "not valid Unicode"),
    ],
)
def test_a_replacement_that_fails_half_way_leaves_the_earlier_pool(database, change, cause):
    with pytest.raises(InputError, match=cause):
        database.save_pool(replace(sample_pool(), **change), replace=True)
    assert_same_pool(database.load_pool("sample"), sample_pool())
    assert database.clearing_numbers("sample") == [1]


def test_a_failed_write_cannot_be_committed_by_catching_its_error(database):
    def careless():
        with database.transaction(), pytest.raises(InputError):
            database.save_pool(replace(sample_pool(), details={"when": {1}}), replace=True)

    with pytest.raises(OrganswapError, match="undone"):
        careless()
    assert_same_pool(database.load_pool("sample"), sample_pool())


def test_an_unknown_name_brings_the_known_ones(database):
    with pytest.raises(InputError, match=r"no pool named 'sampel'.*'sample'"):
        database.load_pool("sampel")


def test_clearings_come_back_and_are_numbered_within_their_pool(database):
    empty = replace(sample_clearing(), matching=type(sample_clearing().matching)(), duals=None)
    with database.transaction():
        database.save_pool(sample_pool(), "other")
        assert [database.save_clearing(name, empty) for name in ("sample", "other")] == [2, 1]
        assert database.load_clearing("sample") == empty
        assert database.load_clearing("sample", 1) == sample_clearing()
        database.delete_clearing("sample", 1)
        assert database.clearing_numbers("sample") == [2]
        with pytest.raises(InputError, match="no clearing 1"):
            database.load_clearing("sample", 1)


def test_a_clearing_is_not_attached_to_a_pool_that_replaced_its_own(database):
    database.load_pool("sample")
    Database(database.path).save_pool(sample_pool(), replace=True)
    with pytest.raises(OrganswapError, match="was replaced"):
        database.save_clearing("sample", sample_clearing())


def test_a_clearing_of_strangers_is_refused(database):
    database.save_pool(Pool.from_arcs({"d": "a"}, [], name="other"))
    with pytest.raises(InputError, match="no donor 'd2'"):
        database.save_clearing("other", sample_clearing())
    assert database.clearing_numbers("other") == []


def test_a_pool_keeps_its_sources_when_its_profile_is_replaced_or_deleted(database):
    assert database.load_profile("mine") == sample_profile()
    with pytest.raises(InputError, match="already a profile"):
        database.save_profile(sample_profile(0.5))
    database.save_profile(sample_profile(0.5), replace=True)
    assert database.load_profile("mine") == sample_profile(0.5)
    database.delete_profile("mine")
    assert database.load_profile("mine") is None
    assert database.rows("SELECT pool, profile, source, vintage FROM pool_sources") == [
        ("sample", "mine", "Census", "2010")
    ]


@pytest.mark.parametrize(
    ("change", "what"),
    [
        ("stored_pools SET details = '[]'", "pool 'sample'"),
        ("""stored_pools SET details = '{"rules": [{"rule": 1}]}'""", "pool 'sample'"),
        ("stored_pools SET layout = '{}'", "pool 'sample'"),
        ("stored_arcs SET candidate_row = 99", "pool 'sample'"),
        ("""stored_clearings SET settings = '{"cap": 3}'""", "clearing 1 of pool 'sample'"),
        ("""stored_clearings SET details = '{"without": 3}'""", "clearing 1 of pool 'sample'"),
    ],
)
def test_what_sql_has_damaged_is_named_and_can_be_deleted(database, change, what):
    with database.transaction() as connection:
        connection.execute(f"UPDATE {change}")
    with pytest.raises(InputError, match=f"{what} is damaged"):
        database.load_pool("sample"), database.load_clearing("sample")
    database.delete_pool("sample")
    assert database.pool_names() == []


def test_replacing_a_pool_names_the_withdrawals_that_are_lost(database):
    with pytest.warns(OrganswapWarning, match="record of their withdrawals: pair alone"):
        database.save_pool(sample_pool(), replace=True)
    with warnings.catch_warnings(action="error"):
        database.save_pool(sample_pool(), replace=True)
