"""The arcs that a pool nearly has: those that one rule alone refuses, and those of other donors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from organswap.pool.arcs import positions_of
from organswap.pool.people import BLOOD_TYPES, People
from organswap.pool.pool import Pool
from organswap.rules.rule import Rows, Rule, joint_test, texts


def refused_by_one(
    pool: Pool, rules: Sequence[Rule], kind: type[Rule], candidates: Rows
) -> tuple[Rows, Rows]:
    """The arcs into and out of some pairs that only the rule of that kind refuses.

    Args:
        pool: The pool.
        rules: All its rules.
        kind: The class of the one rule.
        candidates: The rows of the pairs' candidates.

    Returns:
        The rows of each arc's donor and of its candidate.
    """
    lifted = [rule for rule in rules if isinstance(rule, kind)]
    if not lifted:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    passes_it = joint_test(lifted, pool.donors, pool.candidates)
    others = [rule for rule in rules if not isinstance(rule, kind)]
    passes_others = joint_test(others, pool.donors, pool.candidates)

    own_donors = np.flatnonzero(np.isin(pool.paired_with, candidates))
    other_candidates = np.setdiff1d(np.arange(len(pool.candidates)), candidates)
    tails = []
    heads = []
    for givers, takers in (
        (np.arange(len(pool.donors)), candidates),
        (own_donors, other_candidates),
    ):
        meetings = (givers[:, None], takers[None, :])
        giver, taker = np.nonzero(passes_others(*meetings) & ~passes_it(*meetings))
        tails.append(givers[giver])
        heads.append(takers[taker])
    donors = np.concatenate(tails)
    receivers = np.concatenate(heads)
    is_missing = positions_of(pool.arcs, donors, receivers) < 0  # a forced arc is there already
    return donors[is_missing], receivers[is_missing]


def donors_of_other_types(pool: Pool, candidates: Rows) -> tuple[People, NDArray[np.int32]]:
    """Each of some candidates' first donor again, in each blood type that none of theirs has.

    Returns:
        The imagined donors, and the row of each one's candidate. The ids are ``ID as O`` and so on.
    """
    types = texts(pool.donors, "blood_type")
    models = []
    new_types = []
    for candidate in candidates.tolist():
        own = np.flatnonzero(pool.paired_with == candidate)
        if len(own) and types[own[0]]:
            lacking = [each for each in BLOOD_TYPES if each not in types[own]]
            models += [int(own[0])] * len(lacking)
            new_types += lacking
    ids = [f"{pool.donors.ids[row]} as {new}" for row, new in zip(models, new_types, strict=True)]
    attributes = {name: column[models] for name, column in pool.donors.attributes.items()}
    attributes["blood_type"] = np.array(new_types, dtype=np.str_)
    return People(ids, attributes), pool.paired_with[models]
