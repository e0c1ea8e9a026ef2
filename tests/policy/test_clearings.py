"""A clearing carries its policy, so it is verified and explained with no file at hand."""

import json
import subprocess
import sys
from dataclasses import replace
from datetime import date

import pytest

from organswap.models import clear
from organswap.policy import AppliedPolicy, Policy
from organswap.pool import InvalidMatchingError, OrganswapError, Withdrawals, read_clearing
from tests.policy.people import pairs

POOL = pairs(
    "Ab Ba Ac Ca Bd Db Ae Ea",
    "abcde",
    donors={"age": [30, 30, 30, 70, 30]},
    meld=[10, 20, 30, 40, 10],
)
POLICY = Policy(
    """
    allow = "donor.age < 65"
    [[priority]]
    name = "children"    # a built-in's name, on an expression of its own
    maximise = "candidate.meld"
    [[limit]]
    name = "theatres"
    sum = "1"
    at_most = 2
    """,
    as_of="2026-01-31",
)


@pytest.fixture(scope="module")
def result():
    return POLICY.clear(POOL, without=Withdrawals("e", arcs=[("B", "d")]))


def test_the_record_says_what_was_used_and_forbidden(result):
    record = result.details["policy"]
    assert result.cycles == [["a", "c"]]
    assert record["attributes"] == ["donor.age", "candidate.meld"]
    assert record["forbidden"] == [
        {"rule": "donor.age < 65", "expression": "donor.age < 65", "count": 1, "arcs": [["D", "b"]]}
    ]
    assert Policy.of(clear(POOL)) is None


def test_a_result_read_back_is_verified_by_its_own_policy(result, tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    back = read_clearing(tmp_path / "result.json", POOL).clearing
    assert Policy.of(back) == POLICY
    assert Policy.of(back).as_of == date(2026, 1, 31)
    for pool in (POOL, back.pool_left(POOL)):
        assert AppliedPolicy.of(pool, back).verify(back).transplants == 2


def test_a_certificate_confirms_the_policys_clearing_and_no_other(tmp_path):
    path = tmp_path / "proof"
    result = POLICY.clear(POOL, certificate=path)
    assert AppliedPolicy.of(POOL, result).verify(result, certificate=path).proven
    other = replace(POLICY, text=POLICY.text.replace("< 65", "< 75")).apply(POOL)
    with pytest.raises(OrganswapError):
        other.verify(result, certificate=path)


def test_a_matching_that_the_policy_does_not_allow_is_refused(result):
    applied = POLICY.apply(POOL)
    with pytest.raises(InvalidMatchingError, match=r"'D' may not give .* donor.age is 70"):
        applied.verify(clear(POOL))
    with pytest.raises(InvalidMatchingError, match="theatres"):
        replace(POLICY, text=POLICY.text.replace("= 2", "= 1")).apply(POOL).verify(result)


def test_explanations_name_forbidden_arcs_and_weigh_the_policys_priorities(result):
    applied = AppliedPolicy.of(POOL, result)
    b, d = applied.explain_unmatched(result)
    assert (b.reason, b.forcing.changes) == ("left out", {"children": -10})
    assert "The policy forbids 1 arc to them (from D)." in b.detail
    assert "1 arc from their pair (to b)" in d.detail
    assert applied.explain("b", result) == b


def test_importing_the_package_loads_no_heavy_library():
    script = """
import sys
from organswap.policy import read_policy
read_policy("uk")
assert not {"duckdb", "pyarrow", "polars", "pyomo", "numba"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
