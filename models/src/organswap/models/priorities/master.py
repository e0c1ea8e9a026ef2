"""The linear relaxation of one stage, solved by generating columns."""

from __future__ import annotations

import math
from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from organswap.models.arrays import Flags, Floats
from organswap.models.control import Control
from organswap.models.priorities.pricing import Prices, best_exchanges, use_only
from organswap.models.priorities.scores import Exchanges, Network, Region, Score

PENALTY = 1e4
"""The cost of missing a level or a vertex by one, in units of the score's largest term."""
MOST_IDLE_COLUMNS = 3_000


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Exchanges with their shares, and a bound that ``prices`` prove."""

    exchanges: Exchanges
    shares: Floats
    bound: float
    prices: Prices | None

    @property
    def rounded(self) -> Exchanges:
        """Those with over half a share, which cannot overlap."""
        return self.exchanges[self.shares > 0.51]


@dataclass(frozen=True, eq=False)
class Restrictions:
    """The arcs left open, the vertices to match, and limits on the exchanges of each form."""

    open_arcs: Flags
    covered: Flags
    fewest: Floats
    most: Floats

    @classmethod
    def none(cls, network: Network) -> Restrictions:
        """No restriction."""
        forms = 2 * (network.width + 1)
        return cls(
            np.ones(len(network.heads), dtype=np.bool_),
            np.zeros(network.graph.size, dtype=np.bool_),
            np.full(forms, -np.inf),
            np.full(forms, np.inf),
        )


def constraint_rows(region: Region, exchanges: Exchanges) -> sparse.csc_array:
    """A row for each vertex, for each level (in units of its largest term) and each form."""
    network = region.network
    vertices = network.vertices(exchanges)
    columns, steps = np.nonzero(vertices >= 0)
    packing = sparse.coo_array(
        (np.ones(len(columns)), (vertices[columns, steps], columns)),
        shape=(network.graph.size, len(exchanges)),
    )
    held = np.zeros((len(region.levels), len(exchanges)))
    for row, level in zip(held, region.levels, strict=True):
        row[:] = network.values(level.score, exchanges) / level.score.largest
    count = len(exchanges)
    forms = sparse.coo_array(
        (np.ones(count), (network.forms(exchanges), np.arange(count))),
        shape=(2 * (network.width + 1), count),
    )
    return sparse.vstack((packing, sparse.coo_array(held), forms), format="csc")


def row_limits(region: Region, restrictions: Restrictions) -> tuple[Floats, Floats]:
    """The lower and upper limits of ``constraint_rows``."""
    covered = restrictions.covered
    least = [level.least / level.score.largest for level in region.levels]
    return (
        np.concatenate((np.where(covered, 1.0, -np.inf), least, restrictions.fewest)),
        np.concatenate((np.ones(len(covered)), np.full(len(least), np.inf), restrictions.most)),
    )


class Master:
    """The cycle formulation over the columns so far.

    Each row may be missed at a penalty, so there is always a solution. Bounds are computed from
    the duals by exact pricing, and so hold whatever the penalty and the solver's tolerances.
    """

    def __init__(self, region: Region, score: Score, first: Exchanges, control: Control) -> None:
        self.region, self.score, self.control = region, score, control
        self.columns = region.network.no_exchanges()
        self._known: set[bytes] = set()
        self._size = region.network.graph.size
        lower, upper = row_limits(region, Restrictions.none(region.network))
        self._rows = np.arange(len(lower), dtype=np.int32)
        self._unit = score.largest / min(max(score.largest, 1.0), 1e3)
        self._floor = 1e-7 if score.whole else score.tolerance(0) / (4 * self._size + 4)
        gain, loss = (
            max(np.max(sign * part, initial=0.0) for part in (score.sure, score.risky))
            for sign in (1, -1)
        )
        self._cancelling = self._size * float(min(loss, region.network.width * gain))
        """How much can cancel within the exchanges of a matching, and so is in no dual."""
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        self._highs.addRows(len(self._rows), lower, upper, 0, [], [], [])
        penalties = np.full(len(self._rows), -PENALTY * score.largest)
        self._add_columns(penalties, sparse.eye_array(len(self._rows), format="csc"))
        self.add(first)

    def _add_columns(self, values: Floats, rows: sparse.csc_array) -> None:
        count = len(values)
        lower, upper = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(
            count,
            -values / self._unit,
            lower,
            upper,
            rows.nnz,
            rows.indptr[:-1],
            rows.indices,
            rows.data,
        )

    def add(self, exchanges: Exchanges) -> bool:
        """Add those that are new, and say whether any was."""
        new = {key: row for row, key in enumerate(map(bytes, exchanges)) if key not in self._known}
        fresh = exchanges[list(new.values())]
        fresh = fresh[self.region.permits(fresh)]
        if len(fresh):
            self._known.update(new)
            self.columns = np.vstack((self.columns, fresh))
            values = self.region.network.values(self.score, fresh)
            self._add_columns(values, constraint_rows(self.region, fresh))
        return len(fresh) > 0

    def relax(self, restrictions: Restrictions, ceiling: float, incumbent: float) -> Relaxation:
        """Generate columns until the bound is known, or shows that ``incumbent`` stands.

        A known bound, ``ceiling``, ends the work early once the relaxation reaches it.
        """
        highs, count, open_arcs = self._highs, len(self.columns), restrictions.open_arcs
        lower, upper = row_limits(self.region, restrictions)
        highs.changeRowsBounds(len(self._rows), self._rows, lower, upper)
        highs.changeColsBounds(
            count,
            np.arange(count, dtype=np.int32) + len(self._rows),
            np.zeros(count),
            np.where(use_only(open_arcs, self.columns), np.inf, 0.0),
        )
        bound, proof, spread = math.inf, None, True
        strategy = highspy.simplex_constants.kSimplexStrategyDual
        while True:
            highs.setOptionValue("simplex_strategy", int(strategy))
            highs.setOptionValue("time_limit", highs.getRunTime() + self.control.remaining)
            highs.run()
            strategy = highspy.simplex_constants.kSimplexStrategyPrimal
            solution = highs.getSolution()
            shares = np.array(solution.col_value)[len(self._rows) :]
            used = np.flatnonzero(shares > 1e-9)
            exchanges, shares = self.columns[used], shares[used]
            value = -highs.getObjectiveValue() * self._unit
            if self.control.stopped or value >= ceiling - self._floor:
                break
            prices = self._prices(np.array(solution.row_dual), lower, upper)
            found, gain = best_exchanges(
                self.region, prices, open_arcs, self._floor, self.control, spread=spread
            )
            if prices.constant + gain < bound:
                bound, proof = prices.constant + gain, prices
            if self.score.proves(bound, incumbent):
                break
            self._drop_idle(np.array(solution.col_dual)[len(self._rows) :], open_arcs)
            if not self.add(found):
                if not spread or math.isfinite(gain):
                    break
                spread = False
        return Relaxation(exchanges, shares, bound, proof)

    def _prices(self, duals: Floats, lower: Floats, upper: Floats) -> Prices:
        """Prices from the solver's duals, less any that lean on a limit that a row lacks."""
        limits = np.where(duals > 0, lower, upper)
        is_sound = np.isfinite(limits) & np.isfinite(duals)
        duals, limits = np.where(is_sound, duals * self._unit, 0), np.where(is_sound, limits, 0)
        vertices, held, forms = np.split(duals, [self._size, self._size + len(self.region.levels)])
        shapes = self.region.network.shape_table() + forms.reshape(2, -1, 1)
        score = self.score.plus(1, Score(shapes=shapes))
        for dual, level in zip(held, self.region.levels, strict=True):
            if dual:
                score = score.plus(dual / level.score.largest, level.score)
        rounding = 4e-15 * (math.fsum(np.abs(duals * limits)) + self._cancelling)
        return Prices(score, -vertices, rounding - math.fsum(duals * limits))

    def _drop_idle(self, deficits: Floats, open_arcs: Flags) -> None:
        """Keep the programme small: forget the columns that are furthest from being used."""
        is_closed = ~use_only(open_arcs, self.columns)
        idle = np.flatnonzero((deficits > 1e-6) | is_closed)
        if len(idle) > MOST_IDLE_COLUMNS + self._size:
            order = np.lexsort((deficits[idle], is_closed[idle]))
            dropped = np.sort(idle[order[MOST_IDLE_COLUMNS // 2 :]])
            self._highs.deleteCols(len(dropped), (dropped + len(self._rows)).astype(np.int32))
            self._known.difference_update(map(bytes, self.columns[dropped]))
            self.columns = np.delete(self.columns, dropped, axis=0)
