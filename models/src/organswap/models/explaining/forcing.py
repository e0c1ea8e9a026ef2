"""Clears again with one candidate forced in, and changes as little else as it can."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from organswap.models.control import Control, Share
from organswap.models.explaining.routes import Routes
from organswap.models.objectives import OBJECTIVES
from organswap.models.priorities.criteria import counting, criteria
from organswap.models.priorities.incumbent import Incumbent
from organswap.models.priorities.names import METHOD, priorities_of
from organswap.models.priorities.scores import Exchanges, Network, Region
from organswap.models.priorities.sequence import SHARE_OF_TIME, Solver
from organswap.pool import Clearing
from organswap.pool.explanation import Forcing


class Forcer:
    """Forces candidates into one clearing, each on their own."""

    def __init__(self, network: Network, clearing: Clearing) -> None:
        self.network, self.clearing = network, clearing
        self.original = network.exchanges(clearing.matching)
        self.order = criteria(network, priorities_of(clearing))
        self.values = [network.total(each.score, self.original) for each in self.order]
        bounds = [clearing.bound]
        if clearing.settings.method == METHOD:
            stages = zip(self.order, clearing.details["priorities"], strict=True)
            bounds = [criterion.sign * stage["bound"] for criterion, stage in stages]
        self.known = list(zip(self.values, bounds, strict=True))
        names = [criterion.priority for criterion in self.order]
        self.leading = names.index("transplants") + 1 if "transplants" in names else len(names)
        """How many stages settle the number of transplants."""

    def force(self, row: int, stages: int, control: Control) -> Forcing:
        """The best matching with a candidate by the first ``stages`` that time allows."""
        network, order, solver = self.network, self.order[:stages], Solver(self.network, control)
        included = counting(network, np.arange(network.graph.candidates) == row)
        start = self._substituted(row)
        start = start if len(start) else Routes(network).exchange(row)
        region = Region.whole(network).holding(included, 1)
        first = Incumbent(region, order[0].score, self._with_the_rest(start))
        first.limit(self.known[0][1])
        if solver.is_large and not first.proven:
            self._clear_with_bonus(row, solver, first)
        results = solver.in_order(order, first, self.known)

        forced = self._least_change(row, results[-1].exchanges)
        changes, proven = {}, True
        for criterion, result, before in zip(order, results, self.values, strict=False):
            score, value = criterion.score, network.total(criterion.score, forced)
            proven &= score.proves(result.bound, value)
            if abs(value - before) > score.tolerance(before):
                change = criterion.sign * (value - before)
                changes[criterion.measure] = round(change) if score.whole else change
        matching, ids = network.matching(forced), network.problem.pool.candidates.ids
        had, have = set(self.clearing.matching.candidates), set(matching.candidates)
        return Forcing(
            next(exchange for exchange in matching.exchanges if ids[row] in exchange.candidates),
            matching,
            len(had) - len(have),
            changes,
            tuple(sorted(had - have, key=network.problem.pool.candidate_row)),
            tuple(sorted(have - had - {ids[row]}, key=network.problem.pool.candidate_row)),
            proven,
            len(order) == len(self.order),
        )

    def _with_the_rest(self, exchanges: Exchanges) -> Exchanges:
        """Some exchanges, and those of the clearing that do not overlap them."""
        taken = self.network.vertices(exchanges)
        overlaps = np.isin(self.network.vertices(self.original), taken[taken >= 0]).any(axis=1)
        return np.vstack((exchanges, self.original[~overlaps]))

    def _substituted(self, row: int) -> Exchanges:
        """The best exchange of the clearing with the candidate in another's place, if any."""
        network, trials = self.network, []
        entering = {int(network.tails[arc]): arc for arc in np.flatnonzero(network.heads == row)}
        leaving = {int(network.heads[arc]): arc for arc in np.flatnonzero(network.tails == row)}
        for exchange in self.original:
            arcs = exchange[exchange >= 0]
            is_cycle = network.tails[arcs[0]] < network.graph.candidates
            for step, arc in enumerate(arcs):
                changed = arcs.copy()
                changed[step] = entering.get(int(network.tails[arc]), -1)
                if is_cycle or step + 1 < len(arcs):
                    following = (step + 1) % len(arcs)
                    changed[following] = leaving.get(int(network.heads[arcs[following]]), -1)
                if changed.min() >= 0 and (len(arcs) > 1 or not is_cycle):
                    trials += [arcs, changed]
        rows = network.in_rows(trials)
        values = np.array([network.values(criterion.score, rows) for criterion in self.order])
        losses = values[::-1, 0::2] - values[::-1, 1::2]
        return np.asarray(rows[1::2][np.lexsort(losses)[:1]])

    def _clear_with_bonus(self, row: int, solver: Solver, first: Incumbent) -> None:
        """Let the main clearer force the candidate, by a bonus on each arc into them."""
        network, score = self.network, first.score
        if self.order[0].priority not in OBJECTIVES or np.any(score.risky):
            return
        pool = network.problem.pool
        most_displaced = min(network.width * (network.width + 1), len(pool.candidates))
        bonus = np.ceil((most_displaced + network.width) * score.largest) + 1
        weights = bonus * (pool.arcs.candidates == row)
        weights[network.graph.positions] += score.sure
        rewarded = replace(pool, arcs=replace(pool.arcs, weights=weights))
        result = solver.clear(rewarded, "weight", Share(solver.control, SHARE_OF_TIME))
        first.offer(network.exchanges(result.matching))
        first.limit(result.bound - bonus)

    def _least_change(self, row: int, forced: Exchanges) -> Exchanges:
        """Undo the changes that are not linked to the candidate by overlapping exchanges.

        The clearing is at least as good there, if it is optimal.
        """
        both = np.vstack((forced, self.original))
        vertices = self.network.vertices(both)
        owners, steps = np.nonzero(vertices >= 0)
        members = sparse.csr_array((np.ones(len(owners)), (owners, vertices[owners, steps])))
        groups = connected_components(members @ members.T, directed=False)[1]
        is_linked = groups == groups[np.argmax((vertices == row).any(axis=1))]
        return np.asarray(both[is_linked == (np.arange(len(both)) < len(forced))])
