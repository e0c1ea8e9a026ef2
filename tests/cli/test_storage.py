"""import, export, list and delete."""

import pytest

from organswap.ingest import list_profiles
from organswap.pool import read_pool
from organswap.store import Database
from tests.cli.running import organswap
from tests.store.samples import sample_profile

pytestmark = pytest.mark.usefixtures("folder")


def listed(kind, column="name"):
    return [row[column] for row in organswap("list", kind, "--json").json[kind]]


def test_import_replaces_only_on_request():
    refused = organswap("import", "small.json")
    assert (refused.code, "already a pool named 'small'" in refused.err) == (2, True)
    assert organswap("import", "small.json", "--replace").out == (
        "Stored pool small in organswap.duckdb: "
        "8 candidates, 8 paired donors, 1 altruist, 11 arcs.\n"
    )


def test_export_replaces_only_on_request_and_imports_again(folder):
    (folder / "out.parquet").write_text("earlier")
    assert organswap("export", "small", "out.parquet").code == 2
    assert (folder / "out.parquet").read_text() == "earlier"
    assert organswap("export", "small", "out.parquet", "--replace").code == 0
    assert read_pool("out.parquet").candidates.ids == read_pool("small.json").candidates.ids
    assert organswap("import", "out.parquet", "--name", "again.wmd").code == 0
    counts = "SELECT count(*) FROM arcs GROUP BY donor, candidate, weight"
    assert Database().rows(counts) == [(2,)] * 11
    assert organswap("clear", "again.wmd", "--json").json["clearing"] == 1


def test_a_bad_file_makes_no_database(folder):
    (folder / "bad.json").write_text('{"data": ')
    outcome = organswap("import", "bad.json", "--db", "new.duckdb")
    assert (outcome.code, outcome.err.startswith("Error: bad.json")) == (2, True)
    assert not (folder / "new.duckdb").exists()


def test_list_and_delete_pools_and_clearings():
    for _ in range(2):
        organswap("clear", "small")
    assert organswap("delete", "small", "--clearing", 1).code == 0
    assert listed("clearings", "clearing") == [2]
    assert "small.json" in organswap("list").out
    assert organswap("delete", "small").out == "Deleted pool small.\n"
    assert organswap("list", "pools").out == "organswap.duckdb holds no pools yet.\n"
    assert organswap("delete", "small").code == 2


def test_list_and_delete_a_simulation():
    organswap("simulate", "short", "--months", 1, "--start-pairs", 10, "--arrivals", 2)
    assert listed("simulations") == ["short"]
    assert organswap("delete", "short").out == "Deleted simulation short.\n"
    assert listed("simulations") == []


def test_delete_never_guesses_and_keeps_bundled_profiles():
    Database().save_profile(sample_profile())
    organswap("import", "small.json", "--name", "mine")
    assert "a pool and a profile; say which with --kind" in organswap("delete", "mine").err
    assert organswap("delete", "mine", "--kind", "profile").code == 0
    assert organswap("delete", "paper").code == 2
    assert listed("pools") == ["small", "mine"]
    assert listed("profiles") == sorted(list_profiles())
