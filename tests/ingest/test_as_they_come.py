"""Agency tables with the blemishes and the silences that real downloads have."""

import shutil

import pytest

from organswap.ingest import ingest
from organswap.ingest.dating import vintage_in
from organswap.pool import InputError
from tests.cli.running import organswap
from tests.ingest.files import (
    FIXTURES,
    group,
    nhanes_frames,
    profile_of,
    read_csv,
    write_csv,
    write_nhanes,
    write_workbook,
)

STATUSES = """\
,,All Organs,Kidney,Liver
All Types,,300,100,200
Liver: Status 1A,,4,0,4
Liver: MELD / PELD {low},,90,0,90
Liver: MELD / PELD 15-34,,60,0,60
Liver: MELD / PELD {top},,6,0,6
Liver: Status 3,,10,0,10
Liver: Status Inactive,,30,0,30
Kidney/Pancreas/Kidney-Pancreas: Active,,100,100,0
"""
YEARS = """\
Year,Age,All ABO,O,A,B,AB
2024,All Recipient Ages,40,16,12,8,4
2024,0-17 Years,0,0,0,0,0
2024,18-49 Years,20,4,8,6,2
2024,50 +,20,12,4,2,2
2023,All Recipient Ages,30,9,9,9,3
2023,0-17 Years,10,3,3,3,1
2023,18-49 Years,10,3,3,3,1
2023,50 +,10,3,3,3,1
"""
BLOOD = ",,All ABO,O,A,B,AB\nAll Candidate Ages,,{n},{o},30,10,10\n18 +,,{n},{o},30,10,10\n"
DONORS = """\
,,,All ABO,O,A,B,AB
Living Donor,All Genders,,200,140,40,14,6
,Male,,80,56,16,6,2
,Female,,120,84,24,8,4
"""


def write(folder, text, name="table.csv"):
    (folder / name).write_text(text)
    return folder / name


def type_o(profile, role="candidate"):
    return profile.shares(role, "kidney", "blood_type")["O"]


@pytest.mark.parametrize("top", ["65", "65 Years", "65.0", "> 64", "Over 65", "65 and up"])
def test_the_top_band_of_ages_is_open_however_it_is_written(tmp_path, top):
    optn = ",,All Organs,Kidney,Liver\nAll Ages,,30,20,10\n18-64 Years,,15,10,5\n{},,15,10,5\n"
    own = "role,organ,attribute,value,percent\ndonor,any,age,18-64,80\ndonor,any,age,{},20\n"
    for text in (optn, own):
        expected = profile_of(write(tmp_path, text.format("65+")))
        assert profile_of(write(tmp_path, text.format(top))).fingerprint == expected.fingerprint
    assert group(expected, "donor", "any", "age", "sex=male")["79"] > 0


def test_the_last_of_single_years_stays_one_year(tmp_path):
    text = "role,organ,attribute,value,percent\ndonor,any,age,30,80\ndonor,any,age,31,20\n"
    ages = profile_of(write(tmp_path, text)).shares("donor", "any", "age")
    assert ages == pytest.approx({"30": 0.8, "31": 0.2})


def test_the_top_class_of_cpra_without_its_plus(tmp_path):
    text = ",,All Organs,Kidney\nAll CPRA,,10,10\n0,,5,5\n1-79,,3,3\n80,,2,2\n"
    profile = profile_of(write(tmp_path, text), population="waitlist")
    assert profile.shares("candidate", "kidney", "cpra")["0.8-1"] == pytest.approx(0.2)


def test_the_top_band_of_a_census_table_without_its_plus(tmp_path):
    text = "Label,Male Estimate,Female Estimate\nTotal,100,110\n0-17,20,20\n18-84,70,70\n{},10,20\n"
    expected = profile_of(write(tmp_path, text.format("85+"))).fingerprint
    assert profile_of(write(tmp_path, text.format("85"))).fingerprint == expected
    with pytest.raises(InputError, match="cut off"):
        profile_of(write(tmp_path, text.format("85").replace("Total,100", "Total,120")))


@pytest.mark.parametrize(("low", "top"), [("<15", "35+"), ("6-14", "35"), ("<= 14", ">= 35")])
def test_meld_from_the_table_by_status(tmp_path, low, top):
    profile = profile_of(write(tmp_path, STATUSES.format(low=low, top=top)))
    counts = [10] * 9 + [3] * 20 + [1] * 5 + [1 + 4]
    expected = {str(score): count / 160 for score, count in enumerate(counts, 6)}
    assert profile.shares("candidate", "liver", "meld") == pytest.approx(expected)
    assert "20% inactive" in profile.sources["candidate", "liver", "meld"][0].note


def test_a_class_of_meld_that_cannot_be_read_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"low.* as a class of MELD"):
        profile_of(write(tmp_path, STATUSES.format(low="low", top="35+")))


def test_meld_in_long_form(tmp_path):
    text = "role,organ,attribute,value,count\ncandidate,,MELD,<8,2\ncandidate,,MELD,39+,6\n"
    shares = profile_of(write(tmp_path, text)).shares("candidate", "liver", "meld")
    assert shares == pytest.approx({"6": 1 / 8, "7": 1 / 8, "39": 3 / 8, "40": 3 / 8})


@pytest.mark.parametrize("batch", [False, True])
@pytest.mark.parametrize(
    ("stated", "counted"), [(None, "waiting"), ("waitlist", "waiting"), ("recipients", "recip")]
)
def test_statuses_may_be_those_of_transplants(tmp_path, stated, counted, batch):
    path = write(tmp_path, STATUSES.format(low="<15", top="35+"))
    refresh = ingest([path, *[FIXTURES / "census.csv"] * batch], "mine", population=stated)
    (said,) = [each.description for each in refresh.readings if each.files == (path,)]
    assert said.startswith(f"OPTN {counted}")
    assert ("is assumed" in said) == (stated is None)


@pytest.mark.parametrize("row", [",,,,,", ",0,,,,", ",-,-,-,-,-", ""])
def test_a_blank_is_zero_where_the_totals_show_it(tmp_path, row):
    expected = profile_of(write(tmp_path, YEARS), organ="kidney")
    found = profile_of(write(tmp_path, YEARS.replace(",0,0,0,0,0", row)), organ="kidney")
    assert (found.fingerprint, type_o(found)) == (expected.fingerprint, pytest.approx(0.4))


@pytest.mark.parametrize(
    "text",
    [
        YEARS.replace("20,4,8,6,2", ",,,,"),
        YEARS.replace("40,16,12,8,4", ",,,,"),
        ",,Kidney,Liver\nAll Candidate Ages,,9,\n18-49,,4,\n50 +,,5,\n",
    ],
)
def test_a_blank_that_no_total_accounts_for_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"row \d.*a number is missing"):
        profile_of(write(tmp_path, text), organ="kidney")


@pytest.mark.parametrize("cells", ["31,10,9,9,3", "30,nine,9,9,3", "30,,9,9,3"])
def test_a_fault_in_a_year_that_is_not_used_is_a_warning(tmp_path, cells):
    path = write(tmp_path, YEARS.replace("30,9,9,9,3", cells))
    for year in (None, 2024):
        refresh = ingest(path, "mine", organ="kidney", year=year)
        assert type_o(refresh.profile) == pytest.approx(0.4)
        assert [each.place[:5] for each in refresh.warnings] == ["row 6"]
    with pytest.raises(InputError, match="row 6"):
        ingest(path, "mine", organ="kidney", year=2023)


def test_numbers_as_pandas_and_numpy_write_them(tmp_path):
    text = YEARS.replace("2024,", "2024.0,").replace(",16,", ",1.600e+01,")
    assert type_o(profile_of(write(tmp_path, text), organ="kidney", year=2024)) == pytest.approx(
        0.4
    )
    with pytest.raises(InputError, match="not a count"):
        profile_of(write(tmp_path, YEARS.replace(",40,", ",4.0E+05,")), organ="kidney")


def test_the_command_prints_warnings_and_takes_the_request_for_donors_blood_types(tmp_path):
    paths = write(tmp_path, YEARS.replace("30,9", "31,10")), write(tmp_path, DONORS, "donors.csv")
    options = ("--organ", "kidney", "--living-donor-blood-types", "--db", tmp_path / "d")
    done = organswap("ingest", *paths, "--profile", "p", *options)
    assert (done.code, "only 2024 is used" in done.err, "70.0%" in done.out) == (0, True, True)


def test_a_fault_that_makes_the_newest_year_look_unfinished_is_refused(tmp_path):
    path = write(tmp_path, YEARS.replace("40,16,12,8,4", "4,16,12,8,4"))
    with pytest.raises(InputError, match="`year=2023`"):
        profile_of(path, organ="kidney")
    assert type_o(profile_of(path, organ="kidney", year=2023)) == pytest.approx(0.3)


def test_a_census_table_without_ages_by_sex_is_told_which_to_take(tmp_path):
    rows = [["Total population", 90], ["Male", 44], ["Female", 46], ["0-17", 20], ["18+", 70]]
    page = write_csv(tmp_path / "page.csv", [["Label", "United States!!Estimate"], *rows])
    headings = [f"Estimate!!SEX AND AGE!!{label}" for label, _ in rows]
    data = [["Geography", *headings], ["0100000US", *(count for _, count in rows)]]
    for path in (page, write_csv(tmp_path / "data.csv", data)):
        with pytest.raises(InputError, match=r"DP05.*S0101 or B01001"):
            profile_of(path)


def as_labels(frame):
    sexes = frame["RIAGENDR"].replace_strict({1: "Male", 2: "Female"})
    pregnant = frame["RIDEXPRG"].replace_strict({1: "Yes, positive lab test", 2: "SP not pregnant"})
    return frame.with_columns(sexes, pregnant)


SAVERS = {
    "pandas": lambda frame, path: frame.with_row_index("").write_csv(path),
    "sas": lambda frame, path: frame.rename(str.lower).write_csv(path, null_value="."),
    "r with labels": lambda frame, path: (
        as_labels(frame) if "RIAGENDR" in frame else frame
    ).write_csv(path, null_value="NA"),
    "european": lambda frame, path: frame.write_csv(path, separator=";", decimal_comma=True),
    "thousands": lambda frame, path: write_csv(
        path, [frame.columns, *([x and f"{x:,}" for x in row] for row in frame.rows())]
    ),
    "workbook": lambda frame, path: write_workbook(path, data=[frame.columns, *frame.rows()]),
}


@pytest.fixture(scope="module")
def transported(tmp_path_factory):
    paths = write_nhanes(tmp_path_factory.mktemp("nhanes"), 12)
    return paths, profile_of(*paths)


def saved(folder, how="pandas"):
    paths = [folder / "first.csv", folder / "second.csv"]
    for frame, path in zip(nhanes_frames(12), paths, strict=True):
        SAVERS[how](frame, path)
    return paths


@pytest.mark.parametrize("how", SAVERS)
def test_nhanes_as_a_table_equals_its_transport_files(tmp_path, transported, how):
    found, expected = profile_of(*saved(tmp_path, how)), transported[1]
    assert found.fingerprint == expected.fingerprint
    assert found.body_measures == expected.body_measures


def test_nhanes_in_both_forms_counts_once(tmp_path, transported):
    paths, expected = transported
    assert profile_of(*saved(tmp_path), *paths).body_measures == expected.body_measures


def test_damaged_nhanes_tables_are_refused(tmp_path):
    people, bodies = saved(tmp_path)
    rows = read_csv(bodies)
    with pytest.raises(InputError, match="cut off"):
        profile_of(people, write_csv(bodies, rows[:-5]))
    rows[3][2] = "heavy"
    with pytest.raises(InputError, match="row 4, column C: BMXWT is 'heavy'"):
        profile_of(people, write_csv(bodies, rows))


def test_living_donors_blood_types_wait_for_a_request(tmp_path):
    path = write(tmp_path, DONORS)
    census = shutil.copy(FIXTURES / "census.csv", tmp_path)
    for given in (tmp_path, [path, census]):
        plain = ingest(given, "mine")
        assert type_o(plain.profile, "donor") == pytest.approx(0.44)
        assert plain.profile.shares("donor", "kidney", "sex")["male"] == pytest.approx(0.4)
        assert "`living_donor_blood_types=True`" in plain.readings[1].description
    asked = profile_of(tmp_path, living_donor_blood_types=True)
    alone = ingest(path, "mine")
    assert "selected" in alone.warnings[0].cause
    write(tmp_path, '["table.csv"]\nliving_donor_blood_types = true', "manifest.toml")
    for profile in (asked, alone.profile, profile_of(tmp_path)):
        assert type_o(profile, "donor") == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("older", "newer"), [("a_2019", "b_2025"), ("2025-03", "2025-11"), ("list", "list 2021")]
)
def test_the_file_whose_name_has_the_later_date_wins(tmp_path, older, newer):
    write(tmp_path, BLOOD.format(n=200, o=150), f"{older}.csv")
    write(tmp_path, BLOOD.format(n=100, o=50), f"{newer}.csv")
    refresh = ingest(tmp_path, "mine", organ="kidney")
    assert type_o(refresh.profile) == pytest.approx(0.5)
    assert "file's name" in refresh.contests[-1].reason
    assert any("by its name" in reading.description for reading in refresh.readings)
    write(tmp_path, f'["{older}.csv"]\nvintage = 2030', "manifest.toml")
    assert type_o(profile_of(tmp_path, organ="kidney")) == pytest.approx(0.75)


def test_a_files_own_year_comes_before_its_name(tmp_path):
    profile = profile_of(write(tmp_path, YEARS, "saved 2031.csv"), organ="kidney")
    assert profile.sources["candidate", "kidney", "age"][0].vintage == "2024"


@pytest.mark.parametrize(
    ("name", "vintage"),
    [
        ("waitlist_20240615.csv", "2024-06"),
        ("Waitlist March 2025 (1).xlsx", "2025-03"),
        ("FY2023.csv", "2023"),
        ("donors 2019-2023.csv", "2019-2023"),
        ("ACSST1Y2024.S0101-2025-12-02T165549.csv", "2024"),
        ("report_120245.csv", None),
    ],
)
def test_dates_in_names(name, vintage):
    assert vintage_in(name) == vintage


@pytest.mark.parametrize(
    "wrong",
    [{"paths": 3}, {"profile": None}, {"organ": 1}, {"year": "new"}, {"database": "my.duckdb"}],
)
def test_arguments_of_the_wrong_type(wrong):
    with pytest.raises(InputError, match=f"{next(iter(wrong))} must be"):
        ingest(**{"paths": FIXTURES / "census.csv", "profile": "mine", **wrong})
