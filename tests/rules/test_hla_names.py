import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.pool import InputError
from organswap.rules.hla.cells import antibodies_in, kept, kept_antibodies, names_in
from organswap.rules.hla.headings import heading_locus
from organswap.rules.hla.meanings import antigens_of


def read_typing(cell, locus=""):
    return [kept(name) for name in names_in(cell, locus)]


def read_antibodies(cell, locus=""):
    return kept_antibodies(antibodies_in(cell, locus)).split()


def read_unacceptable(cell):
    return [antibody.text for antibody in antibodies_in(cell)]


def parse_antigens(text):
    """The antigens in a typing. A DP allele stands for its group here."""
    names = [name for name in names_in(text) if name.expressed]
    found = ([name.antigen] if name.locus == "DP" else antigens_of(name) for name in names)
    return list(dict.fromkeys(antigen for antigens in found for antigen in antigens))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a2, b44; dr15", "A2 B44 DR15"),
        ("HLA-A*02:01:01 HLA-B*07:02", "A2 B7"),
        ("A 1, 24 B 8/35", "A1 A24 B8 B35"),
        ("A: 1, - ; B: 08", "A1 B8"),
        ("Class I: A2-B7, x; class II: DR4 DR-", "A2 B7 DR4"),
        ("A24(9) B15(62) B62(15) B*15(72) DQ3 (03:02)", "A24 B62 B72 DQ8"),
        ("C*07:01 Cw4 C05 Cw*0102", "Cw7 Cw4 Cw5 Cw1"),
        ("DRB1*15:01 DQB1*06:02 DRB3*01:01 DRB4 DRB5*01", "DR15 DQ6 DR52 DR53 DR51"),
        ("DRB1 15, 4 DR52a", "DR15 DR4 DR52"),
        ("DQA1*05:01 DPB1*04:01 DP402 DPA1*01 DP104", "DQA5 DP4 DPA1 DP104"),
        ("A*0203 A0201 A203 A*020101 A*9201", "A203 A2"),
        ("A*02:01:01G A*01:01P B*44:02:01:02S A*24:09N", "A2 A1 B44"),
        ("A*02:XX B*44:ABCD", "A2 B44"),
        ("A*02:01+A*24:02^B*07:02/B*07:05", "A2 A24 B7"),
        ("B*44:02/03/05", "B44"),
        ("B*57:01/58", "B57 B58"),
        ("Bw4/6 Bw44 B7(w6)", "Bw4 Bw6 B44 B7"),
        ("Bw4: pos, Bw6 neg, DR53-", "Bw4"),
        ("B*15:03 B*50:02 DQB1*03:19", "B72 B45 DQ7"),
        ("\uff21\uff12\u00a0B\u22177", "A2 B7"),
        ("", ""),
        ("DPB13 DPB10 DPB3 DPB0402 DQB7 DRB15 DRB52", "DP13 DP10 DP3 DP4 DQ7 DR15 DR52"),
        ("DPB1 DPB3", "DP1 DP3"),
        ("DRB11501 DQB10602 DPB10401 DRB10701", "DR15 DQ6 DP4 DR7"),
        ("DRB103 DPB104", "DR103 DR3 DP104 DP4"),  # either reading may be meant
        ("DR5202 DR5101 DR5103", "DR52 DR51"),
        ("DQA1*05:01DQB1*02:01 DPA1*01:03_DPB1*04:01", "DQA5 DQ2 DPA1 DP4"),
        ("DQ2[05:01,02:01] DP[01:03; 04:01]", "DQA5 DQ2 DPA1 DP4"),
        ("DRB1*02:XX A*09:XX B*62:XX DQB1*01:XX", "DR2 A9 B62 DQ1"),
        ("DRB3*XXXX DRB4*NNNN DRB5*UUUU A*XXXX", "DR52"),
        ("DRB1*01:01 DRBX*NNNN", "DR1"),
        ("A*01:01^HLA-E*01:01/01:03+HLA-E*01:03^DRA*01:01^MICB*002:01^B*08:01", "A1 B8"),
        ("['A2', 'B57']", "A2 B57"),
        ('c("A*02:01", "B7")', "A2 B7"),
        ("{A2,B7}", "A2 B7"),
        ("[]", ""),
    ],
)
def test_antigens_are_read_as_laboratories_write_them(text, expected):
    assert parse_antigens(text) == expected.split()


@pytest.mark.parametrize(
    "text",
    ["2 24", "A2 pending", "E1", "A", "A2B7", "DRB1", "DQB1", "A1-3", "A2 2019", "B7 (4410)"],
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="not an HLA antigen"):
        parse_antigens(text)


@pytest.mark.parametrize(
    "strength",
    [" (4410)", "(2403)", " [4.4k]", " (MFI 4,410)", " (>10 000)", "=4410", ": 4410", ":4410"],
)
def test_a_strength_is_not_an_antigen(strength):
    assert read_unacceptable(f"B7{strength}, 8{strength} A24{strength}") == ["B7", "B8", "A24"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("B7 (4410), A2 [MFI 800], A1", "A1 A2=800 B7=4410"),
        ("B7 (4,410) B8 (4.410) A2 (4'410) A1=4.4k", "A1=4400 A2=4410 B7=4410 B8=4410"),
        ("B7:4410 A2: 800 A1 @ 999,5", "A1=999.5 A2=800 B7=4410"),
        ('{"A2": 3000, "B7": 800}', "A2=3000 B7=800"),
        ("B7 (peak 9000, current 800) A2 (500) A2 (700)", "A2=700 B7=9000"),
        ("A2, A68 (800)", "A2 A68=800"),
        ("DQA1*05:01/DQB1*02:01 (900)", "DQA1*05:01~DQB1*02:01=900"),
        ("anti-DQB2 [0501, 0201]", "DQA1*05:01~DQB1*02:01"),
        ("DP 4[01, 04:01G]", "DPA1*01~DPB1*04:01"),
        ("DQ 05:01/02:01", "DQA1*05:01 DQB1*02:01 DQB1*05:01"),  # two chains, or two beta chains
        ("DQ2[05:01,02:01] (900)", "DQA1*05:01~DQB1*02:01=900"),
        ("DQ2 (DQB1*02:01-DQA1*05:01)=900", "DQA1*05:01~DQB1*02:01=900"),
        ("DQA1*05:01, DQB1*02:01 (900)", "DQA1*05:01 DQB1*02:01=900"),
        # Where a number may be no strength, or no upper bound, the antibody always counts.
        ("A2 (500) A2", "A2"),
        ("A2 (>1000) B7 (85%) B8 (12/2020) A1 (1.5)", "A1 A2 B7 B8"),
        ("A2 (0201) B15 (1501) DP4 (401)", "A*02:01 A2 B15 DP4"),
        ("A2 (repeat mismatch, MFI 300)", "A2"),
    ],
)
def test_an_antibody_keeps_its_strength(text, expected):
    assert read_antibodies(text) == expected.split()


@pytest.mark.parametrize(
    "text",
    [
        "DQ2[02:01,05:01]",
        "DQ2(05:01)",
        "DQB1*02:01[05:01]",
        "B7 (0801)",
        "HLA-E*01:01",
        "DPB1",
        "DRB3*NNNN",
        "62GE",
    ],
)
def test_an_antibody_that_cannot_be_checked_is_refused(text):
    with pytest.raises(InputError, match="not an HLA antigen"):
        read_unacceptable(text)


@pytest.mark.parametrize(
    "text", ["B7 4410", "B7, 4410", "B7 (44)", "A2, 44", "A2 85%", "DP4 1200", "unknown", "A2, ?"]
)
def test_a_number_that_may_be_something_else_is_refused(text):
    with pytest.raises(InputError, match="not an HLA antigen"):
        read_unacceptable(text)


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("a1", "2", "A2"),
        ("hlaa", "2, 24", "A2 A24"),
        ("a2", "201", "A*02:01(A2)"),  # a spreadsheet drops the zero of 0201
        ("a2", "2.0", "A2"),
        ("a2", "NT", "A?"),
        ("b2", "15", "B*15(B15)"),
        ("cw", "w7", "Cw7"),
        ("dr1", "103", "DR103"),
        ("drb1allele2", "15:01", "DRB1*15:01(DR15)"),
        ("drb2", "17(3)", "DR17"),
        ("drb4", "01:03N", "DRB4*01:03N"),
        ("drb4", "neg", "DR53(neg)"),
        ("drb4", "-", ""),
        ("dr53", "yes", "DR53"),
        ("drb345", "3*01:01, 53", "DRB3*01:01(DR52) DR53"),
        ("dqa1", "05:01", "DQA1*05:01"),
        ("dqb12", "3", "DQ3"),
        ("dp", "401", "DPB1*04:01"),
        ("bw4", "pos", "Bw4"),
        ("bw4bw6", "4/6", "Bw4 Bw6"),
    ],
)
def test_a_column_for_one_locus(heading, cell, expected):
    assert read_typing(cell, heading_locus(heading)) == expected.split()


@pytest.mark.parametrize("heading", ["hla", "age", "abo", "ab", "dob", "ci", "a3", "bmi"])
def test_other_headings_name_no_locus(heading):
    assert heading_locus(heading) is None


PIECES = "A B Cw DR DRB4 DQ DP DQA1 Bw MICA * : / ( ) , - + ? N G XX neg 0 01 02 4 15 53 104 4410"


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*PIECES.split(), " "]), max_size=6), st.sampled_from(["", "B"]))
def test_any_cell_is_refused_or_kept_in_words_that_mean_the_same(pieces, locus):
    for read in (read_typing, read_antibodies):
        try:
            kept = read("".join(pieces), locus)
        except InputError:
            continue
        assert read(" ".join(kept)) == kept
