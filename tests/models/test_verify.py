import json
import math
import subprocess
import sys
from dataclasses import replace

import pytest

from organswap.models import verify
from organswap.pool import (
    Clearing,
    Duals,
    Exchange,
    InvalidMatchingError,
    Matching,
    Pool,
    Settings,
    read_clearing,
)

POOL = Pool.from_arcs(
    {"A": "a", "A2": "a", "B": "b", "C": "c", "D": "d", "E": "e", "F": "f", "N": None},
    [
        ("A", "b", 2.0, 0.5),
        ("A2", "b", 1.0, 0.5),
        ("B", "c", 2.0, 0.5),
        ("C", "a", 2.0, 0.5),
        ("B", "a", 1.0, 0.5),
        ("N", "d", 1.5, 0.5),
        ("N", "f", 1.0, 0.5),
        ("D", "e", 1.5, 0.5),
    ],
)
CYCLE = Exchange("cycle", ("C", "A", "B"), ("a", "b", "c"))
CHAIN = Exchange("chain", ("N", "D"), ("d", "e"))
PROOF = Duals({"a": 1, "b": 1, "c": 1}, {"N": 2})
HONEST = Clearing(Matching((CYCLE, CHAIN)), "optimal", 5, 5, 0.1, Settings(), PROOF)


def having(*exchanges, **changes):
    return {"matching": Matching(exchanges), **changes}


def test_duals_alone_can_prove_optimality():
    verdict = verify(POOL, HONEST, transplants=5)
    assert verdict.to_dict() == {
        "question": HONEST.question.to_dict(),
        "statement": list(verdict.statement),
        "valid": True,
        "transplants": 5,
        "objective": 5,
        "dual_bound": 5,
        "proven": True,
    }
    assert "alone proves" in str(verdict)


@pytest.mark.parametrize(
    "duals", [Duals(dict.fromkeys("abcdef", 1.0), {}), Duals({}, {}), Duals({"a": 0.1}, {"N": 9})]
)
def test_other_duals_never_give_a_bound_below_the_optimum(duals):
    worse = replace(HONEST, **having(CYCLE), objective=3, status="time_limit", duals=duals)
    verdict = verify(POOL, worse)
    assert verdict.dual_bound >= 5
    assert not verdict.proven
    assert "does not prove" in str(verdict)


def test_without_duals_the_status_is_not_confirmed():
    verdict = verify(POOL, replace(HONEST, duals=None))
    assert (verdict.dual_bound, verdict.proven) == (None, False)
    assert "not confirmed" in str(verdict)


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("weight", 9),
        ("expected", 6 / 8 + 1.5 / 2 + 1.5 / 4),
        ("expected-transplants", 3 / 8 + 0.75),
    ],
)
def test_value_follows_the_objective(objective, value):
    stated = replace(HONEST, settings=Settings(objective=objective), duals=None, bound=value)
    assert verify(POOL, replace(stated, objective=value)).objective == value
    with pytest.raises(InvalidMatchingError, match="is worth"):
        verify(POOL, replace(stated, objective=value + 1e-4))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (having(Exchange("cycle", ("B", "A", "C"), ("a", "c", "b"))), "cannot give"),
        (having(Exchange("cycle", ("C", "A", "B"), ("a", "b", "z"))), "not a donor of"),
        (having(Exchange("chain", ("N",), ("z",))), "no candidate 'z'"),
        (having(Exchange("cycle", (), ())), "one donor for each"),
        (having(Exchange("chain", ("D",), ("e",))), "not an altruist"),
        (having(replace(CHAIN, kind="cycle")), "not a donor of"),
        (having(CYCLE, CYCLE), "used twice"),
        (having(CYCLE, Exchange("cycle", ("B", "A2"), ("a", "b"))), "used twice"),
        (having(CHAIN, Exchange("chain", ("N",), ("f",))), "donor 'N' is used twice"),
        ({"settings": Settings(max_cycle=2)}, "the cap is 2"),
        ({"settings": Settings(max_chain=1)}, "the cap is 1"),
        ({"settings": Settings(max_chain=0)}, "the cap is 0"),
        ({"settings": Settings(objective="weight")}, "is worth 9"),
        ({"objective": 6, "bound": 6}, "is worth 5"),
        ({"objective": 4}, "is worth 5"),
        ({"objective": math.nan}, "is worth 5"),
        ({"bound": 4}, "below the matching's own value"),
        ({"bound": math.nan}, "below the matching's own value"),
        ({"bound": 6}, "status is optimal, but"),
        ({"bound": math.inf}, "status is optimal, but"),
        ({"status": "perfect"}, "no status 'perfect'"),
        (having(CYCLE, objective=3), "status is optimal, but"),
        (having(CYCLE, objective=3, bound=3), "bound 3 is false"),
        (having(CHAIN, objective=2, bound=2, duals=None), "bound 2 is false"),
        (having(CHAIN, objective=2, bound=4, status="time_limit"), "bound 4 is false"),
        (having(objective=0, bound=0, duals=Duals({}, {})), "bound 0 is false"),
        ({"duals": Duals({"a": -1}, {})}, "duals are not valid"),
        ({"duals": Duals({"a": math.nan}, {})}, "duals are not valid"),
        ({"duals": Duals({"a": 1e308, "b": 1e308}, {})}, "duals are not valid"),
        ({"duals": Duals({"z": 1}, {})}, "duals are not valid"),
        ({"duals": Duals({}, {"A": 1})}, "duals are not valid"),
    ],
)
def test_tampering_is_rejected(changes, cause):
    with pytest.raises(InvalidMatchingError, match=cause):
        verify(POOL, replace(HONEST, **changes))


def test_wrong_count_is_rejected():
    with pytest.raises(InvalidMatchingError, match="states 6 transplants"):
        verify(POOL, HONEST, transplants=6)


def by_priorities(first=(), status="optimal", **changes):
    """The cycle of three is given up, so as to have no three-way exchange."""
    stages = [
        {
            "priority": "fewest-long-exchanges",
            "value": 0,
            "bound": 0,
            "proven": True,
            **dict(first),
        },
        {"priority": "transplants", "value": 3, "bound": 3, "proven": True},
    ]
    matching = Matching(
        (Exchange("cycle", ("B", "A"), ("a", "b")), Exchange("chain", ("N",), ("f",)))
    )
    settings = Settings(max_chain=2, method="priorities")
    stated = Clearing(matching, status, 3, 5, 0.1, settings, None, {"priorities": stages})
    return replace(stated, **changes)


def test_priorities_may_cost_transplants():
    assert verify(POOL, by_priorities()).transplants == 3


@pytest.mark.parametrize(
    ("stated", "cause"),
    [
        (by_priorities({"value": 1}), "states 1 for 3-way exchanges, and its matching has 0"),
        (by_priorities({"value": math.nan}), "states nan for 3-way"),
        (by_priorities({"bound": 1}), "beats the stated bound 1"),
        (by_priorities({"bound": -1, "proven": False}), "said to be proven"),
        (by_priorities({"bound": -1}, "time_limit"), "said to be proven"),
        (by_priorities({"value": "0"}), "'priorities' is not as organswap writes it"),
        (by_priorities(details={}), "must list its stages"),
        (by_priorities({"priority": "luck"}), "unknown priority 'luck'"),
        (by_priorities({"priority": "children"}), "needs the candidates' age"),
        (by_priorities({"priority": "transplants"}), "not those of its priorities"),
        (
            by_priorities(details={"priorities": by_priorities().details["priorities"][1:]}),
            "two different bounds",
        ),
    ],
)
def test_tampering_with_a_stage_is_rejected(stated, cause):
    with pytest.raises(InvalidMatchingError, match=cause):
        verify(POOL, stated)


def test_result_with_only_the_promised_keys_is_accepted(tmp_path):
    keys = ("status", "transplants", "objective", "bound", "seconds", "cycles", "chains")
    path = tmp_path / "result.json"
    path.write_text(json.dumps({key: HONEST.to_dict()[key] for key in keys}))
    stated = read_clearing(path, POOL)
    assert verify(POOL, stated.clearing, transplants=stated.transplants).transplants == 5


def test_no_solver_is_loaded():
    script = """
import sys
from organswap.models import verify
from organswap.pool import Clearing, Duals, Matching, Pool, Settings
pool = Pool.from_arcs({"A": "a", "B": "b"}, [("A", "b"), ("B", "a")])
verify(pool, Clearing(Matching(), "time_limit", 0, 2, 0, Settings(), Duals({"a": 3}, {})))
assert not {"highspy", "pyomo"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
