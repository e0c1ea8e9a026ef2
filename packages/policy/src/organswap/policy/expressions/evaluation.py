"""Evaluates expressions for each person where that is enough, and else for each arc."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from organswap.files.errors import InputError
from organswap.policy.expressions import sandbox
from organswap.policy.expressions.columns import Columns, home
from organswap.policy.expressions.sandbox import Labels, Rows, Source, UnknownNameError
from organswap.policy.expressions.syntax import SCOPES, Column, Expression, Token, sum_of
from organswap.policy.expressions.watchdog import Allowance, run_watched
from organswap.policy.participants import Participants, spans

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Floats = NDArray[np.float64]
Answer = TypeVar("Answer")


class Values(NamedTuple):
    """A value for each candidate, donor or live arc, as ``side`` says; for ``nobody``, one."""

    side: str
    values: NDArray[Any]


@dataclass(frozen=True, eq=False)
class Onward:
    """The value of each live arc for each donor who might give next.

    Arc ``k`` has ``values[starts[k]:starts[k + 1]]``, for those same places of ``donors``.
    """

    values: Floats
    donors: NDArray[np.int32]
    starts: NDArray[np.int32]

    @cached_property
    def least(self) -> Floats:
        """Each arc's least value."""
        return self._each(np.minimum)

    @cached_property
    def most(self) -> Floats:
        """Each arc's greatest value."""
        return self._each(np.maximum)

    def _each(self, choose: np.ufunc) -> Floats:
        if len(self.values) == len(self.starts) - 1:
            return self.values
        return np.asarray(choose.reduceat(self.values, self.starts[:-1]))


class Evaluator:
    """Evaluates expressions on one pool, and notes the columns that they use."""

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.used: dict[Column, None] = {}

    @cached_property
    def _connection(self) -> DuckDBPyConnection:
        return sandbox.connect()

    def parts(self, expression: Expression, live: Participants) -> list[Expression]:
        """Expressions that add up to this one, of which no two are about the same side."""
        terms = expression.terms()
        if len(terms) == 1:
            return [expression]
        types = self._types(expression, [term for _, term in terms])
        if not all(map(sandbox.is_number, types)):
            return [expression]  # such as the days between two dates
        if any(map(pa.types.is_float32, types)):
            return [expression]  # it rounds at each step, so the order of its terms matters
        sides: dict[str, list[tuple[str, Expression]]] = {}
        for sign, term in terms:
            sides.setdefault(self._side(term), []).append((sign, term))
        if len(sides) > 1 and "nobody" in sides:
            constant = sides.pop("nobody")
            next(iter(sides.values())).extend(constant)
        return [sum_of(each) for each in sides.values()]

    def as_written(self, expression: Expression, places: dict[str, NDArray[Any]]) -> Floats:
        """An expression's values in some rows, from DuckDB's own reading of the whole of it."""
        try:
            return self._numbers(expression, places, True)
        except InputError:
            # DuckDB adds no truth values. They are cast where they stand, and nothing else moves.
            terms = expression.terms()
            types = self._types(expression, [term for _, term in terms])
            if not any(map(pa.types.is_boolean, types)):
                raise
        tokens: list[Token] = []
        for (sign, term), kind in zip(terms, types, strict=True):
            is_truth = pa.types.is_boolean(kind)
            tokens += [sign, *term.tokens, *(("::", "int") if is_truth else ())]
        return self._numbers(Expression(expression.text, tuple(tokens)), places, True)

    def numbers(self, expression: Expression, live: Participants) -> Values:
        """An expression's values, with 0 for anyone who is in no live arc."""
        if looks_onward(expression):
            onward = self.onward(expression, live)
            if np.any(onward.least != onward.most):
                raise InputError(
                    "where candidates have several donors, only `maximise` can use next_donor"
                )
            return Values("arc", onward.least)
        side = self._side(expression)
        return Values(side, self._numbers(expression, live.places(side), live.matters(side)))

    def truths(self, expression: Expression, live: Participants) -> Values:
        """A condition's values. It is false for anyone who is in no live arc."""
        side, values = self.numbers(expression, live)
        return Values(side, _truths(values))

    def selection(self, expression: Expression, live: Participants) -> NDArray[np.bool_]:
        """The candidates for whom a condition holds, whether or not they have an arc."""
        if expression.side not in ("candidate", "nobody"):
            raise InputError("it can use only the columns of candidate")
        return _truths(self._numbers(expression, live.places("candidate"), live.candidates))

    def onward(self, expression: Expression, live: Participants) -> Onward:
        """The values of an expression that mentions ``next_donor``."""
        places = live.places("arc")
        donors, first = live.donors_by_candidate
        heads = places["candidate"]
        if len(donors) == len(live.candidates):  # one each, which needs no further rows
            nexts, starts = donors[heads], np.arange(len(heads) + 1, dtype=np.int32)
        else:
            arcs, positions = spans(first[heads], first[heads + 1])
            places = {scope: rows[arcs] for scope, rows in places.items()}
            nexts = donors[positions]
            starts = np.searchsorted(arcs, np.arange(len(heads) + 1)).astype(np.int32)
        return Onward(
            self._numbers(expression, places | {"next_donor": nexts}, True), nexts, starts
        )

    def labels(self, expression: Expression, live: Participants) -> tuple[str, Labels]:
        """An expression's side, and its values as the names of groups."""
        if looks_onward(expression):
            raise InputError("groups cannot depend on next_donor")
        side = "candidate" if expression.side == "nobody" else expression.side
        found = self.labels_at(expression, live.places(side))
        self._require(expression, live.places(side), (found.codes < 0) & live.matters(side))
        return side, found

    def labels_at(self, expression: Expression, places: dict[str, NDArray[Any]]) -> Labels:
        """An expression's values as text, for the rows that each scope is given."""
        sql = expression.sql(self._absent(expression))
        return self._run(sandbox.labels, sql, expression, self._rows(expression, places))

    def values_at(self, expression: Expression, at: dict[str, int]) -> dict[Column, object]:
        """The values of an expression's columns in one row of each scope."""
        columns = [each for each in expression.columns if each.scope in at]
        places = {scope: np.array([row]) for scope, row in at.items()}
        rows = self._rows(Expression("", tuple(columns)), places).batch(0, 1).to_pylist()[0]
        return {column: rows.get(str(column)) for column in columns}

    def _numbers(
        self,
        expression: Expression,
        places: dict[str, NDArray[Any]],
        matters: NDArray[np.bool_] | bool,
    ) -> Floats:
        sql = expression.sql(self._absent(expression))
        values = self._run(sandbox.numbers, sql, expression, self._rows(expression, places))
        self._require(expression, places, ~np.isfinite(values) & matters)
        return values if matters is True else np.where(matters, values, 0.0)

    def _types(self, expression: Expression, terms: Sequence[Expression]) -> list[pa.DataType]:
        """The type of each of an expression's terms."""
        sqls = [term.sql(self._absent(term)) for term in terms]
        no_rows = self._rows(expression, dict.fromkeys(SCOPES, np.empty(0, np.int64)))
        return self._run(sandbox.types, sqls, expression, no_rows)

    def _side(self, expression: Expression) -> str:
        """Its side, which a column that the pool lacks has no part in."""
        absent = self._absent(expression)
        return Expression("", tuple(each for each in expression.columns if each not in absent)).side

    def _absent(self, expression: Expression) -> list[Column]:
        self.used.update(dict.fromkeys(map(home, expression.columns)))
        return [column for column in expression.columns if self.columns.is_absent(column)]

    def _rows(self, expression: Expression, places: dict[str, NDArray[Any]]) -> Rows:
        absent = self._absent(expression)
        sources = {
            str(column): Source(self.columns.of_arcs(column.name, places["arc"], places["donor"]))
            if column.scope == "arc"
            else Source(self.columns.of_people(column), places[column.scope])
            for column in expression.columns
            if column not in absent
        }
        return Rows(len(next(iter(places.values()), [0])), sources, self.columns.as_of)

    def _run(
        self, work: Callable[..., Answer], sql: object, expression: Expression, rows: Rows
    ) -> Answer:
        try:
            if expression.is_bounded:
                return work(self._connection, sql, rows)
            return run_watched(work, sql, rows, Allowance())
        except UnknownNameError as error:
            raise InputError(
                f"{error.cause}; text goes in 'single quotes'. {self.columns.listing}"
            ) from None

    def _require(
        self, expression: Expression, places: dict[str, NDArray[Any]], lacking: NDArray[np.bool_]
    ) -> None:
        """Refuse an expression that has no value for someone, and say for whom and why."""
        if not lacking.any():
            return
        pool, first = self.columns.pool, int(np.argmax(lacking))
        at = {scope: int(rows[first]) for scope, rows in places.items()}
        people = {"donor": pool.donors, "candidate": pool.candidates}
        who = " to ".join(f"{role} {people[role].ids[at[role]]!r}" for role in people if role in at)
        others = int(lacking.sum()) - 1
        cause = f"it has no value for {who or 'anyone'}" + (f" and {others:,} more" * bool(others))
        unknown = [name for name, value in self.values_at(expression, at).items() if value is None]
        if not unknown:
            raise InputError(f"{cause}: look for a CASE with no ELSE, or a division by 0")
        if unknown[0].scope == "own" and at["own"] == len(pool.candidates):
            raise InputError(
                f"{cause}: an altruist has no own candidate. Test donor.altruist, or say what "
                f"holds for them, as in coalesce({unknown[0]}, ...)"
            )
        raise InputError(
            f"{cause}: {unknown[0]} is not known. Fill it in, or say what an unknown value "
            f"counts as, as in coalesce({unknown[0]}, ...)"
        )


def looks_onward(expression: Expression) -> bool:
    """Whether an expression mentions the donor who gives next."""
    return any(column.scope == "next_donor" for column in expression.columns)


def _truths(values: Floats) -> NDArray[np.bool_]:
    if (stray := (values != 0) & (values != 1)).any():
        raise InputError(f"it must be true or false, and it gives {values[stray][0]:g}")
    return np.not_equal(values, 0)
