"""Pricing: the exchanges that are worth more than their duals, and the bound that follows."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.master.columns import Columns
from organswap.models.engine.branch_and_price.master.rows import DualBound, Master
from organswap.models.stating.arrays import Flags, Floats
from organswap.models.stating.exchanges import Exchanges


class Priced(NamedTuple):
    """The outcome of exact pricing. Unless it ``is_complete``, more steps may lower the bound."""

    proof: DualBound
    columns: Columns
    is_complete: bool


class Restriction(ABC):
    """A rule that forbids some arcs."""

    @abstractmethod
    def forbids(
        self, tails: NDArray[np.int32], heads: NDArray[np.int32], arcs: NDArray[np.int32]
    ) -> Flags:
        """Which of these arcs, given by their ends and their positions in the pool."""

    def permits(self, exchanges: Exchanges) -> Flags:
        """Which exchanges have no such arc."""
        forbidden = self.forbids(exchanges.tails, exchanges.vertices, exchanges.arcs)
        return np.equal(exchanges.sums(forbidden & (exchanges.arcs >= 0)), 0)


class Avoiding(Restriction):
    """Forbids the arcs at some vertices."""

    def __init__(self, vertices: Flags) -> None:
        self._vertices = vertices

    def forbids(
        self, tails: NDArray[np.int32], heads: NDArray[np.int32], arcs: NDArray[np.int32]
    ) -> Flags:
        return np.logical_or(self._vertices[tails], self._vertices[heads])


class Pricer(ABC):
    """Searches a set of exchanges. A method that returns ``None`` was stopped, or overflowed."""

    effort: int
    """One search costs about this much effort."""
    step_limit_factor = 1
    """This multiplies the steps after which a search from one start is given up."""

    @abstractmethod
    def restricted(self, rule: Restriction) -> Pricer:
        """A pricer over the exchanges that keep a further rule."""

    @abstractmethod
    def improving(self, master: Master, duals: Floats, floor: float) -> Columns:
        """A quick and varied choice of reduced costs above ``floor``; perhaps not all."""

    @abstractmethod
    def exact(self, master: Master, duals: Floats, floor: float = 0.0) -> Priced | None:
        """Duals that are raised to cover every exchange, and the best columns under those given.

        Reduced costs up to ``floor`` need not be sought, and are then allowed for in full.
        """

    @abstractmethod
    def within(self, master: Master, duals: Floats, gap: float, most: int) -> Exchanges | None:
        """Every exchange whose reduced cost is ``-gap`` or more, if there are at ``most``."""

    @abstractmethod
    def sample(self, master: Master, duals: Floats, gap: float, count: int) -> Columns:
        """Roughly ``count`` columns of high reduced cost, down to ``-gap``, for heuristics."""


class ListPricer(Pricer):
    """Prices by going through a list."""

    def __init__(self, exchanges: Exchanges) -> None:
        self.exchanges = exchanges
        self.effort = 200_000 + 10 * len(exchanges.vertices)
        self._last: tuple[Master, Columns] | None = None

    def columns(self, master: Master) -> Columns:
        """The whole list."""
        last = self._last
        if last is None or last[0].objective is not master.objective:
            columns = master.columns(self.exchanges)
        elif last[0].sums is not master.sums or last[0].cuts is not master.cuts:
            columns = last[1]._replace(side=master.side(self.exchanges))
        else:
            columns = last[1]
        self._last = master, columns
        return columns

    def restricted(self, rule: Restriction) -> ListPricer:
        kept = rule.permits(self.exchanges)
        if self._last is None:
            return ListPricer(self.exchanges.take(kept))
        columns = self._last[1].take(kept)
        pricer = ListPricer(columns.exchanges)
        pricer._last = self._last[0], columns
        return pricer

    def improving(self, master: Master, duals: Floats, floor: float) -> Columns:
        each = 2  # the best so many through each vertex are chosen
        columns = self.columns(master)
        costs = columns.reduced_costs(duals)
        above = np.flatnonzero(costs > floor)
        if len(above) <= each * master.vertices:
            return columns.take(above)
        part = columns.exchanges.take(above)
        chosen = np.zeros(len(above), np.bool_)
        owners = part.owners
        # Ties are broken by a hash, or each vertex would choose the same partners.
        noise = (part.fingerprints(by_arcs=True) >> np.uint64(44)) * (1e-9 * master.unit)
        keys = (costs[above] + noise)[owners]
        for _ in range(each):
            best = np.full(master.vertices, -np.inf)
            np.maximum.at(best, part.vertices, keys)
            chosen[owners[keys == best[part.vertices]]] = True
            keys[chosen[owners]] = -np.inf
        return columns.take(above[chosen])

    def exact(self, master: Master, duals: Floats, floor: float = 0.0) -> Priced:
        proof = master.made_feasible(self.columns(master), duals)[0]
        return Priced(proof, self.improving(master, duals, floor), True)

    def within(self, master: Master, duals: Floats, gap: float, most: int) -> Exchanges | None:
        columns = self.columns(master)
        # The list must miss nothing that rounding has pushed beyond the gap.
        error = 8 * master.rounding(int(self.exchanges.lengths.max(initial=0)))
        error *= master.objective.network.longest * (np.abs(duals).max(initial=0.0) + master.unit)
        error *= 1 + len(master.sums)
        kept = np.flatnonzero(columns.reduced_costs(duals) >= -gap * (1 + 1e-9) - error)
        return self.exchanges.take(kept) if len(kept) <= most else None

    def sample(self, master: Master, duals: Floats, gap: float, count: int) -> Columns:
        columns = self.columns(master)
        costs = columns.reduced_costs(duals)
        return columns.take(costs >= -gap if math.isfinite(gap) else np.isfinite(costs))
