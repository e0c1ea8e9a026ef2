"""The WHO's HLA tables: ingesting a release, and what it makes exact. The rows are invented."""

import pytest

from organswap.ingest import read_hla_tables
from organswap.pool import InputError
from tests.cli.running import organswap
from tests.rules.hla_sweep import allowed

SEROLOGY = "A*;24:02:01:01;24;;;\nA*;24:901;;;24;\nA*;24:902;3;;;\nA*;24:903N;0;;;\nE*;01:01;?;;;\n"
DP = "DPB1*;04:01:01:01;?;;;\nDPB1*;2999:01;?;;;\n"
P_GROUPS = "A*;24:02:01:01/24:901;24:02P\nA*;24:902;\nDPB1*;04:01:01:01/2999:01;04:01P\n"
SHEET = (
    "pair,organ,patient abo,donor abo,unacceptable,donor hla\n"
    "1,kidney,A,B,A3,A1 B8\n2,kidney,B,A,,A*24:901 B7\n"
)


def release(folder, version="3.99.0", **changes):
    texts = {"rel_dna_ser": SEROLOGY + DP, "hla_nom_p": P_GROUPS, "rel_ser_ser": "A;9;23/24;\n"}
    folder.mkdir(exist_ok=True)
    for name, text in (texts | changes).items():
        if text is not None:
            head = f"# file: {name}.txt\n# version: IPD-IMGT/HLA {version}\n"
            (folder / f"{name}.txt").write_text(text if text[0] == "#" else head + text)
    return folder


def test_an_ingested_release_makes_a_rare_allele_exact_and_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pairs.csv").write_text(SHEET)
    before = organswap("clear", "pairs.csv", "--json").json
    assert before["transplants"] == 0
    assert "every antigen that its group can be: A*24:901" in " ".join(before["notices"])

    assert "of IPD-IMGT/HLA 3.99.0" in organswap("ingest", release(tmp_path / "wmda")).out
    assert organswap("import", "pairs.csv").code == 0
    assert organswap("register", "import", "pairs.csv").code == 0
    for command in (("clear", "pairs.csv"), ("clear", "pairs"), ("register", "run")):
        result = organswap(*command, "--json").json
        assert result["transplants"] == 2
        assert "Alleles have their antigens from IPD-IMGT/HLA 3.99.0." in result["notices"]

    # A later release holds for sheets, and the stored pool keeps the facts that it was made with.
    later = release(tmp_path / "later", "4.0.0", rel_dna_ser=SEROLOGY.replace(";;;24;", ";3;;;"))
    assert "in place of IPD-IMGT/HLA 3.99.0" in organswap("ingest", *later.iterdir()).out
    assert organswap("clear", "pairs.csv", "--json").json["transplants"] == 0
    stored = organswap("clear", "pairs", "--json").json
    assert (stored["transplants"], "positive" in " ".join(stored["notices"])) == (2, False)


def test_only_agency_files_need_a_profile(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = organswap("ingest", release(tmp_path / "wmda"), "--profile", "mine")
    assert (outcome.code, "none was made" in outcome.err) == (0, True)
    (tmp_path / "census.csv").write_text("a,b\n")
    assert "with --profile" in organswap("ingest", "wmda", "census.csv").err


def test_what_a_release_says_of_rare_alleles(tmp_path):
    tables = read_hla_tables(release(tmp_path))
    donors = ["A*24:901", "A*24:902", "A*24:999", "DPB1*2999:01"]
    assert allowed(donors, ["A24", "A3", "DP4", "DP1"], tables).tolist() == [
        [False, True, True, True],
        [True, False, True, True],
        [False, False, True, True],
        [True, True, False, True],
    ]


def test_a_release_of_2026_gives_the_new_antigens(tmp_path):
    rows = "B*;15:901;;;15/70;;4802\nB*;35:901;3515;;;;3515\nDPB1*;2999:01;?;;;;03\n"
    folder = release(tmp_path, rel_dna_ser=rows, rel_ser_ser="B;72;;1503/4802\nDR5;1;;01/02\n")
    donors = ["B*15:901", "B*35:901", "DPB1*2999:01"]
    assert allowed(
        donors, ["B4802", "B35", "DPB03", "DPB06"], read_hla_tables(folder)
    ).tolist() == [
        [False, True, True, True],
        [True, False, True, True],
        [True, True, False, True],
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rel_dna_ser": None}, "rel_dna_ser.txt, is not here"),
        ({"rel_dna_ser": SEROLOGY + "B*;07:0"}, "line 8: 'B\\*;07:0' is not a line"),
        ({"rel_dna_ser": "#\n" + SEROLOGY}, "names the release"),
        (
            {"hla_nom_p": "# version: IPD-IMGT/HLA 3.1.0\n" + P_GROUPS},
            "this is of IPD-IMGT/HLA 3.1.0",
        ),
    ],
)
def test_a_release_that_is_not_whole_is_refused(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        read_hla_tables(release(tmp_path, **changes))
