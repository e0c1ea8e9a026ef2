"""Checks, on a matching, that a policy's measures count what its expressions say.

For speed, an expression is split into terms, evaluated for each person, and shared out among
groups. Here none of that is done: DuckDB evaluates the whole expression for each transplant.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import quoted
from organswap.policy.clauses import Clause
from organswap.policy.expressions.columns import Columns
from organswap.policy.expressions.evaluation import Evaluator, Floats, looks_onward
from organswap.policy.participants import Participants
from organswap.pool import InvalidMatchingError, Matching, People
from organswap.pool.measures import Measure

ROUNDING = 1e-11
"""Two sums agree if they differ by no more than this share of the total size of their terms."""
NEGLIGIBLE = 1e-12
"""They also agree if they differ by this much a transplant, as where terms cancel to nearly 0."""


@dataclass(frozen=True, eq=False)
class Rewritten:
    """A clause, and the measure that stands for it in each group, or in the one group ``None``."""

    clause: Clause
    measures: Mapping[str | None, Measure]
    per: tuple[Clause, ...] = ()
    minus_per: tuple[Clause, ...] = ()


@dataclass(frozen=True, eq=False)
class Rewritings:
    """All the clauses that became measures, and what they were evaluated on."""

    columns: Columns
    live: Participants
    clauses: tuple[Rewritten, ...]

    def check(self, matching: Matching) -> None:
        """Raise ``InvalidMatchingError`` unless each measure agrees with its clause."""
        if not self.clauses or not matching.exchanges:
            return
        transplants = _Transplants(matching, self.live, Evaluator(self.columns))
        for rewritten in self.clauses:
            written = transplants.as_written(rewritten)
            for group, measure in rewritten.measures.items():
                said = written.get(group, [])
                counted = transplants.terms_of(measure)
                size = math.fsum(map(abs, [*said, *counted]))
                allowed = ROUNDING * size + NEGLIGIBLE * matching.transplants
                if not abs(math.fsum(said) - math.fsum(counted)) <= allowed:
                    where = "" if group is None else f" for {quoted(group)}"
                    raise InvalidMatchingError(
                        f"the policy's {quoted(rewritten.clause.name)} comes to "
                        f"{math.fsum(said):.15g}{where} as it is written, but organswap took it "
                        f"as {math.fsum(counted):.15g}. Put the whole expression in brackets, "
                        "so that it is not split into terms"
                    )


class _Transplants:
    """The transplants of a matching, in order, as rows for expressions."""

    def __init__(self, matching: Matching, live: Participants, evaluator: Evaluator) -> None:
        self._matching = matching
        self._live = live
        self._evaluator = evaluator
        pool = live.pool
        self._arcs = np.array([arc for each in matching.exchanges for arc in each.arcs(pool)])
        self._donors = np.searchsorted(pool.arcs.offsets, self._arcs, "right") - 1
        self._candidates = pool.arcs.candidates[self._arcs]
        self._places: dict[str, NDArray[Any]] = {
            "donor": self._donors,
            "candidate": self._candidates,
            "own": live.own[self._donors],
            "arc": self._arcs,
        }

    def as_written(self, rewritten: Rewritten) -> dict[str | None, list[float]]:
        """What each transplant adds to each group, by the clauses themselves."""
        values = self._values(rewritten.clause).tolist()
        if not rewritten.per:
            return {None: values}
        terms: dict[str | None, list[float]] = defaultdict(list)
        for sign, clauses in ((1, rewritten.per), (-1, rewritten.minus_per)):
            for clause in clauses:
                with clause.place.blamed():
                    groups = self._evaluator.labels_at(clause.expression, self._places)
                for code, value in zip(groups.codes.tolist(), values, strict=True):
                    terms[groups.names[code]].append(sign * value)
        return terms

    def terms_of(self, measure: Measure) -> list[float]:
        """The terms that a measure adds up for the matching."""
        pool = self._live.pool
        terms = _by_person(measure.candidates, pool.candidates, self._candidates)
        terms += _by_person(measure.donors, pool.donors, self._donors)
        if measure.arcs is not None:
            values = np.asarray(measure.arcs)
            if measure.arc_positions is None:
                terms += values[self._arcs].tolist()
            else:
                terms += values[np.isin(measure.arc_positions, self._arcs)].tolist()
        if measure.exchanges:
            # A cycle may be written from any of its candidates, so only its steps are compared.
            made = {frozenset(each.arcs(pool)) for each in self._matching.exchanges}
            receiving = set(self._matching.candidates)
            for exchange, gain in measure.exchanges.items():
                if receiving.issuperset(exchange.candidates):
                    terms += [gain] if frozenset(exchange.arcs(pool)) in made else []
        return terms

    def _values(self, clause: Clause) -> Floats:
        with clause.place.blamed():
            if not looks_onward(clause.expression):
                return self._evaluator.as_written(clause.expression, self._places)
            choices = self._next_donors()
            rows = np.repeat(np.arange(len(choices)), [len(each) for each in choices])
            places = {scope: of_scope[rows] for scope, of_scope in self._places.items()}
            places["next_donor"] = np.concatenate(choices)
            values = self._evaluator.as_written(clause.expression, places)
        best = np.full(len(choices), -np.inf)
        np.maximum.at(best, rows, values)
        return best

    def _next_donors(self) -> list[NDArray[Any]]:
        """Who gives after each transplant. At a chain's end, any of the last pair's donors may."""
        donors, starts = self._live.donors_by_candidate
        choices: list[NDArray[Any]] = []
        for exchange in self._matching.exchanges:
            first = len(choices)
            last = first + len(exchange) - 1
            choices += [self._donors[[step + 1]] for step in range(first, last)]
            if exchange.kind == "cycle":
                choices.append(self._donors[[first]])
            else:
                end = self._candidates[last]
                choices.append(donors[starts[end] : starts[end + 1]])
        return choices


def _by_person(values: Any, people: People, rows: NDArray[Any]) -> list[float]:
    """What the people in some rows count, by one part of a measure."""
    if values is None:
        return []
    if isinstance(values, Mapping):
        taking_part = np.isin([people.rows[person] for person in values], rows)
        return [value for value, counts in zip(values.values(), taking_part, strict=True) if counts]
    return list(np.broadcast_to(values, len(people))[rows].tolist())
