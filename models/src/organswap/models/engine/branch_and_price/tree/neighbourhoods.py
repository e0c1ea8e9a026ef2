"""Large-neighbourhood search: a small tree in which most of the incumbent is kept as it is.

It finds what annealing cannot where exchanges are long. It proves nothing. See Shaw (1998), "Using
constraint programming and local search methods to solve vehicle routing problems".
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent
from organswap.models.engine.branch_and_price.master.columns import Columns, Work, joined
from organswap.models.engine.branch_and_price.master.first_order import Point
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.pricing.pricer import Pricer, Restriction
from organswap.models.engine.branch_and_price.tree.node import Node
from organswap.models.engine.branch_and_price.tree.strong_branching import StrongBranching
from organswap.models.engine.branch_and_price.tree.tree import Tree
from organswap.models.engine.journal import Proof
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import NO_ARC, Exchanges


class Keeping(Restriction):
    """Forbids every arc that shares a tail or a head with another in some kept exchanges.

    It also forbids the arcs at the vertices that are ``left_out``.
    """

    def __init__(self, kept: Exchanges, size: int, left_out: Integers) -> None:
        # An altruist's tail is -1, which falls on the spare last place.
        self._arc_out = np.full(size + 1, NO_ARC, np.int32)
        self._arc_out[kept.tails] = kept.arcs
        self._arc_in = np.full(size + 1, NO_ARC, np.int32)
        self._arc_in[kept.vertices] = kept.arcs
        self._arc_in[left_out] = self._arc_out[left_out] = np.iinfo(np.int32).max

    def forbids(
        self, tails: NDArray[np.int32], heads: NDArray[np.int32], arcs: NDArray[np.int32]
    ) -> Flags:
        kept_out = self._arc_out[tails]
        kept_in = self._arc_in[heads]
        conflicts: Flags = (kept_out != NO_ARC) & (kept_out != arcs)
        conflicts |= (kept_in != NO_ARC) & (kept_in != arcs)
        return conflicts


class Neighbourhoods:
    """Searches one after another, and learns what size is just within reach.

    Attributes:
        wait: The effort that the main tree is to spend before the next neighbourhood.
    """

    def __init__(self, context: Context, pricer: Pricer, incumbent: Incumbent) -> None:
        self._params = params = context.tuning.neighbourhoods
        tuning = context.tuning.changed(
            tree={"root_dives": 0},
            cuts={"root_rounds": 0},
            enumeration={"at_node": params.most_listed},
        )
        self._context = context._replace(tuning=tuning)
        self._pricer = pricer
        self._incumbent = incumbent
        self._strong_branching = StrongBranching(context)
        self._size = float(params.first_size)
        self._frees_all_unmatched = True
        self._share = params.first_share
        self.wait = params.first_wait

    def search(self, master: Master, columns: Columns, duals: Floats) -> Work:
        """Search one neighbourhood. The less that has paid of late, the longer the next waits."""
        params = self._params
        value_before = self._incumbent.value
        spent = 10**6  # even a neighbourhood that is skipped must lengthen the wait
        for effort in self._search(master, columns, duals):
            spent += effort
            yield effort
        if self._incumbent.value > value_before:
            self._share = params.first_share
        else:
            self._share = max(params.share_decay * self._share, params.least_share)
        self.wait += int(spent / self._share)

    def _search(self, master: Master, columns: Columns, duals: Floats) -> Work:
        params = self._params
        incumbent = self._incumbent
        matched = incumbent.exchanges
        if matched is None or len(matched.vertices) < 1.25 * params.first_size:
            return  # a neighbourhood would be nearly the whole problem

        is_freed = self._exchanges_to_free(master, matched, columns, duals)
        left_out = self._unmatched_to_leave_out(master, matched, duals)
        rule = Keeping(matched.take(~is_freed), master.vertices, left_out)
        columns = joined([columns.take(rule.permits(columns.exchanges)), master.columns(matched)])
        start = Point.at(duals, columns, master.unit, self._context)
        root = Node(master, columns, start, np.inf, Proof(None), self._pricer.restricted(rule))
        tree = Tree(
            self._context, [root], lambda: incumbent.threshold, incumbent, self._strong_branching
        )
        for effort in tree.run():
            yield effort
            is_still_priced = tree.nodes > 2 and tree.listed_node is None
            if is_still_priced and self._size <= params.first_size / 2:
                # So few matched vertices cannot be what makes the columns too many to list.
                self._frees_all_unmatched = False
            if tree.nodes > params.most_nodes or is_still_priced:
                least = params.first_size / 2 if self._frees_all_unmatched else params.least_size
                self._size = max(self._size / params.growth ** (1 + 3 * is_still_priced), least)
                return
        self._size = min(self._size * params.growth, 0.8 * len(matched.vertices))

    def _unmatched_to_leave_out(
        self, master: Master, matched: Exchanges, duals: Floats
    ) -> Integers:
        """None, until that has proved too many. Then all but a few, of mostly high duals."""
        unmatched = np.setdiff1d(np.arange(master.vertices), matched.vertices)
        if self._frees_all_unmatched:
            return unmatched[:0]
        merit = duals[unmatched] / (0.2 * master.unit)
        merit += self._context.rng.gumbel(size=len(unmatched))
        return unmatched[np.argsort(-merit)[int(self._size) :]]

    def _exchanges_to_free(
        self, master: Master, matched: Exchanges, columns: Columns, duals: Floats
    ) -> Flags:
        """The exchanges in the way of good columns, each of which overlaps those before it."""
        exchanges = columns.exchanges
        unmatched = matched.size  # stands in for the exchange of a vertex that has none
        exchange_of = np.full(master.vertices, unmatched)
        exchange_of[matched.vertices] = matched.owners
        in_the_way = exchange_of[exchanges.vertices]
        # Gumbel noise makes the order a random draw that favours high reduced costs.
        merit = columns.reduced_costs(duals) / (0.01 * master.unit)
        merit += self._context.rng.gumbel(size=columns.size)

        is_freed = np.zeros(matched.size + 1, np.bool_)
        while matched.lengths[is_freed[:unmatched]].sum() < self._size:
            is_freed[unmatched] = False
            freed_vertices = exchanges.sums(is_freed[in_the_way])
            held_vertices = exchanges.sums(~is_freed[in_the_way] & (in_the_way != unmatched))
            if not held_vertices.any():
                break
            # Prefer a column that touches what is free already, and needs little more.
            cost = held_vertices - 20 * (freed_vertices > 0) - merit
            order = np.argsort(np.where(held_vertices > 0, cost, np.inf))
            best = order[: 1 + int(self._size) // 100]
            is_freed[in_the_way[np.isin(exchanges.owners, best)]] = True
        return is_freed[:unmatched]
