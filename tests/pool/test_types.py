import json
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from organswap.pool import (
    Arcs,
    Clearing,
    Exchange,
    InputError,
    InvalidMatchingError,
    Matching,
    People,
    Pool,
    Settings,
)
from organswap.pool.arcs import first_repeat
from tests.brute_force import pools
from tests.pool.examples import EXAMPLE, graph

CYCLE = Exchange("cycle", ("3", "1", "2"), ("1", "2", "3"))
CHAIN = Exchange("chain", ("4", "1"), ("1", "2"))


def test_people_have_text_ids_and_columns():
    people = People([7, "007"], {"age": [30.0, 40.0]})
    assert people.rows == {"7": 0, "007": 1}
    assert people.take([1]).ids == ("007",)
    assert people.take([1])["age"].tolist() == [40]
    assert "age" in people
    assert "sex" not in people


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: People([1, "1"]), "the id '1' is used twice"),
        (lambda: People([1], {"age": [1, 2]}), "2 values for 1 ids"),
        (lambda: Arcs.from_rows(1, [1], [0]), "starts at a donor who is not"),
        (lambda: Arcs.from_rows(1, [0], [2**32]), "ends at a candidate who is not"),
        (lambda: Arcs.from_rows(1, [0], [0], [1, 2]), "differ in length"),
        (lambda: Pool.from_arcs({1: 1}, [(1, 2)]), "there is no candidate '2'"),
        (lambda: Pool.from_arcs({1: 1}, [(2, 1)]), "there is no donor '2'"),
        (lambda: Pool.from_arcs({1: 1}, [(1, 1), (1, 1)]), "is listed twice"),
        (lambda: Pool.from_arcs({1: 1}, [(1, 1, np.inf)]), "not a finite number"),
        (lambda: Pool.from_arcs({1: 1}, [(1, 1, 1, np.nan)]), "probability outside"),
        (lambda: replace(EXAMPLE, paired_with=[0, 1, 3, -1]), "must be paired"),
        (lambda: replace(EXAMPLE, paired_with=[0, 1, 2**32, -1]), "must be paired"),
        (lambda: replace(EXAMPLE, paired_with=[0, 1, 1.5, -1]), "must be paired"),
        (lambda: replace(EXAMPLE, arcs=Arcs.from_rows(4, [0], [3])), "ends at a candidate"),
        (lambda: replace(EXAMPLE, arcs=Arcs.from_rows(3, [0], [1])), "one row for each donor"),
        (lambda: EXAMPLE.without(arcs=[(1, 3)]), "there is no arc"),
    ],
)
def test_an_unsound_pool_cannot_be_made(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_arcs_are_sorted_with_their_values():
    arcs = Arcs.from_rows(4, [2, 0, 2], [5, 1, 3], [10, 20, 30], [1, 1, 1])
    assert arcs.offsets.tolist() == [0, 1, 1, 3, 3]
    assert arcs.candidates.tolist() == [1, 3, 5]
    assert arcs.weights.tolist() == [20, 30, 10]
    assert arcs.success_probabilities.tolist() == [1, 1, 1]
    assert (arcs.find(2, 5), arcs.find(2, 4), arcs.find(1, 3)) == (2, None, None)


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), max_size=8))
def test_the_first_repeat_is_found(arcs):
    repeats = [(arcs.index(arc), k) for k, arc in enumerate(arcs) if arc in arcs[:k]]
    assert first_repeat(*np.array(arcs, np.int32).reshape(-1, 2).T) == next(iter(repeats), None)


@given(pools(), st.randoms(use_true_random=True))
def test_without_leaves_the_rest_as_it_was(pool, rng):
    candidates, donors, arcs = graph(pool)
    gone = [[x for x in sorted(part) if rng.random() < 0.2] for part in (candidates, donors, arcs)]
    candidates -= set(gone[0])
    donors = {d: own for d, own in donors.items() if d not in gone[1] and own not in gone[0]}
    arcs = {
        arc: values
        for arc, values in arcs.items()
        if arc[0] in donors and arc[1] in candidates and arc not in gone[2]
    }
    assert graph(pool.without(*gone)) == (candidates, donors, arcs)


def test_a_matching_lists_its_exchanges():
    Matching((CYCLE,)).check(EXAMPLE, 3, 0)
    Matching((CHAIN,)).check(EXAMPLE, 2, 2)
    both = Matching((CYCLE, CHAIN))
    assert (both.transplants, both.cycles, both.chains) == (5, [["1", "2", "3"]], [["4", "1", "2"]])


@pytest.mark.parametrize(
    ("exchanges", "caps", "cause"),
    [
        ([CYCLE], (2, 3), "has 3 transplants, and the cap is 2"),
        ([CHAIN], (3, 1), "has 2 transplants, and the cap is 1"),
        ([CYCLE, CHAIN], (3, 3), "candidate '1' is used twice"),
        ([Exchange("chain", ("3",), ("1",))], (3, 3), "'3' is not an altruist"),
        ([Exchange("cycle", ("4",), ("1",))], (3, 3), "'4' is not a donor of candidate '1'"),
        ([Exchange("chain", ("4",), ("2",))], (3, 3), "'4' cannot give to candidate '2'"),
        ([Exchange("chain", ("4",), ("9",))], (3, 3), "no candidate '9'"),
        ([Exchange("chain", ("4",), ())], (3, 3), "one donor for each"),
    ],
)
def test_an_invalid_matching_is_rejected(exchanges, caps, cause):
    with pytest.raises(InvalidMatchingError, match=cause):
        Matching(tuple(exchanges)).check(EXAMPLE, *caps)


def test_an_error_keeps_its_place_between_processes():
    error = pickle.loads(pickle.dumps(InputError("why", "file", "line 2")))
    assert str(error) == "file, line 2: why"


def test_a_notebook_shows_users_text_as_text():
    tag = "<b>x</b>"
    pool = Pool.from_arcs({tag: None}, [(tag, tag, 2)], [tag], name=tag)
    pool = replace(pool, candidates=People([tag], {tag: [1], "organ": [tag]}))
    matching = Matching((Exchange("chain", (tag,), (tag,)),))
    clearing = Clearing(matching, "time_limit", 2, 3, 0.1, Settings(None, 3, tag))
    for thing, count in ((pool, 3), (matching, 2), (clearing, 3)):
        assert tag not in thing._repr_html_()
        assert thing._repr_html_().count("&lt;b&gt;x&lt;/b&gt;") == count
    assert "not proven optimal" in clearing._repr_html_()


def test_a_notebook_shows_the_empty_and_the_large_briefly():
    assert ">0</td>" in Pool.from_arcs({}, [])._repr_html_()
    page = Matching((CYCLE,) * 1020)._repr_html_()
    assert page.count("<tr>") == 21
    assert "and 1,000 more" in page


def test_reading_a_wmd_file_loads_no_heavy_library(tmp_path):
    path = tmp_path / "one.wmd"
    path.write_text("1,0\n1,Pair 1\n")
    code = (
        "import sys, numpy; before = set(sys.modules); import organswap.pool as pool;"
        "pool.read_pool(sys.argv[1]); added = {m.split('.')[0] for m in set(sys.modules) - before};"
        "print(sorted(added - sys.stdlib_module_names - {'numpy'}))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code, path], text=True)
    assert set(json.loads(loaded.replace("'", '"'))) <= {
        "organswap",
        "msgspec",
        "typing_extensions",
    }
