"""Which arcs a policy allows, with which graft, and what it makes each of them worth."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.policy import compatible
from organswap.policy.clauses import GRAFT_AND_SIZE, Clause, Document
from organswap.policy.expressions.columns import GRAFT_COLUMNS, Columns
from organswap.policy.expressions.evaluation import Evaluator
from organswap.policy.participants import Flags, Participants
from organswap.policy.refusals import Ban, Refusals
from organswap.pool import InputError, Pool, Withdrawals
from organswap.rules import GRAFTS
from organswap.rules.pool_grafts import SMALLEST_GRAFT, can_size_grafts, graft_values


@dataclass(frozen=True, eq=False)
class Allowed:
    """A policy's verdict on each arc.

    ``live.pool`` has every arc still, with its graft and its values; the allowed ones are live.
    """

    evaluator: Evaluator
    refusals: Refusals
    live: Participants


def allowed_arcs(document: Document, pool: Pool, without: Withdrawals, as_of: date) -> Allowed:
    """Judge the arcs that the withdrawals leave, each with the safest graft that is allowed."""
    live = Participants.of(pool, without)
    evaluator = Evaluator(Columns(live, as_of, document.optional))
    judge = _Judge(document, evaluator)
    is_by_rules = any(map(_mentions_graft, document.allow))
    if not can_size_grafts(pool) or not (is_by_rules or _terms_mention_graft(document)):
        return judge.verdict(live)

    kinds = np.zeros(len(pool.arcs), np.int8)
    kinds[:] = np.nan_to_num(pool.arcs.attributes.get(SMALLEST_GRAFT, 0))
    movable = live.arcs
    if document.compatible is not None:
        # The terms measure an exchange against the pair's own transplant, so that is settled first.
        is_own = live.spread(live.heads == live.owners)
        of_rules = _Judge(replace(document, compatible=None), evaluator)
        kinds = of_rules.choose_grafts(replace(live, arcs=is_own), kinds, is_own)
        movable = live.arcs & ~is_own
    kinds = judge.choose_grafts(live, kinds, movable)
    return judge.verdict(_with_grafts(live, kinds))


@dataclass(frozen=True, eq=False)
class _Judge:
    """Applies a policy's rules, its values of arcs and its terms, in that order."""

    document: Document
    evaluator: Evaluator

    def verdict(self, live: Participants) -> Allowed:
        """Each rule sees only the arcs that those before it allow."""
        refusals = Refusals(self._look_at(live), np.zeros(len(live.arcs), np.int16))
        for clause in self.document.allow:
            with clause.place.blamed():
                kept = live.along_arcs(*self.evaluator.truths(clause.expression, live))
            ban = Ban(clause.name, " ".join(clause.expression.text.split()), clause.expression)
            live = refusals.forbid(ban, live, kept)
        if self.document.arc_values:
            live = self._valued(live)
            refusals.columns = self._look_at(live)
        if self.document.compatible is not None:
            live = compatible.on_terms(self.document, self.evaluator, refusals, live)
        return Allowed(self.evaluator, refusals, live)

    def choose_grafts(
        self, live: Participants, kinds: NDArray[np.int8], movable: Flags
    ) -> NDArray[np.int8]:
        """The first kind of graft, from ``kinds`` on, with which each arc is allowed.

        An arc that is allowed with none keeps its safest, by which its refusal is then explained.
        """
        tried = kinds.copy()
        for _ in GRAFTS:
            trial = _with_grafts(live, tried)
            is_refused = self.verdict(trial).refusals.codes > 0
            refused = trial.among((is_refused & movable)[trial.arcs])
            larger = _next_grafts(refused)
            if not (larger >= 0).any():
                break
            tried[refused.positions[larger >= 0]] = larger[larger >= 0]
        return np.where(is_refused, kinds, tried)

    def _look_at(self, live: Participants) -> Columns:
        columns = Columns(live, self.evaluator.columns.as_of, self.document.optional)
        self.evaluator.columns = columns
        return columns

    def _valued(self, live: Participants) -> Participants:
        """The pool with the policy's weights and probabilities on the live arcs."""
        arcs = live.pool.arcs
        present = {"weight": arcs.weights, "success_probability": arcs.success_probabilities}
        values: dict[str, Any] = {}
        for name, clause in self.document.arc_values.items():
            with clause.place.blamed():
                given = live.along_arcs(*self.evaluator.numbers(clause.expression, live))
                if name == "success_probability":
                    _require_probabilities(given, live)
            column = present[name]
            values[name] = np.ones(len(arcs)) if column is None else column.copy()
            values[name][live.arcs] = given
        valued = live.pool.with_arcs(
            weights=values.get("weight"), success_probabilities=values.get("success_probability")
        )
        return replace(live, pool=valued)


def _with_grafts(live: Participants, kinds: NDArray[np.int8]) -> Participants:
    return replace(live, pool=live.pool.with_arcs(attributes={SMALLEST_GRAFT: kinds}))


def _next_grafts(live: Participants) -> NDArray[np.int8]:
    """For each live arc, the next adequate graft after its present one, or -1."""
    present = graft_values(live.pool, live.positions, live.tails, "kind")
    floors = np.where(present < 0, len(GRAFTS), present + 1).astype(np.int8)
    later = _with_grafts(live, live.spread(floors))
    return graft_values(later.pool, live.positions, live.tails, "kind").astype(np.int8)


def _mentions_graft(clause: Clause) -> bool:
    return any(
        column.scope == "arc" and column.name in GRAFT_COLUMNS
        for column in clause.expression.columns
    )


def _terms_mention_graft(document: Document) -> bool:
    """Whether a larger graft could meet the terms of a compatible pair where a smaller does not."""
    if document.compatible is None:
        return False
    clauses = [document.compatible_score or document.arc_values.get("weight")]
    is_scored_by_graft = any(map(_mentions_graft, filter(None, clauses)))
    return is_scored_by_graft or document.compatible_by == GRAFT_AND_SIZE


def _require_probabilities(values: NDArray[np.float64], live: Participants) -> None:
    if len(wrong := np.flatnonzero((values < 0) | (values > 1))):
        donor = live.pool.donors.ids[live.tails[wrong[0]]]
        candidate = live.pool.candidates.ids[live.heads[wrong[0]]]
        raise InputError(
            f"it must be from 0 to 1, and is {values[wrong[0]]:g} for donor {donor!r} to "
            f"candidate {candidate!r}"
        )
