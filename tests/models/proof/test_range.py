"""A result is exactly optimal and verifies, or its numbers are refused."""

import random
from dataclasses import replace

import pytest

from organswap.models import Constraint, Measure, Priority, clear, verify
from organswap.pool import Clearing, Duals, InputError, InvalidMatchingError, Settings
from tests.brute_force import optimum, worth
from tests.models.routes import pairs, random_pool

WEIGHTS = {
    "one large": lambda large, small: [large, *small[1:]],
    "all large": lambda large, small: [large + each for each in small],
    "multiples": lambda large, small: [large * each for each in small],
    "one penalty": lambda large, small: [-large, *small[1:]],
    "both signs": lambda large, small: [large, -large, *small[2:]],
}


def weighted(kind, large, seed):
    pool = random_pool(seed, 7, 3, altruists=1)
    small = random.Random(seed).choices(range(1, 10), k=len(pool.arcs))
    return replace(pool, arcs=replace(pool.arcs, weights=WEIGHTS[kind](large, small)))


@pytest.mark.parametrize("caps", [(3, 3), (2, 1), (None, None)])
@pytest.mark.parametrize(
    ("kind", "large"),
    [
        ("one large", 9e11),
        ("all large", 1e11),
        ("multiples", 1e15),
        ("one penalty", 1e15),
        ("both signs", 1e11),
    ],
)
def test_within_the_range_an_optimum_is_exact_and_verifies(kind, large, caps, tmp_path):
    for seed in range(3):
        pool = weighted(kind, large, seed)
        result = clear(pool, *caps, objective="weight", certificate=tmp_path / "proof")
        assert result.status == "optimal"
        total = sum(worth(pool, each, "weight") for each in result.matching.exchanges)
        assert float(total) == optimum(pool, *caps, "weight")
        assert verify(pool, result, certificate=tmp_path / "proof").proven


@pytest.mark.parametrize(
    ("kind", "large"), [("one large", 1e15), ("all large", 1e14), ("both signs", 1e12)]
)
def test_beyond_the_range_the_numbers_are_refused(kind, large):
    pool = weighted(kind, large, 0)
    own = Priority("score", Measure(arcs=pool.arcs.weights / 2))
    for question in ({"objective": "weight"}, {"objective": "expected"}, {"priorities": [own]}):
        with pytest.raises(InputError, match=r"at most 1e\+12 times .* two priorities"):
            clear(pool, **question)


def test_a_gap_that_hides_behind_a_huge_weight_is_not_taken_as_none():
    pool = pairs([(0, 1, 4e15), (1, 0, 0), (2, 3, 1), (3, 2, 1), (3, 4, 2), (4, 3, 2)])
    lighter = clear(pool.without(candidates=["4"])).matching
    duals = Duals({"0": 4e15, "3": 4}, {})
    result = Clearing(
        lighter, "optimal", 4e15 + 2, 4e15 + 2, 0, Settings(objective="weight"), duals
    )
    assert not verify(pool, result).proven


def test_a_penalty_that_a_limit_can_force_must_be_in_range(tmp_path):
    path = tmp_path / "proof"
    forced = Constraint("forced", Measure(arcs=[1], arc_positions=[0]), at_least=1)
    with pytest.raises(InputError, match="two priorities"):
        clear(weighted("one penalty", 1e16, 0), objective="weight", constraints=forced)
    pool = weighted("one penalty", 1e6, 0)
    result = clear(pool, objective="weight", constraints=forced, certificate=path)
    small = clear(weighted("one penalty", 0, 0), objective="weight", constraints=forced)
    assert result.objective == small.objective - 1e6
    assert verify(pool, result, constraints=forced, certificate=path).proven


def test_a_whole_model_is_not_called_optimal_beyond_the_range():
    result = clear(weighted("one large", 4e15, 0), objective="weight", method="cycle")
    assert result.status == "unproven"


def test_a_huge_cap_does_not_loosen_the_floor():
    pool = pairs([(0, 1), (1, 0), (1, 2), (2, 1)])
    limit = Constraint("share", Measure({"2": 0.5}), at_least=0.5, at_most=1e30)
    first = Priority("first", Measure({"0": 1}))
    assert "2" in clear(pool, priorities=[first], constraints=limit).matching.candidates
    with pytest.raises(InvalidMatchingError, match="which breaks it"):
        verify(pool, clear(pool, priorities=[first]), priorities=[first], constraints=limit)
