import numpy as np
import pytest

from organswap.pool import InputError
from tests.ingest.files import (
    FIXTURES,
    census_rows,
    group,
    people,
    profile_of,
    write_csv,
    write_workbook,
)

CSV = FIXTURES / "census.csv"
SEXES = {"Total": ("male", "female"), "Male": ("male",), "Female": ("female",)}
YEARS = (2031, 2032)
BANDS = [("Under 5 years", 0, 5), *((f"{a} to {a + 4} years", a, a + 5) for a in range(5, 85, 5))]
BANDS += [("85 years and over", 85, 101)]
OVERLAPPING = [("5 to 14 years", 5, 15), ("15 to 17 years", 15, 18), ("65 years and over", 65, 101)]


def number(block, year, low=0, high=101):
    return int(sum(people(sex, year)[low:high].sum() for sex in SEXES[block]))


def adult_men(year):
    return number("Male", year, 18) / number("Total", year, 18)


def single_years():
    return [(f".{age}" + "+" * (age == 100), age, age + 1) for age in range(101)]


@pytest.mark.parametrize(("asked", "year"), [(None, 2032), (2031, 2031)])
def test_donors_are_the_adults_of_the_newest_year_or_the_one_named(asked, year):
    profile = profile_of(CSV, year=asked)
    assert profile.shares("donor", "any", "sex")["male"] == pytest.approx(adult_men(year))
    women = people("female", year)[18:]
    ages = group(profile, "donor", "any", "age", "sex=female")
    assert list(ages) == [str(age) for age in range(18, 101)]
    assert list(ages.values()) == pytest.approx(women / women.sum(), abs=1e-8)
    assert profile.sources["donor", "any", "age"][0].vintage == str(year)


def test_a_year_that_the_file_lacks_is_refused():
    with pytest.raises(InputError, match="no figures for 2020, only 2031, 2032"):
        profile_of(CSV, year=2020)


def stacked():
    rows = [["Annual Estimates of the Resident Population: 2031 to 2032"]]
    rows += [["Sex and Age", "Population Estimate (as of July 1)"], ["", *YEARS]]
    for block in SEXES:
        rows.append([block, *(number(block, year) for year in YEARS)])
        rows += [
            [name, *(number(block, y, *ends) for y in YEARS)] for name, *ends in single_years()
        ]
        rows += [[], [".Median Age (years)", 37.5, 37.6]]
    return [*rows, ["Note: invented."]]


def side_by_side():
    rows = [["Age", "Population Estimate (as of July 1)"], ["", 2031, "", "", 2032]]
    rows.append(["", *["Both Sexes", "Male", "Female"] * 2])
    for name, *ends in [("Total", 0, 101), *single_years()]:
        rows.append([name, *(number(block, year, *ends) for year in YEARS for block in SEXES)])
    return rows


def monthly():
    rows = [["UNIVERSE", "MONTH", "YEAR", "AGE", "TOT_POP", "TOT_MALE", "TOT_FEMALE"]]
    for month, year in ((7, 2032), (8, 2035)):
        for age, *ends in [*((age, age, age + 1) for age in range(101)), (999, 0, 101)]:
            rows.append(["R", month, 2032, age, *(number(each, year, *ends) for each in SEXES)])
    return rows


def by_state():
    header, *nation = census_rows()
    state = [["Ohio", *row] for row in census_rows((2040, 2041))[1:]]
    return [["NAME", *header], *state, *(["United States", *row] for row in nation)]


@pytest.mark.parametrize("layout", [stacked, side_by_side, monthly, by_state])
def test_other_layouts_equal_the_csv(tmp_path, layout):
    expected = profile_of(CSV).fingerprint
    assert profile_of(write_workbook(tmp_path / "t.xlsx", a=layout())).fingerprint == expected
    assert profile_of(write_csv(tmp_path / "t.csv", layout())).fingerprint == expected


def survey_body():
    rows = []
    for name, *ends in [("Total population", 0, 101), *BANDS, *OVERLAPPING]:
        cells = ([f"{number(block, 2032, *ends):,}", "±1,200", "5.1%", "±0.1"] for block in SEXES)
        rows.append(["\xa0\xa0" + name, *(cell for four in cells for cell in four)])
    rows.insert(1, ["AGE"])
    return rows


def survey_workbook(folder):
    kinds = [name for block in SEXES for name in (block, "", f"Percent {block}", "")]
    header = [["", "United States"], ["", *kinds], ["Label", *["Estimate", "Margin of Error"] * 6]]
    body = survey_body()
    body[5] += ["My sum", 123456]
    return write_workbook(folder / "t.xlsx", Information=[["VINTAGE:", "2032"]], Data=header + body)


def survey_csv(folder, place="United States"):
    header = [
        f"{place}!!{kind}{block}!!{measure}"
        for block in SEXES
        for kind in ("", "Percent ")
        for measure in ("Estimate", "Margin of Error")
    ]
    return write_csv(folder / "t.csv", [["Label (Grouping)", *header], *survey_body()])


def survey_download(folder):
    cells = [("GEO_ID", "Geography", "0100000US"), ("NAME", "Geographic Area Name", "Ohio")]
    for block in SEXES:
        for name, *ends in [("", 0, 101), *BANDS, *OVERLAPPING]:
            path = f"{block}!!Total population" + f"!!AGE!!{name}" * bool(name)
            cells.append((f"S{len(cells)}E", f"Estimate!!{path}", number(block, 2032, *ends)))
            cells.append((f"S{len(cells)}M", f"Margin of Error!!{path}", 12))
    return write_csv(folder / "t.csv", zip(*cells, strict=True))


@pytest.mark.parametrize("layout", [survey_workbook, survey_csv, survey_download])
def test_bands_from_data_census_gov_keep_their_totals(tmp_path, layout):
    profile = profile_of(layout(tmp_path))
    assert profile.shares("donor", "any", "sex")["male"] == pytest.approx(adult_men(2032))
    ages = np.array(list(group(profile, "donor", "any", "age", "sex=male").values()))
    adults = number("Male", 2032, 18)
    assert ages[:2].sum() == pytest.approx(number("Male", 2032, 18, 20) / adults)
    assert ages[85 - 18 :].sum() == pytest.approx(number("Male", 2032, 85) / adults)
    assert ages[85 - 18] > 5 * ages[99 - 18] > 0


def test_a_workbooks_year_comes_from_its_notes(tmp_path):
    assert profile_of(survey_workbook(tmp_path)).sources["donor", "any", "sex"][0].vintage == "2032"


def test_several_places_are_not_mixed(tmp_path):
    header = [f"{place}!!{sex}!!Estimate" for place in ("Ohio", "Utah") for sex in SEXES]
    rows = [["Label", *header], *([name, *[10] * 6] for name, *_ in BANDS)]
    with pytest.raises(InputError, match="several places"):
        profile_of(write_csv(tmp_path / "t.csv", rows))


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda rows: rows.pop(150), "lacks males aged 47"),
        (lambda rows: rows.append(rows[150]), "age 47 is listed twice"),
        (lambda rows: rows[150].__setitem__(3, 7), "males in 2032 add up to"),
        (lambda rows: rows[150].__setitem__(3, -7), "row 151, column D: '-7' is not a count"),
    ],
)
def test_an_edited_table_is_refused(tmp_path, edit, cause):
    rows = census_rows()
    edit(rows)
    with pytest.raises(InputError, match=cause):
        profile_of(write_csv(tmp_path / "t.csv", rows))
