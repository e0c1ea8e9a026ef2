"""A user's measures by id, so that they can be stored with a result and outlive a pool's rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import InputError
from organswap.pool.details import plain
from organswap.pool.matching import Exchange, InvalidMatchingError
from organswap.pool.measures import Constraint, Measure, Priority
from organswap.pool.people import People
from organswap.pool.pool import Pool

MOST_STORED_ARCS = 1_000_000
"""A measure with a value for more arcs than this is stored by its name alone."""
NOT_STORED = Measure()
"""Stands for the measure of an aim or a limit of which a stored result has only the name."""

Term = TypeVar("Term", Priority, Constraint)


@dataclass(frozen=True, eq=False)
class ArcValues(Mapping[tuple[str, str], float]):
    """A number for each of some arcs, by ``(donor, candidate)``, without an object for each.

    Arc ``k`` goes from ``donors[tails[k]]`` to ``candidates[heads[k]]``, and counts ``numbers[k]``.
    """

    donors: tuple[str, ...]
    candidates: tuple[str, ...]
    tails: NDArray[Any]
    heads: NDArray[Any]
    numbers: NDArray[np.float64]

    @classmethod
    def listed(cls, arcs: list[tuple[Any, Any, float]]) -> ArcValues:
        """From each arc as ``(donor, candidate, number)``."""
        donors: dict[str, int] = {}
        candidates: dict[str, int] = {}
        tails = [donors.setdefault(str(arc[0]), len(donors)) for arc in arcs]
        heads = [candidates.setdefault(str(arc[1]), len(candidates)) for arc in arcs]
        numbers = np.array([arc[2] for arc in arcs], np.float64)
        rows = np.array([tails, heads], np.int64)
        return cls(tuple(donors), tuple(candidates), rows[0], rows[1], numbers)

    def placed(self, pool: Pool) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """The numbers of those arcs that a pool has, and their positions in it."""
        tails = _rows(self.donors, pool.donors)[self.tails]
        heads = _rows(self.candidates, pool.candidates)[self.heads]
        wanted = tails << 32 | heads  # negative, and so unknown, if either person is absent
        keys = pool.arcs.donors.astype(np.int64) << 32 | pool.arcs.candidates
        positions = np.searchsorted(keys, wanted)
        found = np.append(keys, np.iinfo(np.int64).max)[positions] == wanted
        return self.numbers[found], positions[found]

    @cached_property
    def _by_arc(self) -> dict[tuple[str, str], float]:
        totals: dict[tuple[str, str], float] = {}
        columns = (self.tails.tolist(), self.heads.tolist(), self.numbers.tolist())
        for tail, head, number in zip(*columns, strict=True):
            arc = self.donors[tail], self.candidates[head]
            totals[arc] = totals.get(arc, 0.0) + number
        return totals

    def __getitem__(self, arc: tuple[str, str]) -> float:
        return self._by_arc[arc]

    def __iter__(self) -> Iterator[tuple[str, str]]:
        return iter(self._by_arc)

    def __len__(self) -> int:
        return len(self._by_arc)

    def __repr__(self) -> str:
        return f"ArcValues({len(self.numbers):,} arcs)"


class MeasureById(Measure):
    """A measure whose parts name people by id. Those whom a pool lacks are passed over."""


def by_id(term: Term, pool: Pool) -> Term:
    """An aim or a limit whose arrays follow the rows of ``pool``, with ids in their place."""
    return _with_each_measure(term, lambda measure: _measure_by_id(measure, pool))


def moved(term: Term, given: Pool, pool: Pool) -> Term:
    """An aim or a limit about ``given``, as it applies to the same people with fewer arcs."""
    return _with_each_measure(term, lambda measure: _moved(measure, term.name, given, pool))


def _with_each_measure(term: Term, change: Callable[[Measure], Measure]) -> Term:
    """An aim or a limit with its measure changed, or that of each of its groups."""
    changed: Any
    if isinstance(term.measure, Mapping):
        changed = {str(group): change(each) for group, each in term.measure.items()}
    else:
        changed = change(term.measure)
    return term if changed is term.measure else replace(term, measure=changed)


def _measure_by_id(measure: Measure, pool: Pool) -> Measure:
    if isinstance(measure, MeasureById) or measure is NOT_STORED:
        return measure
    return MeasureById(
        _people_by_id(measure.candidates, pool.candidates),
        _people_by_id(measure.donors, pool.donors),
        _arcs_by_id(measure, pool),
        _by_length(measure.cycles),
        _by_length(measure.chains),
        measure.exchanges and {key: float(value) for key, value in measure.exchanges.items()},
    )


def _moved(measure: Measure, name: str, given: Pool, pool: Pool) -> Measure:
    if isinstance(measure, MeasureById):
        return _on_pool(measure, pool)
    if pool is given or measure is NOT_STORED or not isinstance(measure, Measure):
        return measure
    # The people's rows are the same, so their parts are left for the solver to check.
    arcs_alone = MeasureById(arcs=_checked_arcs(measure, name, given), exchanges=measure.exchanges)
    placed = _on_pool(arcs_alone, pool)
    changes = {part: getattr(placed, part) for part in ("arcs", "arc_positions", "exchanges")}
    return replace(measure, **changes)


def _checked_arcs(measure: Measure, name: str, given: Pool) -> Any:
    """The part of a measure that is about arcs, by id, if all that it names is in the pool."""
    try:
        arcs = _arcs_by_id(measure, given)
        fits = not isinstance(arcs, ArcValues) or (
            arcs.numbers.shape == arcs.tails.shape == arcs.placed(given)[1].shape
        )
        fits &= all(_has(given, exchange) for exchange in measure.exchanges or ())
    except (AttributeError, IndexError, TypeError, ValueError):
        fits = False
    if not fits:
        raise InputError(f"the measure of {name!r} does not fit the pool's arcs")
    return arcs


def _on_pool(measure: Measure, pool: Pool) -> Measure:
    """A measure by id, with only the people and arcs that a pool has."""
    arcs: Any = measure.arcs
    positions = None
    if isinstance(arcs, ArcValues):
        arcs, positions = arcs.placed(pool)
        if np.array_equal(positions, np.arange(len(pool.arcs))):
            positions = None  # a value for every arc is priced faster as a plain array
    exchanges = measure.exchanges and {
        exchange: value for exchange, value in measure.exchanges.items() if _has(pool, exchange)
    }
    return Measure(
        _present(measure.candidates, pool.candidates),
        _present(measure.donors, pool.donors),
        arcs,
        measure.cycles,
        measure.chains,
        exchanges,
        positions,
    )


def term_to_dict(term: Priority | Constraint) -> dict[str, Any]:
    """An aim or a limit as plain values. Its measure is ``None`` if it cannot be stored."""
    settings = {name: _plain_number(value) for name, value in vars(term).items()}
    return settings | {"name": str(term.name), "measure": _measure_to_dict(term.measure)}


def term_from_dict(kind: type[Term], record: Mapping[str, Any]) -> Term:
    """The ``Priority`` or ``Constraint`` that ``term_to_dict`` wrote."""
    try:
        measure = _measure_from_dict(record["measure"])
        return kind(**{**record, "measure": measure})
    except (AttributeError, IndexError, KeyError, TypeError, ValueError):
        raise InputError("the question is damaged: an aim or a limit cannot be read") from None


def _measure_to_dict(measure: Measure | Mapping[str, Measure]) -> dict[str, Any] | None:
    if isinstance(measure, Mapping):
        groups = {str(group): _measure_to_dict(each) for group, each in measure.items()}
        return None if None in groups.values() else {"groups": groups}
    if measure is NOT_STORED:
        return None
    parts = {name: value for name, value in vars(measure).items() if value is not None}
    if isinstance(measure.arcs, ArcValues) and len(measure.arcs.numbers) > MOST_STORED_ARCS:
        return None
    if isinstance(measure.arcs, Mapping):
        parts["arcs"] = [[*arc, number] for arc, number in measure.arcs.items()]
    if measure.exchanges is not None:
        parts["exchanges"] = [[plain(each), number] for each, number in measure.exchanges.items()]
    for name, part in parts.items():
        if isinstance(part, Mapping):
            parts[name] = {str(key): float(number) for key, number in part.items()}
        elif not isinstance(part, list):
            parts[name] = np.asarray(part).tolist()
    return parts


def _measure_from_dict(record: Mapping[str, Any] | None) -> Any:
    if record is None:
        return NOT_STORED
    if "groups" in record:
        return {group: _measure_from_dict(each) for group, each in record["groups"].items()}
    parts = dict(record)
    if isinstance(parts.get("arcs"), list):
        parts["arcs"] = ArcValues.listed(parts["arcs"])
    if "exchanges" in parts:
        parts["exchanges"] = {Exchange(**each): number for each, number in parts["exchanges"]}
    for name in ("cycles", "chains"):
        if name in parts:
            parts[name] = _by_length(parts[name])
    return MeasureById(**parts)


def _plain_number(value: Any) -> Any:
    """A value as JSON can hold it, in which an infinite limit is none."""
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not np.isfinite(value) else value


def _people_by_id(values: Any, people: People) -> Any:
    if values is None:
        return None
    if isinstance(values, Mapping):
        return {str(person): float(number) for person, number in values.items()}
    numbers = np.asarray(values, np.float64)
    if not numbers.ndim:
        return float(numbers)
    return {people.ids[row]: float(numbers[row]) for row in np.flatnonzero(numbers)}


def _arcs_by_id(measure: Measure, pool: Pool) -> Any:
    values: Any = measure.arcs
    if values is None or isinstance(values, ArcValues):
        return values
    if isinstance(values, Mapping):
        return ArcValues.listed([(*arc, number) for arc, number in values.items()])
    numbers = np.array(values, np.float64)
    tails = pool.arcs.donors
    heads = pool.arcs.candidates
    if measure.arc_positions is not None:
        positions = np.atleast_1d(measure.arc_positions).astype(np.int64)
        tails = tails[positions]
        heads = heads[positions]
        numbers = np.broadcast_to(numbers, positions.shape)
    elif not numbers.ndim:
        return float(numbers)
    return ArcValues(pool.donors.ids, pool.candidates.ids, tails, heads, numbers)


def _by_length(values: Any) -> Any:
    if isinstance(values, Mapping):
        return {int(length): float(number) for length, number in values.items()}
    return None if values is None else float(values)


def _present(values: Any, people: People) -> Any:
    if not isinstance(values, Mapping):
        return values
    return {person: number for person, number in values.items() if person in people.rows}


def _has(pool: Pool, exchange: Exchange) -> bool:
    try:
        exchange.arcs(pool)
    except InvalidMatchingError:
        return False
    return True


def _rows(ids: tuple[str, ...], people: People) -> NDArray[np.int64]:
    """The row of each id among some people, or -1."""
    return np.array([people.rows.get(each, -1) for each in ids], np.int64)
