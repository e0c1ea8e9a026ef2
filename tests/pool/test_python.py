"""Pools to and from pandas, networkx and plain arrays, and what a wrong argument is told."""

import subprocess
import sys
import warnings
from dataclasses import replace

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.pool import (
    Exchange,
    InputError,
    Matching,
    OrganswapError,
    OrganswapWarning,
    People,
    Pool,
    read_pool,
    write_pool,
)
from tests.brute_force import pools
from tests.pool.examples import EXAMPLE, assert_same, awkward_pool, graph

TYPED = replace(
    EXAMPLE,
    candidates=People(
        [1, 2, 3],
        {
            "listed": np.array(["2024-02-29", "NaT", "1969-12-31"], "datetime64[D]"),
            "urgent": [True, False, True],
            "smokes": [1, np.nan, 0],
            "hospital": ["2024-02-29", "", "true"],
        },
    ),
    donors=People(
        [1, 2, 3, 4], {"related": [True] * 4, "seen": np.full(4, "NaT", "datetime64[D]")}
    ),
)


def by_file(suffix):
    def through(pool, folder):
        write_pool(pool, folder / f"p.{suffix}")
        return read_pool(folder / f"p.{suffix}")

    return through


def by_graphml(pool, folder):
    nx.write_graphml(pool.to_networkx(), folder / "p.graphml")
    return read_pool(folder / "p.graphml")


WAYS = {
    **{suffix: by_file(suffix) for suffix in ("json", "csv", "parquet")},
    "graphml": by_graphml,
    "polars": lambda pool, _: Pool.from_frames(*pool.to_frames()),
    "pandas": lambda pool, _: Pool.from_frames(*pool.to_pandas()),
    "networkx": lambda pool, _: Pool.from_networkx(pool.to_networkx()),
}


@pytest.mark.parametrize("way", WAYS)
def test_attributes_keep_their_kinds(tmp_path, way):
    back = WAYS[way](TYPED, tmp_path)
    assert_same(back, TYPED)
    kinds = {name: column.dtype.kind for name, column in back.candidates.attributes.items()}
    assert kinds == {"listed": "M", "urgent": "b", "smokes": "f", "hospital": "U"}
    assert back.donors["seen"].dtype == "datetime64[D]"


@pytest.mark.parametrize("way", ["pandas", "networkx", "graphml"])
def test_awkward_ids_and_several_donors_survive(tmp_path, way):
    pool, back = awkward_pool(), WAYS[way](awkward_pool(), tmp_path)
    assert graph(back) == graph(pool)
    assert back.candidates["code"].tolist() == pool.candidates["code"].tolist()
    ages = [dict(zip(p.donors.ids, p.donors["age"].astype(str), strict=True)) for p in (pool, back)]
    assert ages[0] == ages[1]


@settings(max_examples=40)
@given(pools())
def test_any_pool_survives_as_a_graph(pool):
    assert graph(Pool.from_networkx(pool.to_networkx())) == graph(pool)


def test_the_graph_is_the_one_that_networkx_users_expect():
    digraph = EXAMPLE.to_networkx()
    assert type(digraph) is nx.DiGraph
    assert [sorted(cycle) for cycle in nx.simple_cycles(digraph)] == [["1", "2", "3"]]
    assert [node for node, altruist in digraph.nodes(data="altruist") if altruist] == ["4"]
    digraph.add_edge("3", "5", weight=2)
    digraph.add_edge("5", "3", weight=3)
    assert graph(Pool.from_networkx(digraph))[2]["5", "3"] == (3, 1)
    clash = Pool.from_arcs({"d0": 0, 0: None}, [(0, 0)])
    assert list(clash.to_networkx().edges) == [("altruist 0", "0")]


def test_a_graph_of_ones_own():
    digraph = nx.DiGraph(name="mine")
    digraph.add_weighted_edges_from([(1, 2, np.int64(1)), (2, 3, 2.5), (3, 1, 0), (4, 1, 7)])
    digraph.nodes[4]["ndd"] = np.True_
    digraph.nodes[1].update(cpra=0.5, donor_age=30, pos=(0, 1))
    with pytest.warns(OrganswapWarning, match="no place for it: 'pos'"):
        pool = Pool.from_networkx(digraph)
    assert (graph(pool), pool.name) == (graph(EXAMPLE), "mine")
    assert (pool.candidates["cpra"][0], pool.donors["age"][0]) == (0.5, 30)
    digraph.edges[1, 2]["weight"] = "high"
    with pytest.raises(InputError, match="edge '1' to '2': the weight is 'high'"):
        Pool.from_networkx(digraph)


def test_tables_as_users_have_them():
    candidates = pd.DataFrame({"age": [5, None, 7]}, index=[1, 2, 3])
    donors = pd.DataFrame({"id": [1, 2, 3, 4], "candidate": [1, 2, 3, np.nan]}).set_index("id")
    columns = {"donor": [4, 1, 2, 3], "candidate": [1, "2", 3, 1], "weight": [7, 1, 2.5, 0]}
    frame = pd.DataFrame(columns)
    for arcs in (
        frame,
        frame.iloc[[3, 1, 0, 2]].astype({"donor": "category"}),
        columns,
        frame.to_dict("records"),
        EXAMPLE.to_frames()[2].lazy(),
        EXAMPLE.to_frames()[2].to_arrow(),
        duckdb.from_arrow(EXAMPLE.to_frames()[2].to_arrow()),
    ):
        assert graph(Pool.from_frames(candidates, donors, arcs)) == graph(EXAMPLE)


ROWS = [(1, 2, 2.5), (2, 1, 1)]


@pytest.mark.parametrize(
    "edges",
    [
        ROWS,
        np.array(ROWS),
        iter(ROWS),
        pd.DataFrame(ROWS, columns=["From", "To", "Score"]),
        {"weight": [2.5, 1], "target": [2, 1], "source": [1, 2], "failure_probability": [0, 0]},
    ],
)
def test_an_edge_list_in_memory(edges):
    assert graph(Pool.from_edges(edges)) == graph(Pool.from_arcs({1: 1, 2: 2}, ROWS))


def test_a_plain_matrix_in_and_out():
    matrix = [[0, 2.5], [1, np.nan], [3, 0]]
    pool = Pool.from_matrix(matrix, [0, 1, -1], donors=["a", "b", "c"])
    assert graph(pool)[2] == {("a", "1"): (2.5, 1), ("b", "0"): (1, 1), ("c", "0"): (3, 1)}
    assert pool.to_matrix().tolist() == [[0, 2.5], [1, 0], [3, 0]]
    labelled = pd.DataFrame([[True, False], [False, False]], ["x", "y"], ["y", "x"])
    assert graph(Pool.from_matrix(labelled))[1:] == ({"x": "x", "y": "y"}, {("x", "y"): (1, 1)})


def test_neither_library_is_needed(tmp_path, monkeypatch):
    code = (
        "import sys\n"
        "class Absent:\n"
        "    def find_spec(name, *_):\n"
        "        if name in ('pandas', 'networkx'): raise ModuleNotFoundError(name)\n"
        "sys.meta_path.insert(0, Absent)\n"
        "from organswap.pool import Pool\n"
        "print(Pool.from_frames(*Pool.from_edges([(1, 2), (2, 1)]).to_frames()).to_matrix().sum())"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"2.0"
    for library in ("pandas", "networkx"):
        monkeypatch.setitem(sys.modules, library, None)
        with pytest.raises(OrganswapError, match=f"pip install {library}"):
            getattr(EXAMPLE, f"to_{library}")()


@pytest.mark.parametrize(
    ("weights", "wanted"),
    [
        (3, [3, 3, 3, 3]),
        ([4, 3, 2, 1], [4, 3, 2, 1]),
        (pd.Series([4, 3, 2, 1]), [4, 3, 2, 1]),
        ({(2, "3"): 9}, [1, 9, 0, 7]),
        ([[10, 20, 30]], [20, 30, 10, 10]),
        ([[1], [2], [3], [4]], [1, 2, 3, 4]),
        (np.arange(12).reshape(4, 3), [1, 5, 6, 9]),
        (2 * EXAMPLE.to_sparse(), [2, 5, 0, 14]),
    ],
)
def test_weights_in_one_call(weights, wanted):
    assert EXAMPLE.with_arcs(weights=weights).arcs.weights.tolist() == wanted
    assert EXAMPLE.arcs.weights.tolist() == [1, 2.5, 0, 7]


@settings(max_examples=40)
@given(pools(), st.randoms())
def test_a_mask_keeps_each_arc_with_its_values(pool, random):
    arcs = graph(pool)[2]
    keep, chances = [random.random() < 0.5 for _ in arcs], [random.random() for _ in arcs]
    assert graph(pool.with_arcs(keep=keep, success_probabilities=chances))[2] == {
        arc: (arcs[arc][0], chance)
        for arc, kept, chance in zip(arcs, keep, chances, strict=True)
        if kept
    }


def test_one_text_is_one_id():
    pool = Pool.from_arcs({1: 1, 2: 2, 12: 12}, [(1, 2), (12, 1), (2, 12)], candidates="34")
    assert pool.candidates.ids == ("34", "1", "2", "12")
    for one in ("12", 12, ["12"], np.array([12.0]), pd.Series([12])):
        assert pool.without(candidates=one).candidates.ids == ("34", "1", "2")
        assert pool.without(donors=one).donors.ids == ("1", "2")
    for one in (("12", "1"), [(12, 1)], pd.DataFrame({"candidate": [1], "donor": [12]})):
        assert set(graph(pool.without(arcs=one))[2]) == {("1", "2"), ("2", "12")}
    assert People("12").ids == ("12",)
    assert Exchange("chain", "12", 34) == Exchange("chain", ("12",), ("34",))
    assert Pool.from_sparse([[0]], donors="12").donors.ids == ("12",)


def test_a_matching_as_a_frame():
    matching = Matching([Exchange("chain", [4], [1]), Exchange("cycle", [2, 3], [3, 2])])
    assert matching.to_frame().rows() == [
        (1, "chain", 1, "4", "1"),
        (2, "cycle", 1, "2", "3"),
        (2, "cycle", 2, "3", "2"),
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: EXAMPLE.without(arcs=["12", "23"]), r"must be \(donor, candidate\), not the text"),
        (lambda: EXAMPLE.with_arcs(weights=[1, 2]), "2 values for 4 arcs"),
        (lambda: EXAMPLE.with_arcs(keep=[0, 1, 2, 3]), "true or false for each arc"),
        (lambda: EXAMPLE.with_arcs(success_probabilities=70), "outside 0 to 1"),
        (lambda: EXAMPLE.with_arcs(weights={(1, 3): 1}), "no arc from donor '1'"),
        (lambda: read_pool("p.csv", donor_file=pd.DataFrame()), "donor_file must be a file"),
        (EXAMPLE.to_matrix, "would look like no arc"),
        (lambda: Pool.from_edges({"u": [1], "v": [2], "ok": [0]}), "column 'ok'"),
        (lambda: write_pool("p.wmd", EXAMPLE), "pool must be a Pool, not the text 'p.wmd'"),
    ],
)
def test_a_likely_slip_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


FRAMES = dict(zip(("candidates", "donors", "arcs"), EXAMPLE.to_frames(), strict=True))
SQUARE = {"matrix": np.eye(2), "paired_with": None, "donors": None, "candidates": None, "name": ""}
CALLS = [
    (Pool, {name: getattr(EXAMPLE, name) for name in Pool.__dataclass_fields__}),
    (People, {"ids": [1], "attributes": None}),
    (EXAMPLE.candidates.take, {"rows": [0]}),
    (EXAMPLE.without, {"candidates": (), "donors": (), "arcs": ()}),
    (EXAMPLE.with_arcs, {"keep": None, "weights": None, "success_probabilities": None}),
    (Pool.from_arcs, {"donors": {1: 1}, "arcs": [], "candidates": ()}),
    (Pool.from_frames, FRAMES),
    (Pool.from_edges, {"edges": ROWS}),
    (Pool.from_networkx, {"graph": nx.DiGraph()}),
    (Pool.from_matrix, SQUARE),
    (Pool.from_sparse, SQUARE),
    (Exchange, {"kind": "cycle", "donors": (), "candidates": ()}),
    (Matching, {"exchanges": ()}),
    (Matching([Exchange("chain", 4, 1)]).check, {"pool": EXAMPLE, "max_chain": 3}),
    (read_pool, {"path": "p.csv", "format": None, "encoding": None, "columns": None}),
]
ODD = [
    None,
    1.5,
    "text",
    object(),
    [None],
    [[1], [1, 2]],
    {"a": 1},
    EXAMPLE,
    pd.DataFrame({"a": [1]}),
]


@pytest.mark.parametrize(("call", "sound"), CALLS, ids=[call.__name__ for call, _ in CALLS])
def test_a_wrong_type_is_only_ever_an_input_error(tmp_path, monkeypatch, call, sound):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.csv").write_text("source,target\n1,2\n2,1\n")
    warnings.simplefilter("ignore", OrganswapWarning)
    call(**sound)
    refused = 0
    for name in sound:
        for value in ODD:
            try:
                call(**sound | {name: value})
            except InputError:
                refused += 1
    assert refused
