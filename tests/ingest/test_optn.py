from datetime import date
from itertools import permutations

import numpy as np
import pytest

from organswap.ingest import ingest
from organswap.pool import InputError
from tests.ingest.files import (
    ABO,
    AGE,
    CPRA,
    FIXTURES,
    ORGAN,
    SEX,
    counts_for,
    group,
    optn_rows,
    profile_of,
    read_csv,
    write_csv,
    write_workbook,
)

KIDNEY_LIST = {"population": "waitlist", "organ": "kidney"}


def shares(labels, counts, tolerance=1e-9):
    return pytest.approx(dict(zip(labels, counts / counts.sum(), strict=True)), abs=tolerance)


def table(tmp_path, *variables, **options):
    counts = counts_for(*variables)
    return counts, write_csv(tmp_path / "t.csv", optn_rows(counts, *variables, **options))


def test_waiting_list_by_organ_age_and_blood_type():
    counts = counts_for(ORGAN, AGE, ABO)
    profile = profile_of(FIXTURES / "optn_waitlist.csv")
    mix = shares(("kidney", "liver"), counts[:2].sum(axis=(1, 2)))
    assert group(profile, "candidate", "any", "organ") == mix
    young = group(profile, "candidate", "liver", "blood_type", "age=18-49")
    assert young == shares(ABO[1], counts[1, 2])
    ages = profile.shares("candidate", "kidney", "age")
    oldest = sum(ages[str(age)] for age in range(65, 80))
    assert oldest == pytest.approx(counts[0, 4].sum() / counts[0].sum())
    assert "80" not in ages


@pytest.mark.parametrize("order", list(permutations(range(4)))[::3])
def test_any_variable_can_be_on_any_axis(tmp_path, order):
    variables = (ORGAN, SEX, AGE, ABO)
    counts = counts_for(*variables)
    rows = optn_rows(counts.transpose(order), *(variables[at] for at in order))
    profile = profile_of(write_csv(tmp_path / "t.csv", rows))
    sexes = shares(("male", "female"), counts[1].sum(axis=(1, 2)))
    assert group(profile, "candidate", "liver", "sex") == sexes
    infants = group(profile, "candidate", "kidney", "age", "sex=female")["0"]
    assert infants == pytest.approx(counts[0, 1, 0].sum() / counts[0, 1].sum())
    types = group(profile, "candidate", "kidney", "blood_type", "sex=male,age=65+")
    assert types == shares(ABO[1], counts[0, 0, 4])


def test_cpra_by_blood_type_is_for_kidneys_only(tmp_path):
    counts, path = table(tmp_path, ORGAN, CPRA, ABO)
    profile = profile_of(path, population="waitlist")
    classes = ("0", "0.01-0.19", "0.2-0.79", "0.8-1")
    found = group(profile, "candidate", "kidney", "cpra", "blood_type=B")
    assert found == shares(classes, counts[0, :, 2])
    assert not profile.has("candidate", "liver", "cpra")


def test_percentages_by_row_give_only_the_columns_variable():
    refresh = ingest(FIXTURES / "optn_percent.csv", "mine", **KIDNEY_LIST)
    found = group(refresh.profile, "candidate", "kidney", "blood_type", "age=50-64")
    assert found == shares(ABO[1], counts_for(AGE, ABO)[3], 1e-3)
    assert [shift.attribute for shift in refresh.shifts] == ["blood_type"]


@pytest.mark.parametrize(("base", "attributes"), [([0], {"sex"}), ([0, 1], {"sex", "blood_type"})])
def test_percentages_by_column_or_of_the_whole(tmp_path, base, attributes):
    counts, path = table(tmp_path, SEX, ABO, percent_of=base)
    refresh = ingest(path, "mine", **KIDNEY_LIST)
    sexes = shares(("male", "female"), counts.sum(axis=1), 1e-3)
    assert group(refresh.profile, "candidate", "kidney", "sex") == sexes
    assert {shift.attribute for shift in refresh.shifts} == attributes


def test_counts_beside_percentages_are_read_as_counts(tmp_path):
    counts = counts_for(SEX, ABO)
    header, *percentages = optn_rows(counts, SEX, ABO, percent_of=[1])
    body = optn_rows(counts, SEX, ABO)[1:]
    rows = [header, *([*a, "", "", *b[2:]] for a, b in zip(body, percentages, strict=True))]
    profile = profile_of(write_csv(tmp_path / "t.csv", rows), **KIDNEY_LIST)
    found = group(profile, "candidate", "kidney", "blood_type", "sex=male")
    assert found == shares(ABO[1], counts[0])


def saved(cell):
    """What a spreadsheet makes of a cell."""
    if cell == "19-Jan":
        return date(2034, 1, 19)
    if cell.endswith("%") and cell != "%":
        return float(cell[:-1]) / 100
    return int(cell.replace(",", "")) if cell.replace(",", "").isdigit() else cell


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("optn_waitlist.csv", {}),
        ("optn_percent.csv", KIDNEY_LIST),
        ("optn_cpra_excel.csv", {"organ": "kidney"}),
    ],
)
def test_a_workbook_reads_as_its_csv(tmp_path, name, options):
    rows = [[saved(cell) for cell in row] for row in read_csv(FIXTURES / name)]
    book = write_workbook(tmp_path / "t.xlsx", notes=[["My export"]], export=rows)
    expected = profile_of(FIXTURES / name, **options)
    assert profile_of(book, **options).fingerprint == expected.fingerprint


def test_a_class_that_became_a_date_and_a_year_that_is_half_unknown():
    profile = profile_of(FIXTURES / "optn_cpra_excel.csv", organ="kidney")
    found = group(profile, "candidate", "kidney", "cpra", "age=18-49")
    assert found == {"0": 0.7, "0.01-0.19": 0.1, "0.2-0.79": 0.1, "0.8-1": 0.1}
    assert group(profile, "candidate", "kidney", "cpra", "age=0-17")["0"] == 0.6
    (source,) = profile.sources["candidate", "kidney", "cpra"]
    assert (source.vintage, source.source) == ("2032", "OPTN national data, recipients")
    assert "2033 passed over: 44% unknown" in source.note


@pytest.mark.parametrize(("year", "female"), [(None, 0.65), (2031, 0.63), (2033, 0.5)])
def test_living_donors_of_the_newest_whole_year_or_the_one_named(year, female):
    profile = profile_of(FIXTURES / "optn_living_donors.csv", year=year)
    assert profile.shares("donor", "liver", "sex")["female"] == female


def test_relation_counts_donors_with_a_candidate_of_their_own():
    profile = profile_of(FIXTURES / "optn_relation.csv")
    assert profile.shares("donor", "kidney", "relation")["spouse"] == 100 / 400
    assert profile.shares("donor", "liver", "relation")["parent"] == 30 / 100


def test_variables_of_no_use_are_summed_over(tmp_path):
    cut = "A diagnosis whose name is cut short here"
    variables = ("All Ages", ("Pediatric", "Adult")), ("All Diagnoses", ("Gout", cut, cut)), SEX
    counts, path = table(tmp_path, *variables)
    refresh = ingest(path, "mine", **KIDNEY_LIST, year=2031)
    found = refresh.profile.shares("candidate", "kidney", "sex")
    assert found == shares(("male", "female"), counts.sum(axis=(0, 1)))
    assert [shift.attribute for shift in refresh.shifts] == ["sex"]
    assert refresh.profile.sources["candidate", "kidney", "sex"][0].vintage == "2031"


def test_a_title_does_not_make_a_waiting_list_a_census(tmp_path):
    rows = [["Census of our list, estimates"], *optn_rows(counts_for(AGE, SEX), AGE, SEX)]
    with pytest.raises(InputError, match="does not say which population"):
        profile_of(write_csv(tmp_path / "t.csv", rows))


def test_the_donors_age_is_not_taken_for_the_recipients(tmp_path):
    ages = ("All Donor Ages", AGE[1])
    _, path = table(tmp_path, ages, ("All Recipient ABO", ABO[1]))
    assert {each.attribute for each in ingest(path, "mine", organ="liver").shifts} == {"blood_type"}


def test_transplants_by_donor_type_are_not_taken_for_donors(tmp_path):
    _, path = table(tmp_path, ("All Donor Types", ("Deceased Donor", "Living Donor")), AGE)
    with pytest.raises(InputError, match="does not say which population"):
        profile_of(path, organ="liver")


@pytest.mark.parametrize(
    ("variables", "options", "cause"),
    [
        ((SEX, ABO), {}, "does not say which population or organ"),
        ((SEX, ABO), {"population": "waitlist"}, "does not say which organ"),
        ((SEX, ABO), {"organ": "liver"}, "does not say which population"),
        ((ORGAN, SEX), {}, "does not say which population"),
        ((ORGAN, AGE), {"population": "living-donors"}, "its labels are those of waitlist"),
        ((SEX, ABO), {"organ": "heart"}, "valid OPTN table .* nothing to use: it counts heart"),
        ((SEX, ABO), {"population": "waitlist", "organ": "all"}, "nothing to use"),
        ((("All Organs", ("Heart", "Lung")), AGE), {}, "neither liver nor kidney"),
        ((("All Diagnoses", ("Gout",)), ("All Regions", ("1", "2"))), {}, "nothing to use"),
        ((SEX, ("All ABO", ("O", "A", "B", "C"))), KIDNEY_LIST, "cannot read 'c'"),
        ((SEX, ("All Ages", ("0-20", "18 +"))), KIDNEY_LIST, "overlap"),
        ((SEX, ("All CPRA", ("0-20", "10-100"))), KIDNEY_LIST, "overlap"),
    ],
)
def test_nothing_is_guessed(tmp_path, variables, options, cause):
    with pytest.raises(InputError, match=cause):
        profile_of(table(tmp_path, *variables)[1], **options)


def test_rows_of_zeros_are_left_out_and_parts_may_exceed_their_total_by_a_few(tmp_path):
    counts = counts_for(AGE, SEX)
    counts[1] = 0
    rows = optn_rows(counts, AGE, SEX)
    del rows[3]
    rows[1][2] = str(counts.sum() - 2)
    profile = profile_of(write_csv(tmp_path / "t.csv", rows), **KIDNEY_LIST)
    ages = group(profile, "candidate", "kidney", "age", "sex=male")
    assert (ages["0"], ages["9"]) == (pytest.approx(counts[0, 0] / counts[:, 0].sum()), 0)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("-4", "row 4, column D: '-4' is not a count"),
        ("12.5", "row 4, column D: '12.5' is not a count"),
        ("", "row 4, column D: a number is missing"),
        ("1", "its parts add up to"),
        ("99999", "its parts add up to"),
    ],
)
def test_a_bad_cell_is_refused(tmp_path, cell, cause):
    rows = optn_rows(np.full((2, 4), 500), SEX, ABO)
    rows[3][3] = cell
    with pytest.raises(InputError, match=cause):
        profile_of(write_csv(tmp_path / "t.csv", rows), **KIDNEY_LIST)
