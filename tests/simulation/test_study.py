"""``reproduce`` from end to end, on a very small design."""

import csv
import re
from html.parser import HTMLParser

import polars as pl
import pytest
from scipy import stats

from organswap.generator import generate
from organswap.report.study import paper
from organswap.report.study.output import FIGURES
from organswap.simulation import Scenario, simulate
from organswap.simulation.study import design
from organswap.simulation.study.runner import run_study
from organswap.simulation.workers import Workers
from organswap.store import Database
from tests.cli.running import organswap
from tests.simulation.runs import in_this_process

SIZE = {"months": 2, "start_pairs": 80, "arrivals": 10}
TINY = design.Design(
    reduced=True,
    sizes=(16, 32),
    national_liver=40,
    national_kidney=50,
    arc_graphs=3,
    degree_graphs=2,
    cleared_graphs=2,
    compared_graphs=2,
    national_graphs=2,
    donor_samples=2,
    main_runs=3,
    liver_runs=2,
    other_runs=2,
    jair_runs=2,
    **SIZE,
)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study") / "new" / "study"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(design, "QUICK", TINY)
        patch.setattr(Workers, "run", in_this_process)
        outcome = organswap("reproduce", folder, "--quick")
    assert outcome.code == 0, outcome.err
    return folder, outcome.out


def table(study, name):
    return pl.read_csv(study[0] / "data" / f"{name}.csv", infer_schema_length=None)


def test_the_full_design_has_the_papers_sizes():
    full = design.FULL
    assert (full.arc_graphs, full.sweeps()[0].size, full.sizes[-1]) == (100, 54, 1024)
    assert (full.start_pairs, full.arrivals, full.months, full.reduced) == (1024, 213, 24, False)


def test_the_gain_equals_that_of_runs_made_by_hand(study):
    joint, separate = (
        [simulate(preset="paper", pools=pools, seed=seed, **SIZE) for seed in (1, 2, 3)]
        for pools in ("joint", "separate")
    )
    for name, organ in (("gain", None), ("gain_by_organ", "liver")):
        rows = table(study, name) if organ is None else table(study, name).filter(organ=organ)
        for measure in ("matched", "transplanted", "departed"):
            ours, base = ([run.totals(organ)[measure] for run in arm] for arm in (joint, separate))
            row = rows.filter(measure=measure).row(0, named=True)
            assert (row["joint"], row["separate"]) == pytest.approx((sum(ours) / 3, sum(base) / 3))
    ends = table(study, "running_totals").filter(month=2, measure="transplanted", pools="joint")
    assert ends["mean"].item() == pytest.approx(sum(r.totals()["transplanted"] for r in joint) / 3)
    matches = [[run.totals()["matched"] for run in arm] for arm in (joint, separate)]
    row = table(study, "gain").filter(measure="matched").row(0, named=True)
    test = stats.ttest_ind(*matches)
    assert row["t"] == pytest.approx(test.statistic)
    assert row["difference_low"] == pytest.approx(
        stats.ttest_rel(*matches).confidence_interval()[0]
    )
    assert f"t(4) = {test.statistic:.2f}" in (study[0] / "index.html").read_text("utf-8")

    willing = table(study, "gain_by_willingness").filter(measure="matched")
    assert willing["willingness"].to_list() == [0, 0.25, 0.5, 0.75, 1]
    assert set(willing["separate"]) == {sum(matches[1][:2]) / 2}
    assert willing["joint"][-1] == sum(matches[0][:2]) / 2


def test_arcs_and_degrees_equal_those_of_the_graphs(study):
    pools = [generate("kidney", 32, seed, profile="saidman") for seed in (1, 2, 3)]
    arcs = table(study, "arcs").filter(population="saidman", pairs=32)
    mean = sum(len(pool.arcs) for pool in pools) / 3
    assert arcs["mean"].to_list() == pytest.approx([mean, 100 * mean / (32 * 31 / 2)])

    degrees = table(study, "degrees").filter(population="saidman", pairs=32, degree=6)
    for direction, end in (("out", "donors"), ("in", "candidates")):
        ends = [getattr(pool.arcs, end).tolist() for pool in pools[:2]]
        few = sum(each.count(row) <= 6 for each in ends for row in range(32))
        assert degrees.filter(direction=direction)["mean"].item() == few / 64


def test_donors_have_the_sex_and_ages_that_the_paper_prints(study):
    rows = table(study, "donors")
    printed = [48.53, 31.883, 27.798, 25.066, 15.252, 29.357, 26.617, 25.053, 18.972]
    assert rows["in_profile"].to_list() == pytest.approx(printed, abs=0.005)
    assert rows["mean"].to_list() == pytest.approx(printed, abs=1.5)  # three standard errors


def test_each_claim_has_the_figure_of_its_own_runs(study):
    ours = dict(table(study, "claims").select("claim", "study").rows())
    for life in (18, 56.6):
        runs = [
            simulate(preset="paper", organ="liver", liver_lifetime=life, seed=seed, **SIZE)
            for seed in (1, 2)
        ]
        mean = sum(run.totals()["matched"] for run in runs) / 2 / SIZE["months"]
        assert ours[f"Liver matches a month, mean life {life} months"].startswith(f"{mean:.0f} (")
    for name in table(study, "claims")["data"]:
        assert (study[0] / "data" / name).exists()


def test_the_literal_reading_is_the_default_scenario():
    [literal] = [sweep for sweep in design.FULL.sweeps() if sweep.name == "literal"]
    assert literal.scenario == Scenario(time_limit=design.FULL.time_limit)
    for sweep, preset in ((0, "paper"), (2, "jair-2017")):
        expected = Scenario.preset(preset).changed({"time_limit": design.FULL.time_limit})
        assert design.FULL.sweeps()[sweep].scenario.to_dict() == pytest.approx(expected.to_dict())


def test_published_points_stand_beside_their_own_runs(study):
    points = table(study, "published")
    row = points.filter(source="later months", series="separate").row(0, named=True)
    runs = [simulate(preset="paper", pools="separate", seed=seed, **SIZE) for seed in (1, 2, 3)]
    assert (row["paper"], row["scale"]) == (344, 80 / 1024)
    assert row["mean"] == pytest.approx(sum(len(r.matches.filter(month=2)) for r in runs) / 3)

    for life in (12, 24):
        row = points.filter(source="lifetimes", x=life).row(0, named=True)
        liver = Scenario.preset("paper").changed({"organ": "liver", "liver_lifetime": life} | SIZE)
        counts = [len(simulate(liver, seed=seed).matches.filter(month=2)) for seed in (1, 2)]
        assert (row["paper"], row["mean"]) == (
            paper.LIVER_MATCHES["short life"][1],
            sum(counts) / 2,
        )

    row = points.filter(source="jair", series="f = 0.7", x=0.2).row(0, named=True)
    scenario = TINY.sweeps()[2].scenario.changed({"failure_rate": 0.7, "liver_willingness": 0.2})
    total = sum(simulate(scenario, seed=seed).totals()["matched"] for seed in (1, 2))
    assert (row["paper"], row["mean"]) == (5819.3, total / 2)
    assert points.filter(source="jair")["mean"].null_count() == 0


def test_the_papers_points_are_those_of_its_plots(shared):
    plots = pl.read_csv(shared / "paper-figures.csv").partition_by("figure", "series")
    ours = [paper.ARCS["saidman"], paper.ARCS["liver"], *paper.PERCENT_MATCHED.values()]
    ours += [*paper.LIVER_MATCHES.values(), *paper.MATCHES.values()]
    assert [tuple(series["y"]) for series in plots] == ours


def test_every_clearing_is_counted(study):
    [(monthly,)] = Database(study[0] / "study.duckdb").rows(
        "SELECT count(*) FROM simulation_clearings"
    )
    clearings = monthly + 2 * 4 * 2 + 2 * 2 + 2 * 3
    assert table(study, "proofs")["clearings"].sum() == clearings
    assert f"{clearings} of {clearings} clearings proven optimal" in study[1]


def test_the_page_holds_its_figures_and_says_that_it_is_reduced(study):
    folder, printed = study
    page, addresses = (folder / "index.html").read_text("utf-8"), []

    class Addresses(HTMLParser):
        def handle_starttag(self, tag, attributes):
            addresses.extend(value for name, value in attributes if name in ("src", "href"))

    Addresses().feed(page)
    assert len(set(addresses)) == len(FIGURES)
    assert all(address.startswith("data:image/svg+xml") for address in addresses)
    assert "This is the reduced study" in page
    assert printed.startswith("This is the reduced study")
    for number in range(4, 10):
        assert "Reduced study" in (folder / "figures" / f"figure{number}.svg").read_text("utf-8")
    for name in set(re.findall(r"\w+\.csv", page)):
        assert len(list(csv.reader((folder / "data" / name).read_text().splitlines()))) > 2


def test_a_stopped_study_makes_only_what_it_lacks(study, monkeypatch):
    folder, made = study[0], []

    def watched(workers, jobs):
        made.extend(jobs)
        return in_this_process(workers, jobs)

    monkeypatch.setattr(Workers, "run", watched)
    lost = "joint-or-separate:pools=joint:2"
    assert organswap("delete", lost, "--db", folder / "study.duckdb").code == 0
    (folder / "measurements" / "arcs_liver_16.json").unlink()
    tables = run_study(folder, TINY, Workers())
    assert made == [lost, "arcs_liver_16"]
    assert tables["gain"]["joint"].to_list() == table(study, "gain")["joint"].to_list()


def test_a_folder_that_holds_something_else_is_left_alone(study, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    for folder, cause in (
        (tmp_path, "the folder is not empty"),
        (tmp_path / "index.html", "this is a file"),
        (study[0], "holds the reduced study; open it with --quick"),
    ):
        refused = organswap("reproduce", folder)
        assert refused.code == 2
        assert cause in refused.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
