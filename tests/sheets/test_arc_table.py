import pytest

from organswap.rules import notices, why_not
from tests.rules.people import arc_ids
from tests.sheets.sheet import LIVER_ARCS, LIVERS, read, refusal

HEADER = "donor,candidate,action,weight,success_probability\n"
KIDNEYS = """pair,organ,candidate_blood_type,donor_blood_type
1,kidney,A,O
2,kidney,B,A
3,kidney,B,A
"""


def test_arcs_are_forced_forbidden_and_scored(tmp_path):
    arcs = HEADER + "7,Zoë,force,5,\nZoë,007,Forbid,,\n007,7,,0,80%\n007,Zoë,score,9,\n"
    pool = read(tmp_path, LIVERS, arcs)
    assert arc_ids(pool) == {("007", "7"), ("7", "007"), ("7", "Zoë")}
    assert pool.arcs.weights.tolist() == [0, 1, 5]
    assert pool.arcs.success_probabilities.tolist() == [0.8, 1, 1]
    assert why_not(pool, [2, 1], [0, 2]) == ["the arcs table forbids it", ""]
    assert notices(pool) == [
        "Arcs forced against the rules: '7' to 'Zoë' (the blood types do not match).",
        "Arcs listed but refused: '007' to 'Zoë' (the blood types do not match).",
    ]


def test_the_table_may_follow_the_pairs(tmp_path):
    pool = read(tmp_path, LIVERS + "\nFrom,To,Action\n007,7,forbid\n")
    assert arc_ids(pool) == LIVER_ARCS - {("007", "7")}


def test_a_pairs_id_stands_for_all_its_donors(tmp_path):
    text = LIVERS + "007,,,,B,90\n"
    assert {("007-1", "7"), ("007-2", "7")} < arc_ids(read(tmp_path, text))
    assert ("007-2", "7") in arc_ids(read(tmp_path, text, HEADER + "007-1,7,forbid,,\n"))
    assert len(read(tmp_path, text, HEADER + "007,7,forbid,,\n").arcs) == 2


def test_forbidding_a_pairs_own_arc_keeps_it_in(tmp_path):
    assert read(tmp_path, KIDNEYS).candidates.ids == ("2", "3")
    assert read(tmp_path, KIDNEYS, HEADER + "1,1,forbid,,\n").candidates.ids == ("1", "2", "3")


def test_an_arc_of_someone_who_has_left_is_a_notice(tmp_path):
    pool = read(tmp_path, LIVERS, HEADER + "gone,went,forbid,,\n7,gone,,5,\n007,7,forbid,,\n")
    assert arc_ids(pool) == LIVER_ARCS - {("007", "7")}
    assert notices(pool)[0].endswith("not in the pool: 'gone' to 'went', '7' to 'gone'.")


@pytest.mark.parametrize(
    "arcs",
    [
        HEADER + "D7,7,forbid,,\n",
        HEADER + "7,D7,forbid,,\n",
        "donor,candidate,crossmatch\nD7,D7,positive\n",
    ],
)
def test_a_failed_arc_under_an_id_that_nobody_has_is_an_error(tmp_path, arcs):
    assert "this failed arc would be lost" in refusal(tmp_path, LIVERS, arcs)
    assert arc_ids(read(tmp_path, LIVERS, arcs, set_aside="D7")) == LIVER_ARCS


def test_a_candidate_may_be_named_by_their_own_id(tmp_path):
    text = "pair,patient id,patient abo,donor abo\n1,R1,A,B\n2,R2,B,A\n"
    pool = read(tmp_path, text, HEADER + "1,R2,forbid,,\n", organ="kidney")
    assert (arc_ids(pool), pool.candidates["person_id"].tolist()) == ({("2", "1")}, ["R1", "R2"])


def test_a_laboratorys_positive_by_any_method_or_on_any_day_forbids_the_arc(tmp_path):
    arcs = (
        "Donor ID,Recipient ID,Date,T-cell flow,B-cell flow,CDC\n"
        "1,2,2026-01-20,Negative,Weak positive,Negative\n"
        "1,2,2026-02-20,Negative,Negative,Negative\n"
        "1,3,2026-02-20,Negative,Negative,ND\n"
    )
    found = arc_ids(read(tmp_path, KIDNEYS, arcs, include_compatible=True))
    assert ("1", "2") not in found
    assert ("1", "3") in found


def test_a_positive_crossmatch_is_never_listed_as_compatible(tmp_path):
    arcs = "donor,recipient,crossmatch\n1,2,negative\n1,3,\n2,1,positive\n"
    assert arc_ids(read(tmp_path, KIDNEYS, arcs, crossmatch="listed")) == {("1", "2")}
    unknown = arcs.replace("crossmatch", "Lab says")
    assert "Lab says=crossmatch" in refusal(tmp_path, KIDNEYS, unknown, crossmatch="listed")


def test_a_listed_crossmatch_allows_only_what_is_listed_and_suits(tmp_path):
    pool = read(tmp_path, KIDNEYS, "donor,recipient\n1,2\n2,1\n2,3\n", crossmatch="listed")
    assert arc_ids(pool) == {("1", "2"), ("2", "1")}
    assert why_not(pool, 0, 2) == ["the arcs table does not list the arc"]
    assert "needs a table of arcs" in refusal(tmp_path, KIDNEYS, crossmatch="listed")


@pytest.mark.parametrize(
    ("arcs", "words"),
    [
        (HEADER + "07,7,force,,\n", "no donor or pair has the id '07'"),
        (HEADER + "zoë,7,forbid,,\n", "is 'Zoë' meant?"),
        (HEADER + "gone,7,force,,\n", "no donor or pair has the id 'gone'"),
        (HEADER + "007,7,,,\n", "say force or forbid"),
        (HEADER + "007,7,force,,\n007,7,forbid,,\n", "also in row 2"),
        (HEADER + "007,7,score,inf,\n", "not a number"),
        (HEADER + "007,7,score,,1.5\n", "outside the range"),
        (HEADER + "007,7,score,,150\n", "outside the range"),
        ("giver,taker\n007,7\n", "no row has the headings donor and candidate"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, arcs, words):
    message = refusal(tmp_path, LIVERS, arcs)
    assert "arcs.csv" in message
    assert words in message
