"""The shortest exchange that one more arc, or a higher cap, would open among some of a pool."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from organswap.models.explaining.routes import Routes
from organswap.models.stating.arrays import Flags
from organswap.models.stating.network import Network
from organswap.pool import Pool, Settings
from organswap.rules.rule import Rows

Step = tuple[str, str]
"""A transplant, as the ids of its donor and its candidate."""


class Openings:
    """A pool in which only some people are free to take part. Rows are those of the whole pool.

    Args:
        pool: The pool.
        settings: Its caps.
        arcs: Whether each arc may be used.
        candidates: Whether each candidate is free.
        donors: Whether each donor is, if their candidate is too.
    """

    def __init__(
        self, pool: Pool, settings: Settings, arcs: Flags, candidates: Flags, donors: Flags
    ) -> None:
        self.candidates = candidates
        self.donors = donors & np.append(candidates, True)[pool.paired_with]
        is_open = arcs & np.repeat(self.donors, np.diff(pool.arcs.offsets))
        is_open &= candidates[pool.arcs.candidates]
        self.network = Network(pool.with_arcs(keep=is_open), settings)

    @cached_property
    def routes(self) -> Routes:
        """The searches among the free people."""
        return Routes(self.network)

    def exchange(self, row: int) -> list[Step]:
        """A shortest exchange with a candidate within the caps; no steps if there is none."""
        if self.routes.cycle_length(row, self.network.max_cycle):
            return self.cycle(row)
        return self.chain(row) if self.routes.chain_length(row) <= self.network.max_chain else []

    def cycle(self, row: int) -> list[Step]:
        """A shortest cycle with a candidate, whatever the cap."""
        if not self.routes.is_on_a_cycle(row):
            return []
        return self._steps([*self.routes.shortest_cycle(row), row])

    def chain(self, row: int) -> list[Step]:
        """A shortest chain to a candidate, whatever the cap."""
        return self._steps(self.routes.from_altruists.path(row))

    def lengths(self, row: int, tails: Rows, heads: Rows) -> NDArray[np.float64]:
        """The transplants in the shortest exchange that each further arc opens for a candidate.

        Each arc goes from the vertex in ``tails`` to the candidate in ``heads``, and one of the two
        is ``row``. The length is infinite for an arc that opens none within the caps.
        """
        is_inward = heads == row
        closing = np.where(
            is_inward,
            self.routes.leaving(row).lengths[tails],
            self.routes.reaching(row).lengths[heads],
        )
        cycles = np.where(closing < self.network.max_cycle, closing + 1, np.inf)
        leading = self.routes.from_altruists.lengths[tails]
        chains = np.where(is_inward & (leading < self.network.max_chain), leading + 1, np.inf)
        return np.where(self.candidates[heads], np.minimum(cycles, chains), np.inf)

    def opened(self, row: int, donor: str, tail: int, head: int) -> list[Step]:
        """The exchange that ``lengths`` measures for one arc, whose donor has this id."""
        further = (donor, self.network.pool.candidates.ids[head])
        if head != row:
            return [further, *self._steps(self.routes.reaching(row).path(head)[::-1])]
        leaving = self.routes.leaving(row)
        chains = self.routes.from_altruists
        is_cycle = leaving.lengths[tail] < self.network.max_cycle
        is_chain = chains.lengths[tail] < self.network.max_chain
        if is_chain and not (is_cycle and leaving.lengths[tail] <= chains.lengths[tail]):
            return [*self._steps(chains.path(tail)), further]
        return [*self._steps(leaving.path(tail)), further]

    def _steps(self, path: list[int]) -> list[Step]:
        pool = self.network.pool
        arcs = np.array([self.routes.arc(*ends) for ends in pairwise(path)], np.int64)
        donors = [pool.donors.ids[row] for row in self.network.donors_of(arcs)]
        return list(zip(donors, (pool.candidates.ids[row] for row in path[1:]), strict=True))
