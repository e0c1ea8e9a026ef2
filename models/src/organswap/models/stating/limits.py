"""A user's measures and constraints as checked arrays."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import quoted
from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.exchanges import NO_ARC, Exchanges
from organswap.models.stating.network import Network
from organswap.models.stating.problem import LARGEST_WEIGHT, weighing
from organswap.models.stating.renumbering import Renumbering
from organswap.models.stating.scores import CHAIN, CYCLE, Score, shape_table
from organswap.pool import Exchange, InputError, InvalidMatchingError, People, Pool
from organswap.pool.arguments import expect, several, wrong_type
from organswap.pool.measures import Constraint, InfeasibleError, Measure


@dataclass(frozen=True, eq=False)
class Limit:
    """A row of the master: a score that must stay from ``lower`` to ``upper``."""

    name: str
    score: Score
    lower: float = -math.inf
    upper: float = math.inf
    stated: tuple[float | None, float | None] = (None, None)
    """The floor and the cap as the user gave them."""
    duals: Floats | None = None
    """Where the floor is the optimum of an earlier stage, the vertices' duals there."""

    @property
    def leeway(self) -> float:
        """By how much a matching may miss the floor through rounding."""
        return self.leeway_at(self.lower)

    def leeway_at(self, end: float) -> float:
        """By how much a matching may miss one of the two ends through rounding.

        It is 0 for whole numbers; for ends that no user stated, which allow for rounding already;
        and for ends so large that it could hide a real difference.
        """
        precision = self.score.precision
        if self.stated == (None, None) or not math.isfinite(end):
            return 0.0
        return precision.tolerance(end) / 8 if precision.is_in_range(end) else 0.0

    def admits(self, exchanges: Exchanges) -> bool:
        """Whether a matching keeps the limits."""
        lower = self.lower - self.leeway_at(self.lower)
        upper = self.upper + self.leeway_at(self.upper)
        return lower <= self.score.total(exchanges) <= upper

    def summary(self, exchanges: Exchanges) -> dict[str, Any]:
        """What a result says of the constraint. It is binding if one more term of the sum, or
        one fewer, could break it."""
        value = self.score.total(exchanges)
        precision = self.score.precision
        slack = min(value - self.lower, self.upper - value)
        is_binding = slack < precision.largest
        return {
            "name": self.name,
            "value": value,
            "at_least": self.stated[0],
            "at_most": self.stated[1],
            "binding": bool(is_binding),
        }


def limits_of(constraints: Any, network: Network, given: Pool | None = None) -> list[Limit]:
    """Side constraints as rows. ``given`` is as in ``score_of``."""
    limits: list[Limit] = []
    for constraint in several(constraints):
        name = str(expect(constraint, Constraint, "each constraint").name)
        what = f"the constraint {name!r}"
        ends = (constraint.at_least, constraint.at_most)
        if any(limit.name == name for limit in limits):
            raise InputError(f"two constraints are named {name!r}")
        if ends == (None, None):
            raise InputError(f"{what} needs at_least, at_most or both")
        if any(end is not None and (not isinstance(end, Real) or end != end) for end in ends):
            raise InputError(f"the limits of {what} must be numbers")
        lower = -math.inf if ends[0] is None else min(float(ends[0]), 1e10 * LARGEST_WEIGHT)
        upper = math.inf if ends[1] is None else max(float(ends[1]), -1e10 * LARGEST_WEIGHT)
        score = score_of(constraint.measure, network, what, given)
        if score.named is not None and upper < math.inf:
            raise InputError(f"{what} counts particular exchanges, so it can have no cap")
        precision = score.precision
        if precision.whole:
            lower = -precision.rounded(-lower)
            upper = precision.rounded(upper)
        if lower > upper:
            raise InfeasibleError([name])
        limits.append(Limit(name, score, lower, upper, (_plain(ends[0]), _plain(ends[1]))))
    return limits


def _plain(end: Any) -> float | None:
    """A limit as JSON can hold it."""
    if end is None or not math.isfinite(end):
        return None
    return int(end) if isinstance(end, Integral) else float(end)


def score_of(measure: Measure, network: Network, what: str, given: Pool | None = None) -> Score:
    """A measure as a score. ``what`` names it in errors.

    The measure is about ``given``, from which withdrawals or a shuffle made the network's pool.
    """
    given = network.pool if given is None else given
    renumbering = network.renumbering(given)
    try:
        expect(measure, Measure, "its measure")
        receives = _by_person(measure.candidates, renumbering, "candidate")
        score = Score(
            network,
            receives,
            _by_person(measure.donors, renumbering, "donor"),
            *_by_arc(measure, renumbering),
            shapes=_by_shape(measure, network),
            named=_named(measure.exchanges, network, given),
        )
    except (InputError, InvalidMatchingError) as error:
        raise InputError(f"{what}: {error}") from None
    if score.arcs is None or score.positions is not None:
        return score
    plain = weighing(network, score.arcs) if len(score.arcs) else Score(network)
    if plain.receives is not None and receives is not None:
        plain = replace(plain, receives=plain.receives + receives)
    return replace(
        score, arcs=plain.arcs, receives=receives if plain.receives is None else plain.receives
    )


def _numbers(values: Any, count: int, of: str) -> Floats:
    try:
        numbers = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"what each {of} counts must be a number, not {quoted(values)}") from None
    if numbers.shape not in ((), (count,)):
        raise InputError(
            f"there are {numbers.size:,} numbers, where one for each {of} is {count:,}"
        )
    if not max(numbers.max(initial=0), -numbers.min(initial=0)) <= LARGEST_WEIGHT:
        raise InputError(f"what each {of} counts must be known, and at most {LARGEST_WEIGHT:g}")
    return np.require(numbers if numbers.ndim else np.full(count, numbers), requirements=["C", "W"])


def _row(people: People, person: object, role: str) -> int:
    if str(person) not in people.rows:
        raise InputError(f"there is no {role} {str(person)!r} in the pool")
    return people.rows[str(person)]


def _by_person(values: Any, renumbering: Renumbering, role: str) -> Floats | None:
    if values is None:
        return None
    is_donor = role == "donor"
    given = renumbering.given.donors if is_donor else renumbering.given.candidates
    if isinstance(values, Mapping):
        numbers = np.zeros(len(given))
        rows = [_row(given, person, role) for person in values]
        numbers[rows] = _numbers(list(values.values()), len(rows), role)
    else:
        numbers = _numbers(values, len(given), role)
    if renumbering.is_identity:
        return numbers
    return numbers[renumbering.donors if is_donor else renumbering.candidates]


def _by_arc(measure: Measure, renumbering: Renumbering) -> tuple[Floats | None, Integers | None]:
    given = renumbering.given
    values: Any = measure.arcs
    if values is None:
        return None, None
    if isinstance(values, Mapping):
        positions: NDArray[Any] = np.array([_position(given, arc) for arc in values], np.int64)
        values = list(values.values())
    elif measure.arc_positions is None:
        numbers = _numbers(values, len(given.arcs), "arc")
        return numbers if renumbering.is_identity else numbers[renumbering.arcs], None
    else:
        positions = np.atleast_1d(measure.arc_positions)
        is_whole = positions.dtype.kind in "iu" and positions.ndim == 1
        if positions.size and not (
            is_whole and 0 <= positions.min() <= positions.max() < len(given.arcs)
        ):
            raise InputError("arc_positions must be positions in pool.arcs")
    numbers = _numbers(values, len(positions), "arc")
    positions, repeats = np.unique(positions.astype(np.int64), return_inverse=True)
    numbers = np.bincount(repeats, numbers, len(positions)).astype(np.float64)
    if renumbering.is_identity:
        return numbers, positions
    positions = renumbering.derived_arcs[positions].astype(np.int64)
    order = np.argsort(positions)
    order = order[positions[order] != NO_ARC]
    return numbers[order], positions[order]


def _position(pool: Pool, arc: Any) -> int:
    if not isinstance(arc, tuple) or len(arc) != 2:
        raise InputError(f"an arc is named as (donor, candidate), not as {quoted(arc)}")
    position = pool.arcs.find(pool.donor_row(arc[0]), pool.candidate_row(arc[1]))
    if position is None:
        raise InputError(f"there is no arc from donor {arc[0]!r} to candidate {arc[1]!r}")
    return position


def _by_shape(measure: Measure, network: Network) -> Floats | None:
    if measure.cycles is None and measure.chains is None:
        return None
    shapes = shape_table(network)
    for kind, of, values in ((CYCLE, "cycle", measure.cycles), (CHAIN, "chain", measure.chains)):
        if not isinstance(values, Mapping):
            shapes[kind, 1:] = _numbers(0 if values is None else values, 1, of)
            continue
        for length, value in values.items():
            if not isinstance(length, Integral) or length < 1:
                raise InputError(f"{of}s are counted by their transplants, not by {length!r}")
            shapes[kind, length : length + 1] = _numbers(value, 1, of)
    return shapes


def _named(values: Any, network: Network, given: Pool) -> tuple[Exchanges, Floats] | None:
    """The named exchanges that the caps and the withdrawals leave possible."""
    if values is None:
        return None
    if not isinstance(values, Mapping):
        raise wrong_type("exchanges", "a mapping from each Exchange to a number", values)
    numbers = _numbers(list(values.values()), len(values), "exchange")
    if np.any(numbers < 0):
        raise InputError("a particular exchange must count 0 or more")
    possible: dict[frozenset[int], tuple[list[int], float]] = {}
    for exchange, number in zip(values, numbers.tolist(), strict=True):
        expect(exchange, Exchange, "each key of exchanges")
        cap = network.max_cycle if exchange.kind == "cycle" else network.max_chain
        try:
            steps = exchange.arcs(network.pool)
        except InvalidMatchingError:
            exchange.arcs(given)  # it is an error, unless only the withdrawals rule it out
            continue
        if len(set(exchange.candidates)) == len(exchange) <= cap:
            earlier = possible.get(frozenset(steps), (steps, 0.0))[1]
            possible[frozenset(steps)] = steps, earlier + number
    listed = possible.values()
    return network.exchanges(s for s, _ in listed), np.array([n for _, n in listed], np.float64)
