"""Policies beside the same rules written in Python, by brute force and in the Pyomo model."""

import math
from random import Random
from types import SimpleNamespace

import pyomo.environ as pyo
import pytest

from organswap.models import InfeasibleError, NoSolutionError, position_indexed_model, solve_model
from organswap.policy import AppliedPolicy, Policy
from organswap.pool import Pool, Withdrawals
from tests.brute_force import all_exchanges, members
from tests.policy.people import by_arc, with_attributes

pytestmark = pytest.mark.filterwarnings("ignore::organswap.pool.OrganswapWarning")

RULES = {
    "true": lambda t: True,
    "abs(donor.age - candidate.age) <= 30": lambda t: abs(t.donor.age - t.candidate.age) <= 30,
    "arc.weight > 1 OR donor.altruist": lambda t: t.weight > 1 or t.own is None,
    "candidate.meld <> 10": lambda t: t.candidate.meld != 10,
}
SUMS = {
    "1": lambda t: 1,
    "candidate.meld >= 25": lambda t: t.candidate.meld >= 25,
    "candidate.meld - 0.5 * donor.age": lambda t: t.candidate.meld - 0.5 * t.donor.age,
    "coalesce(own.meld, 0) / 10": lambda t: t.own.meld / 10 if t.own else 0,
    "arc.weight + (donor.centre = candidate.centre)": lambda t: (
        t.weight + (t.donor.centre == t.candidate.centre)
    ),
}
GROUPS = {
    "": lambda t: [(None, 1)],
    'per = "candidate.centre"': lambda t: [(t.candidate.centre, 1)],
    'per = ["candidate.centre", "donor.centre"]': lambda t: [
        (t.candidate.centre, 1),
        (t.donor.centre, 1),
    ],
    'per = "candidate.centre"\nminus_per = "donor.centre"': lambda t: [
        (t.candidate.centre, 1),
        (t.donor.centre, -1),
    ],
    'per = "donor.centre = candidate.centre"': lambda t: [
        (t.donor.centre == t.candidate.centre, 1)
    ],
}


def drawn_pool(rng):
    names = [f"c{k}" for k in range(rng.randint(4, 6))]
    donors = {f"{c}.{k}": c for c in names for k in range(rng.choice([1, 1, 2]))}
    donors |= {f"a{k}": None for k in range(rng.randint(0, 1))}
    arcs = [
        (donor, c, rng.randint(1, 3))
        for donor, own in donors.items()
        for c in names
        if rng.random() < (0.45 if c != own else 0.05)
    ]
    centre = {name: rng.choice("XY") for name in [*names, None]}
    return with_attributes(
        Pool.from_arcs(donors, arcs),
        {
            "age": [rng.randrange(20, 70, 10) for _ in names],
            "meld": [rng.randrange(10, 41, 10) for _ in names],
            "centre": [centre[name] for name in names],
        },
        {
            "age": [rng.randrange(20, 70, 10) for _ in donors],
            "centre": [centre[own] for own in donors.values()],
        },
    )


def person(people, row):
    columns = {name: column[row].item() for name, column in people.attributes.items()}
    return SimpleNamespace(id=people.ids[row], **columns)


def transplants(pool):
    """Each arc by its two ids, with all that an expression can see."""
    found = {}
    for arc, (donor, head) in enumerate(zip(pool.arcs.donors, pool.arcs.candidates, strict=True)):
        own = pool.paired_with[donor]
        found[pool.donors.ids[donor], pool.candidates.ids[head]] = SimpleNamespace(
            donor=person(pool.donors, donor),
            candidate=person(pool.candidates, head),
            own=None if own < 0 else person(pool.candidates, own),
            weight=1 if pool.arcs.weights is None else pool.arcs.weights[arc].item(),
        )
    return found


def matchings(exchanges, taken=frozenset()):
    yield []
    for place, exchange in enumerate(exchanges):
        if not members(exchange) & taken:
            for rest in matchings(exchanges[place + 1 :], taken | members(exchange)):
                yield [exchange, *rest]


def steps(exchanges):
    return [arc for e in exchanges for arc in zip(e.donors, e.candidates, strict=True)]


def total(coefficients, arcs):
    return sum(coefficients[arc] for arc in arcs)


class Case:
    """A drawn policy as text, and as a coefficient for each allowed arc."""

    def __init__(self, pool, rng):
        def one(table):
            return rng.choice(list(table))

        rule, self.rows = one(RULES), {}
        self.without = Withdrawals(one([(), (), "c0"]))
        self.pool = self.without.apply(pool)
        self.arcs = {arc: t for arc, t in transplants(self.pool).items() if RULES[rule](t)}
        exchanges = all_exchanges(self.pool, 3, 2)
        self.exchanges = [e for e in exchanges if set(steps([e])) <= set(self.arcs)]
        self.text = f'max_chain = 2\nallow = "{rule}"\n'
        if rng.random() < 0.3:
            self.text += 'must_match = "candidate.meld = 40"\n'
            waiting = zip(self.pool.candidates.ids, self.pool.candidates["meld"], strict=True)
            self.rows["must match"] = [
                (self.by_arc(lambda t, each=each: t.candidate.id == each), 1, math.inf)
                for each, meld in waiting
                if meld == 40
            ]
        self.aims = []
        for text in rng.sample(list(SUMS), rng.randint(0, 2)):
            sense, sign = one([("maximise", 1), ("maximise", 1), ("minimise", -1)])
            self.text += f'[[priority]]\n{sense} = "{text}"\n'
            self.aims.append(self.by_arc(lambda t, text=text, sign=sign: sign * SUMS[text](t)))
        self.aims.append(self.by_arc(SUMS["1"]))
        for name in one([["first"], ["first", "second"], []]):
            self.add_limit(name, one(SUMS), one(GROUPS), one([2, 1, 3, 5]), rng.random() < 0.3)

    def by_arc(self, function):
        return {arc: function(t) for arc, t in self.arcs.items()}

    def add_limit(self, name, text, per, most, alone):
        per = 'per = "candidate.centre"' if alone else per
        self.text += f'[[limit]]\nname = "{name}"\nsum = "{text}"\n{per}\n'
        groups = {group for t in self.arcs.values() for group, _ in GROUPS[per](t)}
        rows = {
            group: self.by_arc(
                lambda t, g=group: SUMS[text](t) * sum(s for at, s in GROUPS[per](t) if at == g)
            )
            for group in groups
        }
        if alone:
            self.text += 'at_least = "alone"\n'
            self.rows[name] = [(row, self.alone(g, row), math.inf) for g, row in rows.items()]
        else:
            self.text += f"at_most = {most}\n"
            self.rows[name] = [(row, -math.inf, most) for row in rows.values()]

    def alone(self, centre, row):
        local = {a for a, t in self.arcs.items() if t.donor.centre == t.candidate.centre == centre}
        own = [e for e in self.exchanges if set(steps([e])) <= local]
        return max(total(row, steps(matching)) for matching in matchings(own))

    def worth(self, arcs):
        return [total(aim, arcs) for aim in self.aims]

    def admits(self, arcs, lifted=None):
        rows = [row for name, rows in self.rows.items() if name != lifted for row in rows]
        return all(low <= total(row, arcs) <= high for row, low, high in rows)

    def best(self, lifted=None):
        every = map(steps, matchings(self.exchanges))
        return max((self.worth(arcs) for arcs in every if self.admits(arcs, lifted)), default=None)

    def by_pyomo(self):
        model = position_indexed_model(self.pool, 3, 2)
        model.rows = pyo.ConstraintList()
        model.zero = pyo.Var(bounds=(0, 0))

        def linear(row):
            return model.zero + sum(float(row[arc]) * model.uses[arc] for arc in self.arcs)

        for arc in set(model.arcs) - set(self.arcs):
            model.rows.add(model.uses[arc] == 0)
        for row, low, high in (row for rows in self.rows.values() for row in rows):
            model.rows.add((low, linear(row), high))
        reached = []
        for aim in self.aims:
            model.objective.set_value(linear(aim))
            try:
                reached.append(solve_model(model).objective)
            except NoSolutionError:
                return None
            model.rows.add(linear(aim) >= reached[-1] - 1e-4)
        return reached


def in_order(rows):
    """The rows that count anything, fit to compare."""
    return sorted((sorted(row.items()), low, high) for row, low, high in rows if any(row.values()))


def rows_of(applied, arcs):
    names, rows = list(transplants(applied.pool)), []
    for each in applied.constraints:
        row = dict(zip(names, by_arc(applied.pool, each.measure), strict=True))
        low = -math.inf if each.at_least is None else each.at_least
        high = math.inf if each.at_most is None else each.at_most
        rows.append(({arc: row[arc] for arc in arcs}, low, high))
    return in_order(rows)


@pytest.mark.parametrize("seed", range(40))
def test_a_policy_equals_brute_force_and_the_pyomo_model(seed):
    rng = Random(seed)
    pool = drawn_pool(rng)
    case = Case(pool, rng)
    policy, best = Policy(case.text), case.best()
    assert case.by_pyomo() == best
    assert rows_of(policy.apply(pool, without=case.without), case.arcs) == in_order(
        row for rows in case.rows.values() for row in rows
    )
    if best is None:
        with pytest.raises(InfeasibleError):
            policy.clear(pool, without=case.without)
        return
    result = policy.clear(pool, without=case.without, time_limit=None)
    chosen = steps(result.matching.exchanges)
    assert (result.status, case.worth(chosen)) == ("optimal", best)
    assert case.admits(chosen)
    costs = {each["name"]: each["transplants_lost"] for each in result.details["policy"]["limits"]}
    assert costs == {name: case.best(name)[-1] - best[-1] for name in case.rows}
    assert AppliedPolicy.of(pool, result).verify(result).transplants == best[-1]


@pytest.mark.parametrize("seed", range(12))
def test_a_score_of_the_next_donor_is_exact_with_several_donors(seed):
    pool, max_cycle, max_chain = drawn_pool(Random(seed)), 2 + seed % 3, 1 + seed // 4
    arcs = transplants(pool)
    ages = dict(zip(pool.donors.ids, pool.donors["age"].tolist(), strict=True))

    def score(e):
        lasts = [e.donors[0]]
        if e.kind == "chain":
            lasts = [donor for donor in ages if donor.startswith(f"{e.candidates[-1]}.")]
        return sum(arcs[arc].weight for arc in steps([e])) + max(
            sum(50 - abs(ages[a] - ages[b]) for a, b in zip(e.donors, nexts, strict=True))
            for nexts in ((*e.donors[1:], last) for last in lasts)
        )

    policy = Policy('[[priority]]\nmaximise = "arc.weight + 50 - abs(donor.age - next_donor.age)"')
    result = policy.clear(pool, max_cycle=max_cycle, max_chain=max_chain, costs=False)
    scores = {e: score(e) for e in all_exchanges(pool, max_cycle, max_chain)}
    measure = policy.apply(pool, max_cycle=max_cycle, max_chain=max_chain).priorities[0].measure
    gains = {frozenset(e.arcs(pool)): gain for e, gain in (measure.exchanges or {}).items()}
    least = by_arc(pool, measure)
    for e, expected in scores.items():
        used = e.arcs(pool)
        assert sum(least[arc] for arc in used) + gains.get(frozenset(used), 0) == expected
    best = max(sum(map(scores.get, matching)) for matching in matchings(list(scores)))
    assert sum(map(score, result.matching.exchanges)) == best
    assert result.details["priorities"][0]["value"] == best
