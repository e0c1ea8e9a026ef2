import json

import numpy as np
import pytest

from organswap.files import read_text
from organswap.generator import generate
from organswap.policy import read_policy
from organswap.pool import read_pool
from organswap.rules import grafts
from tests.peer.kep import solve_with_kep_solver
from tests.policy.people import by_arc, pairs, with_attributes

pytestmark = pytest.mark.filterwarnings("ignore::organswap.pool.OrganswapWarning")

PEER = ["EffectiveTwoWay", "TransplantCount", "ThreeWay", "BackArcs", "UKScore"]
GLASGOW = [f"test{n}.json" for n in ("1", "2", "3b", "4", "5")]
GLASGOW += ["medium-1.json", "medium-2.json", "medium-5.json.xz", "large-1.json", "large-2.json"]


@pytest.mark.parametrize("name", GLASGOW)
def test_the_uk_policy_has_the_peers_values(shared, kep_python, tmp_path, name):
    path = tmp_path / "pool.json"
    path.write_text(json.dumps(json.loads(read_text(shared / "pools" / "glasgow" / name))))
    peer = solve_with_kep_solver(kep_python, path, 3, 2, PEER)
    peer["values"][1] = peer["transplants"]
    result = read_policy("uk").clear(read_pool(path), time_limit=None, costs=False)
    assert result.status == "optimal"
    found = [stage["value"] for stage in result.details["priorities"]]
    assert found == pytest.approx(peer["values"], abs=1e-6, rel=0)


def scores(name, pool):
    return by_arc(pool, read_policy(name).apply(pool).priorities[-1].measure)


TYPINGS = ["A1 A2 B7 B8 DR3 DR4", "A1 A3 B7 B44 DR3 DR4"]


def test_uk_points_come_from_runs_cpra_and_hla_where_runs_are_known():
    donors = {"age": [30, 55], "hla": [TYPINGS[0], TYPINGS[0]]}
    pool = pairs("Ab7 Ba7", "ab", donors=donors, match_runs=[0, 2], cpra=[0, 0.5], hla=TYPINGS)
    tie_break = 0.00001 * 45**2
    assert scores("uk", pool) == pytest.approx([100 + 25 + 10 + tie_break, 15 + tie_break])


def test_optn_points():
    pool = pairs(
        "Ab Ba",
        "ab",
        donors={"blood_type": ["AB", "B"], "hla": [TYPINGS[0], TYPINGS[0]]},
        blood_type=["O", "A"],
        age=[17, 18],
        cpra=[0.99, 0.19],
        days_waited=[100, 0],
        hla=TYPINGS,
    )
    assert scores("optn", pool) == pytest.approx(
        [100 + 25 + 100, 100 + 7 + 10 + 100 + 100 + 500 + 1500]
    )


def test_optn_points_stay_by_candidate_where_nobody_is_typed():
    pool = generate("kidney", pairs=20, profile="uk-2022")
    assert read_policy("optn").apply(pool).priorities[0].measure.arcs is None


def test_the_liver_policy_puts_the_urgent_first_and_counts_right_lobes():
    pool = generate("liver", pairs=25, liver_rule="graft")
    meld = np.where(np.arange(25) % 4, 12, 25)
    pool = with_attributes(
        pool, pool.candidates.attributes | {"meld": meld}, pool.donors.attributes
    )
    result = read_policy("liver").clear(pool)
    donors = [donor for exchange in result.matching.exchanges for donor in exchange.donors]
    urgent = sum(meld[pool.candidate_row(each)] == 25 for each in result.matching.candidates)
    right = grafts(pool, donors, result.matching.candidates).names.count("right lobe")
    stages = [stage["value"] for stage in result.details["priorities"]]
    assert (result.status, stages[:3]) == ("optimal", [urgent, result.transplants, right])
    assert min(urgent, right) > 0
