"""Turns a policy's clauses and a pool into the arcs, priorities and constraints to clear by."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from organswap.files.errors import quoted, setting
from organswap.policy import compatible
from organswap.policy.allowing import allowed_arcs
from organswap.policy.alone import BestWeight, floors_alone
from organswap.policy.as_written import Rewritings, Rewritten
from organswap.policy.clauses import Aim, Clause, Document, Limit
from organswap.policy.cycle_caps import rows_of_cap
from organswap.policy.expressions.columns import ABO_COLUMN, Columns
from organswap.policy.expressions.evaluation import Evaluator
from organswap.policy.expressions.syntax import Column
from organswap.policy.limits import Rows, by_group, rows_of, strangers
from organswap.policy.measures import is_nothing, measure_of, measure_to_maximise, values_of
from organswap.policy.notices import about_columns, some
from organswap.policy.participants import Participants
from organswap.policy.refusals import Refusals
from organswap.pool import Constraint, Matching, Measure, Notice, Pool, Priority, Withdrawals
from organswap.rules.pool_grafts import SMALLEST_GRAFT

MUST_MATCH = "must match"
_FORBIDDEN = "the policy forbids it"


@dataclass(frozen=True, eq=False)
class Findings:
    """What a policy makes of a pool. ``pool`` is without the arcs of ``refusals``.

    ``changes_arcs`` says whether the policy chose the grafts, or the values, of the other arcs.
    """

    pool: Pool
    refusals: Refusals
    changes_arcs: bool
    priorities: tuple[str | Priority, ...]
    limits: tuple[Rows, ...]
    attributes: tuple[str, ...]
    notices: tuple[Notice, ...]
    rewritings: Rewritings

    def check_as_written(self, matching: Matching) -> None:
        """Check that each priority and limit counts for a matching what its expression says.

        Raises:
            InvalidMatchingError: If one does not, or if ``pool`` lacks an arc of the matching.
        """
        self.rewritings.check(matching)


def findings_of(
    document: Document,
    pool: Pool,
    without: Withdrawals,
    as_of: date,
    caps: tuple[int | None, int | None],
    best_weight: BestWeight,
) -> Findings:
    """Evaluate every clause on the people and arcs that the withdrawals leave."""
    allowed = allowed_arcs(document, pool, without, as_of)
    evaluator = allowed.evaluator
    refusals = allowed.refusals
    # Those that the policy forbids go; the withdrawn stay, for whoever makes the withdrawals.
    live = allowed.live
    if refusals.codes.any():
        live = live.keeping(refusals.codes == 0)
        evaluator.columns = Columns(live, as_of, document.optional)
    longest = max(len(pool.candidates), 2)
    max_cycle, max_chain = (longest if cap is None else cap for cap in caps)
    work = _Work(evaluator, live, (max_cycle, max_chain), best_weight, [], [])

    priorities = [work.priority(each) for each in document.priorities]
    limits = [work.limit(each) for each in document.limits]
    limits += [rows_of_cap(each, evaluator, live, max_cycle) for each in document.cycle_caps]
    if document.must_match is not None:
        limits.append(work.must_match(document.must_match))
    if document.compatible is not None:
        limits += work.compatible_pairs()
    return Findings(
        _with_reason(live.pool) if refusals.codes.any() else live.pool,
        refusals,
        bool(document.arc_values) or SMALLEST_GRAFT in live.pool.arcs.attributes,
        tuple(priorities),
        tuple(limits),
        tuple(str(each) for each in evaluator.used if not evaluator.columns.is_absent(each)),
        (*about_columns(evaluator.used, evaluator.columns, live), *work.notices),
        Rewritings(evaluator.columns, live, tuple(work.rewritten)),
    )


@dataclass(frozen=True, eq=False)
class _Work:
    """The clauses that come after the arcs are settled."""

    evaluator: Evaluator
    live: Participants
    caps: tuple[int, int]
    best_weight: BestWeight
    notices: list[Notice]
    rewritten: list[Rewritten]

    def priority(self, aim: str | Aim) -> str | Priority:
        if isinstance(aim, str):
            return aim
        if aim.per:
            return self._worst_group(aim)
        clause, evaluator, live = aim.clause, self.evaluator, self.live
        with clause.place.blamed():
            if aim.minimise:
                measure = measure_of(values_of(evaluator, clause.expression, live), live)
            else:
                measure = measure_to_maximise(evaluator, clause.expression, live, self.caps)
        if is_nothing(measure) and not _counts_abo(clause):
            text = f"The priority {quoted(clause.name)} counts 0 for every transplant."
            self.notices.append(Notice("counts-nothing", "look", text))
        self.rewritten.append(Rewritten(clause, {None: measure}))
        return Priority(clause.name, measure, aim.minimise)

    def _worst_group(self, aim: Aim) -> Priority:
        clause = aim.clause
        with clause.place.blamed():
            parts = values_of(self.evaluator, clause.expression, self.live)
        measures = by_group(aim, parts, self.evaluator, self.live)
        self.rewritten.append(Rewritten(clause, dict(measures.items()), aim.per, aim.minus_per))
        # A pool with nobody in it has no group.
        return Priority(clause.name, measures or Measure(), aim.minimise)

    def limit(self, limit: Limit) -> Rows:
        evaluator, live, floors = self.evaluator, self.live, limit.at_least
        with limit.sum.place.blamed():
            parts = values_of(evaluator, limit.sum.expression, live)
        if not any(part.values.any() for part in parts) and not _counts_abo(limit.sum):
            text = f"The limit {quoted(limit.name)} counts 0 for every transplant."
            self.notices.append(Notice("counts-nothing", "look", text))
        if limit.alone:
            floors = floors_alone(limit.per[0], parts, evaluator, live, self.best_weight)
        rows = rows_of(limit, parts, evaluator, live, floors)
        if absent := strangers(limit, rows):
            text = f"The limit {quoted(limit.name)} names {some(absent)}, which the pool lacks."
            self.notices.append(Notice("absent-group", "look", text))
        measures = {group: each.measure for group, each in rows.constraints.items()}
        self.rewritten.append(Rewritten(limit.sum, measures, limit.per, limit.minus_per))
        return rows

    def must_match(self, clause: Clause) -> Rows:
        with clause.place.blamed():
            chosen = self.evaluator.selection(clause.expression, self.live)
        people = self.live.pool.candidates
        ids = [people.ids[row] for row in np.flatnonzero(chosen)]
        if absent := [each for each in clause.expression.ids_named if each not in ids]:
            text = (
                f"The policy must match {some(absent)}, but the pool has no such candidate waiting."
            )
            self.notices.append(Notice("must-match-absent", "decide", text, tuple(absent)))
        elif not ids:
            text = "The policy's must_match holds for no candidate."
            self.notices.append(Notice("must-match-nobody", "routine", text))
        return Rows(
            MUST_MATCH,
            {
                each: Constraint(f"{MUST_MATCH}: {each}", Measure(candidates={each: 1}), at_least=1)
                for each in ids
            },
        )

    def compatible_pairs(self) -> list[Rows]:
        constraint = compatible.all_matched(self.live)
        if constraint.at_least:
            return [Rows(constraint.name, {None: constraint})]
        sheet = self.live.pool.origin.sheet
        if sheet is not None and (left_out := sheet.compatible_left_out):
            text = (
                "The policy has terms for compatible pairs, but the sheet was read without them: "
                f"read it with {setting('include_compatible', True)}."
            )
            self.notices.append(Notice("compatible-left-out", "look", text, left_out))
        return []


def _counts_abo(clause: Clause) -> bool:
    """Whether a clause is about ABO-incompatible arcs, of which most pools rightly have none."""
    return Column("arc", ABO_COLUMN) in clause.expression.columns


def _with_reason(pool: Pool) -> Pool:
    """A pool whose record of rules says that an arc may be missing because of the policy."""
    rules = list(pool.details.get("rules", ()))
    reason = _FORBIDDEN if rules else f"the pool lists no such arc, or {_FORBIDDEN}"
    rule = {"rule": "own", "description": "The policy's own rules.", "reason": reason}
    return replace(pool, details={**pool.details, "rules": [*rules, rule]})
