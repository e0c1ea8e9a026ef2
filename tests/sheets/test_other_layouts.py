"""One programme in many layouts. Each must give the people and arcs of its plain sheet."""

import pytest

from organswap.pool import InputError
from organswap.rules import notices
from tests.rules.people import arc_ids
from tests.sheets.sheet import paired, quietly, read, refusal, workbook, write

# R1 refuses the DR15 that is only D2's second DR antigen. R3's second donor alone can give to R2.
PLAIN = """pair,patient ABO,unacceptable,donor,donor ABO,donor HLA
1,A,DR15,D1,AB,A1 A3 DR4 DR11
2,B,,D2,A,A2 A24 DR7 DR15
3,O,,D3,A,A11 A29 DR1 DR13
3,,,D4,B,A25 A26 DR8 DR9
"""
PAIRED = {"D1": "1", "D2": "2", "D3": "3", "D4": "3"}
ARCS = {("D3", "1"), ("D4", "2")}
BY_LOCUS = """1,A,DR15,D1,AB,1,3,4,11
2,B,,D2,A,2,24,7,15
3,O,,D3,A,11,29,1,13
3,,,D4,B,25,26,8,9
"""
WIDE = """1,A,DR15,D1,AB,A1 A3 DR4 DR11,,,
2,B,,,,,D2,A,A2 A24 DR7 DR15
3,O,,D3,A,A11 A29 DR1 DR13,D4,B,A25 A26 DR8 DR9
"""
PERSONS = """{R},1,R1,A,DR15,A2 DR7
{D},1,D1,AB,,A1 A3 DR4 DR11
{D},2,D2,A,,A2 A24 DR7 DR15
{R},2,R2,B,,
{R},3,R3,O,,
{D},3,D3,A,,A11 A29 DR1 DR13
{D},3,D4,B,,A25 A26 DR8 DR9
"""
CANDIDATES = "1,A,DR15\n2,B,\n3,O,\n"
DONORS = """D1,1,AB,A1 A3 DR4 DR11
D2,2,A,A2 A24 DR7 DR15
D3,3,A,A11 A29 DR1 DR13
D4,3,B,A25 A26 DR8 DR9
"""
START = "Pair,Patient ABO,Unacceptable,"
LAYOUTS = {
    "plain": PLAIN,
    "two a locus": f"{START}Donor,Donor ABO,Donor A1,Donor A2,Donor DR1,Donor DR2\n{BY_LOCUS}",
    "short prefixes": f"pair_id,r_bg,r_UA,d_id,dABO,dA1,dA2,D DRB1_1,D DRB1_2\n{BY_LOCUS}",
    "bare loci": f"{START}Donor,Donor ABO,A,A,DR,DR\n{BY_LOCUS}",
    "merged heading": f"{START}Donor,Donor ABO,Donor HLA-A,,Donor HLA-DR,\n{BY_LOCUS}",
    "through pandas": f"{START}Donor,Donor ABO,HLA-A,Unnamed: 6,HLA-DR,Unnamed: 8\n{BY_LOCUS}",
    "loci below": f"{START}Donor,Donor ABO,Donor HLA,,,\n,,,,,A,A,DR,DR\n{BY_LOCUS}",
    "three rows": (
        "Pair,Recipient details,,Donor details,,,,,\n,ABO,Antibodies,ID,ABO,HLA-A,,HLA-DR,\n"
        f",,,,,1,2,Allele 1,Allele 2\n{BY_LOCUS}"
    ),
    "two rows of groups": (
        f",Recipient,,Donor,,,,,\n,,,,,HLA,,,\nPair,ABO,Avoid,ID,ABO,A,,DR,\n{BY_LOCUS}"
    ),
    "headings that recur": f"Recipient,ABO,Unacceptable,Donor,ABO,A1,A2,DR1,DR2\n{BY_LOCUS}",
    "only the donor's say whose": f"No.,ABO,UAs,Donor,Donor ABO,A1,A2,DR1,DR2\n{BY_LOCUS}",
    "side by side": (
        f"{START}Donor 1,Donor 1 ABO,Donor 1 HLA,Donor 2 ID,Donor 2 ABO,Donor 2 HLA\n{WIDE}"
    ),
    "side by side, short": f"{START}D1 id,D1 ABO,D1 HLA,donor2_id,donor2_abo,donor2_hla\n{WIDE}",
    "side by side, the first unnumbered": (
        f"{START}Donor,Donor ABO,Donor HLA,Second donor,Donor ABO 2,Donor HLA 2\n{WIDE}"
    ),
    "side by side, under groups": (
        f",Patient,,Donor 1,,,Donor 2,,\nPair,ABO,Unacceptable,ID,ABO,HLA,ID,ABO,HLA\n{WIDE}"
    ),
    "side by side, recurring": f"Patient,ABO,Unacceptable,Donor 1,ABO,HLA,Donor 2,ABO,HLA\n{WIDE}",
    "a row a person": "Role,Pair,Id,ABO,Unacceptable,HLA\n"
    + PERSONS.format(R="Patient", D="Donor"),
    "a row a person, by letters": "Type,Case no,ID,Blood group,Avoid,Tissue type\n"
    + PERSONS.format(R="R", D="D"),
    "a row a person, under merged ids": (
        "Pair,Role,Person ID,ABO,HLA-DR antibodies,Typing\n1,Recipient,R1,A,15,\n"
        ",Donor,D1,AB,,A1 DR4\n2,Recipient,R2,B,,\n,Donor,D2,A,,A2 A24 DR7 DR15\n"
        "3,Recipient,R3,O,,\n,Donor 1,D3,A,,A11 DR1\n,Donor 2,D4,B,,A25 DR8\n"
    ),
    "side by side, lettered": (
        f"{START}Donor A ID,Donor A ABO,Donor A HLA,Donor B ID,Donor B ABO,Donor B HLA\n{WIDE}"
    ),
    "a registry's names": PLAIN.replace(
        PLAIN.partition("\n")[0], "CAN_ID,CAN_ABO,Unacceptable Ags,KPD_DONOR_ID,ABO_DON,DON_HLA"
    ),
    "two tables in one file": (
        f"Recipients,,\nID,ABO,Unacceptable\n{CANDIDATES}\nDonors,,\nID,Recipient,ABO,HLA\n{DONORS}"
    ),
}


def check(pool):
    assert (paired(pool), arc_ids(pool)) == (PAIRED, ARCS)
    assert sorted(pool.donors["hla"][pool.donor_row("D2")].split()) == ["A2", "A24", "DR15", "DR7"]
    assert not any("recognised" in notice for notice in notices(pool))


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_same_pool(tmp_path, name):
    check(read(tmp_path, LAYOUTS[name], organ="kidney"))


@pytest.mark.parametrize(
    ("candidates", "donors"),
    [
        ("Patient,ABO,Unacceptable antigens", "Donor,Patient,ABO,HLA"),
        ("ID,Blood group,Avoid", "ID,Paired with,Blood group,HLA"),
        ("Pair,Recipient ABO,Unacceptable", "Donor ID,Pair,Donor ABO,Donor HLA"),
        ("id,bg,unacceptable", "id,intended recipient,bg,hla"),
    ],
)
def test_donors_in_a_file_of_their_own(tmp_path, candidates, donors):
    file = write(tmp_path, f"{donors}\n{DONORS}", "donors.csv")
    check(read(tmp_path, f"{candidates}\n{CANDIDATES}", organ="kidney", donor_file=file))


def test_candidates_donors_and_altruists_in_sheets_of_their_own(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx",
        Donors=f"ID,Patient,ABO,HLA\n{DONORS}",
        Patients=f"ID,ABO,Unacceptable\n{CANDIDATES}",
        Altruists="ID,ABO,HLA\nN1,B,A1 DR4",
    )
    pool = quietly(path, organ="kidney")
    assert (paired(pool), arc_ids(pool)) == (PAIRED | {"N1": None}, ARCS | {("N1", "2")})


def test_the_candidates_table_may_name_the_donors(tmp_path):
    donors = write(tmp_path, "Donor,ABO\nD1,B\nD2,A\nD3,AB\nN,O\n", "donors.csv")
    text = 'Patient,ABO,Donor\nR1,A,"D1, D3"\nR2,B,D2\nR3,B,\n'
    pool = read(tmp_path, text, organ="kidney", donor_file=donors)
    assert paired(pool) == {"D1": "R1", "D2": "R2", "D3": "R1", "N": None}
    assert "Candidates who have no donor, and so can only end a chain: 'R3'." in notices(pool)
    assert ("N", "R3") in arc_ids(pool)


def test_a_row_with_nothing_of_a_donor_is_a_candidate_who_can_end_a_chain(tmp_path):
    header = "pair,organ,candidate_blood_type,donor,donor_blood_type\n"
    pool = read(tmp_path, header + "W1,kidney,A,,\naltruist,kidney,,N1,O\n")
    assert (paired(pool), arc_ids(pool)) == ({"N1": None}, {("N1", "W1")})
    assert "blood type is missing" in refusal(tmp_path, header + "W1,kidney,A,W1a,\n")


@pytest.mark.parametrize(
    ("donors", "words"),
    [
        ("ID,ABO\n1,B\n", "no column says whose donor each one is"),
        ("Donor,Patient,ABO\nD1,01,B\n", "donors.csv, row 2, column B (Patient): no candidate has"),
        ("Donor,Patient,ABO\nD1,1,Q\n", "donors.csv, row 2, column C (ABO): 'Q' is not a blood"),
        ("Donor,Patient,ABO,Patient status\nD1,1,B,died\n", "the column is candidates'"),
        ("a,b\n1,2\n", "donors.csv: no row has the headings of a table of donors"),
    ],
)
def test_a_donor_who_cannot_be_placed_is_refused(tmp_path, donors, words):
    file = write(tmp_path, donors, "donors.csv")
    text = f"ID,ABO,Unacceptable\n{CANDIDATES}"
    assert words in refusal(tmp_path, text, organ="kidney", donor_file=file)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"Patient,ABO,Unacceptable\n{CANDIDATES}", "--donor-file"),
        (f"Donor,Patient,ABO,HLA\n{DONORS}", "name the candidates' file first"),
        ("Role,Pair,ABO\nPatient,1,A\nDonor,1,B\nDonor,,B\n", "whose donor is this?"),
        ("Role,Pair,ABO,Avoid\nDonor,1,B,A2\nPatient,1,A,\n", "in the row of the pair's candidate"),
        ("Pair,Patient,Patient ABO,Donor ABO\n1,R1,,B\n", "candidate's blood type is missing"),
        ("Role,Pair,ABO\nPatient,1,A\nDonor,1,B\nFriend,1,O\n", "'Friend' is not candidate, donor"),
        ("Pair,Patient ABO,Donor 1 ABO,Donor 2 ABO,HLA\n1,A,B,B,A2\n", "donor of column 'HLA'"),
        ("Pair,Patient ABO,Donor 1 ABO,Donor 2 HLA\n1,A,B,A2\n", "donor of column 'Donor 2 HLA'"),
        ("Pair,Patient ABO,HLA,Donor ABO\n1,A,A2,B\n", "the donor's typing or the candidate's?"),
        ("Pair,Patient ABO,Donor ABO,,Donor HLA-A\n1,A,B,2,3\n", "its place beside antigens"),
        (PLAIN + ",,B7 B8,,,\n", "whose antigens are these?"),
        (PLAIN.replace("3,O", "Already transplanted\n3,O"), "do the people below this row"),
        (LAYOUTS["bare loci"].replace(",24,", ",1899-12-31 02:01:00,"), "is a date or a time"),
    ],
)
def test_a_layout_that_leaves_doubt_is_refused(tmp_path, text, words):
    assert words in refusal(tmp_path, text, organ="kidney")


def test_the_candidates_own_typing_is_never_the_donors(tmp_path):
    text = ",Recipient,,,Donor,\nPair,ABO,HLA-A,Unacceptable,ABO,HLA-A\n1,A,2,A1,B,3\n2,B,1,,A,11\n"
    pool = read(tmp_path, text, organ="kidney")
    assert (pool.candidates["hla"].tolist(), pool.donors["hla"].tolist()) == (
        ["A2", "A1"],
        ["A3", "A11"],
    )
    assert len(pool.arcs) == 2


def test_the_organ_is_asked_for_and_must_not_disagree(tmp_path):
    assert "--organ kidney" in refusal(tmp_path, PLAIN)
    text = "pair,organ,patient abo,donor abo\n1,kidney,A,B\n2,,B,A\n"
    assert len(read(tmp_path, text, organ="Kidney").arcs) == 2
    assert "against --organ liver" in refusal(tmp_path, text, organ="liver")


WEIGHTS = "1,A,60,B,170\n2,B,70,A,140\n3,B,80,A,200\n"


@pytest.mark.parametrize(
    "header",
    [
        "pair,patient abo,patient weight,donor abo,donor weight\n,,kg,,lb",
        "pair,patient abo,patient weight kg,donor abo,donor weight\nUnits,A/B/O,(kg),A/B/O,[Lbs.]",
        ",Patient,,Donor,\npair,ABO,Weight,ABO,Weight\n,,in kg,,pounds",
        "Patient,ABO,Wt (kg),Donor ABO,Wt (lb)",
    ],
)
def test_units_may_have_a_row_of_their_own(tmp_path, header):
    pool = read(tmp_path, f"{header}\n{WEIGHTS}", organ="liver")
    assert pool.donors["weight_kg"].round(1).tolist() == [77.1, 63.5, 90.7]
    assert arc_ids(pool) == {("1", "2"), ("2", "1"), ("3", "1")}


def test_roles_may_stand_below_what_is_measured(tmp_path):
    text = "Pair,Blood type,,Weight (kg),\n,Recipient,Donor,Recipient,Donor\n1,A,B,60,80\n"
    pool = read(tmp_path, text, organ="liver")
    assert (pool.candidates["weight_kg"][0], pool.donors["blood_type"][0]) == (60, "B")


@pytest.mark.parametrize(
    ("last", "unit", "words"),
    [("donor weight kg", "lb", "but not in the heading"), ("donor weight", "st", "is no unit")],
)
def test_a_unit_that_does_not_fit_is_refused(tmp_path, last, unit, words):
    text = f"pair,patient abo,patient weight,donor abo,{last}\n,,kg,,{unit}\n{WEIGHTS}"
    assert words in refusal(tmp_path, text, organ="liver")


def test_a_height_is_in_metres_where_only_that_is_in_range(tmp_path):
    text = 'pair,patient abo,donor abo,donor height\n1,A,B,1.72\n2,B,A,165\n3,B,A,"1,8"\n'
    assert read(tmp_path, text, organ="kidney").donors["height_cm"].tolist() == [172, 165, 180]
    assert "outside" in refusal(tmp_path, text.replace("height", "height cm"), organ="kidney")
    assert "outside" in refusal(tmp_path, text.replace("1.72", "5.6"), organ="kidney")


def test_inches_that_pass_for_centimetres_are_pointed_out(tmp_path):
    text = "pair,patient abo,patient weight kg,patient height,donor abo\n1,A,80,68,B\n"
    assert "do not fit each other" in " ".join(notices(read(tmp_path, text, organ="kidney")))


def test_the_user_names_columns(tmp_path):
    text = f"Pareja,Grupo R,Peso R,Grupo D,Peso D (lb)\n{WEIGHTS}"
    assert "--column" in refusal(tmp_path, text, organ="liver")
    columns = {
        "pareja": "pair",
        "Grupo R": "candidate_blood_type",
        "column C": "candidate_weight_kg",
        "Grupo D": "Donor ABO",
        "Peso D (lb)": "donor_weight_kg",  # the sheet's own unit still holds
    }
    pool = read(tmp_path, text, organ="liver", columns=columns)
    assert pool.donors["weight_kg"].round(1).tolist() == [77.1, 63.5, 90.7]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": {"Nowhere": "meld"}}, "no column has that heading"),
        ({"columns": {"unacceptable": "candidate_unaceptable"}}, "is candidate_unacceptable meant"),
        ({"columns": {"unacceptable": ""}}, "cannot name a column"),
        ({"columns": {"pair": 1}}, "must map each heading to its name"),
        ({"statuses": {"hold": "maybe"}}, "choose one of in, out"),
        ({"as_of": "03/04/2020"}, "2026-03-31"),
        ({"date_order": "ymd"}, "choose one of dmy, mdy"),
    ],
)
def test_bad_keywords(tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, PLAIN, organ="kidney", **options)
