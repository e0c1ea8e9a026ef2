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


def in_percent(block):
    """The rows of S0101 until 2016: a total, and the ages as percentages of it."""
    total = number(block, 2032)
    yield "Total population", total
    for name, *ends in [*BANDS, *OVERLAPPING]:
        yield name, round(100 * number(block, 2032, *ends) / total, 1)
    yield "Median age (years)", 37.8


def percent_download(heading):
    def write(folder):
        cells = [("GEO.id", "Id", "0100000US"), ("GEO.display-label", "Geography", "Ohio")]
        for row in zip(*map(in_percent, SEXES), strict=True):
            for block, (name, value) in zip(SEXES, row, strict=True):
                for kind, cell in (("Estimate", value), ("Margin of Error", 0.1)):
                    path = ["AGE", name] if "year" in name else [name]
                    cells.append((f"HC{len(cells)}", heading(block, kind, path), cell))
        return write_csv(folder / "ACS_15_5YR_S0101.csv", zip(*cells, strict=True))

    return write


def percent_page(show, name):
    def write(folder):
        rows = [["Subject", "Ohio"], ["", *SEXES], ["", *["Estimate"] * 3]]
        for row in zip(*map(in_percent, SEXES), strict=True):
            rows.append([row[0][0], *(show(value) if value < 100 else value for _, value in row)])
        path = folder / name
        return write_csv(path, rows) if name.endswith("csv") else write_workbook(path, a=rows)

    return write


@pytest.mark.parametrize(
    "layout",
    [
        percent_download(lambda block, kind, path: f"{block}; {kind}; {' - '.join(path)}"),
        percent_download(lambda block, kind, path: "!!".join([block, kind, *path])),
        percent_download(lambda block, kind, path: "!!".join([kind, block, *path])),
        percent_page("{}%".format, "t.csv"),
        percent_page(lambda value: f"{value}".replace(".", ","), "t.csv"),
        percent_page(lambda value: value / 100, "t.xlsx"),
    ],
)
def test_ages_as_percentages_of_each_sex(tmp_path, layout):
    profile = profile_of(layout(tmp_path))
    assert profile.shares("donor", "any", "sex")["male"] == pytest.approx(adult_men(2032), abs=2e-3)
    ages = list(group(profile, "donor", "any", "age", "sex=male").values())
    youngest = number("Male", 2032, 18, 20) / number("Male", 2032, 18)
    assert sum(ages[:2]) == pytest.approx(youngest, abs=2e-3)


def test_percentages_that_do_not_make_a_hundred_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"add up to 9\d\.\d+%, not to 100%"):
        profile_of(percent_page(lambda value: f"{value * 0.95:.1f}%", "t.csv")(tmp_path))


def county_by_column(places=("North",)):
    rows = []
    for place in places:
        for code, year in enumerate(YEARS, 3):
            row = {"CTYNAME": place, "YEAR": code}
            for block, suffix in (("Male", "MALE"), ("Female", "FEM")):
                row[f"POPEST_{suffix}"] = number(block, year)
                row[f"AGE18PLUS_{suffix}"] = number(block, year, 18)
                row[f"AGE2544_{suffix}"] = number(block, year, 25, 45)
                for _, low, high in BANDS:
                    ages = f"{low}{high - 1}" if low < 85 else "85PLUS"
                    row[f"AGE{ages}_{suffix}"] = number(block, year, low, high)
            rows.append(row)
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def county_by_row():
    rows = [["CTYNAME", "YEAR", "AGEGRP", "TOT_MALE", "TOT_FEMALE"]]
    for code, (_, *ends) in enumerate([("", 0, 101), *BANDS]):
        rows.append(["North", 5, code, number("Male", 2032, *ends), number("Female", 2032, *ends)])
    return rows


@pytest.mark.parametrize(("layout", "within"), [(county_by_column, 1e-9), (county_by_row, 1e-3)])
def test_a_countys_newest_year(tmp_path, layout, within):
    profile = profile_of(write_csv(tmp_path / "t.csv", layout()))
    men = profile.shares("donor", "any", "sex")["male"]
    assert men == pytest.approx(adult_men(2032), abs=within)


def test_counties_are_not_mixed_and_a_coded_year_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match="counts 2 places"):
        profile_of(write_csv(tmp_path / "t.csv", county_by_column(("North", "South"))))
    with pytest.raises(InputError, match="years as codes"):
        profile_of(write_csv(tmp_path / "t.csv", county_by_column()), year=2031)
    with pytest.raises(InputError, match="lacks females aged 85"):
        profile_of(write_csv(tmp_path / "t.csv", [row[:-1] for row in county_by_column()]))


@pytest.mark.parametrize("name", ["s0101-in-percent.csv", "county-agesex.csv"])
def test_the_shared_cases(shared, name):
    profile = profile_of(shared / "cases" / "agency" / name)
    assert profile.shares("donor", "any", "sex")["female"] == pytest.approx(0.53, abs=0.005)
