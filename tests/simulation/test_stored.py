"""The command ``simulate``, and runs in the database."""

import statistics
from collections import defaultdict

import pytest

from organswap.pool import InputError
from organswap.simulation import simulate
from organswap.store import Database, simulations
from tests.cli.running import organswap
from tests.simulation.runs import SMALL, histories

OPTIONS = ["--start-pairs", 40, "--arrivals", 8, "--months", 5, "--liver-share", 0.4]
NAME = "it's; DROP TABLE simulations"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    database = Database(tmp_path_factory.mktemp("stored") / "runs.duckdb")
    run = simulate(SMALL, start_altruists=2, profile="us-recent", kidney_lifetime=float("inf"))
    run.save(database, NAME)
    simulate(SMALL, seed=2, match_interval=9).save(database, "never cleared")
    return database, run


@pytest.mark.parametrize("table", simulations.TABLES)
def test_the_database_holds_each_table_whole(stored, table):
    database, run = stored
    query = f"SELECT * EXCLUDE simulation FROM simulation_{table} WHERE simulation = ?"
    assert database.query(query, [NAME]).to_dicts() == getattr(run, table).to_dicts()


def test_the_totals(stored):
    database, run = stored
    first, second = database.query("FROM simulation_totals ORDER BY seed").to_dicts()
    assert first.items() >= (run.totals() | {"clearings": 5, "proven": 5}).items()
    assert (second["clearings"], second["proven"], second["matched"]) == (0, 0, 0)


def pra_class(cpra):
    return None if cpra is None else ["low", "medium", "high"][(cpra >= 0.2) + (cpra >= 0.8)]


@pytest.mark.parametrize("by", ["organ", "blood_type", "pra"])
def test_the_views_of_outcomes_and_waits(stored, by):
    database, run = stored
    groups = defaultdict(list)
    for person in run.candidates.to_dicts():
        person["pra"] = pra_class(person["cpra"])
        person["wait"] = (person["exit_month"] or 6) - (person["arrival_month"] or 1)
        groups[person["organ"], person[by]].append(person)
    view = database.query(f"FROM simulation_outcomes_by_{by} WHERE simulation = ?", [NAME])
    assert len(view) == len(groups)
    for row in view.to_dicts():
        people = groups[row["organ"], row[by]]
        assert row["entered"] == len(people)
        for outcome in ("transplanted", "departed", "waiting"):
            assert row[outcome] == sum(each["outcome"] == outcome for each in people)
        waits = [each["wait"] for each in people if each["outcome"] == "transplanted"]
        assert row["median_months_to_transplant"] == (statistics.median(waits) if waits else None)
        assert row["mean_months_waited"] == pytest.approx(
            statistics.mean(p["wait"] for p in people)
        )


def test_a_name_in_use_is_replaced_only_on_request(tmp_path):
    database = Database(tmp_path / "runs.duckdb")
    one, other = simulate(SMALL), simulate(SMALL, months=2)
    one.save(database, "a")
    other.save(database, "b")
    before = histories(database)
    with pytest.raises(InputError, match="already a simulation named 'a'"):
        other.save(database, "a")
    assert histories(database) == before
    other.save(database, "a", replace=True)
    assert histories(database)["a"]["months"][0] == 4
    simulations.delete_simulation(database, "a")
    assert histories(database) == {"b": before["b"]}


def test_the_command(tmp_path):
    db = ["--db", tmp_path / "runs.duckdb"]
    printed = organswap("simulate", *OPTIONS, "--time-limit", "none", "--json", *db).json
    expected = simulate(SMALL).to_dict() | {"name": "simulation-1", "seconds": printed["seconds"]}
    assert printed == expected

    second = organswap("simulate", *OPTIONS, "--liver-rule", "graft", "--min-remnant", 35, *db)
    assert second.out.startswith("simulation-2: 5 months")
    assert "5 of 5 clearings proven optimal" in second.out
    rules = Database(db[1]).rows("SELECT provenance->>'rules' FROM simulations ORDER BY name")
    assert "leaves the donor at least 35%" in rules[1][0]

    refused = organswap("simulate", "simulation-1", *db)
    assert (refused.code, refused.err.count("\n")) == (2, 1)
    assert organswap("delete", "simulation-1", *db).code == 0
    assert simulations.list_simulations(Database(db[1]))["name"].to_list() == ["simulation-2"]


def test_a_bad_option_stores_nothing(tmp_path):
    refused = organswap("simulate", "--match-failure", 50, "--db", tmp_path / "runs.duckdb")
    assert refused.code == 2
    assert refused.err == "Error: match_failure must be a number from 0 to 1, not 50.0\n"
    assert list(tmp_path.iterdir()) == []
