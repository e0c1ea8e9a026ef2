import pytest

from organswap.ingest import load_profile
from organswap.ingest.profile import COLUMNS
from organswap.pool import InputError
from tests.ingest.files import FIXTURES, group, profile_of, write_csv


def written(tmp_path, *lines, amount="probability"):
    rows = [["Role", "Organ", "Attribute", "Given", "Value", amount]]
    return write_csv(tmp_path / "t.csv", rows + [line.split("|") for line in lines])


def test_figures_are_taken_with_their_source_and_bands_are_spread():
    profile = profile_of(FIXTURES / "long_form.csv")
    assert profile.shares("donor", "liver", "blood_type")["B"] == 0.22
    assert group(profile, "candidate", "kidney", "cpra", "sex=male") == {"0": 0.75, "0.01-1": 0.25}
    ages = group(profile, "candidate", "liver", "age", "sex=female")
    census = group(profile, "donor", "any", "population_age", "sex=female")
    assert sum(ages[str(age)] for age in range(60, 80)) == pytest.approx(0.3)
    assert ages["30"] / ages["50"] == pytest.approx(census["30"] / census["50"])
    (source,) = profile.sources["candidate", "liver", "age"]
    assert (source.source, source.vintage) == ("Invented registry", "2031")


@pytest.mark.parametrize(
    ("amount", "cells"),
    [("count", ("1,500", "500")), ("percent", ("75", "25")), ("probability", ("0,75", "25%"))],
)
def test_counts_and_percentages(tmp_path, amount, cells):
    lines = f"candidate||sex||Women|{cells[0]}", f"candidate||sex||M|{cells[1]}"
    profile = profile_of(written(tmp_path, *lines, amount=amount))
    for organ in ("liver", "kidney"):
        assert profile.shares("candidate", organ, "sex") == {"female": 0.75, "male": 0.25}


@pytest.mark.parametrize("name", ["paper", "us-recent"])
def test_the_distributions_table_reads_back(tmp_path, name):
    original = load_profile(name)
    rows = [COLUMNS["distributions"], *original.tables()["distributions"]]
    profile = profile_of(write_csv(tmp_path / "t.csv", rows), base="saidman")
    assert profile.fingerprint == original.fingerprint


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["donor|any|sex||male|0.5", "donor|any|sex||female|0.4"], "row 2: donor sex sums to 0.9"),
        (["donor|any|sex||male|1.5", "donor|any|sex||female|-0.5"], "row 3, column F: '-0.5'"),
        (["donor|any|sex||male|nan"], "'nan' is not a number"),
        (["donor|any|sex||male|1"], "lacks female"),
        (["donor|any|sex||male|0.5", "donor|any|sex||Male|0.5"], "row 3: repeats .* of row 2"),
        (["donor|any|blood_type||C|1"], "blood_type cannot be 'C'"),
        (["donor|any|colour||red|1"], "unknown attribute 'colour'"),
        (["patient|any|age||40|1"], "the role for age is candidate or donor"),
        (["donor|heart|age||40|1"], "the organ for age is liver or kidney or any"),
        (["candidate|liver|cpra||0|1"], "the organ for cpra is kidney"),
        (["candidate|kidney|cpra||80-100|1"], "outside 0 to 1"),
        (["donor|any|age|sex=male|40|1"], "incomplete: it lacks sex=female"),
        (["donor|any|age|race=x|40|1"], "cannot read the condition 'race=x'"),
        (["donor|any|age|blood_type=O|40|1"], "cannot depend on blood_type"),
        (["donor|any|age||18-40|0.5", "donor|any|age||50+|0.5"], "lacks the ages 41-49"),
        (["donor|any|age||18-40|0.5", "donor|any|age||40+|0.5"], "overlap"),
        (["donor|any|age||0-17|1"], "has no adults"),
        (["candidate|kidney|cpra|age=18+|0|1"], "incomplete: it lacks age=0"),
        (["candidate|kidney|cpra||0|1", "candidate|kidney|cpra|sex=male|0|1"], "given twice"),
        (["donor|any|weight_kg||normal(mean=9,sd=1,min=40,max=90)|1"], "cannot read the value"),
        (["donor|any|height_cm|weight_kg=0-80|170|1"], r"lacks weight_kg=80\+"),
    ],
)
def test_a_distribution_must_be_sound(tmp_path, lines, cause):
    with pytest.raises(InputError, match=cause):
        profile_of(written(tmp_path, *lines))
