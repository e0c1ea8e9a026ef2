"""The field's own files, and kep_solver's reading of ours."""

import csv
import json
import lzma
import re

import numpy as np
import pytest

from organswap.pool import Pool, read_pool, write_pool
from tests.brute_force import optimum
from tests.peer.kep import solve_with_kep_solver
from tests.pool.examples import AWKWARD, assert_same, graph, refusal


def text_of(path):
    return (lzma.decompress if path.suffix == ".xz" else bytes)(path.read_bytes()).decode()


def test_wmd_files_equal_a_plain_reading(shared):
    paths = [path for path in shared.glob("pools/*/*.wmd*") if len(text_of(path)) < 100_000]
    assert len(paths) > 20
    for path in paths:
        text = text_of(path)
        shift = 0 if text.startswith("#") else 1
        altruists = set(re.findall(r"(?:Altruist|Alturist) (\d+)", text))
        arcs = {
            (str(int(tail) + shift), head): (float(weight), 1)
            for tail, number, weight in re.findall(r"^(\d+),(\d+),(.+)$", text, re.MULTILINE)
            if (head := str(int(number) + shift)) not in altruists
        }
        pairs = set(re.findall(r"Pair (\d+)", text))
        donors = {pair: pair for pair in pairs} | dict.fromkeys(altruists)
        assert graph(read_pool(path)) == (pairs, donors, arcs), path


@pytest.mark.parametrize("number", ["00000015", "00000127"])
def test_legacy_and_current_files_of_one_pool_agree(shared, number):
    current = read_pool(shared / f"pools/preflib/00036-{number}.wmd")
    assert graph(read_pool(shared / f"pools/preflib-legacy/MD-00001-{number}.wmd")) == graph(
        current
    )
    gives = current.donors["blood_type"][current.arcs.donors]
    needs = current.candidates["blood_type"][current.arcs.candidates]
    assert np.all(np.isin(gives, ["", "O"]) | (needs == "AB") | (gives == needs))


def test_json_files_equal_a_plain_reading(shared):
    for path in [*shared.glob("pools/glasgow/[ml]*"), shared / "pools/glasgow/test5.json"]:
        data = json.loads(text_of(path))["data"]
        donors = {d: str(v["sources"][0]) if v.get("sources") else None for d, v in data.items()}
        arcs = {
            (donor, str(match["recipient"])): (match["score"], 1)
            for donor, fields in data.items()
            for match in fields.get("matches", [])
        }
        assert graph(read_pool(path))[1:] == (donors, arcs), path


def test_every_spelling_of_a_kep_solver_pool_agrees(shared):
    folder = shared / "pools/glasgow"
    for name in ("test1.v2.json", "test1.yaml"):
        assert_same(read_pool(folder / name), read_pool(folder / "test1.json"))
    for name in ("test1.xml", "test2.xml", "test2.yaml"):
        assert graph(read_pool(folder / name)) == graph(read_pool(folder / f"{name[:5]}.json"))


def test_the_smallest_files_have_their_published_optimum(shared):
    with (shared / "pools/expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith("glasgow/test")]
    assert len(rows) == 10
    for row in rows:
        pool = read_pool(shared / "pools" / row["file"])
        assert optimum(pool, int(row["max_cycle"]), int(row["max_chain"])) == int(row["bound"])


def test_kidney_solver_fixtures_are_read_or_refused_as_named(shared):
    paths = list(shared.glob("pools/trimble/*.input"))
    assert len(paths) == 15
    for path in paths:
        if re.match("duplicate|incorrect|out-of-range|self-loop", path.name):
            assert ", line " in refusal(path)
        else:
            (pairs, arcs), (altruists, more) = (
                map(int, part.read_text().split()[:2]) for part in (path, path.with_suffix(".ndds"))
            )
            pool = read_pool(path)
            assert (len(pool.candidates), len(pool.altruists)) == (pairs, altruists)
            assert len(pool.arcs) == arcs + more


def test_kep_solver_reaches_the_optimum_of_an_export(kep_python, tmp_path):
    rng = np.random.default_rng(0)
    donors = {f"{c} {k}": c for k in "ab" for c in AWKWARD} | {"007": None, "<i>": None}
    arcs = [
        (donor, candidate, rng.random(), rng.random())
        for donor, own in donors.items()
        for candidate in AWKWARD
        if candidate != own and rng.random() < 0.1
    ]
    pool = Pool.from_arcs(donors, arcs)
    best = optimum(pool, 3, 2)
    assert best > optimum(pool, 3, 0) > 0
    assert best > optimum(pool.without(donors=[f"{c} b" for c in AWKWARD]), 3, 2)
    write_pool(pool, tmp_path / "p.json")
    answer = solve_with_kep_solver(kep_python, tmp_path / "p.json", 3, 2)
    assert (answer["transplants"], answer["values"]) == (best, [best + 2])


def test_kep_solver_ends_no_chain_at_a_candidate_without_a_donor(kep_python, tmp_path):
    pool = Pool.from_arcs({"a": None}, [("a", "c")], ["c"])
    write_pool(pool, tmp_path / "p.json")
    assert (
        optimum(pool),
        solve_with_kep_solver(kep_python, tmp_path / "p.json")["transplants"],
    ) == (1, 0)


@pytest.mark.parametrize(
    ("name", "max_chain", "best"),
    [("glasgow/medium-1.json", 2, 17), ("preflib-legacy/MD-00001-00000015.wmd", 3, 15)],
)
def test_kep_solver_reaches_the_published_optimum_of_an_export(
    shared, kep_python, tmp_path, name, max_chain, best
):
    write_pool(read_pool(shared / "pools" / name), tmp_path / "p.json")
    answer = solve_with_kep_solver(kep_python, tmp_path / "p.json", 3, max_chain)
    assert answer["transplants"] == best
