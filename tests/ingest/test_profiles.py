import hashlib
import shutil

import numpy as np
import pytest
from scipy import stats

from organswap.generator import generate
from organswap.ingest import compare_profiles, ingest, list_profiles, load_profile
from organswap.ingest.validation import check_profile
from organswap.pool import InputError, OrganswapError
from organswap.store import Database
from tests.ingest.files import (
    ABO,
    FIXTURES,
    SEX,
    census_rows,
    counts_for,
    group,
    optn_rows,
    profile_of,
    write_csv,
)

CENSUS, WAITLIST = FIXTURES / "census.csv", FIXTURES / "optn_waitlist.csv"
BUNDLED = ["paper", "saidman", "us-recent", "us-screened", "uk-2022", "us-kpd"]


@pytest.fixture
def database(tmp_path):
    return Database(tmp_path / "test.duckdb")


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "downloads"
    folder.mkdir()
    shutil.copy(CENSUS, folder)
    write_csv(folder / "by sex.csv", optn_rows(counts_for(SEX, ABO), SEX, ABO))
    return folder


@pytest.mark.parametrize("name", BUNDLED)
def test_bundled_profiles_are_sound_and_sourced(name):
    profile = load_profile(name)
    check_profile(profile)
    assert profile.sources.keys() == profile.distributions.keys()
    assert all(one.checksum and one.vintage for each in profile.sources.values() for one in each)


def test_paper_has_the_papers_figures():
    paper = load_profile("paper")
    assert paper.shares("candidate", "liver", "sex")["male"] == 0.6171
    assert paper.shares("donor", "liver", "sex")["male"] == pytest.approx(0.4853, abs=5e-5)
    assert paper.shares("donor", "liver", "blood_type") == {
        "O": 0.44,
        "A": 0.42,
        "B": 0.1,
        "AB": 0.04,
    }
    types = group(paper, "candidate", "liver", "blood_type", "sex=female")
    assert list(types.values()) == pytest.approx([0.4891, 0.3708, 0.1141, 0.0258], abs=1e-4)
    ages = list(group(paper, "candidate", "liver", "age", "sex=male").values())
    figure_3 = [0.259, 0.837, 0.568, 0.717, 4.193, 14.851, 64.851, 13.725]
    bands = np.add.reduceat(ages, [0, 1, 6, 11, 18, 35, 50, 65])
    assert 100 * bands == pytest.approx(figure_3, abs=1e-3)


def test_saidman_has_saidmans_figures():
    saidman = load_profile("saidman")
    for role in ("candidate", "donor"):
        types = saidman.shares(role, "kidney", "blood_type")
        assert list(types.values()) == [0.4814, 0.3373, 0.1428, 0.0385]
    cpra = {"0.05": 0.7019, "0.45": 0.2, "0.9": 0.0981}
    assert saidman.shares("candidate", "kidney", "cpra") == cpra
    assert saidman.shares("candidate", "kidney", "spouse_effect") == {"0.75": 0.409, "1": 0.591}
    assert saidman.shares("donor", "kidney", "relation")["spouse"] == 0.4897


def test_us_recent_draws_pra_within_srtrs_classes():
    recent = load_profile("us-recent")
    assert recent.shares("candidate", "liver", "sex")["female"] == pytest.approx(5147 / 13007)
    cpra = recent.distribution("candidate", "kidney", "cpra")
    drawn = cpra.draw(np.random.default_rng(1).random(50_000))
    assert (drawn >= 0.8).mean() == pytest.approx(7315 / 100_969, abs=0.004)
    middle = drawn[(drawn >= 0.1) & (drawn < 0.8)]
    assert stats.kstest(middle, stats.uniform(0.1, 0.69).cdf).pvalue > 0.01


def test_the_papers_weights_are_truncated_normals():
    weights = load_profile("paper").distribution("donor", "liver", "weight_kg")
    men = next(each for each in weights.groups if str(each.given) == "sex=male,age=50-54")
    low, high, mean, sd = men.quantities[0]
    shares = np.linspace(0, 0.999, 30)
    drawn = weights.draw(shares, {"sex": np.full(30, "male"), "age": np.full(30, 54)})
    normal = stats.truncnorm((low - mean) / sd, (high - mean) / sd, mean, sd)
    assert drawn == pytest.approx(normal.ppf(shares))


def test_drawing_needs_the_conditions():
    weights = load_profile("paper").distribution("donor", "liver", "weight_kg")
    with pytest.raises(InputError, match="depends on age"):
        weights.draw([0.5], {"sex": np.array(["male"])})
    with pytest.raises(InputError, match="does not cover"):
        weights.draw([0.5], {"sex": np.array(["male"]), "age": np.array([4])})


def test_a_profile_takes_what_it_lacks_from_its_base(database):
    ingest(CENSUS, "first", base="saidman", database=database)
    second = ingest(WAITLIST, "second", base="first", database=database).profile
    assert load_profile("second", database) == second
    assert list_profiles(database) == [*BUNDLED, "first", "second"]
    origins = database.rows(
        "SELECT role || ' ' || attribute, inherited_from FROM sources "
        "WHERE profile = 'second' AND organ <> 'kidney' AND attribute IN ('sex', 'blood_type')"
    )
    assert dict(origins) == {
        "candidate sex": "paper",
        "candidate blood_type": None,
        "donor sex": "first",
        "donor blood_type": "saidman",
    }
    checksum = hashlib.sha256(CENSUS.read_bytes()).hexdigest()
    assert second.sources["donor", "any", "sex"][0][1:4] == ("census.csv", checksum, "2032")
    sums = (
        "SELECT sum(probability) FROM distributions GROUP BY profile, role, organ, attribute, given"
    )
    assert np.array(database.rows(sums)) == pytest.approx(1, abs=1e-9)


def test_ingest_is_repeatable_and_replaces_only_on_request(database):
    first = ingest(CENSUS, "mine", database=database).profile
    database.save_pool(generate("liver", 10, profile=first), "early")
    pool = database.load_pool("early")
    assert ingest(CENSUS, "mine", database=database).shifts == []
    with pytest.raises(OrganswapError, match="replace"):
        ingest(WAITLIST, "mine", database=database)
    assert load_profile("mine", database) == first
    ingest(WAITLIST, "mine", database=database, replace=True)
    assert load_profile("mine", database) == profile_of(WAITLIST)
    kept = database.load_pool("early")
    assert kept.details["profile"] == first.provenance()
    assert np.array_equal(kept.donors["age"], pool.donors["age"])


def test_a_profile_can_be_updated_in_place(database):
    ingest(CENSUS, "mine", database=database)
    updated = ingest(WAITLIST, "mine", base="mine", database=database, replace=True).profile
    assert updated == profile_of(CENSUS, WAITLIST)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (WAITLIST.read_bytes()[:500], "cut off|never closed"),
        (b"", "empty"),
        (b"<!DOCTYPE html><title>Not found</title>", "web page"),
        (b"PK\x03\x04 half a workbook", "workbook"),
    ],
    ids=["cut off", "empty", "web page", "workbook"],
)
def test_one_bad_file_leaves_the_database_unchanged(folder, database, content, cause):
    ingest(WAITLIST, "mine", database=database)
    before = database.path.read_bytes()
    (folder / "z.csv").write_bytes(content)
    with pytest.raises(InputError, match=cause) as refusal:
        ingest(folder, "mine", database=database, replace=True)
    assert refusal.value.file == folder / "z.csv"
    assert database.path.read_bytes() == before


def test_names(database):
    with pytest.raises(InputError, match="'paper' is a bundled profile"):
        ingest(CENSUS, "paper", database=database, replace=True)
    with pytest.raises(InputError, match="no profile 'other'; choose from paper, saidman"):
        ingest(CENSUS, "mine", base="other", database=database)
    assert not database.exists


def test_a_folder_may_hold_other_things_and_files_that_await_a_statement(folder):
    (folder / "notes.pdf").write_bytes(b"%PDF\x00\x01\x02\xff")
    (folder / "~$open.xlsx").write_bytes(b"\x00")
    write_csv(folder / "shopping.csv", [["item", "price"], ["tea", 3]])
    refresh = ingest(folder, "mine")
    assert refresh.profile == profile_of(CENSUS)
    assert [error.file.name for error in refresh.left_out] == ["by sex.csv"]
    with pytest.raises(InputError, match="not a layout"):
        profile_of(CENSUS, folder / "shopping.csv")


def test_options_do_not_override_what_a_file_says(folder):
    shutil.copy(FIXTURES / "optn_living_donors.csv", folder)
    profile = profile_of(folder, population="recipients", organ="liver")
    assert profile.shares("donor", "liver", "sex")["female"] == 0.65
    assert profile.sources["candidate", "liver", "sex"][0].file == "by sex.csv"


def test_a_manifest_states_file_by_file(folder):
    (folder / "manifest.toml").write_text(
        '["by*"]\npopulation = "Waitlist"\norgan = "liver"\nvintage = 2033-05-01\n'
        '["census.csv"]\nyear = 2031\n'
    )
    profile = profile_of(folder, organ="kidney")
    assert profile.sources["candidate", "liver", "sex"][0].vintage == "2033-05-01"
    assert profile.sources["donor", "any", "sex"][0].vintage == "2031"
    assert profile.sources["candidate", "kidney", "sex"][0].inherited_from == "paper"
    (folder.parent / "more.toml").write_text('["census.csv"]\nignore = true\n')
    without = profile_of(folder, manifest=folder.parent / "more.toml")
    assert without == profile_of(folder / "by sex.csv")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('["census.csv"', "not valid TOML"),
        ("[census.csv]\nyear = 2031", "file name in quotes"),
        ('["sensus.csv"]\nyear = 2031', "entry 'sensus.csv': no file has this name"),
        ('["census.csv"]\nyaer = 2031', "unknown key 'yaer'"),
        ('["census.csv"]\nyear = "last"', "year must be a whole number"),
        ('["census.csv"]\norgan = "spleen"', "unknown organ 'spleen'"),
    ],
)
def test_a_bad_manifest_is_refused(folder, text, cause):
    (folder / "manifest.toml").write_text(text)
    with pytest.raises(InputError, match=f"manifest.toml.*{cause}"):
        profile_of(folder)


def test_precedence_does_not_depend_on_order(tmp_path):
    older = write_csv(tmp_path / "a.csv", census_rows((2030, 2031)))
    own = [["role", "organ", "attribute", "value", "count"]]
    own += [["candidate", "any", "blood_type", value, 1] for value in ABO[1]]
    files = [older, CENSUS, WAITLIST, write_csv(tmp_path / "own.csv", own)]
    files += [FIXTURES / "optn_living_donors.csv", FIXTURES / "optn_cpra_excel.csv"]
    refresh = ingest(files, "mine", organ="kidney")
    assert refresh.profile == profile_of(*files[::-1], organ="kidney")
    assert refresh.profile.shares("candidate", "liver", "blood_type")["O"] == pytest.approx(0.25)
    assert {(str(each.key), each.winner, each.reason) for each in refresh.contests} == {
        ("liver candidate blood_type", "own.csv", "a long-form table comes first"),
        ("kidney candidate blood_type", "own.csv", "a long-form table comes first"),
        ("kidney candidate age", WAITLIST.name, "the waiting list comes before recipients"),
        ("kidney donor sex", files[-2].name, "living donors come before the general population"),
        ("donor sex", "census.csv", "it is newer"),
        ("donor age", "census.csv", "it is newer"),
        ("donor population_age", "census.csv", "it is newer"),
    }


def test_comparison_puts_the_largest_shift_first():
    paper = load_profile("paper")
    (shift,) = compare_profiles(paper, load_profile("saidman"))
    assert shift[:4] == ("donor", "any", "blood_type", "A")
    assert shift[4:] == pytest.approx((0.42, 0.3373, 0.0414 + 0.0428))
    shifts = compare_profiles(paper, profile_of(FIXTURES / "long_form.csv"))
    assert [each.attribute for each in shifts] == ["cpra", "age", "blood_type"]
    mean = (0.409 * 0.45 + 0.591 * 0.25) * 0.505
    assert shifts[0].after == pytest.approx(mean, abs=1e-3)
