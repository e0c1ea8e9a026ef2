"""Antibodies with their strengths: in cells, in tables, and in the vendors' bead exports."""

import random

import numpy as np
import pytest

from organswap.formats import SheetError, write_pool
from organswap.pool import Exchange, Matching, People
from organswap.rules import calculated_pra, donor_antibodies, notices, why_not
from organswap.rules.antibodies import antibodies_of_arcs
from organswap.store import Database
from tests.rules.people import arc_ids
from tests.sheets.sheet import quietly, read, refusal, write
from tests.sheets.test_doubt import book

HEADER = "pair,organ,patient abo,donor abo,unacceptable,donor hla"
DONORS = {
    "a2": "A*02:01 B*07:02 DQA1*01:01 DQB1*05:01",
    "b8": "A1 B8 DQA1*01:01 DQB1*05:01",
    "both": "A3 B35 DQA1*05:01 DQB1*02:01",
    "alpha": "A3 B35 DQA1*05:01 DQB1*03:01",
    "beta": "A3 B35 DQA1*02:01 DQB1*02:02",
    "untyped-alpha": "A3 B35 DQ2",
}


def sheet(cell="", more="", cells=""):
    """One candidate, P1, and a pair for each of the donors."""
    rows = "".join(f"{name},kidney,B,A,,{hla}{',' * bool(more)}\n" for name, hla in DONORS.items())
    return f'{HEADER}{more}\nP1,kidney,A,B,"{cell}",A3 B35 DQA1*01:01 DQB1*05:01{cells}\n{rows}'


def refused(pool):
    return set(DONORS) - {donor for donor, candidate in arc_ids(pool) if candidate == "P1"}


DQ = {"both", "alpha", "beta", "untyped-alpha"}
CELL = "A*02:01 (4410), B8 (900), DQA1*05:01/DQB1*02:01 (2500)"
EXPORTS = {
    "plain": "Candidate,Antibody,MFI\nP1,A*02:01,4410\nP1,B8,900\nP1,DQA1*05:01 DQB1*02:01,2500\n",
    "thousands": 'ID,abs,Peak MFI,Current MFI\nP1,A2,"4,410",100\nP1,B8,500,900\n'
    'P1,"DQ2[05:01,02:01]",2.5k,\n',
    "fusion, with semicolons": '"PatientID";"SampleIDName";"RunDate";"CatalogID";"BeadID";'
    '"Specificity";"RawData";"NormalValue";"Rxn"\n'
    '"P1";"S9";"01.02.2026";"LS1A04";"001";"-,-,-,-";"48,04";"";"1"\n'
    '"P1";"S9";"01.02.2026";"LS1A04";"002";"-,-,-,-";"14068,42";"";"8"\n'
    '"P1";"S9";"01.02.2026";"LS1A04";"003";"A*03:01,-,-,-";"61,5";"12,25";"1"\n'
    '"P1";"S9";"01.02.2026";"LS1A04";"004";"A*02:01,-,-,-";"4501,5";"4410,00";"8"\n'
    '"P1";"S9";"01.02.2026";"LS1A04";"005";"-,-,B*08:01,-";"2001,5";"900,00";"4"\n'
    '"P1";"S9";"01.02.2026";"LS2A01";"006";"-,-,DQA1*05:01,-,DQB1*02:01,-";"2600";"2500";"6"\n',
    "fusion, of one sample": "BeadID,SpecAbbr,Specificity,NormalValue,RawData\n"
    '1,"-,-,-,-","-,-,-,-",NA,48.04\n2,"-,-,-,-","-,-,-,-",NA,14068.42\n'
    '3,"A3,-,-,-","A*03:01,-,-,-",0.00,37.41\n4,"A2,-,-,-","A*02:01,-,-,-",4410.00,4480.17\n'
    '5,"-,B8,Bw6,-","-,-,B*08:01,-",900,2001.5\n'
    '6,"-,-,DQ2,-","-,-,-,-,DQA1*05:01,-,DQB1*02:01,-",2500,2600\n',
    "match it": "Sample ID , Patient Name , Lot ID , Run Date , Allele , Assignment , Raw Value\n"
    "P1 , Ann Lee , 3012 , 2026-02-01 , A*03:01    , Negative , 120\n"
    "P1 , Ann Lee , 3012 , 2026-02-01 , A*02:01    , Positive , 4410\n"
    "P1 , Ann Lee , 3012 , 2026-02-01 , B*08:01    , Weak     , 900\n"
    "P1 , Ann Lee , 3013 , 2026-02-01 , DQA1*05:01 , Positive , 2500\n"
    "P1 , Ann Lee , 3013 , 2026-02-01 , DQB1*02:01 , Positive , 2500\n",
}


@pytest.mark.parametrize("layout", ["cells", *EXPORTS])
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, {"a2", "b8", *DQ}),
        ({"mfi_cutoff": 2000}, {"a2", *DQ}),
        ({"mfi_cutoff": 2500, "paired_chains": True}, {"a2", "both", "untyped-alpha"}),
        ({"mfi_cutoff": 4411}, set()),
    ],
)
def test_every_layout_gives_the_same_arcs(tmp_path, layout, options, expected):
    if layout != "cells":
        options = {**options, "antibodies": write(tmp_path, EXPORTS[layout], "P1 serum.csv")}
    assert refused(read(tmp_path, sheet(CELL if layout == "cells" else ""), **options)) == expected


def test_a_table_may_be_a_sheet_of_the_workbook_and_adds_to_the_cells(tmp_path):
    rows = [["Serum of May"], ["Patient", "Specificity", "MFI"], ["P2", "A1", 3000.5]]
    pool = quietly(
        book(tmp_path, Lab=[*rows, ["P1", "B44", 100], ["P2", "A2", 10]]), mfi_cutoff=500
    )
    assert pool.candidates["unacceptable"].tolist() == ["B44", "A1", "", ""]
    assert pool.candidates["antibodies"].tolist() == ["B44", "A1=3000.5 A2=10", "", ""]


@pytest.mark.parametrize(
    ("own", "expected"), [("500", {"a2", "b8"}), ('"5,000"', set()), ("", {"a2"})]
)
def test_a_candidates_own_cutoff_comes_before_the_programmes(tmp_path, own, expected):
    text = sheet("A2 (4410), B8 (900)", ",MFI cut-off", f",{own}")
    assert refused(read(tmp_path, text, mfi_cutoff=2000)) == expected


def test_an_antibody_without_a_strength_counts_whatever_the_cutoff(tmp_path):
    pool = read(tmp_path, sheet("A2, B8 (900)"), mfi_cutoff=2000)
    assert refused(pool) == {"a2"}
    assert any("no sure strength" in notice and "'P1'" in notice for notice in notices(pool))


def test_a_bead_that_is_called_negative_counts_only_if_it_reaches_the_cutoff(tmp_path):
    beads = write(
        tmp_path, "Sample ID,Allele,Assignment,Raw Value\nP1,A*02:01,Negative,2100\n", "b.csv"
    )
    assert refused(read(tmp_path, sheet(), antibodies=beads)) == set()
    pool = read(tmp_path, sheet(), antibodies=beads, mfi_cutoff=2000)
    assert refused(pool) == {"a2"}
    assert any("have no beads" in notice and "'b8'" in notice for notice in notices(pool))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("ID,abs\np1,A2\n", "no candidate has the id 'p1'"),
        ("ID,abs\nP1,A2\n,B8\n", "whose antibody is this"),
        ("ID,abs\nP1,A2,B8\n", "more cells than there are headings"),
        ("ID,abs\nP1,B99\n", "'B99' is no HLA antigen"),
        ("ID,abs,MFI\nP1,A2,lots\n", "'lots' is not an MFI"),
        ("ID,abs,MFI\nP1,,4000\n", "a strength, but no antibody"),
        ("ID,abs,MFI\nP1,A2,4000\nP1,B8", "cut off"),
        ("ID,abs,Also\nP1,A2,B8\n", "may hold a typing or antibodies"),
        ("ID,abs,MFI,MFI after DTT\nP1,A2,400,9000\n", "may hold a strength"),
        ("Patient ID,Sample ID,abs\nP1,b8,A2\n", "different candidates"),
        ("BeadID,Specificity,NormalValue\n3,A*02:01,4000\n", "no column says whose"),
        ("ID,abs\n", "no antibodies follow the headings"),
        ("ID,abs,Consent\nP1,A2,no\n", "may hold a status or a consent"),
        ("Who,What\nP1,A2\n", "no row has the headings of a table of antibodies"),
    ],
)
def test_a_table_that_leaves_doubt_is_refused(tmp_path, table, words):
    assert words in refusal(tmp_path, sheet(), antibodies=write(tmp_path, table, "lab.csv"))


def test_the_user_names_a_tables_columns_and_sets_aside_those_who_have_left(tmp_path):
    lab = write(tmp_path, "Who,What,How much\nP1,A2,4000\nP1,B8,100\nP9,A1,4000\n", "lab.csv")
    options = {"columns": {"Who": "candidate", "What": "antibody", "How much": "mfi"}}
    options |= {"antibodies": lab, "mfi_cutoff": 1000}
    with pytest.raises(SheetError) as caught:
        read(tmp_path, sheet(), **options)
    assert [(each.kind, each.subject) for each in caught.value.faults] == [("doubt", "P9")]
    assert refused(read(tmp_path, sheet(), set_aside="P9", **options)) == {"a2"}


def test_strengths_are_stored_exported_and_shown_with_a_transplant(tmp_path):
    pool = read(tmp_path, sheet(CELL), mfi_cutoff=2000, paired_chains=True)
    Database(tmp_path / "a.duckdb").save_pool(pool)
    write_pool(pool, tmp_path / "out.json")
    for same in (
        Database(tmp_path / "a.duckdb").load_pool("pairs"),
        quietly(tmp_path / "out.json"),
    ):
        (weak,) = donor_antibodies(same, "b8", "P1")
        assert (weak.name, weak.mfi, weak.unacceptable) == ("B8", 900, False)
        assert [each.unacceptable for each in donor_antibodies(same, "a2", "P1")] == [True]
        assert donor_antibodies(same, "alpha", "P1") == []
    assert why_not(pool, "untyped-alpha", "P1", detailed=True)[0].endswith(
        "is unacceptable, and the donor has no typing for DQA and DQ2, which counts as DQB1*02:01"
    )
    swap = Matching((Exchange("cycle", ("b8", "P1"), ("P1", "b8")),))
    assert "donor 'b8' to candidate 'P1' (B8 (MFI 900))" in notices(pool, swap)[-1]


def test_arcs_strengths_and_cpra_agree_with_plain_sets(tmp_path):
    rng = random.Random(5)
    names = ["A1", "A2", "A3", "A11", "B7", "B8", "B35", "B44", "DR1", "DR4", "DR7", "DR8"]
    typings = [set(rng.sample(names, 4)) for _ in range(30)]
    strengths = [{n: rng.randrange(1, 4000) for n in rng.sample(names, 3)} for _ in range(30)]
    pairs = "".join(f"p{k},kidney,AB,O,,{' '.join(hla)}\n" for k, hla in enumerate(typings))
    rows = "".join(f"p{k},{n},{mfi}\n" for k, own in enumerate(strengths) for n, mfi in own.items())
    lab = write(tmp_path, f"pair,antibody,mfi\n{rows}", "lab.csv")
    options = {"mfi_cutoff": 2000, "include_compatible": True, "cpra_from": "pool"}
    pool = read(tmp_path, f"{HEADER}\n{pairs}", antibodies=lab, **options)

    highest = np.array([[max(own.get(n, 0) for n in hla) for own in strengths] for hla in typings])
    assert arc_ids(pool) == {(f"p{d}", f"p{c}") for d, c in np.argwhere(highest < 2000)}
    ends = (pool.arcs.donors, pool.arcs.candidates)
    counts, mfi = antibodies_of_arcs(pool, *ends)
    assert mfi.tolist() == highest[ends].tolist()
    assert counts.tolist() == [
        len(typings[d] & {*strengths[c]}) for d, c in zip(*ends, strict=True)
    ]
    assert pool.candidates["cpra"] == pytest.approx((highest >= 2000).mean(axis=0))
    assert calculated_pra(pool) == pytest.approx(pool.candidates["cpra"])


@pytest.mark.parametrize(
    ("panel", "expected"),
    [
        ("hla\nA1 B8\nA1 B7\nA2 B8\nA2 B7\n", 0.75),
        ("Our donors\nID,A1,A2,B1,B2,Count\nx,1,2,8,7,28\ny,2,3,7,35,72\nz,,,,,500\n", 0.28),
    ],
)
def test_a_cpra_against_a_panel_counts_whole_typings(tmp_path, panel, expected):
    text = sheet("A1 B8", ",cPRA", ",0.5")
    pool = read(tmp_path, text, cpra_from=write(tmp_path, panel, "panel.csv"))
    assert (pool.candidates["cpra"][0], pool.candidates["stated_cpra"][0]) == (expected, 0.5)
    assert calculated_pra(pool, People("xy", {"hla": ["A1", "A2"]}))[0] == 0.5


def test_a_panel_that_leaves_doubt_is_refused(tmp_path):
    for panel, words in (("HLA-A,typ2\n1,07:02\n", "may hold a typing"), ("a,b\n", "no typings")):
        assert words in refusal(
            tmp_path, sheet("A1"), cpra_from=write(tmp_path, panel, "panel.csv")
        )
