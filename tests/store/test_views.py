"""The views, as plain DuckDB sees them."""

import duckdb
import pytest

from tests.docs.examples import ROOT
from tests.store.samples import ODD_ID, sample_pool

CONTRACT = {
    "candidates": "pool id organ sex age blood_type weight_kg height_cm cpra",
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
        ("sample", "007", "kidney", None, None, "AB", None, None, 0.97),
        ("sample", "7", "liver", None, 60, None, None, None, None),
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
