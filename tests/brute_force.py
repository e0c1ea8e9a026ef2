"""Answers by exhaustion, sharing no code with the clearers, and small pools to ask about."""

from fractions import Fraction
from functools import cache

from hypothesis import strategies as st

from organswap.pool import Exchange, Pool
from tests.simulation.enumeration import expected_by_enumeration


def all_exchanges(pool, max_cycle=3, max_chain=3):
    """Every cycle (once) and chain, with every choice of donors."""
    size = len(pool.candidates)
    max_cycle = size if max_cycle is None else max_cycle
    max_chain = size if max_chain is None else max_chain
    steps = {}
    for donor, head in zip(pool.arcs.donors.tolist(), pool.arcs.candidates.tolist(), strict=True):
        steps.setdefault(int(pool.paired_with[donor]), []).append((donor, head))

    def exchange(kind, path):
        return Exchange(
            kind,
            tuple(pool.donors.ids[donor] for donor, _ in path),
            tuple(pool.candidates.ids[head] for _, head in path),
        )

    def extend(start, at, path):
        if len(path) < (max_chain if start == -1 else max_cycle):
            for donor, head in steps.get(at, []):
                longer = [*path, (donor, head)]
                if head == start:
                    yield exchange("cycle", longer)
                elif head > start and all(head != seen for _, seen in path):
                    if start == -1:
                        yield exchange("chain", longer)
                    yield from extend(start, head, longer)

    return [found for start in range(-1, size) for found in extend(start, start, [])]


def worth(pool, exchange, objective="transplants", success_probability=None):
    """An exchange's value as an exact fraction."""
    total, reached, discounted = Fraction(0), Fraction(1), Fraction(0)
    for arc in exchange.arcs(pool):
        weight = chance = 1
        if objective in ("weight", "expected") and pool.arcs.weights is not None:
            weight = float(pool.arcs.weights[arc])
        if objective.startswith("expected"):
            if success_probability is not None:
                chance = success_probability
            elif pool.arcs.success_probabilities is not None:
                chance = float(pool.arcs.success_probabilities[arc])
        reached *= Fraction(chance)
        total += Fraction(weight)
        discounted += reached * Fraction(weight)
    return discounted if exchange.kind == "chain" else reached * total


def members(exchange):
    people = {("candidate", candidate) for candidate in exchange.candidates}
    if exchange.kind == "chain":
        people.add(("altruist", exchange.donors[0]))
    return frozenset(people)


def every_matching(exchanges):
    """Each list of these exchanges that shares nobody."""
    yield []
    for place, first in enumerate(exchanges):
        apart = [each for each in exchanges[place + 1 :] if not members(each) & members(first)]
        yield from ([first, *rest] for rest in every_matching(apart))


def with_recourse(pool, exchange, max_cycle, max_chain):
    """The expected size of a largest matching of the arcs that work among an exchange's people."""
    ids, own = pool.candidates.ids, pool.paired_with
    donors = {
        donor: None if own[row] < 0 else ids[own[row]]
        for row, donor in enumerate(pool.donors.ids)
        if (ids[own[row]] in exchange.candidates if own[row] >= 0 else donor == exchange.donors[0])
    }
    ends = zip(pool.arcs.donors, pool.arcs.candidates, pool.arcs.success_probabilities, strict=True)
    arcs = [(pool.donors.ids[tail], ids[head], 1, chance) for tail, head, chance in ends]
    arcs = [arc for arc in arcs if arc[0] in donors and arc[1] in exchange.candidates]
    return expected_by_enumeration(donors, arcs, max_cycle, max_chain)


def optimum(pool, max_cycle=3, max_chain=3, objective="transplants", success_probability=None):
    """The best value of any matching."""
    values = {}
    for exchange in all_exchanges(pool, max_cycle, max_chain):
        if objective == "expected-recourse":
            value = with_recourse(pool, exchange, max_cycle, max_chain)
        else:
            value = worth(pool, exchange, objective, success_probability)
        values[members(exchange)] = max(value, values.get(members(exchange), value))

    @cache
    def best(free):
        if not free:
            return Fraction(0)
        first = min(free)
        with_first = (
            value + best(free - people)
            for people, value in values.items()
            if first in people and people <= free
        )
        return max([best(free - {first}), *with_first])

    return float(best(frozenset().union(*values)))


WEIGHTS = {
    "unit": st.just(1.0),
    "small": st.integers(0, 5).map(float),
    "signed": st.integers(-3, 5).map(float),
    "real": st.floats(0.001, 10),
    "large": st.integers(0, 3).map(lambda last: 1e9 + last),
    "large real": st.integers(0, 9).map(lambda last: 1e6 + last / 1000),
}


@st.composite
def pools(draw, max_candidates=8, max_altruists=2, max_donors=2, direct=True):
    """Small pools with altruists, several donors, every kind of weight, and failures."""
    size = draw(st.integers(0, max_candidates))
    rng = draw(st.randoms(use_true_random=True))
    density = draw(st.sampled_from([0.15, 0.3, 0.45, 0.7]))
    weights = WEIGHTS[draw(st.sampled_from(list(WEIGHTS)))]
    chances = draw(st.sampled_from([[1.0], [0.5], [0.0, 0.1, 0.35, 0.6, 0.9, 1.0]]))
    donors = {
        f"d{candidate}.{k}": f"c{candidate}"
        for candidate in range(size)
        for k in range(rng.choice([1, 1, 1, rng.randint(0, max_donors)]))
    }
    donors |= {f"a{k}": None for k in range(draw(st.integers(0, max_altruists)))}
    arcs = [
        (donor, f"c{head}", draw(weights), rng.choice(chances))
        for donor, own in donors.items()
        for head in range(size)
        if rng.random() < (density if own != f"c{head}" else 0.03 * direct)
    ]
    return Pool.from_arcs(donors, arcs, [f"c{candidate}" for candidate in range(size)])
