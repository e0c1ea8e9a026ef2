"""Status columns, and unknown columns that could change who takes part or who can give."""

import re

import pytest

from organswap.rules import notices, why_not
from tests.rules.people import arc_ids
from tests.sheets.sheet import paired, read, refusal

HEADER = "pair,organ,patient abo,donor abo"


def with_column(heading, first, second):
    return f'{HEADER},"{heading}"\n1,kidney,A,B,"{first}"\n2,kidney,B,A,"{second}"\n'


def left_out(pool):
    return [
        (each["role"], each["id"], each["reason"]) for each in pool.details["sheet"]["left_out"]
    ]


@pytest.mark.parametrize(
    ("heading", "stays", "goes"),
    [
        ("Status", "Active", "Transplanted"),
        ("Pair status", "waiting", "Inactive - infection"),
        ("Recipient status", "Status 1A", "not active"),
        ("Waitlist status", "LISTED", "On-hold"),
        ("Include in match run", "1", "0"),
        ("Include?", "\u2713", "\u2717"),
        ("Active", "TRUE", "FALSE"),
        ("Eligible (Y/N)", "y", "n"),
        ("Exclude", "", "x"),
        ("Withdrawn", "no", "2026-03-01"),
        ("Transplanted", "0", "1.0"),
    ],
)
def test_a_status_decides_who_takes_part(tmp_path, heading, stays, goes):
    pool = read(tmp_path, with_column(heading, stays, goes))
    assert paired(pool) == {"1": "1"}
    assert notices(pool)[0] == f"Pairs left out, as {heading!r} is {goes!r}: '2'."
    assert left_out(pool) == [("candidate", "2", "status"), ("donor", "2", "status")]


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        ("Pending", "Pending"),
        ("1", "1"),
        ("Active?", "Active?"),
        ("", "blank"),
        ("Matched", "Matched"),
    ],
)
def test_a_status_that_cannot_be_judged_is_refused_with_the_way_to_say(tmp_path, cell, name):
    text = with_column("Status", "Active", cell)
    assert f"{name}=out" in refusal(tmp_path, text)
    assert read(tmp_path, text, statuses={name: "out"}).candidates.ids == ("1",)
    assert read(tmp_path, text, statuses={name: "in"}).candidates.ids == ("1", "2")


def test_the_users_meaning_comes_before_ours(tmp_path):
    text = with_column("Status", "active", "on hold")
    assert len(read(tmp_path, text, statuses={"On Hold": "in"}).arcs) == 2


def test_those_left_out_need_no_values_and_may_come_back_in_another_row(tmp_path):
    text = f"{HEADER},donor,status\n1,kidney,?,B,D1,transplanted\n2,kidney,B,A,D2,active\n"
    pool = read(tmp_path, text + "altruist,kidney,,B,D1,active\n")
    assert paired(pool) == {"D2": "2", "D1": None}
    assert left_out(pool) == [("candidate", "1", "status")]


def test_a_sheet_of_which_nobody_takes_part_is_an_empty_pool(tmp_path):
    pool = read(tmp_path, with_column("Status", "died", "withdrawn"))
    assert (len(pool.candidates), len(pool.donors), len(left_out(pool))) == (0, 0, 4)


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER},donor status\n1,kidney,A,B,declined\n1,,,AB,approved\n",
        f"{HEADER},include\n1,kidney,A,B,0\n1,kidney,A,AB,1\n",
        "pair,organ,patient abo,donor 1 abo,donor 1 active,donor 2 abo,donor 2 active\n"
        "1,kidney,A,B,no,AB,yes\n",
    ],
)
def test_one_of_two_donors_may_leave(tmp_path, text):
    pool = read(tmp_path, text)
    assert (paired(pool), left_out(pool)) == ({"1-2": "1"}, [("donor", "1-1", "status")])


def test_a_status_after_the_last_donors_columns_is_the_pairs(tmp_path):
    text = ",Patient,Donor 1,Donor 2,\nPair,ABO,ABO,ABO,Status\n1,A,B,,died\n2,B,A,A,active\n"
    assert read(tmp_path, text, organ="kidney").candidates.ids == ("2",)


def test_a_pairs_rows_must_agree_on_its_status(tmp_path):
    text = f"{HEADER},status\n1,kidney,A,B,transplanted\n1,kidney,A,AB,active\n"
    assert "status=donor_status" in refusal(tmp_path, text)
    assert len(read(tmp_path, text.replace("kidney,A,AB,active", ",,AB,")).donors) == 0


def test_each_reason_for_being_left_out_is_recorded(tmp_path):
    pool = read(tmp_path, f"{HEADER},donor status\n1,kidney,A,B,withdrew\n2,kidney,A,O,ready\n")
    assert left_out(pool) == [
        ("donor", "1", "status"),
        ("candidate", "1", "incomplete"),
        ("candidate", "2", "compatible"),
        ("donor", "2", "compatible"),
    ]
    assert pool.details["sheet"]["left_out"][0]["detail"] == (
        "Donor 1 is not in the pool: 'donor status' is 'withdrew'."
    )


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Date of death", "2026-01-01"),
        ("OK to use", "no"),
        ("Donor work-up complete", "no"),
        ("Outcome", "Transplanted"),
        ("Notes", "donor withdrew in May"),
        ("DSA", "B44"),
        ("Luminex", "A2, DR15"),
        ("Repeat mismatches", "DR4"),
        ("Donor HLA class I and II result", "pending"),
        ("Spouse", "O+"),
        ("Max donor age", "55"),
        ("Accepts left kidney only", "yes"),
        ("Anti-A titre", "8"),
        ("Donor HCV", "positive"),
        ("Needs", "liver"),
        ("Run this month", "no"),
        ("Clinical status", "in ICU"),
        ("Weight unit", "lb"),
        ("", "B7 B8"),
    ],
)
def test_an_unknown_column_that_could_matter_is_refused_until_it_is_named(tmp_path, heading, cell):
    text = f'pair,patient abo,donor abo,"{heading}"\n1,A,B,"{cell}"\n2,B,A,\n'
    message = refusal(tmp_path, text, organ="kidney")
    assert "row 1, column D" in message
    ways = re.findall(r'--column "?(.*?)=(\w+)', message)[-2:]
    assert len(ways) == 2
    for name, meaning in ways:
        assert len(read(tmp_path, text, organ="kidney", columns={name: meaning}).arcs) == 2


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Blood pressure", "120/80"),
        ("Rh", "+"),
        ("CMV status", "positive"),
        ("Marital status", "married"),
        ("Creatinine clearance", "95"),
        ("Consent date", "2026-01-01"),
        ("Previous transplant date", "2011-01-01"),
        ("DSA", "none"),
        ("Child-Pugh", "B"),
        ("Hospital", "A1"),
        ("Donor HIV", "neg"),
        ("Dr", "Okafor"),
    ],
)
def test_an_unknown_column_that_cannot_matter_is_kept(tmp_path, heading, cell):
    assert len(read(tmp_path, with_column(heading, cell, cell)).arcs) == 2


@pytest.mark.parametrize(
    ("heading", "refused", "allowed"),
    [
        ("Crossmatch", "Positive", "neg"),
        ("Flow XM", "+", "not done"),
        ("Compatible?", "no", "yes"),
        ("Reason for incompatibility", "DSA", "none"),
    ],
)
def test_a_pair_that_the_sheet_calls_incompatible_has_no_direct_transplant(
    tmp_path, heading, refused, allowed
):
    text = f"{HEADER},{heading}\n1,kidney,A,O,{refused}\n2,kidney,B,O,{allowed}\n"
    pool = read(tmp_path, text, include_compatible=True)
    assert arc_ids(pool) == {("1", "2"), ("2", "1"), ("2", "2")}
    assert why_not(pool, 0, 0) == ["the sheet says that the pair is incompatible"]


def test_an_unknown_column_may_not_contradict_that_a_pair_is_compatible(tmp_path):
    text = with_column("Why in KPD", "ABO incompatible", "Positive crossmatch")
    assert len(read(tmp_path, text).arcs) == 2
    assert "Why in KPD=incompatibility" in refusal(tmp_path, text.replace("B,A", "B,O"))


def test_a_crossmatch_in_the_candidates_row_holds_for_their_donors(tmp_path):
    text = "Pair,Role,ABO,Crossmatch\n1,Patient,A,positive\n1,Donor,A,\n"
    assert read(tmp_path, text, organ="kidney").candidates.ids == ("1",)


def test_a_cell_of_someone_who_has_left_does_not_pass_for_a_heading(tmp_path):
    text = f"{HEADER},status,reason\n1,kidney,,,Withdrawn,ABO\n2,kidney,B,A,active,ABO\n"
    assert read(tmp_path, text).candidates.ids == ("2",)


def test_a_candidate_may_accept_further_blood_types(tmp_path):
    text = f"{HEADER},Acceptable blood groups\n1,kidney,O,AB,{{}}\n2,kidney,AB,B,\n3,kidney,B,A,\n"
    before = arc_ids(read(tmp_path, text.format(""), include_compatible=True))
    after = arc_ids(read(tmp_path, text.format("a or O"), include_compatible=True))
    assert after - before == {("3", "1")}
    assert "names a subtype" in refusal(tmp_path, text.format("A2"))
