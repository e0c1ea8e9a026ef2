"""People written out one by one, for worked examples."""

import numpy as np

from organswap.pool import People, Pool
from organswap.rules import connect
from organswap.rules.record import record


def people(prefix, *records):
    columns = {}
    for name in {name for each in records for name in each}:
        text = any(isinstance(each.get(name), str) for each in records)
        columns[name] = [each.get(name, "" if text else np.nan) for each in records]
    return People([f"{prefix}{row}" for row in range(len(records))], columns)


def pool_of(rules, donors, candidates):
    """A pool of unpaired people."""
    givers, takers = people("d", *donors), people("c", *candidates)
    own = np.full(len(donors), -1)
    arcs = connect(givers, takers, own, rules)
    return Pool(takers, givers, own, arcs, details={"rules": record(rules)})


def allows(rule, donor, candidate):
    return len(pool_of([rule], [donor], [candidate]).arcs) == 1


def arc_ids(pool):
    ends = zip(pool.arcs.donors.tolist(), pool.arcs.candidates.tolist(), strict=True)
    return {(pool.donors.ids[donor], pool.candidates.ids[head]) for donor, head in ends}
