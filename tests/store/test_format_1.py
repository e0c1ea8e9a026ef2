"""A database as the first release wrote it. The file is never to be made again."""

import lzma
from pathlib import Path

import pytest

from organswap.store import Database
from tests.store.samples import assert_same_pool, sample_clearing, sample_pool, sample_profile


@pytest.fixture
def old(tmp_path):
    packed = Path(__file__).with_name("format-1.duckdb.xz").read_bytes()
    (tmp_path / "old.duckdb").write_bytes(lzma.decompress(packed))
    return Database(tmp_path / "old.duckdb")


def test_its_content_is_whole_and_can_be_added_to(old):
    with old.transaction():
        assert_same_pool(old.load_pool("sample"), sample_pool())
        assert old.load_clearing("sample") == sample_clearing()
        assert old.load_profile("mine") == sample_profile()
        assert old.rows("SELECT simulation, clearings FROM simulation_totals") == [("short", 2)]
        old.save_pool(sample_pool(), "new")
        assert old.save_clearing("sample", sample_clearing()) == 2


def test_it_ends_up_with_the_columns_of_a_new_database(old, database):
    columns = "SELECT table_name, column_index, column_name, data_type FROM duckdb_columns"
    assert sorted(old.rows(columns)) == sorted(database.rows(columns)), "a migration is missing"
