"""Functions in sweeps, measures in SQL, and pools that are rebuilt from stored runs."""

import json
import threading
from functools import partial

import polars as pl
import pytest

from organswap.formats import write_pool
from organswap.generator import generate
from organswap.models import clear
from organswap.pool import InputError, Matching
from organswap.rules import BloodType, GraftSize
from organswap.simulation import Run, Sweep, compare_variants, run_sweep, simulate
from organswap.simulation.workers import Workers
from organswap.store import Database
from tests.cli.running import organswap
from tests.simulation.runs import SMALL, in_this_process, nobody

pytestmark = pytest.mark.filterwarnings("ignore:The pool states")

MARKED = SMALL.changed({"attributes": {"hospital": {"St Mary's": 0.5, "north": 0.5}}})


@pytest.fixture
def database(tmp_path):
    return Database(tmp_path / "runs.duckdb")


@pytest.fixture
def here(monkeypatch):
    monkeypatch.setattr(Workers, "run", in_this_process)


@pytest.mark.parametrize("where", ["locally", "on dask"])
def test_functions_travel_to_workers_and_one_that_raises_costs_only_its_runs(
    where, database, request
):
    def fragile(pool, month, history):
        return Matching() if month < 3 else history.nothing

    def idle(pool, month):
        return Matching()

    scenario = SMALL.changed({"arrivals": lambda month: month})
    sweep = Sweep("own", scenario, {"policy": [fragile, idle]}, repetitions=2)
    options = {"workers": 1}
    if where == "on dask":
        options = {"scheduler": request.getfixturevalue("scheduler")}
    with pytest.raises(InputError, match=r"month 3.*'fragile'.*AttributeError.*2 of 4 runs failed"):
        run_sweep(sweep, database, **options)
    by_hand = simulate(scenario, policy=idle, seed=2)
    assert Run.load(database, "own:policy=idle:2").candidates.equals(by_hand.candidates)
    assert database.rows("SELECT count(*) FROM simulations") == [(2,)]


def test_a_sweep_resumes_with_the_same_function_and_no_other(database, here):
    def sweep(mean, repetitions):
        return Sweep(
            "s", SMALL.changed({"arrivals": lambda _: mean, "policy": nobody}), {}, repetitions
        )

    run_sweep(sweep(3, 1), database)
    assert set(run_sweep(sweep(3, 2), database)["runs"]) == {2}
    with pytest.raises(InputError, match="already has runs with other"):
        run_sweep(sweep(4, 2), database)
    locked = partial(lambda lock, pool, month: Matching(), threading.Lock())
    with pytest.raises(InputError, match="its policy cannot be sent to a worker"):
        run_sweep(Sweep("t", SMALL.changed({"policy": locked})), database)


def test_a_comparison_takes_attributes_and_measures_in_sql(database, here):
    run_sweep(Sweep("s", MARKED, {"max_cycle": [2, 3]}, repetitions=2), database)
    years = "sum(coalesce(exit_month, months) - arrival_month) / 12"
    failed = (
        "SELECT simulation, count(*) FILTER (outcome = 'failed') FROM simulation_matches GROUP BY 1"
    )
    options = ["--by", "hospital", "--measure", f"years={years}", "--measure", f"failed={failed}"]
    outcome = organswap("compare", "s", *options, "--json", "--db", database.path)
    table = pl.DataFrame(json.loads(outcome.out)["comparison"]).filter(variant="max_cycle=3")

    runs = {cap: [Run.load(database, f"s:max_cycle={cap}:{k}") for k in (1, 2)] for cap in "23"}
    stay = (pl.col("exit_month").fill_null(5) - pl.col("arrival_month")).sum() / 12
    by_hand = {
        cap: sum(run.candidates.filter(hospital="St Mary's").select(stay).item() for run in own) / 2
        for cap, own in runs.items()
    }
    row = table.filter(group="hospital St Mary's", measure="years")
    assert row["difference"].item() == pytest.approx(by_hand["3"] - by_hand["2"])
    failures = sum(len(run.matches.filter(outcome="failed")) for run in runs["3"]) / 2
    assert table.filter(measure="failed").select("group", "mean").rows() == [("all", failures)]
    assert "years" in organswap("compare", "s", *options, "--db", database.path).out

    in_memory = compare_variants(runs, by="hospital", measures={"years": years})
    same = in_memory.filter(variant="3", group="hospital St Mary's", measure="years")
    assert same["difference"].item() == pytest.approx(row["difference"].item())
    for sql, cause in (
        ("sum(luck)", "luck"),
        ("age", "GROUP BY"),
        ("SELECT 1", "two columns"),
        ("SELECT simulation, age FROM simulation_candidates", "several rows"),
    ):
        with pytest.raises(InputError, match=f"(?s)measure mine: .*{cause}"):
            compare_variants("s", database, measures={"mine": sql})


def same_pool(one, other):
    return all(a.equals(b) for a, b in zip(one.to_frames(), other.to_frames(), strict=True))


@pytest.mark.parametrize(
    "settings",
    [
        {"delay": 1, "recourse": True, "absence": 0.1, "altruist_arrivals": 1, "donors": 2},
        {"pools": "separate", "liver_rule": GraftSize(min_remnant_percent=35), "meld_rise": 1},
        {"groups": {"a": {}, "b": {"start_pairs": 9}}, "cooperation": "alone-first", "months": 3},
        {"period": "week", "months": 1, "deceased_donors": 5, "arrivals": lambda week: 9 * week},
        {"lifetimes": lambda people, luck: 4 * luck, "test_budget": 5, "failure_by_cpra": True},
    ],
    ids=lambda settings: next(iter(settings)),
)
def test_every_pool_is_rebuilt_from_the_stored_run(settings, database):
    seen = {}

    def policy(pool, period, history):
        seen[period, pool.name] = pool
        if history.budget:
            history.test(clear(pool).matching.to_frame().select("donor", "candidate").rows()[:5])
        return clear(pool)

    made = simulate(MARKED, policy=policy, **settings)
    made.save(database, "run")
    run = Run.load(database, "run")
    for table in ("candidates", "donors", "matches", "months", "clearings", "tests"):
        stored = getattr(run, table)
        assert stored.equals(getattr(made, table).select(stored.columns))
    for (period, name), pool in seen.items():
        assert same_pool(run.pool(period, name), pool)


def test_what_a_run_could_not_store_is_asked_for(tmp_path):
    start = generate("kidney", 20)
    run = simulate(SMALL, start_pool=start, rules=[BloodType()], policy=nobody)
    with pytest.raises(InputError, match="give the same again as rules="):
        run.pool(2, start_pool=start)
    with pytest.raises(InputError, match="start_pool has changed"):
        run.pool(2, start_pool=generate("kidney", 20, seed=9), rules=[BloodType()])
    with pytest.raises(InputError, match="now give other"):
        run.pool(2, start_pool=start, rules=[BloodType()], failure_rate=0.5)
    assert len(run.pool(2, start_pool=start, rules=[BloodType()]).arcs) == run.clearings["arcs"][1]

    write_pool(start, path := tmp_path / "start.json")
    from_file = simulate(SMALL, start_pool=path, policy=nobody, match_interval=2)
    assert len(from_file.pool(3).candidates) == from_file.months.filter(month=3)["waiting"].sum()
