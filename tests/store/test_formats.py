"""Databases as releases wrote them. Those files are never to be made again."""

import duckdb
import pytest

from organswap.pool import OrganswapError, OrganswapWarning
from organswap.store import migrations, schema
from tests.store.contents import SCHEMA, contents, plain_contents
from tests.store.samples import assert_same_pool, sample_clearing, sample_pool, sample_profile

FROZEN = "format-{}.duckdb.xz"

ADDED = {"candidates": ["meld"], "pools": ["seed", "version"]}
"""The columns that a released view has gained, each after all its old ones."""


def assert_holds(database, before):
    """Every row of every table and view is there, and each public view keeps its columns."""
    before = {name: each for name, each in before.items() if name != "organswap_format"}
    with database.reading() as connection:
        assert contents(connection, {name: each[0] for name, each in before.items()}) == before
        for name, (columns, _) in before.items():
            now = connection.sql(f"FROM {name}").columns
            is_view = name in schema.definitions() and schema.definitions()[name].kind == "VIEW"
            if is_view:
                assert now == columns + [
                    each for each in ADDED.get(name, ()) if each not in columns
                ]
            else:
                assert [each for each in now if each in columns] == columns


def stored_format(path):
    with duckdb.connect(path, read_only=True) as connection:
        return schema.stored_format(connection)


@pytest.mark.parametrize("version", range(1, schema.FORMAT + 1))
def test_each_format_opens_whole_and_ends_up_as_a_new_database(version, frozen, tmp_path, database):
    old = frozen(version, tmp_path / "old.duckdb")
    assert stored_format(old.path) == version
    assert_holds(old, plain_contents(old.path))
    assert stored_format(old.path) == schema.FORMAT
    assert old.rows(SCHEMA) == database.rows(SCHEMA), "the schema changed with no new format"
    with old.transaction():
        assert_same_pool(old.load_pool("sample"), sample_pool())
        assert old.load_clearing("sample") == sample_clearing()
        assert old.load_profile("mine") == sample_profile()
        old.save_pool(sample_pool(), "new")
        assert old.save_clearing("sample", sample_clearing()) == 2


def assert_old_runs_have_the_new_columns(old):
    with old.reading():
        assert old.rows(
            "SELECT DISTINCT simulation, due_month - month, attempt FROM simulation_matches"
        ) == [("short", 0, 0)]
        assert old.rows("SELECT DISTINCT absent, pending FROM simulation_months") == [(0, 0)]
        assert old.rows("SELECT DISTINCT meld, months_absent FROM simulation_candidates") == [
            (None, 0)
        ]
        assert old.rows(
            "SELECT months, failure_unit, recourse, delay, policy FROM simulation_settings"
        ) == [(2, "arc", False, 0, None)]
        assert old.rows("SELECT candidate_1, candidate_2 FROM swaps") == [("007", "7")]


def test_old_runs_get_the_new_columns(old):
    assert_old_runs_have_the_new_columns(old)


def test_a_database_that_cannot_be_written_is_read_as_it_lies(old):
    before, held = old.path.read_bytes(), plain_contents(old.path)
    with duckdb.connect(old.path, read_only=True):
        assert_old_runs_have_the_new_columns(old)
        assert_holds(old, held)
    assert old.path.read_bytes() == before


@pytest.mark.parametrize("version", range(1, schema.FORMAT))
def test_read_as_it_lies_each_format_has_every_table_and_view(version, frozen, tmp_path):
    old = frozen(version, tmp_path / "old.duckdb")
    with duckdb.connect(old.path, read_only=True), old.reading() as connection:
        for name, definition in schema.definitions().items():
            assert set(connection.sql(f"FROM {name}").columns) >= set(definition.columns)


def test_a_failed_migration_loses_nothing(old, monkeypatch):
    before, migrate = plain_contents(old.path), migrations.migrate

    def fail_at_the_end(connection, version):
        migrate(connection, version)
        connection.execute("SELECT error('broken')")

    monkeypatch.setattr(migrations, "migrate", fail_at_the_end)
    with pytest.raises(OrganswapError, match="broken"):
        old.delete_pool("sample")
    assert_same_pool(old.load_pool("sample"), sample_pool())
    assert plain_contents(old.path) == before


def test_a_migration_that_lies_only_in_the_log_is_whole(old, database):
    before = plain_contents(old.path)
    with duckdb.connect(old.path) as connection:  # as a kill just after the commit leaves it
        connection.execute("PRAGMA disable_checkpoint_on_shutdown; BEGIN")
        migrations.migrate(connection, 1)
        connection.commit()
    assert old.path.with_suffix(".duckdb.wal").exists()
    assert_holds(old, before)
    old.check_writable()
    assert old.rows(SCHEMA) == database.rows(SCHEMA)


def test_the_users_own_tables_views_and_columns_stay(old):
    with duckdb.connect(old.path) as connection:
        connection.execute(
            "CREATE TABLE Degrees AS SELECT 37 AS celsius;"
            "CREATE VIEW mine AS SELECT sum(waiting) AS total FROM simulation_months;"
            "ALTER TABLE simulation_months ADD COLUMN note VARCHAR DEFAULT 'checked'"
        )
    before = plain_contents(old.path)
    with pytest.warns(OrganswapWarning, match="your own 'degrees'"):
        assert_holds(old, before)
    assert stored_format(old.path) == schema.FORMAT


def test_a_column_of_the_users_that_has_a_new_name_is_never_written_over(old):
    with duckdb.connect(old.path) as connection:
        connection.execute("ALTER TABLE simulation_candidates ADD COLUMN meld INTEGER DEFAULT 9")
    with pytest.raises(OrganswapError, match=r"simulation_candidates\.meld.*rename yours"):
        old.delete_pool("sample")
    assert old.rows("SELECT DISTINCT meld FROM simulation_candidates") == [(9,)]
