"""The UK scheme's whole order of objectives, beside kep_solver on its own test pools."""

import json
from dataclasses import replace

import numpy as np
import pytest

from organswap.files import read_text
from organswap.models import clear_by_priorities
from organswap.pool import read_pool
from tests.peer.kep import solve_with_kep_solver

PEER = {
    "effective-two-way": "EffectiveTwoWay",
    "transplants": "TransplantCount",
    "fewest-long-exchanges": "ThreeWay",
    "back-arcs": "BackArcs",
    "weight": "UKScore",
}
# The UK score adds this to each arc's own score where all donors are of one age.
SAME_AGE_BONUS = 3 + 70**2 * 1e-5
UK_ORDER = list(PEER)
OTHER_ORDER = ["back-arcs", "weight", "transplants", "effective-two-way"]


@pytest.mark.parametrize(
    ("name", "order"), [("medium-2.json", UK_ORDER), ("medium-1.json", OTHER_ORDER)]
)
def test_every_stage_has_the_peers_value(shared, kep_python, tmp_path, name, order):
    content = json.loads(read_text(shared / "pools" / "glasgow" / name))
    for donor in content["data"].values():
        donor["dage"] = 40
    path = tmp_path / "pool.json"
    path.write_text(json.dumps(content))
    peer = solve_with_kep_solver(kep_python, path, 3, 2, [PEER[priority] for priority in order])
    expected = dict(zip(order, peer["values"], strict=True)) | {"transplants": peer["transplants"]}

    pool = read_pool(path)
    scores = np.ones(len(pool.arcs)) if pool.arcs.weights is None else pool.arcs.weights
    pool = replace(pool, arcs=replace(pool.arcs, weights=scores + SAME_AGE_BONUS))
    result = clear_by_priorities(pool, order, 3, 2, time_limit=None)

    assert result.status == "optimal"
    found = {stage["priority"]: stage["value"] for stage in result.details["priorities"]}
    assert found == pytest.approx(expected, abs=1e-4)
