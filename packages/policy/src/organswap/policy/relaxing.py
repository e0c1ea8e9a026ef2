"""What a policy would allow without one of its rules, or of arcs that its pool does not have."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.policy.allowing import Allowed, allowed_arcs
from organswap.policy.clauses import Clause
from organswap.policy.expressions.syntax import Expression
from organswap.policy.participants import Flags
from organswap.policy.policy import Policy
from organswap.policy.reading import date_of
from organswap.policy.refusals import Refusals
from organswap.pool import InputError, Pool, Withdrawals

_ONE_INEQUALITY = re.compile(r"([^<>]+)[<>]=?([^<>]+)")


class Lifted(NamedTuple):
    """The arcs that one rule alone forbids, by position, and by how much each misses its limit."""

    arcs: NDArray[np.int64]
    excess: NDArray[np.float64]


def lifted_rules(
    policy: Policy, refusals: Refusals, pool: Pool, without: Withdrawals
) -> Iterator[Lifted]:
    """For each rule of ``allow`` that forbids any, the arcs that the policy allows without it."""
    document = policy._document
    for number, clause in enumerate(document.allow, 1):
        if not (refusals.codes == number).any():
            continue
        others = tuple(each for each in document.allow if each is not clause)
        try:
            allowed = allowed_arcs(replace(document, allow=others), pool, without, _as_of(policy))
        except InputError:
            continue  # the rule keeps out those of whom a later one knows nothing
        is_lifted = allowed.live.arcs & (refusals.codes == number)
        yield Lifted(np.flatnonzero(is_lifted), _excess(clause, allowed, is_lifted))


def would_allow(policy: Policy, pool: Pool, without: Withdrawals) -> Flags | None:
    """Which of a pool's arcs a policy allows, or ``None`` if it has no value for some."""
    try:
        return allowed_arcs(policy._document, pool, without.within(pool), _as_of(policy)).live.arcs
    except InputError:
        return None


def _excess(clause: Clause, allowed: Allowed, is_lifted: Flags) -> NDArray[np.float64]:
    """How far apart the sides of a rule such as ``donor.age <= 60`` are. For any other rule, 0."""
    live = replace(allowed.live, arcs=is_lifted)
    if sides := _ONE_INEQUALITY.fullmatch(clause.expression.text):
        with suppress(InputError):
            gap = Expression.parse(f"abs(({sides[1]}) - ({sides[2]}))")
            return live.along_arcs(*allowed.evaluator.numbers(gap, live))
    return np.zeros(len(live.heads))


def _as_of(policy: Policy) -> date:
    return date_of(policy.as_of) or date.today()
