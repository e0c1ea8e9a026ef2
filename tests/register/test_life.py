"""The rules of an exchange's life, against their meaning on every small exchange."""

from itertools import product

import pytest

from organswap.register import life


@pytest.mark.parametrize("kind", ["cycle", "chain"])
def test_after_a_break_a_donor_is_asked_to_give_only_if_their_candidate_will_receive(kind):
    for steps in range(1, 6):
        for before in product(["pending", "transplanted"], repeat=steps):
            for broken in (k for k in range(steps) if before[k] == "pending"):
                stands = [k != broken for k in range(steps)]
                for _, k in product(range(steps), range(steps)):
                    is_paired = kind == "cycle" or k > 0
                    if before[k] == "pending" and is_paired and not stands[k - 1]:
                        stands[k] = False
                expected = [before[k] if stands[k] else "cancelled" for k in range(steps)]
                expected[broken] = "failed"
                assert life.after_breaks(kind, before, {broken: "failed"}) == expected


@pytest.mark.parametrize(
    ("kind", "missing", "fails", "whole", "expected"),
    [
        ("cycle", "000", "000", False, "transplanted transplanted transplanted"),
        ("cycle", "000", "011", False, "cancelled failed failed"),
        ("cycle", "001", "100", False, "cancelled cancelled unavailable"),
        ("chain", "000", "011", False, "transplanted failed cancelled"),
        ("chain", "001", "010", False, "transplanted failed cancelled"),
        ("chain", "010", "010", False, "transplanted unavailable cancelled"),
        ("chain", "000", "011", True, "cancelled failed failed"),
    ],
)
def test_an_exchange_on_one_day(kind, missing, fails, whole, expected):
    flags = ([digit == "1" for digit in each] for each in (missing, fails))
    assert life.carried_out(kind, *flags, whole) == expected.split()


def test_only_a_pair_that_has_received_and_not_given_bridges():
    assert life.bridging_steps("chain", ["transplanted", "transplanted", "failed"]) == [1]
    assert life.bridging_steps("chain", ["transplanted", "transplanted"]) == [1]
    assert life.bridging_steps("cycle", ["transplanted", "transplanted"]) == []
    assert life.bridging_steps("cycle", ["pending", "transplanted"]) == [1]
