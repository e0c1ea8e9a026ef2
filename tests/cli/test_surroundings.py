"""Commands under other encodings, in oddly named folders, and with few processors."""

import os
import subprocess

import pytest

from organswap.simulation.workers import _cores
from tests.cli.running import COMMAND, organswap


def test_csv_is_utf_8_whatever_the_encoding_of_standard_output(folder):
    done = subprocess.run(
        [*COMMAND, "sql", "SELECT 'Łukasz 李 é' AS name", "--format", "csv"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert done.stdout == "name\nŁukasz 李 é\n".encode()


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no ? or * in a name")
@pytest.mark.parametrize(
    "name", ["why?", "why?/and so", "x?access_mode=read_only", "a[1]* #%20 {é}'\";"]
)
def test_a_folder_or_a_database_may_have_any_name(folder, name, monkeypatch):
    inner = folder / "odd" / name
    inner.mkdir(parents=True)
    (inner / "small.json").write_bytes((folder / "small.json").read_bytes())
    monkeypatch.chdir(inner)
    copy = f"{inner.name}.duckdb"
    for line in (
        ["import", inner / "small.json"],
        ["export", "small", inner / "small.parquet"],
        ["import", inner / "small.parquet", "--name", "again"],
        ["sql", "--write", "CREATE TABLE mine AS SELECT 7 AS seven"],
        ["convert", copy],
        ["delete", "small", "--db", copy],
    ):
        outcome = organswap(*line)
        assert outcome.code == 0, outcome.err

    answer = organswap("sql", "SELECT pool, seven FROM pools, mine", "--db", copy, "--format=json")
    assert answer.json == [{"pool": "again", "seven": 7}]
    assert "add --files" in organswap("sql", "--write", "FROM read_text('small.json')").err
    assert len(list((folder / "odd").iterdir())) == 1
    assert len(list(inner.iterdir())) == 4


def test_processors_are_counted_as_loky_counts_them(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(64)), raising=False)
    assert _cores() == 1


@pytest.mark.parametrize("line", [["clear", "small", "--policy"], ["sweep"]])
def test_a_limit_under_a_mebibyte_is_stated_as_it_is(folder, line):
    (folder / "long.toml").write_text("# a comment\n" * 10_000)
    assert "over the limit of 64 KiB" in organswap(*line, "long.toml").err
