"""Recourse by brute force, from nothing but ids."""

import math
from itertools import combinations, product


def most_transplants(donors, arcs, max_cycle, max_chain):
    """The size of a largest matching. ``donors`` maps each to their candidate, or to None."""
    links = {(donors[donor] or (donor,), candidate) for donor, candidate, *_ in arcs}
    for size in range(len({head for _, head in links}), 0, -1):
        if any(_is_matching(each, max_cycle, max_chain) for each in combinations(links, size)):
            return size
    return 0


def _is_matching(links, max_cycle, max_chain):
    giver = {head: tail for tail, head in links}
    if len(giver) < len(links) or len(set(giver.values())) < len(links):
        return False
    for candidate in giver:
        length, before = 1, giver[candidate]
        while before in giver and before != candidate:
            length, before = length + 1, giver[before]
        cap = max_cycle if before == candidate else max_chain if isinstance(before, tuple) else 0
        if length > cap:
            return False
    return True


def expected_by_enumeration(donors, arcs, max_cycle, max_chain):
    """Its mean over every outcome of arcs given as (donor, candidate, weight, probability)."""
    total = 0.0
    for works in product((True, False), repeat=len(arcs)):
        outcomes = list(zip(arcs, works, strict=True))
        if chance := math.prod(arc[3] if ok else 1 - arc[3] for arc, ok in outcomes):
            working = [arc for arc, ok in outcomes if ok]
            total += chance * most_transplants(donors, working, max_cycle, max_chain)
    return total
