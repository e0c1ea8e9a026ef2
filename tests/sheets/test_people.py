import pytest

from organswap.files import limits
from organswap.models import clear
from organswap.pool import OrganswapWarning, read_pool
from organswap.rules import grafts, notices
from tests.rules.people import arc_ids
from tests.sheets.sheet import HEADER, LIVER_ARCS, LIVERS, paired, read, refusal, write

KIDNEYS = """pair,organ,candidate_blood_type,donor_blood_type,cpra,unacceptable,donor_hla
1,kidney,A,B,0.9,A2 B5,A1 B8
2,kidney,B,A,0,,A1 B51
3,kidney,B,A,0.5,,A3 B7
"""


@pytest.mark.parametrize("row", ["007,liver,A,70.5,AB,75", "007,,,,AB,75", "007,liver,A+,-,AB,75"])
def test_a_further_donor_repeats_the_pairs_id(tmp_path, row):
    pool = read(tmp_path, f"{LIVERS}{row}\n")
    assert paired(pool) == {"007-1": "007", "7": "7", "Zoë": "Zoë", "007-2": "007"}


@pytest.mark.parametrize(
    ("row", "name", "presumed"),
    [
        ("N1,liver,,,O,99", "N1", True),
        ("N1,,n/a,-,O,99", "N1", True),
        (",liver,,,O,99", "altruist-1", True),
        ("Altruist,,,,O,99", "altruist-1", False),
        ("N1,liver,altruist,,O,99", "N1", False),
    ],
)
def test_a_donor_without_a_candidate_is_an_altruist(tmp_path, row, name, presumed):
    pool = read(tmp_path, f"{LIVERS}{row}\n")
    assert paired(pool)[name] is None
    assert arc_ids(pool) == LIVER_ARCS | {(name, each) for each in pool.candidates.ids}
    assert bool(notices(pool)) == presumed


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("007,liver,B,70.5,AB,75", "row 5, column C (candidate_blood_type): 'B' differs"),
        (",,,,O,99", "whose donor is this?"),
        ("8,liver,,,O,99\n8,liver,,,A,99", "this pair has no candidate"),
        ("8,liver,?,?,O,99", "blood type is missing"),
        ("altruist,liver,A,70,O,99", "an altruist has no candidate"),
        ("8,both,A,70,B,99", "needs one organ"),
        ("8,kidney,A,,B,\naltruist,,,,O,80", "which organ the altruist gives"),
        ("7,,,,B,80\n7-2,liver,A,70,B,80", "also has the id '7-2'"),
    ],
)
def test_rows_that_leave_doubt_are_refused(tmp_path, rows, words):
    assert words in refusal(tmp_path, f"{LIVERS}{rows}\n")


def test_ids_stay_text(tmp_path):
    ids = ("NA", "1e3", "1.0", "=1+1", "<b>x</b>", "-")
    rows = "".join(f"{name},liver,A,70,B,80\n" for name in ids)
    assert read(tmp_path, f"{HEADER}\n{rows}").candidates.ids == ids


def test_compatible_pairs_stay_out_unless_asked_in(tmp_path):
    path = write(tmp_path, LIVERS + "easy,liver,A,60,B,50\neasy,,,,O,60\n")
    with pytest.warns(OrganswapWarning, match="left out.*'easy'"):
        pool = read_pool(path)
    assert (arc_ids(pool), pool.details["sheet"]["compatible_pairs"]) == (LIVER_ARCS, ["easy"])
    with pytest.warns(OrganswapWarning, match="are in the pool.*'easy'"):
        pool = read_pool(path, include_compatible=True)
    assert {("easy-2", "easy"), ("easy-2", "Zoë"), ("Zoë", "easy")} < arc_ids(pool)
    assert clear(pool).transplants == 4


def test_donors_give_the_other_organ_only_if_the_sheet_or_the_user_says_so(tmp_path):
    text = f"{HEADER},donor gives\nL,liver,A,60,B,70,\nK,kidney,B,,A,80,\n"
    apart = read(tmp_path, text)
    assert arc_ids(apart) == set()
    assert any("cross_organ=True" in notice for notice in notices(apart))
    assert arc_ids(read(tmp_path, text, cross_organ=True)) == {("L", "K"), ("K", "L")}
    assert arc_ids(read(tmp_path, text.replace("70,", "70,both"))) == {("L", "K")}
    assert arc_ids(read(tmp_path, text.replace("80,", "80,kidney"), cross_organ=True)) == {
        ("L", "K")
    }


def test_the_graft_rule_takes_the_sheets_volumes_and_consent(tmp_path):
    text = f"{HEADER},liver_ml,right lobe ml,grafts\n"
    text += "1,liver,A,70,B,55,1500,900,\n2,liver,B,75,A,90,,,{}\n"
    pool = read(tmp_path, text.format(""), liver_rule="graft")
    chosen = grafts(pool, pool.arcs.donors, pool.arcs.candidates)
    assert (chosen.names, chosen.sources) == (["left lobe"] * 2, ["by subtraction", "estimated"])
    assert notices(pool) == ["Lobe volumes are estimated, wholly or in part, for donors '2'."]
    assert arc_ids(read(tmp_path, text.format("left lateral"), liver_rule="graft")) == {("1", "2")}
    assert 'liver_rule="graft"' in notices(read(tmp_path, text.format("")))[0]
    assert "not less than the whole" in refusal(tmp_path, text.format("").replace("900", "1500"))
    assert "not a list of grafts" in refusal(tmp_path, text.format("none"))


def test_kidneys_get_a_virtual_crossmatch_and_no_luck(tmp_path):
    pool = read(tmp_path, KIDNEYS)
    assert arc_ids(pool) == {("1", "2"), ("1", "3"), ("3", "1")}  # B51 is a split of B5
    assert not pool.details["sheet"]["random_crossmatch"]
    assert notices(pool) == [
        "Candidates with a cPRA above 0 but no unacceptable antigens to check: '3'."
    ]


def test_antigens_may_have_a_column_for_each_locus(tmp_path):
    header = "pair,organ,patient abo,donor abo,HLA-A1,HLA-A2,HLA-B,HLA-DRB1\n"
    pool = read(tmp_path, header + '1,kidney,A,B,2,A24,"7, 8",15:01\n')
    assert pool.donors["hla"].tolist() == ["A2 A24 B7 B8 DRB1*15:01(DR15)"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("A2 B5", "none", "blood type alone"),
        ("A3 B7", "", "without HLA typing"),
        ("A2 B5", "DQ7", "DQ antigens were not checked"),
    ],
)
def test_gaps_in_the_crossmatch_are_said(tmp_path, old, new, words):
    assert any(words in notice for notice in notices(read(tmp_path, KIDNEYS.replace(old, new))))


def test_unknown_antibodies_are_not_taken_for_none(tmp_path):
    assert "not an HLA antigen" in refusal(tmp_path, KIDNEYS.replace("A2 B5", "unknown"))


def test_a_random_crossmatch_is_drawn_on_request_and_said(tmp_path):
    pools = [read(tmp_path, KIDNEYS, crossmatch="random", crossmatch_seed=s) for s in range(12)]
    always = {("1", "2"), ("3", "1")}
    assert {frozenset(arc_ids(pool) ^ always) for pool in pools} == {
        frozenset(),
        frozenset({("1", "3")}),
    }
    assert "drawn at random from cPRA (seed 3) for candidates '2', '3'" in notices(pools[3])[0]
    assert pools[0].details["sheet"]["random_crossmatch"]
    assert "needs the cPRA" in refusal(tmp_path, KIDNEYS.replace("0.5", ""), crossmatch="random")


def test_one_candidate_under_two_pairs_is_refused(tmp_path):
    text = f"{HEADER},Recipient ID\n1,liver,A,70,B,80,R1\n2,liver,A,70,AB,80,R1\n"
    assert "'R1' is also the candidate of pair '1'" in refusal(tmp_path, text)
    by_candidate = read(tmp_path, text.replace("pair,", "line,"))
    assert paired(by_candidate) == {"R1-1": "R1", "R1-2": "R1"}


@pytest.mark.parametrize("limit", ["CANDIDATES", "DONORS", "ATTRIBUTE_BYTES"])
def test_a_sheet_over_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    assert "over the limit of 2" in refusal(tmp_path, KIDNEYS)


def test_pounds_under_a_heading_in_kilograms_are_pointed_out(tmp_path):
    pool = read(tmp_path, f"{HEADER}\n1,liver,A,70,B,180\n2,liver,B,140,A,165\n")
    assert [notice[:30] for notice in notices(pool)] == ["Most donors weigh over 130 kg."]


def test_ids_that_differ_only_in_case_are_pointed_out(tmp_path):
    pool = read(tmp_path, f"{HEADER}\np1,liver,A,70,B,80\nP1,liver,A,70,B,75\n2,liver,B,70,A,80\n")
    (notice,) = notices(pool)
    assert notice.endswith("different people: 'p1', 'P1'.")


def test_a_notebook_shows_the_notices(tmp_path):
    pool = read(tmp_path, f"{HEADER}\n<b>,liver,A,70,O,80\n")
    assert "include_compatible=True`: &#x27;&lt;b&gt;&#x27;" in pool._repr_html_()
