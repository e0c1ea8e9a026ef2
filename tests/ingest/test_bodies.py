import shutil

import numpy as np
import polars as pl
import pytest

from organswap.ingest import ingest, load_profile
from organswap.pool import InputError
from tests.ingest.files import (
    FIXTURES,
    group,
    nhanes_frames,
    profile_of,
    write_csv,
    write_nhanes,
    write_transport,
)

SUMMARY = FIXTURES / "cdc_summary.csv"


def adult_weight(profile, sex):
    return next(m for m in profile.body_measures if m[:3] == ("weight_kg", sex, "20+"))


def joined(release, heavier=0.0):
    demographics, measures = nhanes_frames(release, heavier)
    return demographics.join(measures, on="SEQN").rename({"WTMECPRP": "WTMEC2YR"}, strict=False)


def mean_weight(frame):
    return np.average(frame["BMXWT"], weights=frame["WTMEC2YR"])


def draw_bodies(profile, sex, age, size=20_000):
    rng = np.random.default_rng(1)
    known = {"sex": np.full(size, sex), "age": np.full(size, age)}
    for name in ("weight_kg", "height_cm"):
        known[name] = profile.distribution("candidate", "liver", name).draw(rng.random(size), known)
    return known["weight_kg"], known["height_cm"]


def test_means_are_weighted_and_leave_out_the_pregnant(tmp_path):
    women = joined(9).filter(pl.col("RIAGENDR") == 2, pl.col("RIDEXPRG").ne_missing(1))
    estimate = adult_weight(profile_of(*write_nhanes(tmp_path, 9)), "female")
    assert estimate.examined == 165
    assert estimate.mean == pytest.approx(mean_weight(women), abs=1e-4)


def test_the_standard_error_agrees_with_the_jackknife(tmp_path):
    men = joined(9).filter(pl.col("RIAGENDR") == 1)
    variance = 0
    for stratum, cluster in men.select("SDMVSTRA", "SDMVPSU").unique().rows():
        doubled = 2 * (pl.col("SDMVPSU") != cluster)
        factor = pl.when(pl.col("SDMVSTRA") == stratum).then(doubled).otherwise(1)
        replicate = men.with_columns(pl.col("WTMEC2YR") * factor)
        variance += (mean_weight(replicate) - mean_weight(men)) ** 2 / 2
    estimate = adult_weight(profile_of(*write_nhanes(tmp_path, 9)), "male")
    assert estimate.standard_error == pytest.approx(variance**0.5, rel=0.01)


def test_pooled_cycles_count_by_their_length(tmp_path):
    write_nhanes(tmp_path, 9)
    write_nhanes(tmp_path, 66, heavier=20)
    longer = joined(66, 20).with_columns(pl.col("WTMEC2YR") * 3.2 / 2)
    men = pl.concat([joined(9), longer]).filter(pl.col("RIAGENDR") == 1)
    assert adult_weight(profile_of(tmp_path), "male").mean == pytest.approx(mean_weight(men))


@pytest.mark.parametrize(
    ("releases", "vintages"),
    [
        ((3, 4), {"2003-2004", "2005-2006"}),
        ((3, 9, 10), {"2015-2016", "2017-2018"}),
        ((9, 10, 66), {"2015-2016", "2017-2020"}),
        ((66, 12), {"2021-2023"}),
    ],
)
def test_the_newest_run_of_consecutive_cycles_is_used(tmp_path, releases, vintages):
    for release in releases:
        write_nhanes(tmp_path, release)
    sources = profile_of(tmp_path).sources["donor", "any", "weight_kg"]
    assert {each.vintage for each in sources if not each.inherited_from} == vintages


def test_weight_and_height_are_drawn_together_and_children_come_from_the_base(tmp_path):
    profile = profile_of(*write_nhanes(tmp_path, 9))
    surveyed = joined(9).filter(pl.col("RIAGENDR") == 1, pl.col("RIDAGEYR").is_between(40, 49))
    weights, heights = draw_bodies(profile, "male", 45)
    assert weights.mean() == pytest.approx(mean_weight(surveyed), abs=1)
    assert np.corrcoef(weights, heights)[0, 1] > 0.5
    child = ("candidate", "any", "weight_kg", "sex=male,age=7")
    assert group(profile, *child) == group(load_profile("paper"), *child)


def test_a_second_copy_and_other_components_do_no_harm(tmp_path):
    files = write_nhanes(tmp_path, 9)
    expected = profile_of(*files).fingerprint
    shutil.copy(files[0], tmp_path / "again.xpt")
    write_transport(tmp_path / "lab.xpt", pl.DataFrame({"SEQN": [9000.0], "LBXGLU": [90.0]}))
    assert profile_of(tmp_path).fingerprint == expected


def test_files_of_different_cycles_are_not_joined(tmp_path):
    demographics, _ = write_nhanes(tmp_path, 9)
    _, measures = write_nhanes(tmp_path, 10)
    with pytest.raises(InputError, match=r"need one body measures file \(BMX\) of the same cycle"):
        profile_of(demographics, measures)
    with pytest.raises(InputError, match=r"need the demographics file \(DEMO\)"):
        profile_of(measures)


@pytest.mark.parametrize("which", [0, 1])
def test_a_transport_file_cut_anywhere_is_refused(tmp_path, which):
    files = write_nhanes(tmp_path, 9)
    whole = files[which].read_bytes()
    for size in [*range(0, 4000, 80), *range(7, len(whole), 997), len(whole) - 80]:
        files[which].write_bytes(whole[:size])
        with pytest.raises(InputError, match=r"cut off|empty"):
            profile_of(tmp_path)


def test_a_summary_tables_percentiles_are_kept():
    profile = profile_of(SUMMARY)
    weights, _ = draw_bodies(profile, "female", 63)
    assert np.percentile(weights, [5, 50, 90]) == pytest.approx([52, 71, 92], abs=0.5)
    assert adult_weight(profile, "male")[3:6] == (800, 84.2, 0.6)
    origins = [each.inherited_from for each in profile.sources["donor", "any", "weight_kg"]]
    assert origins[:2] == [None, "paper"]


def printed(sexes, unit="kilograms"):
    return [
        [f"Table 4. Weight in {unit} for adult {sexes} aged 20 and over: Utopia, 2031-2034"],
        ["Race and age", "Number of examined persons", "Mean", "Standard error of the mean"],
        ["All race and Hispanic-origin groups"],
        ["20 and over", "1,000", 82, 0.4],
        ["20\u201349", 400, 80, 0.5],
        ["50 and over", 600, 84, 0.5],
        ["Non-Hispanic white"],
        ["20\u201349", 100, 99, 2],
    ]


def test_printed_tables_for_each_sex_are_joined(tmp_path):
    write_csv(tmp_path / "men.csv", printed("males"))
    write_csv(tmp_path / "women.csv", printed("females", "pounds"))
    profile = profile_of(tmp_path)
    men = group(profile, "donor", "any", "weight_kg", "sex=male,age=20-49")
    assert men == {"normal(mean=80,sd=10,min=50,max=110)": 1}
    assert draw_bodies(profile, "female", 30)[0].mean() == pytest.approx(36.29, abs=0.2)
    assert profile.sources["donor", "any", "weight_kg"][0].vintage == "2031-2034"


def test_a_survey_beats_an_undated_summary(tmp_path):
    refresh = ingest([SUMMARY, *write_nhanes(tmp_path, 3)], "mine")
    assert {(each.winner, each.loser) for each in refresh.contests} == {
        ("3-0.xpt, 3-1.xpt", SUMMARY.name)
    }
