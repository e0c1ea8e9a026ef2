import random

import pytest

from organswap.pool import InputError
from organswap.pool.rules import VirtualCrossmatch, why_not
from organswap.pool.rules.hla import parse_antigens
from tests.rules.people import allows, arc_ids, pool_of


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a2, b44; dr15", "A2 B44 DR15"),
        ("HLA-A*02:01:01 HLA-B*07:02", "A2 B7"),
        ("A 1, 24 B 8/35", "A1 A24 B8 B35"),
        ("A: 1, - ; B: 08", "A1 B8"),
        ("A24(9)", "A24 A9"),
        ("C*07:01 Cw4 C5", "Cw7 Cw4 Cw5"),
        ("DRB1*15:01 DQB1*06:02 DRB3*01:01 DRB4 DRB5*01", "DR15 DQ6 DR52 DR53 DR51"),
        ("DRB1 15, 4", "DR15 DR4"),
        ("DQA1*05:01 DPB1*04:01 DP402 DPA1*01", "DQA5 DP4 DPA1"),
        ("A*0203 A0201 A203", "A2 A203"),
        ("A*02:01/03 B8", "A2 B8"),
        ("Bw4 Bw6 B4 Bw44", "Bw4 Bw6 B4 B44"),
        ("B*15:03", "B15 B70"),
        ("", ""),
    ],
)
def test_antigens_are_read_as_laboratories_write_them(text, expected):
    assert parse_antigens(text) == expected.split()


@pytest.mark.parametrize(
    "text", ["2 24", "A2 pending", "E1", "A", "A2B7", "DRB1", "A*24:09N", "A1-3"]
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="not an HLA antigen"):
        parse_antigens(text)


@pytest.mark.parametrize(
    ("hla", "unacceptable", "negative"),
    [
        ("A1 A2 B8", "A2", False),
        ("A1 A24 B8", "A2", True),
        ("A1 B7", "Cw7 DR7", True),
        ("A24", "A9", False),
        ("A9", "A24", False),
        ("A23", "A24", True),
        ("A2403", "A9", False),
        ("A*02:05", "A*02:01", False),
        ("DQB1*03:01", "DQ7", False),
        ("B*15:03", "B72", False),
        ("A2", "", True),
        ("", "", True),
        ("", "A2", False),
    ],
)
def test_the_virtual_crossmatch(hla, unacceptable, negative):
    candidate = {"organ": "kidney", "unacceptable": unacceptable}
    assert allows(VirtualCrossmatch(), {"hla": hla}, candidate) == negative


def test_livers_need_no_crossmatch():
    assert allows(VirtualCrossmatch(), {"hla": "A2"}, {"organ": "liver", "unacceptable": "A2"})


def test_a_missing_typing_is_told_from_a_positive_crossmatch():
    pool = pool_of([VirtualCrossmatch()], [{"hla": "A2"}, {}], [{"unacceptable": "A2"}])
    positive, untyped = why_not(pool, [0, 1], 0)
    assert "has an HLA antigen" in positive
    assert "no HLA typing" in untyped


def test_agrees_with_sets_over_more_antigens_than_a_word_holds():
    rng = random.Random(1)
    names = [f"{locus}{number}" for locus in ("DP", "Cw") for number in range(11, 99)]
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
