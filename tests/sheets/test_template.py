import pytest

from organswap.pool.attributes import kinds
from organswap.rules import GraftSize, notices
from organswap.store import Database
from tests.cli.running import organswap
from tests.rules.people import arc_ids
from tests.sheets.sheet import LIVERS, content, quietly, write


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("organ", "candidates"), [("liver", 9), ("kidney", 6), ("both", 15)])
def test_the_example_is_read_whole_and_alike_from_both_formats(organ, candidates):
    pools = []
    for name in ("pairs.csv", "pairs.xlsx"):
        assert organswap("template", name, "--organ", organ).code == 0
        pools.append(quietly(name))
    assert content(pools[0]) == content(pools[1])
    assert len(pools[0].candidates) == candidates
    assert not any("recognised" in notice for pool in pools for notice in notices(pool))


def test_the_users_own_sheet_is_not_overwritten(tmp_path):
    path = write(tmp_path, LIVERS)
    assert organswap("template", path).code == 2
    assert path.read_text("utf-8") == LIVERS
    assert organswap("template", path, "--replace").code == 0
    assert "L1" in path.read_text("utf-8")


@pytest.mark.parametrize("arguments", ["pairs.txt", "pairs.csv --organ lung"])
def test_bad_arguments_write_nothing(tmp_path, arguments):
    assert organswap("template", *arguments.split()).code == 2
    assert not list(tmp_path.iterdir())


def test_the_options_of_a_sheet_reach_the_store_and_the_result(tmp_path):
    organswap("template", "pairs.csv", "--organ", "both")
    write(tmp_path, "donor,candidate,action\nL1,L2,forbid\n", "arcs.csv")
    flags = "--arcs arcs.csv --liver-rule graft --min-remnant 35 --crossmatch random"
    flags += " --crossmatch-seed 5 --include-compatible"
    assert organswap("import", "pairs.csv", *flags.split()).code == 0
    rule = GraftSize(min_remnant_percent=35)
    options = {"crossmatch": "random", "crossmatch_seed": 5, "include_compatible": True}
    expected = quietly("pairs.csv", arcs="arcs.csv", liver_rule=rule, **options)
    stored = Database().load_pool("pairs")
    assert (arc_ids(stored), stored.details) == (arc_ids(expected), expected.details)
    assert "drawn at random" in organswap("clear", "pairs", "--json").json["notices"][0]


def test_the_example_has_what_a_policy_needs():
    organswap("template", "pairs.xlsx")
    types = kinds(quietly("pairs.xlsx").candidates.attributes)
    expected = {"meld": "number", "hospital": "text", "date_listed": "date", "status": "text"}
    assert expected.items() <= types.items()


def test_the_options_that_describe_a_sheet_reach_each_command(tmp_path):
    write(tmp_path, "Patient,Grupo=,Born,Status\nR1,A,03/04/2008,new\nR2,B,,listed\n", "list.dat1")
    write(tmp_path, "Donor,Patient,ABO\nD1,R1,B\nD2,R2,A\n", "donors.csv")
    flags = "--format sheet --organ kidney --column Grupo==blood_type --donor-file donors.csv"
    flags = f"{flags} --status new=in --as-of 2026-03-04 --date-order mdy".split()
    result = organswap("clear", "list.dat1", "--json", *flags)
    assert result.json["transplants"] == 2
    write(tmp_path, result.out, "result.json")
    for command, *more in (
        ("explain", "R1"),
        ("verify", "result.json"),
        ("export", "pool.json"),
        ("report", "matching.csv"),
        ("import", "--name", "march"),
    ):
        outcome = organswap(command, "list.dat1", *more, *flags)
        assert outcome.code == 0, outcome.err
    assert Database().load_pool("march").candidates["age"][0] == 18
    assert "takes HEADING=NAME" in organswap("clear", "list.dat1", "--column", "Grupo").err
