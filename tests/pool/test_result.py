import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from organswap.pool import (
    Clearing,
    Duals,
    Exchange,
    InvalidMatchingError,
    Matching,
    Settings,
    read_clearing,
)
from tests.brute_force import all_exchanges, pools, worth
from tests.pool.examples import EXAMPLE, refusal, saved

CONTRACT = {"status": "optimal", "objective": 3, "bound": 3, "cycles": [[1, 2, 3]], "chains": []}
CYCLE = Exchange("cycle", ("3", "1", "2"), ("1", "2", "3"))


def result_file(folder, **changes):
    return saved(folder, "r.json", json.dumps(CONTRACT | changes))


def test_a_clearing_reads_back(tmp_path):
    settings = Settings(None, 2, "expected", "cycle", 0.5)
    duals = Duals({"1": 0.5}, {"4": 1})
    clearing = Clearing(Matching((CYCLE,)), "time_limit", 1.5, 2, 0.25, settings, duals, {"a": [1]})
    text = json.dumps(clearing.to_dict() | {"pool": "p"})
    stated = read_clearing(saved(tmp_path, "r.json", text.encode("utf-16")), EXAMPLE)
    assert (stated.clearing, stated.transplants) == (clearing, 3)


def test_the_keys_of_the_contract_are_enough(tmp_path):
    stated = read_clearing(result_file(tmp_path, chains=[[4, "1", 2]]), EXAMPLE, max_chain=7)
    assert stated.clearing.matching.exchanges == (CYCLE, Exchange("chain", ("4", "1"), ("1", "2")))
    assert stated.clearing.settings == Settings(max_chain=7)
    assert stated.transplants is None


@given(pools(5, max_donors=4), st.sampled_from(["weight", "expected", "expected-transplants"]))
def test_the_donors_taken_are_the_best(tmp_path, pool, objective):
    best = {}
    for exchange in all_exchanges(pool):
        key = json.dumps([Matching((exchange,)).cycles, Matching((exchange,)).chains])
        value = worth(pool, exchange, objective)
        best[key] = max(value, best.get(key, value))
    cycles, chains = ([ids for key in best for ids in json.loads(key)[k]] for k in (0, 1))
    path = result_file(tmp_path, cycles=cycles, chains=chains, settings={"objective": objective})
    found = read_clearing(path, pool).clearing.matching.exchanges
    assert len(found) == len(best)
    for exchange in found:
        key = json.dumps([Matching((exchange,)).cycles, Matching((exchange,)).chains])
        assert float(worth(pool, exchange, objective)) == pytest.approx(float(best[key]), rel=1e-13)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cycles": [[1, 3, 2]]}, "no donor of candidate '2' can give to candidate '1'"),
        ({"cycles": [[1, 9]]}, "there is no candidate '9'"),
        ({"exchanges": []}, "not the same matching"),
    ],
)
def test_a_wrong_matching_is_rejected_rather_than_bad_input(tmp_path, changes, cause):
    with pytest.raises(InvalidMatchingError, match=cause):
        read_clearing(result_file(tmp_path, **changes), EXAMPLE)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("cycles", None),
        ("cycles", [1, 2]),
        ("cycles", [[]]),
        ("chains", [[4, [1]]]),
        ("status", "best"),
        ("objective", float("nan")),
        ("bound", "high"),
        ("transplants", 2.5),
        ("settings", {"max_cycle": "three"}),
        ("settings", {"objective": 1}),
        ("exchanges", [{"kind": "ring"}]),
        ("duals", {"candidates": {"1": None}}),
        ("details", []),
    ],
)
def test_a_malformed_result_names_its_key(tmp_path, key, value):
    path = result_file(tmp_path, **{key: value})
    assert refusal(path, read_clearing, pool=EXAMPLE).startswith(f"r.json, key '{key}': ")
