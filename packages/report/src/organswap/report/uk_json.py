"""A matching in the JSON of the UK kidney sharing scheme, as kep_solver 4.0.2 writes it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import permutations, product
from typing import Any, NamedTuple

import numpy as np

from organswap.files.errors import warn
from organswap.pool import Clearing, Exchange, Pool
from organswap.report.transplants import attribute
from organswap.rules.abo import are_incompatible
from organswap.rules.ends import ends

_CLOSE_AGE_YEARS, _CLOSE_AGE_POINTS = 20, 3
_TIE_BREAK_YEARS, _TIE_BREAK_FACTOR = 70, 1e-5
_DECIMALS = 5
_LARGEST_WITH_FALLBACKS = 3
"""The format defines back-arcs for exchanges of up to this many stops."""
_WORDS = dict(
    enumerate(("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"), 1)
)


class _Stop(NamedTuple):
    """A donor and their own candidate. An altruist has none; a chain may end with no donor."""

    donor: str | None
    candidate: str | None


_Route = tuple[_Stop, ...]
"""An exchange as the format sees it: each stop gives to the next, and the last to the first."""


def uk_document(pool: Pool, clearing: Clearing) -> dict[str, Any]:
    """The matching, with the exchanges among each one's own people that it can fall back on."""
    clearing.matching.check(pool)
    scheme = _Scheme(pool)
    chosen = [scheme.route(exchange) for exchange in clearing.matching.exchanges]
    families = [scheme.family(route) for route in chosen]
    listed = dict.fromkeys([*chosen, *(route for family in families for route in family)])
    ids = {route: str(number) for number, route in enumerate(listed, 1)}
    entries = {route: scheme.entry(route, family, ids) for family in families for route in family}
    if ageless := sorted({s.donor for r in listed for s in r if s.donor and scheme.age(s) is None}):
        warn(
            f"The UK format scores the donors' ages, and {len(ageless):,} of those in it have "
            f"none (the first is {ageless[0]!r}). Their age terms are written as 0."
        )
    name = f"organswap: {_aim(clearing)}"
    summary = {
        "description": name,
        "exchanges": [ids[route] for route in chosen],
        "weight": round(sum(entries[route]["weight"] for route in chosen), _DECIMALS),
        "total_transplants": clearing.transplants + len(pool.altruists),
    }
    return {
        "algorithm": name,
        "output": {"all_cycles": {ids[route]: entries[route] for route in listed}},
        "exchange_data": [summary | _counts(chosen)],
    }


def _aim(clearing: Clearing) -> str:
    if clearing.policy_outcome is not None:
        return clearing.policy_outcome.name
    priorities = dict.fromkeys(stage.priority for stage in clearing.stages)
    return ", ".join(priorities) or clearing.settings.objective


def _counts(routes: list[_Route]) -> dict[str, int]:
    sizes = Counter(map(len, routes))
    return {f"{_WORDS.get(n, n)}_way_exchanges": sizes[n] for n in sorted({2, 3, *sizes})}


class _Scheme:
    """The scheme's view of one pool."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool

    def route(self, exchange: Exchange) -> _Route:
        """An exchange's stops. A chain ends with that donor of its last pair who scores most."""
        donors, candidates = exchange.donors, exchange.candidates
        if exchange.kind == "cycle":
            return _turned(tuple(map(_Stop, (*donors[1:], donors[0]), candidates)))
        start = tuple(map(_Stop, donors, (None, *candidates)))
        lasts = self._stops(candidates[-1])
        return (*start, max(lasts, key=lambda end: sum(self._age_terms(start[-1], end))))

    def family(self, route: _Route) -> list[_Route]:
        """A route, and the others among its own people that its entry may refer to."""
        if not 1 < len(route) <= _LARGEST_WITH_FALLBACKS:
            return [route]
        return list(dict.fromkeys([route, *self._variants(route), *self._swaps(route)]))

    def entry(self, route: _Route, family: list[_Route], ids: dict[_Route, str]) -> dict[str, Any]:
        """One value of ``all_cycles``."""
        steps = []
        for stop, following in _legs(route):
            step: dict[str, Any] = {"d": stop.donor}
            step |= {"a": True} if stop.candidate is None else {"p": stop.candidate}
            step |= self._scores(stop, following)
            if self._is_abo_incompatible(stop, following):
                step["abo_incompatible"] = True
            between = {stop.candidate, following.candidate}
            swaps = [each for each in family if len(each) == 2 and set(_order(each)) == between]
            if swaps and len(route) == _LARGEST_WITH_FALLBACKS:
                step["b"] = ids[max(swaps, key=self._weight)]
            steps.append(step)
        return {
            "cycle": steps,
            "backarcs": sum("b" in step for step in steps),
            "weight": self._weight(route),
            "alt": [ids[r] for r in family if r != route and _order(r) == _order(route)],
        }

    def age(self, stop: _Stop) -> float | None:
        """The age of a stop's donor, if it is known."""
        if stop.donor is None:
            return None
        age: float | None = attribute(self.pool.donors, "age", self.pool.donor_row(stop.donor))
        return age

    def _stops(self, candidate: str) -> list[_Stop]:
        rows = np.flatnonzero(self.pool.paired_with == self.pool.candidate_row(candidate))
        return [_Stop(self.pool.donors.ids[r], candidate) for r in rows] or [_Stop(None, candidate)]

    def _variants(self, route: _Route) -> Iterator[_Route]:
        """The same candidates in the same order, with each choice of donors that has arcs."""
        choices = [[s] if s.candidate is None else self._stops(s.candidate) for s in route]
        for variant in product(*choices):
            legs = [(a, b) for a, b in _legs(variant) if b.candidate is not None]
            if all(self._arc(*leg) is not None for leg in legs):
                yield _turned(variant)

    def _swaps(self, route: _Route) -> Iterator[_Route]:
        for swap in permutations(route, 2):
            yield from self._variants(swap)

    def _arc(self, stop: _Stop, following: _Stop) -> int | None:
        if stop.donor is None:
            return None
        pool = self.pool
        return pool.arcs.find(pool.donor_row(stop.donor), pool.candidate_row(following.candidate))

    def _is_abo_incompatible(self, stop: _Stop, following: _Stop) -> bool:
        if stop.donor is None or following.candidate is None:
            return False
        return bool(
            are_incompatible(self.pool, *ends(self.pool, stop.donor, following.candidate))[0]
        )

    def _age_terms(self, stop: _Stop, following: _Stop) -> tuple[float, float]:
        giver, other = self.age(stop), self.age(following)
        if giver is None or other is None:
            return 0, 0
        gap = abs(giver - other)
        tie_break = round(_TIE_BREAK_FACTOR * (_TIE_BREAK_YEARS - gap) ** 2, _DECIMALS)
        return tie_break, _CLOSE_AGE_POINTS if gap <= _CLOSE_AGE_YEARS else 0

    def _scores(self, stop: _Stop, following: _Stop) -> dict[str, float]:
        if following.candidate is None:  # the gift to the waiting list
            return {"tb": 0, "dif": 0, "s": 0}
        weights = self.pool.arcs.weights
        tie_break, bonus = self._age_terms(stop, following)
        score = 1.0 if weights is None else float(weights[self._arc(stop, following)])
        return {"tb": tie_break, "dif": bonus, "s": score}

    def _weight(self, route: _Route) -> float:
        return round(sum(sum(self._scores(*leg).values()) for leg in _legs(route)), _DECIMALS)


def _legs(route: _Route) -> Iterator[tuple[_Stop, _Stop]]:
    return zip(route, (*route[1:], route[0]), strict=True)


def _order(route: _Route) -> tuple[str | None, ...]:
    return tuple(stop.candidate for stop in route)


def _turned(route: _Route) -> _Route:
    """The route from its altruist, or else from its least candidate id."""
    first = min(
        range(len(route)), key=lambda k: (route[k].candidate is not None, route[k].candidate)
    )
    return route[first:] + route[:first]
