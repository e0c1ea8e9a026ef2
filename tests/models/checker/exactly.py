"""What the checker works out, from the definitions, in fractions and by exhaustion."""

import itertools
import math
from fractions import Fraction

import numpy as np

from organswap.models.proof.checker.question import Question, Sum
from organswap.pool import Pool
from tests.brute_force import all_exchanges


def small_pool(rng, size, density=0.5):
    """With altruists, second donors, and now and then a direct transplant."""
    donors = {f"d{k}": k for k in range(size)} | {"second": 0, "third": 1}
    donors |= {f"a{k}": None for k in range(rng.integers(3))}
    arcs = [
        (donor, head)
        for (donor, own), head in itertools.product(donors.items(), range(size))
        if rng.random() < (0.1 if own == head else density)
    ]
    return Pool.from_arcs(donors, arcs, range(size))


def bare_question(pool, max_cycle, max_chain, chances=(1.0,)):
    return Question(pool, max_cycle, max_chain, np.array(chances), [], [])


def exchanges(question):
    """Each as its arcs, in order."""
    found = all_exchanges(question.pool, question.max_cycle, question.max_chain)
    return [tuple(exchange.arcs(question.pool)) for exchange in found]


def vertices(question, arcs):
    first, heads = int(question.tails[arcs[0]]), question.heads[list(arcs)].tolist()
    return [first, *heads] if first >= question.candidates else heads


def form(question, arcs):
    return int(question.tails[arcs[0]] >= question.candidates), len(arcs)


def value(question, of, arcs):
    def at(numbers, arc):
        return Fraction(numbers[arc if len(numbers) > 1 else 0])

    people, (is_chain, length) = vertices(question, arcs), form(question, arcs)
    total = sum(Fraction(bonus) for named, bonus in of.named.items() if set(named) == set(arcs))
    for step, arc in enumerate(arcs, 1):
        if of.receives is not None:
            total += Fraction(of.receives[question.heads[arc]])
        if of.gives is not None:
            total += Fraction(of.gives[question.donors[arc]])
        if of.arcs is not None:
            places = range(len(of.arcs)) if of.positions is None else of.positions.tolist()
            total += Fraction(of.arcs[places.index(arc)]) if arc in places else 0
        if of.risky is not None:
            needed = arcs[:step] if is_chain else arcs
            total += at(of.risky, arc) * math.prod(at(question.chances, each) for each in needed)
    if of.shapes is not None:
        ends, back = set(zip(question.tails.tolist(), question.heads.tolist(), strict=True)), 0
        if len(people) == 3:
            back = is_chain + sum((people[k], people[k - 1]) in ends for k in range(3))
        total += Fraction(of.shapes[is_chain, length, back])
    return total


def matchings(question):
    found = [((), frozenset())]
    for arcs in exchanges(question):
        people = frozenset(vertices(question, arcs))
        found += [((*taken, arcs), used | people) for taken, used in found if not used & people]
    return [taken for taken, _ in found]


def random_sum(rng, question, draw, risky=True):
    """Of any parts, with numbers from ``draw(shape)``."""
    pool, arcs = question.pool, len(question.heads)
    positions = np.flatnonzero(rng.random(arcs) < 0.4)
    named = [each for each in exchanges(question) if rng.random() < 0.1]
    choices = [
        {"receives": draw(question.candidates)},
        {"gives": draw(len(pool.donors))},
        {"arcs": draw(arcs)} if rng.random() < 0.5 else {},
        {"arcs": draw(len(positions)), "positions": positions},
        {"risky": draw(rng.choice([1, arcs]))} if risky else {},
        {"shapes": draw((2, question.longest + 1, rng.choice([1, 4]))) * np.ones(4)},
        {"named": dict(zip(named, draw(len(named)).tolist(), strict=True))},
    ]
    parts = {}
    for choice in choices:
        parts |= choice if rng.random() < 0.35 else {}
    return Sum(**parts or choices[0])
