"""The agencies' own files, against published figures."""

import csv

import numpy as np
import pyreadstat
import pytest

from organswap.files import read_tables
from organswap.ingest import bundled, ingest, load_profile
from organswap.ingest.bands import Band
from organswap.ingest.readers import nhanes
from organswap.ingest.readers.nhanes_files import read_transport
from organswap.ingest.readers.optn_grid import read_grid
from organswap.ingest.rebuild import rebuild
from organswap.pool import InputError
from tests.ingest.files import group, profile_of

WAITLIST = "optn/waitlist_organ_age_by_abo_2020-06.csv"


@pytest.fixture
def raw(shared):
    return shared / "raw"


def cycles(raw, letters):
    return sorted((raw / "cdc").glob(f"*_[{letters}].*"))


def measures(profile):
    return {each[:3]: each[3:6] for each in profile.body_measures}


def test_census_2010_gives_the_papers_figures_1_and_3(raw):
    profile = profile_of(raw / "census/nc-est2019-agesex-res.csv", year=2010, base="us-recent")
    assert round(100 * profile.shares("donor", "any", "sex")["male"], 2) == 48.53
    figure_3 = {
        "male": (31.883, 27.798, 25.066, 15.252),
        "female": (29.357, 26.617, 25.053, 18.972),
    }
    for sex, printed in figure_3.items():
        ages = list(group(profile, "donor", "any", "age", f"sex={sex}").values())
        assert 100 * np.add.reduceat(ages, [0, 17, 32, 47]) == pytest.approx(printed, abs=1e-3)


@pytest.mark.parametrize("year", [None, 2010, 2015])
def test_the_census_workbook_equals_its_csv(raw, year):
    book = profile_of(raw / "census/nc-est2019-syasexn.xlsx", year=year)
    text = profile_of(raw / "census/nc-est2019-agesex-res.csv", year=year)
    assert book.fingerprint == text.fingerprint


def test_the_community_survey_has_its_own_count_of_adults(raw):
    profile = profile_of(*(raw / "census").glob("ACS*"))
    assert profile.shares("donor", "any", "sex")["male"] == pytest.approx(130_938_715 / 267_181_678)


def test_fryar_2021_from_cycles_i_and_j(raw):
    ours = measures(profile_of(*cycles(raw, "IJ")))
    with (raw / "cdc/vdsmeasures.csv").open() as file:
        rows = [row for row in csv.reader(file) if row[1] == "WEIGHTKG"]
    assert len(rows) == 16
    for sex, _, age, _, _, examined, mean, error, *_ in rows:
        found = ours["weight_kg", sex.lower(), age.replace(" and over", "+")]
        assert (found[0], round(found[1], 1), round(found[2], 2)) == (
            int(examined),
            float(mean),
            float(error),
        )
    assert ours["height_cm", "female", "20+"] == pytest.approx((5510, 161.3, 0.19), abs=0.05)


@pytest.mark.parametrize(
    ("letters", "ages", "men", "women", "digits"),
    [
        ("CD", Band(20, np.inf), (4489, 88.33, 0.464), (4330, 74.70, 0.530), (2, 3)),
        ("L", Band(20, np.inf), (2688, 90.3, 0.9), (3254, 77.9, 0.8), (1, 1)),
        ("L", Band(2, 4), (125, 15.0, 0.3), (100, 14.5, 0.3), (1, 1)),
    ],
)
def test_other_cycles(raw, letters, ages, men, women, digits):
    (run,) = nhanes.runs([read_transport(path, path.read_bytes()) for path in cycles(raw, letters)])
    for sex, (examined, mean, error) in (("male", men), ("female", women)):
        found = nhanes.pooled_survey(run).estimate("weight_kg", sex, ages)
        assert found.examined == examined
        assert found.mean == pytest.approx(mean, abs=0.5001 * 10 ** -digits[0])
        assert found.standard_error == pytest.approx(error, abs=0.5001 * 10 ** -digits[1])


def test_us_recent_draws_bodies_like_the_survey(raw):
    (run,) = nhanes.runs([read_transport(path, path.read_bytes()) for path in cycles(raw, "L")])
    survey = nhanes.pooled_survey(run)
    both = np.array([survey.measured["weight_kg"], survey.measured["height_cm"]])
    chosen = (survey.sex == "male") & (survey.age // 10 == 5) & ~np.isnan(both).any(axis=0)
    surveyed = np.cov(both[:, chosen], aweights=survey.sampling_weight[chosen])
    rng, recent = np.random.default_rng(1), load_profile("us-recent")
    known = {"sex": np.full(50_000, "male"), "age": np.full(50_000, 55)}
    for name in ("weight_kg", "height_cm"):
        known[name] = recent.distribution("donor", "liver", name).draw(rng.random(50_000), known)
    assert np.cov(known["weight_kg"], known["height_cm"]) == pytest.approx(surveyed, rel=0.15)


def test_the_waiting_list(raw):
    cells = read_grid(*read_tables(raw / WAITLIST)).cells
    totals = [cells[organ, "all ages", "all abo"] for organ in ("kidney", "liver")]
    assert totals == [93_661, 12_513]
    profile = profile_of(raw / WAITLIST)
    assert profile.shares("candidate", "any", "organ")["liver"] == pytest.approx(12_513 / 106_174)
    assert profile.shares("candidate", "liver", "blood_type")["O"] == pytest.approx(6162 / 12_513)


def test_the_tidied_file_equals_the_raw_one(raw):
    original = raw / "optn/donors_type_abo_organ_by_year_2020.csv"
    tidied = raw / "optn/edited/donors_type_abo_organ_by_year_2020_filled.csv"
    assert read_grid(*read_tables(tidied)).cells == read_grid(*read_tables(original)).cells
    assert profile_of(tidied).fingerprint == profile_of(original).fingerprint
    assert profile_of(tidied).shares("donor", "liver", "blood_type")["O"] == pytest.approx(
        337 / 523
    )


def test_19_jan_is_the_class_1_to_19_and_2022_the_last_sound_year(raw):
    profile = profile_of(*(raw / "optn/edited").glob("transplants*"), organ="kidney")
    found = profile.shares("candidate", "kidney", "cpra")["0.01-0.19"]
    assert found == pytest.approx(3114 / 25_487, abs=1e-4)
    assert profile.sources["candidate", "kidney", "cpra"][0].vintage == "2022"


@pytest.mark.parametrize(
    ("name", "options"), [("*heart*", {"organ": "heart"}), ("*diagnosis*", {})]
)
def test_valid_tables_with_nothing_to_use(raw, name, options):
    with pytest.raises(InputError, match=r"valid OPTN table .* nothing to use"):
        profile_of(*(raw / "optn").glob(name), **options)


def test_the_whole_folder(raw):
    refresh = ingest(raw, "mine")
    files = {str(key): each[0].file for key, each in refresh.profile.sources.items()}
    assert files["candidate weight_kg"] == "DEMO_L.XPT"
    assert files["donor population_age"] == "nc-est2024-agesex-res.csv"
    assert files["liver candidate blood_type"] == (raw / WAITLIST).name
    assert files["candidate organ"] == files["liver candidate meld"]
    assert refresh.profile.sources["candidate", "any", "organ"][0].vintage == "2026"
    for organ in ("liver", "kidney"):
        assert refresh.profile.shares("donor", organ, "blood_type")["O"] == pytest.approx(0.44)
    assert [error.file.name[:11] for error in refresh.left_out] == ["donors_pedi", "transplants"]


def test_the_bundled_tables_are_those_that_the_raw_files_give(raw, tmp_path):
    rebuild(raw, tmp_path)
    tables = sorted(path.relative_to(tmp_path) for path in tmp_path.rglob("*.csv"))
    assert len(tables) == 18
    for table in tables:
        assert (tmp_path / table).read_text() == (bundled.FOLDER / table).read_text(), table


def test_meld_is_that_of_the_active_waiting_list():
    shares = load_profile("us-screened").shares("candidate", "liver", "meld")
    classes = np.add.reduceat(list(shares.values()), [0, 9, 14, 19, 24, 29])
    assert 6519 * classes == pytest.approx([3232, 1906, 1005, 212, 82, 57 + 5 + 20])


def test_small_files_that_were_misread_or_refused(shared):
    files = shared / "inputs/agency"
    ages = profile_of(files / "top-band-without-plus.csv").shares("candidate", "kidney", "age")
    assert sum(ages[str(age)] for age in range(65, 80)) == pytest.approx(0.3)
    assert ages["65"] < 0.04
    for population, words in ((None, "waiting list is assumed"), ("recipients", "OPTN recipients")):
        refresh = ingest(files / "status-at-transplant.csv", "mine", population=population)
        assert words in refresh.readings[0].description
    for name, warnings in (("blank-row-for-zero.csv", 0), ("other-year-off-by-one.csv", 1)):
        refresh = ingest(files / name, "mine", organ="kidney", year=2022)
        assert refresh.profile.shares("candidate", "kidney", "blood_type")["O"] == pytest.approx(
            0.5
        )
        assert len(refresh.warnings) == warnings
    with pytest.raises(InputError, match="S0101 or B01001"):
        profile_of(files / "dp05.csv")
    with pytest.raises(InputError, match=r"NHANES 2011-2012, 2 people examined: too few"):
        profile_of(files / "DEMO_G.csv", files / "BMX_G.csv")


def test_nhanes_as_csv_equals_its_transport_files(raw, tmp_path):
    for path in cycles(raw, "L"):
        frame, _ = pyreadstat.read_xport(str(path), output_format="polars", encoding="ISO-8859-1")
        frame.write_csv(tmp_path / f"{path.stem}.csv")
    found, recent = profile_of(tmp_path), load_profile("us-recent")
    assert found.body_measures == recent.body_measures
    for key in (("candidate", "any", "weight_kg"), ("donor", "any", "height_cm")):
        assert found.distribution(*key) == recent.distribution(*key)
