"""A user's ``Measure`` as one of the checker's sums."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from organswap.models.proof.checker.question import CHAIN, CYCLE, Array, Floats, Question, Sum
from organswap.pool import Exchange, InputError, InvalidMatchingError, People, Pool
from organswap.pool.arguments import expect
from organswap.pool.measures import Measure

LARGEST_NUMBER = 1e100
"""No weight, and nothing that a measure counts, may be larger in size."""


class Measures:
    """Reads measures that are about the pool ``given``, of which withdrawals left the graph's."""

    def __init__(self, graph: Question, given: Pool) -> None:
        self._graph = graph
        self._given = given
        self._left = graph.pool

    def sum_of(self, measure: Measure, what: str) -> Sum:
        """The sum that a measure stands for. ``what`` names the measure in errors."""
        try:
            expect(measure, Measure, "its measure")
            arcs, positions = self._by_arc(measure)
            found = Sum(
                receives=_by_person(
                    measure.candidates, self._given.candidates, self._left.candidates
                ),
                gives=_by_person(measure.donors, self._given.donors, self._left.donors),
                arcs=arcs,
                positions=positions,
                shapes=self._by_shape(measure),
                named=self._by_exchange(measure.exchanges),
            )
        except (InputError, InvalidMatchingError) as error:
            raise InputError(f"{what}: {error}") from None
        return self._in_standard_form(found)

    def _in_standard_form(self, of: Sum) -> Sum:
        """Numbers for all arcs that depend only on the candidate count as the candidate's.

        Certificates are written for this form, whose numbers may have a larger common divisor.
        """
        if of.arcs is None or of.positions is not None:
            return of
        if not len(of.arcs):
            return replace(of, arcs=None)
        by_candidate = np.full(self._graph.candidates, of.arcs[0])
        by_candidate[self._graph.heads] = of.arcs
        if not np.array_equal(by_candidate[self._graph.heads], of.arcs):
            return of
        if of.receives is not None:
            by_candidate += of.receives
        return replace(of, receives=by_candidate, arcs=None)

    @cached_property
    def _places_left(self) -> Array:
        """For each arc of the given pool, its position among those that are left, or -1."""
        given = self._given
        left = self._left
        if given is left:
            return np.arange(len(given.arcs))
        donors = np.array([left.donors.rows.get(each, -1) for each in given.donors.ids], np.int64)
        heads = np.array([left.candidates.rows.get(each, -1) for each in given.candidates.ids])
        width = len(left.candidates)
        wanted = donors[given.arcs.donors] * width + heads[given.arcs.candidates]
        wanted[heads[given.arcs.candidates] < 0] = -1
        keys = left.arcs.donors.astype(np.int64) * width + left.arcs.candidates
        places = np.searchsorted(keys, wanted)
        is_left = (wanted >= 0) & (np.append(keys, -1)[places] == wanted)
        return np.where(is_left, places, -1)

    def _by_arc(self, measure: Measure) -> tuple[Floats | None, Array | None]:
        """The numbers for arcs; and their ascending positions, unless every arc has one."""
        values: Any = measure.arcs
        if values is None:
            return None, None
        if isinstance(values, Mapping):
            positions = np.array([self._position(arc) for arc in values], np.int64)
            values = list(values.values())
        elif measure.arc_positions is not None:
            positions = self._checked_positions(measure.arc_positions)
        else:
            numbers = _numbers(values, len(self._given.arcs))
            return (numbers if self._given is self._left else numbers[self._places_left >= 0]), None
        numbers = _numbers(values, len(positions))
        places = self._places_left[positions]
        distinct, which = np.unique(places[places >= 0], return_inverse=True)
        totals = np.zeros(len(distinct))
        np.add.at(totals, which, numbers[places >= 0])  # a position may be listed twice
        return totals, distinct.astype(np.int64)

    def _position(self, arc: Any) -> int:
        if not isinstance(arc, tuple) or len(arc) != 2:
            raise InputError("an arc is named as (donor, candidate)")
        pool = self._given
        position = pool.arcs.find(pool.donor_row(arc[0]), pool.candidate_row(arc[1]))
        if position is None:
            raise InputError(f"there is no arc from donor {arc[0]!r} to candidate {arc[1]!r}")
        return position

    def _checked_positions(self, listed: Any) -> Array:
        positions = np.ravel(listed)
        if len(positions) and (
            positions.dtype.kind not in "iu"
            or positions.min() < 0
            or positions.max() >= len(self._given.arcs)
        ):
            raise InputError("arc_positions must be positions in pool.arcs")
        return positions.astype(np.int64)

    def _by_shape(self, measure: Measure) -> Floats | None:
        if measure.cycles is None and measure.chains is None:
            return None
        shapes = no_shapes(self._graph)
        for kind, values in ((CYCLE, measure.cycles), (CHAIN, measure.chains)):
            if isinstance(values, Mapping):
                for length, value in values.items():
                    if not isinstance(length, Integral) or length < 1:
                        raise InputError(f"an exchange cannot have {length!r} transplants")
                    if length <= self._graph.longest:
                        shapes[kind, length] = _numbers(value, 1)
            elif values is not None:
                shapes[kind, 1:] = _numbers(values, 1)
        return shapes

    def _by_exchange(self, values: Any) -> dict[tuple[int, ...], float]:
        """The named exchanges that are possible, each as its arcs in order."""
        if values is None:
            return {}
        if not isinstance(values, Mapping):
            raise InputError("exchanges must be a mapping from each Exchange to a number")
        numbers = _numbers(list(values.values()), len(values))
        if np.any(numbers < 0):
            raise InputError("a particular exchange must count 0 or more")
        # A cycle may be named from any of its candidates, so the same one can come twice.
        spellings: dict[frozenset[int], tuple[int, ...]] = {}
        named: dict[tuple[int, ...], float] = {}
        for exchange, number in zip(values, numbers.tolist(), strict=True):
            positions = expect(exchange, Exchange, "each key of exchanges").arcs(self._given)
            steps = tuple(self._places_left[positions].tolist())
            cap = self._graph.max_cycle if exchange.kind == "cycle" else self._graph.max_chain
            visits_each_once = len(set(exchange.candidates)) == len(steps)
            if visits_each_once and len(steps) <= cap and min(steps) >= 0:
                steps = spellings.setdefault(frozenset(steps), steps)
                named[steps] = named.get(steps, 0.0) + number
        return named


def no_shapes(graph: Question) -> Floats:
    """Zeros by kind of exchange, by its transplants, and by its back-arcs from none to three."""
    return np.zeros((2, graph.longest + 1, 4))


def negated(of: Sum) -> Sum:
    """The sum that is greatest where a measure without named exchanges is least."""
    parts = {name: getattr(of, name) for name in ("receives", "gives", "arcs", "shapes")}
    return replace(of, **{name: -part for name, part in parts.items() if part is not None})


def _by_person(values: Any, given: People, left: People) -> Floats | None:
    if values is None:
        return None
    if not isinstance(values, Mapping):
        numbers = _numbers(values, len(given))
        return numbers if given is left else numbers[[given.rows[each] for each in left.ids]]
    numbers = np.zeros(len(left))
    for person, number in zip(values, _numbers(list(values.values()), len(values)), strict=True):
        if str(person) not in given.rows:
            raise InputError(f"there is no {str(person)!r} in the pool")
        if str(person) in left.rows:
            numbers[left.rows[str(person)]] = number
    return numbers


def _numbers(values: Any, count: int) -> Floats:
    """So many numbers, from as many or from one for all."""
    try:
        numbers = np.asarray(values, np.float64)
    except (TypeError, ValueError):
        raise InputError("it can count only numbers") from None
    if numbers.ndim == 0:
        numbers = np.full(count, numbers)
    if numbers.shape != (count,):
        raise InputError(f"there are {numbers.size:,} numbers, where {count:,} are needed")
    if not np.all(np.abs(numbers) <= LARGEST_NUMBER):
        raise InputError(f"what it counts must be known, and at most {LARGEST_NUMBER:g}")
    return numbers
