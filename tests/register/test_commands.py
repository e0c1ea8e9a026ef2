"""The commands, the reports, corrections, erasure and backups, on one small programme."""

import csv
import shutil
import warnings
from pathlib import Path

import pytest

from organswap.pool import InputError, InvalidMatchingError
from organswap.register import Register
from tests.cli.running import organswap
from tests.register.programmes import on

SHEET = """\
pair,organ,candidate_name,candidate_abo,candidate_dob,donor,donor_name,donor_abo,hospital
P1,kidney,Zelda Quist,A,1970-03-14,D1,Yorick Quist,B,North
P2,kidney,<b>Xavier</b>,B,2015-05-02,D2,Wanda Vole,A,South
P3,kidney,=Ulla,A,1961-01-30,D3,Tobias Reed,B,South
P4,kidney,Selma Oak,B,1980-09-09,D4,Rufus Oak,A,North
"""


def command(*arguments):
    return organswap("register", *arguments)


@pytest.fixture(scope="module")
def _programme(tmp_path_factory):
    """P1 and P2 swapped on 9 January. P3's swap with P4 failed, was lifted, and is proposed."""
    folder = tmp_path_factory.mktemp("programme")
    (folder / "pairs.csv").write_text(SHEET)
    register = Register(folder / "organswap.duckdb")
    with warnings.catch_warnings(action="ignore"):
        register.import_sheet(folder / "pairs.csv", on(1))
        register.refuse("D1", "P4", on(1, "Selma Oak will not have Yorick"))
        run = register.run(on(2))
        register.approve([1, 2], on(3))
        register.crossmatch("D3", "P4", "positive", on(4))
        register.transplant("D1", "P2", on(9, "Zelda and Yorick are well"))
        register.transplant("D2", "P1", on(9))
        register.lift("D3", "P4", on(10, "an artefact, says Zelda Quist's doctor"))
        register.run(on(11))
    assert len(run.exchanges) == 2
    return folder


@pytest.fixture
def register(_programme, tmp_path, monkeypatch):
    shutil.copytree(_programme, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return Register()


def test_a_run_is_what_clear_prints_with_ids_and_each_command_takes_a_stamp(register):
    stamp = ["--on", "2026-01-12", "--by", "Bo", "--reason", "monthly", "--json"]
    result = command("run", *stamp)
    plain = organswap("clear", "register-run-3", "--no-store", "--json").json
    assert result.json.keys() - plain.keys() == {"run", "happened_on"}
    assert [each["id"] for each in result.json["exchanges"]] == [3]
    Path("run.json").write_text(result.out)
    assert organswap("verify", "register-run-3", "run.json").code == 0
    for line in (
        "approve 3",
        "crossmatch D3 P4 negative --method flow",
        "schedule 3 2026-02-01",
        "cancel 3",
        "status P3 inactive",
        "edit P3 cpra=20%",
        "add N1 blood_type=O --altruist",
        "settings --max-cycle 2",
    ):
        (event,) = command(*line.split(), *stamp).json["events"]
        assert (event["happened_on"], event["recorded_by"]) == ("2026-01-12", "Bo")
    assert register.database.rows(
        "SELECT state, reason FROM register_exchanges WHERE exchange = 3"
    ) == [("cancelled", "monthly")]
    assert "cancelled" in command("exchanges", "--all").out
    assert len(command("people", "--on", "2026-01-08", "--json").json["people"]) == 8
    assert "no register yet" in command("approve", "1", "--db", "other.duckdb").err
    assert not Path("other.duckdb").exists()


def test_a_correction_names_the_old_event_and_is_refused_if_later_ones_rest_on_it(register):
    (positive,) = register.events("crossmatch")
    with pytest.raises(InputError, match=r"event \d+ \(The bar on D3 .*\) would be impossible"):
        register.correct(positive.number, on(12, "a slip"), result="negative")
    first = register.events("transplant")[0]
    (event,) = register.correct(first.number, on(12, "a slip"), happened_on="2026-01-08").events
    assert (event.corrects, register.events("transplant")[0].corrected_by) == (
        first.number,
        event.number,
    )
    assert register.database.rows(
        "SELECT day(happened_on) FROM register_transplants ORDER BY 1"
    ) == [
        (8,),
        (9,),
    ]
    assert register.person("P1", on="2026-01-08").owed_since is not None
    register.check()


def test_a_years_statistics(register):
    figures = {each.group: each for each in register.statistics(2026, "2026-01-21").figures}
    everyone = figures["all"]
    assert (everyone.transplanted, everyone.waiting, everyone.offers) == (2, 2, 6)
    assert (everyone.median_days_to_transplant, everyone.median_days_waiting) == (8, 20)
    assert figures["North"].causes == {"positive crossmatch": 1}
    assert figures["South"].causes == {"another transplant fell through": 1}
    assert (figures["North"].gave, figures["under 18"].transplanted) == (1, 1)


def test_each_report_shows_what_it_should_and_nobody_whom_it_should_not(register):
    def report(name, *options):
        assert command("report", name, *options).code == 0
        return Path(name).read_text()

    assert "Exchange 3: cycle of 2" in report("meeting.html")
    offer = report("offer.html", "--centre", "north")
    assert "Selma Oak" in offer
    assert "a donor at South" in offer
    assert not any(other in offer for other in ("Ulla", "Tobias", "P3", "D3", "1961"))
    copy = report("copy.html", "--kind", "anonymous")
    assert not any(each in copy for each in ("Quist", "Oak", "P1", "North", "1970", "Ada", "01-09"))
    assert "&lt;b&gt;Xavier" in report("history.html", "--person", "P2")
    assert "positive crossmatch" in report("year.html", "--year", "2026")
    rows = list(csv.reader(report("audit.csv", "--kind", "audit").splitlines()))
    assert len(rows) == 1 + register.last_event
    assert command("report", "all.xlsx", "--year", "2026").code == 0
    assert "two reports" in command("report", "x.html", "--kind", "audit", "--centre", "North").err


def test_an_erasure_leaves_the_counts_and_no_trace_in_the_file(register):
    assert "record first that they have left" in command("erase", "P3").err
    before = register.statistics(2026).figures[0]
    assert b"Zelda" in register.database.path.read_bytes()
    assert command("erase", "P1", "D1", "--reason", "Zelda asked").code == 0
    with register.database.reading() as connection:
        tables = [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
        held = str([connection.execute(f"FROM {name}").fetchall() for name in tables])
    for text in (held, register.database.path.read_bytes().decode("latin-1")):
        assert not any(each in text for each in ("Zelda", "Quist", "Yorick", "1970-03-14"))
    assert "Selma Oak" in held
    assert register.statistics(2026).figures[0] == before
    assert [event.candidate or event.donor for event in register.events("erased")] == ["P1", "D1"]
    assert "were erased and stay so" in command("import", "pairs.csv").err
    assert "name" not in register.person("P1").values
    assert register.verify(1).proven
    register.check()


def test_a_backup_restores_a_lost_database_and_a_tampered_one_is_refused(register):
    events = register.events()
    assert command("backup", "copy.duckdb").code == 0
    register.database.path.write_bytes(b"lost")
    assert "this database exists" in command("restore", "copy.duckdb").err
    assert command("restore", "copy.duckdb", "--replace").code == 0
    assert register.events() == events
    assert command("verify", "1").code == 0
    for change, fault in (
        ("UPDATE stored_register_events SET fact = replace(fact, 'Oak', 'Ash')", "is not as its"),
        ("DELETE FROM stored_register_events WHERE kind = 'refusal'", "events are missing"),
    ):
        assert organswap("sql", change, "--write", "--db", "copy.duckdb").code == 0
        assert fault in command("restore", "copy.duckdb", "--replace").err


def test_a_run_whose_stored_pool_was_changed_is_rejected(register):
    with register.database.transaction() as connection:
        connection.execute(
            "UPDATE stored_arcs SET candidate_row = 1 - candidate_row WHERE pool_key = 2"
        )
    with pytest.raises(InvalidMatchingError):
        register.verify(2)
