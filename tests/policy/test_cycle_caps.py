"""Caps on cycles by group, against every matching."""

import numpy as np
import pytest

from organswap.models import clear, verify
from organswap.policy import Policy
from organswap.pool import InputError, Question
from tests.brute_force import all_exchanges, every_matching
from tests.models.routes import pairs, random_pool

CAPS = {"north": 2, "south": 4, "west": 3}


@pytest.mark.parametrize("across", [None, 2, 3])
def test_each_cycle_keeps_the_caps_of_its_groups(across, tmp_path):
    text = '[[cycle_cap]]\nper = "candidate.country"\nat_most = { north = 2, south = 4, "*" = 3 }\n'
    question = Question(max_chain=1, policy=Policy(text + f"across = {across}" * bool(across)))
    assert question.max_cycle == 4
    costs = 0
    for seed in range(6):
        pool = random_pool(seed, 10, 2.5, altruists=1)
        countries = np.random.default_rng(seed).choice(list(CAPS), 10, p=[0.25, 0.6, 0.15])
        pool = pool.with_candidates({"country": countries})

        def is_allowed(exchange, countries=countries):
            involved = {countries[int(c)] for c in exchange.candidates}
            cap = across if across and len(involved) > 1 else min(CAPS[each] for each in involved)
            return exchange.kind == "chain" or len(exchange) <= cap

        allowed = list(filter(is_allowed, all_exchanges(pool, 4, 1)))
        result = clear(pool, question=question, certificate=tmp_path / "proof")
        assert all(map(is_allowed, result.matching.exchanges))
        assert result.transplants == max(sum(map(len, each)) for each in every_matching(allowed))
        assert verify(pool, result, certificate=tmp_path / "proof").proven
        costs += clear(pool, 4, 1).transplants - result.transplants
    assert costs > 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('per = "candidate.country"', "needs per and at_most"),
        ('per = "donor.id"\nat_most = 2', "about the candidate"),
        ('per = "candidate.country"\nat_most = 2.5', "whole number"),
        ('per = "candidate.country"\nat_most = { north = 2 }', "no number for 'south'"),
    ],
)
def test_a_mistake_in_a_cycle_cap_is_named_with_its_line(text, cause):
    pool = pairs([(0, 1), (1, 0)]).with_candidates({"country": ["north", "south"]})
    with pytest.raises(InputError, match=f"line .*{cause}"):
        clear(pool, question=Question(policy=Policy(f"[[cycle_cap]]\n{text}")))
