"""A limit as side constraints: one, or one for each of its groups."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import quoted
from organswap.policy.clauses import OTHERS, Aim, Bound, Limit
from organswap.policy.expressions.evaluation import Evaluator, Values
from organswap.policy.measures import FIELDS, arc_values, measure_of
from organswap.policy.participants import Participants
from organswap.policy.places import Place
from organswap.pool import Constraint, Measure

MOST_GROUPS = 20_000

_Share = tuple[str, NDArray[Any], NDArray[np.float64]]
"""A side, some of its rows, and what each counts for one group."""


@dataclass(frozen=True, eq=False)
class Rows:
    """The constraints of one limit by group. A limit with no groups has the group ``None``."""

    name: str
    constraints: Mapping[str | None, Constraint]


def rows_of(
    limit: Limit,
    parts: Sequence[Values],
    evaluator: Evaluator,
    live: Participants,
    floors: Bound,
) -> Rows:
    """The constraints on a sum whose values are ``parts``, with ``floors`` for ``at_least``."""
    measures: Mapping[Any, Measure]
    if limit.per:
        measures = by_group(limit, parts, evaluator, live, _with_floors(limit))
    else:
        measures = {None: measure_of(parts, live)}
    constraints = {}
    for group, measure in measures.items():
        low = bound_for(limit.place / "at_least", floors, group)
        high = bound_for(limit.place / "at_most", limit.at_most, group)
        if low is not None or high is not None:
            name = limit.name if group is None else f"{limit.name}: {group}"
            constraints[group] = Constraint(name, measure, low, high)
    return Rows(limit.name, constraints)


def strangers(limit: Limit, rows: Rows) -> list[str]:
    """The groups that a limit bounds by name, and that the pool does not have."""
    tables = [each for each in (limit.at_least, limit.at_most) if isinstance(each, Mapping)]
    named = {group for table in tables for group in table if math.isfinite(table[group])}
    return sorted(named - {OTHERS, *rows.constraints})


def _with_floors(limit: Limit) -> list[str]:
    """The groups that have a floor of their own, which is not met if they are absent."""
    floors = limit.at_least if isinstance(limit.at_least, Mapping) else {}
    return [group for group, floor in floors.items() if floor > 0 and group != OTHERS]


def by_group(
    grouped: Limit | Aim,
    parts: Sequence[Values],
    evaluator: Evaluator,
    live: Participants,
    further_groups: Sequence[str] = (),
) -> dict[str, Measure]:
    """Each group's measure. Together they take the memory of one, as no row is in two groups."""
    shares: dict[str, list[_Share]] = defaultdict(list, {group: [] for group in further_groups})
    for sign, clauses in ((1, grouped.per), (-1, grouped.minus_per)):
        for clause in clauses:
            with clause.place.blamed():
                side, (codes, names) = evaluator.labels(clause.expression, live)
            if len(names) > MOST_GROUPS:
                raise clause.place.error(f"it makes over {MOST_GROUPS:,} groups")
            if side != "arc":
                codes = np.where(live.candidates if side == "candidate" else live.donors, codes, -1)
            for code in np.unique(codes[codes >= 0]):  # a group with no arc has its bounds too
                shares[names[code]] += []
            if all(part.side in (side, "nobody") for part in parts):
                values = np.broadcast_to(sum(part.values for part in parts), codes.shape)
            else:
                side, codes = "arc", live.along_arcs(side, codes)
                values = arc_values(parts, live).values
            for code, rows in _members(codes, values, len(names)):
                shares[names[code]].append((side, rows, sign * values[rows]))
    return {group: _measure(shares.pop(group), live) for group in sorted(shares)}


def _members(
    codes: NDArray[Any], values: NDArray[Any], groups: int
) -> Iterator[tuple[int, NDArray[Any]]]:
    """Each group's rows that count anything."""
    short = np.where(values != 0, codes, -1).astype(np.int16)  # which sorts in linear time
    order = np.argsort(short, kind="stable")
    starts = np.searchsorted(short[order], np.arange(groups + 1, dtype=np.int16))
    for code in np.flatnonzero(np.diff(starts)).tolist():
        yield code, order[starts[code] : starts[code + 1]].astype(np.int32)


def _measure(shares: Sequence[_Share], live: Participants) -> Measure:
    fields: dict[str, Any] = {}
    for side in dict.fromkeys(share[0] for share in shares):
        mine = [share for share in shares if share[0] == side]
        _, rows, values = mine[0]
        if len(mine) > 1:
            rows, places = np.unique(np.concatenate([s[1] for s in mine]), return_inverse=True)
            values = np.bincount(places, np.concatenate([s[2] for s in mine])).astype(np.float64)
        if side == "arc":
            fields |= {"arcs": values, "arc_positions": live.positions[rows]}
        else:
            ids = (live.pool.candidates if side == "candidate" else live.pool.donors).ids
            named = (ids[row] for row in rows.tolist())
            fields[FIELDS[side]] = dict(zip(named, values.tolist(), strict=True))
    return Measure(**fields)


def bound_for(place: Place, bound: Bound, group: str) -> float | None:
    """A group's own bound, or ``None`` if it is lifted. The bounds are written at ``place``."""
    if isinstance(bound, Mapping):
        if group not in bound and OTHERS not in bound:
            raise place.error(
                f'there is no number for {quoted(group)}; add one, or "{OTHERS}" for all the others'
            )
        bound = bound[group if group in bound else OTHERS]
    return bound if bound is not None and math.isfinite(bound) else None
