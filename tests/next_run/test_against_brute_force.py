import random
import warnings

import pytest

from organswap.policy.next_run import clear_run, verify_run
from organswap.pool import Pool, Withdrawals
from tests.brute_force import all_exchanges, members, worth

AIMS = [{}, {"objective": "weight"}, {"priorities": "weight"}, {"priorities": "transplants,weight"}]


def random_pool(rng, size=7):
    donors = {f"d{k}": f"c{k}" for k in range(size)} | {"second": "c0", "giver": None}
    arcs = [
        (donor, f"c{k}", rng.choice([1, 1, 1, 2]))
        for donor, own in donors.items()
        for k in range(size)
        if own != f"c{k}" and rng.random() < 0.35
    ]
    return Pool.from_arcs(donors, arcs)


def matchings(exchanges):
    yield []
    for k, first in enumerate(exchanges):
        rest = [each for each in exchanges[k + 1 :] if not members(each) & members(first)]
        yield from ([first, *others] for others in matchings(rest))


def gifts(exchanges):
    return {gift for each in exchanges for gift in zip(each.donors, each.candidates, strict=True)}


def worth_by(aim, pool, exchanges):
    order = [aim.get("objective", "transplants")]
    if "priorities" in aim:
        order = [*aim["priorities"].split(","), "transplants"]
    return [sum(worth(pool, each, objective) for each in exchanges) for objective in order]


@pytest.mark.parametrize("seed", range(24))
def test_a_next_run_is_best_and_then_keeps_the_most(seed):
    rng, aim = random.Random(seed), AIMS[seed % len(AIMS)]
    pool = random_pool(rng, 8)
    june = clear_run(pool.without(candidates=["c6", "c7"]), max_chain=2, **aim)
    earlier = june.matching.exchanges
    failed = Withdrawals(arcs=sorted(gifts(earlier[:1]))[-1:])
    locked = earlier[1:2] if seed % 3 == 0 else ()
    july = clear_run(pool, after=june, without=failed, lock=[e.candidates[0] for e in locked])

    def rank(exchanges):
        whole = sum(gifts([old]) == gifts([new]) for old in earlier for new in exchanges)
        return [*worth_by(aim, pool, exchanges), whole, len(gifts(earlier) & gifts(exchanges))]

    allowed = [
        each
        for each in matchings(all_exchanges(failed.apply(pool), 3, 2))
        if all(any(gifts([lock]) == gifts([new]) for new in each) for lock in locked)
    ]
    assert rank(july.matching.exchanges) == max(map(rank, allowed))
    assert gifts(locked) <= gifts(july.matching.exchanges)
    assert (july.status, july.settings) == ("optimal", june.settings)
    outcomes = [each["outcome"] for each in july.details["after"]["exchanges"]]
    assert outcomes.count("kept") == rank(july.matching.exchanges)[-2]
    assert verify_run(pool, july).transplants == july.transplants


@pytest.mark.parametrize("seed", range(16))
def test_each_alternative_is_the_best_that_differs_from_all_before_it(seed):
    rng, aim = random.Random(seed), AIMS[seed % len(AIMS)]
    pool = random_pool(rng, 4 + seed % 5)
    with warnings.catch_warnings(record=True, action="always") as said:
        run = clear_run(pool, max_chain=2, alternatives=3, **aim)

    def pair(donor):
        own = pool.paired_with[pool.donor_row(donor)]
        return ("altruist", donor) if own < 0 else ("candidate", pool.candidates.ids[own])

    def differs(exchanges, other):
        return any(
            not any({pair(donor), ("candidate", taker)} <= members(each) for each in other)
            for donor, taker in gifts(exchanges)
        )

    left, before = list(matchings(all_exchanges(pool, 3, 2))), run.matching.exchanges
    for alternative in run.details["alternatives"]:
        left = [each for each in left if differs(each, before)]
        stated = {
            gift
            for each in alternative["exchanges"]
            for gift in zip(each["donors"], each["candidates"], strict=True)
        }
        (before,) = [each for each in left if gifts(each) == stated]
        assert worth_by(aim, pool, before) == max(worth_by(aim, pool, each) for each in left)
        assert alternative["values"][0][1] == worth_by(aim, pool, before)[0]
    is_short = len(run.details["alternatives"]) < 3
    assert is_short == any("no other matching" in str(each.message) for each in said)
    assert not (is_short and any(differs(each, before) for each in left))
