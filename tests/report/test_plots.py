"""Plots show what the pool, the matching, the run or the sweep holds."""

import io
import itertools
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from matplotlib.collections import PatchCollection, PolyCollection
from matplotlib.figure import Figure

from organswap.pool import Exchange, InputError, InvalidMatchingError, Matching, People, Pool
from organswap.report.plots.matchings import plot_matching
from organswap.report.plots.pools import plot_pool
from organswap.report.plots.runs import plot_run
from organswap.report.plots.sweeps import plot_sweep
from organswap.simulation import simulate

SMALL = Pool.from_arcs(
    {"a": "A", "b": "$\\x$", "c": "C", "n": None},
    [("a", "$\\x$"), ("b", "A"), ("n", "C"), ("c", "A"), ("c", "C")],
)
MATCHING = Matching([Exchange("cycle", ["a", "b"], ["$\\x$", "A"]), Exchange("chain", "n", "C")])
SWEEP = pl.DataFrame(
    {"variant": f"max_cycle={cap},pools={pools}", "measure": "transplanted", "mean": mean}
    | {"low": mean - 1, "high": mean + 1}
    for mean, (cap, pools) in enumerate(itertools.product((3, 2), ("joint", "separate")))
)


@pytest.fixture
def ax():
    """Axes whose figure must render."""
    figure = Figure(dpi=40)
    yield figure.subplots()
    figure.savefig(io.BytesIO(), format="png")


def discs(ax):
    (circles,) = (each for each in ax.collections if isinstance(each, PatchCollection))
    return np.array([path.get_extents().corners().mean(axis=0) for path in circles.get_paths()])


def receivers(ax):
    """For each set of arrows, the labels of the discs that they point at."""
    centres, labels = discs(ax), {tuple(t.get_position()): t.get_text() for t in ax.texts}
    names = [next(v for k, v in labels.items() if np.allclose(k, z, atol=0.1)) for z in centres]
    return [
        sorted(names[np.linalg.norm(centres - p.vertices[0], axis=1).argmin()] for p in paths)
        for paths in (c.get_paths() for c in ax.collections if isinstance(c, PolyCollection))
    ]


def test_a_small_pool_is_a_graph_with_its_matching_marked(ax):
    assert plot_pool(SMALL, MATCHING, ax=ax) is ax
    assert receivers(ax) == [["A", "C"], ["A", "C", "\\$\\x\\$"]]


def test_a_matching_points_at_those_who_receive(ax):
    assert receivers(plot_matching(MATCHING, ax=ax)) == [["A", "C", "\\$\\x\\$"]]


def test_a_large_pool_is_a_matrix_by_blood_type(ax):
    types = np.array(["A", "O"] * 480)
    allowed = (types[:, None] == "O") | (types[None, :] == "A")
    people = People(range(960), {"blood_type": types})
    pool = Pool.from_matrix(allowed, donors=people, candidates=people)
    plot_pool(pool, Matching([Exchange("cycle", [0, 2], [2, 0])]), ax=ax)
    assert np.array_equal(ax.images[0].get_array(), np.kron([[1, 1], [0, 1]], np.ones((80, 80))))
    assert [label.get_text() for label in ax.get_yticklabels()] == ["O", "A"]
    assert ax.lines[0].get_xydata().tolist() == [[481.5, 480.5], [480.5, 481.5]]


def test_no_two_of_a_thousand_discs_overlap(ax):
    sizes = [*[2, 3] * 190, 50]
    groups = np.split(np.arange(1000), np.cumsum(sizes)[:-1])
    plot_matching(Matching([Exchange("cycle", g, np.roll(g, -1)) for g in groups]), ax=ax)
    centres = discs(ax)
    apart = np.linalg.norm(centres[:, None] - centres, axis=2) + 100 * np.eye(1000)
    assert apart.min() > 38
    assert (centres >= [ax.get_xlim()[0], ax.get_ylim()[1]]).all()
    assert (centres <= [ax.get_xlim()[1], ax.get_ylim()[0]]).all()
    assert [t.get_text() for t in ax.texts][1:] == ["190 cycles of 3", "1 cycle of over 6"]


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ([*range(7), np.nan], ["0", "1 to 2", "3 to 4", "5 to 6", "unknown"]),
        ([True, False] * 4, ["no", "yes"]),
        (list("aabcdefg"), ["a", "b", "c", "d", "e", "other"]),
        (np.arange(8).astype("datetime64[D]"), ["1970-01-01 to 1970-01-02"]),
    ],
)
def test_colours_by_any_attribute(ax, values, key):
    pool = Pool.from_matrix(np.zeros((8, 8)))
    plot_pool(replace(pool, candidates=People(range(8), {"x": values})), by="x", ax=ax)
    assert [text.get_text() for text in ax.get_legend().get_texts()][: len(key)] == key


def test_nothing_can_be_drawn(ax):
    assert plot_pool(Pool.from_arcs({}, []), ax=ax).get_title() == "0 candidates, 0 arcs"
    assert plot_matching(Matching(), ax=ax).get_title() == "0 transplants"


def test_a_run_ends_at_its_totals(ax):
    run = simulate(start_pairs=30, arrivals=5, months=3, policy=lambda pool, month: Matching())
    plot_run(run, ["waiting", "departed"], cumulative=True, ax=ax)
    plot_run(run.months.to_pandas(), "waiting", organ="kidney", label="mine", ax=ax)
    totals = run.totals()
    wanted = [totals["waiting"], totals["departed"], run.totals("kidney")["waiting"]]
    assert [line.get_ydata()[-1] for line in ax.lines] == wanted
    assert len({line.get_color() for line in ax.lines}) == 3
    with pytest.raises(InputError, match="more than one run"):
        plot_run(pl.concat([run.months] * 2), ax=ax)


def test_a_sweep_is_drawn_along_its_numbers(ax):
    plot_sweep(SWEEP, ax=ax)
    assert {line.get_label(): line.get_xydata().tolist() for line in ax.lines} == {
        "pools joint": [[2, 2], [3, 0]],
        "pools separate": [[2, 3], [3, 1]],
    }


def test_a_sweep_with_no_numbers_has_a_row_a_variant(ax):
    plot_sweep(SWEEP[:2].with_columns(low=None, high=None), ax=ax)
    assert ax.get_yticklabels()[1].get_text() == "max cycle 3, pools separate"
    assert ax.lines[-1].get_xydata().tolist() == [[1, 1]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot_pool("pool.wmd"), "pool must be a Pool"),
        (lambda: plot_pool(SMALL, by="age"), "there is no attribute 'age'"),
        (lambda: plot_pool(SMALL, ax=Figure()), "ax must be an Axes"),
        (lambda: plot_matching(SMALL), "must be a Matching or a Clearing"),
        (lambda: plot_matching(MATCHING, SMALL.without("A")), "no donor 'a'"),
        (lambda: plot_run(SMALL), "must be a data frame"),
        (lambda: plot_sweep(SWEEP, "deaths"), "choose transplanted"),
        (lambda: plot_sweep(SWEEP, x="pools"), "here that is max_cycle"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises((InputError, InvalidMatchingError), match=message):
        call()
