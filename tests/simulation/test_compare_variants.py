"""Comparisons of variants, against SciPy's paired test on counts made by hand."""

import math
import statistics

import pytest
from matplotlib.figure import Figure
from scipy import stats

from organswap.pool import InputError, OrganswapWarning
from organswap.report import plot_comparison
from organswap.simulation import Sweep, compare_variants, simulate
from organswap.simulation.run import store_run
from organswap.store import Database, simulations
from tests.cli.running import organswap
from tests.simulation.runs import SMALL

SWEEP = Sweep("four", SMALL, {"pools": ["separate", "joint"], "max_cycle": [2, 3]}, 3)
FIRST, SECOND, THIRD, LAST = SWEEP.variants()


@pytest.fixture(scope="module")
def runs():
    found = {}
    for _, variant, scenario in SWEEP.runs(SWEEP.variants()):
        found.setdefault(variant, []).append(simulate(scenario))
    return found


@pytest.fixture(scope="module")
def database(runs, tmp_path_factory):
    database = Database(tmp_path_factory.mktemp("compared") / "runs.duckdb")
    with database.transaction():
        simulations.plan_sweep(database, "four", 12)
        for variant, some in runs.items():
            for k, run in enumerate(some):
                store_run(run, database, f"{variant}{k}", sweep="four", variant=variant)
    return database


def by_hand(run, group, measure):
    people = [
        person
        for person in run.candidates.to_dicts()
        if group in ("all", f"{person['organ']}, type {person['blood_type']}")
    ]
    if measure == "months_waited":
        return statistics.mean(person[measure] for person in people) if people else None
    return sum(person["outcome"] == measure for person in people)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # SciPy's, on differences that are all 0
def test_each_figure_equals_scipys_paired_test(runs):
    shuffled = {**runs, LAST: runs[LAST][::-1]}
    table = compare_variants(shuffled, by=["organ", "blood_type"])
    assert table["variant"].unique(maintain_order=True).to_list() == list(runs)
    assert min(table["runs"]) < 3, "some group must be empty in some run"
    for row in table.to_dicts():
        ours, base = (
            [by_hand(run, row["group"], row["measure"]) for run in runs[variant]]
            for variant in (row["variant"], FIRST)
        )
        ours, base = ([x for x in values if x is not None] for values in (ours, base))
        assert (row["runs"], row["mean"]) == (len(ours), pytest.approx(statistics.mean(ours)))
        if row["variant"] == FIRST:
            assert (row["baseline"], row["difference"]) == (None, None)
            continue
        assert row["difference"] == pytest.approx(statistics.mean(ours) - statistics.mean(base))
        low, high = stats.ttest_rel(ours, base).confidence_interval()
        if not math.isnan(low):
            assert (row["difference_low"], row["difference_high"]) == pytest.approx((low, high))


@pytest.mark.parametrize("by", ["organ", "blood-type", "cPRA", "meld", "age", "sex,organ"])
def test_groups_add_up_to_all(runs, by):
    table = compare_variants(runs, by=by).filter(variant=LAST, measure="transplanted")
    whole, *parts = table["mean"]
    assert (table["group"][0], sum(parts)) == ("all", pytest.approx(whole))
    assert whole > 0


@pytest.mark.parametrize("part", ["pools=separate", "separate"])
def test_part_of_a_label_gives_each_variant_its_own_baseline(runs, part):
    table = compare_variants(runs, baseline=part, by=[]).filter(measure="transplanted")
    assert table["baseline"].to_list() == [None, None, FIRST, SECOND]
    means = table["mean"]
    assert table["difference"][3] == pytest.approx(means[3] - means[1])


def test_only_shared_seeds_count(runs):
    with pytest.warns(OrganswapWarning, match="leaves out 2 seeds"):
        table = compare_variants({"a": runs[FIRST][:2], "b": runs[LAST][1:]}, by=[])
    row = table.row(4, named=True)
    expected = runs[LAST][1].totals()["transplanted"] - runs[FIRST][1].totals()["transplanted"]
    assert (row["runs"], row["difference"], row["difference_low"]) == (1, expected, None)


def test_what_cannot_be_compared(runs, database):
    one, two, _ = runs[FIRST]
    for variants, options, cause in [
        ({"a": one}, {}, "two variants or more"),
        ({"a": one, "b": two}, {}, "share no seed"),
        ({"a": one, "b": []}, {}, "has no runs"),
        ({"a": [one, one], "b": one}, {}, "two runs of seed 1"),
        ({"a": "run", "b": one}, {}, "must be a Run"),
        ([one, two], {}, "must be a sweep"),
        (runs, {"baseline": "pools=none"}, f"is no variant.*{FIRST}"),
        (runs, {"by": "organ; DROP TABLE sweeps"}, "cannot group by"),
        ("for", {"database": database}, "no sweep named 'for'.*'four'"),
    ]:
        with pytest.raises(InputError, match=cause):
            compare_variants(variants, **options)


def test_the_command_on_a_stored_sweep(runs, database, tmp_path):
    command = ["compare", "four", "--baseline", FIRST, "--db", database.path]
    expected = compare_variants(runs).sort("variant", maintain_order=True)
    stored = organswap(*command, "--json").json["comparison"]
    assert stored == [pytest.approx(row) for row in expected.to_dicts()]

    figure = tmp_path / "gains.SVG"
    printed = organswap(*command, "--figure", figure).out
    gain = expected.filter(variant=LAST, group="liver", measure="transplanted")["difference"][0]
    assert any(f"{gain:+.1f} ± " in line and "liver" in line for line in printed.splitlines())
    assert "Deaths while waiting" in figure.read_text()
    for refused, cause in [(figure, "already exists"), (tmp_path / "a.txt", "must end in")]:
        outcome = organswap(*command, "--figure", refused)
        assert (outcome.code, outcome.out, cause in outcome.err) == (2, "", True)


def test_the_plot_shows_each_difference_and_keeps_labels_as_text(runs):
    table = compare_variants({"$a": runs[FIRST], r"_b $\oops$": runs[LAST]})
    axes = plot_comparison(table, "departed", ax=Figure().subplots())
    axes.figure.draw_without_rendering()
    shown = table.filter(measure="departed").drop_nulls("difference")
    (line,), (label,) = axes.get_legend_handles_labels()
    assert (list(line.get_xdata()), label.strip()) == (list(shown["difference"]), r"_b $\oops$")
    ends = [tuple(segment[:, 0]) for segment in axes.collections[0].get_segments()]
    assert ends == shown.select("difference_low", "difference_high").rows()
    assert [tick.get_text() for tick in axes.get_yticklabels()] == ["all", "kidney", "liver"]


def test_the_plots_legend_and_label_cover_nothing_and_stay_in_the_figure(runs):
    figure = Figure(figsize=(5, 5), layout="constrained")
    axes = plot_comparison(compare_variants(runs), ax=figure.subplots())
    figure.draw_without_rendering()
    label, legend = (each.get_window_extent() for each in (axes.xaxis.label, axes.get_legend()))
    assert 0 <= legend.y0 < legend.y1 <= label.y0 < axes.bbox.y0
    assert 0 <= label.x0 < label.x1 <= figure.bbox.x1
