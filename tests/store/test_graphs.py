"""Degrees, swaps and cycles of three in SQL, and the people of a query as a pool."""

import math
import random
from dataclasses import replace
from itertools import permutations, product

import pytest

from organswap.pool import InputError, Pool
from organswap.store import Database
from tests.cli.running import organswap
from tests.store.samples import ODD_ID, assert_same_pool, sample_pool


def random_pool(seed):
    """Its donors' candidates and its arcs. It has altruists, several donors and direct arcs."""
    chance, candidates = random.Random(seed), [f"c{k}" for k in range(7)]
    own = {f"d{k}": chance.choice([*candidates, None]) for k in range(11)}
    arcs = {
        arc: (chance.randint(0, 5), chance.choice([0.25, 0.5, 1]))
        for arc in product(own, candidates)
        if chance.random() < 0.45
    }
    listed = [(*arc, *values) for arc, values in arcs.items()]
    return Pool.from_arcs(own, listed, candidates, str(seed)), own, arcs


@pytest.fixture(scope="module")
def pools(tmp_path_factory):
    database = Database(tmp_path_factory.mktemp("graphs") / "pools.duckdb")
    drawn = [random_pool(seed) for seed in range(4)]
    with database.transaction():
        for pool, _, _ in drawn:
            database.save_pool(pool)
    return database, drawn


@pytest.mark.parametrize(("view", "size"), [("swaps", 2), ("three_cycles", 3)])
def test_cycles_equal_brute_force(pools, view, size):
    database, drawn = pools
    expected = []
    for pool, own, arcs in drawn:
        for donors in permutations([donor for donor in own if own[donor]], size):
            ring = [own[donor] for donor in donors]
            steps = list(zip(donors, ring[1:] + ring[:1], strict=True))
            if len(set(ring)) == size and ring[0] == min(ring) and arcs.keys() >= set(steps):
                people = [each for pair in zip(ring, donors, strict=True) for each in pair]
                weights, chances = zip(*map(arcs.get, steps), strict=True)
                expected.append((pool.name, *people, sum(weights), math.prod(chances)))
    assert len(expected) > 10
    assert sorted(database.rows(f"FROM {view}")) == sorted(expected)


def test_degrees_equal_brute_force(pools):
    database, drawn = pools
    expected = []
    for pool, own, arcs in drawn:
        tails, heads = map(list, zip(*arcs, strict=True))
        for each in pool.candidates.ids:
            leaving = sum(own[donor] == each for donor in tails)
            expected.append((pool.name, "candidate", each, heads.count(each), leaving))
        for each in own:
            expected.append((pool.name, "donor", each, heads.count(own[each]), tails.count(each)))
    assert sorted(database.rows("FROM degrees")) == sorted(expected)


@pytest.mark.parametrize(
    ("query", "candidates", "donors"),
    [
        ("FROM candidates WHERE age > 30", ["7", ODD_ID], ["d2", "d2b", "=1+1"]),
        ("SELECT id FROM candidates WHERE id = 'alone'", ["alone"], []),
        ("FROM donors WHERE sex = 'male'", ["7", ODD_ID], ["d2", "=1+1"]),
        ("SELECT id FROM donors WHERE candidate IS NULL", [], ["Zoë"]),
        ("FROM swaps", ["007", "7"], ["d1", "d2"]),
        ("FROM transplants WHERE exchange = 2", [ODD_ID], ["=1+1", "Zoë"]),
        ("FROM attributes", ["alone", "007", "7"], ["d1", "d2", "d2b"]),
        ("SELECT 7 AS Candidate", ["7"], ["d2", "d2b"]),
    ],
)
def test_who_a_query_names(database, query, candidates, donors):
    part = database.select_pool(query)
    assert (list(part.candidates.ids), list(part.donors.ids)) == (candidates, donors)


def test_queries_that_name_no_pool(database):
    database.save_pool(Pool.from_arcs({"1": "2", "2": "1"}, []), "crossed")
    with database.reading():
        for query, cause in [
            ("SELECT count(*) FROM candidates", "names nobody"),
            ("FROM candidates WHERE age > 200", "finds nobody"),
            ("FROM candidates", "one stored pool"),
            ("SELECT '7' AS id", "one stored pool"),
            ("SELECT 'sample' AS pool, 'd1' AS candidate", "no such person as 'd1'"),
            ("SELECT 'sample' AS pool, 'pair' AS role, '7' AS id", "not 'pair'"),
            ("SELECT 'crossed' AS pool, '1' AS id", "could name candidates or donors"),
        ]:
            with pytest.raises(InputError, match=cause):
                database.select_pool(query)
        assert database.select_pool("FROM candidates WHERE id = ?", "1").donors.ids == ("2",)


def test_the_command_stores_the_people_with_all_that_is_known_of_them(database):
    query = "FROM candidates WHERE pool = 'sample' AND id LIKE '%7'"
    command = ["sql", query, "--save-pool", "two", "--db", database.path]
    assert organswap(*command).out.startswith("Stored pool two")
    expected = sample_pool().without(["alone", ODD_ID], ["Zoë"])
    details = {**expected.details, "selections": [{"pool": "sample", "query": query}]}
    assert_same_pool(database.load_pool("two"), replace(expected, name="two", details=details))
    assert "already a pool" in organswap(*command).err
    assert organswap(*command, "--replace").code == 0
    command[1] = "FROM candidates WHERE pool = 'sample'"
    assert "brings back pair alone" in organswap(*command, "--replace").err
    command[1] = "DELETE FROM stored_arcs; FROM candidates"
    assert organswap(*command, "--replace").code == 2
    assert len(database.load_pool("sample").arcs) == 4
