"""Runs that start from a given pool."""

import json
from dataclasses import replace

import numpy as np
import pytest

from organswap.generator import generate
from organswap.models import clear
from organswap.pool import InputError, Matching, People, Pool, write_pool
from organswap.simulation import Scenario, simulate
from organswap.store import Database
from tests.cli.running import organswap
from tests.simulation.runs import SMALL

STILL = Scenario(arrivals=0, months=2, clear_at_start=True, kidney_lifetime=float("inf"))
ARCS = [("a", "B", 5, 1), ("b", "A", 1, 1), ("c", "D", 2, 0), ("d", "C", 1, 1)]
GRAPH = Pool.from_arcs({name.lower(): name for name in "ABCD"}, ARCS, name="graph")


def pools_of(scenario, **settings):
    seen = []
    simulate(scenario, policy=lambda pool, month: seen.append(pool) or Matching(), **settings)
    return seen


def described(pool, **columns):
    attributes = pool.candidates.attributes | columns
    return replace(pool, candidates=People(pool.candidates.ids, attributes))


def test_a_pool_drawn_like_the_start_gives_the_ordinary_run():
    options = {"liver_share": 0.4, "failure_rate": 0.2, "compatible_share": 0.1}
    scenario = SMALL.changed(options | {"start_altruists": 2, "altruist_arrivals": 1})
    pool = generate("both", 40, 1, altruists=2, **options)
    plain, given = (pools_of(scenario, start_pool=start) for start in (None, pool))
    for one, other in zip(plain, given, strict=True):
        arcs = [sorted(each.to_frames()[2].rows()) for each in (one, other)]
        assert (one.candidates.ids, arcs[0]) == (other.candidates.ids, arcs[1])


def test_a_bare_graph_keeps_its_weights_and_fails_by_its_own_probabilities():
    run = simulate(STILL, start_pool=GRAPH, objective="weight", match_failure=1)
    outcomes = dict(run.matches.select("candidate", "outcome").rows())
    assert outcomes == {"A": "transplanted", "B": "transplanted", "C": "cancelled", "D": "failed"}
    assert run.clearings["objective"].to_list() == [9, 0]
    assert set(run.candidates["blood_type"]) == {None}


def test_a_stored_pool_or_a_file_on_the_command_line(tmp_path):
    (database := Database(tmp_path / "db")).save_pool(GRAPH, "march")
    write_pool(GRAPH, path := tmp_path / "pool.json")
    for source in ("march", path):
        options = ("--arrivals", 0, "--months", 1, "--clear-at-start", "--db", database.path)
        result = json.loads(organswap("simulate", "--start-pool", source, *options, "--json").out)
        assert (result["entered"], result["matched"]) == (4, 4)
    assert database.rows("SELECT count(DISTINCT start_pool) FROM simulation_settings") == [(2,)]


def test_newcomers_take_no_id_that_is_in_use_and_have_only_their_own_wait():
    pool = generate("kidney", 3, 9)
    listed = np.array(["2020-01-01", "2020-01-11", "NaT"], dtype="datetime64[D]")
    people = People(["4", "new-4", "x"], pool.candidates.attributes | {"date_listed": listed})
    last = pools_of(STILL, start_pool=replace(pool, candidates=people), arrivals=5)[-1].candidates
    assert last.ids[:4] == ("4", "new-4", "x", "new-new-4")
    assert last["days_waited"][:4] == pytest.approx([40.4375, 30.4375, np.nan, 0], nan_ok=True)
    assert last["match_runs"][:4].tolist() == [1, 1, 1, 0]


def test_listed_antigens_do_not_excuse_the_crossmatch_with_a_drawn_donor():
    pool = generate("kidney", 3, 9)
    pool = described(pool, unacceptable=["A2"] * 3, cpra=np.ones(3), blood_type=["AB"] * 3)
    last = pools_of(STILL, start_pool=pool, organ="kidney", arrivals=30)[-1]
    assert last.arcs.candidates[last.arcs.donors >= 3].min() >= 3


@pytest.mark.parametrize(
    ("pool", "settings", "cause"),
    [
        (GRAPH, {"arrivals": 9}, "'A' of the starting pool has no blood_type.*set arrivals"),
        (described(GRAPH, blood_type=["O"] * 4), {"altruist_arrivals": 9}, "has no cpra"),
        (described(GRAPH, organ=["liver"] * 4), {"organ": "kidney"}, "'A' .* needs a liver"),
        (described(GRAPH, organ=["liver"] * 4), {"meld_deaths": True}, "'A' .* has none"),
    ],
)
def test_nothing_is_guessed(pool, settings, cause):
    with pytest.raises(InputError, match=cause):
        simulate(STILL, start_pool=pool, **settings)


def test_only_the_end_of_a_chain_leaves_a_bridge_donor():
    donors = {"z": None, "a1": "A", "a2": "A", "b1": "B", "b2": "B"}
    chain = Pool.from_arcs(donors, [("z", "A"), ("a1", "B")])
    run = simulate(STILL, start_pool=chain, match_failure=0)
    assert run.donors.drop_nulls("bridge_month")["id"].to_list() == ["b1"]
    assert run.donors.filter(outcome="released")["id"].to_list() == ["a2", "b2"]


def test_a_functions_matching_must_keep_to_the_scenarios_caps():
    ring = Pool.from_arcs({"a": "A", "b": "B", "c": "C"}, [("a", "B"), ("b", "C"), ("c", "A")])
    with pytest.raises(InputError, match=r"month 1.*the policy's matching is not allowed"):
        simulate(STILL, start_pool=ring, max_cycle=2, policy=lambda pool, month: clear(pool, 3))
