import pytest

from organswap.formats.sheets import quantities, words
from organswap.formats.sheets.headings import pair_heading
from organswap.pool import InputError
from tests.sheets.sheet import HEADER, read, refusal


@pytest.mark.parametrize(
    ("expected", "typed"),
    [
        ("O", "O|o|0|0+|0 Rh neg|O-|O\u2212|o positive|Type O|O +ve"),
        ("A", "A|A+|a pos|A Rh(D) negative|A1|A2+|\uff21"),
        ("B", "B|b neg.|B RhD+|group B"),
        ("AB", "AB|ab+|A1B|A2B pos|A B"),
    ],
)
def test_blood_types(expected, typed):
    assert {words.blood_type(each) for each in typed.split("|")} == {expected}


@pytest.mark.parametrize("typed", ["C", "ABO", "A/B", "A or B", "+", "00", "A?", "1"])
def test_what_is_not_a_blood_type(typed):
    with pytest.raises(InputError):
        words.blood_type(typed)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("left", "left lobe"),
        ("Right lobe only", "right lobe"),
        ("left lateral", "segments 2-3"),
        ("R / L", "left lobe, right lobe"),
        ("left lobe or segments 2 and 3", "segments 2-3, left lobe"),
        ("S2+3; left", "segments 2-3, left lobe"),
        ("II\u2013III", "segments 2-3"),
        ("any", "segments 2-3, left lobe, right lobe"),
    ],
)
def test_grafts(typed, expected):
    assert words.grafts(typed) == expected


@pytest.mark.parametrize("typed", ["not right", "caudate", ",", "segment 2"])
def test_what_is_not_a_graft(typed):
    with pytest.raises(InputError):
        words.grafts(typed)


@pytest.mark.parametrize(
    ("typed", "measure", "unit", "mark", "expected"),
    [
        ("70,5", "DONOR_WEIGHT", "kg", ".", 70.5),
        ("70.500", "DONOR_WEIGHT", "", ",", 70.5),
        ("7.05E+01", "DONOR_WEIGHT", "", ".", 70.5),
        ("70.5 Kg", "DONOR_WEIGHT", "lb", ".", 70.5),
        ("200", "DONOR_WEIGHT", "lbs", ".", 90.718474),
        ("200lb", "DONOR_WEIGHT", "kg", ".", 90.718474),
        ("1,75", "DONOR_HEIGHT", "m", ",", 175),
        ("70", "DONOR_HEIGHT", "in", ".", 177.8),
        *(
            (each, "DONOR_HEIGHT", "", ".", 177.8)
            for each in ("5'10\"", "5\u2019 10\u201d", "5\u203210\u2033", "5 ft 10 in", "5ft10")
        ),
        ("6'", "DONOR_HEIGHT", "cm", ",", 182.88),
        ("18 months", "CANDIDATE_AGE", "", ".", 1.5),
        *((each, "LIVER", "", ",", 1250) for each in ("1,250", "1.250", "1 250", "1'250")),
        *((each, "LIVER", "", ".", 1250.5) for each in ("1,250.5", "1.250,5", "1250.5 cm³")),
        ("1,250", "SCORE", "", ",", 1.25),
        ("1.250", "SCORE", "", ".", 1.25),
        ("0,125", "SCORE", "", ".", 0.125),
        ("\u22122", "SCORE", "", ".", -2),
    ],
)
def test_numbers(typed, measure, unit, mark, expected):
    assert quantities.amount(typed, getattr(quantities, measure), unit, mark) == expected


@pytest.mark.parametrize(
    ("typed", "measure", "words"),
    [
        ("1,250", "SCORE", "could be 1.25 or 1250"),
        ("1e999", "SCORE", "outside"),
        ("inf", "SCORE", "not a number"),
        ("11 st", "DONOR_WEIGHT", "known unit"),
        ("70-75", "DONOR_WEIGHT", "not a number"),
        ("7 0", "DONOR_WEIGHT", "not a number"),
        ("705", "DONOR_WEIGHT", "25 to 400 kg"),
        ("-70", "DONOR_WEIGHT", "outside"),
        ("5'13", "DONOR_HEIGHT", "not a number"),
        ("5'10", "DONOR_WEIGHT", "known unit"),
        ("1.75", "DONOR_HEIGHT", "100 to 250 cm"),
    ],
)
def test_bad_numbers(typed, measure, words):
    with pytest.raises(InputError, match=words):
        quantities.amount(typed, getattr(quantities, measure), "", ".")


def with_cpra(heading, *cells):
    rows = (f"p{k},kidney,A,,B,,{cell}\n" for k, cell in enumerate(cells))
    return f"{HEADER},{heading}\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("cpra", ("0.85", "0.01", "0")),
        ("cpra", ("85", "1", "0")),
        ("cpra", ("85%", "0.01", "0 %")),
        ("cPRA (%)", ("85", "1", "0")),
        ("%PRA", ("85", "1%", "0")),
    ],
)
def test_cpra_becomes_a_share(tmp_path, heading, cells):
    assert read(tmp_path, with_cpra(heading, *cells)).candidates["cpra"].tolist() == [0.85, 0.01, 0]


@pytest.mark.parametrize(("heading", "other"), [("cpra", "95"), ("cpra %", "0")])
def test_a_share_that_may_be_a_percentage_is_refused(tmp_path, heading, other):
    assert "0.85% or 85%" in refusal(tmp_path, with_cpra(heading, "0.85", other))


@pytest.mark.parametrize(
    ("typed", "column", "unit"),
    [
        (" Pair  No. ", "pair", ""),
        ("CandidateBloodType", "candidate_blood_type", ""),
        ("Pair name", "pair", ""),
        ("Case #", "pair", ""),
        ("Pt blood group", "candidate_blood_type", ""),
        ("Recip. weight (lb)", "candidate_weight_kg", "lb"),
        ("Donor ABO/Rh", "donor_blood_type", ""),
        ("Donor blood type (ABO)", "donor_blood_type", ""),
        ("Avoid antigens", "candidate_unacceptable", ""),
        ("Donor tissue type", "donor_hla", ""),
        ("Recipient ABO", "candidate_blood_type", ""),
        ("Blood group (donor)", "donor_blood_type", ""),
        ("Donor's weight\n[lbs]", "donor_weight_kg", "lbs"),
        ("Weight of patient in pounds", "candidate_weight_kg", "pounds"),
        ("donor height in", "donor_height_cm", "in"),
        ("DONOR SEX", "donor_sex", ""),
        ("Segments 2-3 (mL)", "donor_segments_2_3_ml", "ml"),
        ("Unacceptable antigens, class II", "candidate_unacceptable", ""),
        ("D.O.B. (donor)", "donor_date_of_birth", ""),
        ("rage", "candidate_age", ""),
        ("Living donor BW (kg)", "donor_weight_kg", "kg"),
        ("Recipient HLA", "candidate_hla", ""),
        ("Patient HLA antibodies", "candidate_unacceptable", ""),
        ("cRF %", "candidate_cpra", "percent"),
    ],
)
def test_headings(typed, column, unit):
    assert (pair_heading(typed).name, pair_heading(typed).unit) == (column, unit)


@pytest.mark.parametrize(
    "typed", ["donor weight (stone)", "Recipient liver volume", "Max donor age"]
)
def test_a_heading_that_leaves_doubt_is_not_recognised(typed):
    assert not pair_heading(typed).thing
