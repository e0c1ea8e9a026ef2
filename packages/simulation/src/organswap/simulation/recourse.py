"""Internal recourse: the best that the people of a broken exchange can do among themselves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from organswap.pool import Arcs, Matching, Pool, Question
from organswap.pool.pool import ALTRUIST
from organswap.simulation.asking import ask, search_in
from organswap.simulation.scenario import Scenario


def among(
    pool: Pool, candidates: Sequence[str], altruist: str | None, can_give: Callable[[str], bool]
) -> Pool:
    """The pool of a few candidates, their donors and an altruist, with no pass over all arcs."""
    heads = [pool.candidate_row(candidate) for candidate in candidates]
    tails = np.flatnonzero((pool.paired_with[:, None] == heads).any(axis=1)).tolist()
    if altruist is not None:
        tails.append(pool.donor_row(altruist))
    tails = [tail for tail in tails if can_give(pool.donors.ids[tail])]
    own = [heads.index(row) if row != ALTRUIST else ALTRUIST for row in pool.paired_with[tails]]
    found = [
        (donor, candidate, position)
        for donor, tail in enumerate(tails)
        for candidate, head in enumerate(heads)
        if (position := pool.arcs.find(tail, head)) is not None
    ]
    donors, receivers, positions = np.array(found, dtype=np.int64).reshape(-1, 3).T
    # The arcs' attributes hold a policy's choice of graft.
    attributes = {name: column[positions] for name, column in pool.arcs.attributes.items()}
    return replace(
        pool,
        candidates=pool.candidates.take(heads),
        donors=pool.donors.take(tails),
        paired_with=np.array(own, dtype=np.int32),
        arcs=Arcs.from_rows(len(tails), donors, receivers, attributes=attributes),
    )


def best_among(pool: Pool, scenario: Scenario, period: int) -> Matching:
    """A matching of a small pool with the most transplants."""
    if not _has_exchange(pool):
        return Matching()
    question = Question(scenario.max_cycle, scenario.max_chain)
    search = search_in(scenario.seed, period, time_limit=None, threads=1)
    return ask(pool, question, search, by_listing=True)[0].matching


def _has_exchange(pool: Pool) -> bool:
    """Whether there is a chain or a cycle of any length. Most broken exchanges leave none."""
    arcs = set(
        zip(pool.paired_with[pool.arcs.donors].tolist(), pool.arcs.candidates.tolist(), strict=True)
    )
    while True:
        reached = {ALTRUIST, *(head for _, head in arcs)}
        if len(kept := {arc for arc in arcs if arc[0] in reached}) == len(arcs):
            return bool(arcs)
        arcs = kept
