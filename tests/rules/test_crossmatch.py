import random
from dataclasses import replace

import pytest

from organswap.pool import Arcs, Exchange, InputError, Matching
from organswap.rules import VirtualCrossmatch, hla_mismatches, notices, why_not
from organswap.rules.hla_notices import about_antigens
from tests.rules.people import allows, arc_ids, pool_of


def negative(hla, unacceptable):
    candidate = {"organ": "kidney", "unacceptable": unacceptable}
    return allows(VirtualCrossmatch(), {"hla": hla}, candidate)


@pytest.mark.parametrize(
    ("hla", "refused_by", "accepted_by"),
    [
        ("A1 A2 B8", "A2", "A24 Cw7"),
        ("A24", "A9 Bw4", "A23"),
        ("A9", "A24", "A2"),
        ("A2403", "A9 A24", "A23"),
        ("A*02:05", "A*02:01 A*02:03 A2", "A203"),
        ("B44 B57", "Bw4 B12", "Bw6 B45"),
        ("B7 B46", "Bw6", "Bw4"),
        ("B*27:08", "Bw6 B27", "Bw4"),
        ("B*08:02", "Bw4 B8", "B7"),
        ("B15", "Bw4 Bw6 B62 B72", "B7"),
        ("B15 Bw4(neg)", "Bw6", "Bw4"),
        ("B44 Bw4(neg)", "Bw4", "Bw6"),
        ("B*15:03", "B72 B70 B*15", "B62 B71 B*15:01"),
        ("B*15:XX", "B62 B71 B72", "B7"),
        ("B*50:02", "B45", "B49"),
        ("B*50", "B45 B50", "B49"),
        ("B*57:01/58", "B57 B58", "B7"),
        ("C*03:03", "Cw3 Cw9 C*03", "Cw10"),
        ("C*17:01", "Cw17 Cw7", "Cw6"),
        ("C*07:01", "Cw7", "C*17:01"),
        ("A*24:09N A*01:01", "A1", "A24 Bw4"),
        ("A*24:02:01:02L", "A24", "A1"),
        ("A*02:9999", "A2", "A3"),
        ("DQB1*03:02", "DQ8 DQ3", "DQ7 DQ9 DQB1*03:01"),
        ("DQB1*03", "DQ7 DQ8 DQ9", "DQ2"),
        ("DQB1*06", "DQ6 DQ1", "DQ5"),
        ("DR15 DR17", "DR51 DR52 DRB3*02:02", "DR53"),
        ("DRB1*07:01 DRB1*01:01", "DR53 DRB4*01:03", "DR51 DR52 DR103"),
        ("DR8 DR10", "DR8", "DR51 DR52 DR53"),
        ("DR7 DR15 DRB4*01:03N", "DR51", "DR53"),
        ("DR7 DR4 DRB4*01:03N", "DR53", "DR52"),
        ("DR7 DR7 DRB4*01:03N DRB4*01:03N", "DR7", "DR53"),
        ("DR7 DRB4*01:03/03N", "DR53", "DR52"),
        ("DR7 DR53(neg)", "DR7", "DR53"),
        ("DPB1*105:01", "DPB1*04:02 DP402 DP4", "DPB1*04:01 DP1"),
        ("DPB1*104:01", "DP3 DP104", "DP1 DP4"),
        ("DP4", "DPB1*04:01 DPB1*105:01", "DP2"),
        ("DR4 DR7 DRB4*01:03:01:02N/DRB4*01:03:01:13N", "DR53", "DR52"),
        ("DR4 DR7 DRB4*01:03N+DRB4*01:01N|DRB4*01:03N", "DR53", "DR52"),
        ("DR7 DRB4*01:03:01:02N/DRB4*01:03:01:13N", "DR7", "DR53"),
        ("DRB1*02:XX", "DR15 DR16 DR51", "DR17"),
        ("DPB1*05:01", "DPB01 DPB1*05:01 DP5", "DP1 DPB03"),  # DPB01 has covered it since 2026
        ("DPB01", "DP1 DPB1*05:01", "DP3"),
        ("B*39:06", "B3901 B39", "B3902"),
        ("A*24:9999", "A24 A3 A23", "A1"),  # some A*24 alleles are A3, or only A9
        ("DPB1*1000:01", "DP1 DPB1*04:01", "A1"),
        ("DPB1*04:01", "DPB1*1000:01", "A1"),
        ("DQA1*05:05 DPA1*02:01", "DQA1*05:01 DQA5 DPA2", "DQA1*01:01 DQ5 DP2"),
    ],
)
def test_the_virtual_crossmatch(hla, refused_by, accepted_by):
    assert [each for each in refused_by.split() if negative(hla, each)] == []
    assert [each for each in accepted_by.split() if not negative(hla, each)] == []


@pytest.mark.parametrize("hla", ["", "A? B?", "Bw4(neg)", "A99"])
def test_an_untyped_donor_gives_only_to_those_without_antibodies(hla):
    assert (negative(hla, ""), negative(hla, "A2")) == (True, False)


def test_livers_need_no_crossmatch():
    assert allows(VirtualCrossmatch(), {"hla": "A2"}, {"organ": "liver", "unacceptable": "A2"})


def test_a_missing_typing_is_told_from_a_positive_crossmatch():
    pool = pool_of([VirtualCrossmatch()], [{"hla": "A2"}, {}], [{"unacceptable": "A2"}])
    positive, untyped = why_not(pool, [0, 1], 0)
    assert "has an HLA antigen" in positive
    assert "no HLA typing" in untyped
    assert why_not(pool, 1, 0, detailed=True) == [untyped]


@pytest.mark.parametrize(
    ("hla", "unacceptable", "ending"),
    [
        ("A2 B7", "B7", "B7"),
        ("A2 B*50:02", "B45", "B*50:02, which is B45"),
        ("A9", "A24", "A9, which may be A24"),
        ("A24", "A9", "A24, which counts as A9"),
        ("B44", "Bw4", "B44, which carries Bw4"),
        ("B15", "Bw4", "B15, which may carry Bw4"),
        ("DRB1*04:01", "DR53", "DRB1*04:01, which comes with DR53"),
        ("DPB1*105:01", "DPB1*04:02", "DPB1*105:01, which is in the group DPB1*04:02P"),
    ],
)
def test_a_refusal_names_the_antigen_and_where_it_came_from(hla, unacceptable, ending):
    pool = pool_of([VirtualCrossmatch()], [{"hla": hla}], [{"unacceptable": f"A1 {unacceptable}"}])
    expected = f"{unacceptable} is unacceptable, and the donor has {ending}"
    assert why_not(pool, "d0", "c0", detailed=True) == [expected]


@pytest.mark.parametrize("hla", ["A2 pending", 7])
def test_a_bad_typing_is_refused_with_its_owner(hla):
    with pytest.raises(InputError, match="hla of 'd0'"):
        negative(hla, "A2")


@pytest.mark.parametrize(
    ("hla", "unacceptable", "words"),
    [
        ("A1 B8", "DQ7", "DQ antigens were not checked"),
        ("A1 DQ2", "DQA1*05:01", "DQA antigens were not checked"),
        ("A1 DRB3*01:01", "DR53", "DR53 antigens were not checked"),
        ("A1 DR1", "Bw6", "Bw6 was not checked"),
        ("A1 A? B8", "A2", "A antigens were not checked"),
        ("A1 B8", "MICA*008", "MICA antigens were not checked"),
        ("A1 B8 DR1", "Bw4 DR53", None),
    ],
)
def test_what_could_not_be_checked_is_said_of_the_pool_and_of_the_result(hla, unacceptable, words):
    candidate = {"organ": "kidney", "unacceptable": unacceptable}
    pool = pool_of([VirtualCrossmatch()], [{"hla": hla}], [candidate])
    of_pool = list(map(str, about_antigens(pool, "virtual")))
    of_result = notices(pool, Matching((Exchange("chain", ("d0",), ("c0",)),)))
    assert [words in each for each in of_pool] == [True] * bool(words)
    assert [f"'c0' ({unacceptable})" in each for each in of_result] == [True] * bool(words)


def test_a_result_names_a_stored_arc_whose_crossmatch_is_positive():
    pool = pool_of([VirtualCrossmatch()], [{"hla": "DR4"}], [{"unacceptable": "DR53"}])
    stored = replace(pool, arcs=Arcs.from_rows(1, [0], [0]))
    [notice] = notices(stored, Matching((Exchange("chain", ("d0",), ("c0",)),)))
    assert "positive for 1 transplant: donor 'd0' to candidate 'c0' (DR53 is" in notice


@pytest.mark.parametrize("crossmatch", ["virtual", "listed"])
def test_a_sensitised_candidate_without_antigens_is_named(crossmatch):
    pool = pool_of([], [{}], [{"organ": "kidney", "cpra": 0.99}, {"organ": "kidney", "cpra": 0}])
    assert list(about_antigens(pool, crossmatch))[-1].text.endswith("antigens to check: 'c0'.")


def test_agrees_with_sets_over_more_antigens_than_a_word_holds():
    rng = random.Random(1)
    names = [f"MICA{number}" for number in range(11, 190)]
    carried = [rng.sample(names, 8) for _ in range(40)]
    refused = [rng.sample(names, 15) for _ in range(40)]
    pool = pool_of(
        [VirtualCrossmatch()],
        [{"hla": " ".join(each)} for each in carried],
        [{"unacceptable": " ".join(each)} for each in refused],
    )
    assert arc_ids(pool) == {
        (f"d{d}", f"c{c}")
        for d in range(40)
        for c in range(40)
        if not {*carried[d]} & {*refused[c]}
    }


@pytest.mark.parametrize(
    ("donor", "expected"),
    [
        ("A1 A2 B8 B44 DR17 DR4", (0, 0, 0, 0, 1)),
        ("A*02:03 B*44:03 DRB1*03:01", (0, 0, 0, 0, 1)),
        ("A2 B12 DR3", (0, 0, 0, 0, 1)),
        ("A2 B45 DR18", (0, 1, 1, 2, 1)),  # other splits of the same broad antigens
        ("A3 A3 B8 DR4", (1, 0, 0, 1, 2)),
        ("A3 A11 B7 B8 DR4", (2, 1, 0, 3, 2)),
        ("A1 B7 B35 DR4", (0, 2, 0, 2, 3)),
        ("A1 B7 DR4 DR7", (0, 1, 1, 2, 3)),
        ("A1 B7 B35 DR7", (0, 2, 1, 3, 4)),
        ("A1 A*24:09N B8 DR1 DR7", (0, 0, 2, 2, 4)),
        ("A3 B8", (1, 0, -1, -1, -1)),
    ],
)
def test_mismatches_and_the_uk_level(donor, expected):
    pool = pool_of([], [{"hla": donor}], [{"hla": "A1 A2 B8 B44 DR17 DR4"}, {}])
    counts = vars(hla_mismatches(pool, "d0", ["c0", "c1"])).values()
    assert [each.tolist() for each in counts] == [[value, -1] for value in expected]


def test_without_typings_no_mismatch_is_known():
    for donor in ({}, {"hla": ""}):
        assert hla_mismatches(pool_of([], [donor], [donor]), 0, 0).total.tolist() == [-1]
