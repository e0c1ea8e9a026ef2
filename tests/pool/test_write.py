import csv
import json
import re
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.pool import (
    InputError,
    OrganswapError,
    OrganswapWarning,
    People,
    Pool,
    read_pool,
    write_pool,
)
from tests.brute_force import pools
from tests.pool.examples import AWKWARD, EXAMPLE, assert_same, awkward_pool, graph, refusal, saved

WHOLE = ["json", "csv", "parquet"]


def through(folder, pool, suffix):
    write_pool(pool, folder / f"p.{suffix}", replace=True)
    return read_pool(folder / f"p.{suffix}")


@pytest.mark.parametrize("suffix", [*WHOLE, "json.gz", "CSV.xz"])
def test_everything_survives(tmp_path, suffix):
    pool = awkward_pool()
    back = through(tmp_path, pool, suffix)
    assert_same(back, pool)
    assert back.details["made"] == pool.details["made"]


@pytest.mark.parametrize("suffix", WHOLE)
@settings(max_examples=40)
@given(pool=pools())
def test_any_pool_survives(tmp_path, suffix, pool):
    assert_same(through(tmp_path, pool, suffix), pool)


@given(pool=pools(max_donors=1, direct=False))
def test_any_pool_of_single_donors_survives_as_wmd(tmp_path, pool):
    pool = replace(pool, arcs=replace(pool.arcs, success_probabilities=None))
    assert graph(through(tmp_path, pool, "wmd")) == graph(pool)


@pytest.mark.parametrize("suffix", ["wmd", *WHOLE])
@settings(max_examples=40)
@given(
    ids=st.lists(
        st.text(min_size=1) | st.sampled_from(AWKWARD), min_size=3, max_size=3, unique=True
    )
)
def test_any_id_survives_or_is_refused(tmp_path, suffix, ids):
    a, b, c = ids
    pool = Pool.from_arcs({a: b, b: a, c: None}, [(a, a), (b, b), (c, a)])
    if suffix == "csv" and any(x != x.strip() or {"\r", "\n", "\0"} & set(x) for x in ids):
        with pytest.raises(InputError, match="would not keep"):
            through(tmp_path, pool, suffix)
    else:
        assert graph(through(tmp_path, pool, suffix)) == graph(pool)


@pytest.mark.parametrize("suffix", ["wmd", *WHOLE])
def test_a_pool_of_many_pieces_survives(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr("organswap.files.limits.ENTRY_BYTES", 1 << 16)
    monkeypatch.setattr("organswap.pool.convert.arrow.BATCH_ROWS", 30_000)
    matrix = np.ones((270, 270)) - np.eye(270)
    matrix[200:] *= np.random.default_rng(1).random((70, 270))
    back = through(tmp_path, Pool.from_sparse(matrix), suffix)
    assert np.array_equal(back.to_sparse().toarray(), matrix)


def test_wmd_is_plain_preflib_where_the_ids_allow(tmp_path):
    write_pool(replace(EXAMPLE, name="two\nlines"), tmp_path / "p.wmd")
    text = re.sub(r"\d{4}-\d\d-\d\d", "DAY", (tmp_path / "p.wmd").read_text())
    assert text.splitlines() == [
        "# FILE NAME: p.wmd",
        "# TITLE: two lines",
        "# DESCRIPTION: ",
        "# DATA TYPE: wmd",
        "# MODIFICATION TYPE: induced",
        "# RELATES TO: ",
        "# RELATED FILES: ",
        "# PUBLICATION DATE: DAY",
        "# MODIFICATION DATE: DAY",
        "# NUMBER ALTERNATIVES: 4",
        "# NUMBER EDGES: 4",
        *(f"# ALTERNATIVE NAME {k}: Pair {k}" for k in (1, 2, 3)),
        "# ALTERNATIVE NAME 4: Altruist 4",
        *("1,2,1.0", "2,3,2.5", "3,1,0.0", "4,1,7.0"),
    ]


def test_wmd_says_what_it_leaves_out(tmp_path):
    pool = Pool.from_arcs({1: 1, 2: 2}, [(1, 2, 3, 0.5)])
    pool = replace(pool, donors=People([1, 2], {"age": [30, 40]}))
    with pytest.warns(OrganswapWarning, match="success probabilities, or people's attributes"):
        assert graph(through(tmp_path, pool, "wmd"))[2] == {("1", "2"): (3, 1)}
    saved(tmp_path, "p.dat", "")
    with pytest.warns(OrganswapWarning, match=r"p\.dat was there before"):
        write_pool(EXAMPLE, tmp_path / "p.wmd", replace=True)


@pytest.mark.parametrize(
    ("pool", "name", "cause"),
    [
        (Pool.from_arcs({1: 1, 2: 1}, []), "p.wmd", "candidate '1' has 2 donors"),
        (Pool.from_arcs({1: 1}, [(1, 1)]), "p.wmd", "can give to their own candidate"),
        (Pool.from_arcs({"": 1}, []), "p.json", "an id is missing"),
        (replace(EXAMPLE, candidates=People("123", {"cpra": [0, 1, 85]})), "p.json", "cpra is 85"),
        (
            replace(EXAMPLE, candidates=People("123", {"x": [0, 1, np.inf]})),
            "p.csv",
            "not a finite",
        ),
        (replace(EXAMPLE, details={"x": {1}}), "p.parquet", "cannot be kept as JSON"),
        (replace(EXAMPLE, details={"x": json.loads("[" * 30 + "]" * 30)}), "p.json", "nesting"),
        (
            replace(EXAMPLE, donors=People("1234", {"x": ["a" * 200_000] * 4})),
            "p.csv",
            "person's row",
        ),
        (
            replace(EXAMPLE, donors=People("1234", {"x": ["\1" * 1_500_000] * 4})),
            "p.json",
            "one entry",
        ),
        (EXAMPLE, "p.parquet.gz", "the name must end in"),
        (EXAMPLE, "p.xml", "the name must end in"),
    ],
)
def test_what_would_not_read_back_is_not_written(tmp_path, pool, name, cause):
    assert cause in refusal(tmp_path / name, lambda path: write_pool(pool, path))
    assert list(tmp_path.iterdir()) == []


def test_an_existing_file_is_kept(tmp_path):
    path = saved(tmp_path, "p.json", "mine")
    with pytest.raises(OrganswapError, match="already exists"):
        write_pool(EXAMPLE, path)
    assert path.read_text() == "mine"


@pytest.mark.parametrize("suffix", ["wmd.gz", "json.xz", "csv", "parquet"])
def test_the_same_pool_gives_the_same_bytes(tmp_path, suffix):
    path = tmp_path / f"p.{suffix}"
    write_pool(EXAMPLE, path)
    first = path.read_bytes()
    write_pool(EXAMPLE, path, replace=True)
    assert path.read_bytes() == first


def test_other_programs_read_the_exports(tmp_path):
    for suffix in WHOLE:
        write_pool(awkward_pool(), tmp_path / f"p.{suffix}")
    assert json.loads((tmp_path / "p.json").read_text())["data"]["007"]["sources"] == ["7"]
    arcs = pl.read_parquet(tmp_path / "p.parquet").filter(record="arc")
    assert arcs.row(0)[:5] == ("arc", "007", "007", 0.1 + 0.2, 0.5)
    with (tmp_path / "p.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert len(set(map(len, rows))) == 1
    assert max(len(cell) for row in rows for cell in row) < 32_767
    risky = {cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))}
    assert risky == {"-1.5", "-2.0"}


@pytest.mark.parametrize("suffix", WHOLE)
def test_a_cut_off_export_is_refused_wherever_it_ends(tmp_path, suffix):
    write_pool(EXAMPLE, tmp_path / f"whole.{suffix}")
    whole = (tmp_path / f"whole.{suffix}").read_bytes().rstrip()
    start = whole.index(b"\n") if suffix == "csv" else 0
    for size in range(start, len(whole), 7):
        refusal(saved(tmp_path, f"cut.{suffix}", whole[:size]))


def test_parquet_that_another_program_rewrote(tmp_path):
    write_pool(awkward_pool(), tmp_path / "p.parquet")
    table = pl.read_parquet(tmp_path / "p.parquet")
    table.reverse().write_parquet(tmp_path / "q.parquet", row_group_size=5)
    assert graph(read_pool(tmp_path / "q.parquet")) == graph(awkward_pool())
    table.extend(table[-1]).write_parquet(tmp_path / "r.parquet")
    assert refusal(tmp_path / "r.parquet").startswith("r.parquet, row 25: the arc from donor")
    table.drop("record").write_parquet(tmp_path / "s.parquet")
    assert "no column 'record'" in refusal(tmp_path / "s.parquet")
