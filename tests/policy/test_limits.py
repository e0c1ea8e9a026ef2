"""Each kind of limit on a pool small enough to work out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from organswap.models import InfeasibleError
from organswap.policy import Policy
from organswap.pool import InputError, OrganswapWarning, Pool, Withdrawals
from tests.policy.people import pairs, with_attributes

# Pairs a and b of centre X can swap. The larger cycle through Y and Z leaves b out.
CENTRES = list("XXYZ")
POOL = pairs(
    "Ab Ba Ac Cd Da",
    donors={"centre": CENTRES},
    centre=CENTRES,
    meld=[20, 30, 10, 10],
    days_waited=[0, 0, 500, 500],
)
SWAP, TRIANGLE = [["a", "b"]], [["a", "c", "d"]]
EACH = '[[limit]]\nname = "each"\nsum = "1"\nper = "candidate.centre"\n'


@pytest.mark.parametrize(
    "text",
    [
        'must_match = ["b"]',
        'must_match = "candidate.meld >= 25"',
        '[[limit]]\nsum = "candidate.meld >= 20"\nat_least = 2',
        EACH + 'at_least = "alone"',
        EACH + 'at_most = { Y = 0, "*" = "none" }',
    ],
)
def test_a_limit_that_costs_a_transplant_says_so(text):
    result = Policy(text).clear(POOL)
    (limit,) = result.details["policy"]["limits"]
    assert (result.status, result.cycles) == ("optimal", SWAP)
    assert (limit["binding"], limit["transplants_lost"], limit["loss_proven"]) == (True, 1, True)


def test_a_limit_can_cost_transplants_with_no_group_at_its_bound():
    result = Policy('[[limit]]\nsum = "1"\nat_most = 3').clear(pairs("Ab Ba Cd Dc"))
    (limit,) = result.details["policy"]["limits"]
    assert limit["groups"] == [
        {"group": None, "value": 2, "at_least": None, "at_most": 3, "binding": False}
    ]
    assert (limit["binding"], limit["transplants_lost"]) == (True, 2)


def test_a_slack_limit_costs_nothing_and_costs_can_be_skipped():
    policy = Policy(EACH + "at_most = 3")
    (limit,) = policy.clear(POOL).details["policy"]["limits"]
    assert (limit["binding"], limit["transplants_lost"]) == (False, 0)
    assert (
        policy.clear(POOL, costs=False).details["policy"]["limits"][0]["transplants_lost"] is None
    )


def test_meld_then_waiting_time():
    text = "".join(f'[[priority]]\nmaximise = "candidate.{x}"\n' for x in ("meld", "days_waited"))
    result = Policy(text).clear(POOL)
    assert result.cycles == SWAP
    assert [stage["transplants_lost"] for stage in result.details["priorities"]] == [1, 0, 0]
    tied = with_attributes(POOL, POOL.candidates.attributes | {"meld": [20, 20, 10, 10]})
    assert Policy(text).clear(tied).cycles == TRIANGLE


def test_debt_is_what_a_centre_receives_less_what_it_gives():
    pool = pairs("Na Mb", "ab", "NM", {"centre": list("XXYZ")}, centre=list("XX"))
    policy = Policy(EACH + 'minus_per = "donor.centre"\nat_most = 1')
    groups = policy.clear(pool).details["policy"]["limits"][0]["groups"]
    assert sorted(group["value"] for group in groups) == [-1, 0, 1]


def test_a_centre_alone_has_its_own_altruists_only():
    def floors(altruist):
        pool = pairs("Na Ab", "ab", "N", {"centre": ["X", "X", altruist]}, centre=list("XX"))
        return [
            each.at_least for each in Policy(EACH + 'at_least = "alone"').apply(pool).constraints
        ]

    assert (floors("X"), floors("Y"), floors("")) == ([2], [0], [0])


def test_limits_that_cannot_be_met_are_named():
    with pytest.raises(InfeasibleError) as caught:
        Policy('must_match = ["b", "c"]').clear(POOL)
    assert set(caught.value.constraints) == {"must match: b", "must match: c"}
    with pytest.raises(InfeasibleError, match="each: W"):
        Policy(EACH + 'at_least = { W = 1, "*" = 0 }').clear(POOL)


def test_someone_who_has_left_need_not_be_matched():
    with pytest.warns(OrganswapWarning, match="must match b, but the pool has no such"):
        assert Policy('must_match = ["b"]').clear(POOL, without=Withdrawals("b")).cycles == TRIANGLE


def test_no_group_goes_without_a_bound_unnoticed():
    with pytest.raises(InputError, match=r"line 5 .*no number for 'Z'"):
        Policy(EACH + "at_most = { X = 1, Y = 1 }").apply(POOL)
    (notice,) = Policy(EACH + 'at_most = { x = 1, "*" = 2 }').apply(POOL).notices
    assert "names x, which the pool lacks" in notice
    unknown = with_attributes(POOL, {"centre": ["X", "", "Y", "Z"]})
    with pytest.raises(InputError, match=r"line 4 .*candidate 'b': candidate.centre is not known"):
        Policy(EACH + "at_most = 1").apply(unknown)


def test_groups_share_the_arcs_between_them():
    pool = Pool.from_sparse(1 - np.eye(60))
    pool = replace(pool, arcs=replace(pool.arcs, weights=np.arange(1.0, len(pool.arcs) + 1)))
    text = '[[limit]]\nsum = "arc.weight"\nper = "candidate.id"\nat_most = 1'
    measures = [each.measure for each in Policy(text).apply(pool).constraints]
    assert [len(each.arcs) for each in measures] == [59] * 60
    assert all(np.array_equal(each.arcs, each.arc_positions + 1) for each in measures)
