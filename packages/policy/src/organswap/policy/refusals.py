"""The arcs that a policy forbids, and the rule that forbids each."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.policy.expressions.columns import Columns
from organswap.policy.expressions.evaluation import Evaluator
from organswap.policy.expressions.syntax import Expression
from organswap.policy.notices import some
from organswap.policy.participants import Flags, Participants
from organswap.pool import Explanation, InvalidMatchingError, Matching, Pool
from organswap.pool.pool import ALTRUIST
from organswap.pool.wording import counted

MOST_LISTED = 1_000
"""The forbidden arcs of one rule that a result lists by name."""


@dataclass(frozen=True)
class Ban:
    """A rule that forbids arcs: its name, its words, and the expression whose values show why."""

    name: str
    says: str
    expression: Expression


@dataclass(eq=False)
class Refusals:
    """For each arc of a pool, 0 if it is allowed, or else the number, from 1, of its ban."""

    columns: Columns
    codes: NDArray[np.int16]
    bans: list[Ban] = field(default_factory=list)

    @property
    def pool(self) -> Pool:
        """The pool as it was given."""
        return self.columns.pool

    def forbid(self, ban: Ban, live: Participants, kept: Flags) -> Participants:
        """Note that a ban keeps only these of the live arcs, and return what is left."""
        self.bans.append(ban)
        self.codes[live.positions[~kept]] = len(self.bans)
        return live if kept.all() else live.among(kept)

    def to_list(self) -> list[dict[str, Any]]:
        """Each ban with its arcs, for a clearing's details."""
        listed = []
        for number, ban in enumerate(self.bans, 1):
            arcs = np.flatnonzero(self.codes == number)
            named = [list(ends) for ends in self.named(arcs[:MOST_LISTED])]
            listed.append(
                {"rule": ban.name, "expression": ban.says, "count": len(arcs), "arcs": named}
            )
        return listed

    def named(self, arcs: NDArray[np.int64]) -> list[tuple[str, str]]:
        """Some arcs, by the ids of their donors and candidates."""
        pool = self.pool
        tails = np.searchsorted(pool.arcs.offsets, arcs, "right") - 1
        ends = zip(tails.tolist(), pool.arcs.candidates[arcs].tolist(), strict=True)
        return [(pool.donors.ids[tail], pool.candidates.ids[head]) for tail, head in ends]

    def why(self, donor: int, candidate: int) -> str:
        """Why the arc between two rows is forbidden, with its values; empty if it is not."""
        arc = self.pool.arcs.find(donor, candidate)
        if arc is None or not self.codes[arc]:
            return ""
        ban, own = self.bans[self.codes[arc] - 1], int(self.pool.paired_with[donor])
        own = len(self.pool.candidates) if own == ALTRUIST else own
        at = {"donor": donor, "candidate": candidate, "own": own, "arc": arc}
        values = Evaluator(self.columns).values_at(ban.expression, at)
        here = ", ".join(f"{column} is {_shown(value)}" for column, value in values.items())
        rule = "" if ban.name == ban.says else f" ({ban.name})"
        return f"The policy{rule} requires {ban.says}" + (f"; here {here}." if here else ".")

    def require_unused(self, matching: Matching) -> None:
        """Refuse a matching that has a forbidden arc."""
        tails, heads = self.pool.donors.rows, self.pool.candidates.rows
        for exchange in matching.exchanges:
            for donor, candidate in zip(exchange.donors, exchange.candidates, strict=False):
                known = donor in tails and candidate in heads
                if known and (why := self.why(tails[donor], heads[candidate])):
                    raise InvalidMatchingError(
                        f"donor {donor!r} may not give to candidate {candidate!r}. {why}"
                    )

    def added_to(self, explanations: list[Explanation]) -> list[Explanation]:
        """Explanations that also name the forbidden arcs into and out of each unmatched pair."""
        pool, arcs = self.pool, np.flatnonzero(self.codes)
        if not len(arcs):
            return explanations
        tails = np.searchsorted(pool.arcs.offsets, arcs, "right") - 1
        heads = pool.arcs.candidates[arcs]
        inward = _Partners(heads, tails, pool.donors.ids)
        outward = _Partners(pool.paired_with[tails], heads, pool.candidates.ids)
        fuller = []
        for each in explanations:
            row, parts = pool.candidate_row(each.candidate), []
            if donors := inward.of(row):
                parts.append(f"{counted(len(donors), 'arc')} to them (from {some(donors)})")
            if others := outward.of(row):
                parts.append(f"{counted(len(others), 'arc')} from their pair (to {some(others)})")
            more = f" The policy forbids {' and '.join(parts)}."
            is_told = parts and each.reason != "matched"
            fuller.append(replace(each, detail=each.detail + more) if is_told else each)
        return fuller


class _Partners:
    """The other ends of some arcs, for each row at one end."""

    def __init__(self, rows: NDArray[Any], others: NDArray[Any], ids: tuple[str, ...]) -> None:
        order = np.argsort(rows, kind="stable")
        self.rows, self.others = rows[order].astype(np.int64), others[order]
        self.ids = np.array(ids, np.object_)

    def of(self, row: int) -> list[str]:
        start, stop = np.searchsorted(self.rows, [row, row + 1])
        return list(self.ids[self.others[start:stop]])


def _shown(value: object) -> str:
    if value is None:
        return "not known"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
