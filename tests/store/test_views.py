"""The views, as plain DuckDB sees them."""

import math
from datetime import date

import duckdb
import pytest

from organswap.simulation import simulate
from tests.docs.examples import ROOT
from tests.store.samples import ODD_ID, assert_same_pool, policy_clearing, sample_pool, typed_pool

CONTRACT = {
    "candidates": "pool id organ sex age blood_type weight_kg height_cm cpra meld",
    "donors": "pool id candidate sex age blood_type weight_kg height_cm",
    "arcs": "pool donor candidate weight success_probability",
    "transplants": "pool clearing exchange position donor candidate",
    "distributions": "profile role organ attribute given value probability",
}


@pytest.fixture
def plain(database):
    with duckdb.connect(database.path, read_only=True) as connection:
        yield lambda query: connection.execute(query).fetchall()


def test_the_promised_columns(plain):
    found = {name: " ".join(row[0] for row in plain(f"DESCRIBE {name}")) for name in CONTRACT}
    assert found == CONTRACT


def test_people_with_null_for_unknown(plain):
    assert plain("FROM candidates WHERE id IN ('007', '7') ORDER BY id") == [
        ("sample", "007", "kidney", None, None, "AB", None, None, 0.97, None),
        ("sample", "7", "liver", None, 60, None, None, None, None, None),
    ]
    assert dict(plain("SELECT id, candidate FROM donors")) == {
        "d1": "007",
        "d2": "7",
        "d2b": "7",
        "=1+1": ODD_ID,
        "Zoë": None,
    }
    assert plain("SELECT role, id, attribute, value FROM attributes ORDER BY ALL") == [
        ("candidate", "7", "hla", "DR4"),
        ("candidate", "alone", "hla", "A2 B8"),
        ("donor", "d1", "liver_ml", "0.3333333333333333"),
    ]


def test_arcs_and_counts(plain):
    assert plain("SELECT * EXCLUDE pool FROM arcs ORDER BY donor") == [
        ("Zoë", ODD_ID, 1e15 + 1, 0.25),
        ("d1", "7", 2.5, 0.5),
        ("d2", "007", 0.1 + 0.2, 1),
        ("d2b", ODD_ID, 0, 0),
    ]
    assert plain("SELECT candidates, donors, altruists, arcs, profile FROM pools") == [
        (4, 5, 1, 4, "mine")
    ]


def test_clearings(plain):
    assert plain("FROM transplants ORDER BY exchange, position") == [
        ("sample", 1, 1, 1, "d2", "007"),
        ("sample", 1, 1, 2, "d1", "7"),
        ("sample", 1, 2, 1, "Zoë", ODD_ID),
    ]
    assert plain("SELECT kind, transplants FROM exchanges ORDER BY exchange") == [
        ("cycle", 2),
        ("chain", 1),
    ]
    assert plain("SELECT * EXCLUDE (pool, created, details, method) FROM clearings") == [
        (1, "time_limit", 3, 3, 3.5, 0.25, None, 2, "transplants", 0.7)
    ]


def test_attributes_keep_their_types(database):
    database.save_pool(typed_pool())
    assert_same_pool(database.load_pool("typed"), typed_pool())
    query = "SELECT * EXCLUDE pool FROM typed_attributes WHERE pool = 'typed' ORDER BY ALL"
    assert database.rows(query) == [
        ("candidate", "1", 'a.b "c"/~', "text", None, "007", None, None),
        ("candidate", "1", "date_listed", "date", None, None, None, date(2024, 2, 29)),
        ("candidate", "1", "meld", "number", 31.5, None, None, None),
        ("candidate", "1", "urgent", "boolean", None, None, True, None),
        ("candidate", "1", "visits", "number", 3, None, None, None),
        ("candidate", "2", "urgent", "boolean", None, None, False, None),
        ("candidate", "2", "visits", "number", 0, None, None, None),
        ("donor", "a", "meld", "text", None, "none", None, None),
        ("donor", "b", "meld", "text", None, "12", None, None),
    ]


def test_a_clearings_policy(database):
    with database.transaction():
        database.save_pool(typed_pool())
        database.save_clearing("typed", policy_clearing())
        assert database.rows("FROM clearing_policies") == [
            ("typed", 1, "mine", date(2026, 1, 31), None, None, "max_cycle = 2")
        ]
        assert database.rows("FROM clearing_priorities ORDER BY position") == [
            ("typed", 1, 1, "urgent", "urgent candidates", 1, True, 0, True),
            ("typed", 1, 2, "transplants", "transplants", 2, True, 0, True),
        ]
        assert database.rows("FROM clearing_limits ORDER BY per") == [
            ("typed", 1, "theatres", "Leeds", 2, None, 2, True, 0),
            ("typed", 1, "theatres", "York", 0, None, 2, False, 0),
        ]


def test_pools_with_the_same_ids_do_not_mix(database):
    database.save_pool(sample_pool(), "twin")
    counts = ", ".join(f"(SELECT count(*) FROM {name})" for name in list(CONTRACT)[:4])
    assert database.rows(f"SELECT {counts}") == [(8, 10, 8, 3)]


def test_views_work_when_attached_under_another_name(database):
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{database.path}' AS elsewhere (READ_ONLY)")
        assert connection.execute("SELECT count(*) FROM elsewhere.arcs").fetchall() == [(4,)]


def test_every_table_view_and_column_has_a_comment(plain):
    comments = plain(
        "SELECT table_name, comment FROM duckdb_tables UNION ALL "
        "SELECT view_name, comment FROM duckdb_views UNION ALL "
        "SELECT table_name || '.' || column_name, comment FROM duckdb_columns"
    )
    assert dict(comments)["candidates.weight_kg"] == "Body weight in kilograms"
    assert [name for name, comment in comments if not comment] == []


def test_the_docs_name_every_view(plain):
    docs = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    names = [name for (name,) in plain("SHOW TABLES") if not name.startswith("stored_")]
    assert [name for name in names if f"`{name}`" not in docs] == []


def test_every_setting_of_a_run_is_a_column_or_a_row(database):
    run = simulate(start_pairs=5, arrivals=1, months=1, liver_lifetime=math.inf, max_chain=None)
    run.save(database, "run")
    (row,) = database.query("FROM simulation_settings").to_dicts()
    place = {"simulation": "run", "sweep": None, "variant": None, "preset": None}
    assert row.items() <= (run.settings | place | {"liver_lifetime": math.inf}).items()
    values = dict(database.rows("SELECT setting, value FROM simulation_setting_values"))
    assert values.keys() == run.settings.keys()
    assert (values["period"], values["test_budget"], values["max_chain"]) == ("month", "0", None)
